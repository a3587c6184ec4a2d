//! The vertex: its factors, values and duals, and the steps that both simplex methods share.

use super::sparse::{Entry, NONE};
use super::{Lp, Position, Row, Scratch};
use crate::index::{Col, Id};
use crate::work::cost;

/// Rounds of iterative refinement before the factors get the blame.
const REFINEMENTS: usize = 3;
/// The share of its tolerance by which a nonbasic row may miss its side.
const RESIDUAL_SHARE: f64 = 0.25;
/// The relative difference between a pivot's two computations that condemns the factors, as in HiGHS.
const PIVOT_MISMATCH: f64 = 1e-7;

impl Lp {
    /// Wrong counts, dependent rows and positions on infinite bounds are repaired by the next solve.
    pub fn set_basis(&mut self, cols: impl Fn(Col) -> Position, rows: impl Fn(Row) -> Position) {
        let col_count = self.col_count();
        for (index, variable) in self.variables.iter_mut().enumerate() {
            let position = if index < col_count { cols(Col::new(index)) } else { rows(Row::new(index - col_count)) };
            if variable.is_basic() != (position == Position::Basic) {
                self.state.factorised = false;
                variable.weight = 1.0;
            }
            variable.position = position;
        }
        self.work += cost::set_basis(self.variables.len());
        self.proof.forget();
    }

    /// Multipliers `y` of the nonbasic rows such that `y'A` is 1 at the basic column `col` and 0 at
    /// the other basic columns. There are none if `col` is nonbasic.
    pub fn tableau_multipliers(&mut self, col: Col, out: &mut Vec<(Row, f64)>) {
        out.clear();
        if !self.state.factorised {
            self.refactorise();
        }
        self.scratch.solves.fine = false;
        self.compute_pivot_row(col.index());
        let (cols, unit) = (self.col_count(), 1.0 / self.variables[col.index()].scale);
        for entry in self.scratch.pivot_row.iter().filter(|entry| entry.index() >= cols) {
            out.push((Row::new(entry.index() - cols), entry.value * unit * self.variables[entry.index()].scale));
        }
    }

    /// Factorises afresh, mends the basis if it is singular, and recomputes duals and values.
    pub(super) fn refactorise(&mut self) {
        self.factorise();
        self.compute_duals();
        self.refresh_values();
    }

    /// A column that has to leave a singular basis stays where it is, as `Free`.
    pub(super) fn factorise(&mut self) {
        let threshold = self.run.pivot_threshold();
        self.factor.factorise(
            &self.matrix,
            &self.variables,
            threshold,
            &mut self.scratch.builder,
            &mut self.scratch.solves,
        );
        for variable in &mut self.variables {
            variable.slot = NONE;
        }
        for (slot, &index) in self.factor.variables.iter().enumerate() {
            let variable = &mut self.variables[index as usize];
            variable.slot = slot as u32;
            if variable.is_basic() {
                (variable.position, variable.weight) = (Position::Free, 1.0);
                self.run.repairs += 1;
            }
        }
        for variable in &mut self.variables[self.matrix.columns.len()..] {
            if (variable.slot == NONE) & !variable.is_basic() {
                (variable.position, variable.weight) = (Position::Basic, 1.0);
            }
        }
        self.state.factorised = true;
        self.state.priced = false;
    }

    pub(super) fn compute_duals(&mut self) {
        let Scratch { normal, solves, pivot_row, .. } = &mut self.scratch;
        normal.clone_from(&self.costs);
        if self.state.shifted {
            let shifts = self.cost_shifts.iter().enumerate().filter(|(_, shift)| **shift != 0.0);
            normal.extend(shifts.map(|(col, &shift)| Entry::new(col, shift)));
        }
        self.factor.solve(normal, solves, pivot_row);
        for variable in &mut self.variables {
            variable.dual = 0.0;
        }
        for entry in pivot_row {
            self.variables[entry.index()].dual = entry.value;
        }
        self.work += cost::compute_duals(self.variables.len());
        self.state.priced = true;
    }

