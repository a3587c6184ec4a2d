//! Independent parts of a model, searched one at a time: their trees then add up and do not multiply.

use super::limits::reason_to_stop;
use super::monitor::Monitor;
use crate::heuristics::Incumbents;
use crate::index::Col;
use crate::reformulate::{Settings, StandardForm};
use crate::technique::{Inexact, Technique};
use crate::tree::{Budget, End, Purpose, Task};

/// Each search presolves the whole form again, so many small parts are taken in this many groups.
const MAX_GROUPS: usize = 200;

/// The tree search, for one part.
pub(super) type Search = dyn Fn(Task, StandardForm, &mut Incumbents, &mut Monitor) -> End;

/// Searches each part with the others fixed at the best solution. Returns the sum of their bounds, or −∞.
pub(super) fn solve_components(
    task: Task,
    form: &StandardForm,
    known: &mut Incumbents,
    monitor: &mut Monitor,
    search: &Search,
) -> f64 {
    let parts = form.connected_parts();
    let mut hard: Vec<Col> = form.nonlinear_columns().chain(form.required_integers()).map(|col| parts[col]).collect();
    hard.sort_unstable();
    hard.dedup();
    let is_worthwhile =
        hard.len() > 1 && task.budget.purpose == Purpose::Proof && Inexact::under(form.rigour).is_some();
    if !is_worthwhile || known.best().is_none() {
        return f64::NEG_INFINITY;
    }
    let groups = hard.len().min(MAX_GROUPS);
    let group_of = |col: Col| hard.binary_search(&parts[col]).unwrap_or(0) % groups;
    let settings = task.settings;
    let settings = Settings { techniques: settings.techniques.without(&[Technique::Components]), ..settings.clone() };
    let budget = Budget { purpose: Purpose::Component, ..task.budget };
    let mut incumbents = known.clone();
    incumbents.gap_share *= 0.9 / groups as f64;
    monitor.set_partial(true);
    let mut total = form.objective.offset().enclosure().lo;
    for group in 0..groups {
        let Some(best) = incumbents.best().filter(|_| reason_to_stop(&task, &incumbents).is_none()) else {
            total = f64::NEG_INFINITY;
            break;
        };
        let mut point = form.lift(best.values());
        for col in form.variable_columns().filter(|&col| group_of(col) != group) {
            point[col] = form.bounds[col].clamp(if form.is_integer(col) { point[col].round() } else { point[col] });
        }
        form.complete(&mut point);
        let mut part = form.fixed_at(&point, |col| group_of(col) != group);
        part.rows.retain(|row| row.body.entries.first().is_none_or(|&(col, _)| group_of(col) == group));
        // The other parts become a constant, so that nothing about them can make this part look infeasible.
        part.objective.entries.retain(|&(col, _)| group_of(col) == group);
        let rest = form.objective.value(&point) - part.objective.value(&point) + part.objective.constant;
        if !rest.is_finite() || point.iter().any(|value| value.is_nan()) {
            total = f64::NEG_INFINITY;
            break;
        }
        part.objective.constant = rest;
        let part = part.simplified();
        total += search(Task { settings: &settings, budget, ..task }, part, &mut incumbents, monitor).bound - rest;
    }
    monitor.set_partial(false);
    known.merge(&incumbents);
    total
}
