//! The root node: probing, the first solutions, rounds of OBBT, and the decision to start over.

use super::components::{Search, solve_components};
use super::contest::Contest;
use super::monitor::Monitor;
use super::pause::{match_slow_root, run_extra_heuristics};
use super::ray::improving_ray;
use super::worker::Worker;
use crate::bound::shave_objective;
use crate::branch::Decision;
use crate::expr::{Bounds, Point};
use crate::propagate::Empty;
use crate::reformulate::{Settings, StandardForm};
use crate::relax::Solved;
use crate::technique::Technique;
use crate::threads::side_by_side;
use crate::tighten::bound_by_coercivity;
use crate::tree::Node;
use crate::work::Work;

/// OBBT may take this multiple of the root's work so far (SCIP allows ten times its iterations), within these limits.
const OBBT_EFFORT: u64 = 2;
const OBBT_WORK: [Work; 2] = [Work::millis(10), Work::millis(300)];
/// The same for shaving the objective.
const SHAVING_EFFORT: u64 = 3;
const MAX_SHAVING_WORK: Work = Work::millis(1000);
/// Further threads for the heuristics would mostly repeat the same dives.
const MAX_HEURISTIC_THREADS: usize = 3;
const MAX_PASSES: usize = 30;
/// The LP's work before the first pause, which an easy model never reaches; before one during the cuts; and at most.
const FIRST_SLICE: Work = Work::millis(60);
const CUT_SLICE: Work = Work::millis(500);
const LONGEST_SLICE: Work = Work::millis(1000);
/// The simplex has at least this much work to itself. What it has spent counts this many times, since a simplex that
/// has taken long is likely to take longer still.
const MIN_SIMPLEX_WORK: Work = Work::millis(150);
const INTERIOR_HEAD_START: u64 = 3;
/// The search starts over once this share of the variables is fixed.
const RESTART_SHARE: f64 = 0.15;
const MAX_RESTARTS: usize = 3;

pub(super) enum Root {
    /// The tree holds what is left to search.
    Open,
    /// The box has shrunk so much that presolving this form again will pay. It has this bound.
    Restart(Box<StandardForm>, f64),
    Ray(Point),
}

/// `bound` is known to hold already. Independent parts of the model are handed to `search`.
pub(super) fn solve_root(
    worker: &mut Worker,
    bound: f64,
    restarts: usize,
    monitor: &mut Monitor,
    search: &Search,
) -> Result<Root, Empty> {
    let (task, form, mut node) = (worker.task(), worker.form(), Node::root(bound));
    if worker.reason_to_stop(task.budget.nodes).is_some() {
        worker.settle(node, Ok(Decision::Postpone));
        return Ok(Root::Open);
    }
    worker.bounder_mut().count_nodes(u64::from(restarts == 0));
    monitor.begin("probing");
    worker.begin_root()?;
    worker.bounder_mut().bound_by_centred_form(&mut node)?;
    let solved = strengthen(worker, &mut node, restarts, monitor)?;
    if solved == Solved::Unbounded
        && let Some(direction) = improving_ray(form, &task.settings.stop)
    {
        return Ok(Root::Ray(direction));
    }
    if restarts == 0 && task.settings.uses(Technique::Components) {
        node.bound = node.bound.max(solve_components(task, form, worker.incumbents_mut(), monitor, search));
    }
    let bounds = worker.bounder().domain().bounds();
    if should_restart(form, bounds, task.settings, restarts) {
        return Ok(Root::Restart(Box::new(StandardForm { bounds: bounds.clone(), ..form.clone() }), node.bound));
    }
    if matches!(solved, Solved::Optimal(_)) {
        worker.bounder_mut().keep_root_reduced_costs()?;
    }
    worker.bounder().domain().bound_objective(node.bound, "the root")?;
    monitor.begin("branching");
    let decision = match worker.choose_branch(&node, solved)? {
        Decision::SolveAgain => worker.process(&mut node)?,
        decision => decision,
    };
    worker.end_root();
    worker.settle(node, Ok(decision));
    Ok(Root::Open)
}

/// Alternates between the relaxation, the heuristics and OBBT while the box keeps shrinking.
fn strengthen(worker: &mut Worker, node: &mut Node, restarts: usize, monitor: &mut Monitor) -> Result<Solved, Empty> {
    let (task, mut obbt_work, mut pass) = (worker.task(), None, 0);
    let mut contest = Contest::new(worker);
    loop {
        worker.eliminate_if_due();
        node.bound =
            node.bound.max(worker.bounder().domain().bound_objective(worker.tree().global_bound(), "elimination")?);
        worker.tighten(node)?;
        worker.bounder_mut().bound_by_growth()?;
        let mut solved = relax_in_slices(worker, node, pass, &mut contest, monitor)?;
        if pass > 0 && contest.hold_if_due(worker, node, monitor)? {
            solved = worker.relax(node, pass)?;
        }
        log::debug!("root pass {pass}: {solved:?}, cutoff {}, work {}", worker.cutoff(), worker.total_work());
        monitor.publish(worker.incumbents(), node.bound.min(worker.cutoffs().cutoff), worker.nodes(), 1);
        if pass == MAX_PASSES || worker.reason_to_stop(u64::MAX).is_some() {
            return Ok(solved);
        }
        let mut again = worker.look_for_solutions(node, solved);
        if pass <= 1 && matches!(solved, Solved::Optimal(_)) {
            shave(worker, node)?;
        }
        match_slow_root(worker, node, solved, monitor);
        again |= worker.reduce_ranges(node, solved)?;
        again |=
            pass == 0 && !should_restart(worker.form(), worker.bounder().domain().bounds(), task.settings, restarts);
        if !again && worker.bounder().has_obbt() && !task.is_heuristic() {
            let (start, threads) = (worker.bounder().work(), worker.threads());
            monitor.begin("bound tightening");
            let left = obbt_work.get_or_insert((OBBT_EFFORT * start).clamp(OBBT_WORK[0], OBBT_WORK[1]));
            again = worker.bounder_mut().obbt_at_root(*left, threads)?;
            *left = left.saturating_sub(worker.bounder().work() - start);
        }
        if !again && !task.is_heuristic() {
            again = bound_by_coercivity(worker.form(), task.settings, worker.bounder_mut().domain_mut())?;
        }
        if !again {
            return Ok(solved);
        }
        pass += 1;
    }
}

