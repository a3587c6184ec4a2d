//! The order of a set, and the functions that follow it.

use super::evaluate::Evaluator;
use crate::language::functions::Ordered;
use crate::language::syntax::{Expr, Kind, Location, Order, Result};
use crate::language::value::{Atom, Set, Value};

impl Evaluator<'_> {
    /// The set is the second argument, unless it is the only one.
    pub fn ordered_function(&mut self, function: Ordered, arguments: &[Expr], at: Location) -> Result<Value> {
        let named = arguments.get(1).unwrap_or(&arguments[0]);
        let set = self.set(named)?;
        if set.width() > 1 {
            return Err(at.error("the members of an ordered set have one component"));
        }
        let len = set.len() as f64;
        let position = match function {
            Ordered::First => 1.0,
            Ordered::Last => len,
            Ordered::Member => self.number(&arguments[0])?,
            Ordered::Position | Ordered::PositionOrZero | Ordered::Next { .. } => {
                let member = self.atom(&arguments[0])?;
                let position =
                    set.position(std::slice::from_ref(&member)).map_or(0.0, |position| position as f64 + 1.0);
                if position == 0.0 && function != Ordered::PositionOrZero {
                    return Err(at.error(format_args!("{} is not in this set", member.value())));
                }
                let Ordered::Next { backward, wraps } = function else { return Ok(Value::Number(position)) };
                let steps = arguments.get(2).map_or(Ok(1.0), |steps| self.number(steps))?;
                let moved = if backward { position - steps } else { position + steps };
                if wraps || self.is_circular(named) { (moved - 1.0).rem_euclid(len) + 1.0 } else { moved }
            }
        };
        if !(1.0..=len).contains(&position) || position.fract() != 0.0 {
            return Err(at.error(format_args!("this set has no member number {position}")));
        }
        Ok(set.member(position as usize - 1)[0].value())
    }

    fn is_circular(&self, set: &Expr) -> bool {
        match &set.kind {
            Kind::Reference(entity, _) => self.declarations[*entity].is_circular,
            Kind::Enclosing(_, set) => self.is_circular(set),
            Kind::Indexed(indexing) => matches!(&indexing.items[..], [only] if self.is_circular(&only.set)),
            _ => false,
        }
    }

    /// The members in the order that `ordered by` gives.
    pub fn sorted(&mut self, set: &Set, order: &Order, at: Location) -> Result<Set> {
        self.spend(set.len().saturating_mul(20), at)?;
        let mut members: Vec<_> = set.members().collect();
        match &order.by {
            Some(whole) => {
                let whole = self.set(whole)?;
                if !members.iter().all(|member| whole.contains(member)) {
                    return Err(at.error("this set has a member that the set of its order lacks"));
                }
                members.sort_by_cached_key(|member| whole.position(member));
            }
            None => members.sort_by(|a, b| match (&a[0], &b[0]) {
                (Atom::Text(a), Atom::Text(b)) => a.cmp(b),
                // Numbers come before strings.
                (a, b) => a.as_number().unwrap_or(f64::NAN.abs()).total_cmp(&b.as_number().unwrap_or(f64::NAN.abs())),
            }),
        }
        if order.is_reversed {
            members.reverse();
        }
        Ok(members.into_iter().collect())
    }
}
