//! The functions of two columns.

use super::plane::MAX_SLOPE;
use super::{Argument, Binary, Plane, Scalar, Side, Smoothness, Unary, quotient};
use crate::interval::Interval;
use crate::interval::round::mul_up;

impl Binary {
    /// NaN where the function is undefined.
    #[inline]
    pub fn value(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Product => a * b,
            Self::Quotient if b == 0.0 => f64::NAN,
            Self::Quotient => a / b,
            Self::SquareOver if b > 0.0 => a * a / b,
            Self::SquareOver if a == 0.0 && b == 0.0 => 0.0,
            Self::SquareOver => f64::NAN,
            Self::Power if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Power => Unary::Power(b).value(a),
            // Adding zero drops the sign of a negative zero.
            Self::Atan2 => (a + 0.0).atan2(b + 0.0),
        }
    }

    /// Encloses the values at the pairs where the function is defined.
    #[inline]
    pub fn range(self, a: Interval, b: Interval) -> Interval {
        match self {
            Self::Product => a * b,
            Self::Quotient => a / b,
            Self::SquareOver => {
                let at_origin = if a.contains(0.0) && b.contains(0.0) { Interval::ZERO } else { Interval::EMPTY };
                (a.square() / b.intersect(Interval::NON_NEGATIVE)).hull(at_origin)
            }
            Self::Power => a.pow(b),
            Self::Atan2 => a.atan2(b),
        }
    }

    pub fn smoothness(self, a: Interval, b: Interval) -> Smoothness {
        match self {
            Self::Quotient if b.contains(0.0) => Smoothness::Partial,
            Self::SquareOver if b.lo <= 0.0 => Smoothness::Partial,
            Self::Power if a.lo <= 0.0 => {
                let is_defined = (a.lo == 0.0 && b.lo >= 0.0) || (b.is_point() && Unary::Power(b.lo).is_defined_on(a));
                if is_defined { Smoothness::Defined } else { Smoothness::Partial }
            }
            Self::Atan2 if a.contains(0.0) && b.lo <= 0.0 => Smoothness::Defined,
            _ => Smoothness::Smooth,
        }
    }

    /// The partial derivatives, where the function is smooth.
    #[inline]
    pub fn gradient<S: Scalar>(self, a: S, b: S) -> [S; 2] {
        match self {
            Self::Product => [b, a],
            Self::Quotient => [b.recip(), -a / b.square()],
            Self::SquareOver => [a / b * 2.0, -(a / b).square()],
            Self::Power => [b * a.pow(b - S::from(1.0)), a.pow(b) * a.unary(Unary::Log)],
            Self::Atan2 => {
                let norm = a.square() + b.square();
                [b / norm, -a / norm]
            }
        }
    }

    /// The second derivatives by `aa`, `ab` and `bb`, where the function is smooth.
    #[inline]
    pub fn hessian<S: Scalar>(self, a: S, b: S) -> [S; 3] {
        let (zero, one) = (S::from(0.0), S::from(1.0));
        match self {
            Self::Product => [zero, one, zero],
            Self::Quotient => [zero, -b.recip().square(), a * b.recip().unary(Unary::Power(3.0)) * 2.0],
            Self::SquareOver => [b.recip() * 2.0, a / b.square() * -2.0, (a / b).square() / b * 2.0],
            Self::Power => {
                let log = a.unary(Unary::Log);
                [b * (b - one) * a.pow(b - S::from(2.0)), a.pow(b - one) * (one + b * log), a.pow(b) * log.square()]
            }
            Self::Atan2 => {
                let norm = (a.square() + b.square()).square();
                let pure = a * b * 2.0 / norm;
                [-pure, (a.square() - b.square()) / norm, pure]
            }
        }
    }

    /// Encloses the pairs of members of `a` and `b` whose value lies in `result`.
    #[inline]
    pub fn inverse(self, result: Interval, a: Interval, b: Interval) -> [Interval; 2] {
        match self {
            Self::Product => {
                let a = result.divide_within(b, a);
                [a, result.divide_within(a, b)]
            }
            Self::Quotient => {
                let b = a.divide_within(result, b);
                [(result * b).intersect(a), b]
            }
            Self::SquareOver => {
                let b = a.square().divide_within(result, b.intersect(Interval::NON_NEGATIVE));
                [Unary::SQUARE.inverse(result * b, a), b]
            }
            Self::Power => power_inverse(result, a, b),
            Self::Atan2 => atan2_inverse(result, a, b),
        }
    }

    /// The best estimator at the arguments' values. It holds where the function's value is in `own`.
    #[inline]
    pub fn estimate(self, side: Side, own: Interval, a: Argument, b: Argument) -> Option<Plane> {
        match self {
            _ if a.bounds.is_empty() || b.bounds.is_empty() => None,
            Self::Product => mccormick(side, a, b),
            Self::Quotient => quotient::estimate(side, own, a, b),
            Self::SquareOver if side == Side::Under => {
                // x²/y ≥ 2 m x − m² y for every m, with equality at m = x/y.
                let m = if a.at == 0.0 {
                    0.0
                } else {
                    (a.at / b.at.max(0.0).abs()).clamp(-MAX_SLOPE.sqrt(), MAX_SLOPE.sqrt())
                };
                Plane::new([(a.col, 2.0 * m), (b.col, -mul_up(m, m))], 0.0)
            }
            Self::Power if b.bounds == Interval::ONE => Plane::new([(a.col, 1.0)], 0.0),
            Self::Power if b.bounds.is_point() && b.at != 0.0 => Unary::Power(b.at).estimate(side, a, false),
            Self::SquareOver | Self::Power | Self::Atan2 => {
                let level = || Plane::new([], side.orient(self.range(a.bounds, b.bounds)).lo);
                Some(self.mean_value_plane(side, a, b).or_else(level)?.facing(side))
            }
        }
    }

    /// From the nearest corner c: `g(z) ≥ g(c) + Σ slope · (z − c)`, where each slope is the least
    /// partial derivative on the box at a lower bound, and the greatest at an upper bound.
    fn mean_value_plane(self, side: Side, a: Argument, b: Argument) -> Option<Plane> {
        if self.smoothness(a.bounds, b.bounds) != Smoothness::Smooth {
            return None;
        }
        let expansion = |x: Argument, slopes: Interval| {
            let slopes = side.orient(slopes);
            let from_below = x.at - x.bounds.lo <= x.bounds.hi - x.at;
            let (corner, slope) = if from_below { (x.bounds.lo, slopes.lo) } else { (x.bounds.hi, slopes.hi) };
            (corner.is_finite() && slope.is_finite()).then_some((Interval::point(corner), slope))
        };
        let [by_a, by_b] = self.gradient(a.bounds, b.bounds);
        let ((corner_a, slope_a), (corner_b, slope_b)) = (expansion(a, by_a)?, expansion(b, by_b)?);
        let constant = side.orient(self.range(corner_a, corner_b)) - corner_a * slope_a - corner_b * slope_b;
        Plane::new([(a.col, slope_a), (b.col, slope_b)], constant.lo)
    }
}