    /// Changes the costs so that the nonbasic variable `index` alone gets a new dual.
    pub(super) fn shift_dual(&mut self, index: usize, dual: f64) {
        let change = dual - std::mem::replace(&mut self.variables[index].dual, dual);
        match index.checked_sub(self.col_count()) {
            None => self.cost_shifts[index] += change,
            Some(row) => {
                for entry in self.matrix.rows.get(row) {
                    self.cost_shifts[entry.index()] += change * entry.value;
                }
            }
        }
        self.state.shifted = true;
    }

    pub(super) fn remove_shifts(&mut self) {
        if std::mem::take(&mut self.state.shifted) {
            self.cost_shifts.fill(0.0);
            self.compute_duals();
        }
    }

    /// Computes the basic values from the nonbasic ones alone.
    pub(super) fn recompute_values(&mut self) {
        let Scratch { solves, direction, .. } = &mut self.scratch;
        let nonbasic =
            self.factor.nonbasic().map(|index| &self.variables[index]).filter(|variable| variable.value != 0.0);
        let values = nonbasic.map(|variable| Entry { index: variable.slot, value: variable.value });
        self.factor.solve_transposed(values, solves, direction);
        for variable in &mut self.variables[..self.matrix.columns.len()] {
            variable.value = if variable.is_basic() { 0.0 } else { variable.value };
        }
        for entry in direction {
            let variable = &mut self.variables[entry.index()];
            variable.value = if variable.is_basic() { entry.value } else { variable.value };
        }
        self.refresh_values();
    }

    /// Corrects the basic values by iterative refinement, and tells whether
    /// it converged.
    pub(super) fn refresh_values(&mut self) -> bool {
        for _ in 0..REFINEMENTS {
            if self.measure_rows() {
                return true;
            }
            let Scratch { moves, solves, direction, .. } = &mut self.scratch;
            self.factor.solve_transposed(moves.drain(..), solves, direction);
            for entry in direction {
                let variable = &mut self.variables[entry.index()];
                variable.value += if variable.is_basic() { entry.value } else { 0.0 };
            }
        }
        let converged = self.measure_rows();
        self.scratch.moves.clear();
        converged
    }

    /// Computes the objective, the tolerances and the basic rows from the columns. Tells whether the
    /// nonbasic rows are where they should be, and if not leaves their residuals in `moves`.
    fn measure_rows(&mut self) -> bool {
        let Scratch { moves, values, .. } = &mut self.scratch;
        let (cols, rows) = self.variables.split_at_mut(values.len());
        self.suspects.clear();
        for (index, (variable, value)) in cols.iter_mut().zip(values.iter_mut()).enumerate() {
            *value = variable.value;
            variable.set_tolerance(value.abs());
            self.suspects.insert_if(index, variable.is_violated());
        }
        let mut accurate = true;
        for (row, variable) in rows.iter_mut().enumerate() {
            let (mut activity, mut size) = (0.0, 0.0);
            for entry in self.matrix.rows.get(row) {
                let term = entry.value * values[entry.index()];
                activity += term;
                size += term.abs();
            }
            variable.set_tolerance(size);
            if variable.is_basic() {
                variable.value = activity;
                self.suspects.insert_if(cols.len() + row, variable.is_violated());
            } else {
                let residual = variable.value - activity;
                accurate &= residual.abs() <= RESIDUAL_SHARE * variable.tolerance;
                moves.push(Entry { index: variable.slot, value: residual });
            }
        }
        if accurate {
            moves.clear();
        }
        self.state.objective = super::sparse::dot(&self.costs, values);
        for excused in &self.run.excused {
            self.variables[excused.index()].tolerance += excused.value;
        }
        self.work += cost::row_activities(self.variables.len(), self.matrix.rows.entries.len());
        accurate
    }

    /// Gives the nonbasic variable `index` a new place. The basic ones follow in `apply_moves`.
    #[inline]
    pub(super) fn move_to(&mut self, index: usize, position: Position, value: f64) {
        let variable = &mut self.variables[index];
        variable.position = position;
        if value != variable.value {
            self.scratch.moves.push(Entry { index: variable.slot, value: value - variable.value });
            variable.value = value;
        }
    }

    pub(super) fn apply_moves(&mut self) {
        let Scratch { moves, solves, direction, .. } = &mut self.scratch;
        if !moves.is_empty() {
            self.factor.solve_transposed(moves.drain(..), solves, direction);
            self.compute_rates();
            self.advance(1.0);
        }
    }

