//! Where a factorisation writes its pivots.

use super::lu::Triangles;
use crate::lp::sparse::{Entry, NONE};

/// The factors as they grow, a slot at a time. Until the end `L` is indexed by coordinate.
pub(super) struct Output<'a> {
    pub triangles: &'a mut Triangles,
    pub inverse_pivots: &'a mut Vec<f64>,
    pub variables: &'a mut Vec<u32>,
}

impl Output<'_> {
    pub fn is_open(&self, col: usize) -> bool {
        self.triangles.slots[col] == NONE
    }

    pub fn next_slot(&self) -> usize {
        self.variables.len()
    }

    /// Adds to the next column of `U` the entries of `row` that were pivoted on before slot `end`.
    pub fn push_upper_before(&mut self, row: &[Entry], end: usize) {
        let Triangles { upper_columns, slots, .. } = &mut *self.triangles;
        let by_slot = row.iter().map(|entry| Entry { index: slots[entry.index()], ..*entry });
        upper_columns.vectors.entries.extend(by_slot.filter(|entry| entry.index() < end));
    }

    pub fn push_upper(&mut self, entries: &[Entry]) {
        self.triangles.upper_columns.vectors.entries.extend_from_slice(entries);
    }

    pub fn push_lower(&mut self, col: usize, multiplier: f64) {
        self.triangles.lower_columns.vectors.entries.push(Entry::new(col, multiplier));
    }

    pub fn pivot(&mut self, variable: usize, col: usize, pivot: f64) {
        self.triangles.slots[col] = self.variables.len() as u32;
        self.triangles.coordinates.push(col as u32);
        self.triangles.lower_columns.vectors.close();
        self.triangles.upper_columns.vectors.close();
        self.inverse_pivots.push(1.0 / pivot);
        self.variables.push(variable as u32);
    }
}
