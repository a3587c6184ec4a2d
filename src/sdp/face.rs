//! Linear equations on `v`. They confine `Z` to a face of the cone, where the method converges far better than with
//! their products as rows.

use faer::{Mat, MatMut, MatRef};

use super::dense::{product, subtract_product};

/// An equation is left out if less than this share of its length is independent of those before it.
const MIN_INDEPENDENCE: f64 = 1e-4;

/// `|Σ a·v| ≤ error`.
#[derive(Clone, Debug)]
pub(crate) struct Equation {
    pub entries: Vec<(usize, f64)>,
    pub error: f64,
}

#[derive(Clone)]
pub(super) struct Face {
    /// Nearly orthonormal columns q.
    normals: Mat<f64>,
    /// For each of them, a proved bound on `|q'v|`.
    errors: Vec<f64>,
}

impl Face {
    /// By Gram and Schmidt's process, with the errors carried along.
    pub fn new(order: usize, equations: &[Equation]) -> Self {
        let (mut normals, mut errors): (Vec<Vec<f64>>, Vec<f64>) = Default::default();
        let length = |vector: &[f64]| vector.iter().map(|a| a * a).sum::<f64>().sqrt();
        for equation in equations {
            let mut rest = vec![0.0; order];
            equation.entries.iter().for_each(|&(index, a)| rest[index] = a);
            let (whole, mut error) = (length(&rest), equation.error);
            // No vector here is longer than `whole`, so this bounds the rounding errors of one update in all.
            let rounding = 4.0 * f64::EPSILON * (order as f64).sqrt() * whole;
            for (normal, inherited) in normals.iter().zip(&errors) {
                let overlap: f64 = normal.iter().zip(&rest).map(|(q, a)| q * a).sum();
                if overlap != 0.0 {
                    rest.iter_mut().zip(normal).for_each(|(a, q)| *a -= overlap * q);
                    error += overlap.abs() * inherited + rounding;
                }
            }
            let left = length(&rest);
            if left > MIN_INDEPENDENCE * whole && whole.is_normal() {
                normals.push(rest.iter().map(|a| a / left).collect());
                errors.push(1.01 * (error + rounding) / left);
            }
        }
        Self { normals: Mat::from_fn(order, normals.len(), |i, k| normals[k][i]), errors }
    }

    pub fn rank(&self) -> usize {
        self.errors.len()
    }

    /// That of the vectors that satisfy the equations.
    pub fn dimension(&self) -> usize {
        self.normals.nrows().saturating_sub(self.rank())
    }

    pub fn normals(&self) -> MatRef<'_, f64> {
        self.normals.as_ref()
    }

    /// Takes `QY' + YQ'` off the symmetric `matrix`, with the Y that leaves only its part on the face. Returns a bound
    /// on the change in `v'·matrix·v`, which is `2 Σ (q'v)(y'v)` and the rounding errors.
    pub fn restrict(&self, mut matrix: MatMut<f64>) -> f64 {
        if self.rank() == 0 {
            return 0.0;
        }
        let (normals, size) = (self.normals(), matrix.as_ref().norm_l1());
        let mut multipliers = product(matrix.as_ref(), normals);
        let mut across = product(normals.transpose(), multipliers.as_ref());
        across.col_iter_mut().for_each(|column| column.iter_mut().for_each(|entry| *entry *= 0.5));
        subtract_product(multipliers.as_mut(), normals, across.as_ref());
        subtract_product(matrix.as_mut(), normals, multipliers.transpose());
        subtract_product(matrix.as_mut(), multipliers.as_ref(), normals.transpose());
        // Only the lower triangle is used from here on, so its errors count twice.
        let rounding = 2.0 * (self.rank() + 2) as f64 * f64::EPSILON;
        let change =
            |k: usize| 2.0 * multipliers.col(k).norm_l1() * (self.errors[k] + rounding * normals.col(k).norm_l1());
        1.01 * (rounding * size + (0..self.rank()).map(change).sum::<f64>())
    }
}
