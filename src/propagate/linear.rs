//! Bound tightening on one linear inequality.

use super::{Empty, INTEGER_NOISE, Inequality, State};
use crate::index::Col;
use crate::interval::Interval;
use crate::interval::round::{add_up, mul_up};

/// Added to the size of each nonzero term, so that the margin also covers a product that underflows.
const UNDERFLOW: f64 = 1e-290;
/// A row may be missed by this share of its tolerance before an integer is excluded: `0.1·k ≤ 0.3` allows k = 3.
pub(crate) const ROW_NOISE: f64 = 1e-3;

impl Inequality {
    /// With each term at its least value, what is left of the limit bounds how far any one of them can rise.
    pub fn propagate(&self, state: &mut State) -> Result<(), Empty> {
        let limit = if self.per_cutoff == 0.0 { self.limit } else { self.limit_at(state.cutoff) };
        if limit == f64::INFINITY {
            return Ok(());
        }
        let (mut least, mut size, mut widest) = (0.0, limit.abs(), 0.0_f64);
        let mut unbounded = None;
        for &(col, a) in &self.entries {
            let range = state.bounds[col];
            let end = if a > 0.0 { range.lo } else { range.hi };
            let term = a * end;
            if term.is_finite() {
                least += term;
                size += term.abs() + if end == 0.0 { 0.0 } else { UNDERFLOW };
                let span = a.abs() * range.width();
                widest = if span > widest { span } else { widest };
            } else if term > 0.0 || unbounded.replace((col, a)).is_some() {
                return Ok(());
            }
        }
        // A sum of k terms is off by less than k·ε/2 of their sizes. The rest covers the division and sum below.
        let slack = limit - least + ((self.entries.len() + 8) as f64 * f64::EPSILON + 4.0 * self.blur) * size;
        if !slack.is_finite() {
            return Ok(());
        }
        if let Some((col, a)) = unbounded {
            return state.tighten(col, self.allowed(col, a, 0.0, slack, state), state.min_progress, "a linear row");
        }
        if slack < -self.tolerance {
            if let Some(debug_solution) =
                state.debug_solution().filter(|w| w.violates(&self.entries, Interval::at_most(limit)))
            {
                debug_solution.report(|| format!("the row {:?} ≤ {limit} emptied a box", self.entries));
            }
            return Err(Empty);
        }
        if slack < 0.0 || widest <= slack {
            return Ok(());
        }
        for &(col, a) in &self.entries {
            let range = state.bounds[col];
            if a.abs() * range.width() > slack {
                let end = if a > 0.0 { range.lo } else { range.hi };
                state.tighten(col, self.allowed(col, a, end, slack, state), state.min_progress, "a linear row")?;
            }
        }
        Ok(())
    }

    /// The x with `a·(x − end) ≤ slack`. Rounded data must not exclude an integer, nor zero, since either would be
    /// magnified into a whole step.
    fn allowed(&self, col: Col, a: f64, end: f64, slack: f64, state: &State) -> Interval {
        let bound = |leeway: f64| end + (slack + leeway) / a;
        let noise = ROW_NOISE * self.tolerance;
        if state.integer[col] {
            return below(bound((INTEGER_NOISE * a.abs()).min(self.tolerance).max(noise)), a).integers();
        }
        let straddles_zero = (bound(0.0) > 0.0) != (bound(noise) > 0.0);
        below(if straddles_zero { 0.0 } else { bound(0.0) }, a)
    }

    fn limit_at(&self, cutoff: f64) -> f64 {
        if cutoff == f64::INFINITY { cutoff } else { add_up(self.limit, mul_up(self.per_cutoff, cutoff)) }
    }
}

/// The x with `a·x ≤ a·bound`.
fn below(bound: f64, a: f64) -> Interval {
    match (bound.is_finite(), a > 0.0) {
        (false, _) => Interval::ALL,
        (true, true) => Interval::at_most(bound),
        (true, false) => Interval::at_least(bound),
    }
}
