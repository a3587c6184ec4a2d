//! One triangular factor, by rows or by columns, and the pass over it that takes no branch.
//!
//! A *sweep* visits only the nonzeros of a solution, and mispredicts a branch at nearly each, since the factor's vectors
//! have two or three entries. A *pass* goes through all entries in one loop. It is quicker unless the solution is very sparse.

use crate::lp::sparse::{Entry, Packed};

#[derive(Clone, Debug, Default)]
pub(super) struct Triangle {
    pub vectors: Packed,
    /// The vector that each entry belongs to.
    owners: Vec<u32>,
}

/// An entry of the vector `from` at the place `to`.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub from: usize,
    pub to: usize,
    pub value: f64,
}

impl Triangle {
    #[inline]
    pub fn get(&self, index: usize) -> &[Entry] {
        self.vectors.get(index)
    }

    pub fn entry_count(&self) -> usize {
        self.vectors.entries.len()
    }

    /// The entries of the vectors from `first` on.
    #[inline]
    pub fn links(&self, first: usize) -> impl DoubleEndedIterator<Item = Link> + ExactSizeIterator {
        let start = self.vectors.start(first);
        let link = |(entry, &from): (&Entry, &u32)| Link { from: from as usize, to: entry.index(), value: entry.value };
        self.vectors.entries[start..].iter().zip(&self.owners[start..]).map(link)
    }

    /// Completes itself once all its vectors are there, and makes `other` its transpose.
    pub fn transpose_into(&mut self, other: &mut Self) {
        self.vectors.list_owners(&mut self.owners);
        other.vectors.transpose_from(&self.vectors, &self.owners, &mut other.owners);
    }
}
