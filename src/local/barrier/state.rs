//! An iterate of the barrier method, with the functions and errors there.

use super::filter::Merit;
use crate::interval::Interval;
use crate::kkt::max_norm;
use crate::local::subproblem::{Subproblem, interior};

const PENALTY_GROWTH: f64 = 100.0;
/// Functions are scaled so that their largest slope at the start lies in this range.
const SLOPES: Interval = Interval::new(1.0, 100.0);
const SCALES: Interval = Interval::new(1e-8, 1e2);
/// A slope of this many μ keeps a variable with one bound from running away from it.
const DAMPING: f64 = 1e-5;
/// How far the multiplier of a bound may stray from `μ / distance`, as a factor.
const MAX_DUAL_DEVIATION: f64 = 1e10;

/// A finite bound of an unknown, with its multiplier.
pub(super) struct Barrier {
    pub unknown: usize,
    /// 1 for a lower bound, −1 for an upper one.
    pub sign: f64,
    bound: f64,
    damping: f64,
    pub dual: f64,
}

impl Barrier {
    /// Never zero, although rounding can put an unknown on its bound.
    pub fn distance(&self, unknowns: &[f64]) -> f64 {
        (self.sign * (unknowns[self.unknown] - self.bound)).max(0.25 * f64::EPSILON * self.bound.abs() + 1e-100)
    }
}

/// The unknowns are x, then an excess and a shortfall for each row, then a slack for each inequality.
pub(super) struct State {
    pub variables: usize,
    pub unknowns: Vec<f64>,
    /// The row and the coefficient of each unknown after x.
    pub links: Vec<(usize, f64)>,
    pub barriers: Vec<Barrier>,
    pub duals: Vec<f64>,
    pub mu: f64,
    pub penalty: f64,
    pub objective_scale: f64,
    pub row_scales: Vec<f64>,

    /// The problem's own objective and largest violation.
    pub objective: f64,
    pub violation: f64,
    /// Of the elastic rows.
    pub residuals: Vec<f64>,
    pub jacobian: Vec<f64>,
    /// Of the objective with the penalties, and of the Lagrangian without the bounds.
    gradient: Vec<f64>,
    pub reduced_gradient: Vec<f64>,
}

impl State {
    pub fn new(problem: &mut Subproblem<'_>, start: Vec<f64>, mu: f64, penalty: f64) -> Self {
        let (n, m) = (start.len(), problem.shape.sides.len());
        let (mut gradient, mut jacobian) = (vec![0.0; n], vec![0.0; problem.shape.jacobian.len()]);
        problem.move_to(&start);
        problem.evaluator.differentiate();
        problem.gradient(&mut gradient);
        problem.jacobian(&mut jacobian);
        let scale = |slope: f64| if slope == 0.0 { 1.0 } else { SCALES.clamp(SLOPES.clamp(slope) / slope) };
        let mut row_scales = vec![0.0f64; m];
        for (&(row, _), slope) in problem.shape.jacobian.iter().zip(&jacobian) {
            row_scales[row as usize] = row_scales[row as usize].max(slope.abs());
        }
        row_scales.iter_mut().for_each(|slope| *slope = scale(*slope));

        let (mut unknowns, mut bounds) = (start, problem.shape.bounds.clone());
        let mut links: Vec<_> = (0..m).flat_map(|row| [(row, -1.0), (row, 1.0)]).collect();
        unknowns.resize(n + 2 * m, mu / penalty);
        bounds.resize(n + 2 * m, Interval::NON_NEGATIVE);
        for (row, (value, sides)) in problem.row_values().zip(&problem.shape.sides).enumerate() {
            if !sides.is_point() {
                let sides = *sides * row_scales[row];
                unknowns.push(interior(sides, mu).clamp(value * row_scales[row]));
                bounds.push(sides);
                links.push((row, -1.0));
            }
        }
        let mut barriers = Vec::new();
        for (unknown, range) in bounds.iter().enumerate() {
            let damping = if range.is_bounded() { 0.0 } else { DAMPING };
            let dual = if (n..n + 2 * m).contains(&unknown) { penalty } else { 1.0 };
            let ends = [(1.0, range.lo), (-1.0, range.hi)].into_iter().filter(|end| end.1.is_finite());
            barriers.extend(ends.map(|(sign, bound)| Barrier { unknown, sign, bound, damping, dual }));
        }
        let mut state = Self {
            variables: n,
            duals: vec![0.0; m],
            mu,
            penalty,
            objective_scale: scale(max_norm(&gradient)),
            objective: 0.0,
            violation: 0.0,
            residuals: vec![0.0; m],
            gradient: vec![0.0; unknowns.len()],
            reduced_gradient: vec![0.0; unknowns.len()],
            unknowns,
            links,
            barriers,
            row_scales,
            jacobian,
        };
        state.evaluate(problem);
        state.differentiate(problem);
        state
    }

    pub fn x(&self) -> &[f64] {
        &self.unknowns[..self.variables]
    }

    fn elastics(&self) -> std::ops::Range<usize> {
        self.variables..self.variables + 2 * self.duals.len()
    }

    pub fn multipliers(&self) -> impl Iterator<Item = f64> {
        self.duals.iter().zip(&self.row_scales).map(|(y, scale)| y * scale / self.objective_scale)
    }

    /// Updates the values. False if one is not finite.
    pub fn evaluate(&mut self, problem: &mut Subproblem<'_>) -> bool {
        let is_finite = problem.move_to(self.x());
        (self.objective, self.violation) = (problem.evaluator.objective(), 0.0);
        for (row, (value, sides)) in problem.row_values().zip(&problem.shape.sides).enumerate() {
            self.violation = self.violation.max(sides.distance(value));
            self.residuals[row] = self.row_scales[row] * if sides.is_point() { value - sides.lo } else { value };
        }
        for (&(row, sign), value) in self.links.iter().zip(&self.unknowns[self.variables..]) {
            self.residuals[row] += sign * value;
        }
        is_finite
    }

