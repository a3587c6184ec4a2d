//! The part of a range that a condition such as `abs(i - j) <= 5` leaves, found by bisection instead of by trying all.

use std::ops::Range;

use super::evaluate::Evaluator;
use crate::expr::Op;
use crate::interval::Interval;
use crate::language::syntax::{Expr, Kind};
use crate::language::value::Set;

/// A shorter range is run through faster than it is bisected.
const SHORTEST: usize = 64;

impl Evaluator<'_> {
    /// Positions in `set` outside which `condition` fails for the next dummy index.
    pub fn band(&mut self, set: &Set, condition: Option<&Expr>) -> Range<usize> {
        let mut band = 0..set.len();
        if let (Set::Range { .. }, Some(condition)) = (set, condition) {
            self.narrow(set, condition, &mut band);
        }
        band
    }

    fn narrow(&mut self, set: &Set, condition: &Expr, band: &mut Range<usize>) {
        let mut compare = |op, a, b| {
            if let Some(narrower) = self.where_may_hold(set, band.clone(), op, [a, b]) {
                *band = narrower;
            }
        };
        match &condition.kind {
            Kind::Call(op, sides) if op.is_comparison() => compare(*op, &sides[0], &sides[1]),
            Kind::Between(ops, parts) => (0..2).for_each(|k| compare(ops[k], &parts[k], &parts[k + 1])),
            Kind::Chain(first, rest) if rest[0].0 == Op::And => {
                rest.iter().map(|(_, part)| part).chain([&**first]).for_each(|part| self.narrow(set, part, band));
            }
            _ => {}
        }
    }

    /// `None` also if a side has no value: an earlier part of the condition may have been its guard.
    fn where_may_hold(&mut self, set: &Set, band: Range<usize>, op: Op, [a, b]: [&Expr; 2]) -> Option<Range<usize>> {
        let dummy = self.scope.dummies.len();
        let (op, moving, limit) = if b.is_settled_before(dummy) { (op, a, b) } else { (op.mirrored(), b, a) };
        let (is_size, moving) = match &moving.kind {
            Kind::Call(Op::Abs, operands) => (true, &operands[0]),
            _ => (false, moving),
        };
        (band.len() >= SHORTEST && limit.is_settled_before(dummy) && is_monotone(moving, dummy)).then_some(())?;
        let allowed = match (op, self.number(limit).ok()?) {
            (Op::Less | Op::LessEqual | Op::Equal, limit) if is_size => Interval::new(-limit, limit),
            (Op::Less | Op::LessEqual, limit) => Interval::at_most(limit),
            (Op::Greater | Op::GreaterEqual, limit) if !is_size => Interval::at_least(limit),
            (Op::Equal, limit) => Interval::point(limit),
            _ => return None,
        };
        let mut value_at = |position| {
            self.scope.dummies.extend(set.member(position));
            let value = self.number(moving).ok();
            self.scope.dummies.truncate(dummy);
            value
        };
        let sign = if value_at(band.start)? <= value_at(band.end - 1)? { 1.0 } else { -1.0 };
        let (first, last) = if sign > 0.0 { (allowed.lo, allowed.hi) } else { (-allowed.hi, -allowed.lo) };
        let start = partition_point(band.clone(), |position| Some(sign * value_at(position)? < first))?;
        Some(start..partition_point(start..band.end, |position| Some(sign * value_at(position)? <= last))?)
    }
}

/// Whether the dummy index occurs once, in sums and products. Rounding keeps such an expression monotone.
fn is_monotone(expr: &Expr, dummy: usize) -> bool {
    match &expr.kind {
        Kind::Dummy(position) => *position == dummy,
        Kind::Call(Op::Negate, operands) => is_monotone(&operands[0], dummy),
        Kind::Chain(first, rest) => {
            let links = [(Op::Sum, &**first)].into_iter().chain(rest.iter().map(|(op, operand)| (*op, operand)));
            let mut moving = links.clone().filter(|(_, operand)| !operand.is_settled_before(dummy));
            links.clone().all(|(op, _)| matches!(op, Op::Sum | Op::Subtract | Op::Multiply | Op::Divide))
                && moving.next().is_some_and(|(op, operand)| op != Op::Divide && is_monotone(operand, dummy))
                && moving.next().is_none()
        }
        _ => false,
    }
}

/// The first position that is not `before`.
fn partition_point(mut range: Range<usize>, mut is_before: impl FnMut(usize) -> Option<bool>) -> Option<usize> {
    while !range.is_empty() {
        let middle = range.start + range.len() / 2;
        range = if is_before(middle)? { middle + 1..range.end } else { range.start..middle };
    }
    Some(range.start)
}
