//! The limits that end a search whatever its tree holds.

use crate::heuristics::Incumbents;
use crate::model::StopReason;
use crate::tree::{Purpose, Task};

/// The search stops at this many solutions, since each node is compared with all of them.
pub(crate) const MAX_LISTED: usize = 10_000;

pub(crate) fn reason_to_stop(task: &Task, incumbents: &Incumbents) -> Option<StopReason> {
    let (stop, value) = (&task.settings.stop, incumbents.value());
    let is_on_target = task.options.objective_stop.is_some_and(|target| value <= task.problem.sense.sign() * target);
    if stop.is_due() {
        Some(if stop.is_cancelled() { StopReason::Interrupt } else { StopReason::Time })
    } else if value.is_finite() && (is_on_target || task.budget.purpose == Purpose::Feasibility) {
        Some(StopReason::ObjectiveTarget)
    } else if incumbents.solution_list.as_ref().is_some_and(|solution_list| solution_list.len() >= MAX_LISTED) {
        Some(StopReason::Unresolved)
    } else {
        task.settings.verdict().map(|_| StopReason::Unresolved)
    }
}
