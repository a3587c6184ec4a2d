//! Bisection by the shape of the box, with no help from the LP.

use super::point::MAX_POINT;
use crate::bound::Bounder;
use crate::index::Col;
use crate::prove::size;
use crate::strategy::BranchRule;

/// A range is not split below this width, relative to its size.
const MIN_SIZE: f64 = 1e-14;
/// Round robin and smear pass over a variable that is this much narrower than the widest.
const MAX_IMBALANCE: f64 = 1e-4;

/// The column to halve, if the rule finds one. `last` is that of the branch that made the node.
pub(super) fn choose_by_shape(
    rule: BranchRule,
    mut candidates: Vec<Col>,
    last: Option<Col>,
    bounder: &mut Bounder,
) -> Option<Col> {
    let smears = if rule == BranchRule::Smear { Some(bounder.smears()?) } else { None };
    let bounds = bounder.domain().bounds();
    let size_of = |col: Col| size(&[bounds[col]]);
    candidates
        .retain(|&col| size_of(col) > MIN_SIZE && (bounds[col].is_bounded() || bounds[col].mid().abs() < MAX_POINT));
    let widest = candidates.iter().map(|&col| size_of(col)).fold(0.0, f64::max);
    candidates.retain(|&col| size_of(col) >= MAX_IMBALANCE * widest);
    let greatest =
        |merit: &dyn Fn(Col) -> f64| candidates.iter().copied().rev().max_by(|&a, &b| merit(a).total_cmp(&merit(b)));
    match (rule, smears) {
        (BranchRule::RoundRobin, _) => candidates.iter().find(|&&col| Some(col) > last).or(candidates.first()).copied(),
        (_, Some(smears)) => greatest(&|col| smears[col]).filter(|&col| smears[col] > 0.0),
        _ => greatest(&|col| bounds[col].width()),
    }
}
