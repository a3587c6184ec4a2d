//! An objective that takes only evenly spaced values.

use super::form::StandardForm;
use crate::interval::Interval;
use crate::technique::Inexact;

/// The denominators that are tried for the costs.
const DENOMINATORS: [f64; 8] = [1.0, 2.0, 10.0, 12.0, 100.0, 360.0, 1e3, 1e4];
/// The error allowed on a bound, as a share of the step.
const SLACK: f64 = 1e-5;
/// How far a cost may be from its fraction, as a share of itself.
const COST_NOISE: f64 = 2e-14;

/// The values `offset + k · step` for whole k.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lattice {
    offset: f64,
    step: f64,
    /// How far a true value may be from its place.
    error: f64,
}

impl Lattice {
    pub fn of_objective(form: &StandardForm, _: Inexact) -> Option<Self> {
        let entries = &form.objective.entries;
        if entries.is_empty() || !entries.iter().all(|&(col, _)| form.is_integer(col)) {
            return None;
        }
        let is_whole =
            |value: f64| value.abs() < 1e12 && (value - value.round()).abs() <= 0.5 * COST_NOISE * value.abs();
        let denominator = DENOMINATORS.into_iter().find(|d| entries.iter().all(|&(_, cost)| is_whole(cost * d)))?;
        let divisor = entries.iter().fold(0.0, |divisor, &(_, cost)| gcd(divisor, (cost * denominator).round().abs()));
        let step = divisor / denominator;
        let is_exact = denominator == 1.0 && entries.iter().all(|(_, cost)| cost.fract() == 0.0);
        let error = form.objective.clone().blurred(if is_exact { 0.0 } else { COST_NOISE }).error_on(&form.bounds);
        (error <= 0.5 * SLACK * step).then_some(Self { offset: form.objective.constant, step, error })
    }

    /// Whether its error leaves room for a proof within `gap`.
    pub fn resolves(self, gap: f64) -> bool {
        self.error <= 0.5 * gap
    }

    /// The number of steps to `value`, unless there are too many to count reliably.
    fn steps_to(self, value: f64) -> Option<f64> {
        (value.abs().max(self.offset.abs()) < 1e9 * self.step).then(|| (value - self.offset) / self.step)
    }

    fn least_at(self, steps: f64) -> f64 {
        (Interval::point(self.step) * steps + self.offset.into()).widen(self.error).lo
    }

    /// The first value that is not below `bound`.
    pub fn raise_bound(self, bound: f64) -> f64 {
        self.steps_to(bound).map_or(bound, |steps| bound.max(self.least_at((steps - SLACK).ceil())))
    }

    /// Just above the last value that is below `value`.
    pub fn below(self, value: f64) -> f64 {
        self.lower_cutoff(value - 10.0 * SLACK * self.step)
    }

    /// Just above the last value that is not above `cutoff`.
    pub fn lower_cutoff(self, cutoff: f64) -> f64 {
        self.steps_to(cutoff)
            .map_or(cutoff, |steps| cutoff.min(self.offset + self.step * (steps.floor() + 10.0 * SLACK)))
    }
}

fn gcd(mut a: f64, mut b: f64) -> f64 {
    while b != 0.0 {
        (a, b) = (b, a % b);
    }
    a
}
