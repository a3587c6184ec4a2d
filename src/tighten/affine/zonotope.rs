//! The least and greatest values of symbols under a few dense equations.
//!
//! Every symbol is bounded on both sides, so any basis is dual feasible for any objective, and a dual simplex with bound
//! flipping on a plain tableau needs a handful of pivots for each. It only proposes combinations of the equations;
//! [`Zonotope::propagate`] proves what follows from them.

use crate::interval::Interval;
use crate::work::{Work, cost};

/// Smaller entries of the tableau, whose rows start with a size of 1, are not pivoted on.
const MIN_PIVOT: f64 = 1e-11;
const FEASIBLE: f64 = 1e-9;
/// A symbol that some solution takes this far to one side has too little to lose there.
const FUTILE: f64 = 0.8;

/// A symbol, and −1 to minimise or 1 to maximise it.
type Goal = (usize, f64);

/// Rows `Σ a·symbol + slack + centre = 0`, stored in that order, with a slack for each row.
#[derive(Clone, Debug, Default)]
pub(super) struct Zonotope {
    symbols: usize,
    width: usize,
    rows: Vec<f64>,
    /// Its centres include the terms of the nonbasic columns.
    tableau: Vec<f64>,
    /// Of the symbols and the slacks.
    ranges: Vec<Interval>,
    basis: Vec<usize>,
    /// For each column: the end that it rests at, or 0 if it is basic.
    values: Vec<f64>,
    /// −1 at the lower end, 1 at the upper, and 0 if basic.
    places: Vec<f64>,
    candidates: Vec<u64>,
    scratch: Vec<f64>,
    work: Work,
}

impl Zonotope {
    pub fn reset(&mut self, symbols: usize, rows: usize) {
        (self.symbols, self.width) = (symbols, symbols + rows + 1);
        self.rows.clear();
        self.basis.clear();
        self.ranges.clear();
        self.ranges.resize(symbols, Interval::SIGNED_UNIT);
    }

    pub fn add_row(&mut self, coefficients: &[f64], centre: f64, error: f64) {
        let size = coefficients.iter().map(|a| a.abs()).sum::<f64>() + centre.abs() + error;
        // Scaling by a power of two is exact, apart from an underflow that the margins cover.
        let scale = 0.5f64.powi(size.max(1e-100).log2().ceil() as i32);
        let start = self.rows.len();
        self.rows.extend(coefficients.iter().map(|a| a * scale));
        self.rows.resize(start + self.width, 0.0);
        (self.rows[start + self.ranges.len()], self.rows[start + self.width - 1]) = (1.0, centre * scale);
        self.basis.push(self.ranges.len());
        self.ranges.push(Interval::ZERO.widen(error * scale));
    }

    pub fn range(&self, symbol: usize) -> Interval {
        self.ranges[symbol]
    }

    pub fn take_work(&mut self) -> Work {
        std::mem::take(&mut self.work)
    }

    /// Narrows the first `count` symbols. False if the equations are proved to have no solution.
    pub fn contract(&mut self, count: usize) -> bool {
        self.tableau.clone_from(&self.rows);
        self.places.clear();
        self.places.resize(self.symbols, -1.0);
        self.places.resize(self.width - 1, 0.0);
        self.values.clear();
        self.values.resize(self.width - 1, 0.0);
        let mut goals: Vec<Goal> =
            [-1.0, 1.0].into_iter().flat_map(|side| (0..count).map(move |k| (k, side))).collect();
        while let Some(goal) = goals.pop() {
            if self.optimise(goal, &mut goals).is_some_and(|row| !self.propagate(row, count)) {
                return false;
            }
        }
        true
    }

    /// Pushes a symbol to one side. Returns the row of the tableau that holds it back, or that cannot be satisfied.
    /// Drops the `others` that a solution shows to be futile.
    fn optimise(&mut self, (goal, side): Goal, others: &mut Vec<Goal>) -> Option<usize> {
        for _ in 0..2 * self.basis.len() + 5 {
            let goal_row = self.row_of(goal);
            self.rest_for_goal(goal, goal_row, side);
            let violation =
                |row: usize| self.basic_value(row) - self.ranges[self.basis[row]].clamp(self.basic_value(row));
            let worst = (0..self.basis.len()).map(|row| (row, violation(row)));
            let (row, violation) = worst.reduce(|a, b| if b.1.abs() > a.1.abs() { b } else { a })?;
            self.work += cost::zonotope_pivot(self.tableau.len(), self.width);
            if violation.abs() <= FEASIBLE {
                others.retain(|&(k, side)| {
                    side * self.row_of(k).map_or(self.values[k], |row| self.basic_value(row)) < FUTILE
                });
                return goal_row;
            }
            let Some(entering) = self.flip_towards(row, violation) else { return Some(row) };
            self.place(self.basis[row], violation.signum());
            self.place(entering, 0.0);
            self.pivot(row, entering);
        }
        self.row_of(goal)
    }

