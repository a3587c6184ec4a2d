//! The hash-consed expression graph of a model as written.

use super::Op;
use crate::index::{IdVec, Var, id_type};

id_type! {
    /// A node of a [`Graph`]. Operands come before the nodes that use them.
    NodeId
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Node<'a> {
    Constant(f64),
    Variable(Var),
    Call(Op, &'a [NodeId]),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {}

impl Graph {
    pub fn len(&self) -> usize { todo!() }
    pub fn node(&self, id: NodeId) -> Node<'_> { todo!() }
    pub fn constant(&mut self, value: f64) -> NodeId { todo!() }
    pub fn variable(&mut self, var: Var) -> NodeId { todo!() }
    pub fn call(&mut self, op: Op, operands: &[NodeId]) -> NodeId { todo!() }
    /// The value of every node, or NaN where it is undefined.
    pub fn evaluate(&self, point: &IdVec<Var, f64>) -> IdVec<NodeId, f64> { todo!() }
}
