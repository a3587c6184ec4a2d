//! The unit of work.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Sub};

use serde::{Deserialize, Serialize};

/// An amount of computation. It is counted and never timed, so that decisions on it repeat exactly. One unit takes
/// about a nanosecond.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Work(pub(super) u64);

impl Work {
    pub const ZERO: Self = Self(0);
    pub const LEAST: Self = Self(1);
    pub const UNLIMITED: Self = Self(u64::MAX);

    pub const fn micros(count: u64) -> Self {
        Self(1_000 * count)
    }

    pub const fn millis(count: u64) -> Self {
        Self(1_000_000 * count)
    }

    /// For means and shares.
    pub fn as_f64(self) -> f64 {
        self.0 as f64
    }

    /// Rounds down.
    pub fn from_f64(units: f64) -> Self {
        Self(units as u64)
    }

    pub fn saturating_sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Add for Work {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl AddAssign for Work {
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

impl Sub for Work {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Mul<Work> for u64 {
    type Output = Work;

    fn mul(self, work: Work) -> Work {
        Work(self * work.0)
    }
}

impl Div<u64> for Work {
    type Output = Self;

    fn div(self, parts: u64) -> Self {
        Self(self.0 / parts)
    }
}

/// How often one amount fits into another.
impl Div for Work {
    type Output = usize;

    fn div(self, part: Self) -> usize {
        (self.0 / part.0) as usize
    }
}

impl Sum for Work {
    fn sum<I: Iterator<Item = Self>>(amounts: I) -> Self {
        amounts.fold(Self::ZERO, Add::add)
    }
}

impl fmt::Display for Work {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}
