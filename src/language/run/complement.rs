//! `complements`, brought into the one form that a problem has: a variable between bounds, and a function.

use super::evaluate::Evaluator;
use super::instance::Instance;
use super::row::Row;
use crate::expr::{Node, Op};
use crate::index::Var;
use crate::interval::Interval;
use crate::language::syntax::{Expr, Kind, Location, Result, Slot};
use crate::language::value::Value;
use crate::model::{Complementarity, Constraint, Variable};

const FORMS: &str =
    "complements needs two inequalities: one on each side, or both on one side and an expression on the other";

impl Instance {
    pub fn add_complementarity(&mut self, evaluator: &mut Evaluator<'_>, parts: [&Expr; 2], slot: &Slot) -> Result<()> {
        let at = parts[0].at;
        let is_single = |part: &Expr| matches!(part.kind, Kind::Call(Op::LessEqual | Op::GreaterEqual, _));
        let (bounded, function) = match (evaluator.row(parts[0])?, evaluator.row(parts[1])?) {
            (Some(a), Some(b)) if is_single(parts[0]) && is_single(parts[1]) => {
                // A side with an infinite limit has no slack to write down.
                let swaps =
                    a.sides != Interval::ALL && (b.sides == Interval::ALL || self.partner(evaluator, &a).is_none());
                let (bounded, other) = if swaps { (b, a) } else { (a, b) };
                let function = signed_slack(evaluator, other, bounded.sides.hi.is_finite(), at)?;
                (bounded, function)
            }
            (Some(row), None) if !is_single(parts[0]) && !parts[1].is_condition() => (row, evaluator.value(parts[1])?),
            (None, Some(row)) if !is_single(parts[1]) && !parts[0].is_condition() => (row, evaluator.value(parts[0])?),
            _ => return Err(at.error(FORMS)),
        };
        let variable = match self.partner(evaluator, &bounded) {
            Some(var) => var,
            None => self.add_stand_in(evaluator, &bounded.body, slot, at)?,
        };
        let bounds = &mut self.problem.variables[variable].bounds;
        *bounds = bounds.intersect(bounded.sides);
        self.paired.insert(variable);
        self.problem.complementarities.push(Complementarity { constraint: self.problem.constraints.len(), variable });
        let constraint = Constraint::new(evaluator.function(&function, at)?, Complementarity::sides(bounded.sides));
        self.add_row(constraint, evaluator.name(slot)?, Some(slot));
        Ok(())
    }

    /// The variable that is the whole body, if the sides can become its bounds and change no earlier pair.
    fn partner(&self, evaluator: &Evaluator<'_>, Row { body, sides }: &Row) -> Option<Var> {
        let &Value::Node(node) = body else { return None };
        let Node::Variable(var) = evaluator.formulas.graph.node(node) else { return None };
        let (bounds, may_tighten) = (self.problem.variables[var].bounds, !self.paired.contains(&var));
        let fits = |side: f64, bound: f64| side.is_infinite() || side == bound || (may_tighten && side > bound);
        (fits(sides.lo, bounds.lo) && fits(-sides.hi, -bounds.hi)).then_some(var)
    }

    /// A new variable that equals `body`.
    fn add_stand_in(&mut self, evaluator: &mut Evaluator<'_>, body: &Value, slot: &Slot, at: Location) -> Result<Var> {
        let (var, name) = (evaluator.new_column(slot), format!("{}.side", evaluator.name(slot)?));
        let mut difference = evaluator.function(body, at)?;
        difference.linear.push((var, -1.0));
        self.set_variable(var, Variable::new(Interval::ALL, false), name.clone());
        self.add_row(Constraint::new(difference, Interval::ZERO), name, None);
        Ok(var)
    }
}

/// The slack of a single inequality, negated if it is to complement an upper bound.
fn signed_slack(
    evaluator: &mut Evaluator<'_>,
    Row { body, sides }: Row,
    is_negated: bool,
    at: Location,
) -> Result<Value> {
    let is_upper = sides.hi.is_finite();
    let mut operands = [body, Value::Number(if is_upper { sides.hi } else { sides.lo })];
    if is_upper != is_negated {
        operands.reverse();
    }
    evaluator.apply(Op::Subtract, &operands, at)
}
