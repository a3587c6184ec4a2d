//! Values and sparse derivatives of affine functions of columns, in floats or in intervals.
//!
//! Each node has a fixed list of the inputs that it depends on. Gradients go forward along those
//! lists. The Hessian is `Σ adjoint · f'' · ∇a ∇bᵀ` over the nonlinear nodes `f(a, b)`.
//!
//! In intervals, a gradient encloses the generalised gradient on the whole box, and is unbounded at
//! a jump or where a function is undefined. A Hessian is unbounded in the inputs of every node that
//! is not twice differentiable on the whole box.

mod hessian;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::ops::{Binary, Scalar, Smoothness, Unary};
use super::{Affine, Term};
use crate::index::{Col, IdVec};
use crate::interval::{Interval, Radius};

/// A gradient sweep may take this many products beyond one for each operand. Every one is stored
/// as four bytes, and a chain of n nonlinear steps over n inputs needs n²/2.
const MAX_EXTRA_PRODUCTS: usize = 1 << 23;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Kind {
    Input,
    Linear {
        constant: f64,
        radius: Radius,
    },
    Unary(Unary),
    Binary(Binary),
    /// The operands are the condition and the two branches.
    Select,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Operand {
    node: usize,
    /// Used by linear nodes.
    coefficient: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Node {
    kind: Kind,
    operands: Range<usize>,
    /// Its part of the patterns and of the gradients.
    gradient: Range<usize>,
}

#[derive(Clone, Debug, Default)]
struct HessianLayout {
    pattern: Vec<(u32, u32)>,
    /// For each product in turn, the entry that it goes to.
    targets: Vec<u32>,
}

/// The part of a list of terms that some outputs need. The inputs are the first nodes, the outputs the last.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Tape {
    inputs: Vec<Col>,
    nodes: Vec<Node>,
    first_output: usize,
    operands: Vec<Operand>,
    /// For each node, the positions in `inputs` that it depends on, in increasing order.
    patterns: Vec<u32>,
    /// For each operand in turn, where the entries of its gradient go in its user's.
    targets: Vec<u32>,
    #[serde(skip)]
    hessian: OnceLock<Option<HessianLayout>>,
}

/// The state of a [`Tape`] at one point or box. It serves any tape, and keeps its memory.
#[derive(Clone, Debug)]
pub(crate) struct TapeWork<S> {
    values: Vec<S>,
    /// Of each node with all that it depends on. Kept for intervals only.
    smoothness: Vec<Smoothness>,
    /// Of each node by each of its operands.
    partials: Vec<S>,
    gradients: Vec<S>,
    adjoints: Vec<S>,
    hessian: Vec<S>,
}

impl<S: Copy> TapeWork<S> {
    pub fn input(&self, position: usize) -> S {
        self.values[position]
    }
}

impl<S> Default for TapeWork<S> {
    fn default() -> Self {
        let (values, partials, gradients, adjoints, hessian) = Default::default();
        Self { values, smoothness: Vec::new(), partials, gradients, adjoints, hessian }
    }
}

impl Tape {
    /// The inputs are the variables and the columns with `is_input` that the outputs reach. None if
    /// the gradients would take more than [`MAX_EXTRA_PRODUCTS`].
    pub fn new(terms: &IdVec<Col, Term>, outputs: &[Affine], is_input: impl Fn(Col) -> bool) -> Option<Self> {
        let mut node_of = FxHashMap::default();
        let (mut inputs, mut defined) = (Vec::new(), Vec::new());
        let mut pending: Vec<Col> = outputs.iter().flat_map(|output| &output.entries).map(|entry| entry.0).collect();
        while let Some(col) = pending.pop() {
            if node_of.insert(col, 0).is_some() {
                continue;
            }
            if matches!(terms[col], Term::Variable(_)) || is_input(col) {
                inputs.push(col);
            } else {
                defined.push(col);
                pending.extend(terms[col].arguments());
            }
        }
        inputs.sort_unstable();
        defined.sort_unstable();
        node_of.extend(inputs.iter().chain(&defined).copied().zip(0..));

        let mut tape = Self {
            nodes: (0..inputs.len()).map(|k| Node { kind: Kind::Input, operands: 0..0, gradient: k..k + 1 }).collect(),
            patterns: (0..inputs.len() as u32).collect(),
            first_output: node_of.len(),
            inputs,
            ..Self::default()
        };
        let operand = |(col, coefficient): (Col, f64)| Operand { node: node_of[&col], coefficient };
        let push_sum = |tape: &mut Self, sum: &Affine| {
            tape.push(
                Kind::Linear { constant: sum.constant, radius: sum.radius },
                sum.entries.iter().copied().map(operand),
            )
        };
        for col in defined {
            let operands = terms[col].arguments().map(|argument| operand((argument, 1.0)));
            match terms[col] {
                Term::Variable(_) => unreachable!("a variable is an input"),
                Term::Linear(ref sum) => push_sum(&mut tape, sum),
                Term::Unary(op, _) => tape.push(Kind::Unary(op), operands),
                Term::Binary(op, ..) => tape.push(Kind::Binary(op), operands),
                Term::Select { .. } => tape.push(Kind::Select, operands),
            }?;
        }
        outputs.iter().try_for_each(|output| push_sum(&mut tape, output))?;
        Some(tape)
    }

    fn push(&mut self, kind: Kind, operands: impl Iterator<Item = Operand>) -> Option<()> {
        let (first_operand, first_target, first_entry) = (self.operands.len(), self.targets.len(), self.patterns.len());
        for operand in operands {
            self.targets.extend_from_slice(&self.patterns[self.nodes[operand.node].gradient.clone()]);
            self.operands.push(operand);
            if self.targets.len() > MAX_EXTRA_PRODUCTS + self.operands.len() {
                return None;
            }
        }
        let mut pattern = self.targets[first_target..].to_vec();
        pattern.sort();
        pattern.dedup();
        for target in &mut self.targets[first_target..] {
            *target = (first_entry + pattern.partition_point(|input| input < target)) as u32;
        }
        self.patterns.append(&mut pattern);
        self.nodes.push(Node {
            kind,
            operands: first_operand..self.operands.len(),
            gradient: first_entry..self.patterns.len(),
        });
        Some(())
    }

    /// In increasing order. Patterns hold positions in this list.
    pub fn inputs(&self) -> &[Col] {
        &self.inputs
    }

    /// The inputs that an output depends on, in increasing order.
    pub fn pattern(&self, output: usize) -> &[u32] {
        &self.patterns[self.nodes[self.first_output + output].gradient.clone()]
    }

    /// The size of an output's largest term at the point where it was evaluated.
    pub fn largest_summand(&self, work: &TapeWork<f64>, output: usize) -> f64 {
        let operands = &self.operands[self.nodes[self.first_output + output].operands.clone()];
        operands.iter().fold(0.0, |size, term| size.max((term.coefficient * work.values[term.node]).abs()))
    }

    pub fn has_jumps(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node.kind, Kind::Unary(op) if op.jumps()))
    }

    /// The number of steps in one evaluation with gradients.
    pub fn steps(&self) -> usize {
        self.nodes.len() + self.operands.len() + self.targets.len()
    }

    /// Computes all values from those of the input columns.
    pub fn evaluate<S: Scalar>(&self, work: &mut TapeWork<S>, input: impl Fn(Col) -> S) {
        self.evaluate_at(work, self.inputs.iter().map(|&col| input(col)));
    }

    /// Computes all values from those of the inputs, in their order.
    pub fn evaluate_at<S: Scalar>(&self, work: &mut TapeWork<S>, inputs: impl IntoIterator<Item = S>) {
        work.values.clear();
        work.values.extend(inputs);
        debug_assert_eq!(work.values.len(), self.inputs.len());
        let proves = S::UNKNOWN.enclosure().is_some();
        work.smoothness.clear();
        work.smoothness.resize(if proves { self.inputs.len() } else { 0 }, Smoothness::Smooth);
        for node in &self.nodes[self.inputs.len()..] {
            let operands = &self.operands[node.operands.clone()];
            let x = |k: usize| work.values[operands[k].node];
            let value = match node.kind {
                Kind::Input => unreachable!("the inputs come first"),
                Kind::Linear { constant, radius } => {
                    operands.iter().fold(S::from(constant).widen(radius.absolute), |sum, term| {
                        sum + term.times(work.values[term.node], radius)
                    })
                }
                Kind::Unary(op) => x(0).unary(op),
                Kind::Binary(op) => x(0).binary(op, x(1)),
                Kind::Select => x(0).select(x(1), x(2)),
            };
            work.values.push(value);
            if proves {
                let is_used = |k: usize| {
                    !matches!(node.kind, Kind::Select) || k == 0 || work.values[operands[0].node].outcomes()[k - 1]
                };
                let inherited = (0..operands.len()).filter(|&k| is_used(k)).map(|k| work.smoothness[operands[k].node]);
                let smoothness = inherited.fold(self.own_smoothness(node, &work.values), Ord::min);
                work.smoothness.push(smoothness);
            }
        }
    }

    /// Of the node as a function of its operands. Floats are taken to be at a smooth point.
    #[inline]
    fn own_smoothness<S: Scalar>(&self, node: &Node, values: &[S]) -> Smoothness {
        let x = |k: usize| values[self.operands[node.operands.start + k].node];
        let known = match node.kind {
            Kind::Input | Kind::Linear { .. } => None,
            Kind::Unary(op) => x(0).enclosure().map(|x| op.smoothness(x)),
            Kind::Binary(op) => x(0).enclosure().zip(x(1).enclosure()).map(|(a, b)| op.smoothness(a, b)),
            Kind::Select => match x(0).outcomes() {
                [true, true] => Some(Smoothness::Defined),
                [false, false] => Some(Smoothness::Partial),
                _ => None,
            },
        };
        known.unwrap_or(Smoothness::Smooth)
    }

    /// After an evaluation. NaN or empty where the output is undefined.
    pub fn value<S: Scalar>(&self, work: &TapeWork<S>, output: usize) -> S {
        work.values[self.first_output + output]
    }

    /// After an evaluation: what is proved of an output on the whole box.
    pub fn smoothness(&self, work: &TapeWork<Interval>, output: usize) -> Smoothness {
        work.smoothness[self.first_output + output]
    }

    /// After an evaluation: computes all gradients.
    pub fn differentiate<S: Scalar>(&self, work: &mut TapeWork<S>) {
        let zero = S::from(0.0);
        work.partials.resize(self.operands.len(), zero);
        work.gradients.clear();
        work.gradients.resize(self.inputs.len(), S::from(1.0));
        work.gradients.resize(self.patterns.len(), zero);
        let mut next_target = 0;
        for (index, node) in self.nodes.iter().enumerate().skip(self.inputs.len()) {
            self.set_partials(index, work);
            for (operand, &partial) in
                self.operands[node.operands.clone()].iter().zip(&work.partials[node.operands.clone()])
            {
                let source = self.nodes[operand.node].gradient.clone();
                let targets = &self.targets[next_target..next_target + source.len()];
                next_target += source.len();
                if operand.node < self.inputs.len() {
                    work.gradients[targets[0] as usize] = work.gradients[targets[0] as usize] + partial;
                } else if partial != zero {
                    for (from, &to) in source.zip(targets) {
                        work.gradients[to as usize] = work.gradients[to as usize] + work.gradients[from] * partial;
                    }
                }
            }
        }
    }

    #[inline]
    fn set_partials<S: Scalar>(&self, index: usize, work: &mut TapeWork<S>) {
        let node = &self.nodes[index];
        let (operands, partials) = (&self.operands[node.operands.clone()], &mut work.partials[node.operands.clone()]);
        let x = |k: usize| work.values[operands[k].node];
        match node.kind {
            Kind::Input => return,
            Kind::Linear { radius, .. } => {
                let pairs = partials.iter_mut().zip(operands);
                return pairs.for_each(|(partial, operand)| *partial = operand.times(1.0.into(), radius));
            }
            _ if self.own_smoothness(node, &work.values) < Smoothness::Continuous => partials.fill(S::UNKNOWN),
            Kind::Unary(Unary::Exp) => partials[0] = work.values[index],
            Kind::Unary(op) => partials[0] = op.derivative(x(0)),
            Kind::Binary(op) => partials.copy_from_slice(&op.gradient(x(0), x(1))),
            Kind::Select => {
                let [then, otherwise] = x(0).outcomes().map(|taken| f64::from(taken).into());
                partials.copy_from_slice(&[0.0.into(), then, otherwise]);
            }
        }
        partials.iter_mut().for_each(|partial| *partial = or_unknown(*partial));
    }

    /// After [`Self::differentiate`]: the entries that go with [`Self::pattern`].
    pub fn gradient<'a, S>(&self, work: &'a TapeWork<S>, output: usize) -> &'a [S] {
        &work.gradients[self.nodes[self.first_output + output].gradient.clone()]
    }
}

impl Operand {
    /// `value` times the coefficient, which has the error that `radius` allows.
    #[inline]
    fn times<S: Scalar>(&self, value: S, radius: Radius) -> S {
        match S::UNKNOWN.enclosure() {
            Some(_) if radius.relative > 0.0 => {
                value * S::from(self.coefficient).widen(radius.about(self.coefficient).radius)
            }
            _ => value * self.coefficient,
        }
    }
}

/// A derivative that exists nowhere on the box comes out empty, and may be anything.
#[inline]
fn or_unknown<S: Scalar>(derivative: S) -> S {
    if derivative.enclosure().is_some_and(|range| range.is_empty()) { S::UNKNOWN } else { derivative }
}
