//! Small semidefinite programs in several blocks, to many digits, by an interior-point method: the direction of
//! Helmberg, Kojima and Monteiro with Mehrotra's corrector. It proves nothing.
//!
//! The primal is `min ⟨A₀, X⟩` with `⟨Aₖ, X⟩ = bₖ` for k ≥ 1 and `X ⪰ 0`. The dual is `max −Σ bₖ·yₖ` with
//! `S = A₀ + Σ yₖ·Aₖ ⪰ 0`. Vectors hold a place for k = 0 too, and y₀ is 1.

use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Col, Mat, Par, Scale};

use super::dense::{eigenpairs, factorise, product};
use crate::stop::Stop;
use crate::work::{Work, cost};

const MAX_ITERATIONS: usize = 50;
/// A step goes this share of the way to the edge of the cone.
const STEP_SHARE: f64 = 0.9;
/// The diagonal of the normal equations grows by this share, so that rounding leaves them definite.
const REGULARISATION: f64 = 1e-13;
/// A dual point counts as feasible below this residual.
const DUAL_TOLERANCE: f64 = 1e-8;

/// Part of the matrix `A_row`. Those at the same place add up.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub row: usize,
    pub place: (usize, usize),
    pub value: f64,
}

/// One diagonal block of all the matrices.
pub(crate) struct Block {
    order: usize,
    /// By row.
    entries: Vec<Entry>,
}

impl Block {
    /// The entries fill both triangles.
    pub fn new(order: usize, mut entries: Vec<Entry>) -> Self {
        entries.sort_by_key(|entry| entry.row);
        Self { order, entries }
    }

    /// `Σ yₖ·Aₖ`.
    fn combination(&self, y: &Col<f64>) -> Mat<f64> {
        let mut sum = Mat::zeros(self.order, self.order);
        self.entries.iter().for_each(|entry| sum[entry.place] += entry.value * y[entry.row]);
        sum
    }

    /// Adds `⟨Aₖ, matrix⟩` to each `sums[k]`.
    fn add_values(&self, matrix: &Mat<f64>, sums: &mut Col<f64>) {
        self.entries.iter().for_each(|entry| sums[entry.row] += entry.value * matrix[entry.place]);
    }

    /// Adds `⟨Aₖ, X·Aₗ·S⁻¹⟩` for k ≥ l.
    fn add_normal_matrix(&self, x: &Mat<f64>, s_inverse: &Mat<f64>, normal: &mut Mat<f64>) {
        let mut later = &self.entries[..];
        for own in self.entries.chunk_by(|a, b| a.row == b.row) {
            let left = Mat::from_fn(self.order, own.len(), |i, k| own[k].value * x[(i, own[k].place.0)]);
            let right = Mat::from_fn(self.order, own.len(), |j, k| s_inverse[(j, own[k].place.1)]);
            let (image, sums) = (product(left.as_ref(), right.transpose()), normal.col_as_slice_mut(own[0].row));
            later.iter().for_each(|entry| sums[entry.row] += entry.value * image[entry.place]);
            later = &later[own.len()..];
        }
    }
}

/// Looks for an X whose objective is below `goal` by more than the sum of its rows' errors, and returns the Cholesky
/// factor of each block. The data should be of a size near 1. `sides[0]` must be 0.
pub(crate) fn factors_below(
    blocks: &[Block],
    sides: &[f64],
    goal: f64,
    work: Work,
    stop: &Stop,
) -> Option<Vec<Mat<f64>>> {
    let sides = Col::from_fn(sides.len(), |k| sides[k]);
    let mut y = Col::from_fn(sides.nrows(), |k| f64::from(k == 0));
    let identity = |block: &Block| Mat::identity(block.order, block.order);
    let mut pairs = Vec::from_iter(blocks.iter().map(|block| [identity(block), identity(block)]));
    let iteration = iteration_work(sides.nrows(), blocks.iter().map(|block| (block.order, block.entries.len())));
    for _ in 0..MAX_ITERATIONS.min(work / iteration) {
        let parts = blocks.iter().zip(&pairs).map(|(block, pair)| Part::new(block, pair, &y));
        let parts = parts.collect::<Option<Vec<_>>>()?;
        let mut errors = -&sides;
        parts.iter().for_each(|part| part.block.add_values(part.x, &mut errors));
        if errors[0] + errors.subrows(1, errors.nrows() - 1).norm_l1() < goal {
            return pairs.iter().map(|[x, _]| cholesky(x)).collect();
        }
        let is_dual_feasible = parts.iter().all(|part| part.dual_error.norm_max() < DUAL_TOLERANCE);
        if stop.is_due() || (is_dual_feasible && -dot(sides.iter(), y.iter()) > goal) {
            break;
        }
        let step = Newton::new(&parts, &sides)?.corrected_step()?;
        y += Scale(step.lengths[1]) * &step.y;
        pairs = step.moved(&parts);
    }
    None
}

/// For blocks of these orders and numbers of entries.
pub(crate) fn iteration_work(rows: usize, blocks: impl Iterator<Item = (usize, usize)>) -> Work {
    cost::dense_cholesky(rows) + blocks.map(|(order, entries)| cost::sdp_normal_block(order, entries, rows)).sum()
}

/// One block of an iterate.
struct Part<'a> {
    block: &'a Block,
    x: &'a Mat<f64>,
    s: &'a Mat<f64>,
    /// The inverses of the Cholesky factors of X and S.
    whiteners: [Mat<f64>; 2],
    s_inverse: Mat<f64>,
    dual_error: Mat<f64>,
}

