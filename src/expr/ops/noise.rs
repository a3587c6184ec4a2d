//! Arguments that miss a special value through rounding alone.
//!
//! Reformulation rounds coefficients, so an argument that is exactly on the edge of a domain or on a break in the model
//! as written can end up just beside it. Enclosures then include the special value too, which keeps them valid.

use super::{Binary, Unary};
use crate::interval::Interval;

const NOISE: f64 = 1e-12;
/// At a jump the noise grows with the argument up to this size, and so stays well inside the margin below the jump.
const MAX_NOISY: f64 = 1e4;

fn snapped(value: f64, special: f64) -> f64 {
    if (value - special).abs() <= NOISE { special } else { value }
}

/// The whole number that `exponent` misses by noise alone, or else `exponent`.
pub(crate) fn whole_if_near(exponent: f64) -> f64 {
    snapped(exponent, exponent.round())
}

/// Brings `x`, which may reach outside `within` by noise, back inside.
pub(super) fn back_within(x: Interval, within: Interval) -> Interval {
    if x.is_empty() { x } else { Interval::new(within.clamp(x.lo), within.clamp(x.hi)) }
}

impl Unary {
    /// The jump that `x` falls short of by noise alone, or else `x`.
    #[inline]
    fn jump_if_near(self, x: f64) -> f64 {
        let jump = match self {
            Self::Floor { .. } => x.ceil(),
            Self::Step { .. } => x.max(0.0),
            _ => x,
        };
        if jump - x <= NOISE * x.abs().clamp(1.0, MAX_NOISY) { jump } else { x }
    }

    pub fn value_despite_noise(self, x: f64) -> f64 {
        self.value(self.jump_if_near(snapped(x, self.domain().clamp(x))))
    }

    /// The argument together with the jump that it misses by noise.
    #[inline]
    pub(super) fn with_noise(self, x: Interval) -> Interval {
        if self.jumps() && !x.is_empty() { Interval::new(x.lo, self.jump_if_near(x.hi)) } else { x }
    }
}

impl Binary {
    /// A negative base needs a whole exponent, and the angle jumps where a coordinate is zero.
    #[inline]
    fn without_noise(self, a: f64, b: f64) -> [f64; 2] {
        match self {
            Self::Power if a < 0.0 => [a, whole_if_near(b)],
            Self::Atan2 => [snapped(a, 0.0), snapped(b, 0.0)],
            _ => [a, b],
        }
    }

    #[inline]
    pub fn value_despite_noise(self, a: f64, b: f64) -> f64 {
        let [a, b] = self.without_noise(a, b);
        self.value(a, b)
    }

    /// The arguments together with the special values that they miss by noise.
    #[inline]
    pub(super) fn with_noise(self, a: Interval, b: Interval) -> [Interval; 2] {
        let reach = |x: Interval, snap: fn(f64) -> f64| {
            if x.is_empty() { x } else { x.hull(Interval::new(snap(x.lo), snap(x.hi))) }
        };
        match self {
            Self::Power if a.lo < 0.0 => [a, reach(b, whole_if_near)],
            Self::Atan2 => [a, b].map(|x| reach(x, |end| snapped(end, 0.0))),
            _ => [a, b],
        }
    }
}
