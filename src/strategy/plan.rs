//! A strategy as the search reads it.

use super::parser::parse;
use crate::model::{Method, Options, Problem};
use crate::prove::ExistenceTest;
use crate::reformulate::Quadrification;
use crate::technique::{Technique, Techniques};
use crate::tighten::Reduction;

/// How a system is solved for all its solutions, unless a file says otherwise.
pub(super) const DEFAULT_SEARCH: &str =
    "search(tolerance: 1e-6, reduction: lfp(20%, propagate + affine), branching: [smear, pgd]);";
/// The relative width of the boxes that cover the global optimisers. The objective cannot tell much closer points apart.
const OPTIMISER_WIDTH: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    Optimum,
    AllOptima,
    /// Branch and reduce, with no relaxation of the objective and no heuristics.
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
    pub quadrification: Quadrification,
    pub local_calls: Vec<LocalCall>,
    /// The first rule that finds something to split is taken.
    pub branching: Vec<BranchRule>,
    pub techniques: Techniques,
}

impl Plan {
    /// The strategy in the options' file, or else the default for them.
    pub fn new(problem: &Problem, options: &Options) -> Result<Self, String> {
        let mut plan = match &options.strategy {
            Some(text) => parse(text, options.relative_gap).map_err(|error| {
                format!("{}, {error}", options.strategy_file.as_deref().unwrap_or("the strategy".as_ref()).display())
            })?,
            None if options.all_solutions && !problem.has_objective => parse(DEFAULT_SEARCH, options.relative_gap)?,
            None => Self { techniques: Techniques::all(), ..Self::bare(Goal::Optimum, options.relative_gap) },
        };
        if options.all_solutions && plan.goal == Goal::Optimum {
            plan.goal = Goal::AllOptima;
        }
        if options.rigorous || plan.goal != Goal::Optimum {
            plan.proof.get_or_insert_default();
        }
        if plan.goal != Goal::Optimum && options.method != Method::Global {
            return Err("all solutions can only be listed with method=global".into());
        }
        if plan.goal != Goal::Optimum || options.debug_solution.is_some() || options.resume.is_some() {
            plan.techniques = plan.techniques.without(&[Technique::DualReductions, Technique::Components]);
        }

        Ok(plan)
    }

    /// What a strategy means where it leaves a section out.
    pub(super) fn bare(goal: Goal, tolerance: f64) -> Self {
        Self {
            goal,
            tolerance,
            proof: None,
            reduction: vec![Reduction::Propagate],
            quadrification: Quadrification::default(),
            local_calls: Vec::new(),
            branching: vec![if goal == Goal::AllSolutions { BranchRule::Widest } else { BranchRule::Pseudocost }],
            techniques: Techniques::default(),
        }
    }

    /// The options with what the plan says in their place.
    pub fn govern(&self, options: &Options) -> Options {
        Options {
            relative_gap: if self.relaxes() { self.tolerance } else { options.relative_gap },
            rigorous: self.proof.is_some(),
            all_solutions: self.goal != Goal::Optimum,
            ..options.clone()
        }
    }

    /// Whether nodes are bounded by the LP.
    pub fn relaxes(&self) -> bool {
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
