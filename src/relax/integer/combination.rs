//! Linear combinations of the LP's rows.

use super::numerics::ROUNDING;
use crate::index::{Col, IdVec};
use crate::lp::{Lp, Row};

/// A sparse sum of terms by column, which remembers how large the terms were.
pub(super) struct ColumnSums {
    /// The sum, and the sum of absolute values, which is zero only off the support.
    sums: IdVec<Col, (f64, f64)>,
    support: Vec<Col>,
}

impl ColumnSums {
    pub fn new(cols: usize) -> Self {
        Self { sums: IdVec::filled(cols, (0.0, 0.0)), support: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.support.len()
    }

    pub fn clear(&mut self) {
        for col in self.support.drain(..) {
            self.sums[col] = (0.0, 0.0);
        }
    }

    #[inline]
    pub fn add(&mut self, col: Col, term: f64) {
        let (sum, size) = &mut self.sums[col];
        if *size == 0.0 && term != 0.0 {
            self.support.push(col);
        }
        *sum += term;
        *size += term.abs();
    }

    /// Each column with its sum and the size of its terms. A sum that is a rounded zero comes as zero.
    pub fn iter(&self) -> impl Iterator<Item = (Col, f64, f64)> {
        self.support.iter().map(|&col| {
            let (sum, size) = self.sums[col];
            (col, if sum.abs() > 0.5 * ROUNDING * size { sum } else { 0.0 }, size)
        })
    }
}

/// The identity `Σ coefficient · column = Σ multiplier · activity of row`.
pub(super) struct Combination {
    pub cols: ColumnSums,
    pub rows: Vec<(Row, f64)>,
}

impl Combination {
    pub fn new(cols: usize) -> Self {
        Self { cols: ColumnSums::new(cols), rows: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.cols.clear();
        self.rows.clear();
    }

    pub fn add_row(&mut self, lp: &Lp, row: Row, multiplier: f64) {
        self.rows.push((row, multiplier));
        for (col, coefficient) in lp.row(row) {
            self.cols.add(col, multiplier * coefficient);
        }
    }
}
