//! What would most likely help a run that ended without a proof, and why it has no duals.

use crate::formats::result::Gap;
use crate::index::Var;
use crate::model::{MilpSolver, Options, Outcome, Problem, Status, StopReason};
use crate::number::exact;

/// How many variables a line names.
const NAMED: usize = 5;
/// A gap below this is worth accepting.
const SMALL_GAP: f64 = 0.05;

/// At most two lines.
pub(super) fn advice(problem: &Problem, options: &Options, outcome: &Outcome) -> Vec<String> {
    let Status::Stopped(reason) = outcome.status else { return Vec::new() };
    let more = match reason {
        StopReason::Time | StopReason::Interrupt => "More time may finish the proof.",
        StopReason::Nodes => "A larger nodelim may finish the proof.",
        StopReason::Memory => "A larger memlim may finish the proof.",
        StopReason::Unresolved => "Scaling variables and constraints to sizes near 1 may help.",
        StopReason::ObjectiveTarget | StopReason::Cutoff | StopReason::Heuristic | StopReason::Unproved => {
            return Vec::new();
        }
    };
    let (gap, wide) = (Gap::of(outcome).relative, &outcome.wide_variables);
    let second = if outcome.best().is_none() && !options.all_solutions && reason != StopReason::Unresolved {
        "A feasible starting point would help; method=multistart may find one.".into()
    } else if gap < SMALL_GAP && gap > options.relative_gap {
        format!("mipgap={} would accept this solution as optimal.", exact(round_up(gap)))
    } else {
        more.into()
    };
    let unbounded: Vec<_> = wide.iter().copied().filter(|&var| !problem.variables[var].bounds.is_bounded()).collect();
    match (&wide[..], &unbounded[..], reason) {
        ([], ..) => vec![second],
        (_, [], _) => vec![about_bounds(problem, "Tighter", wide), second],
        // The search has named them itself, and nothing else will help.
        (.., StopReason::Unresolved) => Vec::new(),
        _ => vec![about_bounds(problem, "Finite", &unbounded), second],
    }
}

/// Why the solution has no duals, if they were asked for or would be expected.
pub(super) fn missing_duals(problem: &Problem, options: &Options, outcome: &Outcome, asked: bool) -> Option<String> {
    outcome.best().filter(|_| outcome.duals().is_none() && !problem.constraints.is_empty())?;
    let has_ended = matches!(outcome.status, Status::Optimal | Status::Stopped(StopReason::Heuristic));
    if has_ended && !options.all_solutions && options.milp_solver == MilpSolver::Internal {
        let cause = "a local solve found none at this solution, as happens at a kink";
        (asked || problem.has_objective).then(|| format!("There are no duals: {cause}."))
    } else {
        asked.then(|| "There are no duals: they come only with a single optimum of rsglob's own search.".into())
    }
}

fn about_bounds(problem: &Problem, kind: &str, variables: &[Var]) -> String {
    let names: Vec<_> = variables.iter().take(NAMED).map(|&var| problem.variable_name(var)).collect();
    format!("{kind} bounds on {} would help most.", names.join(", "))
}

/// The next number with one significant digit.
fn round_up(value: f64) -> f64 {
    let exponent = value.log10().floor();
    format!("{}e{exponent}", (value / 10.0_f64.powf(exponent)).floor() + 1.0).parse().unwrap_or(value)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Sense;

    #[test]
    fn advice_names_unbounded_variables_and_an_acceptable_gap() {
        let (mut problem, options) = (Problem::new(), Options::default());
        let (x, y) = (problem.continuous("x", 0.0..=1.0), problem.continuous("y", 0.0..));
        problem.minimize(x * y + 100.0);
        let mut outcome = Outcome::new(Status::Stopped(StopReason::Time), Sense::Minimize);
        outcome.wide_variables = problem.variables.ids().collect();
        outcome.solutions.extend(problem.check(&vec![0.0, 0.0].into(), &options));
        outcome.bound = 99.77;
        let expected = ["Finite bounds on y would help most.", "mipgap=0.003 would accept this solution as optimal."];
        assert_eq!(advice(&problem, &options, &outcome), expected);
    }
}
