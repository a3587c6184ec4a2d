//! The known solution of `debugsol`, against which every risky step is checked.

use std::sync::{Arc, OnceLock};

use crate::expr::{Bounds, Point};
use crate::index::Col;
use crate::interval::Interval;

/// A box holds the debug solution if it misses by less than this, relative to the value.
const INSIDE: f64 = 1e-10;
/// A step excludes the debug solution if it misses by more than this. It is itself only feasible to 1e-6.
const OUTSIDE: f64 = 1e-5;

/// Receives the first step that excluded the debug solution.
pub(crate) type Verdict = Arc<OnceLock<String>>;

#[derive(Clone, Debug)]
pub(crate) struct DebugSolution {
    pub point: Point,
    pub objective: f64,
    /// Next to a jump, a box that misses the debug solution by any amount has other values.
    pub has_jumps: bool,
    pub verdict: Verdict,
}

impl DebugSolution {
    /// Whether a search of `bounds` for values up to `cutoff` has to keep the debug solution.
    pub fn is_wanted(&self, bounds: &Bounds, cutoff: f64) -> bool {
        let margin = if self.has_jumps { 0.0 } else { INSIDE };
        let holds = |(range, &value): (&Interval, &f64)| range.distance(value) <= margin * value.abs();
        self.objective + INSIDE * (1.0 + self.objective.abs()) < cutoff && bounds.iter().zip(&*self.point).all(holds)
    }

    pub fn is_outside(&self, col: Col, range: Interval) -> bool {
        range.distance(self.point[col]) > OUTSIDE * (1.0 + self.point[col].abs())
    }

    /// Whether `Σ a·x ∈ sides` fails at the debug solution.
    pub fn violates(&self, entries: &[(Col, f64)], sides: Interval) -> bool {
        let terms = entries.iter().map(|&(col, a)| a * self.point[col]);
        let size = terms.clone().fold(1.0, |size: f64, term| size.max(term.abs()));
        sides.distance(terms.sum()) > OUTSIDE * size
    }

    pub fn is_below(&self, bound: f64) -> bool {
        bound - self.objective > OUTSIDE * (1.0 + self.objective.abs())
    }

    pub fn report(&self, step: impl FnOnce() -> String) {
        self.verdict.get_or_init(step);
    }
}