    fn row_of(&self, column: usize) -> Option<usize> {
        self.basis.iter().position(|&basic| basic == column)
    }

    fn basic_value(&self, row: usize) -> f64 {
        -self.tableau[(row + 1) * self.width - 1]
    }

    #[inline]
    fn place(&mut self, column: usize, place: f64) {
        let range = self.ranges[column];
        let value = if place == 0.0 {
            0.0
        } else if place < 0.0 {
            range.lo
        } else {
            range.hi
        };
        self.places[column] = place;
        let change = value - std::mem::replace(&mut self.values[column], value);
        if change != 0.0 {
            self.tableau.chunks_exact_mut(self.width).for_each(|row| row[row.len() - 1] += change * row[column]);
        }
    }

    /// Puts each nonbasic column at the end that helps the goal. `scratch` gets how much it helps.
    fn rest_for_goal(&mut self, goal: usize, goal_row: Option<usize>, side: f64) {
        self.scratch.clear();
        match goal_row {
            Some(row) => self.scratch.extend(self.tableau[row * self.width..][..self.width].iter().map(|a| -side * a)),
            None => self.scratch.extend((0..self.width).map(|k| if k == goal { side } else { 0.0 })),
        }
        for column in 0..self.places.len() {
            let place = self.places[column];
            self.place(column, if place * self.scratch[column] < -MIN_PIVOT { -place } else { place });
        }
    }

    /// Flips the cheapest columns that lessen the row's violation. Returns the one that would overshoot.
    fn flip_towards(&mut self, row: usize, violation: f64) -> Option<usize> {
        let (start, direction) = (row * self.width, violation.signum());
        self.candidates.clear();
        for (column, ((&entry, place), gain)) in
            self.tableau[start..].iter().zip(&self.places).zip(&self.scratch).enumerate()
        {
            if entry * place * direction < -MIN_PIVOT {
                // Positive floats sort as their bits do.
                let price = ((gain.abs() + MIN_PIVOT) / entry.abs()) as f32;
                self.candidates.push(u64::from(price.to_bits()) << 32 | column as u64);
            }
        }
        self.candidates.sort_unstable();
        let mut left = violation.abs();
        for index in 0..self.candidates.len() {
            let column = self.candidates[index] as u32 as usize;
            left -= self.tableau[start + column].abs() * self.ranges[column].width();
            if left <= 0.0 {
                return Some(column);
            }
            self.place(column, -self.places[column]);
        }
        None
    }

    fn pivot(&mut self, row: usize, entering: usize) {
        let entries = &self.tableau[row * self.width..][..self.width];
        let scale = 1.0 / entries[entering];
        self.scratch.clear();
        self.scratch.extend(entries.iter().map(|a| a * scale));
        for (index, entries) in self.tableau.chunks_mut(self.width).enumerate() {
            let factor = entries[entering];
            if index == row {
                entries.copy_from_slice(&self.scratch);
            } else if factor != 0.0 {
                entries.iter_mut().zip(&self.scratch).for_each(|(entry, a)| *entry -= factor * a);
            }
        }
        self.basis[row] = entering;
    }

    /// Combines the original rows as a row of the tableau does, and narrows the first `count` symbols by the result.
    fn propagate(&mut self, row: usize, count: usize) -> bool {
        let multipliers = &self.tableau[row * self.width..][self.symbols..self.width - 1];
        self.scratch.clear();
        self.scratch.resize(self.width, 0.0);
        for (&y, entries) in multipliers.iter().zip(self.rows.chunks(self.width)) {
            self.scratch.iter_mut().zip(entries).for_each(|(sum, a)| *sum += y * a);
        }
        // Each row has a size of at most 1, and this counts every sum that its numbers pass through.
        let margin = (2 * self.width + 8) as f64 * f64::EPSILON * multipliers.iter().map(|y| y.abs()).sum::<f64>();
        if !margin.is_normal() {
            return true;
        }
        let ends = |k: usize, ranges: &[Interval]| {
            let (a, b) = (self.scratch[k] * ranges[k].lo, self.scratch[k] * ranges[k].hi);
            if a < b { (a, b) } else { (b, a) }
        };
        let centre = self.scratch[self.width - 1];
        let terms = (0..self.ranges.len()).map(|k| ends(k, &self.ranges));
        let (least, most) =
            terms.fold((centre - margin, centre + margin), |sums, term| (sums.0 + term.0, sums.1 + term.1));
        for k in (0..count).filter(|&k| self.scratch[k].abs() > margin) {
            let own = ends(k, &self.ranges);
            let term = Interval::new(own.1 - most, own.0 - least);
            self.ranges[k] = term.quotient_within(self.scratch[k].into(), self.ranges[k]);
        }
        !(least > 0.0 || most < 0.0 || self.ranges[..count].iter().any(|range| range.is_empty()))
    }
}
