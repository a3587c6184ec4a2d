//! Whether rows that are dependent within rounding error are truly so. On a range without end that decides the answer:
//! `(k − 1, k)` and `(k, k + 1)` have the determinant −1 for any k.
//!
//! With more rows, small entries can hide it below any precision. So the rank is counted modulo a prime. That never
//! gives too much, and too little only if the prime divides every minor of the true rank.

use nalgebra::DMatrix;

/// A double that ends in this many zero bits was most likely not rounded.
const SPARE_BITS: u32 = 8;
/// Powers of two repeat after this many steps modulo [`PRIME`].
const PERIOD: u64 = 61;
const PRIME: u64 = (1 << PERIOD) - 1;

pub(crate) fn looks_exact(value: f64) -> bool {
    value.to_bits().trailing_zeros() >= SPARE_BITS
}

/// Whether the entries are exact, and give the matrix a higher rank than `rank`. Rounded entries, such as those of
/// `0.01·x² − 0.06·xy + 0.09·y²`, cannot tell.
pub(crate) fn exceeds_rank(matrix: &DMatrix<f64>, rank: usize) -> bool {
    rank < matrix.nrows().min(matrix.ncols()) && matrix.iter().copied().all(looks_exact) && modular_rank(matrix) > rank
}

/// By Gaussian elimination without divisions.
fn modular_rank(matrix: &DMatrix<f64>) -> usize {
    let mut rows: Vec<Vec<u64>> = matrix.row_iter().map(|row| row.iter().copied().map(residue).collect()).collect();
    for j in 0..matrix.ncols() {
        let Some(index) = rows.iter().position(|row| row[j] != 0) else { continue };
        let pivot = rows.swap_remove(index);
        for row in rows.iter_mut().filter(|row| row[j] != 0) {
            let factor = PRIME - row[j];
            for (a, &b) in row[j..].iter_mut().zip(&pivot[j..]) {
                *a = (product(*a, pivot[j]) + product(b, factor)) % PRIME;
            }
        }
    }
    matrix.nrows() - rows.len()
}

/// That of the whole number `value · 2^1075`.
fn residue(value: f64) -> u64 {
    let bits = value.abs().to_bits();
    let exponent = (bits >> 52).max(1);
    let mantissa = bits - ((exponent - 1) << 52);
    product(if value < 0.0 { PRIME - mantissa } else { mantissa }, 1 << (exponent % PERIOD))
}

/// `high · 2^61 + low` leaves the same residue as `high + low`.
fn product(a: u64, b: u64) -> u64 {
    let whole = u128::from(a) * u128::from(b);
    ((whole >> PERIOD) as u64 + (whole as u64 & PRIME)) % PRIME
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
            let units: Vec<f64> =
                (0..n).map(|_| f64::from(random.i8(..)).exp2().copysign(random.f64() - 0.5)).collect();
            let entry = |i, j| f64::from(random.i8(-9..9) + if i == j { 110 } else { 0 }) * units[j];
            let factor = DMatrix::from_fn(rank, n, entry);
            assert_eq!(modular_rank(&factor.tr_mul(&factor)), rank, "seed {seed}");
            assert!(exceeds_rank(&DMatrix::from_row_slice(2, 2, &[k - 1.0, -k, -k, k + 1.0]), 1), "seed {seed}");
        }
    }
}
