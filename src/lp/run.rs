//! The state of the solve under way.

use super::sparse::Entry;
use crate::work::Work;

/// A scaled dual of the wrong sign counts as zero up to this.
pub(super) const DUAL_TOLERANCE: f64 = 1e-9;
/// The same, once a proof has shown that small duals matter because their variables range widely.
const STRICT_DUAL_TOLERANCE: f64 = 1e-15;

/// The budgets and precautions of the solve under way.
#[derive(Clone, Debug, Default)]
pub(super) struct Run {
    /// The caller's cutoff, and the scaled objective at which to try to prove it.
    pub cutoff: f64,
    pub trigger: f64,
    pub failed_cutoffs: usize,
    /// The iteration counts at which the caller's budget ends, and at which cycling is presumed.
    pub last_iteration: u64,
    /// The iteration count at the last step, and the steps in a row that have not raised it.
    pub idle: (u64, usize),
    pub patience: u64,
    pub next_poll: Work,
    /// Pivots of the factorisation are chosen for stability more than sparsity.
    pub careful: bool,
    pub strict: bool,
    pub repairs: usize,
    /// Where the search for a violated variable carries on.
    pub next_suspects: usize,
    /// Variables with an addition to their tolerance.
    pub excused: Vec<Entry>,
}

impl Run {
    pub fn pivot_threshold(&self) -> f64 {
        if self.careful { 0.7 } else { 0.1 }
    }

    pub fn dual_tolerance(&self) -> f64 {
        if self.strict { STRICT_DUAL_TOLERANCE } else { DUAL_TOLERANCE }
    }
}
