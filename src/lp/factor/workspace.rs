//! What the solves with either kind of factors share.

use crate::lp::sparse::{Entry, Scatter};
use crate::work::Work;

/// Entries of a solution below this are taken for rounding noise, as in HiGHS, which keeps it sparse.
pub(super) const DROP: f64 = 1e-14;
/// The same once an answer is in doubt.
const FINE_DROP: f64 = 1e-20;

/// The number of nonzeros in recent results, which predicts that of the next.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Fill {
    /// A sum in which each result weighs 7/8 of the next.
    sum: usize,
}

impl Fill {
    pub fn record(&mut self, nonzeros: usize) {
        self.sum = self.sum - self.sum / 8 + nonzeros;
    }

    pub fn expected(self) -> usize {
        self.sum / 8
    }
}

/// Scratch space of the solves, and what they leave for an update.
#[derive(Clone, Debug, Default)]
pub(in crate::lp) struct Workspace {
    pub(super) vector: Scatter,
    pub(super) spike: Vec<Entry>,
    pub(super) eta: Vec<Entry>,
    pub(super) partial: Vec<Entry>,
    pub(super) dense: Vec<f64>,
    pub(super) second: Vec<Entry>,
    pub(super) pairs: Vec<[f64; 2]>,
    /// Of the recent pivot rows, and of the recent pairs of transposed solves.
    pub(super) row_fill: Fill,
    pub(super) pair_fill: Fill,
    /// Tiny entries are kept.
    pub fine: bool,
    pub work: Work,
}

impl Workspace {
    pub fn drop_tolerance(&self) -> f64 {
        if self.fine { FINE_DROP } else { DROP }
    }
}
