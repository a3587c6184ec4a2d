//! A bound that holds whatever the multipliers are.
//!
//! With `r = c + A'λ`, each point has `c'z ≥ r'z − sup λ'[sides]`. On the extras `r'z ≥ −Σ|r|`. On the matrix it is
//! `v'Rv ≥ −t·|v|² ≥ −t·trace` for any t ≥ 0 that makes `R + t·I` semidefinite.

use super::shift::least_shift;
use super::{Sdp, dense};
use crate::interval::Interval;
use crate::work::cost;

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
        let shift = least_shift(shape.matrix(&reduced), self.shift, &mut self.work);
        self.shift = if shift.is_finite() { shift } else { self.penalty };
        let on_matrix = shift * self.trace;
        let loss = (1.0 + 1e-10) * (rounding + on_extras + off_face + on_matrix) + UNDERFLOW;
        self.work += cost::sdp_proof(shape.order, self.face.rank(), self.rows.entries());
        if loss.is_finite() && bound.is_bounded() { (bound - loss.into()).lo } else { f64::NEG_INFINITY }
    }
}
