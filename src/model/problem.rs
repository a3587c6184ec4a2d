//! A model as its author wrote it.

use crate::expr::{Graph, NodeId};
use crate::index::{IdVec, Var};
use crate::interval::Interval;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sense {
    #[default]
    Minimize,
    Maximize,
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub bounds: Interval,
    pub integer: bool,
    pub start: Option<f64>,
    /// Larger is branched on first.
    pub priority: i32,
    /// The user's own αBB value.
    pub alpha: Option<f64>,
}

/// `Σ coefficient · variable + nonlinear`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Function {
    pub linear: Vec<(Var, f64)>,
    pub nonlinear: Option<NodeId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub body: Function,
    pub sides: Interval,
    /// The user declares that the body is convex below an upper side, or concave above a lower one.
    pub declared_convex: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Problem {
    pub(crate) graph: Graph,
    pub(crate) variables: IdVec<Var, Variable>,
    pub(crate) constraints: Vec<Constraint>,
    /// Zero if the model has none.
    pub(crate) objective: Function,
    pub(crate) sense: Sense,
}
