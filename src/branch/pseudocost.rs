//! Pseudocosts: the mean gain in the bound per unit of branching, by column and direction.

use crate::index::{Col, IdVec};

/// A column's mean is that of about its last so many gains, since they change with the cutoff and from one part of the tree
/// to another. Tuned on MINLPLib.
const MEMORY: f64 = 16.0;

#[derive(Clone, Copy, Debug, Default)]
struct Mean {
    value: f64,
    count: f64,
}

impl Mean {
    fn add(&mut self, value: f64, memory: f64) {
        self.count += 1.0;
        self.value += (value - self.value) / self.count.min(memory);
    }

    /// Both have started from `base`, and weigh as much as they have seen since.
    fn absorb(&mut self, other: Self, base: Self) {
        if other.count > base.count {
            self.count += other.count - base.count;
            self.value += (other.value - self.value) * (other.count - base.count) / (self.count - base.count);
        }
    }

    fn value(self) -> Option<f64> {
        (self.count > 0.0).then_some(self.value)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Pseudocosts {
    by_col: IdVec<Col, [Mean; 2]>,
    overall: Mean,
}

impl Pseudocosts {
    pub fn new(cols: usize) -> Self {
        Self { by_col: IdVec::filled(cols, Default::default()), overall: Mean::default() }
    }

    pub fn record(&mut self, col: Col, is_up: bool, gain: f64) {
        if gain.is_finite() {
            self.by_col[col][usize::from(is_up)].add(gain, MEMORY);
            self.overall.add(gain, f64::INFINITY);
        }
    }

    /// Adds what `other` has learnt since it was equal to `base`.
    pub fn absorb(&mut self, other: &Self, base: &Self) {
        for ((mine, other), base) in
            self.by_col.iter_mut().flatten().zip(other.by_col.iter().flatten()).zip(base.by_col.iter().flatten())
        {
            mine.absorb(*other, *base);
        }
        self.overall.absorb(other.overall, base.overall);
    }

    /// Down and up. A column that has not been tried gets the mean of all.
    pub fn of(&self, col: Col) -> [f64; 2] {
        self.by_col[col].map(|mean| mean.value().unwrap_or(self.mean()))
    }

    pub fn mean(&self) -> f64 {
        self.overall.value().unwrap_or(1.0)
    }

    /// The number of observations in the less tried direction.
    pub fn observations(&self, col: Col) -> f64 {
        self.by_col[col][0].count.min(self.by_col[col][1].count)
    }
}
