//! Range reduction from the duals of an LP with the proved bound L: whatever has the marginal cost d can move away
//! from its bound by at most `(cutoff − L) / |d|`.

use crate::expr::Affine;
use crate::index::Col;
use crate::interval::Interval;
use crate::interval::round::{add_up, div_up};
use crate::lp::Lp;
use crate::propagate::{Domain, Empty};
use crate::relax::Relaxation;

/// A continuous bound is moved only if that removes this share of the width.
const MIN_PROGRESS: f64 = 0.05;
/// Rows with more entries than this are too slow to propagate at every node.
const MAX_ROW_LENGTH: usize = 50;

/// Tightens the columns, right after [`Relaxation::prove`] gave `bound`.
pub(crate) fn tighten_by_reduced_costs(relaxation: &Relaxation, domain: &mut Domain, bound: f64) -> Result<(), Empty> {
    let room = add_up(domain.cutoff(), -bound);
    if !room.is_finite() {
        return Ok(());
    }
    for &(col, cost) in relaxation.lp.proved_reduced_costs() {
        let range = relaxation.lp.bounds(col);
        let share = if domain.is_integer(col) { 1.0 } else { 1.0 - MIN_PROGRESS };
        if room < share * cost.abs() * range.width() {
            let end = Interval::point(if cost > 0.0 { range.lo } else { range.hi });
            domain.tighten(col, end.widen(div_up(room, cost.abs())), "a reduced cost")?;
        }
    }
    Ok(())
}

/// `Σ d·x` and an upper bound on `Σ d·end`, where each `end` is the bound that its reduced cost d presses on.
pub(super) fn reduced_cost_row(lp: &Lp) -> (Vec<(Col, f64)>, Interval) {
    let entries = lp.proved_reduced_costs().to_vec();
    let at_ends = entries.iter().fold(Interval::ZERO, |sum, &(col, cost)| {
        sum + Interval::point(if cost > 0.0 { lp.bounds(col).lo } else { lp.bounds(col).hi }) * cost
    });
    (entries, at_ends)
}

/// Keeps the reduced costs of the root's bounds and rows as constraints, which tighten with every better solution.
/// Call right after [`Relaxation::prove`] gave `bound`.
pub(crate) fn keep_reduced_costs(relaxation: &Relaxation, domain: &mut Domain, bound: f64) {
    if !bound.is_finite() {
        return;
    }
    let lp = &relaxation.lp;
    let (entries, at_ends) = reduced_cost_row(lp);
    domain.add_cutoff_row(&Affine::new(entries, -(at_ends - bound.into()).hi), 1.0);
    for &(row, dual) in lp.proved_duals() {
        let sides = lp.sides(row);
        if relaxation.is_model_row(row) && !sides.is_point() && (2..=MAX_ROW_LENGTH).contains(&lp.row(row).len()) {
            // |y| · (±a'x ∓ side) ≤ cutoff − L, divided by a float m ≥ 1/|y|. That is weaker, since cutoff ≥ L.
            let (sign, side) = if dual > 0.0 { (1.0, sides.lo) } else { (-1.0, -sides.hi) };
            let per_cutoff = div_up(1.0, dual.abs());
            let entries: Vec<_> = lp.row(row).map(|(col, a)| (col, sign * a)).collect();
            if per_cutoff < 1e6 {
                let limit = (Interval::point(side) - Interval::point(bound) * per_cutoff).hi;
                domain.add_cutoff_row(&Affine::new(entries, -limit), per_cutoff);
            }
        }
    }
}
