//! The solve of a model by our own methods, and the [`Outcome`] that follows from how it ended.

use super::{audit, duals, enumerate, methods, rigorous, unbounded};
use crate::heuristics::{Incumbents, NlpSolver, solve_before_presolve, start_point};
use crate::index::{IdVec, Var};
use crate::model::{Event, Method, Options, Outcome, Problem, Status, StopReason};
use crate::parallel::search;
use crate::propagate::Verdict;
use crate::prove::{Certifier, SolutionList};
use crate::reformulate::{KnownSolution, Settings, StandardForm, symmetry_breaking_rows, translate};
use crate::search::Monitor;
use crate::stop::Stop;
use crate::strategy::Plan;
use crate::technique::{Inexact, Technique};
use crate::tree::{Budget, Checkpoint, End, Ending, Task};

/// The share of the feasibility tolerance by which the rows of a seemingly infeasible model are widened.
const WIDENING: f64 = 0.5;
/// How far a solution may pass the bound, relative to its size. A cusp turns a tolerance of 1e-6 into 1e-2.
const REFUTED: f64 = 0.1;

pub(super) fn solve(problem: &Problem, options: &Options, stop: &Stop, observer: &mut dyn FnMut(Event<'_>)) -> Outcome {
    try_to_solve(problem, options, stop, observer)
        .unwrap_or_else(|cause| Outcome::new(Status::Failed(cause), problem.sense))
}

fn try_to_solve(
    problem: &Problem,
    options: &Options,
    stop: &Stop,
    observer: &mut dyn FnMut(Event<'_>),
) -> Result<Outcome, String> {
    let plan = Plan::new(problem, options)?;
    let options = &plan.govern(options);
    if options.all_solutions && (options.checkpoint.is_some() || options.resume.is_some()) {
        return Err("checkpoint and resume are not supported together with allsolutions".into());
    }
    let resumed = options.resume.as_ref().map(|path| Checkpoint::load(path, problem, options)).transpose()?;
    let settings = settings(problem, options, &plan, stop);
    let mut monitor = Monitor::new(problem.sense, observer);
    let form = translate(problem, options)?;
    let mut incumbents = no_incumbents(problem, options, &plan, &form, stop);
    incumbents.offer_values(start_point(problem));

    let mut searched = form.clone();
    // A checkpoint does not say which copies of the solutions its boxes keep.
    if options.method == Method::Global && options.checkpoint.is_none() && resumed.is_none() {
        searched.rows.extend(symmetry_breaking_rows(&form, &settings));
        log::debug!("{} rows break symmetries", searched.rows.len() - form.rows.len());
    }
    if let Some(resumed) = &resumed {
        resumed.restore_root(&mut searched);
        resumed.solutions().iter().for_each(|values| _ = incumbents.offer_values(values.clone()));
        monitor.statistics().nodes = resumed.nodes();
    }

    let task = Task {
        problem,
        options,
        plan: &plan,
        settings: &settings,
        budget: Budget::whole(options),
        resumed: resumed.as_ref(),
    };
    if options.method == Method::Global && resumed.is_none() {
        monitor.begin("a local solve");
        solve_before_presolve(task, &form, &mut incumbents);
        let bound = Some(form.objective.range(&form.bounds).lo).filter(|lo| lo.is_finite());
        if incumbents.best().is_some() {
            monitor.publish(&incumbents, bound.unwrap_or(f64::NEG_INFINITY), 0, 0);
        }
    }
    let mut end = match options.method {
        Method::Global => search_within_tolerance(task, searched, &mut incumbents, &mut monitor),
        _ => methods::search_locally(task, &form, &mut incumbents, &mut monitor),
    };
    end.bound = end.bound.max(monitor.bound()).min(resumed.as_ref().map_or(f64::INFINITY, Checkpoint::closed_bound));
    repair_near_miss(task, &form, &end, &mut incumbents);
    if let Some(again) = search_without_dual_reductions(task, &form, &end, &mut incumbents, &mut monitor) {
        end = again;
    }
    settings.check_final_bound(end.bound);
    if let Some(step) = settings.verdict() {
        return Err(format!("debugsol: the known solution was lost when {step}"));
    }
    if end.ending == Ending::Ray {
        end = unbounded::confirm(task, &form, &mut incumbents, &mut monitor, end);
    }
    let unproved = rigorous::insist_on_proof(task, &form, &mut incumbents, &mut monitor, &mut end);
    let mut status = status_of(&end, &incumbents, options);
    incumbents.set_floor(end.bound);
    let mut duals = duals::polish(task, &form, &status, &mut incumbents, &mut monitor);
    let is_finished = matches!(status, Status::Optimal | Status::Stopped(StopReason::Unresolved));
    if is_finished
        && options.method == Method::Global
        && incumbents.proofs.is_none()
        && audit::audit(task, &form, &mut incumbents, &mut monitor, &mut end)
    {
        status = status_of(&end, &incumbents, options);
        duals = duals::polish(task, &form, &status, &mut incumbents, &mut monitor);
    }
    // Tolerances let a solution pass the bound by a little. By much, it refutes the proof.
    if status == Status::Optimal && end.bound - incumbents.value() > REFUTED * (1.0 + end.bound.abs()) {
        (status, end.bound) = (Status::Stopped(StopReason::Unresolved), f64::NEG_INFINITY);
    }
    monitor.publish_solution(&incumbents);
    let mut outcome = Outcome {
        solutions: incumbents.solutions().to_vec(),
        bound: problem.sense.sign() * end.bound.min(incumbents.value()) + 0.0,
        duals,
        notes: notes(problem, options, &status, &end).into_iter().chain(monitor.take_warning()).collect(),
        statistics: monitor.finish(),
        wide_variables: if status == Status::Optimal { Vec::new() } else { end.wide_variables.clone() },
        ..Outcome::new(status, problem.sense)
    };
    enumerate::report(&mut outcome, task, &mut incumbents, &end);
    rigorous::report(&mut outcome, task, &incumbents, unproved);
    Ok(outcome)
}

/// `form` is the model's own.
pub(super) fn no_incumbents<'a>(
    problem: &'a Problem,
    options: &'a Options,
    plan: &Plan,
    form: &'a StandardForm,
    stop: &Stop,
) -> Incumbents<'a> {
    let mut incumbents = Incumbents::new(problem, options);
    incumbents.avoid_singularities(form);
    if let Some(certifier) = plan.proof.and_then(|test| Certifier::new(problem, options, form, test, stop)) {
        incumbents.make_rigorous(certifier, plan.listing_width().map(SolutionList::new));
    }
    incumbents
}

