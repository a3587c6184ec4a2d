//! Where the unknowns stand in one flat vector.

use faer::{MatMut, MatRef};

/// The place of an unknown. The lower triangle comes first, in a full matrix by columns, and then the extras.
pub(crate) type Slot = usize;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub order: usize,
    pub extras: usize,
}

impl Shape {
    pub fn entry(self, i: usize, j: usize) -> Slot {
        i.min(j) * self.order + i.max(j)
    }

    pub fn extra(self, index: usize) -> Slot {
        self.order * self.order + index
    }

    pub fn is_diagonal(self, slot: Slot) -> bool {
        slot < self.extra(0) && slot.is_multiple_of(self.order + 1)
    }

    pub(super) fn len(self) -> usize {
        self.extra(self.extras)
    }

    /// The reciprocal of how often the unknown counts in the Frobenius norm.
    pub(super) fn share(self, slot: Slot) -> f64 {
        if slot >= self.extra(0) || self.is_diagonal(slot) { 1.0 } else { 0.5 }
    }

    /// The slots in use: each column from the diagonal down, and the extras.
    pub(super) fn runs(self) -> impl Iterator<Item = std::ops::Range<Slot>> {
        let columns = (0..self.order).map(move |j| self.entry(j, j)..(j + 1) * self.order);
        columns.chain(std::iter::once(self.extra(0)..self.len()))
    }

    pub(super) fn matrix(self, values: &[f64]) -> MatRef<'_, f64> {
        MatRef::from_column_major_slice(&values[..self.extra(0)], self.order, self.order)
    }

    pub(super) fn matrix_mut(self, values: &mut [f64]) -> MatMut<'_, f64> {
        MatMut::from_column_major_slice_mut(&mut values[..self.extra(0)], self.order, self.order)
    }

    pub(super) fn norm(self, values: &[f64]) -> f64 {
        self.runs().flat_map(|run| &values[run]).map(|value| value * value).sum::<f64>().sqrt()
    }

    pub(super) fn distance(self, a: &[f64], b: &[f64]) -> f64 {
        let pairs = self.runs().flat_map(|run| a[run.clone()].iter().zip(&b[run]));
        pairs.map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
    }
}
