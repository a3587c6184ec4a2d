//! An answer in terms of the library's variables and formulas.

use super::expression::{Expr, Part, Variable};
use crate::index::Var;
use crate::model::{Outcome, Solution};

impl Solution {
    /// The value of one variable.
    pub fn value(&self, variable: Variable) -> f64 {
        self.values()[variable.0]
    }

    /// The value of a formula, or `None` if it is undefined here or has a variable that was added after the solve.
    pub fn evaluate(&self, expr: impl Into<Expr>) -> Option<f64> {
        let value = expr.into().fold(|part| match part {
            Part::Constant(value) => value,
            Part::Variable(var) => self.point().get(Variable(var).index()).copied().unwrap_or(f64::NAN),
            Part::Call(op, operands) => op.value(operands),
        });
        (!value.is_nan()).then_some(value)
    }
}

/// Constraints and bounds that cannot all hold, given the integrality and the special ordered sets.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// Positions in [`Problem::constraints`](crate::Problem::constraints), followed by
    /// [`Problem::conditions`](crate::Problem::conditions).
    pub constraints: Vec<usize>,
    /// The variables whose lower bound takes part.
    pub lower_bounds: Vec<Variable>,
    /// The variables whose upper bound takes part.
    pub upper_bounds: Vec<Variable>,
}

impl Outcome {
    /// What the option `iisfind` found for an infeasible problem.
    pub fn conflict(&self) -> Option<Conflict> {
        let variables = |vars: &[Var]| vars.iter().copied().map(Variable).collect();
        self.iis.as_ref().map(|conflict| Conflict {
            constraints: conflict.constraints.clone(),
            lower_bounds: variables(&conflict.lower_bounds),
            upper_bounds: variables(&conflict.upper_bounds),
        })
    }
}
