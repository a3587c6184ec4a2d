//! Tells the model that a checkpoint belongs to from any other. Stored files hold the result, so it must never change.

use crate::expr::{Node, NodeId};
use crate::index::{Id, IdVec};
use crate::model::{Function, Options, Problem};

/// FNV-1a on 64-bit words, with a rotation so that high bits reach the low ones.
pub(super) fn hash(words: impl IntoIterator<Item = u64>) -> u64 {
    words
        .into_iter()
        .fold(0xcbf2_9ce4_8422_2325, |hash: u64, word| (hash ^ word).wrapping_mul(0x100_0000_01b3).rotate_left(29))
}

/// Covers all that decides which points are feasible and how good they are, and no names or hints.
pub(super) fn fingerprint(problem: &Problem, options: &Options) -> u64 {
    let mut nodes: IdVec<NodeId, u64> = IdVec::default();
    for id in problem.graph.ids() {
        let word = match problem.graph.node(id) {
            Node::Constant(value) => hash([0, value.to_bits()]),
            Node::Variable(var) => hash([1, var.index() as u64]),
            Node::Call(op, operands) => {
                hash(format!("{op:?}").bytes().map(u64::from).chain(operands.iter().map(|&id| nodes[id])))
            }
        };
        nodes.push(word);
    }
    let function = |function: &Function| {
        let linear =
            function.linear.iter().filter(|&&(_, a)| a != 0.0).flat_map(|&(var, a)| [var.index() as u64, a.to_bits()]);
        hash(linear.chain(function.nonlinear.map(|root| nodes[root])))
    };
    let variables =
        problem.variables.iter().flat_map(|v| [v.bounds.lo.to_bits(), v.bounds.hi.to_bits(), v.integer.into()]);
    let rows = problem
        .constraints
        .iter()
        .flat_map(|row| [function(&row.body), row.sides.lo.to_bits(), row.sides.hi.to_bits()]);
    let pairs =
        problem.complementarities.iter().flat_map(|pair| [pair.constraint as u64, pair.variable.index() as u64]);
    let sets =
        problem.sos.iter().map(|set| hash(set.members.iter().map(|var| var.index() as u64).chain([set.width as u64])));
    hash([
        hash(variables),
        hash(rows),
        hash(problem.logical.iter().map(|&root| nodes[root])),
        hash(pairs),
        hash(sets),
        function(&problem.objective),
        problem.sense.sign().to_bits(),
        options.rigorous.into(),
        options.equation_tolerance.to_bits(),
    ])
}
