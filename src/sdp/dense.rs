//! The dense algebra that the method needs, on this thread alone.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Accum, Col, Mat, MatMut, MatRef, Par};

pub(super) fn product(left: MatRef<f64>, right: MatRef<f64>) -> Mat<f64> {
    let mut product = Mat::zeros(left.nrows(), right.ncols());
    matmul(product.as_mut(), Accum::Replace, left, right, 1.0, Par::Seq);
    product
}

pub(super) fn subtract_product(from: MatMut<f64>, left: MatRef<f64>, right: MatRef<f64>) {
    matmul(from, Accum::Add, left, right, -1.0, Par::Seq);
}

/// Sets the lower triangle of `gram` to that of `factor · factor'`.
pub(super) fn set_to_gram(gram: MatMut<f64>, factor: MatRef<f64>) {
    let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
    triangular::matmul(gram, lower, Accum::Replace, factor, full, factor.transpose(), full, 1.0, Par::Seq);
}

/// Copies the lower triangle to the upper one.
pub(super) fn mirror(mut matrix: MatMut<f64>) {
    /// A strip of this many columns stays in the cache while its rows are written.
    const STRIP: usize = 16;
    let order = matrix.nrows();
    for first in (0..order).step_by(STRIP) {
        for i in first + 1..order {
            for j in first..i.min(first + STRIP) {
                matrix[(j, i)] = matrix[(i, j)];
            }
        }
    }
}

/// Replaces the lower triangle by its Cholesky factor. Returns whether all pivots were positive.
pub(super) fn factorise(matrix: MatMut<f64>) -> bool {
    let mut memory = MemBuffer::new(cholesky_in_place_scratch::<f64>(matrix.nrows(), Par::Seq, Default::default()));
    cholesky_in_place(matrix, Default::default(), Par::Seq, MemStack::new(&mut memory), Default::default()).is_ok()
}

/// Makes independent columns orthonormal, with an error that grows with the square of their condition.
pub(super) fn orthonormalise(columns: &mut Mat<f64>) {
    let mut gram = product(columns.transpose(), columns.as_ref());
    if factorise(gram.as_mut()) {
        solve_lower_triangular_in_place(gram.as_ref(), columns.as_mut().transpose_mut(), Par::Seq);
    }
}

/// The eigenvalues of a symmetric matrix in rising order, and its eigenvectors.
pub(super) fn eigenpairs(matrix: MatRef<f64>) -> Option<(Col<f64>, Mat<f64>)> {
    let order = matrix.nrows();
    let (mut values, mut vectors) = (Col::zeros(order), Mat::zeros(order, order));
    let scratch = self_adjoint_evd_scratch::<f64>(order, ComputeEigenvectors::Yes, Par::Seq, Default::default());
    let mut memory = MemBuffer::new(scratch);
    let stack = MemStack::new(&mut memory);
    (order > 0 && matrix.is_all_finite()).then_some(())?;
    self_adjoint_evd(matrix, values.as_diagonal_mut(), Some(vectors.as_mut()), Par::Seq, stack, Default::default())
        .ok()?;
    Some((values, vectors))
}
