//! Notices a barrier problem that goes nowhere. At a kink or on a flat ridge its error never becomes small.

use super::state::State;
use crate::kkt::max_norm;

/// Progress is judged over this many iterations at one μ.
const WINDOW: usize = 6;
/// The barrier keeps the objective about μ from its optimum for each bound. Less than this share of that is no gain.
const LEAST_GAIN: f64 = 0.01;
/// An iterate with a larger residual is still on its way to the rows.
const MAX_RESIDUAL: f64 = 1e-4;

pub(super) struct Watch {
    /// At the start of the window: μ, the penalty, and the barrier function.
    start: (f64, f64, f64),
    iterations: usize,
}

impl Watch {
    pub fn new(state: &State) -> Self {
        Self { start: (state.mu, state.penalty, state.merit().objective), iterations: 0 }
    }

    /// Call once in each iteration.
    pub fn has_stalled(&mut self, state: &State) -> bool {
        self.iterations += 1;
        let (mu, penalty, before) = self.start;
        let is_same_problem = (mu, penalty) == (state.mu, state.penalty);
        if is_same_problem && self.iterations < WINDOW {
            return false;
        }
        *self = Self::new(state);
        is_same_problem
            && (before - self.start.2).abs() < LEAST_GAIN * mu * state.barriers.len() as f64
            && max_norm(&state.residuals) <= MAX_RESIDUAL
            && !state.has_open_rows()
    }
}
