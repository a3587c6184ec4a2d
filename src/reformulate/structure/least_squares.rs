//! Sums of many squares in few variables. With `[A b] = QR`, `‖Ax + b‖²` is `‖R(x, 1)‖²`, which has only one square for
//! each variable.

use nalgebra::DMatrix;

use crate::expr::ops::Unary;
use crate::expr::{Affine, Term};
use crate::index::Col;
use crate::interval::Ball;
use crate::reformulate::form::StandardForm;
use crate::reformulate::rebuild::{Changes, SumOfSquares, rebuild};
use crate::technique::Inexact;
use crate::tolerance::{FACTORISATION_ERROR, reach};

/// The squares must outnumber their variables by this factor.
const MIN_RATIO: f64 = 1.5;
/// The largest dense matrix that is factorised, as rows times columns squared.
const MAX_WORK: usize = 50_000_000;
/// An entry of R below this share of its column's norm is left out.
const NOISE: f64 = 1e-14;

/// The form with such sums compressed, or `None` if it has none.
pub(super) fn compress(form: &StandardForm, _: Inexact) -> Option<StandardForm> {
    let rewrites = form.sites().filter_map(|(site, value)| Some((site, compressed(form, value)?)));
    let changes = Changes { rewrites: rewrites.collect(), ..Changes::default() };
    (!changes.rewrites.is_empty()).then(|| rebuild(form, &changes))
}

/// The sum of variables that `col` is the square of.
fn base_of(form: &StandardForm, col: Col) -> Option<&Affine> {
    let Term::Unary(Unary::Power(2.0), base) = form.terms[col] else { return None };
    let Term::Linear(sum) = &form.terms[base] else { return None };
    sum.entries.iter().all(|&(col, _)| form.is_variable(col)).then_some(sum)
}

fn compressed(form: &StandardForm, value: &Affine) -> Option<SumOfSquares> {
    let squares: Vec<(f64, &Affine)> =
        value.entries.iter().filter_map(|&(col, a)| Some((a, base_of(form, col)?))).collect();
    let sign = squares.first()?.0.signum();
    let mut cols: Vec<Col> = squares.iter().flat_map(|(_, sum)| &sum.entries).map(|&(col, _)| col).collect();
    cols.sort_unstable();
    cols.dedup();
    let n = cols.len();
    let pays = squares.len() as f64 >= MIN_RATIO * n as f64 && squares.len() * n * n <= MAX_WORK;
    // Short sums stay, since R would be denser than they are.
    let is_dense = squares.iter().map(|(_, sum)| sum.entries.len()).sum::<usize>() >= 3 * squares.len();
    if !(pays && is_dense && squares.iter().all(|(a, _)| a.signum() == sign)) {
        return None;
    }
    let mut matrix = DMatrix::zeros(squares.len(), n + 1);
    for (i, (weight, sum)) in squares.iter().enumerate() {
        let root = weight.abs().sqrt();
        sum.entries.iter().for_each(|&(col, a)| matrix[(i, cols.partition_point(|&other| other < col))] = root * a);
        matrix[(i, n)] = root * sum.constant;
    }
    let norms: Vec<f64> = matrix.column_iter().map(|column| column.norm()).collect();
    let (basis, mut triangle) = matrix.clone().qr().unpack();
    for (mut column, norm) in triangle.column_iter_mut().zip(&norms) {
        column.apply(|entry| *entry = if entry.abs() > NOISE * norm { *entry } else { 0.0 });
    }
    // The two norms differ by at most `Σ error_j·|x_j|`, so they agree after each argument has moved by no more.
    let given = squares.iter().map(|(_, sum)| sum.radius.relative).fold(value.radius.relative, f64::max);
    let skew = (basis.tr_mul(&basis) - DMatrix::identity(basis.ncols(), basis.ncols())).norm();
    let share = given + skew + (n + 4) as f64 * f64::EPSILON;
    let misfit = matrix - basis * &triangle;
    let reaches = cols.iter().map(|&col| reach(form.bounds[col], 0.0)).chain([1.0]).enumerate();
    let radius = reaches.map(|(j, reach)| (misfit.column(j).norm() + share * norms[j]) * reach).sum::<f64>()
        + squares.iter().map(|(weight, sum)| weight.abs().sqrt() * sum.radius.absolute).sum::<f64>();
    (radius <= FACTORISATION_ERROR).then_some(())?;
    let square = |i: usize| {
        let entries = (i..n).filter(|&j| triangle[(i, j)] != 0.0).map(|j| (cols[j], triangle[(i, j)]));
        (sign, Affine::new(entries.collect(), 0.0).with_offset(Ball { mid: triangle[(i, n)], radius }))
    };
    let mut rest = value.clone();
    rest.entries.retain(|&(col, _)| base_of(form, col).is_none());
    Some(SumOfSquares { rest, squares: (0..triangle.nrows()).map(square).collect() })
}
