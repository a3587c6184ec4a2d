//! Affine estimators of a term, and the proof of their constants.

use super::Side;
use crate::expr::{Bounds, Point};
use crate::index::{Col, Id};
use crate::interval::Interval;

/// Steeper planes are avoided where there is a choice: with the coefficient 1 of the term's own
/// column, a row then spans less than the 1e7 that an LP takes well.
pub(super) const MAX_SLOPE: f64 = 8e6;

/// An argument of a term: its column, its bounds, and the value within them at which to estimate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Argument {
    pub col: Col,
    pub bounds: Interval,
    pub at: f64,
}

impl Argument {
    #[inline]
    pub fn new(col: Col, bounds: &Bounds, point: &Point) -> Self {
        Self { col, bounds: bounds[col], at: point[col] }.within(Interval::ALL)
    }

    /// Cuts the bounds to `domain`, and moves the value to a finite member.
    #[inline]
    pub(super) fn within(self, domain: Interval) -> Self {
        let bounds = self.bounds.intersect(domain);
        let at = bounds.clamp(self.at);
        Self { col: self.col, bounds, at: if at.is_finite() { at } else { bounds.mid() } }
    }
}

/// `constant + Σ slope · column`, with finite numbers and no zero slope. A column that a term takes
/// twice may occur twice.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Plane {
    entries: [(Col, f64); 3],
    len: usize,
    pub constant: f64,
}

impl Plane {
    /// None unless all numbers are finite.
    #[inline]
    pub(super) fn new<const N: usize>(entries: [(Col, f64); N], constant: f64) -> Option<Self> {
        let mut plane = Self { entries: [(Col::new(0), 0.0); 3], len: 0, constant };
        for entry in entries {
            if entry.1 != 0.0 {
                plane.entries[plane.len] = entry;
                plane.len += 1;
            }
        }
        (constant.is_finite() && entries.iter().all(|entry| entry.1.is_finite())).then_some(plane)
    }

    /// A plane that stays below `constant + Σ slope · argument` on the arguments' bounds, for all
    /// members of the intervals.
    pub(super) fn below<const N: usize>(entries: [(Argument, Interval); N], mut constant: Interval) -> Option<Self> {
        let entries = entries.map(|(argument, slope)| {
            if slope.is_point() {
                return (argument.col, slope.lo);
            }
            let (rounded, rest) = slope.as_slope_on(argument.bounds);
            constant = constant + rest;
            (argument.col, rounded)
        });
        Self::new(entries, constant.lo)
    }

    /// Turns an underestimator of `side.sign()` times a function into that side's estimator of it.
    #[inline]
    pub(super) fn facing(mut self, side: Side) -> Self {
        if side == Side::Over {
            self.entries = self.entries.map(|(col, slope)| (col, -slope));
            self.constant = 0.0 - self.constant;
        }
        self
    }

    #[inline]
    pub fn entries(&self) -> &[(Col, f64)] {
        &self.entries[..self.len]
    }

    #[inline]
    pub fn value(&self, point: &Point) -> f64 {
        self.entries().iter().fold(self.constant, |sum, &(col, slope)| sum + slope * point[col])
    }
}

/// `constant + slope · x`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Line {
    pub slope: f64,
    pub constant: f64,
}

impl Line {
    pub fn level(constant: f64) -> Self {
        Self { slope: 0.0, constant }
    }

    /// The highest line of this slope that passes below every `(x, y)`. None if a `y` is empty.
    #[inline]
    pub fn below<const N: usize>(slope: f64, points: [(Interval, Interval); N]) -> Option<Self> {
        let mut constant = f64::INFINITY;
        for (x, y) in points {
            if y.is_empty() {
                return None;
            }
            constant = constant.min((y - x * slope).lo);
        }
        (slope.is_finite() && constant.is_finite()).then_some(Self { slope, constant })
    }

    pub fn lower(self, constant: f64) -> Self {
        Self { slope: self.slope, constant: self.constant.min(constant) }
    }
}
