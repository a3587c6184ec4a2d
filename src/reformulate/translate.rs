//! Turns the expression graph of a model into a standard form.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::Builder;
use super::form::{Integrality, StandardForm};
use super::guard::always_evaluated;
use crate::expr::{Affine, Graph, Node, NodeId, Op};
use crate::index::{IdVec, Var};
use crate::interval::{Interval, Rigour};
use crate::model::{Function, Options, Problem};

/// A strict inequality holds by this many times `feastol`, so that no tolerance can take it for its opposite.
const JUMP_MARGIN: f64 = 2.0;

/// The standard form, to be minimised. Its last rows are the model's constraints, in order.
/// Fails with the name of what is not supported.
pub(crate) fn translate(problem: &Problem, options: &Options) -> Result<StandardForm, String> {
    let mut builder = Builder::new(if options.rigorous { Rigour::Rigorous } else { Rigour::Tolerant });
    builder.margin = if options.rigorous { 0.0 } else { JUMP_MARGIN * options.feasibility_tolerance };
    let variables = problem.variables.enumerate().map(|(var, variable)| {
        let integrality = if variable.integer { Integrality::Required } else { Integrality::Continuous };
        builder.variable(var, variable.bounds, integrality)
    });
    let variables: IdVec<Var, Affine> = variables.collect();
    let fixed = variables.map(|value| value.as_constant().unwrap_or(f64::NAN));
    let constants = match builder.inexact {
        Some(_) => problem.graph.evaluate(&fixed),
        None => IdVec::filled(problem.graph.len(), f64::NAN),
    };
    let mut translator = Translator {
        graph: &problem.graph,
        roles: roles(problem, &constants),
        constants,
        always_evaluated: always_evaluated(problem),
        values: IdVec::default(),
        undefined: FxHashMap::default(),
        variables,
        builder,
    };
    for id in problem.graph.ids() {
        let value = if translator.roles[id] == Role::Own { translator.node(id)? } else { Affine::default() };
        let value = translator.builder.reusable(value);
        translator.values.push(value);
    }
    translator.require_conditions(&problem.logical);
    translator.require_exclusions(problem);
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

fn roles(problem: &Problem, constants: &IdVec<NodeId, f64>) -> IdVec<NodeId, Role> {
    let graph = &problem.graph;
    let mut roles = IdVec::filled(graph.len(), Role::Unused);
    problem.roots().for_each(|root| roles[root] = Role::Own);
    for id in graph.ids().rev() {
        let node @ Node::Call(_, operands) = graph.node(id) else { continue };
        if roles[id] == Role::Unused {
            continue;
        }
        if constants[id].is_finite() {
            roles[id] = Role::Own;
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
    /// In tolerant mode, the value of each node that depends on no free variable, and else NaN. It is the double that
    /// AMPL computes, and counts as data.
    constants: IdVec<NodeId, f64>,
    always_evaluated: IdVec<NodeId, bool>,
    values: IdVec<NodeId, Affine>,
    /// For a node that is not always evaluated, a flag that is 1 where it is undefined, if there is such a point.
    undefined: FxHashMap<NodeId, Affine>,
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
            _ if self.constants[id].is_finite() => return Ok(Affine::constant(self.constants[id])),
            Node::Constant(value) if value.is_finite() => return Ok(Affine::constant(value)),
            Node::Constant(value) => return Err(format!("the constant {value} in an expression is not supported")),
            Node::Variable(var) => return Ok(self.variables[var].clone()),
            Node::Call(op, operands) => (op, operands),
        };
        let chain = chain_of(self.graph.node(id));
        let members = if chain.is_some() { self.members(id) } else { operands.iter().map(|&id| (1.0, id)).collect() };
        let mut flags = Vec::from_iter(self.inherited_flag(op, &members));
        let (builder, values) = (&mut self.builder, &self.values);
        let mut arguments: Vec<_> = members.iter().map(|&(sign, id)| (sign, Cow::Borrowed(&values[id]))).collect();
        if !self.always_evaluated[id] {
            flags.extend(builder.guard_arguments(op, &mut arguments));
            let flag = builder.any(&flags);
            self.undefined.extend((flag != Affine::default()).then_some((id, flag)));
        } else if let Some(flag) = flags.pop() {
            builder.require(flag, Interval::ZERO);
        }
        let with =
            |sign| arguments.iter().filter(|member| member.0 == sign).map(|member| &*member.1).collect::<Vec<_>>();
        match chain {
            Some(Chain::Sum) => Ok(builder.sum(arguments.iter().map(|(sign, value)| (*sign, &**value)))),
            Some(Chain::Product) => Ok(builder.product(&with(1.0), &with(-1.0))),
            None => builder.operator(op, &with(1.0)),
        }
    }

    /// Each member of a chain, with −1 if it is subtracted or divided by, else with 1.
    fn members(&self, head: NodeId) -> Vec<(f64, NodeId)> {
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
                _ => members.push((sign, id)),
            }
        }
        members
    }

    fn inherited_flag(&mut self, op: Op, members: &[(f64, NodeId)]) -> Option<Affine> {
        members.iter().find(|(_, id)| self.undefined.contains_key(id))?;
        let flag = |id| self.undefined.get(id).cloned().unwrap_or_default();
        let (operands, flags): (Vec<_>, Vec<_>) = members.iter().map(|(_, id)| (&self.values[*id], flag(id))).unzip();
        Some(self.builder.inherited_flag(op, &operands, &flags))
    }

    /// `[node is true]` if `wanted`, else `[node is false]`.
    fn literal(&mut self, id: NodeId, wanted: bool) -> Affine {
        let truth = self.builder.truth(&self.values[id]);
        if wanted { truth } else { self.builder.not(&truth) }
    }

    /// The outer connectives become rows that need no column of their own: at least one literal of a clause holds.
    fn require_conditions(&mut self, conditions: &[NodeId]) {
        let mut pending: Vec<_> = conditions.iter().map(|&id| (id, true)).collect();
        let mut seen = FxHashSet::default();
        while let Some((id, wanted)) = pending.pop() {
            if !seen.insert((id, wanted)) {
                continue;
            }
            match (self.graph.node(id), wanted) {
                _ if self.constants[id].is_finite() => self.require_clause([(id, wanted)]),
                (Node::Call(Op::Not, &[operand]), _) => pending.push((operand, !wanted)),
                (Node::Call(Op::And, operands), true) | (Node::Call(Op::Or, operands), false) => {
                    pending.extend(operands.iter().map(|&operand| (operand, wanted)));
                }
                (Node::Call(Op::And | Op::Or, operands), _) => {
                    self.require_clause(operands.iter().map(|&id| (id, wanted)))
                }
                (Node::Call(Op::IfThenElse, &[condition, then, otherwise]), _) => {
                    self.require_clause([(condition, false), (then, wanted)]);
                    self.require_clause([(condition, true), (otherwise, wanted)]);
                }
                _ => self.require_clause([(id, wanted)]),
            }
        }
    }

    fn require_clause(&mut self, literals: impl IntoIterator<Item = (NodeId, bool)>) {
        let literals: Vec<_> = literals.into_iter().map(|(id, wanted)| self.literal(id, wanted)).collect();
        let count = self.builder.total(&literals);
        self.builder.require(count, Interval::at_least(1.0));
    }

    /// Complementarity and special ordered sets.
    fn require_exclusions(&mut self, problem: &Problem) {
        for pair in &problem.complementarities {
            let (body, var) = (self.function(&problem.constraints[pair.constraint].body), pair.variable);
            self.builder.require_complementary(&body, &self.variables[var], pair.bounds(problem));
        }
        for set in &problem.sos {
            let members: Vec<_> = set.members.iter().map(|&var| self.variables[var].clone()).collect();
            self.builder.require_ordered_set(&members, set.width);
        }
    }
}
