//! Whether a value lies in a set, which may be an interval or a union with intervals.

use super::evaluate::Evaluator;
use super::sets::within_limit;
use crate::expr::Op;
use crate::interval::Interval;
use crate::language::syntax::{Expr, Kind, Location, Result, SetOp};
use crate::language::value::{Atom, Value};

impl Evaluator<'_> {
    /// A truth value, or a condition if `value` depends on variables. A set lies in a set that holds its members.
    pub fn lies_in(&mut self, value: &Value, set: &Expr) -> Result<Value> {
        let (at, pieces) = (set.at, pieces(set));
        let (op, parts) = match (value, &set.kind) {
            (Value::Set(part), _) => {
                self.spend(part.len(), at)?;
                if !has_interval(set) {
                    let whole = self.set(set)?;
                    return Ok(Value::truth(part.members().all(|member| whole.contains(&member))));
                }
                (Op::And, part.members().map(|member| self.lies_in(&member[0].value(), set)).collect::<Result<_>>()?)
            }
            (_, Kind::Interval { ends, is_integer }) => {
                let [(below, lower), (above, upper)] = &**ends;
                let row = [self.value(lower)?, value.clone(), self.value(upper)?];
                let mut parts = vec![self.apply(*below, &row[..2], at)?, self.apply(*above, &row[1..], at)?];
                parts.extend(is_integer.then(|| self.is_integer(value, at)).transpose()?);
                (Op::And, parts)
            }
            _ if has_interval(set) => (Op::Or, pieces.map(|piece| self.lies_in(value, piece)).collect::<Result<_>>()?),
            (Value::Node(_), _) => {
                let numbers = self.numbers(set)?.into_iter().map(Value::Number);
                (
                    Op::Or,
                    numbers.map(|number| self.apply(Op::Equal, &[value.clone(), number], at)).collect::<Result<_>>()?,
                )
            }
            _ => return Ok(Value::truth(self.set(set)?.contains(value.as_atom().as_slice()))),
        };
        self.apply(op, &parts, at)
    }

    pub fn is_integer(&mut self, value: &Value, at: Location) -> Result<Value> {
        let Value::Node(_) = value else {
            return Ok(Value::truth(matches!(value, Value::Number(number) if *number == number.round())));
        };
        let floor = self.apply(Op::Floor, std::slice::from_ref(value), at)?;
        self.apply(Op::Equal, &[value.clone(), floor], at)
    }

    /// The bounds of a set of numbers, whether all are integers, and whether that says everything of the set.
    pub fn extent(&mut self, set: &Expr) -> Result<Extent> {
        if let Kind::Interval { ends, is_integer } = &set.kind {
            let bounds = Interval::new(self.number(&ends[0].1)?, self.number(&ends[1].1)?);
            let is_closed = |(op, _): &(Op, Expr), end: f64| *op == Op::LessEqual || end.is_infinite();
            let is_exact = is_closed(&ends[0], bounds.lo) && is_closed(&ends[1], bounds.hi);
            return Ok(Extent { bounds, is_integer: *is_integer, is_exact });
        }
        if has_interval(set) {
            let empty = Extent { bounds: Interval::EMPTY, is_integer: true, is_exact: false };
            return pieces(set).try_fold(empty, |whole, piece| {
                let Extent { bounds, is_integer, .. } = self.extent(piece)?;
                Ok(Extent { bounds: whole.bounds.hull(bounds), is_integer: whole.is_integer && is_integer, ..whole })
            });
        }
        let numbers = self.numbers(set)?;
        let bounds = numbers.iter().fold(Interval::EMPTY, |hull, &number| hull.hull(number.into()));
        let is_integer = numbers.iter().all(|number| number.fract() == 0.0);
        Ok(Extent { bounds, is_integer, is_exact: is_integer && bounds.width() < numbers.len() as f64 })
    }

    fn numbers(&mut self, set: &Expr) -> Result<Vec<f64>> {
        let members = self.set(set)?;
        within_limit(members.len(), set.at)?;
        self.spend(members.len(), set.at)?;
        let numbers =
            members.members().map(|member| member.first().and_then(Atom::as_number).filter(|x| x.is_finite()));
        numbers
            .collect::<Option<_>>()
            .filter(|_| members.width() <= 1)
            .ok_or_else(|| set.at.error("expected a set of numbers"))
    }
}

pub(super) struct Extent {
    pub bounds: Interval,
    pub is_integer: bool,
    pub is_exact: bool,
}

/// The operands of a union. Any other set has none.
fn pieces(set: &Expr) -> impl Iterator<Item = &Expr> {
    let union = match &set.kind {
        Kind::SetChain(first, rest) if rest.iter().all(|(op, _)| *op == SetOp::Union) => Some((&**first, rest)),
        _ => None,
    };
    union.into_iter().flat_map(|(first, rest)| [first].into_iter().chain(rest.iter().map(|(_, piece)| piece)))
}

fn has_interval(set: &Expr) -> bool {
    matches!(set.kind, Kind::Interval { .. }) || pieces(set).any(has_interval)
}
