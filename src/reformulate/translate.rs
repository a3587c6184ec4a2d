//! Turns the expression graph of a model into a standard form.

use super::builder::Builder;
use super::form::{Integrality, StandardForm};
use crate::expr::ops::{Binary, Unary};
use crate::expr::{Affine, Graph, Node, NodeId, Op};
use crate::index::{IdVec, Var};
use crate::interval::Rigour;
use crate::model::{Function, Options, Problem};

/// The standard form, to be minimised. Its last rows are the model's constraints, in order.
/// Fails with the name of what is not supported.
pub(crate) fn translate(problem: &Problem, options: &Options) -> Result<StandardForm, String> {
    if !(problem.logical.is_empty() && problem.complementarities.is_empty() && problem.sos.is_empty()) {
        return Err("logical constraints, complementarity and special ordered sets are not supported".into());
    }
    let mut builder = Builder::new(if options.rigorous { Rigour::Rigorous } else { Rigour::Tolerant });
    let variables = problem.variables.enumerate().map(|(var, variable)| {
        let integrality = if variable.integer { Integrality::Required } else { Integrality::Continuous };
        builder.variable(var, variable.bounds, integrality)
    });
    let variables = variables.collect();
    let mut translator =
        Translator { graph: &problem.graph, roles: roles(problem), values: IdVec::default(), variables, builder };
    for id in problem.graph.ids() {
        let value = if translator.roles[id] == Role::Own { translator.node(id)? } else { Affine::default() };
        let value = translator.builder.reusable(value);
        translator.values.push(value);
    }
    let objective = translator.function(&problem.objective);
    let objective = translator.builder.scale(&objective, problem.sense.sign());
    for constraint in &problem.constraints {
        let body = translator.function(&constraint.body);
        let slack = if constraint.sides.is_point() { options.equation_tolerance } else { 0.0 };
        let mut row = translator.builder.row(body, constraint.sides.widen(slack));
        row.declared_convex = constraint.declared_convex;
        translator.builder.rows.push(row);
    }
    Ok(translator.builder.finish(objective, translator.variables))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Unused,
    /// A link in a chain of sums or of products, which is translated as a whole.
    Link,
    Own,
}

#[derive(PartialEq, Eq)]
enum Chain {
    Sum,
    Product,
}

fn chain_of(node: Node) -> Option<Chain> {
    match node {
        Node::Call(Op::Sum | Op::Subtract | Op::Negate, _) => Some(Chain::Sum),
        Node::Call(Op::Multiply | Op::Divide, _) => Some(Chain::Product),
        _ => None,
    }
}

fn roles(problem: &Problem) -> IdVec<NodeId, Role> {
    let graph = &problem.graph;
    let mut roles = IdVec::filled(graph.len(), Role::Unused);
    problem.roots().for_each(|root| roles[root] = Role::Own);
    for id in graph.ids().rev() {
        let node @ Node::Call(_, operands) = graph.node(id) else { continue };
        if roles[id] == Role::Unused {
            continue;
        }
        for &operand in operands {
            let continues = chain_of(node).is_some() && chain_of(node) == chain_of(graph.node(operand));
            roles[operand] = if continues && roles[operand] == Role::Unused { Role::Link } else { Role::Own };
        }
    }
    roles
}

struct Translator<'a> {
    graph: &'a Graph,
    roles: IdVec<NodeId, Role>,
    values: IdVec<NodeId, Affine>,
    variables: IdVec<Var, Affine>,
    builder: Builder,
}

impl Translator<'_> {
    fn function(&mut self, function: &Function) -> Affine {
        let linear = function.linear.iter().map(|&(var, a)| (a, &self.variables[var]));
        self.builder.sum(linear.chain(function.nonlinear.map(|root| (1.0, &self.values[root]))))
    }

    fn node(&mut self, id: NodeId) -> Result<Affine, String> {
        let (op, operands) = match self.graph.node(id) {
            Node::Constant(value) if value.is_finite() => return Ok(Affine::constant(value)),
            Node::Constant(value) => return Err(format!("the constant {value} in an expression is not supported")),
            Node::Variable(var) => return Ok(self.variables[var].clone()),
            Node::Call(op, operands) => (op, operands),
        };
        if let Some(chain) = chain_of(self.graph.node(id)) {
            return Ok(self.chain(id, chain));
        }
        let (builder, values) = (&mut self.builder, &self.values);
        let operand = |position: usize| &values[operands[position]];
        Ok(match op {
            Op::Power => builder.binary(Binary::Power, operand(0), operand(1)),
            Op::Atan2 => builder.binary(Binary::Atan2, operand(0), operand(1)),
            Op::Log10 => {
                let [log, log_ten] = [operand(0), &Affine::constant(10.0)].map(|x| builder.unary(Unary::Log, x));
                builder.divide(&log, &log_ten)
            }
            Op::Min | Op::Max => (1..operands.len()).fold(operand(0).clone(), |so_far, next| {
                let value = if op == Op::Min { Builder::min } else { Builder::max }(builder, &so_far, operand(next));
                builder.reusable(value)
            }),
            _ => {
                builder.unary(as_unary(op).ok_or_else(|| format!("the operator {op:?} is not supported"))?, operand(0))
            }
        })
    }

    fn chain(&mut self, head: NodeId, chain: Chain) -> Affine {
        // Each member with −1 if it is subtracted or divided by, else with 1.
        let mut members = Vec::new();
        let mut pending = vec![(1.0, head)];
        while let Some((sign, id)) = pending.pop() {
            match self.graph.node(id) {
                Node::Call(op, operands) if id == head || self.roles[id] == Role::Link => {
                    let is_inverse =
                        |position| op == Op::Negate || (position == 1 && matches!(op, Op::Subtract | Op::Divide));
                    let signed = operands.iter().enumerate().rev();
                    pending.extend(signed.map(|(position, &id)| (if is_inverse(position) { -sign } else { sign }, id)));
                }
                _ => members.push((sign, &self.values[id])),
            }
        }
        if chain == Chain::Sum {
            return self.builder.sum(members);
        }
        let with = |sign| members.iter().filter(|member| member.0 == sign).map(|member| member.1).collect::<Vec<_>>();
        self.builder.product(&with(1.0), &with(-1.0))
    }
}

fn as_unary(op: Op) -> Option<Unary> {
    Some(match op {
        Op::Sqrt => Unary::Power(0.5),
        Op::Exp => Unary::Exp,
        Op::Log => Unary::Log,
        Op::Abs => Unary::Abs,
        Op::Sin => Unary::Sin,
        Op::Cos => Unary::Cos,
        Op::Tan => Unary::Tan,
        Op::Asin => Unary::Asin,
        Op::Acos => Unary::Acos,
        Op::Atan => Unary::Atan,
        Op::Sinh => Unary::Sinh,
        Op::Cosh => Unary::Cosh,
        Op::Tanh => Unary::Tanh,
        Op::Asinh => Unary::Asinh,
        Op::Acosh => Unary::Acosh,
        Op::Atanh => Unary::Atanh,
        Op::Logistic => Unary::Logistic,
        _ => return None,
    })
}
