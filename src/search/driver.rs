//! One search from presolve to the last node. Sub-problems of heuristics and components run through it too.

use super::curve::CurveSearch;
use super::monitor::Monitor;
use super::review::{Overseer, Review};
use super::root::{Root, solve_root};
use super::worker::Worker;
use crate::heuristics::Incumbents;
use crate::model::Event;
use crate::propagate::Empty;
use crate::reformulate::{StandardForm, Structure};
use crate::tree::{End, Ending, Ray, Task};
use crate::work::{Work, cost};

/// Work between reviews on one thread.
pub(crate) const REVIEW_WORK: Work = Work::millis(3);
/// Other ranks are called in after this much, so that a small search sends nothing.
const RANK_WORK: Work = Work::millis(5);

/// Searches the rest of a worker's tree on several threads or ranks, up to a node limit.
pub(crate) type ShareOut = fn(&mut Worker, u64, &mut Review) -> Ending;

/// Without `share_out`, the tree stays on this thread.
pub(crate) fn search(
    task: Task,
    mut form: StandardForm,
    incumbents: &mut Incumbents,
    monitor: &mut Monitor,
    share_out: Option<ShareOut>,
) -> End {
    // Presolve may put a long expression in the place of a slack, and rounding would then hide the slack's sign.
    let mut bound =
        Some(form.objective.range(&form.bounds).lo).filter(|lo| lo.is_finite()).unwrap_or(f64::NEG_INFINITY);
    if !monitor.is_partial() {
        bound = bound.max(monitor.bound());
    }
    let mut work = Work::ZERO;
    for restarts in 0.. {
        // The first presolve ignores the cutoff, which would turn the bound of an objective variable into a dense row.
        let is_first = restarts == 0 && !task.is_heuristic();
        let cutoff = if is_first { f64::INFINITY } else { cutoff(&task, incumbents) };
        work += cost::presolve(form.terms.len(), form.rows.len());
        monitor.begin("presolve");
        let Ok((prepared, structure)) = Structure::prepare(form, task.settings, cutoff) else { break };
        monitor.end_phase("presolve");
        log::debug!("presolved to {} columns and {} rows", prepared.terms.len(), prepared.rows.len());
        let mut worker = Worker::new(task, &prepared, &structure, incumbents.clone(), search_quietly);
        let root = solve_root(&mut worker, bound, restarts, monitor, &move |task, part, incumbents, monitor| {
            search(task, part, incumbents, monitor, share_out)
        });
        monitor.end_phase("root");
        let mut end = match root {
            Ok(Root::Restart(tightened, proved)) => {
                (form, bound) = (*tightened, proved);
                work += worker.total_work();
                worker.retire(incumbents, monitor.statistics());
                continue;
            }
            Ok(Root::Ray(direction)) => {
                let ray = Some(Box::new(Ray { form: prepared.clone(), direction }));
                End { ray, ..End::new(Ending::Ray, f64::NEG_INFINITY) }
            }
            Ok(Root::Open) => {
                task.resumed.inspect(|checkpoint| worker.resume(checkpoint.open_nodes(&prepared)));
                explore(&mut worker, monitor, share_out)
            }
            Err(Empty) => explore(&mut worker, monitor, share_out),
        };
        monitor.end_phase("tree");
        end.work = work + worker.total_work();
        worker.retire(incumbents, monitor.statistics());
        return end;
    }
    End { work, ..End::new(Ending::Exhausted, cutoff(&task, incumbents)) }
}

/// What presolve may remove.
fn cutoff(task: &Task, incumbents: &Incumbents) -> f64 {
    task.cutoff(if task.is_heuristic() { incumbents.cutoff() } else { incumbents.best_bound() })
}

/// The search of a heuristic, which nobody observes.
fn search_quietly(task: Task, form: StandardForm, incumbents: &mut Incumbents) -> End {
    let mut ignore = |_: Event<'_>| {};
    search(task, form, incumbents, &mut Monitor::new(task.problem.sense, &mut ignore), None)
}

/// A worker with no nodes on the form that another rank has presolved. It has solved the root for its cuts and its box.
///
/// The ranks' roots may differ, so each must keep all optima of the form: a subtree could otherwise be searched by a
/// rank that has dropped its optimum in favour of one that another rank has dropped. Only presolve chooses among optima.
pub(crate) fn join<'a>(
    task: Task<'a>,
    form: &'a StandardForm,
    structure: &'a Structure,
    incumbents: Incumbents<'a>,
) -> Option<Worker<'a>> {
    let mut ignore = |_: Event<'_>| {};
    let mut monitor = Monitor::new(task.problem.sense, &mut ignore);
    let mut worker = Worker::new(task, form, structure, incumbents, search_quietly);
    let alone = |task: Task, part, incumbents: &mut Incumbents, _: &mut Monitor| search_quietly(task, part, incumbents);
    let (Ok(Root::Open) | Err(Empty)) = solve_root(&mut worker, f64::NEG_INFINITY, 0, &mut monitor, &alone) else {
        return None;
    };
    let bound = worker.tree().queue().bound().min(worker.tree().unresolved());
    worker.tree_mut().raise_global_bound(bound);
    worker.resume(std::iter::empty());
    Some(worker)
}

fn is_worth_sharing(worker: &Worker) -> bool {
    let has_ranks = worker.task().options.ranks.is_some() && worker.total_work() >= RANK_WORK;
    (has_ranks || worker.threads() > 1) && worker.tree().queue().len() > 1
}

/// The tree below the root.
fn explore(worker: &mut Worker, monitor: &mut Monitor, share_out: Option<ShareOut>) -> End {
    monitor.record_root_bound(worker.bound(&[]));
    let node_limit = worker.task().budget.nodes.saturating_sub(monitor.nodes());
    let mut review = Review::new(monitor);
    let mut curves = CurveSearch::default();
    let ending = loop {
        if curves.proves_unbounded(worker, false) {
            return worker.end(Ending::Ray);
        }
        if let Some(share_out) = share_out.filter(|_| is_worth_sharing(worker)) {
            break share_out(worker, node_limit, &mut review);
        }
        worker.eliminate_if_due();
        let ending = worker.advance(REVIEW_WORK, node_limit);
        if let Some(ending) = review.hold(worker, &[], ending) {
            break ending;
        }
    };
    worker.end(if ending == Ending::Exhausted && curves.proves_unbounded(worker, true) { Ending::Ray } else { ending })
}
