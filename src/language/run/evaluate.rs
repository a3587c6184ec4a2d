//! The values of expressions: numbers where the data decide them, and nodes of a graph where variables occur.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::store::Store;
use crate::expr::{Graph, NodeId, Op};
use crate::formats::result;
use crate::index::IdVec;
use crate::language::syntax::{
    Class, Declaration, Entity, Error, Expr, Kind, Location, Restriction, Result, SolveResult,
};
use crate::language::value::{Atom, Set, Tuple, Value, subscripted};

/// How deep expressions and the definitions that they refer to may nest.
const MAX_DEPTH: usize = 5000;
/// How many operations a program may take between two solves. They take a few seconds.
const MAX_STEPS: usize = 40_000_000;

pub(super) struct Evaluator<'a> {
    pub declarations: &'a IdVec<Entity, Declaration>,
    pub store: &'a Store,
    pub steps: &'a mut usize,
    pub graph: Graph,
    /// The values looked up so far. A variable stands for its current value unless its node has been put here.
    pub known: FxHashMap<(Entity, Tuple), Value>,
    pub dummies: Vec<Atom>,
    /// The product of the sizes of the sets that are being run through.
    pub combinations: usize,
    pub depth: usize,
}

impl Evaluator<'_> {
    pub fn value(&mut self, expr: &Expr) -> Result<Value> {
        if self.depth >= MAX_DEPTH {
            return Err(expr.at.refuse(format_args!("a definition that is circular or over {MAX_DEPTH} deep")));
        }
        self.spend(1, expr.at)?;
        self.depth += 1;
        let value = self.value_of_kind(expr)?;
        self.depth -= 1;
        Ok(value)
    }

    pub fn spend(&mut self, steps: usize, at: Location) -> Result<()> {
        *self.steps = self.steps.saturating_add(steps);
        if *self.steps > MAX_STEPS {
            return Err(at.refuse(format_args!("a model that takes over {MAX_STEPS} operations to expand")));
        }
        Ok(())
    }

    /// A name that is kept. Its length counts as work, since long subscripts could otherwise fill the memory.
    pub fn name(&mut self, (entity, key): &(Entity, Tuple)) -> Result<String> {
        let declaration = &self.declarations[*entity];
        let name = subscripted(&declaration.name, key);
        self.spend(name.len() / 4, declaration.at).map(|()| name)
    }

    fn value_of_kind(&mut self, expr: &Expr) -> Result<Value> {
        let at = expr.at;
        match &expr.kind {
            Kind::Literal(value) => Ok(value.clone()),
            Kind::Dummy(position) => Ok(self.dummies[*position].value()),
            Kind::Reference(entity, subscripts) => {
                let key = self.tuple(subscripts)?;
                self.look_up(*entity, key, at)
            }
            Kind::LastSolve(part) => Ok(match (part, self.store.last_solve) {
                (SolveResult::Word, solve) => Value::Text(solve.map_or("?", |(code, _)| result::class(code)).into()),
                (SolveResult::Number, solve) => Value::Number(solve.map_or(-1.0, |(code, _)| code.into())),
                (SolveResult::Bound, solve) => Value::Number(solve.ok_or_else(|| at.error("nothing is solved yet"))?.1),
            }),
            Kind::Call(Op::IfThenElse, operands) => match self.value(&operands[0])? {
                Value::Number(condition) => self.value(&operands[if condition != 0.0 { 1 } else { 2 }]),
                condition => {
                    let operands = [condition, self.value(&operands[1])?, self.value(&operands[2])?];
                    self.apply(Op::IfThenElse, &operands, at)
                }
            },
            Kind::Call(op, operands) => {
                let operands = operands.iter().map(|operand| self.value(operand)).collect::<Result<Vec<_>>>()?;
                self.apply(*op, &operands, at)
            }
            Kind::Chain(first, rest) => self.chain(first, rest),
            Kind::Between(parts) => {
                let values = [self.value(&parts[0])?, self.value(&parts[1])?, self.value(&parts[2])?];
                let sides =
                    [self.apply(Op::LessEqual, &values[..2], at)?, self.apply(Op::LessEqual, &values[1..], at)?];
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
            Kind::Tuple(_) => Err(at.error("a list in brackets can only be a member of a set")),
            Kind::In(parts) => {
                let member = self.tuple(parts[0].components())?;
                Ok(Value::truth(self.set(&parts[1])?.contains(&member)))
            }
            Kind::Card(set) => Ok(Value::Number(self.set(set)?.len() as f64)),
            Kind::Range(parts) => self.range(parts).map(shared),
            Kind::Members(members) => {
                members.iter().map(|member| self.tuple(member.components())).collect::<Result<_>>().map(shared)
            }
            Kind::Indexed(indexing) => self.set_of(indexing, at, |_, key| Ok(key.into())).map(shared),
            Kind::SetOf(indexing, member) => {
                self.set_of(indexing, at, |this, _| this.tuple(member.components())).map(shared)
            }
            Kind::SetChain(first, rest) => self.combine_sets(first, rest).map(Value::Set),
        }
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
        let nodes = operands.iter().map(|operand| self.node(operand, at)).collect::<Result<Vec<_>>>()?;
        if op == Op::PiecewiseLinear && !self.graph.is_piecewise_linear(&nodes) {
            return Err(at.error("a piecewise-linear term needs constant slopes, and breakpoints in rising order"));
        }
        Ok(if numbers.len() == nodes.len() {
            Value::Number(op.value(&numbers))
        } else {
            Value::Node(self.graph.call(op, &nodes))
        })
    }

    pub fn node(&mut self, value: &Value, at: Location) -> Result<NodeId> {
        match *value {
            Value::Number(number) => Ok(self.graph.constant(number)),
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

    /// The value of `entity[key]`.
    pub fn look_up(&mut self, entity: Entity, key: Tuple, at: Location) -> Result<Value> {
        let slot = (entity, key);
        if let Some(value) = self.known.get(&slot) {
            return Ok(value.clone());
        }
        let value = self.within(entity, &slot.1, at, |this| this.compute(&slot, at))?;
        // Keeping a value takes the time and memory of several operations.
        self.spend(8, at)?;
        self.known.insert(slot, value.clone());
        Ok(value)
    }

    /// Runs `action` with the entity's own dummy indices set to `key`, which must be one of its subscripts.
    pub fn within<T>(
        &mut self,
        entity: Entity,
        key: &[Atom],
        at: Location,
        action: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let declaration = &self.declarations[entity];
        let outer = (std::mem::take(&mut self.dummies), std::mem::replace(&mut self.combinations, 1));
        if !self.bind(&declaration.indexing, key)? {
            return Err(at.error(format_args!("there is no {}", subscripted(&declaration.name, key))));
        }
        let result = action(self);
        (self.dummies, self.combinations) = outer;
        result
    }

    fn compute(&mut self, slot: &(Entity, Tuple), at: Location) -> Result<Value> {
        let (declaration, store) = (&self.declarations[slot.0], self.store);
        let name = || subscripted(&declaration.name, &slot.1);
        let given = store.values.get(slot).or_else(|| store.defaults.get(&slot.0));
        let value = match (declaration.class, given, declaration.definition.as_ref().or(declaration.default.as_ref())) {
            (_, Some(value), _) => value.clone(),
            (Class::Constraint, ..) | (Class::Variable, _, None) => Value::Number(0.0),
            (_, _, Some(formula)) => self.value(formula)?,
            _ => return Err(at.error(format_args!("{} has no value", name()))),
        };
        match (declaration.class, &value) {
            (Class::Set(_), Value::Set(_)) | (Class::Parameter, Value::Number(_) | Value::Text(_)) => {}
            (Class::Variable | Class::Objective(_) | Class::Constraint, Value::Number(_) | Value::Node(_)) => {
                return Ok(value);
            }
            _ => return Err(declaration.at.error(format_args!("{} cannot be {}", name(), value.kind()))),
        }
        if let (Class::Set(dimension), Value::Set(set)) = (declaration.class, &value) {
            self.spend(if let Set::List { .. } = **set { set.len() } else { 0 }, at)?;
            let checked = if let Set::List { .. } = **set { set.len() } else { 1 };
            if set.members().take(checked).any(|member| member.len() != dimension) {
                return Err(declaration.at.error(format_args!("the members of {} differ from its dimen", name())));
            }
        }
        for restriction in &declaration.restrictions {
            if !self.satisfies(&value, restriction, at)? {
                return Err(declaration.at.error(format_args!("the value of {} breaks its declaration", name())));
            }
        }
        Ok(value)
    }

    fn satisfies(&mut self, value: &Value, restriction: &Restriction, at: Location) -> Result<bool> {
        Ok(match (restriction, value) {
            (Restriction::Integer, _) => matches!(value, Value::Number(number) if *number == number.round()),
            (Restriction::Compare(op, limit), _) => {
                let operands = [value.clone(), self.value(limit)?];
                matches!(self.apply(*op, &operands, limit.at)?, Value::Number(1.0))
            }
            (Restriction::In(whole), Value::Set(part)) => {
                let whole = self.set(whole)?;
                self.spend(part.len(), at)?;
                part.members().all(|member| whole.contains(&member))
            }
            (Restriction::In(set), _) => self.set(set)?.contains(value.as_atom().as_slice()),
        })
    }
}

/// The value of an operator on constants. Unlike variables, they may be infinite.
fn fold(op: Op, numbers: &[f64]) -> Option<f64> {
    let takes_infinity = matches!(op, Op::Sum | Op::Negate | Op::Multiply | Op::Min | Op::Max);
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

fn mismatch(expected: &str, found: &Value, at: Location) -> Error {
    match found {
        Value::Text(text) => {
            at.error(format_args!("expected {expected}, found the string {}", crate::formats::quote::excerpt(text)))
        }
        _ => at.error(format_args!("expected {expected}, found {}", found.kind())),
    }
}
