//! What a solve reports while it runs and when it ends.

use std::ops::RangeInclusive;

use super::{Problem, Proof, Sense, Solution};
use crate::index::Var;
use crate::number::exact;

/// What a solve proved.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The best solution is within the gap tolerances of the bound.
    Optimal,
    /// No point is feasible.
    Infeasible,
    /// The objective improves without limit.
    Unbounded,
    /// The run ended without a proof. Its solutions and its bound are valid.
    Stopped(StopReason),
    /// The model uses an unsupported feature, or the solver failed.
    Failed(String),
}

/// Why a solve ended without a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StopReason {
    /// A signal or a cancellation.
    Interrupt,
    /// `timelim` was reached.
    Time,
    /// `nodelim` was reached.
    Nodes,
    /// `memlim` was reached.
    Memory,
    /// A solution reached `bestobjstop`.
    ObjectiveTarget,
    /// No solution is better than `cutoff`.
    Cutoff,
    /// Some nodes could be neither solved nor split.
    Unresolved,
    /// The chosen `method` looks for solutions and proves nothing.
    Heuristic,
    /// In rigorous mode: the search ended, but a solution could not be proved to be exactly feasible, or alone in its box.
    Unproved,
}

/// The work that a solve did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// Branch-and-bound nodes processed.
    pub nodes: u64,
    /// Simplex pivots.
    pub lp_iterations: u64,
    /// Calls of the local solver.
    pub local_solves: u64,
    /// Cutting planes added.
    pub cuts: u64,
    /// The bound after the root node, in the objective's own sense.
    pub root_bound: Option<f64>,
    /// Seconds by phase. The names are for display and may change.
    pub seconds: Vec<(&'static str, f64)>,
}

/// Constraints and bounds that cannot all hold.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Conflict {
    /// The logical constraints are numbered after the algebraic ones.
    pub constraints: Vec<usize>,
    pub lower_bounds: Vec<Var>,
    pub upper_bounds: Vec<Var>,
}

impl Conflict {
    /// The names of the constraints, then the bounds as in `x >= 2`.
    pub fn describe(&self, problem: &Problem) -> Vec<String> {
        let constraints = self.constraints.iter().map(|&index| problem.constraint_name(index).into());
        let (name, bounds) = (|var| problem.variable_name(var), |var: Var| problem.variables[var].bounds);
        let lower = self.lower_bounds.iter().map(|&var| format!("{} >= {}", name(var), exact(bounds(var).lo)));
        let upper = self.upper_bounds.iter().map(|&var| format!("{} <= {}", name(var), exact(bounds(var).hi)));
        constraints.chain(lower).chain(upper).collect()
    }
}

/// Rates of change of the objective, with AMPL's sign.
#[derive(Clone, Debug)]
pub(crate) struct Duals {
    /// One for each algebraic constraint.
    pub constraints: Vec<f64>,
    /// One for each variable.
    pub reduced_costs: Option<Vec<f64>>,
}

/// The result of a solve.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(crate) status: Status,
    /// Best first.
    pub(crate) solutions: Vec<Solution>,
    /// In the objective's own sense.
    pub(crate) bound: f64,
    pub(crate) duals: Option<Duals>,
    /// Further lines for the message.
    pub(crate) notes: Vec<String>,
    pub(crate) iis: Option<Conflict>,
    pub(crate) statistics: Statistics,
    /// The variables whose wide bounds held the proof back, worst first.
    pub(crate) wide_variables: Vec<Var>,
    /// The bound holds whatever the rounding.
    pub(crate) is_rigorous: bool,
    pub(crate) sense: Sense,
}

/// Nothing found and nothing proved, for a minimisation.
impl Default for Outcome {
    fn default() -> Self {
        Self::new(Status::Stopped(StopReason::Unresolved), Sense::Minimize)
    }
}

impl Outcome {
    /// An outcome with no solution and the trivial bound.
    pub(crate) fn new(status: Status, sense: Sense) -> Self {
        Self {
            status,
            solutions: Vec::new(),
            bound: sense.trivial_bound(),
            duals: None,
            notes: Vec::new(),
            iis: None,
            statistics: Statistics::default(),
            wide_variables: Vec::new(),
            is_rigorous: false,
            sense,
        }
    }

    /// What was proved, or why nothing was.
    pub fn status(&self) -> &Status {
        &self.status
    }

    /// The best solution found.
    pub fn best(&self) -> Option<&Solution> {
        self.solutions.first()
    }

    /// Distinct solutions, best first.
    pub fn solutions(&self) -> &[Solution] {
        &self.solutions
    }

    /// No feasible point has a better objective than this. It is infinite if nothing was proved.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// In rigorous mode, the range that holds the optimum whatever the rounding. An end is infinite if nothing was
    /// proved of it.
    pub fn enclosure(&self) -> Option<RangeInclusive<f64>> {
        let proved = self.solutions.iter().find(|solution| solution.proof() != Proof::Unproved);
        let worst = proved.map_or(-self.sense.trivial_bound(), Solution::objective);
        let ends = if self.sense == Sense::Minimize { self.bound..=worst } else { worst..=self.bound };
        (self.is_rigorous && !matches!(self.status, Status::Infeasible | Status::Unbounded)).then_some(ends)
    }

    /// For each constraint, the objective's rate of change at the best solution as the active side rises.
    pub fn duals(&self) -> Option<&[f64]> {
        Some(&self.duals.as_ref()?.constraints)
    }

    /// For each variable, the objective's rate of change at the best solution as its active bound rises, and 0 if none
    /// is active. An integer variable counts as fixed at its value.
    pub fn reduced_costs(&self) -> Option<&[f64]> {
        self.duals.as_ref()?.reduced_costs.as_deref()
    }

    /// Remarks for the user, such as the assumptions that a proof rests on.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The work done.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }
}

/// News from a running solve.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A solution better than all before it.
    Solution(&'a Solution),
    /// The state of the search.
    Progress(Progress),
    /// What the solver turns to, in a few words for people. They may change between releases.
    Phase(&'static str),
}

/// The state of a search, in the objective's own sense.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// Nodes processed.
    pub nodes: u64,
    /// Nodes waiting.
    pub open_nodes: usize,
    /// The best objective found.
    pub best: Option<f64>,
    /// A proved bound on the optimum.
    pub bound: f64,
}
