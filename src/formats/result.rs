//! An outcome in AMPL's terms: the result code, the message and the gaps.

use super::SOLVER;
use crate::model::{Outcome, Status, StopReason};
use crate::number::{counted, percent, rounded, rounded_outward};

/// Every `solve_result_num` that rsglob returns. JuMP looks for the exact words of 402.
pub(crate) const CODES: &[(u16, &str)] = &[
    (0, "optimal solution"),
    (101, "search finished, solution not proved rigorously"),
    (200, "infeasible problem"),
    (202, "infeasible problem, conflict found"),
    (300, "unbounded problem, feasible solution"),
    (350, "unbounded problem"),
    (401, "interrupted, feasible solution"),
    (402, "time limit, feasible solution"),
    (404, "node limit, feasible solution"),
    (406, "objective target reached, feasible solution"),
    (410, "memory limit, feasible solution"),
    (420, "failure after a feasible solution was found"),
    (421, "optimality could not be proved, feasible solution"),
    (422, "heuristic search, feasible solution"),
    (423, "nothing better than the cutoff, feasible solution"),
    (471, "interrupted, no solution found"),
    (472, "time limit, no solution found"),
    (474, "node limit, no solution found"),
    (475, "nothing better than the cutoff"),
    (480, "memory limit, no solution found"),
    (491, "infeasibility could not be proved, no solution found"),
    (492, "heuristic search, no solution found"),
    (500, "failure"),
];

pub(crate) fn code(outcome: &Outcome) -> u16 {
    let (with_solution, without) = match outcome.status {
        Status::Optimal => (0, 500),
        Status::Infeasible if outcome.iis.is_some() => (202, 202),
        Status::Infeasible => (200, 200),
        Status::Unbounded => (300, 350),
        Status::Stopped(StopReason::Interrupt) => (401, 471),
        Status::Stopped(StopReason::Time) => (402, 472),
        Status::Stopped(StopReason::Nodes) => (404, 474),
        Status::Stopped(StopReason::Memory) => (410, 480),
        Status::Stopped(StopReason::ObjectiveTarget) => (406, 491),
        Status::Stopped(StopReason::Cutoff) => (423, 475),
        Status::Stopped(StopReason::Unresolved) => (421, 491),
        Status::Stopped(StopReason::Heuristic) => (422, 492),
        Status::Stopped(StopReason::Unproved) => (101, 491),
        Status::Failed(_) => (420, 500),
    };
    if outcome.solutions.is_empty() { without } else { with_solution }
}

pub(crate) fn describe(code: u16) -> &'static str {
    CODES.iter().find(|entry| entry.0 == code).map_or("unknown result", |entry| entry.1)
}

/// AMPL's `solve_result`.
pub(crate) fn class(code: u16) -> &'static str {
    ["solved", "solved?", "infeasible", "unbounded", "limit"].get(usize::from(code / 100)).unwrap_or(&"failure")
}

/// The distance between an objective and a bound. It is infinite without a solution.
#[derive(Clone, Copy)]
pub(crate) struct Gap {
    pub absolute: f64,
    /// Over the size of the objective.
    pub relative: f64,
}

impl Gap {
    pub fn new(best: Option<f64>, bound: f64) -> Self {
        let absolute = best.map_or(f64::INFINITY, |best| (best - bound).abs());
        Self { absolute, relative: if absolute == 0.0 { 0.0 } else { absolute / best.map_or(1.0, f64::abs) } }
    }

    pub fn of(outcome: &Outcome) -> Self {
        Self::new(outcome.best().map(|best| best.objective()), outcome.bound)
    }
}

/// The lines of the solver's message, with the objective and the bound to `digits` digits.
pub(crate) fn message(outcome: &Outcome, has_objective: bool, digits: usize) -> Vec<String> {
    let code = code(outcome);
    let words = if code == 0 && !has_objective { "feasible solution" } else { describe(code) };
    let mut headline = format!("{SOLVER}: {words}");
    if let Some(best) = outcome.best().filter(|_| has_objective) {
        headline += &format!("; objective {}", rounded(best.objective(), digits));
    }
    if let Status::Failed(cause) = &outcome.status {
        headline += &format!("; {cause}");
    }
    let mut lines = vec![headline];
    if let Some(range) = outcome.enclosure().filter(|_| has_objective) {
        let (least, most) = (rounded_outward(*range.start(), false), rounded_outward(*range.end(), true));
        lines.push(format!("the optimum is proved to lie in [{least}, {most}]"));
    } else if has_objective && outcome.bound.is_finite() {
        let (bound, gap) = (rounded(outcome.bound, digits), Gap::of(outcome));
        lines.push(match outcome.best() {
            None => format!("bound {bound}"),
            Some(_) if gap.relative > 1.0 => format!("bound {bound}, gap {}", rounded(gap.absolute, 3)),
            Some(_) => format!("bound {bound}, gap {} ({})", rounded(gap.absolute, 3), percent(gap.relative)),
        });
    }
    // The plural even for one node: scripts search for these words.
    let work = &outcome.statistics;
    lines.push(format!("{} branching nodes, {}", work.nodes, counted(work.lp_iterations, "simplex iteration")));
    if outcome.status == Status::Stopped(StopReason::Heuristic) && has_objective && outcome.solutions.len() > 1 {
        let values: Vec<_> = outcome.solutions.iter().map(|solution| rounded(solution.objective(), digits)).collect();
        lines.push(format!("the {} best distinct points have the objectives {}", values.len(), values.join(", ")));
    }
    lines.extend(outcome.notes.iter().cloned());
    lines
}
