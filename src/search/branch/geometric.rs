//! Bisection by the shape of the box, with no help from the LP.

use super::Split;
use super::spatial::MAX_POINT;
use crate::index::Col;
use crate::prove::size;
use crate::search::worker::Worker;
use crate::strategy::BranchRule;

/// A range is not split below this width, relative to its size.
const MIN_SIZE: f64 = 1e-14;
/// Round robin and smear pass over a variable that is this much narrower than the widest.
const MAX_IMBALANCE: f64 = 1e-4;

impl Worker<'_> {
    /// None if the rule finds nothing to split.
    pub(super) fn bisect(&mut self, rule: BranchRule) -> Option<Split> {
        let (form, bounds) = (self.form, self.domain.bounds());
        // To bound the objective, linear variables need no split. To list solutions, all do.
        let mut candidates: Vec<Col> = match self.incumbents.census {
            Some(_) => form.variable_columns().collect(),
            None => self.brancher.spatial.candidates.clone(),
        };
        let size_of = |col: Col| size(&[bounds[col]]);
        candidates.retain(|&col| {
            size_of(col) > MIN_SIZE && (bounds[col].is_bounded() || bounds[col].mid().abs() < MAX_POINT)
        });
        let widest = candidates.iter().map(|&col| size_of(col)).fold(0.0, f64::max);
        candidates.retain(|&col| size_of(col) >= MAX_IMBALANCE * widest);
        let greatest = |merit: &dyn Fn(Col) -> f64| {
            candidates.iter().copied().rev().max_by(|&a, &b| merit(a).total_cmp(&merit(b)))
        };
        let col = match rule {
            BranchRule::RoundRobin => {
                candidates.iter().find(|&&col| Some(col) > self.last_branch).or(candidates.first()).copied()
            }
            BranchRule::Smear => {
                let smears = self.reducer.smears(form, bounds)?;
                greatest(&|col| smears[col]).filter(|&col| smears[col] > 0.0)
            }
            _ => greatest(&|col| bounds[col].width()),
        }?;
        Some(self.split_near(col, bounds[col].mid(), None))
    }
}
