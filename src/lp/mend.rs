//! Better multipliers for a proof that fails because a tiny reduced cost meets an infinite bound.
//!
//! Any multipliers give a valid proof, so nothing here can make one false.

use super::Lp;
use super::matrix::power_of_two;
use super::sparse::Entry;
use super::state::Mending;
use super::variable::Variable;
use crate::interval::Rigour;

/// A reduced cost is moved this far from zero, as a share of the largest terms, and that is tried so often.
const MARGIN: f64 = 1e-12;
const MARGIN_ROUNDS: usize = 3;
/// Below this share of the largest, a multiplier is most likely the rounding error of a solve.
const TINY_MULTIPLIER: f64 = 1e-13;

impl Lp {
    /// After a proof has failed: changes of cost that would push the reduced costs of the columns with
    /// one infinite bound clear of zero.
    fn margins(&self) -> Vec<Entry> {
        let margin = MARGIN * self.proof.sums.iter().fold(0.0, |largest, &(_, size)| size.max(largest));
        let push = |(col, (variable, &(sum, size))): (usize, (&Variable, &(f64, f64)))| {
            let safe_sign = f64::from(variable.lower.is_finite()) - f64::from(variable.upper.is_finite());
            (safe_sign != 0.0 && size > 0.0 && sum * safe_sign < 0.5 * margin)
                .then(|| Entry::new(col, -safe_sign * margin))
        };
        self.variables.iter().zip(&self.proof.sums).enumerate().filter_map(push).collect()
    }

    /// Adds to the multipliers the duals of the margins.
    pub(super) fn tilt_ray(&mut self) {
        let margins = self.margins();
        self.proof.multipliers.clone_from(&self.certificate);
        self.add_duals_of(&margins, 1.0);
    }

    /// One step of iterative refinement: the reduced costs of the basic columns should be zero.
    pub(super) fn refine_multipliers(&mut self) {
        let columns = self.variables.iter().zip(&self.proof.sums).enumerate();
        let basic = columns.filter(|(_, (variable, (sum, _)))| variable.is_basic() && *sum != 0.0);
        let mut residuals: Vec<Entry> = basic.map(|(col, (_, &(sum, _)))| Entry::new(col, sum)).collect();
        let unit = power_of_two(residuals.iter().fold(0.0, |largest, entry| entry.value.abs().max(largest)));
        residuals.iter_mut().for_each(|entry| entry.value /= unit);
        self.add_duals_of(&residuals, unit);
    }

    /// A multiplier that should be zero and is not gives a slope to each column that no other row balances.
    pub(super) fn drop_tiny_multipliers(&mut self) {
        let multipliers = &mut self.proof.multipliers;
        let largest = multipliers.iter().fold(0.0, |largest, entry| entry.value.abs().max(largest));
        multipliers.retain(|entry| entry.value.abs() > TINY_MULTIPLIER * largest);
    }

    /// Adds to the multipliers `factor` times the duals that the present basis has for these costs.
    fn add_duals_of(&mut self, costs: &[Entry], factor: f64) {
        let cols = self.col_count();
        let Mending { space, duals, by_row } = &mut self.proof.mending;
        space.fine = true;
        self.factor.solve(costs, space, duals);
        by_row.set_len(self.matrix.rows.len());
        by_row.add_multiple(&self.proof.multipliers, 1.0);
        for entry in duals.iter().filter(|entry| entry.index() >= cols) {
            by_row.add(entry.index() - cols, factor * entry.value);
        }
        self.proof.multipliers.clear();
        by_row.sweep_up(0.0, |_, row, multiplier| self.proof.multipliers.push(Entry::new(row, multiplier)));
        self.work += std::mem::take(&mut space.work);
    }

    /// Solves again with the margins in the costs, and proves a bound on the true costs from those duals.
    pub(super) fn prove_with_margins(&mut self, rigour: Rigour) -> f64 {
        let mut optimum = std::mem::take(&mut self.scratch.fallback);
        self.save(&mut optimum);
        let true_costs = self.costs.len();
        let (mut margins, mut bound) = (Vec::new(), f64::NEG_INFINITY);
        for _ in 0..MARGIN_ROUNDS {
            let known = margins.len();
            margins.extend(self.margins());
            self.costs.extend(&margins);
            self.state.priced = false;
            if margins.len() == known || !self.solve_strictly() {
                break;
            }
            self.costs.truncate(true_costs);
            bound = self.prove_from_duals(rigour);
            if bound.is_finite() {
                break;
            }
        }
        self.restore(&optimum);
        self.scratch.fallback = optimum;
        self.proof.known = Some((rigour, bound));
        bound
    }
}
