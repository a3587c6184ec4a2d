//! Quadratic blocks, and how to write them as sums of squares.

use nalgebra::DMatrix;
use rustc_hash::FxHashMap;

use super::residual::{Residual, Squares};
use crate::expr::Affine;
use crate::index::{Col, IdVec};
use crate::interval::{Ball, Interval, Radius, Rigour};
use crate::rank::exceeds_rank;
use crate::reformulate::builder::Builder;
use crate::reformulate::form::StandardForm;
use crate::reformulate::locks::{Locks, all_locks, row_locks};
use crate::reformulate::rebuild::{Changes, Site, SumOfSquares, rebuild};
use crate::tolerance::FAR;

/// The largest block that is factorised, densely, in about a tenth of a second.
const MAX_BLOCK: usize = 400;
/// The largest block whose eigenvalues are computed.
const MAX_EIGEN_BLOCK: usize = 200;
/// On a matrix scaled to a unit diagonal, what is left after factorising is rounding error up to this size.
const RESIDUAL_NOISE: f64 = 1e-13;
/// A matrix whose scaled eigenvalues stay above minus this is treated as convex, plus small concave squares.
const NEARLY_CONVEX: f64 = 1e-3;
/// An indefinite block is split by eigenvalues if at most this share of them is negative and it is at least half full.
const MAX_NEGATIVE_SHARE: f64 = 0.2;

/// A connected quadratic form `x'Qx` within a sum.
pub(super) struct Block {
    cols: Vec<Col>,
    matrix: DMatrix<f64>,
    /// The squares and products that make it up, with their coefficients.
    entries: Vec<(Col, f64)>,
    /// That of the sum.
    radius: Radius,
}

/// The two factors of a square or product of linear columns.
pub(super) fn factors_of(form: &StandardForm, col: Col) -> Option<(Col, Col)> {
    let (x, y) = form.terms[col].as_product()?;
    (!form.is_nonlinear(x) && !form.is_nonlinear(y)).then_some((x, y))
}

/// The blocks of `value` that have at least one product.
fn blocks(form: &StandardForm, value: &Affine) -> Vec<Block> {
    let halves_exactly = value.entries.iter().filter(|(_, a)| (0.5 * a).is_normal());
    let terms: Vec<_> = halves_exactly.filter_map(|&(col, a)| Some((col, a, factors_of(form, col)?))).collect();
    let mut neighbours: FxHashMap<Col, Vec<(Col, usize)>> = FxHashMap::default();
    for (index, &(_, _, (x, y))) in terms.iter().enumerate() {
        neighbours.entry(x).or_default().push((y, index));
        neighbours.entry(y).or_default().push((x, index));
    }
    let mut blocks = Vec::new();
    for &(_, _, (start, _)) in terms.iter().filter(|(_, _, (x, y))| x != y) {
        let (mut cols, mut members, mut pending) = (Vec::new(), Vec::new(), vec![start]);
        while let Some(col) = pending.pop() {
            let Some(edges) = neighbours.remove(&col) else { continue };
            cols.push(col);
            pending.extend(edges.iter().map(|&(other, _)| other));
            members.extend(edges.iter().map(|&(_, index)| index));
        }
        if cols.is_empty() || cols.len() > MAX_BLOCK {
            continue;
        }
        cols.sort_unstable();
        members.sort_unstable();
        members.dedup();
        let mut matrix = DMatrix::zeros(cols.len(), cols.len());
        for &(_, a, (x, y)) in members.iter().map(|&index| &terms[index]) {
            let [i, j] = [x, y].map(|col| cols.partition_point(|&other| other < col));
            matrix[(i, j)] += 0.5 * a;
            matrix[(j, i)] += 0.5 * a;
        }
        blocks.push(Block {
            cols,
            matrix,
            entries: members.iter().map(|&index| (terms[index].0, terms[index].1)).collect(),
            radius: Radius { absolute: 0.0, ..value.radius },
        });
    }
    blocks
}

