//! A problem and its options on their way to another rank. They have no serialised form, which would be a public one.

use serde::{Deserialize, Serialize};

use super::options::{KEYWORDS, Options};
use super::problem::{Complementarity, Constraint, Function, Names, Problem, Sense, Sos, Variable};
use crate::expr::{Graph, NodeId};
use crate::index::{IdVec, Var};

#[derive(Serialize, Deserialize)]
pub(crate) struct SentProblem(#[serde(with = "ProblemFields")] pub Problem);

#[derive(Serialize, Deserialize)]
#[serde(remote = "Problem")]
struct ProblemFields {
    graph: Graph,
    variables: IdVec<Var, Variable>,
    constraints: Vec<Constraint>,
    logical: Vec<NodeId>,
    complementarities: Vec<Complementarity>,
    sos: Vec<Sos>,
    objective: Function,
    has_objective: bool,
    #[serde(with = "SenseVariants")]
    sense: Sense,
    #[serde(skip)]
    names: Names,
    is_widened: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Sense")]
enum SenseVariants {
    Minimize,
    Maximize,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct SentOptions {
    /// One for each keyword.
    values: Vec<String>,
    strategy: Option<String>,
}

impl SentOptions {
    pub fn new(options: &Options) -> Self {
        let values = KEYWORDS.iter().map(|keyword| (keyword.get)(options)).collect();
        Self { values, strategy: options.strategy.clone() }
    }

    pub fn options(&self) -> Result<Options, String> {
        let mut options = Options { strategy: self.strategy.clone(), ..Options::default() };
        KEYWORDS.iter().zip(&self.values).try_for_each(|(keyword, value)| (keyword.set)(&mut options, value))?;
        Ok(options)
    }
}
