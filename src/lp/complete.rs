//! Multipliers for all rows from those of a local optimum, without a solve.
//!
//! A column after the variables is the last one in its definition and in its tangents. Going back from the last column,
//! the tightest such row takes up each reduced cost. That is the chain rule, so the variables are left with the
//! gradient of the Lagrangian. The proof holds for any multipliers, however they were chosen.

use super::{Lp, LpStatus, Row};
use crate::index::{Col, Id, IdVec};

/// A bound takes a reduced cost from a row only if it is tighter by this share of the column's value.
const TIE: f64 = 1e-12;

impl Lp {
    /// Until the next solve, [`Self::prove_bound`] gives what these multipliers prove. `duals` are those of the first
    /// rows at `point`, and the first columns are the `variables`.
    pub fn complete_duals(&mut self, point: &IdVec<Col, f64>, duals: &[f64], variables: usize) {
        let mut multipliers: Vec<f64> = self.rows().map(|row| *duals.get(row.index()).unwrap_or(&0.0)).collect();
        let mut costs = vec![0.0; self.col_count()];
        for cost in &self.costs {
            costs[cost.index()] += cost.value * self.variables[cost.index()].scale / self.cost_scale;
        }
        let lasts: Vec<Option<Col>> = self.rows().map(|row| self.row(row).map(|(col, _)| col).max()).collect();
        for col in (variables..self.col_count()).rev().map(Col::new) {
            let reduced = self.column(col).fold(costs[col.index()], |sum, (row, a)| sum - multipliers[row.index()] * a);
            let own = self.column(col).filter(|(row, _)| row.index() >= duals.len() && lasts[row.index()] == Some(col));
            let losses = own.map(|(row, a)| (self.loss(row, reduced / a, point), row, reduced / a));
            let range = self.bounds(col);
            let room = if reduced > 0.0 { point[col] - range.lo } else { range.hi - point[col] };
            if let Some((loss, row, multiplier)) = losses.min_by(|a, b| a.0.total_cmp(&b.0))
                && loss < reduced.abs() * (room + TIE * (1.0 + point[col].abs()))
            {
                multipliers[row.index()] = multiplier;
            }
        }
        let rows = &self.variables[self.col_count()..];
        multipliers.iter_mut().zip(rows).for_each(|(multiplier, row)| *multiplier *= self.cost_scale / row.scale);
        (self.state.status, self.state.factorised) = (LpStatus::Limit, false);
        self.prove_from(&multipliers);
    }

    /// What the row's slack at `point` costs the bound.
    fn loss(&self, row: Row, multiplier: f64, point: &IdVec<Col, f64>) -> f64 {
        let (sides, activity) = (self.sides(row), self.row(row).map(|(col, a)| a * point[col]).sum::<f64>());
        multiplier * (activity - if multiplier > 0.0 { sides.lo } else { sides.hi })
    }
}
