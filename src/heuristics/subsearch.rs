//! The frame of a heuristic that runs the tree search on a small part of the box.

use super::heuristic::Call;
use super::primal::Primal;
use crate::expr::Bounds;
use crate::reformulate::{Settings, StandardForm};
use crate::technique::Technique;
use crate::tree::{Budget, Ending, Purpose, Task};
use crate::work::{Work, cost};

/// The nodes of a search that is to improve a solution.
const MAX_NODES: u64 = 500;

/// Returns whether the box was searched to its end.
pub(super) fn search_within(bounds: Bounds, work: Work, call: &Call, primal: &mut Primal) -> bool {
    search_form(StandardForm { bounds, ..primal.form().clone() }, work, call.seed, primal)
}

/// The same for any change of the form.
pub(super) fn search_form(form: StandardForm, work: Work, seed: u64, primal: &mut Primal) -> bool {
    let task = primal.task();
    let techniques =
        task.settings.techniques.without(&[Technique::Components, Technique::Restarts, Technique::Probing]);
    let settings = &Settings { techniques, known: None, seed, ..task.settings.clone() };
    let nodes = if primal.has_solution() { MAX_NODES } else { u64::MAX };
    let budget = Budget { nodes, work, purpose: Purpose::Improvement };
    primal.charge(cost::simplify(form.terms.len(), form.rows.len()));
    primal.search(Task { settings, budget, resumed: None, ..task }, form.simplified()).ending == Ending::Exhausted
}
