//! A strategy as the search reads it.

use crate::model::Options;
use crate::prove::ExistenceTest;
use crate::reformulate::Quadrification;
use crate::technique::Techniques;
use crate::tighten::Reduction;

/// The relative width of the boxes that cover the global optimisers. The objective cannot tell much closer points apart.
const OPTIMISER_WIDTH: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    Optimum,
    AllOptima,
    /// Branch and reduce, with no heuristics.
    AllSolutions,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BranchRule {
    /// Integers by reliability branching, then the largest violation weighted by pseudocosts.
    Pseudocost,
    /// The most fractional integer, then the largest violation.
    Violation,
    Widest,
    RoundRobin,
    /// The largest share in the widths of the equations.
    Smear,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LocalMethod {
    /// Under-determined Newton steps onto the constraints.
    Projection,
    InteriorPoint,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Start {
    Middle,
    Relaxation,
    Given,
    Zero,
    Random(u64),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LocalCall {
    pub method: LocalMethod,
    /// Whether it runs before the root node.
    pub is_initial: bool,
    /// It runs at every so many nodes.
    pub period: Option<u64>,
    pub test: Option<ExistenceTest>,
    pub starts: Vec<Start>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Plan {
    pub goal: Goal,
    /// The relative gap; for [`Goal::AllSolutions`], the width at which boxes are listed.
    pub tolerance: f64,
    /// The test for the solutions that no local call names one for. It is given exactly if the run is rigorous.
    pub proof: Option<ExistenceTest>,
    pub reduction: Vec<Reduction>,
    /// Whether each node solves its LP.
    pub relaxes: bool,
    pub quadrification: Quadrification,
    pub local_calls: Vec<LocalCall>,
    /// The first rule that finds something to split is taken.
    pub branching: Vec<BranchRule>,
    pub techniques: Techniques,
}

impl Plan {
    /// What a strategy means where it leaves a section out.
    pub(super) fn bare(goal: Goal, tolerance: f64) -> Self {
        Self {
            goal,
            tolerance,
            proof: None,
            reduction: vec![Reduction::Propagate],
            relaxes: goal != Goal::AllSolutions,
            quadrification: Quadrification::default(),
            local_calls: Vec::new(),
            branching: vec![if goal == Goal::AllSolutions { BranchRule::Widest } else { BranchRule::Pseudocost }],
            techniques: Techniques::default(),
        }
    }

    /// The options with what the plan says in their place.
    pub fn govern(&self, options: &Options) -> Options {
        Options {
            relative_gap: if self.optimises() { self.tolerance } else { options.relative_gap },
            rigorous: self.proof.is_some(),
            all_solutions: self.goal != Goal::Optimum,
            ..options.clone()
        }
    }

    /// Whether it looks for good solutions, and not for all.
    pub fn optimises(&self) -> bool {
        self.goal != Goal::AllSolutions
    }

    /// The relative width at which boxes are listed, if all solutions are wanted.
    pub fn listing_width(&self) -> Option<f64> {
        match self.goal {
            Goal::Optimum => None,
            Goal::AllOptima => Some(OPTIMISER_WIDTH),
            Goal::AllSolutions => Some(self.tolerance),
        }
    }
}
