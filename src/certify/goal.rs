//! How much there is to prove: the best point, and the cutoff that follows from it.

use crate::expr::Point;
use crate::index::{Col, Id, IdVec, Var};
use crate::model::{Options, Problem, Solution};

/// The share of the allowed gap that a proof uses. The rest is room for the point's own proof.
const GAP_SHARE: f64 = 0.9;
/// A point of the LP counts only within this share of `feastol`, so that the tolerance does not buy its objective.
const TOLERANCE_SHARE: f64 = 0.01;

#[derive(Clone)]
pub(super) struct Goal<'a> {
    problem: &'a Problem,
    options: &'a Options,
    /// The place of each variable in the .nl file.
    positions: &'a IdVec<Var, usize>,
    best: Option<Solution>,
    /// For the objective as it is minimised. Nothing above it is searched.
    cutoff: f64,
}

impl<'a> Goal<'a> {
    pub fn new(problem: &'a Problem, options: &'a Options, positions: &'a IdVec<Var, usize>) -> Self {
        let cutoff = options.cutoff.map_or(f64::INFINITY, |cutoff| (problem.sense.sign() * cutoff).max(f64::MIN));
        Self { problem, options, positions, best: None, cutoff }
    }

    pub fn cutoff(&self) -> f64 {
        self.cutoff
    }

    pub fn best(&self) -> Option<&Solution> {
        self.best.as_ref()
    }

    /// The best objective, as it is minimised.
    pub fn value(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| self.problem.sense.sign() * best.objective())
    }

    /// Whether the best point is as good as `bestobjstop`.
    pub fn has_reached_target(&self) -> bool {
        self.options.objective_stop.is_some_and(|target| self.value() <= self.problem.sense.sign() * target)
    }

    /// A point in the order of the .nl file.
    pub fn as_written(&self, solution: &Solution) -> Vec<f64> {
        let mut point = vec![0.0; self.positions.len()];
        solution.values().enumerate().for_each(|(var, &value)| point[self.positions[var]] = value);
        point
    }

    /// Takes a point of the LP if it is a solution that lowers the cutoff.
    pub fn offer(&mut self, point: &Point) -> bool {
        let values = self.positions.map(|&position| point[Col::new(position)]);
        let solution = self.problem.check_strictly(&values, self.options, TOLERANCE_SHARE);
        solution
            .filter(|solution| self.problem.sense.sign() * solution.objective() < self.cutoff)
            .map(|solution| self.accept(solution))
            .is_some()
    }

    pub fn accept(&mut self, solution: Solution) {
        let value = self.problem.sense.sign() * solution.objective();
        if value < self.value() {
            self.cutoff = self.cutoff.min(value - GAP_SHARE * self.options.allowed_gap(value));
            self.best = Some(solution);
        }
    }

    /// A box has been given up with this bound, so no other needs a better one.
    pub fn settle_for(&mut self, bound: f64) {
        self.cutoff = self.cutoff.min(bound);
    }

    pub fn merge(&mut self, other: &Self) {
        self.cutoff = self.cutoff.min(other.cutoff);
        if other.value() < self.value() {
            self.best.clone_from(&other.best);
        }
    }
}
