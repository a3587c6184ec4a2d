//! `allsolutions`: a node ends only when it is empty or its box is accounted for in the list.

use super::worker::Worker;
use crate::heuristics::Incumbents;
use crate::index::{IdVec, Var};
use crate::interval::Interval;
use crate::propagate::Empty;
use crate::prove::Cluster;
use crate::tree::{Node, Purpose, Task};

impl Worker<'_> {
    /// Fails if the list now accounts for the box, so that nothing is left to search in it.
    pub(super) fn list_solutions(&mut self, node: &Node) -> Result<(), Empty> {
        let Some(census) = self.incumbents.census.as_ref().filter(|_| self.task.budget.purpose == Purpose::Proof)
        else {
            return Ok(());
        };
        let (form, bounds) = (self.form, self.domain.bounds());
        let ranges = form.variable_ranges(bounds);
        if census.covers(&ranges) {
            return Err(Empty);
        }
        if !census.is_small(&ranges)
            || form.required_integers().any(|col| form.is_variable(col) && !bounds[col].is_point())
        {
            return Ok(());
        }
        let is_listed = self.isolate_root(&ranges).unwrap_or_else(|| self.add_to_cluster(ranges, node.bound));
        if is_listed { Err(Empty) } else { Ok(()) }
    }

    /// Whether a regular root next to the box accounts for all of it. None if there is no such root.
    fn isolate_root(&mut self, ranges: &IdVec<Var, Interval>) -> Option<bool> {
        let Incumbents { ledger: Some(ledger), census: Some(census), .. } = &mut self.incumbents else { return None };
        let root =
            (!self.task.problem.has_objective).then(|| ledger.certifier.isolate(&ranges.map(|range| range.mid())))?;
        self.domain.charge(ledger.certifier.take_work());
        census.add_root(root?).then(|| census.covers(ranges))
    }

    /// A box joins a cluster once it is seen to hold a nearly feasible point that is nearly its best.
    fn add_to_cluster(&mut self, hull: IdVec<Var, Interval>, bound: f64) -> bool {
        let (Task { problem, options, .. }, bounds) = (self.task, self.domain.bounds());
        let Some(point) = self.primal.polisher.repair(bounds, &bounds.map(|range| range.mid())) else { return false };
        let Some(sample) = problem.check(&self.form.postsolve(&point), options) else { return false };
        let value = problem.sense.sign() * sample.objective();
        if value - bound > self.incumbents.allowed_gap(value) {
            return false;
        }
        if problem.has_objective {
            self.incumbents.offer_values(sample.values().clone());
        }
        let cutoff = self.cutoff();
        let Some(census) = &mut self.incumbents.census else { return false };
        census.add_cluster(Cluster { hull, sample: (sample, value), bound, boxes: 1 }, cutoff, |a, b| a + b);
        true
    }

    /// Whether the node can neither be pruned nor improve on the best solution, so that it only needs to get small.
    pub(super) fn only_needs_listing(&self, value: f64) -> bool {
        let best = self.incumbents.value();
        self.incumbents.census.is_some() && best.is_finite() && best - value <= 0.5 * self.incumbents.allowed_gap(best)
    }
}