/// `xy ≥ q x + p y − p q` for the corner (p, q) of both lower or both upper bounds.
#[inline]
fn mccormick(side: Side, x: Argument, y: Argument) -> Option<Plane> {
    let sign = side.sign();
    let (y_bounds, y_at) = (side.orient(y.bounds), sign * y.at);
    let corners = [(x.bounds.lo, y_bounds.lo), (x.bounds.hi, y_bounds.hi)];
    let gap = |(p, q): (f64, f64)| if p.is_finite() && q.is_finite() { (x.at - p) * (y_at - q) } else { f64::INFINITY };
    let (p, q) = corners[usize::from(gap(corners[1]) < gap(corners[0]))];
    match Plane::new([(x.col, q), (y.col, sign * p)], -mul_up(p, q)) {
        Some(plane) => Some(plane.facing(side)),
        None if x.bounds.is_point() => Plane::new([(y.col, x.at)], 0.0),
        None if y.bounds.is_point() => Plane::new([(x.col, y.at)], 0.0),
        None => None,
    }
}

fn atan2_inverse(result: Interval, y: Interval, x: Interval) -> [Interval; 2] {
    let (sin, cos) = (result.sin(), result.cos());
    let radius = x.divide_within(cos, y.divide_within(sin, (y.square() + x.square()).sqrt()));
    [(radius * sin).intersect(y), (radius * cos).intersect(x)]
}

/// Solves `log |result| = exponent · log |base|` for each sign of the base, and adds the base 0.
fn power_inverse(result: Interval, base: Interval, exponent: Interval) -> [Interval; 2] {
    if exponent.is_point() && exponent.lo != 0.0 {
        return [Unary::Power(exponent.lo).inverse(result, base), exponent];
    }
    let of_positive = |result: Interval, base: Interval, exponent: Interval| {
        let log_base = result.ln().divide_within(exponent, base.ln());
        [log_base.exp().intersect(base), result.ln().divide_within(log_base, exponent)]
    };
    let [size, whole] = of_positive(result.abs(), -base, exponent.integers());
    let of_zero = |value: f64, exponents: Interval| {
        [
            base.intersect(Interval::ZERO),
            if result.contains(value) { exponent.intersect(exponents) } else { Interval::EMPTY },
        ]
    };
    let cases = [
        of_positive(result, base, exponent),
        [-size, whole.integers()],
        of_zero(0.0, Interval::NON_NEGATIVE),
        of_zero(1.0, Interval::ZERO),
    ];
    let possible = cases.into_iter().filter(|[base, exponent]| !base.is_empty() && !exponent.is_empty());
    possible.fold([Interval::EMPTY; 2], |hull, case| [hull[0].hull(case[0]), hull[1].hull(case[1])])
}
