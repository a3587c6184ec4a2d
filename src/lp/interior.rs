//! Mehrotra's predictor-corrector method, for an LP on which the simplex crawls. Nothing rests on its accuracy.
//!
//! The variables are the columns x and the rows' activities s, with `Ax − s = 0`. Each finite bound of one has a gap
//! and a multiplier, which stay positive. The gap need not be the distance from the bound until the end.

use super::matrix::Matrix;
use super::variable::Variable;
use crate::kkt::{Kkt, max_norm};
use crate::work::{Work, cost};

/// The share of the way to the boundary that a step takes.
const STEP_SHARE: f64 = 0.995;
/// The relative complementarity and residual that end the method.
const TOLERANCE: f64 = 1e-9;
const MAX_RESIDUAL: f64 = 1e-6;
/// Proximal terms, since the factorisation does not pivot. They grow until it succeeds.
const REGULARISATIONS: [f64; 3] = [1e-10, 1e-8, 1e-6];
/// The curvature that holds a fixed variable in place.
const RIGID: f64 = 1e30;
/// At the start no product of a gap and its multiplier is more than this many times the typical one.
const SPREAD: f64 = 100.0;

/// `sign · (variable − bound) = gap`.
struct Barrier {
    variable: usize,
    sign: f64,
    bound: f64,
    gap: f64,
    dual: f64,
}

impl Barrier {
    fn residual(&self, values: &[f64]) -> f64 {
        self.sign * (values[self.variable] - self.bound) - self.gap
    }
}

struct Step {
    values: Vec<f64>,
    multipliers: Vec<f64>,
    /// Of each barrier's gap and dual.
    barriers: Vec<(f64, f64)>,
}

pub(super) struct InteriorPoint {
    kkt: Kkt,
    /// `(row, column)` and the coefficient of each entry of A, without the fixed columns.
    pattern: Vec<(u32, u32)>,
    coefficients: Vec<f64>,
    costs: Vec<f64>,
    /// What the fixed columns add to each row.
    offsets: Vec<f64>,
    is_fixed: Vec<bool>,
    barriers: Vec<Barrier>,
    /// For each variable, `Σ dual / gap` over its barriers.
    curvatures: Vec<f64>,
    pub values: Vec<f64>,
    /// For each row, positive on its lower side.
    pub multipliers: Vec<f64>,
}

impl InteriorPoint {
    /// None if the factors would be too dense.
    pub fn new(matrix: &Matrix, variables: &[Variable], costs: Vec<f64>) -> Option<Self> {
        let (cols, rows) = (costs.len(), matrix.rows.len());
        let is_fixed: Vec<bool> = variables.iter().map(|variable| variable.lower == variable.upper).collect();
        let values: Vec<f64> = variables.iter().map(|variable| 0_f64.max(variable.lower).min(variable.upper)).collect();
        let (mut pattern, mut coefficients, mut offsets) = (Vec::new(), Vec::new(), vec![0.0; rows]);
        for (row, offset) in offsets.iter_mut().enumerate() {
            for entry in matrix.rows.get(row) {
                if is_fixed[entry.index()] {
                    *offset += entry.value * values[entry.index()];
                } else {
                    pattern.push((row as u32, entry.index));
                    coefficients.push(entry.value);
                }
            }
        }
        let mut barriers = Vec::new();
        for (variable, range) in variables.iter().enumerate().filter(|&(index, _)| !is_fixed[index]) {
            let ends = [(1.0, range.lower), (-1.0, range.upper)].into_iter().filter(|end| end.1.is_finite());
            barriers.extend(ends.map(|(sign, bound)| Barrier { variable, sign, bound, gap: 1.0, dual: 1.0 }));
        }
        let kkt = Kkt::new(cols, rows, &[], &pattern)?;
        let (curvatures, multipliers) = (vec![1.0; cols + rows], vec![0.0; rows]);
        Some(Self { kkt, pattern, coefficients, costs, offsets, is_fixed, barriers, curvatures, values, multipliers })
    }

    pub fn iteration_cost(&self) -> Work {
        self.kkt.cost + cost::interior_iteration(self.values.len(), self.pattern.len())
    }

    /// Moves to the nearest point with `Ax = s`, and makes the gaps as wide as that point's violations.
    pub fn start(&mut self) -> Option<()> {
        self.factorise()?;
        let step = self.solve(vec![0.0; self.values.len()]);
        self.values.iter_mut().zip(step.values).for_each(|(value, step)| *value += step);
        let distance = |barrier: &Barrier| barrier.sign * (self.values[barrier.variable] - barrier.bound);
        let least_gap = self.barriers.iter().fold(1.0, |gap: f64, barrier| gap.max(-1.5 * distance(barrier)));
        let dual = max_norm(&self.costs).max(1.0);
        for barrier in &mut self.barriers {
            barrier.gap = (barrier.sign * (self.values[barrier.variable] - barrier.bound)).max(least_gap);
            barrier.dual = dual * (SPREAD * least_gap / barrier.gap).min(1.0);
        }
        Some(())
    }

    /// None if it has converged, or can get no further.
    pub fn advance(&mut self) -> Option<()> {
        (!self.has_converged()).then_some(())?;
        self.curvatures.fill(0.0);
        self.barriers.iter().for_each(|barrier| self.curvatures[barrier.variable] += barrier.dual / barrier.gap);
        self.factorise()?;

        let predictor = self.newton_step(&vec![0.0; self.barriers.len()]);
        let (primal, dual) = self.longest_steps(&predictor);
        let moves = || self.barriers.iter().zip(&predictor.barriers);
        let predicted: f64 = moves().map(|(b, step)| (b.gap + primal * step.0) * (b.dual + dual * step.1)).sum();
        let present = self.complementarity();
        let target = (predicted / present).powi(3) * present / self.barriers.len() as f64;
        let targets: Vec<f64> = moves().map(|(_, step)| target - step.0 * step.1).collect();

        let step = self.newton_step(&targets);
        step.values.iter().chain(&step.multipliers).all(|change| change.is_finite()).then_some(())?;
        let (primal, dual) = self.longest_steps(&step);
        self.take(&step, STEP_SHARE * primal, STEP_SHARE * dual);
        (primal.max(dual) > 1e-6).then_some(())
    }

