//! The outcome of `allsolutions`: the list, and how complete and certain it is.

use crate::heuristics::Incumbents;
use crate::model::{Enclosure, Outcome, Proof, Solution, Status, StopReason};
use crate::number::counted;
use crate::prove::{Certifier, Cluster};
use crate::search::MAX_LISTED;
use crate::tree::{End, Ending, Task};

/// Replaces the outcome's solutions by the list, and sets the status by how complete and certain that is.
pub(super) fn report(outcome: &mut Outcome, task: Task, incumbents: &mut Incumbents, end: &End) {
    let (cutoff, sign, has_objective) = (incumbents.cutoff(), task.problem.sense.sign(), task.problem.has_objective);
    let best = incumbents.best().cloned();
    let Incumbents { proofs: Some(proofs), solution_list: Some(solution_list), .. } = incumbents else { return };
    solution_list.clusters.retain(|cluster| cluster.bound <= cutoff);
    let bound = solution_list.clusters.iter().map(|cluster| cluster.bound).fold(sign * outcome.bound, f64::min);
    let clusters = solution_list
        .clusters
        .iter()
        .map(|cluster| describe(cluster, has_objective, best.as_ref(), &mut proofs.certifier));
    let mut listed: Vec<Solution> =
        solution_list.roots.iter().map(|root| root.solution.clone()).chain(clusters).collect();
    let key = |solution: &Solution| {
        (solution.proof() == Proof::Unproved, sign * solution.objective(), solution.point().to_vec())
    };
    listed.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));

    let unproved = listed.iter().filter(|solution| solution.proof() == Proof::Unproved).count();
    outcome.status = match end.ending {
        Ending::Ray => return,
        Ending::Stopped(reason) => Status::Stopped(reason),
        Ending::Exhausted if end.has_unresolved => Status::Stopped(StopReason::Unresolved),
        Ending::Exhausted if listed.is_empty() => outcome.status.clone(),
        Ending::Exhausted if unproved > 0 => Status::Stopped(StopReason::Unproved),
        Ending::Exhausted => Status::Optimal,
    };
    let is_complete = end.ending == Ending::Exhausted && !end.has_unresolved;
    outcome.notes.extend((!listed.is_empty()).then(|| summary(listed.len(), unproved, has_objective, is_complete)));
    outcome
        .notes
        .extend((listed.len() >= MAX_LISTED).then(|| format!("the list is limited to {MAX_LISTED} solutions")));
    outcome.bound = sign * if has_objective || listed.is_empty() { bound } else { 0.0 } + 0.0;
    if !listed.is_empty() {
        (outcome.solutions, outcome.duals) = (listed, None);
    }
}

/// A cluster of minimisers counts as proved if it holds a feasible point. A cluster of roots never does.
fn describe(cluster: &Cluster, has_objective: bool, best: Option<&Solution>, certifier: &mut Certifier) -> Solution {
    let is_inside = |solution: &Solution| {
        let ranges = solution.enclosure().map_or(&[][..], |enclosure| &enclosure.ranges);
        ranges
            .iter()
            .zip(cluster.hull.iter())
            .all(|(&own, hull)| hull.widen(1e-6 * hull.magnitude().max(1.0)).encloses(own))
    };
    let known = best.filter(|best| is_inside(best)).cloned();
    let proved =
        has_objective.then(|| known.or_else(|| certifier.certify(cluster.sample.0.values()).ok().filter(is_inside)));
    let solution = proved.flatten().unwrap_or_else(|| cluster.sample.0.clone());
    let (mut ranges, objective) = (cluster.hull.clone(), solution.objective());
    for (range, &own) in
        ranges.iter_mut().zip(solution.enclosure().iter().flat_map(|enclosure| enclosure.ranges.iter()))
    {
        *range = range.hull(own);
    }
    let proof = match solution.proof() {
        Proof::Unproved => Proof::Unproved,
        _ if ranges.iter().all(|range| range.is_point()) => Proof::Unique,
        _ => Proof::Feasible,
    };
    solution.enclosed(Enclosure { ranges, proof }, objective)
}

fn summary(count: usize, unproved: usize, has_objective: bool, is_complete: bool) -> String {
    let (noun, claim) = if has_objective { ("optimum", "a feasible point") } else { ("solution", "exactly one") };
    let proved = format!("{}, each in a box proved to hold {claim}", counted(count - unproved, "solution"));
    let doubtful = format!("{unproved} unproved {}", if unproved == 1 { "box" } else { "boxes" });
    let found = match (count - unproved, unproved) {
        (_, 0) => proved,
        (0, _) => doubtful,
        _ => format!("{proved}, and {doubtful}"),
    };
    if is_complete {
        format!("{found}; there is no other {noun}")
    } else {
        format!("{found}; the list may be incomplete")
    }
}
