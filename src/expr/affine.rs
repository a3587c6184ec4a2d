//! Affine functions of columns.

use super::{Bounds, Point};
use crate::index::Col;
use crate::interval::Interval;

/// `constant + Σ coefficient · column`, with the columns in increasing order and no zero coefficient.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Affine {
    pub entries: Vec<(Col, f64)>,
    pub constant: f64,
}

impl Affine {
    pub fn constant(constant: f64) -> Self {
        Self { entries: Vec::new(), constant }
    }

    pub fn scaled(col: Col, coefficient: f64) -> Self {
        let entries = if coefficient == 0.0 { Vec::new() } else { vec![(col, coefficient)] };
        Self { entries, constant: 0.0 }
    }

    pub fn as_constant(&self) -> Option<f64> {
        self.entries.is_empty().then_some(self.constant)
    }

    pub fn value(&self, point: &Point) -> f64 {
        self.entries.iter().fold(self.constant, |sum, &(col, a)| sum + a * point[col])
    }

    pub fn range(&self, bounds: &Bounds) -> Interval {
        self.entries.iter().fold(self.constant.into(), |sum, &(col, a)| sum + bounds[col] * a)
    }
}

impl From<Col> for Affine {
    fn from(col: Col) -> Self {
        Self::scaled(col, 1.0)
    }
}
