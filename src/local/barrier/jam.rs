//! Notices iterates that are pressed against bounds while far from the rows. Their steps are short and gain nothing.
//!
//! The constants were chosen by the first solves on 170 large or open instances of MINLPLib.

use super::state::State;
use crate::kkt::max_norm;

/// So many steps are jammed if they add up to less than a full one, and leave this share of the residuals.
const WINDOW: usize = 10;
const LEFT: f64 = 0.9;
/// An iterate with no larger residual is near enough to the rows.
const MIN_RESIDUAL: f64 = 1e-2;
/// The way out is a μ of this many times the largest residual, which pushes the iterate off its bounds.
const MU_PER_RESIDUAL: f64 = 100.0;

pub(super) struct Jam {
    /// The sum of the residuals at the start of the window.
    residuals: f64,
    steps: usize,
    length: f64,
}

impl Jam {
    pub fn new(state: &State) -> Self {
        Self { residuals: state.merit().violation, steps: 0, length: 0.0 }
    }

    /// Call after each step. Returns the μ to go on with, if the iterates are jammed.
    pub fn way_out(&mut self, state: &State, length: f64) -> Option<f64> {
        (self.steps, self.length) = (self.steps + 1, self.length + length);
        (self.steps == WINDOW).then_some(())?;
        let (window, largest) = (std::mem::replace(self, Self::new(state)), max_norm(&state.residuals));
        (window.length < 1.0 && self.residuals > LEFT * window.residuals && largest > MIN_RESIDUAL).then_some(())?;
        // The residuals start from zero again, so the next window shows nothing.
        self.residuals = f64::INFINITY;
        Some(state.mu.max(MU_PER_RESIDUAL * largest))
    }
}
