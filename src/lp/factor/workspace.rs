//! What the solves with either kind of factors share.

use crate::lp::sparse::{Entry, Scatter};
use crate::work::Work;

/// Entries of a solution below this are taken for rounding noise, as in HiGHS, which keeps it sparse.
pub(super) const DROP: f64 = 1e-14;
/// The same once an answer is in doubt.
const FINE_DROP: f64 = 1e-20;

/// Scratch space of the solves, and what they leave for an update.
#[derive(Clone, Debug, Default)]
pub(in crate::lp) struct Workspace {
    pub(super) vector: Scatter,
    pub(super) spike: Vec<Entry>,
    pub(super) eta: Vec<Entry>,
    pub(super) partial: Vec<Entry>,
    pub(super) dense: Vec<f64>,
    /// Tiny entries are kept.
    pub fine: bool,
    pub work: Work,
}

impl Workspace {
    pub fn drop_tolerance(&self) -> f64 {
        if self.fine { FINE_DROP } else { DROP }
    }
}
