//! A bounded simplex, dual and primal, that stays warm while bounds, costs and rows change.
//!
//! Columns and row activities are all *variables*, numbered in that order. A vertex is fixed by `n`
//! nonbasic variables, where `n` is the number of columns, and it is their `n × n` matrix of normals
//! that is factorised. Rows that are basic have no part in it, so they come and go for free.

mod basis;
mod complete;
mod crash;
mod dense;
mod dual;
mod factor;
mod interior;
mod matrix;
mod mend;
mod primal;
mod proof;
mod ratio;
mod run;
mod second_opinion;
mod snapshot;
mod solve;
mod sparse;
mod state;
#[cfg(test)]
mod tests;
mod variable;

pub(crate) use state::{LpStatus, Row, Snapshot};
pub(crate) use variable::Position;

use crate::index::{Col, Id, IdVec};
use crate::interval::{Interval, Radius};
use crate::stop::Stop;
use crate::tolerance::reach;
use crate::work::{Work, cost};
use factor::{Builder, Factor, Workspace};
use matrix::{Matrix, column_scales, power_of_two};
use ratio::RatioTest;
use run::Run;
use sparse::{Entry, Marks, NONE, Pairs, Scatter};
use state::{Proof, State};
use variable::Variable;

/// Scaled costs have a geometric mean of about 1, unless the largest would then exceed this.
const MAX_SCALED_COST: f64 = 1024.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub iterations: usize,
    pub cutoff: f64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { iterations: usize::MAX, cutoff: f64::INFINITY }
    }
}

/// `min c'x` subject to `a_i'x ∈ sides_i` and `x_j ∈ bounds_j`.
#[derive(Clone)]
pub(crate) struct Lp {
    matrix: Matrix,
    /// The nonzero scaled costs.
    costs: Vec<Entry>,
    /// The power of two that turns the caller's objective into the scaled one.
    cost_scale: f64,
    /// What the simplex has added to the scaled costs for the time being, if `state.shifted`.
    cost_shifts: Vec<f64>,
    /// The bounds of each variable as the caller gave them.
    bounds: Vec<Interval>,
    /// How far the first rows may be from those that they stand for. Only proofs take account of it.
    radii: Vec<Radius>,
    /// The largest relative error of a coefficient or a cost.
    blur: f64,
    variables: Vec<Variable>,
    /// Includes every basic variable that violates a bound.
    suspects: Marks,
    factor: Factor,
    state: State,
    point: IdVec<Col, f64>,
    /// After `Infeasible` the multipliers of the rows, and after `Unbounded` the direction of the columns.
    certificate: Vec<Entry>,
    proof: Proof,
    run: Run,
    scratch: Scratch,
    random: fastrand::Rng,
    stop: Stop,
    /// Every solve ends as at a limit once the work has reached this.
    deadline: Work,
    iterations: u64,
    work: Work,
}

/// Buffers that outlive a solve only to save their allocation.
#[derive(Clone, Default)]
struct Scratch {
    builder: Builder,
    solves: Workspace,
    ratio_test: RatioTest,
    /// The rate of one basic variable in each nonbasic one.
    pivot_row: Vec<Entry>,
    /// A direction of the columns.
    direction: Vec<Entry>,
    /// The rates of the basic variables along `direction`.
    rates: Vec<Entry>,
    /// Changes of nonbasic variables, by slot.
    moves: Vec<Entry>,
    /// A right-hand side by column.
    normal: Vec<Entry>,
    by_row: Scatter,
    /// For each column its rate along an edge, and its overlap.
    by_col: Pairs,
    /// For `rates`, the inner products of rows of the usual basis inverse with the leaving one.
    overlaps: Vec<f64>,
    /// The basic variables that may block a primal step, with their rates and their room.
    blockers: Vec<(Entry, f64)>,
    /// The scaled value of each column.
    values: Vec<f64>,
    /// Includes every nonbasic variable that the primal simplex could move.
    attractive: Marks,
    renumbered: Vec<u32>,
    /// The optimum to return to if polishing it goes wrong.
    fallback: Snapshot,
}