/// A long solve of the relaxation pauses for the heuristics, after ever longer slices of work. The interior-point method
/// takes over once the simplex has spent a good part of what that would take, and at once where it may prove the best point.
fn relax_in_slices(
    worker: &mut Worker,
    node: &mut Node,
    pass: usize,
    contest: &mut Contest,
    monitor: &mut Monitor,
) -> Result<Solved, Empty> {
    let (mut pass, mut slice) = (pass, if pass == 0 { FIRST_SLICE } else { CUT_SLICE });
    let (mut spent, mut has_crashed) = (Work::ZERO, worker.task().is_heuristic());
    loop {
        monitor.begin(if pass == 0 { "the first relaxation" } else { "cuts" });
        worker.bounder_mut().allow_lp_work(Some(slice));
        let solved = if pass == 1 { relax_beside_heuristics(worker, node, monitor) } else { worker.relax(node, pass) };
        let is_paused = worker.bounder_mut().allow_lp_work(None) && solved == Ok(Solved::Unfinished);
        if !is_paused || worker.reason_to_stop(u64::MAX).is_some() {
            return solved;
        }
        monitor.publish(worker.incumbents(), node.bound.min(worker.cutoffs().cutoff), worker.nodes(), 1);
        let may_be_proved = |worker: &Worker| worker.incumbents().best().is_some() && worker.bounder().is_convex();
        if has_crashed || !may_be_proved(worker) {
            worker.credit_heuristics(node.bound);
            run_extra_heuristics(worker, node, Solved::Unfinished, monitor);
            worker.tighten(node)?;
        }
        if contest.hold_if_due(worker, node, monitor)? {
            return worker.relax(node, pass);
        }
        spent += slice;
        let seeks_proof = !has_crashed && may_be_proved(worker);
        if seeks_proof || (!has_crashed && spent >= MIN_SIMPLEX_WORK) {
            if seeks_proof {
                monitor.begin("a local solve");
                worker.prove_by_local_solve(node)?;
            }
            monitor.begin("the interior-point method");
            let work = if seeks_proof { Work::UNLIMITED } else { INTERIOR_HEAD_START * spent };
            has_crashed = worker.bounder_mut().solve_interior(node, work)?;
        }
        (pass, slice) = (if pass == 0 { 0 } else { pass + 1 }, (2 * slice).min(LONGEST_SLICE));
    }
}

fn shave(worker: &mut Worker, node: &mut Node) -> Result<(), Empty> {
    if worker.task().settings.uses(Technique::Shaving) && !worker.task().is_heuristic() {
        let work = (SHAVING_EFFORT * worker.bounder().work()).min(MAX_SHAVING_WORK);
        let bound = shave_objective(worker.bounder_mut(), node.bound, work);
        node.bound = worker.bounder().domain().bound_objective(bound, "shaving the objective")?;
    }
    Ok(())
}

/// While this thread adds the root's cuts, the others look for solutions. Once a model with integers has one, that no
/// longer pays.
fn relax_beside_heuristics(worker: &mut Worker, node: &mut Node, monitor: &mut Monitor) -> Result<Solved, Empty> {
    let (bounder, work) = (worker.bounder(), worker.bounder().work());
    let is_wanted = worker.incumbents().best().is_none()
        || (bounder.integers().is_empty() && bounder.relaxation().family_count() > 0);
    let numbers = (1..worker.threads().min(1 + MAX_HEURISTIC_THREADS) as u64).filter(|_| is_wanted);
    let helpers: Vec<_> = numbers.map(|number| worker.fork(number << 32)).collect();
    let (solved, helpers) = side_by_side(|| worker.relax(node, 1), helpers, |helper| helper.run_heuristics(work));
    for helper in helpers {
        worker.incumbents_mut().merge(helper.incumbents());
        helper.report_effort(monitor.statistics());
    }
    solved
}

fn should_restart(form: &StandardForm, bounds: &Bounds, settings: &Settings, restarts: usize) -> bool {
    let variables = form.variable_columns();
    let fixed = variables.clone().filter(|&col| bounds[col].is_point()).count();
    let is_allowed =
        settings.uses(Technique::Restarts) && settings.uses(Technique::Presolve) && !settings.stop.is_due();
    let has_shrunk = fixed > 2 && fixed as f64 >= RESTART_SHARE * variables.count() as f64;
    let has_changed = || form.has_outgrown_units(bounds, settings) || form.gains_logarithms(bounds, settings);
    is_allowed && restarts < MAX_RESTARTS && (has_shrunk || has_changed())
}
