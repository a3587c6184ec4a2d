//! The projection onto the semidefinite cone. The solution has a low rank and the iterates change slowly, so the
//! positive eigenvectors are only tracked: one Rayleigh-Ritz step on the last ones and their residuals.

use faer::{Mat, MatMut, MatRef};

use super::dense::{eigenpairs, orthonormalise, product, set_to_gram, subtract_product};
use super::face::Face;

/// Vectors that are tracked beyond the positive ones, so that the rank can grow.
const SPARE: usize = 4;
/// A higher rank is rare but in the first iterations, and its cost grows with its cube.
const MAX_RANK: usize = 60;
/// The length of the random part of a unit vector, which keeps a set of them independent.
const NOISE: f64 = 1e-5;

#[derive(Clone)]
pub(super) struct Cone {
    /// Orthonormal and on the face, by falling eigenvalue.
    vectors: Mat<f64>,
    /// The positive ones times the roots of their eigenvalues.
    factor: Mat<f64>,
    random: fastrand::Rng,
}

impl Cone {
    pub fn new(order: usize) -> Self {
        let mut cone = Self {
            vectors: Mat::zeros(order, SPARE),
            factor: Mat::zeros(order, 0),
            random: fastrand::Rng::with_seed(0),
        };
        cone.move_to(&Face::new(order, &[]));
        cone
    }

    pub fn width(&self) -> usize {
        self.vectors.ncols()
    }

    pub fn move_to(&mut self, face: &Face) {
        let width = self.width().max(SPARE).min(face.dimension());
        let start =
            Mat::from_fn(self.vectors.nrows(), width, |i, k| if k < self.width() { self.vectors[(i, k)] } else { 0.0 });
        self.vectors = orthonormal_part(start, &[face.normals()], &mut self.random);
    }

    /// Sets the lower triangle of `projection` to about the positive part of `matrix` on the face.
    pub fn project(&mut self, matrix: MatRef<f64>, face: &Face, projection: MatMut<f64>) {
        let (order, width) = self.vectors.shape();
        let images = product(matrix, self.vectors.as_ref());
        let residuals = images.subcols(0, width.min(face.dimension() - width)).to_owned();
        let fresh = orthonormal_part(residuals, &[face.normals(), self.vectors.as_ref()], &mut self.random);
        let basis = side_by_side(&self.vectors, &fresh);
        let images = side_by_side(&images, &product(matrix, fresh.as_ref()));
        let Some((values, mixtures)) = eigenpairs(product(basis.transpose(), images.as_ref()).as_ref()) else { return };
        let rank = values.iter().filter(|&&value| value > 0.0).count().min(MAX_RANK);
        let (all, width) = (basis.ncols(), basis.ncols().min(rank + SPARE));
        let best = Mat::from_fn(all, width, |i, k| mixtures[(i, all - 1 - k)]);
        self.vectors = product(basis.as_ref(), best.as_ref());
        let roots: Vec<f64> = (0..rank).map(|k| values[all - 1 - k].sqrt()).collect();
        self.factor = Mat::from_fn(order, rank, |i, k| roots[k] * self.vectors[(i, k)]);
        set_to_gram(projection, self.factor.as_ref());
    }

    /// A random vector whose second moments are the last projection.
    pub fn sample(&mut self) -> Vec<f64> {
        let weights: Vec<f64> =
            (0..self.factor.ncols()).map(|_| 6.0_f64.sqrt() * (self.random.f64() + self.random.f64() - 1.0)).collect();
        self.factor.row_iter().map(|row| row.iter().zip(&weights).map(|(a, weight)| a * weight).sum()).collect()
    }
}

fn side_by_side(left: &Mat<f64>, right: &Mat<f64>) -> Mat<f64> {
    let mut both = Mat::zeros(left.nrows(), left.ncols() + right.ncols());
    both.subcols_mut(0, left.ncols()).copy_from(left);
    both.subcols_mut(left.ncols(), right.ncols()).copy_from(right);
    both
}

/// An orthonormal basis for the part of `columns` that is orthogonal to the orthonormal `blocks`.
fn orthonormal_part(mut columns: Mat<f64>, blocks: &[MatRef<f64>], random: &mut fastrand::Rng) -> Mat<f64> {
    let clear = |columns: &mut Mat<f64>| {
        for &block in blocks.iter().filter(|block| block.ncols() > 0) {
            let overlaps = product(block.transpose(), columns.as_ref());
            subtract_product(columns.as_mut(), block, overlaps.as_ref());
        }
    };
    clear(&mut columns);
    for column in 0..columns.ncols() {
        let scale = Some(columns.col(column).norm_l2().recip()).filter(|scale| scale.is_finite()).unwrap_or(0.0);
        columns.col_as_slice_mut(column).iter_mut().for_each(|a| *a = scale * *a + NOISE * (random.f64() - 0.5));
    }
    for _ in 0..2 {
        clear(&mut columns);
        orthonormalise(&mut columns);
    }
    columns
}
