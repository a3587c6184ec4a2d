//! The rounding error of evaluating a function of the model.

use rustc_hash::FxHashSet;

use super::Function;
use crate::expr::{Graph, Node, NodeId, Op};
use crate::index::{IdVec, Var};
use crate::interval::round::sum_error;

impl Function {
    /// The size of its largest summand, linear or not, given the values of the graph's nodes at `point`.
    pub fn largest_summand(&self, graph: &Graph, point: &IdVec<Var, f64>, nodes: &IdVec<NodeId, f64>) -> f64 {
        let mut size = self.linear.iter().fold(0.0, |size: f64, &(var, a)| size.max((a * point[var]).abs()));
        let (mut pending, mut opened) = (Vec::from_iter(self.nonlinear), FxHashSet::default());
        while let Some(id) = pending.pop() {
            match graph.node(id) {
                Node::Call(Op::Sum | Op::Subtract | Op::Negate, operands) => {
                    if opened.insert(id) {
                        pending.extend(operands);
                    }
                }
                _ => size = size.max(nodes[id].abs()),
            }
        }
        size
    }

    /// Its value, less what the rounding of its arithmetic has added. Where large terms cancel,
    /// a search would otherwise pick the point at which that error happens to flatter most.
    pub fn compensated_value(&self, graph: &Graph, point: &IdVec<Var, f64>, nodes: &IdVec<NodeId, f64>) -> f64 {
        let mut errors = nodes.map(|_| 0.0);
        for id in graph.ids() {
            let of = |operand: NodeId| (nodes[operand], errors[operand]);
            let (value, error) = match graph.node(id) {
                Node::Call(Op::Sum, operands) => operands.iter().map(|&a| of(a)).fold((0.0, 0.0), add),
                Node::Call(Op::Subtract, &[a, b]) => add(of(a), (-nodes[b], -errors[b])),
                Node::Call(Op::Negate, &[a]) => (-nodes[a], -errors[a]),
                Node::Call(Op::Multiply, &[a, b]) => multiply(of(a), of(b)),
                Node::Call(Op::Divide, &[a, b]) => {
                    let (value, residual) = (nodes[id], (-nodes[id]).mul_add(nodes[b], nodes[a]));
                    (value, (residual + errors[a] - value * errors[b]) / nodes[b])
                }
                Node::Call(Op::Power, &[a, p]) if nodes[p] == 2.0 => multiply(of(a), of(a)),
                _ => continue,
            };
            errors[id] = error + (value - nodes[id]);
        }
        let linear = self.linear.iter().map(|&(var, a)| multiply((a, 0.0), (point[var], 0.0)));
        let (value, error) = linear.fold(self.nonlinear.map_or((0.0, 0.0), |root| (nodes[root], errors[root])), add);
        value + error
    }
}

/// A double and what it misses.
type Compensated = (f64, f64);

fn add((a, a_error): Compensated, (b, b_error): Compensated) -> Compensated {
    (a + b, a_error + b_error + sum_error(a, b))
}

fn multiply((a, a_error): Compensated, (b, b_error): Compensated) -> Compensated {
    (a * b, a * b_error + (b + b_error) * a_error + a.mul_add(b, -(a * b)))
}
