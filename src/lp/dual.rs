//! The dual simplex with steepest-edge pricing.

use super::run::DUAL_TOLERANCE;
use super::solve::{Exit, MIN_PIVOT, PERTURBATION, STALL_LIMIT, TINY_PIVOT};
use super::sparse::{Entry, dot_pairs};
use super::{Lp, LpStatus, Position, Scratch};
use crate::work::cost;

/// A row whose true weight is this many times its estimate has to win the pricing again.
const WEIGHT_SURPRISE: f64 = 4.0;
/// Looking at every violated variable in every pivot would take quadratic time on a large LP.
const MAX_PRICED: usize = 1500;
const MIN_WEIGHT: f64 = 1e-4;
/// An edge whose columns hold more than one in this many of the matrix's entries reaches most rows.
const DENSE_EDGE: usize = 3;
/// A violation of up to this many tolerances is let stand if it can be neither removed nor proved.
const EXCUSABLE: f64 = 1e3;

impl Lp {
    /// Pivots until the point is feasible. Costs are shifted as needed, and are left so.
    pub(super) fn run_dual(&mut self, dual_infeasible: bool) -> Result<(), Exit> {
        if dual_infeasible {
            self.shift_to_dual_feasibility();
        }
        let mut stalled = 0;
        loop {
            if self.factor.is_worn() {
                self.renew_dual()?;
            }
            let Some(leaving) = self.price_rows() else { return Ok(()) };
            self.check_cutoff()?;
            self.check_limits()?;
            let Some(entering) = self.choose_entering(leaving, MIN_PIVOT) else {
                self.resolve_dead_end(leaving)?;
                continue;
            };
            stalled = if self.variables[entering].dual.abs() <= DUAL_TOLERANCE { stalled + 1 } else { 0 };
            self.dual_pivot(leaving, entering)?;
            if stalled >= STALL_LIMIT {
                self.perturb_costs();
                stalled = 0;
            }
        }
    }

    fn renew_dual(&mut self) -> Result<(), Exit> {
        self.refactorise();
        self.shift_to_dual_feasibility();
        self.check_health()
    }

    fn shift_to_dual_feasibility(&mut self) {
        for slot in 0..self.factor.variables.len() {
            let index = self.factor.variables[slot] as usize;
            if let Some(variable) = self.variables.get(index)
                && variable.is_attractive(2.0 * DUAL_TOLERANCE)
            {
                let margin = if variable.dual.abs() > PERTURBATION { self.perturbation(index) } else { 0.0 };
                self.shift_dual(index, margin);
            }
        }
    }

    /// A small random dual of the right sign.
    fn perturbation(&mut self, index: usize) -> f64 {
        let size = PERTURBATION * (1.0 + self.random.f64());
        match self.variables[index].position {
            Position::Lower => size,
            Position::Upper => -size,
            Position::Basic | Position::Free => 0.0,
        }
    }

    /// Breaks the ties among zero duals.
    fn perturb_costs(&mut self) {
        for slot in 0..self.factor.variables.len() {
            let index = self.factor.variables[slot] as usize;
            if let Some(variable) = self.variables.get(index)
                && variable.lower < variable.upper
                && variable.dual.abs() < PERTURBATION
            {
                let dual = self.perturbation(index);
                self.shift_dual(index, dual);
            }
        }
        self.work += cost::perturb_costs(self.col_count());
    }

    /// The basic variable with the largest violation per length of its edge, among the next [`MAX_PRICED`].
    pub(super) fn most_violated(&mut self) -> Option<usize> {
        let (mut best, mut best_score, mut seen) = (None, 0.0, 0);
        self.run.next_suspects = self.suspects.retain_some(self.run.next_suspects, MAX_PRICED, |index| {
            let variable = &self.variables[index];
            let violation = variable.violation();
            let violated = variable.is_basic() & (violation > variable.tolerance);
            if violated & (violation * violation > best_score * variable.weight) {
                (best, best_score) = (Some(index), violation * violation / variable.weight);
            }
            seen += 1;
            violated
        });
        self.work += cost::pricing(seen, self.variables.len());
        best
    }