impl Block {
    fn is_dense(&self) -> bool {
        4 * self.entries.len() >= self.cols.len().pow(2)
    }

    fn reaches_far(&self, form: &StandardForm) -> bool {
        self.cols.iter().any(|&col| form.bounds[col].magnitude() > FAR)
    }

    fn function(&self, coefficients: impl Iterator<Item = f64>) -> Affine {
        let entries = self.cols.iter().copied().zip(coefficients).filter(|&(_, a)| a != 0.0).collect();
        Affine::new(entries, 0.0)
    }

    /// The squares, with the error within which they stand for the block. See [`Residual::settle`] for `sign`. In a
    /// rigorous form the error is a constant that keeps them on their side of it.
    fn verified(&self, mut squares: Squares, sign: Option<f64>, form: &StandardForm) -> Option<(Squares, Ball)> {
        let residual = Residual::new(&self.cols, &self.matrix, self.radius, &squares);
        if self.reaches_far(form) && !residual.is_zero() && exceeds_rank(&self.matrix, squares.len()) {
            return None;
        }
        let radius = residual.settle(&mut squares, sign, &form.bounds, form.rigour)?;
        match form.rigour {
            Rigour::Rigorous if radius > 0.0 => Some((squares, Ball::from(-sign? * radius))),
            _ => Some((squares, Ball { mid: 0.0, radius })),
        }
    }

    /// `sign · Q` as `Σ shift_i·x_i² + Σ d·(l'x)²`, by LDL' with diagonal pivoting, each term then times `sign`.
    /// `None` unless `sign · Q − diag(shift)` is positive semidefinite.
    fn factorise(&self, sign: f64, shift: &[f64]) -> Option<Squares> {
        let n = self.cols.len();
        let mut rest = &self.matrix * sign;
        (0..n).for_each(|i| rest[(i, i)] -= shift[i]);
        let scale: Vec<f64> = (0..n).map(|i| rest[(i, i)].sqrt()).collect();
        if !scale.iter().all(|&scale| scale > 0.0) {
            return None;
        }
        let shifted = (0..n).filter(|&i| shift[i] != 0.0).map(|i| (sign * shift[i], self.cols[i].into()));
        let mut squares: Squares = shifted.collect();
        let noise = |i: usize, j: usize| RESIDUAL_NOISE * scale[i] * scale[j];
        let weight = |rest: &DMatrix<f64>, i: usize| rest[(i, i)] / (scale[i] * scale[i]);
        loop {
            let heaviest = (0..n).map(|i| weight(&rest, i)).fold(0.0, f64::max);
            let stable = (0..n).filter(|&i| weight(&rest, i) > RESIDUAL_NOISE.max(0.1 * heaviest));
            let Some(pivot) = stable.min_by_key(|&i| rest.column(i).iter().filter(|&&q| q != 0.0).count()) else {
                return (0..n).all(|j| (0..n).all(|i| rest[(i, j)].abs() <= noise(i, j))).then_some(squares);
            };
            // The weight is near 1, by a power of two that leaves a perfect square exact.
            let root = rest[(pivot, pivot)] / rest[(pivot, pivot)].sqrt().log2().round().exp2();
            let weight = root * (root / rest[(pivot, pivot)]);
            let mut column = rest.column(pivot).into_owned();
            (0..n).for_each(|i| {
                column[i] = if column[i].abs() <= 0.01 * noise(i, pivot) { 0.0 } else { column[i] / root }
            });
            rest.ger(-weight, &column, &column, 1.0);
            rest.column_mut(pivot).fill(0.0);
            rest.row_mut(pivot).fill(0.0);
            if (0..n).any(|i| rest[(i, i)] < -noise(i, i)) {
                return None;
            }
            squares.push((sign * weight, self.function(column.iter().copied())));
        }
    }

