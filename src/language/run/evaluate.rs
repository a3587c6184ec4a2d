//! The values of expressions: numbers where the data decide them, and nodes of a graph where variables occur.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::memory::{Memory, Table};
use super::store::{Selections, Store};
use crate::expr::{Graph, NodeId, Op};
use crate::formats::quote::excerpt;
use crate::index::IdVec;
use crate::language::functions::Function;
use crate::language::syntax::{Declaration, Entity, Error, Expr, Kind, Location, Result, Slot};
use crate::language::value::{Atom, Set, Tuple, Value, subscripted};

/// How deep expressions and the definitions that they refer to may nest.
const MAX_DEPTH: usize = 5000;
/// How many operations a program may take between two solves. They take a few seconds.
pub(super) const MAX_STEPS: usize = 40_000_000;

/// What has been computed of volatile declarations.
#[derive(Default)]
pub(super) struct Tables {
    pub values: Table,
    /// Each row's `to_come`.
    pub gathered: Table,
}

/// Serves one statement, during which the store does not change.
pub(super) struct Evaluator<'a> {
    pub declarations: &'a IdVec<Entity, Declaration>,
    pub store: &'a Store,
    pub memory: &'a mut Memory,
    pub scope: Scope,
    pub formulas: Formulas,
    /// At the variables' current values.
    pub current: Tables,
    /// Of the random numbers that belong to no declaration.
    pub command_seed: Option<u64>,
    /// The members of the current problem, once they are known.
    pub selected: Option<Arc<Selections>>,
    pub depth: usize,
}

/// Where an expression stands.
#[derive(Default)]
pub(super) struct Scope {
    pub dummies: Vec<Atom>,
    /// The product of the sizes of the sets that are being run through, or 0 outside them.
    pub combinations: usize,
    /// The declaration that the expression is a part of.
    pub owner: Option<Entity>,
    /// Whether a variable stands for itself, and not for its current value.
    pub is_symbolic: bool,
}

/// Expressions in the variables.
#[derive(Default)]
pub(super) struct Formulas {
    pub graph: Graph,
    /// What each variable of the graph is in the program.
    pub columns: IndexSet<Slot, FxBuildHasher>,
    pub tables: Tables,
    /// Of the first nodes, at the variables' current values.
    pub values: IdVec<NodeId, f64>,
    /// Whether they are to be solved. A variable that the current problem does not list is then a constant.
    pub is_problem: bool,
}

impl<'a> Evaluator<'a> {
    pub fn new(declarations: &'a IdVec<Entity, Declaration>, store: &'a Store, memory: &'a mut Memory) -> Self {
        let (scope, formulas, current) = Default::default();
        Self { declarations, store, memory, scope, formulas, current, command_seed: None, selected: None, depth: 0 }
    }

    pub fn tables(&mut self) -> &mut Tables {
        if self.scope.is_symbolic { &mut self.formulas.tables } else { &mut self.current }
    }

    pub fn value(&mut self, expr: &Expr) -> Result<Value> {
        if self.depth >= MAX_DEPTH {
            return Err(expr.at.refuse(format_args!("a definition that is circular or over {MAX_DEPTH} deep")));
        }
        self.spend(1, expr.at)?;
        self.depth += 1;
        let value = self.value_of_kind(expr);
        self.depth -= 1;
        value
    }

    pub fn spend(&mut self, steps: usize, at: Location) -> Result<()> {
        self.memory.steps = self.memory.steps.saturating_add(steps);
        if self.memory.steps > MAX_STEPS {
            return Err(at.refuse(format_args!("a model that takes over {MAX_STEPS} operations to expand")));
        }
        Ok(())
    }

    /// A name that is kept. Its length counts as work, since long subscripts could otherwise fill the memory.
    pub fn name(&mut self, (entity, key): &Slot) -> Result<String> {
        let declaration = &self.declarations[*entity];
        let name = subscripted(&declaration.name, key);
        self.spend(name.len() / 4, declaration.at).map(|()| name)
    }