    /// For each variable, the largest `dual / gap` of its bounds, and that bound's sign. At the end this is large for
    /// a bound that is active and small for one that is not.
    pub fn tightness(&self) -> Vec<(f64, f64)> {
        let mut tightness: Vec<_> = self.is_fixed.iter().map(|&is| (if is { RIGID } else { 0.0 }, 1.0)).collect();
        for barrier in &self.barriers {
            let (ratio, best) = (barrier.dual / barrier.gap, &mut tightness[barrier.variable]);
            *best = if ratio > best.0 { (ratio, barrier.sign) } else { *best };
        }
        tightness
    }

    fn complementarity(&self) -> f64 {
        self.barriers.iter().map(|barrier| barrier.gap * barrier.dual).sum()
    }

    pub fn has_converged(&self) -> bool {
        let objective: f64 = self.costs.iter().zip(&self.values).map(|(cost, value)| cost * value).sum();
        let error = self.complementarity() / (1.0 + objective.abs());
        let residual = max_norm(&self.row_residuals()) / (1.0 + max_norm(&self.values));
        error <= TOLERANCE && residual <= MAX_RESIDUAL
    }

    /// `s − Ax`.
    fn row_residuals(&self) -> Vec<f64> {
        let activities = &self.values[self.costs.len()..];
        let mut residuals: Vec<f64> = activities.iter().zip(&self.offsets).map(|(s, offset)| s - offset).collect();
        for (&(row, col), a) in self.pattern.iter().zip(&self.coefficients) {
            residuals[row as usize] -= a * self.values[col as usize];
        }
        residuals
    }

    fn factorise(&mut self) -> Option<()> {
        let cols = self.costs.len();
        for (curvature, &is_fixed) in self.curvatures.iter_mut().zip(&self.is_fixed) {
            *curvature = if is_fixed { RIGID } else { curvature.max(1.0 / RIGID) };
        }
        let succeeds = |&floor: &f64| {
            let (of_cols, of_rows) = self.curvatures.split_at(cols);
            let of_rows = of_rows.iter().map(|curvature| -1.0 / curvature - floor);
            let diagonal: Vec<f64> = of_cols.iter().map(|curvature| curvature + floor).chain(of_rows).collect();
            self.kkt.factor(&diagonal, &[], &self.coefficients)
        };
        REGULARISATIONS.iter().any(succeeds).then_some(())
    }

    /// The step that cancels all residuals and brings each barrier's `gap · dual` to its target.
    fn newton_step(&mut self, targets: &[f64]) -> Step {
        // The negated slope of the Lagrangian `c'x − y'(Ax − s)`, and then the barriers' forces.
        let mut forces: Vec<f64> = self.costs.iter().chain(&self.multipliers).map(|slope| -slope).collect();
        for (&(row, col), a) in self.pattern.iter().zip(&self.coefficients) {
            forces[col as usize] += a * self.multipliers[row as usize];
        }
        for (b, target) in self.barriers.iter().zip(targets) {
            forces[b.variable] += b.sign * (target - b.dual * b.residual(&self.values)) / b.gap;
        }
        let mut step = self.solve(forces);
        let changes = self.barriers.iter().zip(targets).map(|(b, target)| {
            let gap = b.sign * step.values[b.variable] + b.residual(&self.values);
            (gap, (target - b.dual * gap) / b.gap - b.dual)
        });
        step.barriers = changes.collect();
        step
    }

    /// Solves `Θ Δx − A'Δy = f`, `Θ Δs + Δy = f` and `A Δx − Δs = s − Ax`, with the curvatures Θ and the forces f.
    fn solve(&mut self, forces: Vec<f64>) -> Step {
        let (cols, mut solution) = (self.costs.len(), forces.clone());
        for (index, residual) in (cols..).zip(self.row_residuals()) {
            solution[index] = residual + forces[index] / self.curvatures[index];
        }
        self.kkt.solve(&mut solution);
        let multipliers = solution[cols..].iter().map(|negated| -negated).collect();
        for index in cols..solution.len() {
            solution[index] = (forces[index] + solution[index]) / self.curvatures[index];
        }
        Step { values: solution, multipliers, barriers: Vec::new() }
    }

    /// Up to 1, for the gaps and for the duals.
    fn longest_steps(&self, step: &Step) -> (f64, f64) {
        let (primal, dual) =
            self.barriers.iter().zip(&step.barriers).fold((1.0, 1.0), |most: (f64, f64), (b, step)| {
                (most.0.max(-step.0 / b.gap), most.1.max(-step.1 / b.dual))
            });
        (1.0 / primal, 1.0 / dual)
    }

    fn take(&mut self, step: &Step, primal: f64, dual: f64) {
        self.values.iter_mut().zip(&step.values).for_each(|(value, change)| *value += primal * change);
        self.multipliers.iter_mut().zip(&step.multipliers).for_each(|(y, change)| *y += dual * change);
        for (barrier, change) in self.barriers.iter_mut().zip(&step.barriers) {
            barrier.gap += primal * change.0;
            barrier.dual += dual * change.1;
        }
    }
}