    /// The smallest eigenvalue of `sign · Q` when `x_i` is measured in units of `1 / √weight_i`.
    fn least_eigenvalue(&self, sign: f64, weights: &[f64]) -> Option<f64> {
        let n = self.cols.len();
        (n <= MAX_EIGEN_BLOCK && weights.iter().all(|&weight| weight > 0.0)).then(|| {
            let scaled = DMatrix::from_fn(n, n, |i, j| sign * self.matrix[(i, j)] / (weights[i] * weights[j]).sqrt());
            scaled.symmetric_eigenvalues().min()
        })
    }

    /// Squares that relax `sign · Q` from below exactly, or nearly so. With integers about, as much of the diagonal
    /// as possible stands alone, where integer chords and perspective cuts can strengthen it.
    fn as_convex(&self, form: &StandardForm, sign: f64) -> Option<Squares> {
        let diagonal: Vec<f64> = self.matrix.diagonal().iter().map(|q| sign * q).collect();
        let shifted = |share: f64| self.factorise(sign, &diagonal.iter().map(|q| share * q).collect::<Vec<_>>());
        let plain = shifted(0.0);
        // Far out, only a square of its own can take up a column's share of the residual.
        let needs_diagonal = form.rigour == Rigour::Rigorous && self.reaches_far(form);
        if plain.is_some() && form.required_integers().next().is_none() && !needs_diagonal {
            return plain;
        }
        let is_bounded = self.cols.iter().all(|&col| form.bounds[col].is_bounded());
        match self.least_eigenvalue(sign, &diagonal) {
            Some(least) if least > if needs_diagonal { 1e-9 } else { 0.01 } => shifted(0.99 * least).or(plain),
            Some(least) if plain.is_none() && least > -NEARLY_CONVEX && is_bounded => shifted(1.01 * least - 1e-12),
            _ => plain,
        }
    }

    /// `Σ λ·(v'x)²`, if the block is dense and few eigenvalues of `sign · Q` are negative. Branching then has to cover
    /// only those directions.
    fn as_eigen_split(&self, sign: f64) -> Option<Squares> {
        let n = self.cols.len();
        if !(self.is_dense() && n <= MAX_EIGEN_BLOCK) {
            return None;
        }
        let eigen = self.matrix.clone().symmetric_eigen();
        let noise = RESIDUAL_NOISE * eigen.eigenvalues.amax();
        let negative = eigen.eigenvalues.iter().filter(|&&value| sign * value < -noise).count();
        let pairs =
            eigen.eigenvalues.iter().zip(eigen.eigenvectors.column_iter()).filter(|(value, _)| value.abs() > noise);
        let square = |(&value, vector): (&f64, nalgebra::DVectorView<f64>)| {
            (value.signum(), self.function(vector.iter().map(|v| v * value.abs().sqrt())))
        };
        (negative as f64 <= MAX_NEGATIVE_SHARE * n as f64).then(|| pairs.map(square).collect())
    }

    /// For binaries x² = x, so any diagonal may be added that makes `sign · Q` convex.
    fn as_convex_binary(&self, sign: f64) -> Option<Squares> {
        let ones = vec![1.0; self.cols.len()];
        let least = self.least_eigenvalue(sign, &ones)?;
        self.factorise(sign, &vec![least - 1e-6 * least.abs(); ones.len()])
    }

    /// The squares that should stand in for the block's products, if any.
    fn replacement(&self, form: &StandardForm, locks: Locks) -> Option<Squares> {
        if self.cols.iter().all(|&col| form.is_binary(col)) {
            return None;
        }
        let sign = self.matrix[(0, 0)].signum();
        if locks == Locks::UP.through(sign.into())
            && let Some(squares) = self.as_convex(form, sign)
        {
            return Some(squares);
        }
        let low_rank =
            self.factorise(sign, &vec![0.0; self.cols.len()]).filter(|squares| 2 * squares.len() <= self.cols.len());
        let is_continuous = !self.cols.iter().any(|&col| form.is_integer(col));
        let splits =
            is_continuous && locks != Locks::BOTH && self.cols.iter().all(|&col| form.bounds[col].is_bounded());
        low_rank.or_else(|| splits.then(|| self.as_eigen_split(if locks.up { 1.0 } else { -1.0 }))?)
    }
}

