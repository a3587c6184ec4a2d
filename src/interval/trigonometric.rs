//! Trigonometric functions of intervals, and their inverses.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::Interval;
use super::elementary::around;
use super::round::add_up;

impl Interval {
    pub const HALF_PI: Self = Self::new(FRAC_PI_2, FRAC_PI_2.next_up());
    pub const PI: Self = Self::new(PI, PI.next_up());
    pub const TWO_PI: Self = Self::new(TAU, TAU.next_up());

    pub fn sin(self) -> Self {
        let range = self.wave(pxfm::f_sin, 0.25);
        // Keeps the sign next to the zero at 0.
        let lo = if self.lo >= 0.0 && self.hi <= PI { 0.0 } else { -1.0 };
        let hi = if self.hi <= 0.0 && self.lo >= -PI { 0.0 } else { 1.0 };
        range.intersect(Self::new(lo, hi))
    }

    pub fn cos(self) -> Self {
        if self == Self::ZERO { Self::ONE } else { self.wave(pxfm::f_cos, 0.0).intersect(Self::SIGNED_UNIT) }
    }

    /// The range of a sine wave that has a crest after the share `crest` of a period.
    fn wave(self, function: impl Fn(f64) -> f64, crest: f64) -> Self {
        if self.is_empty() {
            return Self::EMPTY;
        }
        if self.is_point() {
            return around(function(self.lo));
        }
        let turns = self / Self::TWO_PI;
        let passes = |phase: f64| !(turns - phase.into()).integers().is_empty();
        let (has_crest, has_trough) = (passes(crest), passes(crest + 0.5));
        if has_crest && has_trough {
            return Self::SIGNED_UNIT;
        }
        let ends = around(function(self.lo)).hull(around(function(self.hi)));
        Self::new(if has_trough { -1.0 } else { ends.lo }, if has_crest { 1.0 } else { ends.hi })
    }

    /// Whether an odd multiple of π/2 may be a member. Over less than π, the cosine tells by its sign.
    pub fn has_tangent_pole(self) -> bool {
        add_up(self.hi, -self.lo) > PI || (pxfm::f_cos(self.lo) > 0.0) != (pxfm::f_cos(self.hi) > 0.0)
    }

    pub fn tan(self) -> Self {
        if self.is_empty() {
            Self::EMPTY
        } else if self.has_tangent_pole() {
            Self::ALL
        } else if self.magnitude() <= FRAC_PI_2 {
            self.increasing(pxfm::f_tan, (0.0, 0.0))
        } else {
            Self::new(around(pxfm::f_tan(self.lo)).lo, around(pxfm::f_tan(self.hi)).hi)
        }
    }

    pub fn asin(self) -> Self {
        self.intersect(Self::SIGNED_UNIT).increasing(pxfm::f_asin, (0.0, 0.0))
    }

    pub fn acos(self) -> Self {
        (-self).intersect(Self::SIGNED_UNIT).increasing(|x| pxfm::f_acos(-x), (-1.0, 0.0))
    }

    pub fn atan(self) -> Self {
        self.increasing(pxfm::f_atan, (0.0, 0.0))
    }

    /// The angles in (−π, π] of the points `(x, self)`. That of the origin is 0.
    pub fn atan2(self, x: Self) -> Self {
        let below = if self.lo < 0.0 { -(-self).upper_angles(x) } else { Self::EMPTY };
        self.upper_angles(x).hull(below)
    }

    /// The angles of the points `(x, self)` on or above the horizontal axis.
    fn upper_angles(self, x: Self) -> Self {
        let y = self.intersect(Self::NON_NEGATIVE);
        if y.is_empty() || x.is_empty() {
            return Self::EMPTY;
        }
        let angle = |y: f64, x: f64| if y == 0.0 && x >= 0.0 { Self::ZERO } else { around(pxfm::f_atan2(y.abs(), x)) };
        let least = angle(if x.hi >= 0.0 { y.lo } else { y.hi }, x.hi);
        let most = angle(if x.lo < 0.0 { y.lo } else { y.hi }, x.lo);
        Self::new(least.lo.max(0.0), most.hi.min(Self::PI.hi))
    }
}