impl<'a> Part<'a> {
    fn new(block: &'a Block, [x, s]: &'a [Mat<f64>; 2], y: &Col<f64>) -> Option<Self> {
        let whitener = |matrix: &Mat<f64>| {
            let mut inverse = Mat::identity(block.order, block.order);
            solve_lower_triangular_in_place(cholesky(matrix)?.as_ref(), inverse.as_mut(), Par::Seq);
            Some(inverse)
        };
        let whiteners = [whitener(x)?, whitener(s)?];
        let s_inverse = product(whiteners[1].transpose(), whiteners[1].as_ref());
        Some(Self { block, x, s, whiteners, s_inverse, dual_error: block.combination(y) - s })
    }

    /// `X + ΔX` by the linearised equation `(X + ΔX)(S + ΔS) = target`.
    fn next_x(&self, target: &Mat<f64>, s_change: &Mat<f64>) -> Mat<f64> {
        let next = product((target - product(self.x.as_ref(), s_change.as_ref())).as_ref(), self.s_inverse.as_ref());
        Scale(0.5) * (&next + next.transpose())
    }
}

/// The changes of y, and of X and S in each block, with the primal and the dual length.
struct Step {
    y: Col<f64>,
    changes: Vec<[Mat<f64>; 2]>,
    lengths: [f64; 2],
}

impl Step {
    fn moved(&self, parts: &[Part]) -> Vec<[Mat<f64>; 2]> {
        let [primal, dual] = self.lengths.map(Scale);
        parts.iter().zip(&self.changes).map(|(part, [x, s])| [part.x + primal * x, part.s + dual * s]).collect()
    }
}

struct Newton<'a> {
    parts: &'a [Part<'a>],
    sides: &'a Col<f64>,
    /// Of the normal equations, in which that of k = 0 keeps y₀ as it is.
    factor: Mat<f64>,
}

impl<'a> Newton<'a> {
    fn new(parts: &'a [Part<'a>], sides: &'a Col<f64>) -> Option<Self> {
        let rows = sides.nrows();
        let mut normal = Mat::zeros(rows, rows);
        parts.iter().for_each(|part| part.block.add_normal_matrix(part.x, &part.s_inverse, &mut normal));
        normal.col_as_slice_mut(0).fill(0.0);
        normal[(0, 0)] = 1.0;
        (1..rows).for_each(|k| normal[(k, k)] *= 1.0 + REGULARISATION);
        factorise(normal.as_mut()).then_some(Self { parts, sides, factor: normal })
    }

    fn corrected_step(&self) -> Option<Step> {
        let overlap = |x: &Mat<f64>, s: &Mat<f64>| -> f64 {
            x.col_iter().zip(s.col_iter()).map(|(x, s)| dot(x.iter(), s.iter())).sum()
        };
        let orders = || self.parts.iter().map(|part| part.block.order);
        let predictor = self.step(&Vec::from_iter(orders().map(|order| Mat::zeros(order, order))))?;
        let gap: f64 = self.parts.iter().map(|part| overlap(part.x, part.s)).sum();
        let predicted: f64 = predictor.moved(self.parts).iter().map(|[x, s]| overlap(x, s)).sum();
        let centre = (predicted / gap).powi(2).min(1.0) * gap / orders().sum::<usize>() as f64;
        let target = |[x, s]: &[Mat<f64>; 2]| {
            Scale(centre) * Mat::<f64>::identity(x.nrows(), x.nrows()) - product(x.as_ref(), s.as_ref())
        };
        self.step(&Vec::from_iter(predictor.changes.iter().map(target)))
    }

    /// The step towards `X·S = target` in each block, with no error in any row.
    fn step(&self, targets: &[Mat<f64>]) -> Option<Step> {
        let mut y = -self.sides;
        for (part, target) in self.parts.iter().zip(targets) {
            part.block.add_values(&part.next_x(target, &part.dual_error), &mut y);
        }
        y[0] = 0.0;
        solve_lower_triangular_in_place(self.factor.as_ref(), y.as_mat_mut(), Par::Seq);
        solve_upper_triangular_in_place(self.factor.transpose(), y.as_mat_mut(), Par::Seq);
        let (mut changes, mut lengths) = (Vec::new(), [1.0_f64; 2]);
        for (part, target) in self.parts.iter().zip(targets) {
            let s_change = part.block.combination(&y) + &part.dual_error;
            let pair = [part.next_x(target, &s_change) - part.x, s_change];
            for ((length, change), whitener) in lengths.iter_mut().zip(&pair).zip(&part.whiteners) {
                let relative = product(product(whitener.as_ref(), change.as_ref()).as_ref(), whitener.transpose());
                *length = length.min(STEP_SHARE / (-eigenpairs(relative.as_ref())?.0[0]).max(STEP_SHARE));
            }
            changes.push(pair);
        }
        Some(Step { y, changes, lengths })
    }
}

fn cholesky(matrix: &Mat<f64>) -> Option<Mat<f64>> {
    let lower =
        |full: &Mat<f64>| Mat::from_fn(full.nrows(), full.ncols(), |i, j| if i < j { 0.0 } else { full[(i, j)] });
    let mut factor = lower(matrix);
    // The factorisation uses the upper triangle as scratch space.
    factorise(factor.as_mut()).then(|| lower(&factor)).filter(|factor| factor.is_all_finite())
}

fn dot<'a>(a: impl Iterator<Item = &'a f64>, b: impl Iterator<Item = &'a f64>) -> f64 {
    a.zip(b).map(|(a, b)| a * b).sum()
}
