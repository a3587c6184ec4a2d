//! The elementary functions on intervals: domain, values, slopes and curvature.

use std::f64::consts::{PI, TAU};

use crate::interval::Interval;

/// `libm` is trusted to this relative error, which is 8 to 16 units in the last place, and to give the right sign.
const LIBRARY_ERROR: f64 = 8.0 * f64::EPSILON;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    /// `x^p` for a finite p ≠ 0. A negative x needs a whole p, and x = 0 needs p > 0.
    Power(f64),
    /// `sign(x) · |x|^p` for a finite p > 0.
    SignedPower(f64),
    Abs,
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
}
use Function::*;

impl Function {
    /// The closed hull of the set where it has a value.
    pub fn domain(self) -> Interval {
        match self {
            Power(p) if p.fract() != 0.0 => Interval::NON_NEGATIVE,
            Log => Interval::NON_NEGATIVE,
            Asin | Acos | Atanh => Interval::SIGNED_UNIT,
            Acosh => Interval::at_least(1.0),
            _ => Interval::ALL,
        }
    }

    /// Encloses the values at those members of `x` that have one.
    pub fn range(self, x: Interval) -> Interval {
        let x = x.meet(self.domain());
        let monotone = |x: Interval, f: fn(f64) -> f64| around(f(x.lo)).hull(around(f(x.hi)));
        match self {
            _ if x.is_empty() => Interval::EMPTY,
            Log if x.hi == 0.0 => Interval::EMPTY,
            Atanh if x.lo == 1.0 || x.hi == -1.0 => Interval::EMPTY,
            Power(2.0) => x.square(),
            Power(p) if p % 2.0 == 0.0 => power(x.abs(), Interval::point(p)),
            Power(p) if p.fract() != 0.0 => power(x, Interval::point(p)),
            Power(p) | SignedPower(p) => power(x, Interval::point(p)).hull(-power(-x, Interval::point(p))),
            Abs => x.abs(),
            Exp => positive(libm::exp(x.lo)).hull(positive(libm::exp(x.hi))),
            Log => monotone(x, libm::log),
            Sin => wave(x, libm::sin, 0.25),
            Cos => wave(x, libm::cos, 0.0),
            Tan if self.has_pole_within(x) => Interval::ALL,
            Tan => monotone(x, libm::tan),
            Asin => monotone(x, libm::asin),
            Acos => monotone(x, libm::acos),
            Atan => monotone(x, libm::atan),
            Sinh => monotone(x, libm::sinh),
            Cosh => monotone(x.abs(), libm::cosh),
            Tanh => monotone(x, libm::tanh),
            Asinh => monotone(x, libm::asinh),
            Acosh => monotone(x, libm::acosh),
            Atanh => monotone(x, libm::atanh),
        }
    }

    /// If not, the function is continuous on the members of `x` that have a value, and those form an interval.
    pub fn has_pole_within(self, x: Interval) -> bool {
        match self {
            Power(p) => p < 0.0 && x.surrounds_zero(),
            // The double `PI` is less than π, and over less than π the cosine changes its sign at most once.
            Tan if x.is_bounded() && (x - Interval::point(x.lo)).hi <= PI => {
                (libm::cos(x.lo) > 0.0) != (libm::cos(x.hi) > 0.0)
            }
            Tan => true,
            _ => false,
        }
    }

    /// Encloses the difference quotients on `x`, which is within the domain, has no pole within and is no point.
    pub fn slopes(self, x: Interval) -> Interval {
        let one = Interval::ONE;
        let inverse_root = |square: Interval| Power(-0.5).range(square);
        match self {
            Power(2.0) => x + x,
            Power(p) | SignedPower(p) => {
                let size = |x: Interval| power(x, Interval::point(p) - one) * Interval::point(p);
                match self {
                    Power(_) if p % 2.0 == 0.0 => size(x).hull(-size(-x)),
                    _ => size(x.abs()),
                }
            }
            Abs => Interval::new(if x.lo < 0.0 { -1.0 } else { 1.0 }, if x.hi > 0.0 { 1.0 } else { -1.0 }),
            Exp => Exp.range(x),
            Log => one / x,
            Sin => Cos.range(x),
            Cos => -Sin.range(x),
            Tan => one + Tan.range(x).square(),
            Asin => inverse_root(one - x.square()),
            Acos => -inverse_root(one - x.square()),
            Atan => one / (one + x.square()),
            Sinh => Cosh.range(x),
            Cosh => Sinh.range(x),
            Tanh => (one / Cosh.range(x)).square(),
            Asinh => inverse_root(one + x.square()),
            Acosh => inverse_root(x.square() - one),
            Atanh => one / (one - x.square()),
        }
    }