    fn value_of_kind(&mut self, expr: &Expr) -> Result<Value> {
        let at = expr.at;
        match &expr.kind {
            Kind::Literal(value) => Ok(value.clone()),
            Kind::Dummy(position) => Ok(self.scope.dummies[*position].value()),
            Kind::Reference(entity, subscripts) => {
                let key = self.tuple(subscripts)?;
                self.look_up(*entity, key, at)
            }
            Kind::Suffixed(subject, subscripts, suffix) => {
                let slot = self.slot(*subject, subscripts, at)?;
                self.suffix(&slot, suffix, at)
            }
            Kind::BuiltIn(name) => self.built_in(name, at),
            Kind::ToCome(row) => self.terms_to_come(*row, at),
            Kind::Call(Op::IfThenElse, operands) => match self.value(&operands[0])? {
                Value::Number(condition) => self.value(&operands[if condition != 0.0 { 1 } else { 2 }]),
                condition => {
                    let operands = [condition, self.value(&operands[1])?, self.value(&operands[2])?];
                    self.apply(Op::IfThenElse, &operands, at)
                }
            },
            Kind::Call(op @ (Op::Min | Op::Max | Op::Count | Op::NumberOf | Op::AllDifferent), items) => {
                let operands = self.spread(items)?;
                self.apply(*op, &operands, at)
            }
            Kind::Call(op, operands) => {
                let operands = operands.iter().map(|operand| self.value(operand)).collect::<Result<Vec<_>>>()?;
                self.apply(*op, &operands, at)
            }
            Kind::Chain(first, rest) => self.chain(first, rest),
            Kind::Between(ops, parts) => {
                let values = [self.value(&parts[0])?, self.value(&parts[1])?, self.value(&parts[2])?];
                let sides = [self.apply(ops[0], &values[..2], at)?, self.apply(ops[1], &values[1..], at)?];
                self.apply(Op::And, &sides, at)
            }
            Kind::Iterated(op, indexing, operand) => {
                let operands = self.map(indexing, |this, _| this.value(operand))?;
                match op {
                    Op::Multiply => {
                        operands.into_iter().try_fold(Value::Number(1.0), |a, b| self.apply(*op, &[a, b], at))
                    }
                    _ => self.apply(*op, &operands, at),
                }
            }
            Kind::Function(Function::Ordered(function), arguments) => self.ordered_function(*function, arguments, at),
            Kind::Function(Function::Text(function), arguments) => self.text_function(*function, arguments, at),
            Kind::Function(_, arguments) => Ok(Value::Number(self.set(&arguments[0])?.len() as f64)),
            Kind::Random { distribution, call, arguments } => {
                self.draw(*distribution, *call, arguments, at).map(Value::Number)
            }
            Kind::PiecewiseLinear(parts) => self.piecewise_linear(parts, at),
            Kind::Each(..) => Err(at.error("an indexed list cannot stand here")),
            Kind::Interval { .. } => Err(at.refuse("an interval anywhere but after \"in\" or \"within\"")),
            Kind::Enclosing(position, set) => {
                let inner = self.scope.dummies.split_off(*position);
                let set = self.value(set);
                self.scope.dummies.splice(*position.., inner);
                set
            }
            Kind::IteratedSets(op, indexing, set) => self.combine_each(*op, indexing, set).map(Value::Set),
            Kind::Tuple(_) => Err(at.error("a list in brackets can only be a member of a set")),
            Kind::In(parts) => match parts[0].components() {
                [only] => self.value(only).and_then(|value| self.lies_in(&value, &parts[1])),
                components => {
                    let member = self.tuple(components)?;
                    Ok(Value::truth(self.set(&parts[1])?.contains(&member)))
                }
            },
            Kind::Range(parts) => self.range(parts).map(shared),
            Kind::Members(members) => {
                members.iter().map(|member| self.tuple(member.components())).collect::<Result<_>>().map(shared)
            }
            Kind::Indexed(indexing) => self.members_of(indexing, at).map(Value::Set),
            Kind::SetOf(indexing, member) => {
                self.set_of(indexing, at, |this, _| this.tuple(member.components())).map(shared)
            }
            Kind::SetChain(first, rest) => self.combine_sets(first, rest).map(Value::Set),
        }
    }

