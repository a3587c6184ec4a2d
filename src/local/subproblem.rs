//! The free variables and the remaining rows of one solve, as a local method sees them.

use super::nlp::{Evaluator, finite};
use super::reduce::Reduction;
use super::solution::Solution;
use crate::interval::Interval;
use crate::work::cost;

/// The start is moved this far inside its bounds, relative to their size and distance, as in Ipopt.
const BOUND_PUSH: f64 = 1e-2;

pub(super) struct Subproblem<'a> {
    pub evaluator: &'a mut Evaluator,
    pub shape: &'a mut Shape,
}

/// Which variables and rows are kept. Methods index only those.
#[derive(Clone)]
pub(super) struct Shape {
    pub bounds: Vec<Interval>,
    pub sides: Vec<Interval>,
    /// Strictly within the bounds. None if no point with finite values was found.
    pub start: Option<Vec<f64>>,
    /// `(row, variable)`, by rows.
    pub jacobian: Vec<(u32, u32)>,
    /// A lower triangle. None if it is too large.
    pub hessian: Option<Vec<(u32, u32)>>,
    free: Vec<usize>,
    position: Vec<Option<u32>>,
    rows: Vec<usize>,
    /// For each entry of `hessian`, the tape's.
    hessian_sources: Vec<usize>,
    point: Vec<f64>,
    weights: Vec<f64>,
}

/// The part of `range` that is clear of its ends.
pub(super) fn interior(range: Interval, first_mu: f64) -> Interval {
    let push =
        |end: f64| if end.is_finite() { BOUND_PUSH.min(first_mu) * end.abs().max(1.0).min(range.width()) } else { 0.0 };
    Interval::new(range.lo + push(range.lo), range.hi - push(range.hi))
}

impl Shape {
    pub fn new(evaluator: &mut Evaluator, reduction: &Reduction, start: &[f64], first_mu: f64) -> Self {
        let nlp = evaluator.nlp.clone();
        let free: Vec<usize> = (0..start.len()).filter(|&j| !reduction.bounds[j].is_point()).collect();
        let mut position = vec![None; start.len()];
        free.iter().zip(0..).for_each(|(&j, k)| position[j] = Some(k));
        let kept = |j: u32| position[j as usize];

        let inner: Vec<Interval> = reduction.bounds.iter().map(|&range| interior(range, first_mu)).collect();
        let mut point: Vec<f64> = start.iter().zip(&inner).map(|(&x, range)| range.clamp(x)).collect();
        let is_defined = evaluator.leave_undefined(&inner, &mut point);

        let rows = reduction.rows.iter().zip(0..);
        let jacobian =
            rows.flat_map(|(&row, i)| nlp.tape.pattern(row).iter().filter_map(move |&j| Some((i, kept(j)?))));
        let pattern = nlp.tape.hessian_pattern();
        let entries = pattern.unwrap_or_default().iter().enumerate();
        let (hessian, hessian_sources) = entries.filter_map(|(k, &(i, j))| Some(((kept(i)?, kept(j)?), k))).unzip();
        Self {
            bounds: free.iter().map(|&j| reduction.bounds[j]).collect(),
            sides: reduction.rows.iter().map(|&row| nlp.sides[row]).collect(),
            start: is_defined.then(|| free.iter().map(|&j| point[j]).collect()),
            jacobian: jacobian.collect(),
            hessian: pattern.and(Some(hessian)),
            rows: reduction.rows.clone(),
            weights: vec![0.0; nlp.sides.len() + 1],
            free,
            position,
            hessian_sources,
            point,
        }
    }
}

impl Subproblem<'_> {
    /// Whether all functions are finite at `x`.
    pub fn move_to(&mut self, x: &[f64]) -> bool {
        self.shape.free.iter().zip(x).for_each(|(&j, &x)| self.shape.point[j] = x);
        self.evaluator.move_to(&self.shape.point);
        self.evaluator.is_finite()
    }

    pub fn row_values(&self) -> impl Iterator<Item = f64> {
        self.shape.rows.iter().map(|&row| self.evaluator.value(row))
    }

    /// After [`Evaluator::differentiate`].
    pub fn gradient(&self, gradient: &mut [f64]) {
        gradient.fill(0.0);
        for (j, slope) in
            self.evaluator.slopes(self.evaluator.nlp.objective()).chain(self.evaluator.tilt.iter().copied())
        {
            if let Some(k) = self.shape.position[j] {
                gradient[k as usize] += slope;
            }
        }
    }

    /// After [`Evaluator::differentiate`].
    pub fn jacobian(&self, values: &mut [f64]) {
        let mut next = 0;
        for &row in &self.shape.rows {
            for (_, slope) in self.evaluator.slopes(row).filter(|&(j, _)| self.shape.position[j].is_some()) {
                values[next] = slope;
                next += 1;
            }
        }
    }

    /// After [`Evaluator::differentiate`]: the Hessian of the Lagrangian.
    pub fn hessian(&mut self, objective_weight: f64, multipliers: impl Iterator<Item = f64>, values: &mut [f64]) {
        let (Evaluator { nlp, at_point, work, .. }, shape) = (&mut *self.evaluator, &mut *self.shape);
        shape.weights[nlp.objective()] = objective_weight;
        shape.rows.iter().zip(multipliers).for_each(|(&row, y)| shape.weights[row] = y);
        if let Some(all) = nlp.tape.hessian(at_point, &shape.weights) {
            values.iter_mut().zip(&shape.hessian_sources).for_each(|(value, &source)| *value = finite(all[source]));
        }
        *work += cost::hessian(nlp.tape.hessian_steps());
    }

    /// The solution in all variables and rows.
    pub fn solution(
        &self,
        x: &[f64],
        multipliers: impl Iterator<Item = f64>,
        converged: bool,
        iterations: usize,
    ) -> Solution {
        let shape = &self.shape;
        let mut solution =
            Solution { converged, iterations, ..Solution::unsolved(shape.point.clone(), shape.weights.len() - 1) };
        for ((&j, &x), &range) in shape.free.iter().zip(x).zip(&shape.bounds) {
            solution.x[j] = super::nlp::nearest_member(range, x);
        }
        shape.rows.iter().zip(multipliers).for_each(|(&row, y)| solution.multipliers[row] = y);
        solution
    }
}
