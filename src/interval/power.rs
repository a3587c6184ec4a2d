//! Powers and roots of intervals.

use super::Interval;
use super::round::{mul_down, mul_up, sqrt_down_up};

/// Up to this exponent, repeated multiplication is faster and tighter than `exp(p log x)`.
const MAX_MULTIPLIED_EXPONENT: f64 = 64.0;

/// `base^exponent` for `exponent ≥ 1`, by squaring.
#[inline]
fn repeated(base: f64, exponent: u32, multiply: impl Fn(f64, f64) -> f64) -> f64 {
    (0..exponent.ilog2()).rev().fold(base, |power, bit| {
        let square = multiply(power, power);
        if exponent >> bit & 1 == 1 { multiply(square, base) } else { square }
    })
}

impl Interval {
    #[inline]
    pub fn square(self) -> Self {
        let size = self.abs();
        if size.is_empty() { size } else { Self::new(mul_down(size.lo, size.lo), mul_up(size.hi, size.hi)) }
    }

    #[inline]
    pub fn sqrt(self) -> Self {
        let x = self.intersect(Self::NON_NEGATIVE);
        if x.is_empty() { Self::EMPTY } else { Self::new(sqrt_down_up(x.lo).0, sqrt_down_up(x.hi).1) }
    }

    #[inline]
    pub fn recip(self) -> Self {
        Self::ONE / self
    }

    /// `x^p`. A fractional p needs x ≥ 0 and a negative p needs x ≠ 0; `0^0` is 1.
    #[inline]
    pub fn powf(self, p: f64) -> Self {
        if p == 2.0 {
            self.square()
        } else if p == 1.0 {
            self
        } else if self.lo >= 0.0 || !is_integer(p) {
            self.power_of_non_negative(p)
        } else if is_integer(0.5 * p) {
            self.abs().power_of_non_negative(p)
        } else {
            self.signed_power(p)
        }
    }

    /// `sign(x) · |x|^p` for p ≠ 0.
    pub fn signed_power(self, p: f64) -> Self {
        self.power_of_non_negative(p).hull(-(-self).power_of_non_negative(p))
    }

    /// `x^y` over all pairs where it is defined: a negative base needs an integer exponent.
    pub fn pow(self, exponent: Self) -> Self {
        if exponent.is_point() {
            return self.powf(exponent.lo);
        }
        let whole = exponent.integers();
        let negative = self.intersect(Self::NON_POSITIVE);
        let of_negative = if whole.is_empty() || negative.is_empty() {
            Self::EMPTY
        } else if whole.is_point() {
            negative.powf(whole.lo)
        } else if self.lo < 0.0 {
            let size =
                (-negative).through_logarithm(whole).hull(if whole.contains(0.0) { Self::ONE } else { Self::EMPTY });
            size.hull(-size)
        } else if whole.contains(0.0) {
            Self::ONE
        } else {
            Self::EMPTY
        };
        self.through_logarithm(exponent).hull(of_negative)
    }

    /// The `x ≥ 0` whose power `x^p` is a member, for p ≠ 0.
    pub fn root(self, p: f64) -> Self {
        let exponent = Self::point(p).recip();
        if exponent.is_point() { self.power_of_non_negative(exponent.lo) } else { self.through_logarithm(exponent) }
    }

    fn power_of_non_negative(self, p: f64) -> Self {
        let x = self.intersect(Self::NON_NEGATIVE);
        if x.is_empty() {
            Self::EMPTY
        } else if p == 0.0 {
            Self::ONE
        } else if p == 0.5 {
            x.sqrt()
        } else if p.abs() > MAX_MULTIPLIED_EXPONENT || !is_integer(2.0 * p) {
            x.through_logarithm(p.into())
        } else if p < 0.0 {
            x.power_of_non_negative(-p).recip()
        } else {
            let whole = Self::new(repeated(x.lo, p as u32, mul_down), repeated(x.hi, p as u32, mul_up));
            if is_integer(p) { whole } else { whole * x.sqrt() }
        }
    }

    /// `exp(y log x)` for x > 0, and 0 for x = 0 with y > 0.
    fn through_logarithm(self, exponent: Self) -> Self {
        let of_zero = if self.contains(0.0) && exponent.hi > 0.0 { Self::ZERO } else { Self::EMPTY };
        (self.ln() * exponent).exp().hull(of_zero)
    }
}

/// Avoids `fract`, which is a library call on the baseline x86-64 target.
#[inline]
pub(crate) fn is_integer(value: f64) -> bool {
    const ALL_WHOLE_FROM: f64 = (1u64 << 52) as f64;
    value.abs() >= ALL_WHOLE_FROM || value as i64 as f64 == value
}
