//! Affine functions of columns.

use serde::{Deserialize, Serialize};

use super::{Bounds, Point};
use crate::index::Col;
use crate::interval::{Ball, Interval, Radius};
use crate::tolerance::{EVALUATION_ERROR, reach};

/// `constant + Σ coefficient · column`, with the columns in increasing order and no zero coefficient.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Affine {
    pub entries: Vec<(Col, f64)>,
    pub constant: f64,
    /// How far the function that it stands for may be from it. The relative part is far below 1, so that each
    /// coefficient has its true sign.
    pub radius: Radius,
}

impl Affine {
    /// An exact function.
    pub fn new(entries: Vec<(Col, f64)>, constant: f64) -> Self {
        Self { entries, constant, radius: Radius::ZERO }
    }

    pub fn constant(constant: impl Into<Ball>) -> Self {
        Self::default().with_offset(constant.into())
    }

    pub fn scaled(col: Col, coefficient: impl Into<Ball>) -> Self {
        let coefficient = coefficient.into();
        let entries = if coefficient.mid == 0.0 { Vec::new() } else { vec![(col, coefficient.mid)] };
        Self { entries, constant: 0.0, radius: Radius { relative: coefficient.relative_radius(), absolute: 0.0 } }
    }

    pub fn is_exact(&self) -> bool {
        self.radius == Radius::ZERO
    }

    /// Whether its errors are no larger than those of evaluating it.
    pub fn is_precise(&self) -> bool {
        self.radius.relative.max(self.offset().relative_radius()) <= EVALUATION_ERROR
    }

    /// The constant with its error.
    pub fn offset(&self) -> Ball {
        Ball { mid: self.constant, radius: self.radius.absolute }
    }

    pub fn with_offset(self, offset: Ball) -> Self {
        Self { constant: offset.mid, radius: Radius { absolute: offset.radius, ..self.radius }, ..self }
    }

    /// The same with a further relative error on every term.
    pub fn blurred(mut self, share: f64) -> Self {
        self.radius.relative += if self.entries.is_empty() { 0.0 } else { share };
        self.radius.absolute += share * self.constant.abs();
        self
    }

    /// The entries with their errors.
    pub fn coefficients(&self) -> impl Iterator<Item = (Col, Ball)> + Clone {
        self.entries.iter().map(|&(col, a)| (col, self.radius.about(a)))
    }

    /// The value, if it is known exactly.
    pub fn as_constant(&self) -> Option<f64> {
        (self.entries.is_empty() && self.is_exact()).then_some(self.constant)
    }

    /// The column that it is, if it is just that.
    pub fn as_column(&self) -> Option<Col> {
        match self.entries[..] {
            [(col, 1.0)] if self.constant == 0.0 && self.is_exact() => Some(col),
            _ => None,
        }
    }

    pub fn value(&self, point: &Point) -> f64 {
        self.entries.iter().fold(self.constant, |sum, &(col, a)| sum + a * point[col])
    }

    /// How far [`Self::value`] may be from the true value.
    pub fn error_at(&self, point: &Point) -> f64 {
        let size: f64 = self.entries.iter().map(|&(col, a)| (a * point[col]).abs()).sum();
        self.radius.at(size) + (self.entries.len() + 1) as f64 * f64::EPSILON * (size + self.constant.abs())
    }

    /// The greatest `Σ |coefficient · column|` on the box.
    pub fn size(&self, bounds: &Bounds) -> f64 {
        self.entries.iter().map(|&(col, a)| a.abs() * bounds[col].magnitude()).sum()
    }

    /// How far the true function may be from it on the box. See [`reach`] for a box without end.
    pub fn error_on(&self, bounds: &Bounds) -> f64 {
        if self.radius.relative == 0.0 {
            return self.radius.absolute;
        }
        self.radius.at(self.entries.iter().map(|&(col, a)| a.abs() * reach(bounds[col], 0.0)).sum())
    }

    /// Encloses the true values.
    pub fn range(&self, bounds: &Bounds) -> Interval {
        let offset = self.offset().enclosure();
        if self.radius.relative == 0.0 {
            return self.entries.iter().fold(offset, |sum, &(col, a)| sum + bounds[col] * a);
        }
        self.coefficients().fold(offset, |sum, (col, a)| sum + bounds[col] * a.enclosure())
    }
}

impl From<Col> for Affine {
    fn from(col: Col) -> Self {
        Self::scaled(col, 1.0)
    }
}