    /// The values of a list, with the lists within it written out.
    pub fn spread(&mut self, items: &[Expr]) -> Result<Vec<Value>> {
        let mut values = Vec::new();
        self.for_each_item(items, &mut |this, item| this.value(item).map(|value| values.push(value)))?;
        Ok(values)
    }

    pub fn for_each_item(
        &mut self,
        items: &[Expr],
        visit: &mut dyn FnMut(&mut Self, &Expr) -> Result<()>,
    ) -> Result<()> {
        items.iter().try_for_each(|item| match &item.kind {
            Kind::Tuple(items) => self.for_each_item(items, visit),
            Kind::Each(indexing, item) => {
                self.for_each(indexing, &mut |this, _| this.for_each_item(std::slice::from_ref(item), visit))
            }
            _ => visit(self, item),
        })
    }

    fn piecewise_linear(&mut self, [breakpoints, slopes, arguments]: &[Vec<Expr>; 3], at: Location) -> Result<Value> {
        let (mut breakpoints, slopes) = (self.spread(breakpoints)?, self.spread(slopes)?);
        if slopes.len() != breakpoints.len() + 1 {
            return Err(at.error("a piecewise-linear term needs one more slope than breakpoints"));
        }
        breakpoints.push(self.value(&arguments[0])?);
        let mut operands: Vec<_> = slopes.into_iter().zip(breakpoints).flat_map(<[Value; 2]>::from).collect();
        let term = self.apply(Op::PiecewiseLinear, &operands, at)?;
        let Some(zero) = arguments.get(1) else { return Ok(term) };
        operands.pop();
        operands.push(Value::Number(self.number(zero)?));
        let offset = self.apply(Op::PiecewiseLinear, &operands, at)?;
        self.apply(Op::Subtract, &[term, offset], at)
    }

    /// Terms are gathered into one sum. `and` and `or` stop once the data decide them.
    fn chain(&mut self, first: &Expr, rest: &[(Op, Expr)]) -> Result<Value> {
        let mut terms = vec![self.value(first)?];
        for (op, operand) in rest {
            if matches!((op, &terms[0]), (Op::And | Op::Or, &Value::Number(so_far)) if (so_far != 0.0) == (*op == Op::Or))
            {
                return Ok(Value::truth(*op == Op::Or));
            }
            let (value, at) = (self.value(operand)?, operand.at);
            let term = match op {
                Op::Sum => value,
                Op::Subtract => self.apply(Op::Negate, &[value], at)?,
                _ => {
                    let left = self.apply(Op::Sum, &terms, at)?;
                    terms.clear();
                    self.apply(*op, &[left, value], at)?
                }
            };
            terms.push(term);
        }
        self.apply(Op::Sum, &terms, first.at)
    }