    /// Expresses variable `index` in the nonbasic ones.
    pub(super) fn compute_pivot_row(&mut self, index: usize) {
        let unit = [Entry::new(index, 1.0)];
        let normal = index.checked_sub(self.col_count()).map_or(&unit[..], |row| self.matrix.rows.get(row));
        self.factor.solve(normal, &mut self.scratch.solves, &mut self.scratch.pivot_row);
    }

    /// Finds the direction and the rates for a unit rise of the nonbasic variable `index`.
    pub(super) fn compute_edge(&mut self, index: usize) {
        let slot = self.variables[index].slot as usize;
        self.factor.solve_edge(slot, &mut self.scratch.solves, &mut self.scratch.direction);
        self.compute_rates();
    }

    /// Finds the rates from the direction, a column at a time.
    pub(super) fn compute_rates(&mut self) {
        let Scratch { direction, rates, by_row, solves, .. } = &mut self.scratch;
        let cols = self.matrix.columns.len();
        rates.clear();
        by_row.set_len(self.matrix.rows.len());
        rates.extend(direction.iter().filter(|entry| self.variables[entry.index()].is_basic()));
        let columns = direction.iter().map(|entry| (&self.matrix.columns[entry.index()][..], entry.value));
        let flops = by_row.visit_sum(columns, solves.drop_tolerance(), |row, rate| {
            if self.variables[cols + row].is_basic() {
                rates.push(Entry::new(cols + row, rate));
            }
        });
        self.work += cost::sparse_rates(flops, direction.len(), rates.len(), self.variables.len());
    }

    /// Moves the basic variables by `step` times their rates.
    pub(super) fn advance(&mut self, step: f64) {
        for rate in &self.scratch.rates {
            let variable = &mut self.variables[rate.index()];
            variable.value += step * rate.value;
            self.suspects.insert_if(rate.index(), variable.is_violated());
        }
    }

    /// The objective at the current values.
    pub(super) fn current_objective(&self) -> f64 {
        self.costs.iter().map(|cost| cost.value * self.variables[cost.index()].value).sum()
    }

    /// The pivot as the pivot row has it, if the edge agrees.
    pub(super) fn checked_pivot(&self, leaving: usize, entering: usize) -> Option<f64> {
        let find =
            |entries: &[Entry], index| entries.iter().find(|entry| entry.index() == index).map(|entry| entry.value);
        let pivot = find(&self.scratch.pivot_row, entering)?;
        let twin = find(&self.scratch.rates, leaving)?;
        // Fresh factors cannot be bettered, so they only have to agree on the first digits.
        let allowed = if self.factor.is_fresh() { 1e-2 } else { PIVOT_MISMATCH };
        ((pivot - twin).abs() <= allowed * pivot.abs()).then_some(pivot)
    }

    /// Swaps two variables between the basis and the factors, and updates the duals. Needs the pivot
    /// row of `leaving` and the edge of `entering`.
    pub(super) fn exchange(&mut self, leaving: usize, position: Position, entering: usize, pivot: f64) {
        let dual_step = self.variables[entering].dual / pivot;
        if dual_step != 0.0 {
            for entry in &self.scratch.pivot_row {
                self.variables[entry.index()].dual -= dual_step * entry.value;
            }
        }
        let variable = &mut self.variables[entering];
        let slot = std::mem::replace(&mut variable.slot, NONE);
        (variable.position, variable.dual) = (Position::Basic, 0.0);
        self.suspects.insert(entering);
        let variable = &mut self.variables[leaving];
        variable.slot = self.factor.update(slot as usize, leaving, pivot, &mut self.scratch.solves);
        (variable.position, variable.dual) = (position, dual_step);
        self.work += cost::pivot(self.scratch.pivot_row.len());
    }

    /// The squared length of the row of the usual basis inverse that belongs to the pivot row.
    pub(super) fn dual_edge_weight(&self, leaving: usize) -> f64 {
        let cols = self.col_count();
        let square = |entry: &Entry| if entry.index() >= cols { entry.value * entry.value } else { 0.0 };
        self.scratch.pivot_row.iter().map(square).sum::<f64>() + f64::from(leaving >= cols)
    }
}
