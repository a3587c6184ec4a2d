//! The arguments at which a function of one column takes given values.

use super::shape::is_odd;
use super::{Unary, stair};
use crate::interval::{Interval, is_integer, log_mean_moment};

/// Beyond this size the period that holds an argument is not computed.
const MAX_PERIODIC_ARGUMENT: f64 = 1e12;
/// In floating point, tanh and the logistic function reach 1 at finite arguments. Those are kept.
const NEARLY_ONE: f64 = 1.0 - f64::EPSILON;

impl Unary {
    /// Encloses the members of `within` whose value lies in `result`.
    pub fn inverse(self, result: Interval, within: Interval) -> Interval {
        if result.is_empty() || within.is_empty() {
            return Interval::EMPTY;
        }
        let either = |above: Interval, below: Interval| above.intersect(within).hull((-below).intersect(within));
        let even = |size: Interval| either(size, size);
        let preimage = match self {
            Self::Power(2.0) => even(result.sqrt()),
            Self::Power(-1.0) => Interval::ONE.quotient_within(result, within),
            Self::Power(p) if within.lo >= 0.0 || !is_integer(p) => result.root(p),
            Self::Power(p) if !is_odd(p) => even(result.root(p)),
            Self::Power(p) | Self::SignedPower(p) => either(result.root(p), (-result).root(p)),
            Self::Exp => result.ln(),
            Self::Log => result.exp(),
            Self::XLogX => x_log_x_inverse(result, within),
            Self::LogMean if result.hi <= 0.0 => Interval::EMPTY,
            Self::LogMean => Interval::new(log_mean_root(result.lo).lo, log_mean_root(result.hi).hi),
            Self::Abs => even(result.intersect(Interval::NON_NEGATIVE)),
            Self::Sin | Self::Cos if result.encloses(Interval::SIGNED_UNIT) => within,
            Self::Sin => {
                let rising = result.asin();
                periodic(&[rising, Interval::PI - rising], Interval::TWO_PI, within)
            }
            Self::Cos => {
                let falling = result.acos();
                periodic(&[-falling, falling], Interval::TWO_PI, within)
            }
            Self::Tan => periodic(&[result.atan()], Interval::PI, within),
            Self::Asin => result.intersect(Interval::HALF_PI.hull(-Interval::HALF_PI)).sin(),
            Self::Acos => result.intersect(Interval::PI.hull(Interval::ZERO)).cos(),
            Self::Atan => atan_inverse(result),
            Self::Sinh => result.asinh(),
            Self::Cosh => even(result.acosh()),
            Self::Tanh => Interval::new(result.lo.min(NEARLY_ONE), result.hi.max(-NEARLY_ONE)).atanh(),
            Self::Asinh => result.sinh(),
            Self::Acosh => result.intersect(Interval::NON_NEGATIVE).cosh(),
            Self::Atanh => result.tanh(),
            Self::Logistic => Interval::new(result.lo.min(NEARLY_ONE), result.hi).logit(),
            Self::Floor { margin } => stair::floor_inverse(margin, result, within),
            Self::Step { margin } => stair::step_inverse(margin, result, within),
        };
        preimage.intersect(within)
    }
}

fn atan_inverse(result: Interval) -> Interval {
    let limit = Interval::HALF_PI.lo;
    if result.lo > limit || result.hi < -limit {
        return Interval::EMPTY;
    }
    let inner = result.intersect(Interval::new(-limit, limit)).tan();
    Interval::new(
        if result.lo < -limit { f64::NEG_INFINITY } else { inner.lo },
        if result.hi > limit { f64::INFINITY } else { inner.hi },
    )
}