    pub fn apply(&mut self, op: Op, operands: &[Value], at: Location) -> Result<Value> {
        match (op, operands) {
            (Op::Sum, [only @ (Value::Number(_) | Value::Node(_))]) => return Ok(only.clone()),
            (Op::Equal | Op::NotEqual, [Value::Text(_), Value::Number(_)] | [Value::Number(_), Value::Text(_)]) => {
                return Ok(Value::truth(op == Op::NotEqual));
            }
            (_, [Value::Text(a), Value::Text(b)]) if op.is_comparison() => {
                return Ok(Value::Number(op.value(&[f64::from(a.cmp(b) as i8), 0.0])));
            }
            _ => {}
        }
        let as_number = |operand: &Value| if let Value::Number(number) = *operand { Some(number) } else { None };
        let numbers: Vec<_> = operands.iter().filter_map(as_number).collect();
        if numbers.len() == operands.len() && op != Op::PiecewiseLinear {
            return fold(op, &numbers).map(Value::Number).ok_or_else(|| undefined(op, operands, at));
        }
        if numbers.iter().any(|number| number.is_infinite()) && operands.iter().any(|a| matches!(a, Value::Node(_))) {
            // Whatever finite values the variables take, these operators give what they give for 0.
            let at_zero = |a: &Value| if let Value::Node(_) = a { Value::Number(0.0) } else { a.clone() };
            let is_neutral = |a: &&Value| as_number(a) == Some(op.strict_value(&[]));
            match op {
                Op::Min | Op::Max if operands.iter().any(|a| is_neutral(&a)) => {
                    return self.apply(op, &Vec::from_iter(operands.iter().filter(|a| !is_neutral(a)).cloned()), at);
                }
                _ if op.is_comparison() || matches!(op, Op::Sum | Op::Subtract | Op::Min | Op::Max) => {
                    return self.apply(op, &Vec::from_iter(operands.iter().map(at_zero)), at);
                }
                _ => {}
            }
        }
        let nodes = operands.iter().map(|operand| self.node(operand, at)).collect::<Result<Vec<_>>>()?;
        if op == Op::PiecewiseLinear && !self.formulas.graph.is_piecewise_linear(&nodes) {
            return Err(at.error("a piecewise-linear term needs constant slopes, and breakpoints in rising order"));
        }
        if numbers.len() == nodes.len() {
            return fold(op, &numbers).map(Value::Number).ok_or_else(|| undefined(op, operands, at));
        }
        Ok(Value::Node(self.formulas.graph.call(op, &nodes)))
    }

    pub fn node(&mut self, value: &Value, at: Location) -> Result<NodeId> {
        match *value {
            Value::Number(number) if number.is_infinite() => {
                Err(at.error("Infinity can only be a bound on an expression in the variables"))
            }
            Value::Number(number) => Ok(self.formulas.graph.constant(number)),
            Value::Node(node) => Ok(node),
            _ => Err(mismatch("a number", value, at)),
        }
    }

    pub fn number(&mut self, expr: &Expr) -> Result<f64> {
        match self.value(expr)? {
            Value::Number(number) => Ok(number),
            other => Err(mismatch("a number", &other, expr.at)),
        }
    }

    pub fn set(&mut self, expr: &Expr) -> Result<Arc<Set>> {
        match self.value(expr)? {
            Value::Set(set) => Ok(set),
            other => Err(mismatch("a set", &other, expr.at)),
        }
    }

    pub fn atom(&mut self, expr: &Expr) -> Result<Atom> {
        let value = self.value(expr)?;
        value.as_atom().ok_or_else(|| mismatch("a number or a string", &value, expr.at))
    }

    pub fn tuple(&mut self, components: &[Expr]) -> Result<Tuple> {
        components.iter().map(|component| self.atom(component)).collect()
    }
}

/// The value of an operator on constants. Unlike variables, they may be infinite.
fn fold(op: Op, numbers: &[f64]) -> Option<f64> {
    let takes_infinity = matches!(op, Op::Sum | Op::Subtract | Op::Negate | Op::Multiply | Op::Abs | Op::Min | Op::Max);
    let value = if takes_infinity { op.strict_value(numbers) + 0.0 } else { op.value(numbers) };
    (!value.is_nan()).then_some(value)
}

fn shared(set: Set) -> Value {
    Value::Set(Arc::new(set))
}

fn undefined(op: Op, operands: &[Value], at: Location) -> Error {
    let operands: Vec<_> = operands.iter().take(3).map(Value::to_string).collect();
    at.error(format_args!("{}({}) is undefined", format!("{op:?}").to_lowercase(), operands.join(", ")))
}

pub(super) fn mismatch(expected: &str, found: &Value, at: Location) -> Error {
    match found {
        Value::Text(text) => at.error(format_args!("expected {expected}, found the string {}", excerpt(text))),
        _ => at.error(format_args!("expected {expected}, found {}", found.kind())),
    }
}
