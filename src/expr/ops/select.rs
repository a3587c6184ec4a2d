//! The choice between two columns by a condition that is 0 or 1. A branch may be undefined where it
//! is not taken.

use std::ops::Sub;

use super::{Argument, Plane, Side};
use crate::interval::Interval;

/// Whether the condition can be 1, and whether it can be 0.
#[inline]
pub(in crate::expr) fn outcomes(condition: Interval) -> [bool; 2] {
    [condition.hi >= 1.0, condition.lo <= 0.0].map(|reached| reached && !condition.is_empty())
}

#[inline]
pub(in crate::expr) fn is_true(condition: f64) -> bool {
    condition > 0.5
}

#[inline]
pub(in crate::expr) fn value(condition: f64, then: f64, otherwise: f64) -> f64 {
    match condition {
        _ if condition.is_nan() => f64::NAN,
        _ if is_true(condition) => then,
        _ => otherwise,
    }
}

pub(in crate::expr) fn range([condition, then, otherwise]: [Interval; 3]) -> Interval {
    let [can_hold, can_fail] = outcomes(condition);
    let taken = |possible: bool, branch: Interval| if possible { branch } else { Interval::EMPTY };
    taken(can_hold, then).hull(taken(can_fail, otherwise))
}

pub(in crate::expr) fn inverse(result: Interval, [condition, then, otherwise]: [Interval; 3]) -> [Interval; 3] {
    let [can_hold, can_fail] = outcomes(condition);
    let (if_true, if_false) = (then.intersect(result), otherwise.intersect(result));
    match (can_hold && !if_true.is_empty(), can_fail && !if_false.is_empty()) {
        (true, true) => [Interval::UNIT, then, otherwise],
        (true, false) => [Interval::ONE, if_true, otherwise],
        (false, true) => [Interval::ZERO, then, if_false],
        (false, false) => [Interval::EMPTY; 3],
    }
}

/// The best facet of the convex hull that needs only finite bounds.
pub(in crate::expr) fn estimate(
    side: Side,
    own: Interval,
    [condition, then, otherwise]: [Argument; 3],
) -> Option<Plane> {
    match outcomes(condition.bounds) {
        [true, true] => {}
        [true, false] => return Plane::new([(then.col, 1.0)], 0.0),
        [false, true] => return Plane::new([(otherwise.col, 1.0)], 0.0),
        [false, false] => return None,
    }
    let sign = side.sign();
    let (a, b, floor) = (side.orient(then.bounds), side.orient(otherwise.bounds), side.orient(own).lo);
    let hull = Hull { least: [a.lo.max(floor), b.lo.max(floor)], greatest: [a.hi, b.hi] };
    let height = |uses: [bool; 2]| {
        let [if_true, if_false] = hull.offsets::<f64>(uses);
        let branches = f64::from(uses[0]) * then.at + f64::from(uses[1]) * otherwise.at;
        sign * branches + if_false + (if_true - if_false) * condition.at
    };
    let facets = [[false, false], [true, true], [true, false], [false, true]].map(|uses| (uses, height(uses)));
    let (uses, _) = facets.into_iter().filter(|facet| facet.1.is_finite()).max_by(|p, q| p.1.total_cmp(&q.1))?;
    let [if_true, if_false] = hull.offsets::<Interval>(uses).map(|offset| Interval::point(offset.lo));
    let [by_then, by_otherwise] = uses.map(|used| Interval::point(sign * f64::from(used)));
    let entries = [(condition.within(Interval::UNIT), if_true - if_false), (then, by_then), (otherwise, by_otherwise)];
    Some(Plane::below(entries, if_false)?.facing(side))
}

/// For each branch, its least value when it is taken and its greatest when it is not.
struct Hull {
    least: [f64; 2],
    greatest: [f64; 2],
}

impl Hull {
    /// The least excess of the result over the sum of the used branches, when the condition is 1 and when it is 0.
    fn offsets<S: From<f64> + Sub<Output = S>>(&self, uses: [bool; 2]) -> [S; 2] {
        [(0, 1), (1, 0)].map(|(taken, other)| {
            S::from(if uses[taken] { 0.0 } else { self.least[taken] })
                - S::from(if uses[other] { self.greatest[other] } else { 0.0 })
        })
    }
}
