//! How much must be added to the diagonal of a matrix to make it semidefinite.
//!
//! If Cholesky's method runs to its end on a matrix, its factor is exact for one within `(order + 1)·ε` times its trace
//! in norm (Demmel 1989, Rump 2006).

use faer::{Mat, MatRef};

use super::dense;
use crate::work::{Work, cost};

/// The search starts with steps of this factor, and ends with one of the second.
const FIRST_STEP: f64 = 1.3;
const LAST_STEP: f64 = 1.15;
const MAX_FACTORISATIONS: usize = 12;

/// About the least t ≥ 0 that makes `matrix + t·I` semidefinite, and no less. Infinite if none is found from the `guess`.
/// Only the lower triangle is read.
pub(crate) fn least_shift(matrix: MatRef<f64>, guess: f64, work: &mut Work) -> f64 {
    let order = matrix.nrows();
    let diagonal: f64 = (0..order).map(|i| matrix[(i, i)].abs()).sum();
    let error = |shift: f64| 2.0 * (order + 2) as f64 * f64::EPSILON * (diagonal + order as f64 * shift);
    let (mut fails, mut holds, mut step) = (0.0, f64::INFINITY, FIRST_STEP);
    let (mut shift, mut factor) = (guess.max(error(0.0)), Mat::zeros(order, order));
    for _ in 0..MAX_FACTORISATIONS {
        factor.copy_from_triangular_lower(matrix);
        (0..order).for_each(|i| factor[(i, i)] += shift);
        let has_factor = dense::factorise(factor.as_mut()) && (0..order).all(|i| factor[(i, i)].is_finite());
        *(if has_factor { &mut holds } else { &mut fails }) = shift;
        *work += cost::dense_cholesky(order);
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
    holds + error(holds)
}
