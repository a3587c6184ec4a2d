//! Expressions that a condition may leave unevaluated, and that may be undefined there.
//!
//! Each partial function in such an expression gets a flag that is 1 where its argument is outside its domain, and
//! takes a harmless constant there. The flags travel up with the values, and must be 0 where a value is used.

use std::borrow::Cow;

use super::builder::Builder;
use crate::expr::ops::Unary;
use crate::expr::{Affine, Node, NodeId, Op};
use crate::index::IdVec;
use crate::model::Problem;

/// Whether each node is evaluated at every point.
pub(super) fn always_evaluated(problem: &Problem) -> IdVec<NodeId, bool> {
    let mut always = IdVec::filled(problem.graph.len(), false);
    problem.roots().for_each(|root| always[root] = true);
    for id in problem.graph.ids().rev() {
        if let (true, Node::Call(op, operands)) = (always[id], problem.graph.node(id)) {
            let count = if matches!(op, Op::IfThenElse | Op::And | Op::Or) { 1 } else { operands.len() };
            operands.iter().take(count).for_each(|&operand| always[operand] = true);
        }
    }
    always
}

/// The flags take no margin, so that no point is lost for their sake.
impl Builder {
    /// Makes the arguments of `op` harmless, and returns the flags for those that were not. An argument with the sign
    /// −1 in a chain of products is a divisor.
    pub fn guard_arguments(&mut self, op: Op, arguments: &mut [(f64, Cow<'_, Affine>)]) -> Vec<Affine> {
        let mut flags = Vec::new();
        for position in 0..arguments.len() {
            let (sign, x) = (arguments[position].0, &*arguments[position].1);
            let (outside, harmless) = match (op, position) {
                (Op::Multiply | Op::Divide, _) if sign < 0.0 => (self.is_zero(x, 0.0), 1.0),
                (Op::IntegerDivide | Op::Remainder, 1) => (self.is_zero(x, 0.0), 1.0),
                (Op::Power | Op::SignedPower, 0) => (self.is_bad_base(x, &arguments[1].1, op == Op::SignedPower), 1.0),
                (Op::Sqrt, _) => (self.is_below(x, 0.0, false), 0.0),
                (Op::Log | Op::Log10, _) => (self.is_below(x, 0.0, true), 1.0),
                (Op::Acosh, _) => (self.is_below(x, 1.0, false), 1.0),
                (Op::Asin | Op::Acos | Op::Atanh, _) => {
                    let sides =
                        [1.0, -1.0].map(|sign| self.scale(x, sign)).map(|x| self.is_below(&x, -1.0, op == Op::Atanh));
                    (self.any(&sides), 0.0)
                }
                _ => continue,
            };
            arguments[position].1 = Cow::Owned(self.select(&outside, &Affine::constant(harmless), x));
            flags.push(outside);
        }
        flags
    }

    /// The flag that `op` takes over from its operands, of which a condition uses only some.
    pub fn inherited_flag(&mut self, op: Op, operands: &[&Affine], flags: &[Affine]) -> Affine {
        match op {
            Op::IfThenElse => {
                let condition = self.truth(operands[0]);
                let in_branch = self.select(&condition, &flags[1], &flags[2]);
                self.any(&[flags[0].clone(), in_branch])
            }
            Op::And | Op::Or => operands.iter().zip(flags).rfold(Affine::default(), |in_rest, (operand, flag)| {
                let truth = self.truth(operand);
                let goes_on = if op == Op::And { truth } else { self.not(&truth) };
                let in_rest = self.all(&[goes_on, in_rest]);
                self.any(&[flag.clone(), in_rest])
            }),
            _ => self.any(flags),
        }
    }

    /// `x^y` is undefined for x = 0 > y, and unless it is signed, for x < 0 and a fractional y.
    fn is_bad_base(&mut self, x: &Affine, y: &Affine, is_signed: bool) -> Affine {
        let mut cases = Vec::new();
        if self.range(y).lo < 0.0 {
            let pole = [self.is_below(y, 0.0, false), self.is_zero(x, 0.0)];
            cases.push(self.all(&pole));
        }
        if !is_signed && !self.is_integer(y) {
            let floor = self.unary(Unary::Floor { margin: 0.0 }, y);
            let shortfall = self.subtract(&floor, y);
            let complex = [self.is_below(x, 0.0, false), self.is_below(&shortfall, 0.0, false)];
            cases.push(self.all(&complex));
        }
        self.any(&cases)
    }

    fn is_below(&mut self, x: &Affine, limit: f64, or_equal: bool) -> Affine {
        let sign = if or_equal { -1.0 } else { 1.0 };
        let distance = self.sum([(sign, x), (-sign, &Affine::constant(limit))]);
        let step = self.step(&distance, 0.0);
        if or_equal { step } else { self.not(&step) }
    }
}
