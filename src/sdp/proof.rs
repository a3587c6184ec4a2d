//! A bound that holds whatever the multipliers are.
//!
//! With `r = c + A'λ`, each point has `c'z ≥ r'z − sup λ'[sides]`. On the extras `r'z ≥ −Σ|r|`. On the matrix it is
//! `v'Rv ≥ −t·|v|² ≥ −t·trace` for any t ≥ 0 that makes `R + t·I` semidefinite. If Cholesky's method runs to its end
//! on a matrix, its factor is exact for one within `(order + 1)·ε` times its own trace in norm (Demmel 1989, Rump 2006).

use faer::{Mat, MatRef};

use super::{Sdp, dense};
use crate::interval::Interval;
use crate::work::cost;

/// The search for the least shift starts with steps of this factor, and ends with one of the second.
const FIRST_STEP: f64 = 1.3;
const LAST_STEP: f64 = 1.15;
const MAX_FACTORISATIONS: usize = 12;
/// Covers every underflow.
const UNDERFLOW: f64 = 1e-200;

impl Sdp {
    /// A lower bound on the objective at every `v` and extras that satisfy the rows and the equations.
    pub fn prove_bound(&mut self) -> f64 {
        let shape = self.shape;
        let mut reduced = self.costs.clone();
        let (mut bound, mut size) = (Interval::ZERO, reduced.iter().map(|cost| 2.0 * cost.abs()).sum::<f64>());
        for (row, entries) in self.rows.iter().filter(|(row, _)| row.multiplier != 0.0) {
            let multiplier = self.penalty * row.multiplier;
            bound = bound - Interval::point((row.sides * multiplier).hi);
            for entry in entries {
                reduced[entry.slot()] += multiplier * entry.value * shape.share(entry.slot());
                size += (multiplier * entry.value).abs();
            }
        }
        let rounding = (self.rows.len() + shape.extras + 2) as f64 * f64::EPSILON * size;
        let on_extras: f64 = reduced[shape.extra(0)..].iter().map(|cost| cost.abs()).sum();
        dense::mirror(shape.matrix_mut(&mut reduced));
        let off_face = self.face.restrict(shape.matrix_mut(&mut reduced));
        let on_matrix = self.least_shift(shape.matrix(&reduced)) * self.trace;
        let loss = (1.0 + 1e-10) * (rounding + on_extras + off_face + on_matrix) + UNDERFLOW;
        self.work += cost::sdp_proof(shape.order, self.face.rank(), self.rows.entries());
        if loss.is_finite() && bound.is_bounded() { (bound - loss.into()).lo } else { f64::NEG_INFINITY }
    }

    /// About the least t that makes `matrix + t·I` semidefinite, and no less. Infinite if none is found.
    fn least_shift(&mut self, matrix: MatRef<f64>) -> f64 {
        let order = matrix.nrows();
        let diagonal: f64 = (0..order).map(|i| matrix[(i, i)].abs()).sum();
        let error = |shift: f64| 2.0 * (order + 2) as f64 * f64::EPSILON * (diagonal + order as f64 * shift);
        let (mut fails, mut holds, mut step) = (0.0, f64::INFINITY, FIRST_STEP);
        let (mut shift, mut factor) = (self.shift.max(error(0.0)), Mat::zeros(order, order));
        for _ in 0..MAX_FACTORISATIONS {
            factor.copy_from_triangular_lower(matrix);
            (0..order).for_each(|i| factor[(i, i)] += shift);
            let has_factor = dense::factorise(factor.as_mut()) && (0..order).all(|i| factor[(i, i)].is_finite());
            *(if has_factor { &mut holds } else { &mut fails }) = shift;
            self.work += cost::dense_cholesky(order);
            if holds <= LAST_STEP * fails || holds <= error(0.0) {
                break;
            }
            shift = match (fails, holds) {
                (0.0, _) => holds / step,
                (_, f64::INFINITY) => fails * step,
                _ => (fails * holds).sqrt(),
            };
            step = (step * step).min(1e3);
        }
        self.shift = if holds.is_finite() { holds } else { self.penalty };
        holds + error(holds)
    }
}
