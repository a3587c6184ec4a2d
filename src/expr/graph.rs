//! The hash-consed expression graph of a model as written.

use std::collections::hash_map::Entry;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};

use super::Op;
use crate::index::{Id, IdVec, Var, id_type};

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

/// A [`Node`] in twelve bytes.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Packed {
    Constant([u8; 8]),
    Variable(Var),
    Unary(Op, [NodeId; 1]),
    Binary(Op, [NodeId; 2]),
    List { op: Op, start: u32, len: u32 },
}

/// The table of known nodes starts afresh at this size, so that it stays in the processor's cache. With a complete
/// table, half the time of reading a large file went on its cache misses. The standard form merges what is missed.
const MAX_REMEMBERED: usize = 57_000;

/// Expressions in a flat arena. Nothing is simplified. Equal expressions are one node, up to [`MAX_REMEMBERED`].
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Graph {
    nodes: IdVec<NodeId, Packed>,
    lists: Vec<NodeId>,
    variables: Vec<Option<NodeId>>,
    /// The recent constants and calls, by hash. A collision moves on to the next key.
    #[serde(skip)]
    by_hash: FxHashMap<u32, NodeId>,
}

impl Graph {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Every node, operands first.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + Clone + use<> {
        (0..self.len()).map(NodeId::new)
    }

    #[inline]
    pub fn node(&self, id: NodeId) -> Node<'_> {
        self.nodes[id].unpack(&self.lists)
    }

    pub fn as_constant(&self, id: NodeId) -> Option<f64> {
        match self.node(id) {
            Node::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// Whether these are valid operands for [`Op::PiecewiseLinear`].
    pub fn is_piecewise_linear(&self, operands: &[NodeId]) -> bool {
        let constants = operands[..operands.len() - 1].iter().map(|&id| self.as_constant(id));
        constants.clone().all(|value| value.is_some_and(f64::is_finite)) && constants.skip(1).step_by(2).is_sorted()
    }

    /// −0 is stored as 0. NaN stands for an undefined value.
    pub fn constant(&mut self, value: f64) -> NodeId {
        let value = value + 0.0;
        if value.is_nan() {
            return self.push(Node::Constant(value));
        }
        self.intern(FxBuildHasher.hash_one(value.to_bits()), Node::Constant(value))
    }

    pub fn variable(&mut self, var: Var) -> NodeId {
        if self.variables.len() <= var.index() {
            self.variables.resize(var.index() + 1, None);
        }
        let id = self.variables[var.index()].unwrap_or_else(|| self.push(Node::Variable(var)));
        self.variables[var.index()] = Some(id);
        id
    }

    pub fn call(&mut self, op: Op, operands: &[NodeId]) -> NodeId {
        self.intern(FxBuildHasher.hash_one((op, operands)), Node::Call(op, operands))
    }

    pub fn has_jumps(&self) -> bool {
        self.ids().any(|id| matches!(self.node(id), Node::Call(op, _) if op.jumps()))
    }

    /// The value of every node, or NaN where it is undefined.
    pub fn evaluate(&self, point: &IdVec<Var, f64>) -> IdVec<NodeId, f64> {
        let mut values = IdVec::from(Vec::with_capacity(self.len()));
        let mut arguments = Vec::new();
        for packed in self.nodes.iter() {
            let value = match packed.unpack(&self.lists) {
                Node::Constant(value) => value,
                Node::Variable(var) => point[var],
                Node::Call(op, &[a]) => op.value(&[values[a]]),
                Node::Call(op, &[a, b]) => op.value(&[values[a], values[b]]),
                Node::Call(op, operands) => {
                    arguments.clear();
                    arguments.extend(operands.iter().map(|&operand| values[operand]));
                    op.value(&arguments)
                }
            };
            values.push(value);
        }
        values
    }

    fn intern(&mut self, hash: u64, node: Node<'_>) -> NodeId {
        if self.by_hash.len() == MAX_REMEMBERED {
            self.by_hash.clear();
        }
        let mut key = (hash >> 32) as u32 ^ hash as u32;
        loop {
            match self.by_hash.entry(key) {
                Entry::Occupied(seen) if self.nodes[*seen.get()].unpack(&self.lists) == node => return *seen.get(),
                Entry::Occupied(_) => key = key.wrapping_add(1),
                Entry::Vacant(slot) => {
                    slot.insert(NodeId::new(self.nodes.len()));
                    return self.push(node);
                }
            }
        }
    }

    fn push(&mut self, node: Node<'_>) -> NodeId {
        self.nodes.push(match node {
            Node::Constant(value) => Packed::Constant(value.to_ne_bytes()),
            Node::Variable(var) => Packed::Variable(var),
            Node::Call(op, &[a]) => Packed::Unary(op, [a]),
            Node::Call(op, &[a, b]) => Packed::Binary(op, [a, b]),
            Node::Call(op, operands) => {
                let start = self.lists.len() as u32;
                self.lists.extend_from_slice(operands);
                Packed::List { op, start, len: operands.len() as u32 }
            }
        })
    }
}

impl Packed {
    #[inline]
    fn unpack<'a>(&'a self, lists: &'a [NodeId]) -> Node<'a> {
        match *self {
            Self::Constant(bytes) => Node::Constant(f64::from_ne_bytes(bytes)),
            Self::Variable(var) => Node::Variable(var),
            Self::Unary(op, ref operands) => Node::Call(op, operands),
            Self::Binary(op, ref operands) => Node::Call(op, operands),
            Self::List { op, start, len } => Node::Call(op, &lists[start as usize..][..len as usize]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_expressions_are_one_node() {
        let build = |graph: &mut Graph| {
            let mut random = fastrand::Rng::with_seed(1);
            let mut ids = vec![graph.variable(Var::new(0)), graph.constant(2.0)];
            for _ in 0..MAX_REMEMBERED - 10 {
                let operands: Vec<_> = (0..random.usize(0..4)).map(|_| ids[random.usize(..ids.len())]).collect();
                let id = graph.call(Op::Sum, &operands);
                assert_eq!(graph.node(id), Node::Call(Op::Sum, &operands));
                ids.push(id);
            }
            ids
        };
        let mut graph = Graph::default();
        assert_eq!(build(&mut graph), build(&mut graph));
    }
}
