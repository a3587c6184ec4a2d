//! A model as its author wrote it.

use std::borrow::Cow;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::expr::{Graph, Node, NodeId, Op};
use crate::index::{Id, IdVec, Var};
use crate::interval::Interval;

/// The direction of an objective.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sense {
    /// Smaller is better.
    #[default]
    Minimize,
    /// Larger is better.
    Maximize,
}

impl Sense {
    /// The factor that turns the objective into one to minimise, and back.
    pub(crate) fn sign(self) -> f64 {
        match self {
            Self::Minimize => 1.0,
            Self::Maximize => -1.0,
        }
    }

    /// The bound that holds for every objective.
    pub(crate) fn trivial_bound(self) -> f64 {
        self.sign() * f64::NEG_INFINITY
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Variable {
    pub bounds: Interval,
    pub integer: bool,
    pub start: Option<f64>,
    /// Larger is branched on first.
    pub priority: i32,
    /// The user's own αBB value.
    pub alpha: Option<f64>,
}

impl Variable {
    pub fn new(bounds: Interval, integer: bool) -> Self {
        Self { bounds, integer, start: None, priority: 0, alpha: None }
    }
}

/// `Σ coefficient · variable + nonlinear`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Function {
    /// A variable may come more than once.
    pub linear: Vec<(Var, f64)>,
    pub nonlinear: Option<NodeId>,
}

impl Function {
    /// Takes the terms `variable` and `constant · variable` out of a sum, without rounding anything. Also returns the
    /// number of terms that it looked at.
    pub fn split(graph: &mut Graph, root: NodeId) -> (Self, usize) {
        let (mut linear, mut others, mut work) = (Vec::new(), Vec::new(), 0);
        // A shared sum is opened only once, or the work could double at every level.
        let (mut terms, mut opened) = (vec![(1.0, root)], FxHashSet::default());
        while let Some((sign, id)) = terms.pop() {
            work += 1;
            match graph.node(id) {
                Node::Constant(0.0) => {}
                Node::Variable(var) => linear.push((var, sign)),
                Node::Call(Op::Negate, &[a]) => terms.push((-sign, a)),
                Node::Call(Op::Subtract, &[a, b]) if opened.insert(id) => terms.extend([(-sign, b), (sign, a)]),
                Node::Call(Op::Sum, operands) if opened.insert(id) => {
                    terms.extend(operands.iter().rev().map(|&a| (sign, a)))
                }
                Node::Call(Op::Multiply, &[a, b]) => match (graph.node(a), graph.node(b)) {
                    (Node::Constant(factor), Node::Variable(var)) | (Node::Variable(var), Node::Constant(factor))
                        if factor.is_finite() =>
                    {
                        linear.extend((factor != 0.0).then_some((var, sign * factor)));
                    }
                    _ => others.push((sign, id)),
                },
                _ => others.push((sign, id)),
            }
        }
        let signed = |(sign, id)| if sign < 0.0 { graph.call(Op::Negate, &[id]) } else { id };
        let others: Vec<_> = others.into_iter().map(signed).collect();
        let nonlinear = if others.len() > 1 { Some(graph.call(Op::Sum, &others)) } else { others.first().copied() };
        (Self { linear, nonlinear }, work)
    }

    /// The value at `point`, given the values of the graph's nodes there.
    pub fn value(&self, point: &IdVec<Var, f64>, nodes: &IdVec<NodeId, f64>) -> f64 {
        let nonlinear = self.nonlinear.map_or(0.0, |root| nodes[root]);
        nonlinear + self.linear.iter().map(|&(var, a)| a * point[var]).sum::<f64>()
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Constraint {
    pub body: Function,
    pub sides: Interval,
    /// The user declares that the body is convex below an upper side, or concave above a lower one.
    pub declared_convex: bool,
}

impl Constraint {
    pub fn new(body: Function, sides: Interval) -> Self {
        Self { body, sides, declared_convex: false }
    }
}

/// With F the constraint's body: the variable is at its lower bound and F ≥ 0, or at its upper bound and F ≤ 0,
/// or F = 0. The constraint's own sides hold what follows for the sign of F.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Complementarity {
    pub constraint: usize,
    pub variable: Var,
}

impl Complementarity {
    /// The bounds of the variable that take part: those at which F may have a sign.
    pub fn bounds(self, problem: &Problem) -> Interval {
        let (bounds, signs) = (problem.variables[self.variable].bounds, problem.constraints[self.constraint].sides);
        Interval::new(
            if signs.hi > 0.0 { bounds.lo } else { f64::NEG_INFINITY },
            if signs.lo < 0.0 { bounds.hi } else { f64::INFINITY },
        )
    }

    /// The signs that F can have, given the variable's bounds.
    pub fn sides(bounds: Interval) -> Interval {
        let (negative, positive) = (bounds.hi.is_finite(), bounds.lo.is_finite());
        Interval::new(if negative { f64::NEG_INFINITY } else { 0.0 }, if positive { f64::INFINITY } else { 0.0 })
    }
}

/// A special ordered set: its nonzero members lie within `width` (1 or 2) neighbouring positions.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Sos {
    pub width: usize,
    pub members: Vec<Var>,
}

/// Names by position. A list may be short, and a name empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    pub variables: Vec<String>,
    pub constraints: Vec<String>,
    pub logical: Vec<String>,
    pub objective: String,
}

/// A mixed-integer nonlinear program.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    /// May hold nodes that nothing uses; see [`Problem::roots`].
    pub(crate) graph: Graph,
    pub(crate) variables: IdVec<Var, Variable>,
    pub(crate) constraints: Vec<Constraint>,
    /// Expressions that must be true.
    pub(crate) logical: Vec<NodeId>,
    pub(crate) complementarities: Vec<Complementarity>,
    pub(crate) sos: Vec<Sos>,
    /// Zero if the model has none.
    pub(crate) objective: Function,
    pub(crate) has_objective: bool,
    pub(crate) sense: Sense,
    pub(crate) names: Names,
    /// A bound was widened after reading, which cleared every `alpha` and `declared_convex`.
    pub(crate) is_widened: bool,
}

impl Problem {
    /// The nodes that the objective and the constraints use directly.
    pub(crate) fn roots(&self) -> impl Iterator<Item = NodeId> {
        let functions = self.constraints.iter().map(|constraint| &constraint.body).chain([&self.objective]);
        functions.filter_map(|function| function.nonlinear).chain(self.logical.iter().copied())
    }

    /// The value of each node that depends on no variable, and NaN for the others.
    pub(crate) fn constant_nodes(&self) -> IdVec<NodeId, f64> {
        self.graph.evaluate(&IdVec::filled(self.variables.len(), f64::NAN))
    }

    pub(crate) fn variable_name(&self, var: Var) -> Cow<'_, str> {
        name(&self.names.variables, var.index(), "_svar")
    }

    /// The logical constraints are numbered after the algebraic ones.
    pub(crate) fn constraint_name(&self, index: usize) -> Cow<'_, str> {
        match index.checked_sub(self.constraints.len()) {
            None => name(&self.names.constraints, index, "_scon"),
            Some(index) => name(&self.names.logical, index, "_slogcon"),
        }
    }
}

/// The given name, or AMPL's generic one.
fn name<'a>(names: &'a [String], index: usize, generic: &str) -> Cow<'a, str> {
    match names.get(index) {
        Some(name) if !name.is_empty() => name.into(),
        _ => format!("{generic}[{}]", index + 1).into(),
    }
}
