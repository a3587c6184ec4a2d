//! The suffixes through which a model gives hints and special ordered sets.

use std::collections::BTreeMap;

use crate::index::{Id, Var};
use crate::model::{Problem, Sos};

/// Added to the number of an [`Owner`] if the values are real.
pub(super) const REAL: u8 = 4;

/// What a suffix is attached to. The values are those of the .nl and .sol formats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Owner {
    Variable = 0,
    Constraint = 1,
    Objective = 2,
    Problem = 3,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Input {
    Priority,
    Alpha,
    SosNumber,
    SosWeight,
    Convex,
}

impl Input {
    pub fn find(owner: Owner, name: &[u8]) -> Option<Self> {
        match (owner, name) {
            (Owner::Variable, b"priority") => Some(Self::Priority),
            (Owner::Variable, b"alpha") => Some(Self::Alpha),
            (Owner::Variable, b"sosno") => Some(Self::SosNumber),
            (Owner::Variable, b"ref") => Some(Self::SosWeight),
            (Owner::Constraint, b"convex") => Some(Self::Convex),
            _ => None,
        }
    }

    /// Fails with what is wrong with the value.
    pub fn validate(self, value: f64) -> Result<f64, &'static str> {
        match self {
            Self::Alpha if !(0.0..f64::INFINITY).contains(&value) => {
                Err("the suffix alpha must be finite and 0 or more")
            }
            _ => Ok(value),
        }
    }
}

/// Suffix values by the index of their owner.
pub(crate) type Inputs = BTreeMap<(Input, usize), f64>;

pub(crate) fn apply(inputs: &Inputs, problem: &mut Problem) {
    let mut sets = BTreeMap::<i64, Vec<(f64, Var)>>::new();
    for (&(input, index), &value) in inputs {
        let var = Var::new(index);
        match input {
            Input::Priority => problem.variables[var].priority = value as i32,
            Input::Alpha => problem.variables[var].alpha = Some(value),
            Input::Convex if index < problem.constraints.len() => {
                problem.constraints[index].declared_convex = value != 0.0;
            }
            Input::SosNumber if value as i64 != 0 => {
                let weight = inputs.get(&(Input::SosWeight, index)).map_or(0.0, |weight| weight + 0.0);
                sets.entry(value as i64).or_default().push((weight, var));
            }
            Input::Convex | Input::SosNumber | Input::SosWeight => {}
        }
    }
    for (number, mut members) in sets {
        members.sort_by(|a, b| a.0.total_cmp(&b.0));
        let members = members.into_iter().map(|(_, var)| var).collect();
        problem.sos.push(Sos { width: if number > 0 { 1 } else { 2 }, members });
    }
}