/// Every block of the form, with its site and the locks on it.
fn all_blocks(form: &StandardForm) -> Vec<(Site, Locks, Block)> {
    let locks = all_locks(form, &form.bounds);
    let found = form.sites().flat_map(|(site, value)| {
        let locks = match site {
            Site::Objective => Locks::UP,
            Site::Row(index) => row_locks(&form.rows[index]),
            Site::Column(col) => locks[col],
        };
        blocks(form, value).into_iter().map(move |block| (site, locks, block))
    });
    found.collect()
}

/// The form with convex and low-rank blocks written as squares, or `None` if it has none. A block whose products
/// stay in the form anyway is left alone, since shared products tie the rows' relaxations together.
pub(super) fn complete_squares(form: &StandardForm) -> Option<StandardForm> {
    let mut stays = IdVec::filled(form.terms.len(), false);
    let mut candidates = Vec::new();
    for (site, locks, block) in all_blocks(form) {
        // The argument of a function may not be relaxed, since that could take it out of the function's domain.
        let is_one_sided = locks.up != locks.down && !matches!(site, Site::Column(_));
        let sign = is_one_sided.then_some(if locks.up { 1.0 } else { -1.0 });
        match block.replacement(form, locks).and_then(|squares| block.verified(squares, sign, form)) {
            Some(squares) => candidates.push((site, locks, block, squares)),
            None => block.entries.iter().for_each(|&(col, _)| stays[col] = true),
        }
    }
    let values: FxHashMap<Site, &Affine> = form.sites().collect();
    let mut changes = Changes::default();
    for (site, locks, block, (squares, error)) in candidates {
        if !block.entries.iter().all(|&(col, _)| stays[col]) {
            let whole = || SumOfSquares { rest: values[&site].clone(), squares: Vec::new() };
            let rewrite = changes.rewrites.entry(site).or_insert_with(whole);
            rewrite.rest.entries.retain(|(col, _)| block.entries.binary_search_by_key(col, |entry| entry.0).is_err());
            let offset = rewrite.rest.offset() + error;
            match form.rigour {
                Rigour::Tolerant => rewrite.rest.radius.absolute = offset.radius,
                Rigour::Rigorous if locks.up => rewrite.rest.constant = offset.enclosure().lo,
                Rigour::Rigorous => rewrite.rest.constant = offset.enclosure().hi,
            }
            rewrite.squares.extend(squares);
        }
    }
    (!changes.rewrites.is_empty()).then(|| rebuild(form, &changes))
}

/// For each remaining block that is convex on the side needed, adds the implied row `squares ≤ products`.
pub(super) fn link_squares(form: &StandardForm, builder: &mut Builder) {
    let identity: IdVec<Col, Affine> = form.terms.ids().map(Affine::from).collect();
    for (_, locks, block) in all_blocks(form) {
        let is_binary = block.cols.iter().all(|&col| form.is_binary(col));
        for sign in [1.0, -1.0].into_iter().filter(|&sign| locks.through(f64::into(sign)).up) {
            let squares = match is_binary {
                true => (block.is_dense() && block.cols.len() >= 20).then(|| block.as_convex_binary(sign)).flatten(),
                false => block.factorise(sign, &vec![0.0; block.cols.len()]),
            };
            let verified = squares.and_then(|squares| block.verified(squares, Some(sign), form));
            let Some((squares, error)) = verified else { continue };
            let rest = Affine::new(block.entries.iter().map(|&(col, a)| (col, -a)).collect(), 0.0).with_offset(error);
            let rest = rest.blurred(block.radius.relative);
            let difference = builder.sum_of_squares(&SumOfSquares { rest, squares }, &identity);
            let body = builder.scale(&difference, sign);
            let row = builder.row(body, Interval::NON_POSITIVE);
            builder.implied_rows.push(row);
        }
    }
}