    /// Chooses the leaving variable and computes its pivot row.
    fn price_rows(&mut self) -> Option<usize> {
        let mut leaving = self.most_violated()?;
        loop {
            self.compute_pivot_row(leaving);
            let weight = self.dual_edge_weight(leaving).max(MIN_WEIGHT);
            let estimate = std::mem::replace(&mut self.variables[leaving].weight, weight);
            let rival = if weight > WEIGHT_SURPRISE * estimate { self.most_violated() } else { None };
            match rival {
                Some(rival) if rival != leaving => leaving = rival,
                _ => return Some(leaving),
            }
        }
    }

    /// The direction in which the violated variable `index` has to move.
    fn repair_sign(&self, index: usize) -> f64 {
        if self.variables[index].value < self.variables[index].lower { 1.0 } else { -1.0 }
    }

    fn choose_entering(&mut self, leaving: usize, min_pivot: f64) -> Option<usize> {
        let sign = self.repair_sign(leaving);
        let Scratch { ratio_test, pivot_row, .. } = &mut self.scratch;
        ratio_test.load(pivot_row, sign, &self.variables, min_pivot, self.run.dual_tolerance());
        self.work += cost::dual_ratio_test(pivot_row.len());
        ratio_test.choose(self.variables[leaving].violation(), self.variables[leaving].tolerance)
    }

    /// No sound pivot mends `leaving`: either the LP is infeasible, or rounding is to blame.
    fn resolve_dead_end(&mut self, leaving: usize) -> Result<(), Exit> {
        let (cols, sign) = (self.col_count(), self.repair_sign(leaving));
        let terms = self.scratch.pivot_row.iter().map(|entry| (entry.index(), -sign * entry.value));
        let rows = terms.chain([(leaving, sign)]).filter(|&(index, _)| index >= cols);
        self.certificate.clear();
        self.certificate.extend(rows.map(|(index, multiplier)| Entry::new(index - cols, multiplier)));
        if self.proves_infeasibility() {
            return Err(Exit::Done(LpStatus::Infeasible));
        }
        if self.sharpen() {
            return self.renew_dual();
        }
        if self.variables[leaving].violation() > EXCUSABLE * self.variables[leaving].tolerance
            && let Some(entering) = self.choose_entering(leaving, TINY_PIVOT)
        {
            return self.dual_pivot(leaving, entering);
        }
        self.excuse(leaving)
    }

    /// Lets the violation of `index` stand for the rest of the solve, if it is small.
    fn excuse(&mut self, index: usize) -> Result<(), Exit> {
        let variable = &mut self.variables[index];
        let violation = variable.violation();
        if violation > EXCUSABLE * variable.tolerance {
            return Err(Exit::Trouble);
        }
        variable.tolerance += 2.0 * violation;
        self.run.excused.push(Entry::new(index, 2.0 * violation));
        self.run.repairs += 1;
        self.check_health()
    }

    fn dual_pivot(&mut self, leaving: usize, entering: usize) -> Result<(), Exit> {
        let sign = self.repair_sign(leaving);
        self.compute_edge_and_overlaps(entering);
        let Some(pivot) = self.checked_pivot(leaving, entering) else {
            return if self.sharpen() { self.renew_dual() } else { self.excuse(leaving) };
        };
        self.update_dual_weights(leaving, entering, pivot);
        if self.variables[entering].dual * sign * pivot < 0.0 {
            self.shift_dual(entering, 0.0);
        }

        let flipped = self.flip_passed(sign);
        let variable = &self.variables[leaving];
        let (position, bound) =
            if sign > 0.0 { (Position::Lower, variable.lower) } else { (Position::Upper, variable.upper) };
        let step = (bound - variable.value - flipped) / pivot;
        self.advance(step);
        self.apply_moves();
        self.variables[entering].value += step;
        self.variables[leaving].value = bound;
        self.variables[leaving].weight = 1.0;
        self.exchange(leaving, position, entering, pivot);
        self.iterations += 1;
        Ok(())
    }

