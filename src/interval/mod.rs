//! Outward-rounded interval arithmetic, with true infinities.

mod ball;
mod elementary;
mod log_mean;
mod power;
pub(crate) mod round;
#[cfg(test)]
pub(crate) mod tests;
mod trigonometric;

use std::ops::{Add, Div, Mul, Neg, Sub};

use serde::{Deserialize, Serialize};

pub(crate) use ball::{Ball, Radius};
pub(crate) use log_mean::log_mean_moment;
pub(crate) use power::is_integer;
use round::{add_down, add_up, div_down, div_up, mul_down, mul_up};

/// How much rounding error a deduction may ignore.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Rigour {
    /// Rounding errors are carried along, except on a range without end. Near-feasible points are kept.
    Tolerant,
    /// Every step holds in exact arithmetic.
    Rigorous,
}

impl Rigour {
    /// The `error` that a rewrite may carry in its radius. A rigorous form has none.
    pub fn allows(self, error: f64) -> f64 {
        if self == Self::Tolerant { error } else { 0.0 }
    }
}

/// The reals from `lo` to `hi`. It is empty if `lo > hi`. An infinite end point is not a member,
/// so `lo` is never +∞ nor `hi` −∞ unless the interval is empty. Neither is ever NaN.
///
/// A function of an interval encloses its values at the members where it is defined.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Interval {
    pub lo: f64,
    pub hi: f64,
}

impl Interval {
    pub const ALL: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);
    pub const EMPTY: Self = Self::new(f64::INFINITY, f64::NEG_INFINITY);
    pub const ZERO: Self = Self::point(0.0);
    pub const ONE: Self = Self::point(1.0);
    pub const UNIT: Self = Self::new(0.0, 1.0);
    pub const NON_NEGATIVE: Self = Self::at_least(0.0);
    pub const NON_POSITIVE: Self = Self::at_most(0.0);

    pub const fn new(lo: f64, hi: f64) -> Self {
        Self { lo, hi }
    }

    pub const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    pub const fn at_least(lo: f64) -> Self {
        Self::new(lo, f64::INFINITY)
    }

    pub const fn at_most(hi: f64) -> Self {
        Self::new(f64::NEG_INFINITY, hi)
    }

    pub fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    pub fn is_point(self) -> bool {
        self.lo == self.hi
    }

    pub fn is_bounded(self) -> bool {
        self.lo.is_finite() && self.hi.is_finite()
    }

    pub fn contains(self, value: f64) -> bool {
        self.lo <= value && value <= self.hi
    }

    pub fn encloses(self, other: Self) -> bool {
        (self.lo <= other.lo && other.hi <= self.hi) || other.is_empty()
    }

    /// Whether `value` lies strictly between the ends.
    pub fn surrounds(self, value: f64) -> bool {
        self.lo < value && value < self.hi
    }

    /// Rounded to nearest: for decisions, not proofs.
    pub fn width(self) -> f64 {
        self.hi - self.lo
    }

    /// The middle, or the point nearest to zero if an end is infinite.
    pub fn mid(self) -> f64 {
        self.clamp(if self.is_bounded() { 0.5 * self.lo + 0.5 * self.hi } else { 0.0 })
    }

    /// The largest absolute value.
    pub fn magnitude(self) -> f64 {
        self.lo.abs().max(self.hi.abs())
    }

    /// The least absolute value.
    pub fn mignitude(self) -> f64 {
        self.clamp(0.0).abs()
    }

    /// The member nearest to `value`.
    pub fn clamp(self, value: f64) -> f64 {
        value.max(self.lo).min(self.hi)
    }

    /// How far `value` lies outside: 0 for a member, and infinite for NaN.
    pub fn distance(self, value: f64) -> f64 {
        if value.is_nan() { f64::INFINITY } else { (self.lo - value).max(value - self.hi).max(0.0) }
    }

    pub fn intersect(self, other: Self) -> Self {
        Self::new(self.lo.max(other.lo), self.hi.min(other.hi))
    }

    pub fn hull(self, other: Self) -> Self {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => other,
            (_, true) => self,
            _ => Self::new(self.lo.min(other.lo), self.hi.max(other.hi)),
        }
    }

    /// The hull of the integers among the members.
    pub fn integers(self) -> Self {
        Self::new(self.lo.ceil(), self.hi.floor())
    }

    /// Moves both ends outward by `margin`.
    pub fn widen(self, margin: f64) -> Self {
        Self::new(add_down(self.lo, -margin), add_up(self.hi, margin))
    }

    /// A double a to stand for this slope, and the range of `(slope − a)·x`. That is bounded below if x has a bound,
    /// and its least value is nearest to zero where that bound is.
    #[inline]
    pub fn as_slope_on(self, x: Self) -> (f64, Self) {
        let rounded = if x.lo.abs() <= x.hi.abs() { self.lo } else { self.hi };
        (rounded, if rounded.is_finite() { (self - rounded.into()) * x } else { Self::ALL })
    }

    /// The hull of `{x ∈ within : x · y ∈ self for some y ∈ factor}`.
    pub fn divide_within(self, factor: Self, within: Self) -> Self {
        if self.contains(0.0) && factor.contains(0.0) {
            return within;
        }
        self.quotient_within(factor, within)
    }

    /// The hull of `{x / y ∈ within : x ∈ self, y ∈ divisor, y ≠ 0}`.
    pub fn quotient_within(self, divisor: Self, within: Self) -> Self {
        let positive = self.over_positive(divisor).intersect(within);
        if divisor.lo >= 0.0 {
            return positive;
        }
        positive.hull((-self).over_positive(-divisor).intersect(within))
    }

    /// The quotient by the positive members of `divisor`.
    fn over_positive(self, divisor: Self) -> Self {
        if divisor.hi <= 0.0 || divisor.is_empty() || self.is_empty() {
            return Self::EMPTY;
        }
        let reaches_zero = divisor.lo <= 0.0;
        let lo = match self.lo {
            lo if lo >= 0.0 => div_down(lo, divisor.hi),
            _ if reaches_zero => f64::NEG_INFINITY,
            lo => div_down(lo, divisor.lo),
        };
        let hi = match self.hi {
            hi if hi <= 0.0 => div_up(hi, divisor.hi),
            _ if reaches_zero => f64::INFINITY,
            hi => div_up(hi, divisor.lo),
        };
        Self::new(lo, hi)
    }
}

