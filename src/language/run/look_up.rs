//! The value of a member of a declaration: given, computed or a variable, and checked against its restrictions.

use std::sync::Arc;

use super::evaluate::{Evaluator, Scope, mismatch};
use crate::index::{Id, Var};
use crate::language::syntax::{Class, Entity, Location, Restriction, Result, Slot};
use crate::language::value::{Atom, Tuple, Value, subscripted};

impl Evaluator<'_> {
    /// The value of `entity[key]`.
    pub fn look_up(&mut self, entity: Entity, key: Tuple, at: Location) -> Result<Value> {
        if let Some(value) = self.known(entity).get(&key) {
            return Ok(value.clone());
        }
        let slot = (entity, key);
        let value = self.within(entity, &slot.1, at, |this| this.compute(&slot, at))?;
        // Keeping a value takes the time and memory of several operations.
        self.spend(8, at)?;
        self.known(entity).insert(slot.1, value.clone());
        Ok(value)
    }

    fn known(&mut self, entity: Entity) -> &mut rustc_hash::FxHashMap<Tuple, Value> {
        let known =
            if self.declarations[entity].is_volatile { &mut self.tables().values } else { &mut self.memory.data };
        known.entry(entity).or_default()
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
        if !self.store.declared.contains(&entity) {
            return Err(at.error(format_args!("the declaration of {} has not been run", declaration.name)));
        }
        self.in_declaration(entity, |this| {
            if !this.bind(&declaration.indexing, key)? {
                return Err(at.error(format_args!("there is no {}", subscripted(&declaration.name, key))));
            }
            action(this)
        })
    }

    /// Runs `action` where the entity was declared, with no dummy index set.
    pub fn in_declaration<T>(&mut self, entity: Entity, action: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let scope = Scope { owner: Some(entity), is_symbolic: self.scope.is_symbolic, ..Scope::default() };
        let outer = std::mem::replace(&mut self.scope, scope);
        let result = action(self);
        self.scope = outer;
        result
    }

    /// Runs `action` with each variable standing for its current value.
    pub fn at_current_values<T>(&mut self, action: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let was_symbolic = std::mem::replace(&mut self.scope.is_symbolic, false);
        let result = action(self);
        self.scope.is_symbolic = was_symbolic;
        result
    }

    /// The value of a variable or an objective, or the dual of a constraint.
    pub fn current_value(&mut self, (entity, key): &Slot, at: Location) -> Result<f64> {
        match self.at_current_values(|this| this.look_up(*entity, key.clone(), at))? {
            Value::Number(value) => Ok(value),
            other => Err(mismatch("a number", &other, at)),
        }
    }

    /// The variable's number in the formulas, which it gets when it is first asked for.
    pub fn column(&mut self, slot: &Slot) -> Var {
        let var = self.new_column(slot);
        let node = Value::Node(self.formulas.graph.variable(var));
        self.formulas.tables.values.entry(slot.0).or_default().insert(slot.1.clone(), node);
        var
    }

    /// A number in the formulas for any member, whose own value stays what it is.
    pub fn new_column(&mut self, slot: &Slot) -> Var {
        Var::new(self.formulas.columns.insert_full(slot.clone()).0)
    }

    pub fn note_if_unpriced(&mut self, entity: Entity, at: Location) {
        if self.store.unpriced.contains(&entity) {
            self.memory.unpriced_use = Some(at);
        }
    }

    fn compute(&mut self, slot: &Slot, at: Location) -> Result<Value> {
        let (declaration, store) = (&self.declarations[slot.0], self.store);
        if declaration.class == Class::Constraint {
            self.note_if_unpriced(slot.0, at);
        }
        if declaration.is_free_variable() && self.scope.is_symbolic {
            if self.formulas.is_problem && !self.selections(at)?.contains_key(&slot.0) {
                return self.current_value(slot, at).map(Value::Number);
            }
            let var = self.new_column(slot);
            return Ok(Value::Node(self.formulas.graph.variable(var)));
        }
        let name = || subscripted(&declaration.name, &slot.1);
        let given = store.values.get(slot).or_else(|| store.defaults.get(&slot.0));
        let mut value = match (declaration.class, given, &declaration.definition, &declaration.default) {
            (Class::Problem, ..) => return Err(at.error(format_args!("{} is a problem, which has no value", name()))),
            (_, Some(value), ..) => value.clone(),
            (Class::Constraint, _, _, Some(dual)) => self.at_current_values(|this| this.value(dual))?,
            (Class::Constraint, ..) | (Class::Variable, _, None, None) => Value::Number(0.0),
            (_, _, Some(formula), _) | (.., Some(formula)) => self.value(formula)?,
            _ => return Err(at.error(format_args!("{} has no value", name()))),
        };
        match (declaration.class, &value) {
            (Class::Set(dimension), Value::Set(set)) if ![0, dimension].contains(&set.width()) => {
                return Err(declaration.at.error(format_args!("the members of {} differ from its dimen", name())));
            }
            (Class::Set(_), Value::Set(set)) => {
                if let Some(order) = &declaration.order {
                    value = Value::Set(Arc::new(self.sorted(set, order, declaration.at)?));
                }
            }
            (Class::Parameter, Value::Number(_) | Value::Text(_)) => {}
            (Class::Variable | Class::Objective(_) | Class::Constraint, Value::Number(_) | Value::Node(_)) => {
                return Ok(value);
            }
            _ => return Err(declaration.at.error(format_args!("{} cannot be {}", name(), value.kind()))),
        }
        for restriction in &declaration.restrictions {
            if !matches!(self.satisfies(&value, restriction, at)?, Value::Number(1.0)) {
                return Err(declaration.at.error(format_args!("the value of {} breaks its declaration", name())));
            }
        }
        Ok(value)
    }

    /// A truth value, or a condition if `value` depends on variables.
    pub fn satisfies(&mut self, value: &Value, restriction: &Restriction, at: Location) -> Result<Value> {
        match restriction {
            Restriction::Integer => self.is_integer(value, at),
            Restriction::Compare(op, limit) => {
                let operands = [value.clone(), self.value(limit)?];
                self.apply(*op, &operands, limit.at)
            }
            Restriction::In(set) => self.lies_in(value, set),
        }
    }
}