    /// An interval with all signs of the second derivative on `x`, which is within the domain and has no pole within.
    pub fn bend(self, x: Interval) -> Interval {
        let for_positive_base = |p: f64| if 0.0 < p && p < 1.0 { -Interval::ONE } else { Interval::ONE };
        match self {
            Power(1.0) | SignedPower(1.0) => Interval::ZERO,
            Power(p) if p % 2.0 == 0.0 => Interval::ONE,
            Power(p) | SignedPower(p) => for_positive_base(p) * x,
            Abs if !x.surrounds_zero() => Interval::ZERO,
            Abs | Exp | Cosh => Interval::ONE,
            Log | Acosh => -Interval::ONE,
            Sin | Cos => -self.range(x),
            Tan => self.range(x),
            Asin | Sinh | Atanh => x,
            Acos | Atan | Tanh | Asinh => -x,
        }
    }
}

/// Beyond this exponent, `libm::pow` of a base near 1 is off by hundreds of units in the last place.
const MAX_LIBRARY_EXPONENT: f64 = 2_147_483_647.0;

/// Encloses `x^y` for the members x ≥ 0, with `0^0 = 1`. It is monotone in x and in y, so the corners decide.
pub fn power(x: Interval, y: Interval) -> Interval {
    let x = x.meet(Interval::NON_NEGATIVE);
    if x.is_empty() || y.is_empty() || (x.hi == 0.0 && y.hi < 0.0) {
        return Interval::EMPTY;
    }
    corners(x, y, |x, y| match x {
        0.0 if y > 0.0 => Interval::ZERO,
        _ if x > 0.0 && x.is_finite() && y.is_finite() && y.abs() > MAX_LIBRARY_EXPONENT => {
            Function::Exp.range(Interval::point(y) * Function::Log.range(Interval::point(x)))
        }
        _ => positive(libm::pow(x.abs(), y)),
    })
}

/// Encloses the angles in (−π, π] of the points (x, y). Away from the origin and the jump, the corners decide.
pub fn angle(y: Interval, x: Interval) -> Interval {
    if !(x.lo > 0.0 || y.lo > 0.0 || y.hi < 0.0 || (y.lo == 0.0 && x.hi < 0.0)) {
        return Interval::new(-PI.next_up(), PI.next_up());
    }
    corners(y, x, |y, x| match y {
        0.0 if x > 0.0 => Interval::ZERO,
        0.0.. => positive(libm::atan2(y.abs(), x)),
        _ => -positive(libm::atan2(-y, x)),
    })
}

fn corners(a: Interval, b: Interval, f: impl Fn(f64, f64) -> Interval) -> Interval {
    let along = |a: f64| if b.lo == b.hi { f(a, b.lo) } else { f(a, b.lo).hull(f(a, b.hi)) };
    along(a.lo).hull(along(a.hi))
}

/// The range of a sine wave that has a crest after the share `crest` of a period.
fn wave(x: Interval, f: fn(f64) -> f64, crest: f64) -> Interval {
    if !x.is_bounded() {
        return Interval::SIGNED_UNIT;
    }
    let periods = x / Interval::new(TAU, TAU.next_up());
    let may_pass = |share: f64| x.lo < x.hi && !(periods - Interval::point(share)).integers().is_empty();
    let ends = around(f(x.lo)).hull(around(f(x.hi)));
    Interval::new(if may_pass(crest + 0.5) { -1.0 } else { ends.lo }, if may_pass(crest) { 1.0 } else { ends.hi })
}

/// Encloses the number for which `libm` gave `value`, from a function that gives 0 only at its zeros.
fn around(value: f64) -> Interval {
    match value {
        0.0 => Interval::ZERO,
        ..0.0 => -positive(-value),
        _ => positive(value),
    }
}

/// Encloses the number, known not to be negative, for which `libm` gave `value`. It may have underflowed or overflowed.
fn positive(value: f64) -> Interval {
    if value.is_nan() {
        return Interval::ALL;
    }
    let lo = value.min(f64::MAX) * (1.0 - LIBRARY_ERROR) - f64::MIN_POSITIVE;
    Interval::new(lo.next_down().max(0.0), (value * (1.0 + LIBRARY_ERROR) + f64::MIN_POSITIVE).next_up())
}
