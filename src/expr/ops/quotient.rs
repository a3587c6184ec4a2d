//! Estimators of `x / y`.
//!
//! Changes of sign turn every side and quadrant into an underestimator with a divisor that has
//! positive members. The candidates are compared in floats, and the best is derived again in intervals.

use super::plane::MAX_SLOPE;
use super::{Argument, Plane, Scalar, Side};
use crate::interval::Interval;

#[derive(Clone, Copy)]
enum Candidate {
    /// McCormick's inequality for `x = w y` at bounds of w and y: `x/y ≥ w + (x − w y) / y_bound`.
    Lifted { w: f64, y_bound: f64 },
    /// McCormick's inequality for `x · (1/y)`: `x/y ≥ (x − x_bound) / y_bound + x_bound / y`. The
    /// last term gives way to its tangent if it is convex, and to its secant if it is concave,
    /// which makes the envelope for x ≤ 0.
    Split { x_bound: f64, y_bound: f64 },
    /// The tangent of Zamora and Grossmann's `(x + √(l u))² / (y (√l + √u)²)`, for x in [l, u], l ≥ 0.
    Conic,
}

pub(super) fn estimate(side: Side, own: Interval, x: Argument, y: Argument) -> Option<Plane> {
    let y_side = if y.bounds.hi > 0.0 { Side::Under } else { Side::Over };
    let x_side = if side == y_side { Side::Under } else { Side::Over };
    let oriented = |side: Side, z: Argument| Argument { bounds: side.orient(z.bounds), at: side.sign() * z.at, ..z };
    let quotient = Quotient { x: oriented(x_side, x), y: oriented(y_side, y) };
    let [by_x, by_y, constant] = quotient.coefficients::<Interval>(quotient.best(side.orient(own))?);
    Some(Plane::below([(x, x_side.orient(by_x)), (y, y_side.orient(by_y))], constant)?.facing(side))
}

struct Quotient {
    x: Argument,
    y: Argument,
}

impl Quotient {
    /// The candidate that is highest at the point, of those with usable slopes if there are any.
    fn best(&self, own: Interval) -> Option<Candidate> {
        let (x, y) = (self.x.bounds, self.y.bounds);
        let lifted =
            |w: f64, y_bound: f64| (w.is_finite() && y_bound.is_finite()).then_some(Candidate::Lifted { w, y_bound });
        let split = |x_bound, y_bound| (y.lo >= 0.0).then_some(Candidate::Split { x_bound, y_bound });
        let candidates = [
            lifted(own.lo, y.hi),
            lifted(if y.lo > 0.0 { own.hi } else { own.lo }, y.lo),
            split(x.lo, y.hi),
            split(x.hi, y.lo),
            (x.lo >= 0.0 && y.lo >= 0.0).then_some(Candidate::Conic),
        ];
        let mut best = (None, (false, f64::NEG_INFINITY));
        for candidate in candidates.into_iter().flatten() {
            let [by_x, by_y, constant] = self.coefficients::<f64>(candidate);
            let rank = (by_x.abs().max(by_y.abs()) <= 1.1 * MAX_SLOPE, by_x * self.x.at + by_y * self.y.at + constant);
            if rank.1.is_finite() && rank > best.1 {
                best = (Some(candidate), rank);
            }
        }
        best.0
    }

    /// The slopes by x and y, and the constant.
    fn coefficients<S: Scalar>(&self, candidate: Candidate) -> [S; 3] {
        let (x, y) = (self.x.bounds, self.y.bounds);
        let inverse = |bound: f64| if bound.is_finite() { S::from(bound).recip() } else { S::from(0.0) };
        match candidate {
            Candidate::Lifted { w, y_bound } => [inverse(y_bound), inverse(y_bound) * -w, w.into()],
            Candidate::Split { x_bound, y_bound } => {
                // The line `sum − product · y` touches or cuts 1/y where it equals `p` and `q`.
                let (p, q) = if x_bound >= 0.0 {
                    let height = if x_bound == 0.0 { 0.0 } else { self.y.at.recip().min((MAX_SLOPE / x_bound).sqrt()) };
                    (S::from(height.abs()), S::from(height.abs()))
                } else {
                    (inverse(y.lo), inverse(y.hi))
                };
                [inverse(y_bound), p * q * -x_bound, (p + q - inverse(y_bound)) * x_bound]
            }
            Candidate::Conic => {
                // s²/y ≥ 2 m s − m² y for every m, with equality at m = s/y.
                let (low, high) = (x.lo.sqrt(), x.hi.sqrt());
                let m = ((self.x.at + low * high) / self.y.at.abs()).min((low + high) * MAX_SLOPE.sqrt());
                let (low, high) = (S::from(x.lo).sqrt(), S::from(x.hi).sqrt());
                let share = S::from(m) / (low + high).square();
                [share * 2.0, share * -m, share * low * high * 2.0]
            }
        }
    }
}
