//! Intervals of reals with outward rounding.
//!
//! Sums, products and quotients round to the nearest double on the outside, so an exact result stays exact.

use std::ops::{Add, Div, Mul, Neg, Sub};

const INFINITY: f64 = f64::INFINITY;
/// Below this size the error of a product need not be a double, so its sign is not known.
const TINY: f64 = 1e-290;

/// The reals from `lo` to `hi`; none if `lo > hi`. An infinite end is no member, so only an empty interval has
/// `lo = +∞` or `hi = −∞`. No end is NaN, and the sign of a zero means nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub lo: f64,
    pub hi: f64,
}

impl Interval {
    pub const ALL: Self = Self::new(-INFINITY, INFINITY);
    pub const EMPTY: Self = Self::new(INFINITY, -INFINITY);
    pub const ZERO: Self = Self::point(0.0);
    pub const ONE: Self = Self::point(1.0);
    pub const NON_NEGATIVE: Self = Self::at_least(0.0);
    pub const SIGNED_UNIT: Self = Self::new(-1.0, 1.0);

    pub const fn new(lo: f64, hi: f64) -> Self {
        Self { lo, hi }
    }

    pub const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    pub const fn at_least(lo: f64) -> Self {
        Self::new(lo, INFINITY)
    }

    pub const fn at_most(hi: f64) -> Self {
        Self::new(-INFINITY, hi)
    }

    pub fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    pub fn is_bounded(self) -> bool {
        self.lo.is_finite() && self.hi.is_finite()
    }

    pub fn contains(self, value: f64) -> bool {
        self.lo <= value && value <= self.hi
    }

    /// Whether it has members of both signs.
    pub fn surrounds_zero(self) -> bool {
        self.lo < 0.0 && 0.0 < self.hi
    }

    pub fn encloses(self, other: Self) -> bool {
        other.is_empty() || (self.lo <= other.lo && other.hi <= self.hi)
    }

    pub fn meet(self, other: Self) -> Self {
        Self::new(self.lo.max(other.lo), self.hi.min(other.hi))
    }

    pub fn hull(self, other: Self) -> Self {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => other,
            (_, true) => self,
            _ => Self::new(self.lo.min(other.lo), self.hi.max(other.hi)),
        }
    }

    /// The hull of the whole numbers among the members.
    pub fn integers(self) -> Self {
        Self::new(self.lo.ceil(), self.hi.floor())
    }

    pub fn abs(self) -> Self {
        self.meet(Self::NON_NEGATIVE).hull((-self).meet(Self::NON_NEGATIVE))
    }

    pub fn square(self) -> Self {
        self.abs() * self.abs()
    }

    /// The quotients by the positive members of `divisor`.
    fn over_positive(self, divisor: Self) -> Self {
        if self.is_empty() || divisor.is_empty() || divisor.hi <= 0.0 {
            return Self::EMPTY;
        }
        let least = |dividend: f64| match dividend {
            0.0.. => quotient_down(dividend, divisor.hi),
            _ if divisor.lo > 0.0 => quotient_down(dividend, divisor.lo),
            _ => -INFINITY,
        };
        Self::new(least(self.lo), -least(-self.hi))
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self::new(-self.hi, -self.lo)
    }
}

impl Add for Interval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        Self::new(sum_down(self.lo, other.lo), -sum_down(-self.hi, -other.hi))
    }
}

impl Sub for Interval {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        // An end of one factor has its least product with the end of the other that its sign tells.
        let with_end = |end: f64, other: Self| product_down(end, if end >= 0.0 { other.lo } else { other.hi });
        let least = |other: Self| match self.lo == self.hi {
            true => with_end(self.lo, other),
            false => with_end(self.lo, other).min(with_end(self.hi, other)),
        };
        Self::new(least(other), -least(-other))
    }
}

/// Encloses the quotients by all members of the divisor but zero.
impl Div for Interval {
    type Output = Self;

    fn div(self, divisor: Self) -> Self {
        self.over_positive(divisor).hull((-self).over_positive(-divisor))
    }
}

/// `excess` has the sign of the exact result less `rounded`. After an overflow it is NaN or infinite with that sign.
fn round_down(rounded: f64, excess: f64) -> f64 {
    if excess >= 0.0 { rounded } else { rounded.next_down() }
}

/// For a result next to underflow, whose sign is still right.
fn step_down(rounded: f64) -> f64 {
    if rounded.is_sign_positive() { rounded.next_down().max(0.0) } else { rounded.next_down() }
}

/// Needs `a, b < +∞`. With the larger term first, Dekker's formula gives the rounding error exactly.
fn sum_down(a: f64, b: f64) -> f64 {
    let (sum, (large, small)) = (a + b, if a.abs() >= b.abs() { (a, b) } else { (b, a) });
    round_down(sum, small - (sum - large))
}

/// 0 · ∞ is 0, as the infinite end is no member.
fn product_down(a: f64, b: f64) -> f64 {
    match a * b {
        _ if a == 0.0 || b == 0.0 => 0.0,
        product if product.abs() < TINY => step_down(product),
        product => round_down(product, a.mul_add(b, -product)),
    }
}

/// Needs `b > 0`, and `0 ≤ a < ∞` if b is infinite.
fn quotient_down(a: f64, b: f64) -> f64 {
    match a / b {
        _ if a == 0.0 || b == INFINITY => 0.0,
        quotient if quotient.abs() < TINY || a.abs() < TINY => step_down(quotient),
        quotient => round_down(quotient, quotient.mul_add(-b, a)),
    }
}
