//! Arguments that miss a special value through rounding alone.
//!
//! Reformulation rounds coefficients, so an argument that is exactly on the edge of a domain or on a break in the model
//! as written can end up just beside it. Enclosures then include the special value too, which keeps them valid.

use super::{Binary, Unary};
use crate::interval::Interval;

const NOISE: f64 = 1e-12;
/// At a jump the noise grows with the argument up to this size, and so stays well inside the margin below the jump.
const MAX_NOISY: f64 = 1e4;

type Snap = fn(f64) -> f64;

fn snapped(value: f64, special: f64) -> f64 {
    if (value - special).abs() <= NOISE { special } else { value }
}

/// The whole number that `value` misses by noise alone, or else `value`.
pub(crate) fn whole_if_near(value: f64) -> f64 {
    snapped(value, value.round())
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

    /// The argument together with the jump or the edge of the domain that it misses by noise.
    #[inline]
    pub(super) fn with_noise(self, x: Interval) -> Interval {
        let domain = self.domain();
        if x.is_empty() {
            x
        } else if x.hi < domain.lo || x.lo > domain.hi {
            Interval::new(x.lo.min(snapped(x.lo, domain.hi)), x.hi.max(snapped(x.hi, domain.lo)))
        } else if self.jumps() {
            Interval::new(x.lo, self.jump_if_near(x.hi))
        } else {
            x
        }
    }
}

impl Binary {
    /// How each argument moves to a special value nearby, if the first is at least `least`. A negative base needs to
    /// be zero or to have a whole exponent, and the angle jumps where a coordinate is zero.
    #[inline]
    fn snaps(self, least: f64) -> Option<[Snap; 2]> {
        match self {
            Self::Power if least < 0.0 => Some([|base| snapped(base, base.max(0.0)), whole_if_near]),
            Self::Atan2 => Some([|coordinate| snapped(coordinate, 0.0); 2]),
            _ => None,
        }
    }

    #[inline]
    pub fn value_despite_noise(self, a: f64, b: f64) -> f64 {
        let [a, b] = self.snaps(a).map_or([a, b], |[first, second]| [first(a), second(b)]);
        self.value(a, b)
    }

    /// The arguments together with the special values that they miss by noise.
    #[inline]
    pub(super) fn with_noise(self, a: Interval, b: Interval) -> [Interval; 2] {
        let reach = |x: Interval, snap: Snap| {
            if x.is_empty() { x } else { x.hull(Interval::new(snap(x.lo), snap(x.hi))) }
        };
        self.snaps(a.lo).map_or([a, b], |[first, second]| [reach(a, first), reach(b, second)])
    }
}