    /// Updates the derivatives, after the values and the multipliers.
    pub fn differentiate(&mut self, problem: &mut Subproblem<'_>) {
        let (n, elastics) = (self.variables, self.elastics());
        problem.evaluator.differentiate();
        problem.gradient(&mut self.gradient[..n]);
        self.gradient[..n].iter_mut().for_each(|slope| *slope *= self.objective_scale);
        self.gradient[elastics].fill(self.penalty);
        problem.jacobian(&mut self.jacobian);
        self.reduced_gradient.copy_from_slice(&self.gradient);
        for (&(row, j), slope) in problem.shape.jacobian.iter().zip(&mut self.jacobian) {
            *slope *= self.row_scales[row as usize];
            self.reduced_gradient[j as usize] += *slope * self.duals[row as usize];
        }
        for (&(row, sign), slope) in self.links.iter().zip(&mut self.reduced_gradient[n..]) {
            *slope += sign * self.duals[row];
        }
    }

    /// The barrier function and the 1-norm of the residuals.
    pub fn merit(&self) -> Merit {
        // One logarithm serves several distances, whose product stays far from overflow.
        let logarithms =
            self.barriers.chunks(3).map(|few| few.iter().map(|b| b.distance(&self.unknowns)).product::<f64>().ln());
        let damping: f64 = self.barriers.iter().map(|b| b.damping * b.distance(&self.unknowns)).sum();
        let penalties = self.penalty * self.unknowns[self.elastics()].iter().sum::<f64>();
        Merit {
            violation: self.residuals.iter().map(|residual| residual.abs()).sum(),
            objective: self.objective_scale * self.objective
                + penalties
                + self.mu * (damping - logarithms.sum::<f64>()),
        }
    }

    /// The derivative of one barrier term by its unknown.
    pub fn barrier_slope(&self, barrier: &Barrier) -> f64 {
        barrier.sign * self.mu * (barrier.damping - 1.0 / barrier.distance(&self.unknowns))
    }

    /// The derivative of the barrier function along `step`.
    pub fn slope(&self, step: &[f64]) -> f64 {
        let barriers = self.barriers.iter().map(|barrier| self.barrier_slope(barrier) * step[barrier.unknown]);
        self.gradient.iter().zip(step).map(|(slope, step)| slope * step).chain(barriers).sum()
    }

    pub fn complementarity(&self) -> f64 {
        self.barriers.iter().map(|b| (b.dual * b.distance(&self.unknowns) - self.mu).abs()).fold(0.0, f64::max)
    }

    /// The error in the optimality conditions of the barrier problem, relative to large multipliers.
    pub fn error(&self) -> f64 {
        let mut stationarity = self.reduced_gradient.clone();
        self.barriers.iter().for_each(|b| stationarity[b.unknown] += b.sign * (self.mu * b.damping - b.dual));
        stationarity[self.elastics()].iter_mut().for_each(|error| *error /= 1e-2 * self.penalty);
        let mean_dual = self.duals.iter().map(|y| y.abs()).sum::<f64>() / self.duals.len().max(1) as f64;
        (max_norm(&stationarity) / (1e-2 * mean_dual).max(1.0))
            .max(self.complementarity())
            .max(max_norm(&self.residuals))
    }

    /// The share `depth` of the objective's size, or of its slopes if those are smaller.
    pub fn final_mu(&self, depth: f64) -> f64 {
        (depth * (self.objective_scale * self.objective.abs().max(1.0)).min(1.0)).max(1e-13)
    }

    /// Whether a row would rather pay the penalty than hold: its elastic is far above `μ / penalty`.
    pub fn has_open_rows(&self) -> bool {
        max_norm(&self.unknowns[self.elastics()]) > (1e4 * self.mu / self.penalty).max(1e-9)
    }

    /// The multipliers grow with it, since those of open rows must.
    pub fn raise_penalty(&mut self) {
        self.penalty *= PENALTY_GROWTH;
        self.duals.iter_mut().for_each(|y| *y *= PENALTY_GROWTH);
        self.barriers.iter_mut().for_each(|barrier| barrier.dual *= PENALTY_GROWTH);
        for (k, (slope, reduced)) in self.gradient.iter_mut().zip(&mut self.reduced_gradient).enumerate() {
            let rows = PENALTY_GROWTH * (*reduced - *slope);
            *slope *= if k < self.variables { 1.0 } else { PENALTY_GROWTH };
            *reduced = *slope + rows;
        }
    }

    /// Gives each row the excess and shortfall that cancel its residual at the least barrier cost.
    pub fn absorb_violation(&mut self) {
        let (elastics, floor) = (self.elastics(), self.mu / self.penalty);
        for (pair, residual) in self.unknowns[elastics.clone()].chunks_mut(2).zip(&mut self.residuals) {
            let need = std::mem::take(residual) + pair[0] - pair[1];
            let smaller = 0.5 * (floor + floor * floor / (floor.hypot(need) + need.abs()));
            pair.copy_from_slice(&[smaller + need.max(0.0), smaller + (-need).max(0.0)]);
        }
        for barrier in self.barriers.iter_mut().filter(|barrier| elastics.contains(&barrier.unknown)) {
            barrier.dual = self.mu / barrier.distance(&self.unknowns);
        }
    }

    pub fn safeguard_duals(&mut self) {
        for barrier in &mut self.barriers {
            let central = self.mu / barrier.distance(&self.unknowns);
            barrier.dual = barrier.dual.max(central / MAX_DUAL_DEVIATION).min(central * MAX_DUAL_DEVIATION);
        }
    }
}