impl Lp {
    /// An LP with zero costs. The columns are scaled to suit `bounds` and `rows`.
    pub fn new<'a>(
        bounds: &IdVec<Col, Interval>,
        rows: impl Iterator<Item = (&'a [(Col, f64)], Interval)> + Clone,
        stop: Stop,
    ) -> Self {
        let cols = bounds.len();
        let units = column_scales(bounds, rows.clone().map(|(entries, _)| entries));
        let column = |(&bounds, unit): (&Interval, f64)| Variable::basic(bounds, 1.0 / unit, 0.0);
        let mut lp = Self {
            matrix: Matrix::new(cols),
            costs: Vec::new(),
            cost_scale: 1.0,
            cost_shifts: vec![0.0; cols],
            bounds: bounds.to_vec(),
            radii: Vec::new(),
            blur: 0.0,
            variables: bounds.iter().zip(units).map(column).collect(),
            suspects: Marks::default(),
            factor: Factor::default(),
            state: State {
                status: LpStatus::Limit,
                objective: 0.0,
                factorised: false,
                priced: false,
                shifted: false,
                new_costs: false,
                empty_ranges: bounds.iter().filter(|bounds| bounds.is_empty()).count(),
            },
            point: IdVec::filled(cols, 0.0),
            certificate: Vec::new(),
            proof: Proof::default(),
            run: Run::default(),
            scratch: Scratch { by_col: Pairs::zeros(cols), values: vec![0.0; cols], ..Scratch::default() },
            random: fastrand::Rng::with_seed(0),
            stop,
            deadline: Work::UNLIMITED,
            iterations: 0,
            work: Work::ZERO,
        };
        lp.suspects.grow(cols);
        lp.reset_basis();
        for (entries, sides) in rows {
            lp.add_row(entries, sides);
        }
        lp
    }

    /// Declares the errors of the first rows, which must stay, and the relative error of any costs.
    pub fn set_errors(&mut self, rows: Vec<Radius>, costs: f64) {
        self.blur = rows.iter().fold(costs, |blur, radius| radius.relative.max(blur));
        self.radii = rows;
    }

    /// How far a row's activity may be from the true one on the box.
    pub fn row_error(&self, row: Row, bounds: &IdVec<Col, Interval>) -> f64 {
        let radius = self.radii.get(row.index()).copied().unwrap_or_default();
        let size = || self.row(row).map(|(col, a)| a.abs() * reach(bounds[col], self.point[col])).sum();
        radius.at(if radius.relative == 0.0 { 0.0 } else { size() })
    }

    /// Lets the solves from now on take `work` in all, or any amount.
    pub fn allow_work(&mut self, work: Option<Work>) {
        self.deadline = work.map_or(Work::UNLIMITED, |work| self.work() + work);
    }

    pub fn is_out_of_work(&self) -> bool {
        self.work() >= self.deadline
    }

    pub fn col_count(&self) -> usize {
        self.matrix.columns.len()
    }

    pub fn row_count(&self) -> usize {
        self.matrix.rows.len()
    }

    pub fn rows(&self) -> impl DoubleEndedIterator<Item = Row> + ExactSizeIterator + Clone + use<> {
        (0..self.row_count()).map(Row::new)
    }

    /// Columns that are not named cost nothing. The basis is kept.
    pub fn set_costs(&mut self, costs: &[(Col, f64)]) {
        self.costs.clear();
        let nonzero = costs.iter().filter(|(_, cost)| *cost != 0.0);
        self.costs
            .extend(nonzero.map(|&(col, cost)| Entry::new(col.index(), cost / self.variables[col.index()].scale)));
        let sizes = self.costs.iter().map(|cost| cost.value.abs());
        let mean = (sizes.clone().map(f64::log2).sum::<f64>() / self.costs.len().max(1) as f64).exp2();
        self.cost_scale = 1.0 / power_of_two(mean.max(sizes.fold(0.0, f64::max) / MAX_SCALED_COST));
        for cost in &mut self.costs {
            cost.value *= self.cost_scale;
        }
        self.state.priced = false;
        // With no optimum to resume from, flipping each column to its cheaper bound is the better start.
        self.state.new_costs = self.state.factorised;
        self.proof.forget();
    }

    pub fn bounds(&self, col: Col) -> Interval {
        self.bounds[col.index()]
    }

    #[inline]
    pub fn set_bounds(&mut self, col: Col, bounds: Interval) {
        if self.bounds[col.index()] != bounds {
            self.change_bounds(col.index(), bounds);
        }
    }

    pub fn sides(&self, row: Row) -> Interval {
        self.bounds[self.row_variable(row)]
    }

    pub fn set_sides(&mut self, row: Row, sides: Interval) {
        self.change_bounds(self.row_variable(row), sides);
    }

    fn change_bounds(&mut self, index: usize, bounds: Interval) {
        let old = std::mem::replace(&mut self.bounds[index], bounds);
        self.state.empty_ranges += usize::from(bounds.is_empty());
        self.state.empty_ranges -= usize::from(old.is_empty());
        self.variables[index].set_bounds(bounds);
        self.suspects.insert(index);
        self.proof.forget();
    }

    pub fn row(&self, row: Row) -> impl ExactSizeIterator<Item = (Col, f64)> + Clone {
        let unit = 1.0 / self.variables[self.row_variable(row)].scale;
        let entries = self.matrix.rows.get(row.index()).iter();
        entries.map(move |entry| (Col::new(entry.index()), entry.value * unit * self.variables[entry.index()].scale))
    }

