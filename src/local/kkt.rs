//! The symmetric system `[H + diag(a), Jᵀ; J, −diag(b)]` of a Newton step.
//!
//! It is factored as LDLᵀ in a fixed minimum-degree order with no pivoting, which is what makes an
//! iteration cheap. Callers keep `a` and `b` away from zero, and refinement restores the accuracy.

use clarabel::algebra::CscMatrix;
use clarabel::qdldl::{QDLDLFactorisation, QDLDLSettings};

use crate::work::{Work, cost};

/// A factorisation of more work than this cannot be interrupted soon enough.
const MAX_FACTOR_WORK: Work = Work::millis(400);
const MAX_REFINEMENTS: usize = 3;

#[derive(Debug)]
pub(super) struct Kkt {
    variables: usize,
    /// The upper triangle.
    matrix: CscMatrix<f64>,
    /// Where the diagonal, then H, then J lie in the matrix.
    slots: Vec<usize>,
    all_slots: Vec<usize>,
    factors: QDLDLFactorisation<f64>,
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
        let mut order: Vec<((u32, u32), usize)> = entries.zip(0..).collect();
        order.sort_unstable();
        let (mut starts, mut indices, mut slots) = (vec![0; size + 1], Vec::new(), vec![0; order.len()]);
        for same in order.chunk_by(|a, b| a.0 == b.0) {
            let (column, row) = same[0].0;
            same.iter().for_each(|&(_, entry)| slots[entry] = indices.len());
            indices.push(row as usize);
            starts[column as usize + 1] = indices.len();
        }
        let count = indices.len();
        let matrix = CscMatrix::new(size, size, starts, indices, vec![1.0; count]);
        let settings = QDLDLSettings { logical: true, regularize_enable: false, ..QDLDLSettings::default() };
        let factors = (size > 0).then(|| QDLDLFactorisation::new(&matrix, Some(settings)))?.ok()?;
        let products: usize = factors.L.colptr.windows(2).map(|ends| (ends[1] - ends[0]).pow(2)).sum();
        let cost = cost::kkt_factorise(products, factors.nnzL() + count, size);
        let (all_slots, right_side, residual) = ((0..count).collect(), vec![0.0; size], vec![0.0; size]);
        (cost <= MAX_FACTOR_WORK).then_some(Self {
            variables,
            matrix,
            slots,
            all_slots,
            factors,
            right_side,
            residual,
            cost,
        })
    }

    /// Whether the system has as many positive eigenvalues as variables, and no zero one. Then
    /// `H + diag(a) + Jᵀ diag(b)⁻¹ J` is positive definite.
    pub fn factor(&mut self, diagonal: &[f64], hessian: &[f64], jacobian: &[f64]) -> bool {
        self.matrix.nzval.fill(0.0);
        for (&slot, value) in self.slots.iter().zip(diagonal.iter().chain(hessian).chain(jacobian)) {
            self.matrix.nzval[slot] += value;
        }
        self.factors.update_values(&self.all_slots, &self.matrix.nzval);
        self.factors.refactor().is_ok()
            && self.factors.positive_inertia() == self.variables
            && self.factors.D.iter().all(|pivot| pivot.is_finite())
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
        for (column, ends) in self.matrix.colptr.windows(2).enumerate() {
            // The diagonal entry is the last of its column.
            let (above, diagonal) = (ends[0]..ends[1] - 1, self.matrix.nzval[ends[1] - 1]);
            let mut sum = diagonal * x[column];
            for (&row, &value) in self.matrix.rowval[above.clone()].iter().zip(&self.matrix.nzval[above]) {
                sum += value * x[row];
                self.residual[row] -= value * x[column];
            }
            self.residual[column] -= sum;
        }
        max_norm(&self.residual)
    }
}

pub(super) fn max_norm(vector: &[f64]) -> f64 {
    vector.iter().fold(0.0, |norm, x| if x.abs() > norm { x.abs() } else { norm })
}
