//! A model with an improving ray is unbounded only if it has a feasible point.

use crate::expr::Affine;
use crate::heuristics::Incumbents;
use crate::parallel::search;
use crate::reformulate::{Settings, StandardForm};
use crate::search::Monitor;
use crate::tree::{Budget, End, Ending, Purpose, Task};

/// Searches for any feasible point of a form that has an improving ray.
pub(super) fn decide_feasibility(
    task: Task,
    form: &StandardForm,
    incumbents: &mut Incumbents,
    monitor: &mut Monitor,
) -> End {
    monitor.set_partial(true);
    let settings = &Settings { known: None, ..task.settings.clone() };
    let task =
        Task { budget: Budget { purpose: Purpose::Feasibility, ..task.budget }, settings, resumed: None, ..task };
    let end = search(task, StandardForm { objective: Affine::default(), ..form.clone() }, incumbents, monitor);
    let ending = if incumbents.best().is_some() { Ending::Ray } else { end.ending };
    let is_infeasible = ending == Ending::Exhausted && end.bound == f64::INFINITY;
    End { ending, bound: if is_infeasible { end.bound } else { f64::NEG_INFINITY }, ..end }
}