    /// The rows that hold `col`, in order, with its coefficients.
    pub fn column(&self, col: Col) -> impl ExactSizeIterator<Item = (Row, f64)> {
        let scale = self.variables[col.index()].scale;
        let rows = &self.variables[self.col_count()..];
        let entries = self.matrix.columns[col.index()].iter();
        entries.map(move |entry| (Row::new(entry.index()), entry.value * scale / rows[entry.index()].scale))
    }

    /// The new row is basic.
    pub fn add_row(&mut self, entries: &[(Col, f64)], sides: Interval) -> Row {
        let row = self.row_count();
        let normal = &mut self.scratch.normal;
        normal.clear();
        let (mut largest, mut activity) = (0.0_f64, 0.0);
        for &(col, coefficient) in entries.iter().filter(|(_, coefficient)| *coefficient != 0.0) {
            let column = &self.variables[col.index()];
            let value = coefficient / column.scale;
            normal.push(Entry::new(col.index(), value));
            largest = largest.max(value.abs());
            activity += value * column.value;
        }
        let scale = 1.0 / power_of_two(largest);
        self.matrix.push_row(normal.iter().map(|entry| Entry { value: entry.value * scale, ..*entry }));
        self.variables.push(Variable::basic(sides, scale, activity * scale));
        self.bounds.push(sides);
        self.state.empty_ranges += usize::from(sides.is_empty());
        self.suspects.grow(self.variables.len());
        self.suspects.insert(self.variables.len() - 1);
        self.work += cost::add_row(entries.len());
        Row::new(row)
    }

    /// Asks `keep` once about each row, in order. The rows that stay keep their order.
    pub fn retain_rows(&mut self, mut keep: impl FnMut(Row) -> bool) {
        let Some(first) = self.rows().position(|row| !keep(row)) else { return };
        let start = self.col_count() + first;
        let renumbered = &mut self.scratch.renumbered;
        renumbered.clear();
        let mut len = start;
        for (offset, index) in (start..self.variables.len()).enumerate() {
            let variable = self.variables[index];
            if offset > 0 && keep(Row::new(first + offset)) {
                if self.state.factorised && !variable.is_basic() {
                    self.factor.variables[variable.slot as usize] = len as u32;
                }
                self.variables[len] = variable;
                self.bounds[len] = self.bounds[index];
                self.suspects.insert(len);
                renumbered.push(len as u32);
                len += 1;
            } else {
                self.state.factorised &= variable.is_basic();
                self.state.empty_ranges -= usize::from(self.bounds[index].is_empty());
                renumbered.push(NONE);
            }
        }
        self.variables.truncate(len);
        self.bounds.truncate(len);
        self.suspects.retain(|index| index < len);
        self.matrix.retain_from(first, |row| renumbered[row - first] != NONE);
        self.work += cost::remove_rows(renumbered.len());
        // These name rows by their old numbers, and a proof may still go on with the last solve.
        self.certificate.clear();
        self.run.excused.clear();
        self.proof.forget();
    }

    /// The point of the last solve. It is feasible after `Optimal` and `Unbounded`.
    pub fn point(&self) -> &IdVec<Col, f64> {
        &self.point
    }

    /// Stands in for the point of a solve, until the next one.
    pub fn set_point(&mut self, point: IdVec<Col, f64>) {
        self.point = point;
    }

    /// The objective at the point. It is an estimate: see [`Self::prove_bound`].
    pub fn objective(&self) -> f64 {
        self.state.objective / self.cost_scale
    }

    pub fn activity(&self, row: Row) -> f64 {
        let variable = &self.variables[self.row_variable(row)];
        variable.value / variable.scale
    }

    /// The objective's rate of change with the row's side: positive on a lower side.
    pub fn dual(&self, row: Row) -> f64 {
        let variable = &self.variables[self.row_variable(row)];
        variable.dual * variable.scale / self.cost_scale
    }

    /// After `Unbounded`, a direction in which the objective falls for ever.
    pub fn ray(&self) -> IdVec<Col, f64> {
        let mut ray = IdVec::filled(self.col_count(), 0.0);
        if self.state.status == LpStatus::Unbounded {
            for entry in &self.certificate {
                ray[Col::new(entry.index())] = entry.value / self.variables[entry.index()].scale;
            }
        }
        ray
    }

    pub fn col_position(&self, col: Col) -> Position {
        self.variables[col.index()].position
    }

    pub fn row_position(&self, row: Row) -> Position {
        self.variables[self.row_variable(row)].position
    }

    /// Pivots and bound flips of all solves so far.
    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    /// All work so far.
    pub fn work(&self) -> Work {
        self.work + self.scratch.solves.work
    }

    fn row_variable(&self, row: Row) -> usize {
        self.col_count() + row.index()
    }
}
