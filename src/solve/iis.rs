//! A small set of constraints and bounds that cannot all hold, by a deletion filter (Chinneck and Dravnieks 1991).

use super::optimum;
use crate::index::{IdVec, Var};
use crate::interval::Interval;
use crate::model::{Complementarity, Conflict, Constraint, Method, Options, Outcome, Problem, Status};
use crate::stop::Stop;

/// A trial may take this many nodes, plus twice those of the proof for the whole model.
const TRIAL_NODES: u64 = 200;
/// How many members the message names. The suffix has them all.
const NAMED_MEMBERS: usize = 30;

#[derive(Clone, Copy)]
enum Member {
    Constraint(usize),
    Lower(Var),
    Upper(Var),
}

/// Adds a conflict to the outcome of an infeasible problem.
pub(super) fn explain(problem: &Problem, options: &Options, stop: &Stop, outcome: &mut Outcome) {
    let options = Options {
        node_limit: TRIAL_NODES + 2 * outcome.statistics.nodes,
        method: Method::Global,
        pool_limit: 1,
        all_solutions: false,
        cutoff: None,
        objective_stop: None,
        debug_solution: None,
        checkpoint: None,
        resume: None,
        ..options.clone()
    };
    let trial = |members: &[Member]| {
        optimum::solve(&restricted(problem, &conflict(members)), &options, stop, &mut |_| {}).status
    };
    let members = members(problem);
    let heading = match trial(&members) {
        Status::Infeasible => {
            let (members, is_minimal) = filter(members, trial, stop);
            outcome.iis = Some(conflict(&members));
            if is_minimal { "These cannot all hold:" } else { "These cannot all hold (and perhaps fewer):" }
        }
        Status::Optimal => "The constraints can hold, but only where the objective is undefined.",
        _ => "No conflict was found within the limits.",
    };
    let names = outcome.iis.as_ref().map(|conflict| conflict.describe(problem)).unwrap_or_default();
    outcome.notes.push(heading.into());
    outcome.notes.extend(names.iter().take(NAMED_MEMBERS).map(|name| format!("  {name}")));
    outcome.notes.extend((names.len() > NAMED_MEMBERS).then(|| format!("  and {} more", names.len() - NAMED_MEMBERS)));
}

/// Drops members as long as the rest is proved infeasible. A block grows while it can be dropped and shrinks when it
/// cannot, so a small conflict in a large model takes few trials. Also tells whether each member is proved necessary.
fn filter(mut members: Vec<Member>, trial: impl Fn(&[Member]) -> Status, stop: &Stop) -> (Vec<Member>, bool) {
    let (mut kept, mut block, mut is_minimal) = (0, members.len().div_ceil(4), true);
    while kept < members.len() && !stop.is_due() {
        block = block.min(members.len() - kept);
        let rest = [&members[..kept], &members[kept + block..]].concat();
        match trial(&rest) {
            Status::Infeasible => (members, block) = (rest, 2 * block),
            _ if block > 1 => block /= 2,
            status => (kept, is_minimal) = (kept + 1, is_minimal && status == Status::Optimal),
        }
    }
    is_minimal &= kept == members.len();
    (members, is_minimal)
}

/// The constraints come first: trials are easier while the bounds are in place.
fn members(problem: &Problem) -> Vec<Member> {
    let constraints = (0..problem.constraints.len() + problem.logical.len()).map(Member::Constraint);
    let bounds = problem.variables.enumerate().flat_map(|(var, variable)| {
        let Interval { lo, hi } = variable.bounds;
        [lo.is_finite().then_some(Member::Lower(var)), hi.is_finite().then_some(Member::Upper(var))]
    });
    constraints.chain(bounds.flatten()).collect()
}

fn conflict(members: &[Member]) -> Conflict {
    let mut conflict = Conflict::default();
    for &member in members {
        match member {
            Member::Constraint(index) => conflict.constraints.push(index),
            Member::Lower(var) => conflict.lower_bounds.push(var),
            Member::Upper(var) => conflict.upper_bounds.push(var),
        }
    }
    conflict
}

/// The problem with no objective, and only these constraints and bounds.
fn restricted(problem: &Problem, kept: &Conflict) -> Problem {
    let mut bounds = IdVec::filled(problem.variables.len(), Interval::ALL);
    kept.lower_bounds.iter().for_each(|&var| bounds[var].lo = problem.variables[var].bounds.lo);
    kept.upper_bounds.iter().for_each(|&var| bounds[var].hi = problem.variables[var].bounds.hi);
    let (rows, logical) =
        kept.constraints.split_at(kept.constraints.partition_point(|&row| row < problem.constraints.len()));
    let renumbered = |pair: &Complementarity| {
        Some(Complementarity { constraint: rows.binary_search(&pair.constraint).ok()?, ..*pair })
    };
    let complementarities: Vec<_> = problem.complementarities.iter().filter_map(renumbered).collect();
    // The bounds of its variable are part of what a complementarity constraint says.
    complementarities.iter().for_each(|pair| bounds[pair.variable] = problem.variables[pair.variable].bounds);

    let mut variables = problem.variables.clone();
    // The user's αBB values hold only within the user's bounds.
    variables
        .iter_mut()
        .zip(bounds.iter())
        .for_each(|(variable, &bounds)| (variable.bounds, variable.alpha) = (bounds, None));
    let undeclared = |&row: &usize| Constraint { declared_convex: false, ..problem.constraints[row].clone() };
    Problem {
        graph: problem.graph.clone(),
        variables,
        constraints: rows.iter().map(undeclared).collect(),
        logical: logical.iter().map(|index| problem.logical[index - problem.constraints.len()]).collect(),
        complementarities,
        sos: problem.sos.clone(),
        ..Problem::default()
    }
}