/// The hull of the members of `within` that differ from a member of `pieces` by whole periods.
/// The pieces lie within one period of zero.
fn periodic(pieces: &[Interval], period: Interval, within: Interval) -> Interval {
    if pieces[0].is_empty() {
        return Interval::EMPTY;
    }
    let near = |end: f64| {
        if end.abs() > MAX_PERIODIC_ARGUMENT {
            return within;
        }
        let nearest = (end / period.lo).round();
        let shifts = (-2..=2).map(|k| period * (nearest + f64::from(k)));
        let copies = shifts.flat_map(|shift| pieces.iter().map(move |&piece| piece + shift));
        copies.fold(Interval::EMPTY, |hull, copy| hull.hull(copy.intersect(within)))
    };
    let first = near(within.lo);
    if within.width() < 0.25 * period.lo { first } else { Interval::new(first.lo, near(within.hi).hi) }
}

/// Encloses the point where the log mean has the value `level`.
fn log_mean_root(level: f64) -> Interval {
    /// Far below 1, each of Newton's steps only doubles the logarithm.
    const MAX_STEPS: usize = 30;
    if !(level > 0.0 && level.is_finite()) {
        return Interval::NON_NEGATIVE;
    }
    // The log mean of x and 1 lies between their geometric and their arithmetic mean.
    let mean = Interval::point(level);
    let rough = Interval::new((mean * 2.0 - Interval::ONE).lo.max(0.0), mean.square().hi);
    // It is convex in log x, so the steps in that fall towards the root.
    let mut x = rough.hi;
    for _ in 0..MAX_STEPS {
        let step = (log_mean_moment(0, x) - level) / log_mean_moment(1, x);
        x *= (-step).exp();
        if step.abs() <= 1e-9 {
            break;
        }
    }
    let at = |x: f64| Interval::point(x).log_mean_moment(0);
    let mut roots =
        [1e-13, 1e-9].into_iter().filter(|_| x.is_normal()).map(|share| Interval::point(x).widen(share * x));
    roots.find(|root| at(root.lo).hi < level && at(root.hi).lo > level).unwrap_or(rough)
}

fn x_log_x_inverse(result: Interval, within: Interval) -> Interval {
    let branches =
        [(Interval::new(0.0, Interval::INVERSE_E.hi), false), (Interval::at_least(Interval::INVERSE_E.lo), true)];
    branches.into_iter().fold(Interval::EMPTY, |hull, (branch, rising)| {
        let mut part = branch.intersect(within);
        let range = part.x_ln_x();
        if range.intersect(result).is_empty() {
            return hull;
        }
        for (level, binds, is_upper) in
            [(result.lo, range.lo < result.lo, false), (result.hi, range.hi > result.hi, true)]
        {
            if let Some(root) = binds.then(|| x_log_x_root(level, rising)).flatten() {
                let kept = if is_upper == rising { Interval::at_most(root.hi) } else { Interval::at_least(root.lo) };
                part = part.intersect(kept);
            }
        }
        hull.hull(part)
    })
}

/// Encloses the point where `x log x` rises, or falls, through `level`.
fn x_log_x_root(level: f64, rising: bool) -> Option<Interval> {
    /// Next to the double root at 1/e, each of Newton's steps only halves the error.
    const MAX_STEPS: usize = 30;
    if !rising && level >= 0.0 {
        return Some(Interval::ZERO);
    }
    // Both starts have a value above `level`, so by convexity the iterates stay on their branch.
    let mut x = if rising { 1.0 + level } else { (level * level).max(f64::MIN_POSITIVE) };
    for _ in 0..MAX_STEPS {
        let previous = x;
        x = (x + level) / (1.0 + x.ln());
        if (x - previous).abs() <= 1e-9 * x {
            break;
        }
    }
    if !x.is_normal() {
        return None;
    }
    [1e-14, 1e-10, 1e-6].into_iter().map(|share| Interval::point(x).widen(share * x.abs())).find(|root| {
        let (below, above) = if rising { (root.lo, root.hi) } else { (root.hi, root.lo) };
        root.lo > 0.0 && Interval::point(below).x_ln_x().hi < level && Interval::point(above).x_ln_x().lo > level
    })
}
