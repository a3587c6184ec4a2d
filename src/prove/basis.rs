//! A square, regular part of a system of equations, with an approximate inverse of its Jacobian.

use crate::interval::Interval;
use crate::local::Evaluator;
use crate::work::{Work, cost};

/// The elimination keeps a dense table of at most this many entries: some 1,500 equations.
const MAX_TABLE: usize = 1 << 23;
/// What is left of a row counts as zero below this share of its first size.
const RANK_TOLERANCE: f64 = 1e-10;
/// A pivot is at least this share of the largest entry of its row, whatever the weights say.
const PIVOT_THRESHOLD: f64 = 1e-6;

/// `row = level`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Equation {
    pub row: usize,
    pub level: f64,
}

/// Sparse rows, stored one after another.
#[derive(Debug)]
pub(super) struct Rows<T> {
    entries: Vec<(usize, T)>,
    ends: Vec<usize>,
}

impl<T> Rows<T> {
    fn new() -> Self {
        Self { entries: Vec::new(), ends: vec![0] }
    }

    fn push(&mut self, row: impl Iterator<Item = (usize, T)>) {
        self.entries.extend(row);
        self.ends.push(self.entries.len());
    }

    pub fn row(&self, index: usize) -> &[(usize, T)] {
        &self.entries[self.ends[index]..self.ends[index + 1]]
    }
}

#[derive(Debug)]
pub(super) struct Basis {
    pub equations: Vec<Equation>,
    /// One for each equation.
    pub variables: Vec<usize>,
    /// Y. Its row i combines the equations into one that is nearly `variables[i] = constant`.
    inverse: Rows<f64>,
}

impl Basis {
    /// Gauss-Jordan elimination that takes the equations in order and skips the dependent ones.
    /// It prefers variables of large weight, and never takes one of weight 0. None if it is too large.
    pub fn new<Slopes: Iterator<Item = (usize, f64)>>(
        equations: &[Equation],
        weights: &[f64],
        slopes: impl Fn(usize) -> Slopes,
        work: &mut Work,
    ) -> Option<Self> {
        let (n, width) = (weights.len(), weights.len() + equations.len());
        if width * equations.len() > MAX_TABLE {
            return None;
        }
        let mut table = vec![0.0; width * equations.len()];
        let mut sizes = vec![0.0f64; equations.len()];
        for (i, equation) in equations.iter().enumerate() {
            for (j, slope) in slopes(equation.row).filter(|&(j, _)| weights[j] > 0.0) {
                table[i * width + j] = slope;
                sizes[i] = sizes[i].max(slope.abs());
            }
            table[i * width + n + i] = 1.0;
        }
        let (mut chosen, mut variables, mut pivot_row) = (Vec::new(), Vec::new(), Vec::new());
        for i in 0..equations.len() {
            pivot_row.clear();
            pivot_row.extend(table[i * width..][..width].iter().copied().enumerate().filter(|entry| entry.1 != 0.0));
            let candidates = pivot_row.iter().take_while(|entry| entry.0 < n);
            let largest = candidates.clone().fold(0.0, |largest: f64, entry| largest.max(entry.1.abs()));
            let least = (PIVOT_THRESHOLD * largest).max(RANK_TOLERANCE * sizes[i]);
            let merit = |&(j, entry): &(usize, f64)| entry.abs() * weights[j];
            let usable = candidates.filter(|entry| entry.1.abs() >= least);
            let Some(&(column, pivot)) = usable.max_by(|a, b| merit(a).total_cmp(&merit(b))) else { continue };
            pivot_row.iter_mut().for_each(|entry| entry.1 /= pivot);
            for (k, row) in table.chunks_mut(width).enumerate() {
                if k == i {
                    pivot_row.iter().for_each(|&(j, entry)| row[j] = entry);
                } else if row[column] != 0.0 {
                    let factor = row[column];
                    pivot_row.iter().for_each(|&(j, entry)| row[j] -= factor * entry);
                    *work += cost::basis_row_operation(pivot_row.len());
                }
            }
            chosen.push(i);
            variables.push(column);
        }
        *work += cost::basis_table(table.len());
        let mut inverse = Rows::new();
        for &i in &chosen {
            inverse.push(chosen.iter().map(|&k| table[i * width + n + k]).enumerate().filter(|entry| entry.1 != 0.0));
        }
        let is_finite = inverse.entries.iter().all(|entry| entry.1.is_finite());
        is_finite.then(|| Self { equations: chosen.iter().map(|&i| equations[i]).collect(), variables, inverse })
    }

    /// `Y f` at the evaluator's point: the negated Newton step of each variable.
    pub fn correction(&self, evaluator: &Evaluator) -> impl Iterator<Item = f64> {
        let residual = |k: usize| evaluator.value(self.equations[k].row) - self.equations[k].level;
        (0..self.variables.len()).map(move |i| self.inverse.row(i).iter().map(|&(k, y)| y * residual(k)).sum())
    }

    /// Encloses `Y f` on the evaluator's box. None if an equation has no value there.
    pub fn residual(&self, evaluator: &Evaluator) -> Option<Vec<Interval>> {
        let residuals: Vec<_> =
            self.equations.iter().map(|equation| evaluator.range(equation.row) - equation.level.into()).collect();
        let combine = |i| self.inverse.row(i).iter().fold(Interval::ZERO, |sum, &(k, y)| sum + residuals[k] * y);
        residuals.iter().all(|residual| !residual.is_empty()).then(|| (0..residuals.len()).map(combine).collect())
    }

    /// Encloses `Y J` on the evaluator's box, by the variables that `moves`. None unless every
    /// equation is defined on the whole box, so that the mean value theorem applies.
    pub fn slopes(&self, evaluator: &mut Evaluator, moves: impl Fn(usize) -> bool) -> Option<Rows<Interval>> {
        if !self.equations.iter().all(|equation| evaluator.is_defined(equation.row)) {
            return None;
        }
        let mut sums = vec![None; evaluator.nlp.tape.inputs().len()];
        let (mut product, mut touched, mut work) = (Rows::new(), Vec::new(), Work::ZERO);
        for i in 0..self.variables.len() {
            for &(k, y) in self.inverse.row(i) {
                for (j, slope) in evaluator.slope_ranges(self.equations[k].row).filter(|entry| moves(entry.0)) {
                    touched.extend(sums[j].is_none().then_some(j));
                    sums[j] = Some(sums[j].map_or(slope * y, |sum: Interval| sum + slope * y));
                    work += cost::interval_product();
                }
            }
            product.push(touched.drain(..).filter_map(|j| Some((j, sums[j].take()?))));
        }
        evaluator.work += work;
        Some(product)
    }
}
