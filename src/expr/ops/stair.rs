//! Inverses and estimators of the functions that jump: `floor` and the unit step.
//!
//! Points less than `margin` below a jump are left out. The supports are lines below the function,
//! which is negated for [`Side::Over`].

use super::Side;
use super::plane::{Line, MAX_SLOPE};
use crate::interval::Interval;
use crate::interval::round::{add_down, add_up};

/// The last point of the tread at height `level`, rounded up.
fn tread_end(level: f64, margin: f64) -> f64 {
    add_up(add_up(level, 1.0), -margin)
}

pub(super) fn floor_inverse(margin: f64, result: Interval, within: Interval) -> Interval {
    let first = within.lo.floor();
    let first = if within.lo > tread_end(first, margin) { within.lo.ceil() } else { first };
    let levels = result.integers().intersect(Interval::new(first, within.hi.floor()));
    if levels.is_empty() { Interval::EMPTY } else { Interval::new(levels.lo, tread_end(levels.hi, margin)) }
}

pub(super) fn step_inverse(margin: f64, result: Interval, within: Interval) -> Interval {
    let low = if result.contains(0.0) && within.lo < 0.0 { Interval::at_most(0.0 - margin) } else { Interval::EMPTY };
    let high = if result.contains(1.0) { Interval::NON_NEGATIVE } else { Interval::EMPTY };
    low.intersect(within).hull(high.intersect(within))
}

/// None where the best line is level.
pub(super) fn floor_support(margin: f64, side: Side, x: Interval, at: f64) -> Option<Line> {
    let (first, last) = (x.lo.floor(), x.hi.floor());
    // A line of slope 1 or more that clears the two corners at one end clears all others.
    let across = |run: f64| (1.0 / run).clamp(1.0, MAX_SLOPE);
    match side {
        _ if first == last => None,
        Side::Under if at < first + 1.0 - margin => None,
        Side::Under if at > last - margin => {
            let corner = (Interval::point(last) - margin.into(), Interval::point(last) - Interval::ONE);
            Line::below(across(x.hi - last + margin), [corner, (x.hi.into(), last.into())])
        }
        Side::Under => Some(Line { slope: 1.0, constant: add_down(margin, -1.0) }),
        Side::Over if at > last => None,
        Side::Over if at < first + 1.0 => {
            let corner = Interval::point(first) + Interval::ONE;
            Line::below(-across(first + 1.0 - x.lo), [(x.lo.into(), (-first).into()), (corner, -corner)])
        }
        Side::Over => Some(Line { slope: -1.0, constant: 0.0 }),
    }
}

/// None where the best line is level.
pub(super) fn step_support(margin: f64, side: Side, x: Interval, at: f64) -> Option<Line> {
    let across = |run: f64| (1.0 / run).min(MAX_SLOPE);
    match side {
        _ if x.lo >= 0.0 || x.hi < 0.0 => None,
        Side::Under if at > -margin && x.hi.is_finite() => {
            Line::below(across(x.hi + margin), [((-margin).into(), Interval::ZERO), (x.hi.into(), Interval::ONE)])
        }
        Side::Over if at < 0.0 && x.lo.is_finite() => {
            Line::below(-across(-x.lo), [(x.lo.into(), Interval::ZERO), (Interval::ZERO, -Interval::ONE)])
        }
        _ => None,
    }
}
