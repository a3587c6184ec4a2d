//! The symmetric system `[H + diag(a), Jᵀ; J, −diag(b)]` of a Newton step.
//!
//! It is factored with no pivoting, which is what makes an iteration cheap. Callers keep `a` and `b` away from zero,
//! and refinement restores the accuracy.

mod ldl;
#[cfg(test)]
mod tests;

use faer::sparse::{SparseColMat, SymbolicSparseColMat};

use crate::work::Work;
use ldl::{Analysis, Ldl};

/// A factorisation of more work than this cannot be interrupted soon enough.
const MAX_FACTOR_WORK: Work = Work::millis(400);
const MAX_REFINEMENTS: usize = 3;

#[derive(Debug)]
pub(crate) struct Kkt {
    variables: usize,
    /// The upper triangle.
    matrix: SparseColMat<u32, f64>,
    /// Where the diagonal, then H, then J lie in the matrix.
    slots: Vec<u32>,
    factors: Ldl,
    right_side: Vec<f64>,
    residual: Vec<f64>,
    /// Of a factorisation with its solves.
    pub cost: Work,
}

impl Kkt {
    /// `hessian` is a lower triangle. None if the system is empty or its factors are too dense.
    pub fn new(variables: usize, rows: usize, hessian: &[(u32, u32)], jacobian: &[(u32, u32)]) -> Option<Self> {
        let size = variables + rows;
        let below = jacobian.iter().map(|&(row, j)| (variables as u32 + row, j));
        let entries = (0..size as u32).map(|k| (k, k)).chain(hessian.iter().copied()).chain(below);
        let mut order: Vec<((u32, u32), u32)> = entries.zip(0..).collect();
        order.sort_unstable();
        let (mut starts, mut indices, mut slots) = (vec![0; size + 1], Vec::new(), vec![0; order.len()]);
        for same in order.chunk_by(|a, b| a.0 == b.0) {
            let (column, row) = same[0].0;
            same.iter().for_each(|&(_, entry)| slots[entry as usize] = indices.len() as u32);
            indices.push(row);
            starts[column as usize + 1] = indices.len() as u32;
        }
        drop(order);
        let count = indices.len();
        let pattern = (size > 0).then(|| SymbolicSparseColMat::new_checked(size, size, starts, None, indices))?;
        let analysis = Analysis::new(pattern.as_ref())?;
        let cost = analysis.cost(count);
        (cost <= MAX_FACTOR_WORK).then(|| Self {
            variables,
            matrix: SparseColMat::new(pattern, vec![0.0; count]),
            slots,
            factors: Ldl::new(analysis),
            right_side: vec![0.0; size],
            residual: vec![0.0; size],
            cost,
        })
    }

    /// Whether the system has as many positive eigenvalues as variables, and no zero one. Then
    /// `H + diag(a) + Jᵀ diag(b)⁻¹ J` is positive definite.
    pub fn factor(&mut self, diagonal: &[f64], hessian: &[f64], jacobian: &[f64]) -> bool {
        let values = self.matrix.val_mut();
        values.fill(0.0);
        for (&slot, value) in self.slots.iter().zip(diagonal.iter().chain(hessian).chain(jacobian)) {
            values[slot as usize] += value;
        }
        self.factors.factor(self.matrix.as_ref()) == Some(self.variables)
    }

    /// Replaces the right side by the solution. Returns the residual relative to the right side.
    pub fn solve(&mut self, vector: &mut [f64]) -> f64 {
        self.right_side.copy_from_slice(vector);
        let size = max_norm(vector).max(f64::MIN_POSITIVE);
        self.factors.solve(vector);
        let mut error = self.set_residual(vector);
        for _ in 0..MAX_REFINEMENTS {
            if error <= 1e-11 * size {
                break;
            }
            self.factors.solve(&mut self.residual);
            vector.iter_mut().zip(&self.residual).for_each(|(x, step)| *x += step);
            let previous = std::mem::replace(&mut error, self.set_residual(vector));
            if error > 0.2 * previous {
                break;
            }
        }
        if vector.iter().all(|x| x.is_finite()) { error / size } else { f64::INFINITY }
    }

    fn set_residual(&mut self, x: &[f64]) -> f64 {
        self.residual.copy_from_slice(&self.right_side);
        let (rows, values) = (self.matrix.row_idx(), self.matrix.val());
        for (column, ends) in self.matrix.col_ptr().windows(2).enumerate() {
            // The diagonal entry is the last of its column.
            let above = ends[0] as usize..ends[1] as usize - 1;
            let mut sum = values[above.end] * x[column];
            for (&row, &value) in rows[above.clone()].iter().zip(&values[above]) {
                sum += value * x[row as usize];
                self.residual[row as usize] -= value * x[column];
            }
            self.residual[column] -= sum;
        }
        max_norm(&self.residual)
    }
}

pub(crate) fn max_norm(vector: &[f64]) -> f64 {
    vector.iter().fold(0.0, |norm, x| if x.abs() > norm { x.abs() } else { norm })
}
