//! One search from presolve to the last node. Sub-problems of heuristics and components run through it too.

use super::checkpoint::Checkpoint;
use super::explore::explore;
use super::listing::MAX_LISTED;
use super::monitor::Monitor;
use super::root::Root;
use super::worker::Worker;
use crate::heuristics::Incumbents;
use crate::index::Var;
use crate::model::{Options, Problem, StopReason};
use crate::propagate::Empty;
use crate::reformulate::{Settings, StandardForm, Structure};
use crate::strategy::Plan;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Proof,
    /// A heuristic's sub-problem, which is only searched for solutions.
    Improvement,
    /// Any solution ends the search.
    Feasibility,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    pub nodes: u64,
    pub work: u64,
    pub purpose: Purpose,
}

impl Budget {
    pub fn whole(options: &Options) -> Self {
        Self { nodes: options.node_limit, work: u64::MAX, purpose: Purpose::Proof }
    }
}

/// What a search is to do, and how.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub problem: &'a Problem,
    pub options: &'a Options,
    pub plan: &'a Plan,
    pub settings: &'a Settings,
    pub budget: Budget,
    /// The search that this one carries on.
    pub resumed: Option<&'a Checkpoint>,
}

impl Task<'_> {
    pub fn cutoff(&self, incumbents: &Incumbents) -> f64 {
        if self.budget.purpose == Purpose::Feasibility { f64::INFINITY } else { incumbents.cutoff() }
    }

    pub fn reason_to_stop(&self, incumbents: &Incumbents) -> Option<StopReason> {
        let (stop, value) = (&self.settings.stop, incumbents.value());
        let is_on_target =
            self.options.objective_stop.is_some_and(|target| value <= self.problem.sense.sign() * target);
        if stop.is_due() {
            Some(if stop.is_cancelled() { StopReason::Interrupt } else { StopReason::Time })
        } else if value.is_finite() && (is_on_target || self.budget.purpose == Purpose::Feasibility) {
            Some(StopReason::ObjectiveTarget)
        } else if incumbents.census.as_ref().is_some_and(|census| census.len() >= MAX_LISTED) {
            Some(StopReason::Unresolved)
        } else {
            self.settings.verdict().map(|_| StopReason::Unresolved)
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    /// No node is open.
    Exhausted,
    /// The objective falls without limit along a ray from every feasible point.
    Ray,
    Stopped(StopReason),
}

pub(crate) struct End {
    pub ending: Ending,
    /// No feasible point of the form has a lower objective.
    pub bound: f64,
    pub work: u64,
    pub wide_variables: Vec<Var>,
    /// Whether some node could be neither solved nor split.
    pub has_unresolved: bool,
}

impl End {
    pub fn new(ending: Ending, bound: f64) -> Self {
        Self { ending, bound, work: 0, wide_variables: Vec::new(), has_unresolved: false }
    }
}

pub(crate) fn search(task: Task, mut form: StandardForm, incumbents: &mut Incumbents, monitor: &mut Monitor) -> End {
    // Presolve may put a long expression in the place of a slack, and rounding would then hide the slack's sign.
    let mut bound =
        Some(form.objective.range(&form.bounds).lo).filter(|lo| lo.is_finite()).unwrap_or(f64::NEG_INFINITY);
    let mut work = 0;
    for restarts in 0.. {
        // The first presolve ignores the cutoff, which would turn the bound of an objective variable into a dense row.
        let is_first = restarts == 0 && task.budget.purpose != Purpose::Improvement;
        let cutoff = if is_first { f64::INFINITY } else { task.cutoff(incumbents) };
        work += 2000 * (form.terms.len() + form.rows.len()) as u64;
        let Ok((prepared, structure)) = Structure::prepare(form, task.settings, cutoff) else { break };
        monitor.end_phase("presolve");
        log::debug!("presolved to {} columns and {} rows", prepared.terms.len(), prepared.rows.len());
        let mut worker = Worker::new(task, &prepared, &structure, incumbents.clone());
        let root = worker.solve_root(bound, restarts, monitor);
        monitor.end_phase("root");
        let mut end = match root {
            Ok(Root::Restart(tightened, proved)) => {
                (form, bound) = (*tightened, proved);
                work += worker.total_work();
                worker.retire(incumbents, monitor);
                continue;
            }
            Ok(Root::Ray) => End::new(Ending::Ray, f64::NEG_INFINITY),
            Ok(Root::Open) if task.resumed.is_some() => {
                worker.resume();
                explore(&mut worker, monitor)
            }
            Ok(Root::Open) | Err(Empty) => explore(&mut worker, monitor),
        };
        monitor.end_phase("tree");
        end.work = work + worker.total_work();
        worker.retire(incumbents, monitor);
        return end;
    }
    End { work, ..End::new(Ending::Exhausted, task.cutoff(incumbents)) }
}
