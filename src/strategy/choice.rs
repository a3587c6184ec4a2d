//! Which plan a solve follows: that of the user's file, or the default for the options.

use super::parser::parse;
use super::plan::{Goal, Plan};
use crate::model::{Method, Options, Problem};
use crate::technique::{Technique, Techniques};

/// How a system is solved for all its solutions, unless a file says otherwise.
const DEFAULT_SEARCH: &str = "search(
    tolerance: 1e-6,
    reduction: lfp(20%, propagate + affine),
    lower_bounding: quadopt(rlt_xn, rlt),
    branching: [smear, pgd]
);";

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
        if plan.goal != Goal::Optimum || options.resume.is_some() {
            plan.techniques = plan.techniques.without(&[Technique::DualReductions, Technique::Components]);
        }
        if options.debug_solution.is_some() {
            plan.techniques = plan.techniques.without(&[Technique::Components]);
        }

        Ok(plan)
    }
}
