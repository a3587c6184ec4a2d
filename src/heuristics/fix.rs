//! Fix and propagate: rounding that keeps to what propagation allows.

use crate::expr::Point;
use crate::index::Col;
use crate::interval::Interval;
use crate::propagate::Domain;
use crate::reformulate::StandardForm;

/// Fixes the integers one by one as near to `point` as propagation allows, the most decided first. Returns how many
/// could not be fixed at all. The domain is left with the others fixed.
pub(super) fn round_with_propagation(domain: &mut Domain, integers: impl Iterator<Item = Col>, point: &Point) -> usize {
    let mut order: Vec<Col> = integers.collect();
    let doubt = |col: Col| (point[col] - point[col].round()).abs() + if point[col].round() == 0.0 { 0.5 } else { 0.0 };
    order.sort_by(|&a, &b| doubt(a).total_cmp(&doubt(b)));
    let is_stuck = |&col: &Col| {
        let range = domain.bounds()[col];
        let nearest = range.clamp(point[col].round());
        let other = if (point[col] > nearest && nearest < range.hi) || nearest == range.lo {
            nearest + 1.0
        } else {
            nearest - 1.0
        };
        let fails = |value: f64| !confine(domain, col, value.into());
        !range.is_point() && [nearest, other].into_iter().all(fails)
    };
    order.into_iter().filter(is_stuck).count()
}

/// The point with its integers so rounded. The domain stays as it was.
pub(super) fn round_to_point(form: &StandardForm, domain: &mut Domain, mut point: Point) -> Point {
    let mark = domain.mark();
    round_with_propagation(domain, form.required_integers(), &point);
    form.required_integers().for_each(|col| point[col] = domain.bounds()[col].clamp(point[col].round()));
    domain.undo(mark);
    point
}

/// Returns whether propagation allows it. If not, the domain stays as it was.
pub(super) fn confine(domain: &mut Domain, col: Col, side: Interval) -> bool {
    let mark = domain.mark();
    domain.assume(col, side).and_then(|()| domain.propagate()).inspect_err(|_| domain.undo(mark)).is_ok()
}