/// Rounded data can leave a model infeasible by far less than the tolerance, which presolve then proves at once.
/// So a model that is infeasible without branching is searched again with its rows widened.
fn search_within_tolerance(
    task: Task,
    mut form: StandardForm,
    incumbents: &mut Incumbents,
    monitor: &mut Monitor,
) -> End {
    let end = search(task, form.clone(), incumbents, monitor);
    if end.bound < f64::INFINITY || monitor.nodes() > 1 || Inexact::under(form.rigour).is_none() {
        return end;
    }
    form.rows.iter_mut().for_each(|row| row.sides = row.sides.widen(WIDENING * task.settings.tolerance));
    monitor.start_over();
    search(task, form, incumbents, monitor)
}

/// Rounding in presolve can leave the best point of a node just outside the model's own rows or domains.
fn repair_near_miss(task: Task, form: &StandardForm, end: &End, incumbents: &mut Incumbents) {
    let Some(start) = incumbents.near_miss().filter(|_| end.has_unresolved).map(|values| form.lift(values)) else {
        return;
    };
    let mut solver = NlpSolver::new(form, task.settings);
    if !solver.project(&start).is_some_and(|result| incumbents.offer(form, &result.point)) {
        solver.solve(&form.bounds, &start, false).inspect(|result| _ = incumbents.offer(form, &result.point));
    }
}

/// A dual reduction can lead to the open edge of a domain, as in `log(x)` with x = 0, where the search must give up.
fn search_without_dual_reductions(
    task: Task,
    form: &StandardForm,
    end: &End,
    incumbents: &mut Incumbents,
    monitor: &mut Monitor,
) -> Option<End> {
    let is_unresolved = status_of(end, incumbents, task.options) == Status::Stopped(StopReason::Unresolved);
    let applies = end.has_unresolved && end.wide_variables.is_empty() && task.settings.uses(Technique::DualReductions);
    (is_unresolved && applies && task.settings.verdict().is_none()).then_some(())?;
    let (settings, budget) = (&task.settings.without(Technique::DualReductions), task.budget.for_retry(end));
    let again = search(Task { settings, budget, ..task }, form.clone(), incumbents, monitor);
    (again.ending == Ending::Exhausted).then(|| End { bound: again.bound.max(end.bound), ..again })
}

pub(crate) fn settings(problem: &Problem, options: &Options, plan: &Plan, stop: &Stop) -> Settings {
    let alphas = problem.variables.enumerate().filter_map(|(var, variable)| Some((var, variable.alpha?)));
    Settings {
        techniques: plan.techniques,
        relaxation: options.relaxation,
        quadrification: plan.quadrification,
        tolerance: options.feasibility_tolerance,
        stop: stop.clone(),
        seed: options.seed,
        alphas: alphas.filter(|_| !options.rigorous).collect(),
        known: options.debug_solution.clone().map(|values| known_solution(problem, values.into())),
    }
}

fn known_solution(problem: &Problem, values: IdVec<Var, f64>) -> KnownSolution {
    let objective = problem.sense.sign() * problem.objective_at(&values, &problem.graph.evaluate(&values));
    KnownSolution { values, objective, verdict: Verdict::default() }
}

/// The door for the status: it follows from the bound and the best solution, however the search ended.
fn status_of(end: &End, incumbents: &Incumbents, options: &Options) -> Status {
    let value = incumbents.value();
    match end.ending {
        Ending::Ray => Status::Unbounded,
        Ending::Stopped(reason) if options.method != Method::Global => Status::Stopped(reason),
        _ if value.is_finite() && value - end.bound <= incumbents.allowed_gap(value) => Status::Optimal,
        Ending::Stopped(reason) => Status::Stopped(reason),
        Ending::Exhausted if end.bound == f64::INFINITY && options.cutoff.is_none() => Status::Infeasible,
        Ending::Exhausted if end.bound >= incumbents.cutoff() => Status::Stopped(StopReason::Cutoff),
        Ending::Exhausted => Status::Stopped(StopReason::Unresolved),
    }
}

fn notes(problem: &Problem, options: &Options, status: &Status, end: &End) -> Vec<String> {
    let mut notes = Vec::new();
    if !options.rigorous && problem.variables.iter().any(|variable| variable.alpha.is_some()) {
        notes.push("the proof rests on the values of the suffix alpha".into());
    }
    if !options.rigorous && problem.constraints.iter().any(|constraint| constraint.declared_convex) {
        notes.push("the proof rests on the constraints that the suffix convex declares convex".into());
    }
    let unbounded = end.wide_variables.iter().filter(|&&var| !problem.variables[var].bounds.is_bounded());
    let names: Vec<_> = unbounded.take(5).map(|&var| problem.variable_name(var)).collect();
    if *status == Status::Stopped(StopReason::Unresolved) && !names.is_empty() {
        notes.push(format!("a proof needs finite bounds on {}", names.join(", ")));
    }
    notes
}
