//! Where to split a range.

use crate::expr::Term;
use crate::index::Col;
use crate::interval::Interval;
use crate::relax::Relaxation;
use crate::tree::{Children, Origin, PseudocostUpdate};

/// An infinite range is not split further out than this.
pub(super) const MAX_POINT: f64 = 1e30;
/// The split point lies this share of the way from the LP's value to the middle (SCIP and Couenne use 0.75).
const PULL_TO_MIDDLE: f64 = 0.5;
/// A range this many times wider than the LP's value is split geometrically.
const HUGE_WIDTH: f64 = 1e5;
/// The next piece of such a range reaches this many times further out.
const GROWTH: f64 = 10.0;

pub(super) fn split_near(
    relaxation: &Relaxation,
    col: Col,
    range: Interval,
    value: f64,
    update: Option<PseudocostUpdate>,
) -> Children {
    let value = range.clamp(Some(value).filter(|value| value.abs() < MAX_POINT).unwrap_or(0.0));
    let point = breakpoint(relaxation, col, range, value).unwrap_or_else(|| split_point(range, value));
    let sides = match relaxation.form.is_integer(col) {
        true if point.abs() < 1e15 => {
            let below = point.floor().min(range.hi - 1.0);
            [Interval::at_most(below), Interval::at_least(below + 1.0)]
        }
        _ => [Interval::at_most(point), Interval::at_least(point)],
    };
    let mut children = [0, 1].map(|side| {
        let update = update.map(|update| PseudocostUpdate { is_up: side == 1, ..update });
        (Origin { change: (col, sides[side]), update }, f64::NEG_INFINITY)
    });
    let is_finite = sides.map(|side| side.intersect(range).is_bounded());
    if if is_finite[0] == is_finite[1] { value < point } else { is_finite[0] } {
        children.reverse();
    }
    children
}

/// A kink, pole or jump of a violated term of this column.
fn breakpoint(relaxation: &Relaxation, col: Col, range: Interval, value: f64) -> Option<f64> {
    relaxation.gaps.iter().find_map(|gap| match relaxation.form.terms[gap.col] {
        Term::Unary(function, x) if x == col => function.breakpoint(range, value),
        _ => None,
    })
}

fn split_point(range: Interval, value: f64) -> f64 {
    let near = range.clamp(0.0);
    let reach = GROWTH * near.abs().max(1.0);
    if range.width() > HUGE_WIDTH * reach {
        return match (range.lo < near - reach, range.hi > near + reach) {
            (true, true) => 0.0,
            // The geometric mean of a finite range, else a step outward that grows with the distance from zero.
            (_, is_up) => {
                let step = if range.is_bounded() { (reach * range.width()).sqrt() } else { reach.max(near * near) };
                near + if is_up { step } else { -step }
            }
        };
    }
    let point = value + PULL_TO_MIDDLE * (range.mid() - value);
    // A sign is worth more than an even split.
    let zero_is_near =
        range.lo < -0.1 * range.width() && range.hi > 0.1 * range.width() && point.abs() < 0.2 * range.width();
    if zero_is_near { 0.0 } else { point }
}
