//! The numbers that formulas are evaluated in: floats for speed, intervals for proof.

use std::fmt::Debug;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::power::power;
use super::{Binary, Unary, select};
use crate::interval::{Interval, log_mean_moment};

pub(crate) trait Scalar:
    Copy
    + Debug
    + PartialEq
    + From<f64>
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Mul<f64, Output = Self>
    + Div<Output = Self>
{
    /// What stands for a derivative that need not exist.
    const UNKNOWN: Self;

    /// None for a float, which proves nothing.
    fn enclosure(self) -> Option<Interval>;
    /// Takes in what lies within `margin`, if the type can.
    fn widen(self, margin: f64) -> Self;
    fn select(self, then: Self, otherwise: Self) -> Self;
    /// Whether this condition can be 1, and whether it can be 0.
    fn outcomes(self) -> [bool; 2];
    fn unary(self, op: Unary) -> Self;
    fn binary(self, op: Binary, other: Self) -> Self;
    fn square(self) -> Self;
    fn sqrt(self) -> Self;
    fn recip(self) -> Self;
    fn pow(self, exponent: Self) -> Self;
    /// The generalised derivative of the absolute value.
    fn sign(self) -> Self;
    /// `∫ s^k·x^s ds` over [0, 1].
    fn log_mean_moment(self, k: u32) -> Self;
}

impl Scalar for f64 {
    const UNKNOWN: Self = f64::NAN;

    #[inline]
    fn enclosure(self) -> Option<Interval> {
        None
    }

    #[inline]
    fn widen(self, _: f64) -> Self {
        self
    }

    fn select(self, then: Self, otherwise: Self) -> Self {
        select::value(self, then, otherwise)
    }

    fn outcomes(self) -> [bool; 2] {
        [select::is_true(self), !select::is_true(self)]
    }

    #[inline]
    fn unary(self, op: Unary) -> Self {
        op.value(self)
    }

    #[inline]
    fn binary(self, op: Binary, other: Self) -> Self {
        op.value(self, other)
    }

    #[inline]
    fn square(self) -> Self {
        self * self
    }

    #[inline]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }

    #[inline]
    fn recip(self) -> Self {
        1.0 / self
    }

    /// Infinite, not NaN, at a pole: a vertical tangent keeps its sign.
    #[inline]
    fn pow(self, exponent: Self) -> Self {
        power(self, exponent)
    }

    #[inline]
    fn sign(self) -> Self {
        if self == 0.0 { 0.0 } else { self.signum() }
    }

    fn log_mean_moment(self, k: u32) -> Self {
        log_mean_moment(k, self)
    }
}

impl Scalar for Interval {
    const UNKNOWN: Self = Self::ALL;

    #[inline]
    fn enclosure(self) -> Option<Interval> {
        Some(self)
    }

    #[inline]
    fn widen(self, margin: f64) -> Self {
        if margin == 0.0 || self.is_empty() { self } else { Interval::widen(self, margin) }
    }

    fn select(self, then: Self, otherwise: Self) -> Self {
        select::range([self, then, otherwise])
    }

    fn outcomes(self) -> [bool; 2] {
        select::outcomes(self)
    }

    #[inline]
    fn unary(self, op: Unary) -> Self {
        op.range(self)
    }

    #[inline]
    fn binary(self, op: Binary, other: Self) -> Self {
        op.range(self, other)
    }

    #[inline]
    fn square(self) -> Self {
        Interval::square(self)
    }

    fn sqrt(self) -> Self {
        Interval::sqrt(self)
    }

    fn recip(self) -> Self {
        Interval::recip(self)
    }

    fn pow(self, exponent: Self) -> Self {
        Interval::pow(self, exponent)
    }

    fn sign(self) -> Self {
        Self::new(if self.lo > 0.0 { 1.0 } else { -1.0 }, if self.hi < 0.0 { -1.0 } else { 1.0 })
    }

    fn log_mean_moment(self, k: u32) -> Self {
        Interval::log_mean_moment(self, k)
    }
}
