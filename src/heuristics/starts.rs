//! Start points in turn for a heuristic that needs no LP.

use super::heuristic::Call;
use super::primal::Primal;
use super::sample::{Sampler, sampled_range, start_point};
use crate::expr::Point;

#[derive(Clone)]
pub(super) struct Starts {
    sampler: Sampler,
    count: usize,
    fresh: usize,
}

impl Starts {
    pub fn new(seed: u64) -> Self {
        Self { sampler: Sampler::new(seed), count: 0, fresh: 0 }
    }

    /// The model's own start first, and in every other run after that the LP's point or the best solution.
    pub fn next(&mut self, call: &Call, primal: &Primal) -> Point {
        self.count += 1;
        match self.count % 6 {
            1 if self.count == 1 => primal.form().lift(&start_point(primal.task().problem)),
            2 | 4 => call.relaxation.point().clone(),
            1 => primal.best_point().unwrap_or_else(|| self.next_fresh(call, primal)),
            _ => self.next_fresh(call, primal),
        }
    }

    /// A point that owes nothing to a solution: all ones, the middle of the box, the LP's point, and then random ones.
    pub fn next_fresh(&mut self, call: &Call, primal: &Primal) -> Point {
        let form = primal.form();
        self.fresh += 1;
        match self.fresh {
            1 => form.completed(form.bounds.map(|_| 1.0)),
            2 => form.completed(form.bounds.map(|&range| sampled_range(range, 10.0).mid())),
            count if count % 3 == 0 => call.relaxation.point().clone(),
            _ => self.sampler.next_point(form, &form.bounds),
        }
    }
}