    /// Queues the flips of the ratio test, and returns what they add to the leaving variable.
    fn flip_passed(&mut self, sign: f64) -> f64 {
        let mut change = 0.0;
        for flip in 0..self.scratch.ratio_test.flips().len() {
            let flip = self.scratch.ratio_test.flips()[flip];
            let variable = &self.variables[flip.index as usize];
            let (position, value) =
                if flip.rises { (Position::Upper, variable.upper) } else { (Position::Lower, variable.lower) };
            self.move_to(flip.index as usize, position, value);
            change += sign * flip.relief;
        }
        change
    }

    /// Finds the rates along the edge of `entering`, and for each the overlap `ρ_i'ρ`, where `ρ_i` is the
    /// variable's row of the usual basis inverse and `ρ` the leaving one.
    fn compute_edge_and_overlaps(&mut self, entering: usize) {
        let Scratch { pivot_row, solves, direction, by_col, .. } = &mut self.scratch;
        let cols = by_col.values.len();
        let rows = pivot_row.iter().filter(|entry| entry.index() >= cols);
        let by_slot = rows.map(|entry| Entry { index: self.variables[entry.index()].slot, ..*entry });
        self.factor.solve_edge_beside(self.variables[entering].slot as usize, by_slot, solves, direction, by_col);
        let reach: usize = direction.iter().map(|entry| self.matrix.columns[entry.index()].len()).sum();
        if DENSE_EDGE * reach > self.matrix.rows.entries.len() {
            self.multiply_basic_rows();
        } else {
            self.compute_rates();
            let Scratch { rates, overlaps, by_col, .. } = &mut self.scratch;
            let by_col = &by_col.values[..];
            overlaps.clear();
            overlaps.extend(rates.iter().map(|rate| match rate.index().checked_sub(cols) {
                None => by_col[rate.index()][1],
                Some(row) => dot_pairs(self.matrix.rows.get(row), by_col)[1],
            }));
        }
    }

    /// Finds rates and overlaps together, in one pass over the basic rows.
    fn multiply_basic_rows(&mut self) {
        let Scratch { direction, rates, overlaps, by_col, solves, .. } = &mut self.scratch;
        let by_col = &by_col.values[..];
        let (cols, drop) = (by_col.len(), solves.drop_tolerance());
        rates.clear();
        rates.extend(direction.iter().filter(|entry| self.variables[entry.index()].is_basic()));
        overlaps.clear();
        overlaps.extend(rates.iter().map(|rate| by_col[rate.index()][1]));
        for (row, _) in self.variables[cols..].iter().enumerate().filter(|(_, variable)| variable.is_basic()) {
            let [rate, overlap] = dot_pairs(self.matrix.rows.get(row), by_col);
            if rate.abs() > drop {
                rates.push(Entry::new(cols + row, rate));
                overlaps.push(overlap);
            }
        }
        self.work += cost::dense_rates(self.matrix.rows.entries.len(), self.matrix.rows.len(), direction.len());
    }

    /// Forrest and Goldfarb's recurrence `w_i ← w_i − 2 r ρ_i'ρ + r² w`, where `w` is the leaving weight
    /// and `r` the rate of variable `i` over the pivot.
    fn update_dual_weights(&mut self, leaving: usize, entering: usize, pivot: f64) {
        let (cols, weight, inverse) = (self.col_count(), self.variables[leaving].weight, 1.0 / pivot);
        for (rate, overlap) in self.scratch.rates.iter().zip(&self.scratch.overlaps) {
            let least = if rate.index() < cols { MIN_WEIGHT } else { 1.0 };
            let ratio = rate.value * inverse;
            let variable = &mut self.variables[rate.index()];
            variable.weight = (variable.weight + ratio * (ratio * weight - 2.0 * overlap)).max(least);
        }
        self.variables[entering].weight = (weight * inverse * inverse).max(MIN_WEIGHT);
        self.work += cost::edge_weights(self.scratch.rates.len());
    }
}
