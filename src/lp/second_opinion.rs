//! A second opinion from Clarabel's interior-point method. Its multipliers go through the same proof.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

use super::Lp;
use super::sparse::Entry;
use crate::interval::Interval;
use crate::work::cost;

/// Larger LPs are not worth the time, which no limit interrupts.
const MAX_SIZE: usize = 20_000;
const MAX_ITERATIONS: u32 = 60;

pub(super) struct Answer {
    pub status: SolverStatus,
    pub point: Vec<f64>,
    /// For each row, positive on its lower side: the duals, or a Farkas ray if infeasible.
    pub multipliers: Vec<f64>,
}

/// Minimises `costs` over free columns subject to `rows`.
pub(super) fn solve(costs: &[f64], rows: impl Iterator<Item = (Vec<(usize, f64)>, Interval)>) -> Option<Answer> {
    let (mut row_indices, mut col_indices, mut values) = (Vec::new(), Vec::new(), Vec::new());
    let (mut sides, mut cones, mut origins, mut multipliers) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (row, (entries, range)) in rows.enumerate() {
        multipliers.push(0.0);
        for (sign, side) in [(1.0, range.hi), (-1.0, range.lo)] {
            if side.is_infinite() || (range.is_point() && sign < 0.0) {
                continue;
            }
            for &(col, value) in &entries {
                row_indices.push(sides.len());
                col_indices.push(col);
                values.push(sign * value);
            }
            sides.push(sign * side);
            cones.push(if range.is_point() {
                SupportedConeT::ZeroConeT(1)
            } else {
                SupportedConeT::NonnegativeConeT(1)
            });
            origins.push((row, sign));
        }
    }
    if values.is_empty() {
        return None;
    }
    let matrix = CscMatrix::new_from_triplets(sides.len(), costs.len(), row_indices, col_indices, values);
    let settings = DefaultSettings { verbose: false, max_iter: MAX_ITERATIONS, ..DefaultSettings::default() };
    let hessian = CscMatrix::zeros((costs.len(), costs.len()));
    let mut solver = DefaultSolver::new(&hessian, costs, &matrix, &sides, &cones, settings).ok()?;
    solver.solve();
    for (&(row, sign), dual) in origins.iter().zip(&solver.solution.z) {
        multipliers[row] -= sign * dual;
    }
    Some(Answer { status: solver.solution.status, point: solver.solution.x, multipliers })
}

impl Lp {
    /// Takes over the interior-point method's point and duals, which belong to no basis. Tells whether
    /// it has found a proof of infeasibility instead.
    pub(super) fn ask_second_opinion(&mut self) -> bool {
        let (cols, rows) = (self.col_count(), self.row_count());
        let size = cols + self.matrix.rows.entries.len();
        if size > MAX_SIZE || self.stop.is_due() {
            return false;
        }
        self.work += cost::interior_lp(size);
        let mut costs = vec![0.0; cols];
        for cost in &self.costs {
            costs[cost.index()] += cost.value;
        }
        let normals =
            (0..rows).map(|row| self.matrix.rows.get(row).iter().map(|entry| (entry.index(), entry.value)).collect());
        let normals = normals.chain((0..cols).map(|col| vec![(col, 1.0)]));
        let variables = self.variables[cols..].iter().chain(&self.variables[..cols]);
        let ranges = variables.map(|variable| Interval::new(variable.lower, variable.upper));
        let Some(Answer { status, point, multipliers }) = solve(&costs, normals.zip(ranges)) else { return false };
        if !point.iter().chain(&multipliers).all(|value| value.is_finite()) {
            return false;
        }
        if matches!(status, SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible) {
            self.certificate =
                multipliers[..rows].iter().enumerate().map(|(row, &value)| Entry::new(row, value)).collect();
            return self.proves_infeasibility();
        }
        for (variable, value) in self.variables.iter_mut().zip(point) {
            variable.value = value.max(variable.lower).min(variable.upper);
        }
        self.refresh_values();
        for (variable, dual) in self.variables[cols..].iter_mut().zip(multipliers) {
            variable.dual = dual;
        }
        self.state.priced = false;
        false
    }
}
