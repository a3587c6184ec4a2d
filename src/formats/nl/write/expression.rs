//! Expressions in prefix order. Other readers tell conditions from numbers, so each is converted where the other is due.

use std::io::{self, Write};

use super::layout::Layout;
use crate::expr::{Graph, Node, NodeId, Op};
use crate::formats::nl::opcode::{Form, IMPLICATION, PIECEWISE_LINEAR, form, opcode};
use crate::number::exact;

#[derive(Clone, Copy)]
pub(super) enum Item {
    Number(NodeId),
    Condition(NodeId),
    /// The formula of a defined variable, in place of its number.
    Definition(NodeId),
    /// `e != 0`, which stands for a number as a condition.
    Nonzero(NodeId),
    /// A node with its own operator, whatever is due.
    Call(NodeId, bool),
    Constant(f64),
}

pub(super) fn write(out: &mut dyn Write, graph: &Graph, layout: &Layout, root: Item) -> io::Result<()> {
    let mut pending = vec![root];
    while let Some(item) = pending.pop() {
        let next = match item {
            Item::Constant(value) => writeln!(out, "n{}", exact(value)).map(|()| Vec::new())?,
            Item::Number(id) => match layout.numbers[id] {
                Some(number) => writeln!(out, "v{number}").map(|()| Vec::new())?,
                None => vec![Item::Definition(id)],
            },
            Item::Definition(id) => match graph.node(id) {
                Node::Constant(value) => vec![Item::Constant(value)],
                Node::Variable(var) => writeln!(out, "v{}", layout.positions[var]).map(|()| Vec::new())?,
                Node::Call(op, _) if op.is_condition() => {
                    operator(out, Op::IfThenElse, vec![Item::Call(id, true), Item::Constant(1.0), Item::Constant(0.0)])?
                }
                Node::Call(..) => vec![Item::Call(id, false)],
            },
            Item::Condition(id) => vec![match graph.node(id) {
                Node::Constant(value) => Item::Constant((value != 0.0).into()),
                Node::Call(op, _) if layout.numbers[id].is_none() && (op.is_condition() || op == Op::IfThenElse) => {
                    Item::Call(id, true)
                }
                _ => Item::Nonzero(id),
            }],
            Item::Nonzero(id) => operator(out, Op::NotEqual, vec![Item::Number(id), Item::Constant(0.0)])?,
            Item::Call(id, is_due_as_condition) => call(out, graph, id, is_due_as_condition)?,
        };
        pending.extend(next.into_iter().rev());
    }
    Ok(())
}

/// Writes the operator, and returns what must follow it.
fn call(out: &mut dyn Write, graph: &Graph, id: NodeId, is_due_as_condition: bool) -> io::Result<Vec<Item>> {
    let Node::Call(op, operands) = graph.node(id) else { unreachable!("only a call has an operator") };
    let takes_conditions = matches!(op, Op::Not | Op::And | Op::Or | Op::Iff | Op::Count);
    let item = |(position, &operand): (usize, &NodeId)| {
        let is_condition = takes_conditions || (op == Op::IfThenElse && (position == 0 || is_due_as_condition));
        if is_condition { Item::Condition(operand) } else { Item::Number(operand) }
    };
    let mut items: Vec<_> = operands.iter().enumerate().map(item).collect();
    match (op, operands.len()) {
        (_, 0) => Ok(vec![Item::Constant(op.value(&[]))]),
        (Op::Sum | Op::And | Op::Or | Op::Min | Op::Max, 1) => Ok(items),
        (Op::IfThenElse, _) if is_due_as_condition => writeln!(out, "o{IMPLICATION}").map(|()| items),
        (Op::PiecewiseLinear, 2) => operator(out, Op::Multiply, items),
        (Op::PiecewiseLinear, count) => {
            // A slope may equal a constant argument, which is a defined variable.
            let constants = operands[..count - 1].iter().map(|&constant| Item::Definition(constant));
            items.splice(..count - 1, constants);
            writeln!(out, "o{PIECEWISE_LINEAR}\n{}", count / 2).map(|()| items)
        }
        _ => operator(out, op, items),
    }
}

fn operator(out: &mut dyn Write, op: Op, operands: Vec<Item>) -> io::Result<Vec<Item>> {
    let code = opcode(op, operands.len());
    writeln!(out, "o{code}")?;
    if let Some(Form::List(..)) = form(code) {
        writeln!(out, "{}", operands.len())?;
    }
    Ok(operands)
}
