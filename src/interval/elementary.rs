//! Exponentials, logarithms and hyperbolic functions of intervals.
//!
//! `pxfm` aims at correct rounding. Its results are widened by two steps, so the enclosures hold
//! as long as it errs by less than two units in the last place.

use super::Interval;

/// Encloses the real number that `pxfm` rounded to `value`.
#[inline]
pub(super) fn around(value: f64) -> Interval {
    Interval::new(value.next_down().next_down(), value.next_up().next_up())
}

impl Interval {
    /// `[-1, 1]`.
    pub const SIGNED_UNIT: Self = Self::new(-1.0, 1.0);
    /// Encloses 1/e, where `x log x` is least.
    pub const INVERSE_E: Self = Self::new(0.367_879_441_171_442_3, 0.367_879_441_171_442_4);

    /// The image under an increasing function that takes exactly the value `y` at `x`.
    #[inline]
    pub(super) fn increasing(self, function: impl Fn(f64) -> f64, (x, y): (f64, f64)) -> Self {
        if self.is_empty() {
            return Self::EMPTY;
        }
        let low = around(function(self.lo));
        let high = if self.is_point() { low } else { around(function(self.hi)) };
        Self::new(
            if self.lo >= x { low.lo.max(y) } else { low.lo },
            if self.hi <= x { high.hi.min(y) } else { high.hi },
        )
    }

    #[inline]
    pub fn abs(self) -> Self {
        if self.is_empty() { Self::EMPTY } else { Self::new(self.clamp(0.0).abs(), self.magnitude()) }
    }

    pub fn exp(self) -> Self {
        self.increasing(pxfm::f_exp, (0.0, 1.0)).intersect(Self::NON_NEGATIVE)
    }

    pub fn ln(self) -> Self {
        if self.hi <= 0.0 {
            return Self::EMPTY;
        }
        self.intersect(Self::NON_NEGATIVE).increasing(pxfm::f_log, (1.0, 0.0))
    }

    /// `x log x`, continued by 0 at 0.
    pub fn x_ln_x(self) -> Self {
        let x = self.intersect(Self::NON_NEGATIVE);
        if x.is_empty() {
            return Self::EMPTY;
        }
        let at = |end: f64| if end == 0.0 { Self::ZERO } else { Self::point(end).ln() * end };
        let ends = if x.is_point() { at(x.lo) } else { at(x.lo).hull(at(x.hi)) };
        if x.intersect(Self::INVERSE_E).is_empty() { ends } else { ends.hull(-Self::INVERSE_E) }
    }

    pub fn sinh(self) -> Self {
        self.increasing(pxfm::f_sinh, (0.0, 0.0))
    }

    pub fn cosh(self) -> Self {
        self.abs().increasing(pxfm::f_cosh, (0.0, 1.0))
    }

    pub fn tanh(self) -> Self {
        self.increasing(pxfm::f_tanh, (0.0, 0.0)).intersect(Self::SIGNED_UNIT)
    }

    pub fn asinh(self) -> Self {
        self.increasing(pxfm::f_asinh, (0.0, 0.0))
    }

    pub fn acosh(self) -> Self {
        self.intersect(Self::at_least(1.0)).increasing(pxfm::f_acosh, (1.0, 0.0))
    }

    pub fn atanh(self) -> Self {
        if self.lo >= 1.0 || self.hi <= -1.0 {
            return Self::EMPTY;
        }
        self.intersect(Self::SIGNED_UNIT).increasing(pxfm::f_atanh, (0.0, 0.0))
    }

    /// `1 / (1 + exp(−x))`.
    pub fn logistic(self) -> Self {
        (Self::ONE + (-self).exp()).recip()
    }

    /// The inverse of [`Self::logistic`].
    pub fn logit(self) -> Self {
        -(self.intersect(Self::UNIT).recip() - Self::ONE).ln()
    }
}
