//! `allsolutions`: a node ends only when it is empty or its box is accounted for in the list.

use crate::branch::Aim;
use crate::expr::Bounds;
use crate::heuristics::{Incumbents, Primal};
use crate::index::{IdVec, Var};
use crate::interval::Interval;
use crate::propagate::{Domain, Empty};
use crate::prove::Cluster;
use crate::relax::Solved;
use crate::tree::{Purpose, Task};

/// Fails if the list now accounts for the box, so that nothing is left to search in it.
pub(super) fn list_solutions(bound: f64, domain: &mut Domain, primal: &mut Primal) -> Result<(), Empty> {
    let Some(solution_list) =
        primal.incumbents().solution_list.as_ref().filter(|_| primal.task().budget.purpose == Purpose::Proof)
    else {
        return Ok(());
    };
    let (form, bounds) = (primal.form(), domain.bounds());
    let ranges = form.variable_ranges(bounds);
    if solution_list.covers(&ranges) {
        return Err(Empty);
    }
    if !solution_list.is_small(&ranges)
        || form.required_integers().any(|col| form.is_variable(col) && !bounds[col].is_point())
    {
        return Ok(());
    }
    let is_listed =
        isolate_root(&ranges, domain, primal).unwrap_or_else(|| add_to_cluster(ranges, bound, domain.bounds(), primal));
    if is_listed { Err(Empty) } else { Ok(()) }
}

/// Whether a regular root next to the box accounts for all of it. None if there is no such root.
fn isolate_root(ranges: &IdVec<Var, Interval>, domain: &mut Domain, primal: &mut Primal) -> Option<bool> {
    let has_objective = primal.task().problem.has_objective;
    let Incumbents { proofs: Some(proofs), solution_list: Some(solution_list), .. } = primal.incumbents_mut() else {
        return None;
    };
    let root = (!has_objective).then(|| proofs.certifier.isolate(&ranges.map(|range| range.mid())))?;
    domain.charge(proofs.certifier.take_work());
    solution_list.add_root(root?).then(|| solution_list.covers(ranges))
}

/// A box joins a cluster once it is seen to hold a nearly feasible point that is nearly its best.
fn add_to_cluster(hull: IdVec<Var, Interval>, bound: f64, bounds: &Bounds, primal: &mut Primal) -> bool {
    let Task { problem, options, .. } = primal.task();
    let Some(point) = primal.nlp_solver().repair(bounds, &bounds.map(|range| range.mid())) else { return false };
    let Some(sample) = problem.check(&primal.form().postsolve(&point), options) else { return false };
    let value = problem.sense.sign() * sample.objective();
    if value - bound > primal.incumbents().allowed_gap(value) {
        return false;
    }
    if problem.has_objective {
        primal.incumbents_mut().offer_values(sample.values().clone());
    }
    let cutoff = primal.cutoff();
    let Some(solution_list) = &mut primal.incumbents_mut().solution_list else { return false };
    solution_list.add_cluster(Cluster { hull, sample: (sample, value), bound, boxes: 1 }, cutoff, |a, b| a + b);
    true
}

/// What a split of a node with this LP is for.
pub(super) fn aim_at(solved: Solved, incumbents: &Incumbents) -> Aim {
    let best = incumbents.value();
    match solved {
        _ if incumbents.solution_list.is_none() => Aim::Bound,
        Solved::Optimal(value) if best.is_finite() && best - value <= 0.5 * incumbents.allowed_gap(best) => Aim::List,
        _ => Aim::BoundAndList,
    }
}
