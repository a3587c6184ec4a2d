//! Constraints as a body between sides, and variables as a range.

use super::evaluate::Evaluator;
use crate::expr::Op;
use crate::interval::Interval;
use crate::language::syntax::{Declaration, Expr, Kind, Location, Restriction, Result};
use crate::language::value::Value;
use crate::model::Function;

/// `body ∈ sides`.
pub(super) struct Row {
    pub body: Value,
    pub sides: Interval,
}

/// The values that a variable may take.
pub(super) struct Domain<'d> {
    pub bounds: Interval,
    pub is_integer: bool,
    /// The sets of which the bounds and the integrality do not say everything.
    pub sets: Vec<&'d Expr>,
}

impl Evaluator<'_> {
    /// `None` unless the formula is an equation, or one or two inequalities that are not strict.
    pub fn row(&mut self, formula: &Expr) -> Result<Option<Row>> {
        let at = formula.at;
        let (body, sides) = match &formula.kind {
            Kind::Between([Op::LessEqual, Op::LessEqual], parts) => {
                let lower = sides(Op::GreaterEqual, self.number(&parts[0])?, at)?;
                let upper = sides(Op::LessEqual, self.number(&parts[2])?, at)?;
                (self.value(&parts[1])?, lower.intersect(upper))
            }
            Kind::Call(op @ (Op::LessEqual | Op::Equal | Op::GreaterEqual), operands) => {
                match (self.value(&operands[0])?, self.value(&operands[1])?) {
                    (body, Value::Number(limit)) => (body, sides(*op, limit, at)?),
                    (Value::Number(limit), body) => (body, sides(op.mirrored(), limit, at)?),
                    (left, right) => (self.apply(Op::Subtract, &[left, right], at)?, sides(*op, 0.0, at)?),
                }
            }
            _ => return Ok(None),
        };
        Ok(Some(match body {
            // As `x - cap <= 0` is with an infinite `cap`.
            Value::Number(body) if body.is_infinite() && sides.contains(body) => {
                Row { body: Value::Number(0.0), sides: Interval::ALL }
            }
            body => Row { body, sides },
        }))
    }

    pub fn function(&mut self, body: &Value, at: Location) -> Result<Function> {
        let root = self.node(body, at)?;
        let (function, work) = Function::split(&mut self.formulas.graph, root);
        self.spend(work, at).map(|()| function)
    }

    /// Of the member whose dummy indices are set.
    pub fn domain<'d>(&mut self, variable: &'d Declaration) -> Result<Domain<'d>> {
        let mut domain = Domain { bounds: Interval::ALL, is_integer: false, sets: Vec::new() };
        for restriction in &variable.restrictions {
            match restriction {
                Restriction::Integer => domain.is_integer = true,
                Restriction::Compare(op, limit) => {
                    domain.bounds = domain.bounds.intersect(sides(*op, self.number(limit)?, limit.at)?);
                }
                Restriction::In(set) => {
                    let extent = self.extent(set)?;
                    if extent.bounds.lo == f64::INFINITY || extent.bounds.hi == f64::NEG_INFINITY {
                        return Err(set.at.error("this set holds no number"));
                    }
                    domain.bounds = domain.bounds.intersect(extent.bounds);
                    domain.is_integer |= extent.is_integer;
                    domain.sets.extend((!extent.is_exact).then_some(set));
                }
            }
        }
        Ok(domain)
    }
}

/// The values `x` with `x op limit`.
fn sides(op: Op, limit: f64, at: Location) -> Result<Interval> {
    let sides = match op {
        Op::LessEqual => Interval::at_most(limit),
        Op::GreaterEqual => Interval::at_least(limit),
        Op::Equal => Interval::point(limit),
        _ => return Err(at.error("a variable's bound must use <= or >=")),
    };
    if sides.lo < f64::INFINITY && sides.hi > f64::NEG_INFINITY {
        Ok(sides)
    } else {
        Err(at.error("a lower bound cannot be Infinity, nor an upper bound -Infinity"))
    }
}
