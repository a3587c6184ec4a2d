//! A box around a solution, and what is proved of it.

use serde::{Deserialize, Serialize};

use crate::index::{IdVec, Var};
use crate::interval::Interval;

/// What is proved of a solution's box, whatever the rounding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Proof {
    /// Nothing: the point satisfies the model only within the tolerances.
    Unproved,
    /// The box holds a point that satisfies the model exactly, and is no worse than the solution's objective.
    Feasible,
    /// The box holds exactly one point that satisfies the model exactly.
    Unique,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Proof")]
enum ProofVariants {
    Unproved,
    Feasible,
    Unique,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Enclosure {
    pub ranges: IdVec<Var, Interval>,
    #[serde(with = "ProofVariants")]
    pub proof: Proof,
}
