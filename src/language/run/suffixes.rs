//! The values of suffixes and built-in names.

use super::evaluate::Evaluator;
use super::store::Solved;
use crate::expr::{Node, NodeId, Op};
use crate::formats::result;
use crate::index::Id;
use crate::interval::Interval;
use crate::language::built_in::{Part, Side, Suffix};
use crate::language::syntax::{BuiltIn, Class, Location, Result, Slot};
use crate::language::value::Value;

impl Evaluator<'_> {
    pub fn built_in(&mut self, name: &BuiltIn, at: Location) -> Result<Value> {
        Ok(match name {
            BuiltIn::LastSolve(part) => part_of(self.store.last_solve.as_deref(), *part, at)?,
            BuiltIn::TotalSeconds => Value::Number(self.store.total_seconds),
            BuiltIn::OwnSeconds => {
                Value::Number(self.memory.started.elapsed().as_secs_f64() - self.store.total_seconds)
            }
            BuiltIn::Count(family) => Value::Number(self.family(*family, at)?.len() as f64),
            BuiltIn::Option(name) => Value::Text(self.store.option(name).into()),
        })
    }

    /// Always a constant, even within a constraint.
    pub fn suffix(&mut self, slot: &Slot, suffix: &Suffix, at: Location) -> Result<Value> {
        let (store, declaration) = (self.store, &self.declarations[slot.0]);
        let pick = |side: Side, lower: f64, upper: f64| if side == Side::Lower { lower } else { upper };
        Ok(Value::Number(match suffix {
            Suffix::Plain => return self.at_current_values(|this| this.look_up(slot.0, slot.1.clone(), at)),
            Suffix::Name => return Ok(Value::Text(self.name(slot)?.into())),
            Suffix::Status => {
                let status = match (self.is_selected(slot, at)?, declaration.class) {
                    (_, Class::Variable) if !declaration.is_free_variable() => "sub",
                    (true, _) => "in",
                    (false, Class::Variable) => "fix",
                    (false, _) => "drop",
                };
                return Ok(Value::Text(status.into()));
            }
            Suffix::Result(part) => return part_of(store.solves.get(slot).map(|solved| &**solved), *part, at),
            Suffix::Stored(name) => store.suffix(slot, name),
            Suffix::Missing(name) => return Err(at.refuse(format_args!("the suffix {name:?}"))),
            Suffix::Body => self.body_and_bounds(slot, at)?.0,
            Suffix::Bound(side) => {
                self.body_and_bounds(slot, at).map(|(_, bounds)| pick(*side, bounds.lo, bounds.hi))?
            }
            Suffix::Slack(side) => {
                let (below, above) =
                    self.body_and_bounds(slot, at).map(|(body, bounds)| (body - bounds.lo, bounds.hi - body))?;
                side.map_or(below.min(above), |side| pick(side, below, above))
            }
            Suffix::Multiplier(side) => {
                self.note_if_unpriced(slot.0, at);
                let is_variable = declaration.class == Class::Variable;
                let multiplier = if is_variable {
                    store.reduced_costs.get(slot).copied().unwrap_or(0.0)
                } else {
                    self.current_value(slot, at)?
                };
                let sense = store.last_solve.as_ref().map(|solved| solved.sense).unwrap_or_default();
                let active = if sense.sign() * multiplier > 0.0 { Side::Lower } else { Side::Upper };
                if side.is_none_or(|side| side == active) { multiplier } else { 0.0 }
            }
        }))
    }

    /// As in AMPL, a constraint's constant terms count with its bounds.
    fn body_and_bounds(&mut self, slot: &Slot, at: Location) -> Result<(f64, Interval)> {
        let declaration = &self.declarations[slot.0];
        let (Class::Constraint, Some(formula)) = (declaration.class, &declaration.definition) else {
            let domain =
                self.within(slot.0, &slot.1, at, |this| this.at_current_values(|this| this.domain(declaration)))?;
            return Ok((self.current_value(slot, at)?, domain.bounds));
        };
        let row = self.within(slot.0, &slot.1, at, |this| {
            this.scope.is_symbolic = true;
            this.row(formula)
        })?;
        let Some(row) = row.filter(|_| declaration.complement.is_none()) else {
            return Err(
                at.refuse(format_args!("the body of {}, which is no equation or inequality,", self.name(slot)?))
            );
        };
        let root = self.node(&row.body, at)?;
        let (value, constant) = (self.value_now(root, at)?, self.constant_term(root, at)?);
        Ok((value - constant, Interval::new(row.sides.lo - constant, row.sides.hi - constant)))
    }

    /// At the variables' current values. Each node is evaluated once in a statement.
    fn value_now(&mut self, root: NodeId, at: Location) -> Result<f64> {
        while self.formulas.values.len() <= root.index() {
            let value = match self.formulas.graph.node(NodeId::new(self.formulas.values.len())) {
                Node::Constant(value) => value,
                Node::Variable(var) => self.current_value(&self.formulas.columns[var.index()].clone(), at)?,
                Node::Call(op, operands) => {
                    op.value(&Vec::from_iter(operands.iter().map(|&operand| self.formulas.values[operand])))
                }
            };
            self.formulas.values.push(value);
        }
        Some(self.formulas.values[root])
            .filter(|value| value.is_finite())
            .ok_or_else(|| at.error("this body has no value now"))
    }

    fn constant_term(&mut self, root: NodeId, at: Location) -> Result<f64> {
        let (mut constant, mut terms) = (0.0, vec![(1.0, root)]);
        while let Some((weight, id)) = terms.pop() {
            let (graph, before) = (&self.formulas.graph, terms.len());
            match graph.node(id) {
                Node::Constant(value) => constant += weight * value,
                Node::Call(Op::Sum, operands) => terms.extend(operands.iter().map(|&operand| (weight, operand))),
                Node::Call(Op::Negate, &[a]) => terms.push((-weight, a)),
                Node::Call(Op::Subtract, &[a, b]) => terms.extend([(weight, a), (-weight, b)]),
                Node::Call(Op::Divide, &[a, b]) => {
                    terms.extend(graph.as_constant(b).map(|divisor| (weight / divisor, a)))
                }
                Node::Call(Op::Multiply, &[a, b]) => {
                    let scaled = |factor, other| Some((weight * graph.as_constant(factor)?, other));
                    terms.extend(scaled(a, b).or(scaled(b, a)));
                }
                _ => {}
            }
            self.spend(terms.len() - before, at)?;
        }
        Ok(constant)
    }
}

fn part_of(solved: Option<&Solved>, part: Part, at: Location) -> Result<Value> {
    Ok(match part {
        Part::Word => Value::Text(solved.map_or("?", |solved| result::class(solved.code)).into()),
        Part::Message => Value::Text(solved.map_or("", |solved| &solved.message).into()),
        Part::Number => Value::Number(solved.map_or(-1.0, |solved| solved.code.into())),
        Part::ExitCode => Value::Number(solved.map_or(-1.0, |_| 0.0)),
        Part::Seconds => Value::Number(solved.map_or(0.0, |solved| solved.seconds)),
        Part::Bound => Value::Number(solved.ok_or_else(|| at.error("nothing is solved yet"))?.bound),
    })
}
