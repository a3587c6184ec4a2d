//! What a sum of squares misses of the quadratic form that it was computed from.

use nalgebra::DMatrix;

use crate::expr::{Affine, Bounds};
use crate::index::Col;
use crate::interval::round::{add_down, div_up, mul_up};
use crate::interval::{Ball, Radius, Rigour};
use crate::tolerance::{COEFFICIENT_ERROR, FACTORISATION_ERROR, FAR, SIDE_ERROR};

/// `Σ weight · function²`.
pub(super) type Squares = Vec<(f64, Affine)>;

/// Covers the rounding in the sums of absolute values below.
const INFLATION: f64 = 1.0 + 1e-10;

/// `|x'Qx − squares| ≤ Σ weight_i · x_i²`.
pub(super) struct Residual<'a> {
    cols: &'a [Col],
    weights: Vec<f64>,
    /// The size of the terms in each `x_i²`, on both sides.
    sizes: Vec<f64>,
}

impl<'a> Residual<'a> {
    /// `matrix` is Q on the sorted `cols`, and each of its entries has the relative error of `radius`.
    pub fn new(cols: &'a [Col], matrix: &DMatrix<f64>, radius: Radius, squares: &Squares) -> Self {
        let n = cols.len();
        let mut rest = matrix.map(|q| radius.about(q));
        let mut sizes: Vec<f64> = (0..n).map(|i| matrix[(i, i)].abs()).collect();
        for (weight, function) in squares {
            let place = |&(col, a): &(Col, f64)| (cols.partition_point(|&other| other < col), a);
            let entries: Vec<(usize, f64)> = function.entries.iter().map(place).collect();
            for (position, &(j, b)) in entries.iter().enumerate() {
                let weighted = Ball::from(*weight) * b.into();
                sizes[j] += (weighted.mid * b).abs();
                entries[..=position].iter().for_each(|&(i, a)| rest[(i, j)] = rest[(i, j)] - weighted * a.into());
            }
        }
        // 2·|x_i·x_j| ≤ t·x_i² + x_j²/t for any t > 0. The ratio of the sizes' roots makes that independent of units.
        let units: Vec<f64> = sizes.iter().map(|size| size.sqrt().max(f64::MIN_POSITIVE)).collect();
        let weight = |i: usize| {
            let share = |j: usize| match rest[(i.min(j), i.max(j))] {
                entry if entry == Ball::default() => 0.0,
                entry => mul_up(entry.mid.abs() + entry.radius, div_up(units[i], units[j])),
            };
            INFLATION * (0..n).map(share).sum::<f64>()
        };
        Self { cols, weights: (0..n).map(weight).collect(), sizes }
    }

    pub fn is_zero(&self) -> bool {
        self.weights.iter().all(|&weight| weight == 0.0)
    }

    /// Makes `squares` stand for the form within the error returned. With a `sign`, they need only keep `sign` times
    /// the form above them, and what is too large for an error joins them as tiny concave squares. Rigorous mode
    /// excuses nothing on a range without end, so it first takes a weight from the column's own square, if there is one.
    pub fn settle(&self, squares: &mut Squares, sign: Option<f64>, bounds: &Bounds, rigour: Rigour) -> Option<f64> {
        let n = self.cols.len() as f64;
        let mut total = 0.0;
        for ((&col, &weight), &size) in self.cols.iter().zip(&self.weights).zip(&self.sizes) {
            let magnitude = bounds[col].magnitude();
            let error = mul_up(mul_up(INFLATION * weight, magnitude), magnitude);
            if let Some(sign) = sign.filter(|_| rigour == Rigour::Rigorous)
                && let Some((own, _)) =
                    squares.iter_mut().find(|(own, base)| base.as_column() == Some(col) && sign * own > weight)
            {
                *own = sign * add_down(sign * *own, -weight);
                continue;
            }
            match sign {
                _ if weight == 0.0 => {}
                _ if !weight.is_finite() => return None,
                // Less than the error of evaluating the form: see `FAR`.
                _ if magnitude > FAR && weight <= rigour.allows(4.0 * n * f64::EPSILON * size) => {}
                _ if magnitude > FAR || (weight > COEFFICIENT_ERROR * n * size && n * error > SIDE_ERROR) => {
                    return None;
                }
                Some(sign) if n * error > FACTORISATION_ERROR => squares.push((-sign * weight, col.into())),
                _ => total += error,
            }
        }
        (total <= FACTORISATION_ERROR).then_some(total)
    }
}
