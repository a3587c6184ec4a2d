//! Multi-level single linkage (Rinnooy Kan and Timmer 1987) on Sobol' points (Kucherenko and Sytsko 2005).
//!
//! The box is sampled in batches. A local solve starts from one of the best samples only if no better one lies within
//! a radius that shrinks as the sample grows, so each basin is solved about once.

use std::f64::consts::PI;

use super::sample::{Sampler, sampled_range};
use crate::expr::Point;
use crate::reformulate::StandardForm;
use crate::work::{Work, cost};

const BATCH: usize = 32;
/// The share of the samples that may be starts.
const BEST_SHARE: f64 = 0.3;
/// The σ of the critical radius. Above 4 the expected number of local solves is finite; smaller values find more.
const SIGMA: f64 = 2.0;
/// The sample starts over at this size, or at this many numbers in all.
const MAX_SAMPLES: usize = 4096;
const MAX_NUMBERS: usize = 1 << 22;
/// A unit of violation costs as much as this many units of the objective.
const PENALTY: f64 = 100.0;

#[derive(Clone, Debug)]
struct Sample {
    merit: f64,
    /// The values of the variables.
    values: Vec<f64>,
    is_used: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Linkage {
    sampler: Sampler,
    /// Best first.
    samples: Vec<Sample>,
    /// The first sample that has not been considered since the last batch.
    next: usize,
    work: Work,
}

impl Linkage {
    pub fn new(seed: u64) -> Self {
        Self { sampler: Sampler::new(seed), samples: Vec::new(), next: 0, work: Work::ZERO }
    }

    /// The work since the last call.
    pub fn take_work(&mut self) -> Work {
        std::mem::take(&mut self.work)
    }

    /// The next start point, or `None` if a new batch has shown no new basin.
    pub fn next_start(&mut self, form: &StandardForm) -> Option<Point> {
        self.next_isolated(form).or_else(|| {
            self.add_batch(form);
            self.next_isolated(form)
        })
    }

    fn add_batch(&mut self, form: &StandardForm) {
        let count = form.variable_columns().count();
        if self.samples.len() >= MAX_SAMPLES.min(MAX_NUMBERS / count.max(1)) {
            self.samples.clear();
        }
        for _ in 0..BATCH {
            let point = self.sampler.next_point(form, &form.bounds);
            let merit = form.objective.value(&point) + PENALTY * form.violation(&point);
            let values = point.iter().take(count).copied().collect();
            self.samples.push(Sample {
                merit: if merit.is_nan() { f64::INFINITY } else { merit },
                values,
                is_used: false,
            });
        }
        self.work += cost::samples(BATCH, form.terms.len(), form.rows.len());
        self.samples.sort_by(|a, b| a.merit.total_cmp(&b.merit));
        self.next = 0;
    }

    fn next_isolated(&mut self, form: &StandardForm) -> Option<Point> {
        let widths: Vec<f64> =
            form.variable_columns().map(|col| sampled_range(form.bounds[col], 10.0).width().max(1e-12)).collect();
        let radius = critical_radius(widths.len().max(1), self.samples.len());
        while (self.next as f64) < BEST_SHARE * self.samples.len() as f64 {
            let (better, [sample, ..]) = self.samples.split_at_mut(self.next) else { break };
            self.next += 1;
            let is_near = |other: &Sample| {
                self.work += cost::distance(widths.len());
                let differences =
                    other.values.iter().zip(&sample.values).zip(&widths).map(|((a, b), width)| (a - b) / width);
                differences.map(|difference| difference * difference).sum::<f64>() < radius * radius
            };
            if !sample.is_used && !better.iter().any(is_near) {
                sample.is_used = true;
                let mut point: Point =
                    sample.values.iter().copied().chain(std::iter::repeat(0.0)).take(form.terms.len()).collect();
                form.complete(&mut point);
                return Some(point);
            }
        }
        None
    }
}

/// The radius of the ball in n dimensions with the volume `σ · log(count) / count`.
fn critical_radius(n: usize, count: usize) -> f64 {
    // log Γ(1 + n/2), by Γ(x + 1) = x·Γ(x) from Γ(1) = 1 or Γ(1/2) = √π.
    let start = if n % 2 == 1 { 0.5 * PI.ln() } else { 0.0 };
    let log_gamma = (1..=n).rev().step_by(2).fold(start, |sum, k| sum + (0.5 * k as f64).ln());
    let log_volume = (SIGMA * (count as f64).ln() / count as f64).ln();
    ((log_gamma + log_volume) / n as f64).exp() / PI.sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_critical_ball_has_the_stated_volume() {
        let volume = SIGMA * 100.0_f64.ln() / 100.0;
        assert!((2.0 * critical_radius(1, 100) - volume).abs() < 1e-12);
        assert!((PI * critical_radius(2, 100).powi(2) - volume).abs() < 1e-12);
        assert!((4.0 / 3.0 * PI * critical_radius(3, 100).powi(3) - volume).abs() < 1e-12);
    }
}
