//! Whether a quadratic form is truly flat where its factorisation has found nothing but rounding error.
//!
//! On a range without end the least curvature decides: `(k − 1)·x² − 2k·xy + (k + 1)·y²` has the determinant −1 for any k.

use nalgebra::{DMatrix, DVectorView};

use crate::interval::round::sum_error;

/// A double that ends in this many zero bits was most likely not rounded.
const SPARE_BITS: u32 = 8;
/// The computed curvature of a flat direction stays below this many times its estimated error.
const NOISE_FACTOR: f64 = 10.0;

/// Whether the entries are exact, and yet give the form a higher rank than `rank`. Rounded entries, such as those of
/// `0.01·x² − 0.06·xy + 0.09·y²`, cannot tell.
pub(super) fn hides_curvature(matrix: &DMatrix<f64>, rank: usize) -> bool {
    let n = matrix.nrows();
    if rank >= n || matrix.iter().any(|q| q.to_bits().trailing_zeros() < SPARE_BITS) {
        return false;
    }
    let units: Vec<f64> = matrix.diagonal().iter().map(|q| q.abs().sqrt().log2().round().exp2()).collect();
    let scaled = DMatrix::from_fn(n, n, |i, j| matrix[(i, j)] / units[i] / units[j]);
    if !scaled.iter().all(|q| q.is_finite()) {
        return true;
    }
    let eigen = scaled.clone().symmetric_eigen();
    let size = |k: usize| eigen.eigenvalues[k].abs();
    let mut order: Vec<usize> = (0..n).collect();
    order.sort_by(|&a, &b| size(a).total_cmp(&size(b)));
    let flat = eigen.eigenvectors.select_columns(&order[..n - rank]);
    let images = DMatrix::from_fn(n, n - rank, |i, k| compensated_dot(scaled.column(i), flat.column(k)));
    // A flat direction is off by ε·largest/λ along the eigenvector of λ, and that counts squared, times λ.
    let error = (n as f64 * f64::EPSILON * size(order[n - 1])).powi(2) / size(order[(n - rank).min(n - 1)]);
    flat.tr_mul(&images).amax() > NOISE_FACTOR * error
}

/// As if computed with twice the digits (Ogita, Rump and Oishi 2005).
fn compensated_dot(a: DVectorView<f64>, b: DVectorView<f64>) -> f64 {
    let (sum, error) = a.iter().zip(b.iter()).fold((0.0, 0.0), |(sum, error), (a, b)| {
        let product = a * b;
        (sum + product, error + sum_error(sum, product) + a.mul_add(*b, -product))
    });
    sum + error
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_determinant_of_one_is_told_from_zero() {
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (n, k) = (random.usize(2..12), random.i64(100_000_000..100_000_000_000) as f64);
            let rank = random.usize(1..n);
            let factor = DMatrix::from_fn(rank, n, |i, j| f64::from(random.i8(1..9) + if i == j { 20 } else { 0 }));
            assert!(!hides_curvature(&factor.tr_mul(&factor), rank), "seed {seed}");
            assert!(hides_curvature(&DMatrix::from_row_slice(2, 2, &[k - 1.0, -k, -k, k + 1.0]), 1), "seed {seed}");
        }
    }
}