impl From<f64> for Interval {
    fn from(value: f64) -> Self {
        Self::point(value)
    }
}

impl Neg for Interval {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self::new(0.0 - self.hi, 0.0 - self.lo)
    }
}

impl Add for Interval {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        Self::new(add_down(self.lo, other.lo), add_up(self.hi, other.hi))
    }
}

impl Sub for Interval {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul<f64> for Interval {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        if self.is_empty() {
            Self::EMPTY
        } else if factor >= 0.0 {
            Self::new(mul_down(self.lo, factor), mul_up(self.hi, factor))
        } else {
            Self::new(mul_down(self.hi, factor), mul_up(self.lo, factor))
        }
    }
}

impl Mul for Interval {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let (a, b) = (self, other);
        if a.is_empty() || b.is_empty() {
            return Self::EMPTY;
        }
        let (a, b) = if b.surrounds(0.0) { (b, a) } else { (a, b) };
        if b.surrounds(0.0) {
            let lo = mul_down(a.lo, b.hi).min(mul_down(a.hi, b.lo));
            return Self::new(lo, mul_up(a.lo, b.lo).max(mul_up(a.hi, b.hi)));
        }
        let (a, b) = if b.lo >= 0.0 { (a, b) } else { (-a, -b) };
        let lo = mul_down(a.lo, if a.lo >= 0.0 { b.lo } else { b.hi });
        Self::new(lo, mul_up(a.hi, if a.hi >= 0.0 { b.hi } else { b.lo }))
    }
}

/// The hull of the quotients by every nonzero member of the divisor.
impl Div for Interval {
    type Output = Self;

    fn div(self, divisor: Self) -> Self {
        self.quotient_within(divisor, Self::ALL)
    }
}
