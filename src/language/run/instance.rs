//! The problem that the declarations and the data make together.

use rustc_hash::FxHashSet;

use super::evaluate::Evaluator;
use super::row::Row;
use super::sets::within_limit;
use crate::expr::NodeId;
use crate::formats::suffix::{self, Input, Inputs, Owner};
use crate::index::{Id, Var};
use crate::interval::Interval;
use crate::language::syntax::{Class, Entity, Expr, Location, Result, Slot};
use crate::language::value::Value;
use crate::model::{Constraint, Problem, Variable};

/// What the parts of a problem are in the program. Those that `complements` has added are nothing there.
#[derive(Default)]
pub(super) struct Origins {
    pub variables: Vec<Option<Slot>>,
    pub constraints: Vec<Option<Slot>>,
    pub objective: Option<Slot>,
}

#[derive(Default)]
pub(super) struct Instance {
    pub problem: Problem,
    /// The variables of the complementarity conditions so far.
    pub paired: FxHashSet<Var>,
    origins: Origins,
    objectives: usize,
}

pub(super) fn build(mut evaluator: Evaluator<'_>, objective_number: usize, at: Location) -> Result<(Problem, Origins)> {
    let (mut instance, declarations, store) = (Instance::default(), evaluator.declarations, evaluator.store);
    let selections = evaluator.selections(at)?;
    (evaluator.scope.is_symbolic, evaluator.formulas.is_problem) = (true, true);
    for &entity in &store.declared {
        let (declaration, selection) = (&declarations[entity], selections.get(&entity));
        let takes_part = match declaration.class {
            Class::Variable if declaration.is_free_variable() => selection.is_some(),
            Class::Variable => !declaration.restrictions.is_empty(),
            _ => selection.is_some_and(|selection| selection.whole == Some(true) || !selection.members.is_empty()),
        };
        if takes_part {
            instance.add(&mut evaluator, entity, objective_number)?;
        }
    }
    let Instance { mut problem, mut origins, objectives, .. } = instance;
    if objective_number > objectives.max(1) {
        return Err(at.error(format_args!("objno is {objective_number}, but the number of objectives is {objectives}")));
    }
    if problem.variables.is_empty() {
        return Err(at.error("the model has no variables"));
    }
    let columns = evaluator.formulas.columns.into_iter();
    origins.variables = columns.map(|slot| (declarations[slot.0].class == Class::Variable).then_some(slot)).collect();
    let mut inputs = Inputs::new();
    for (index, slot) in origins.variables.iter().enumerate().chain(origins.constraints.iter().enumerate()) {
        let given = slot.iter().filter_map(|slot| store.suffixes.get(slot)).flatten();
        let is_variable = slot.as_ref().is_some_and(|(entity, _)| declarations[*entity].class == Class::Variable);
        let owner = if is_variable { Owner::Variable } else { Owner::Constraint };
        inputs.extend(given.filter_map(|(name, &value)| Some(((Input::find(owner, name.as_bytes())?, index), value))));
    }
    suffix::apply(&inputs, &mut problem);
    problem.graph = evaluator.formulas.graph;
    Ok((problem, origins))
}

impl Instance {
    fn add(&mut self, evaluator: &mut Evaluator<'_>, entity: Entity, objective_number: usize) -> Result<()> {
        let (declaration, mut count) = (&evaluator.declarations[entity], 0);
        // Counting first refuses a huge declaration before its memory is taken.
        evaluator.for_each_member(entity, &mut |_, _| {
            count += 1;
            within_limit(count, declaration.at)
        })?;
        evaluator.spend(10 * count, declaration.at)?;
        evaluator.for_each_member(entity, &mut |evaluator, key| {
            let slot = &(entity, key.into());
            match (declaration.class, &declaration.definition, &declaration.complement) {
                (Class::Variable, None, _) => self.add_variable(evaluator, slot),
                (Class::Variable, ..) => self.restrict_defined_variable(evaluator, slot),
                _ if !evaluator.is_selected(slot, declaration.at)? => Ok(()),
                (Class::Constraint, Some(first), Some(second)) => {
                    self.add_complementarity(evaluator, [first, second], slot)
                }
                (Class::Constraint, Some(formula), None) => self.add_constraint(evaluator, formula, slot),
                (Class::Objective(sense), Some(formula), _) => {
                    self.objectives += 1;
                    if self.objectives == objective_number {
                        let body = evaluator.value(formula)?;
                        self.problem.objective = evaluator.function(&body, formula.at)?;
                        (self.problem.sense, self.problem.has_objective) = (sense, true);
                        (self.problem.names.objective, self.origins.objective) =
                            (evaluator.name(slot)?, Some(slot.clone()));
                    }
                    Ok(())
                }
                _ => Ok(()),
            }
        })
    }

    fn add_variable(&mut self, evaluator: &mut Evaluator<'_>, slot: &Slot) -> Result<()> {
        let (declaration, store) = (&evaluator.declarations[slot.0], evaluator.store);
        let (var, name, domain) = (evaluator.column(slot), evaluator.name(slot)?, evaluator.domain(declaration)?);
        let is_relaxed = store.is_on("relax_integrality") || store.suffix(slot, "relax") > 0.0;
        let mut variable = Variable::new(domain.bounds, domain.is_integer && !is_relaxed);
        let has_start =
            store.values.contains_key(slot) || store.defaults.contains_key(&slot.0) || declaration.default.is_some();
        let value = if has_start { evaluator.current_value(slot, declaration.at)? } else { 0.0 };
        variable.start = Some(value).filter(|value| has_start && value.is_finite());
        if !evaluator.is_selected(slot, declaration.at)? {
            if value.is_infinite() {
                return Err(declaration.at.error(format_args!("{name} cannot be fixed at an infinite value")));
            }
            (variable.bounds, variable.integer) = (Interval::point(value), false);
        }
        for set in domain.sets.into_iter().filter(|_| !is_relaxed) {
            let node = Value::Node(evaluator.formulas.graph.variable(var));
            let condition = evaluator.lies_in(&node, set)?;
            self.add_logical(evaluator.node(&condition, set.at)?, format!("{name} in its set"));
        }
        self.set_variable(var, variable, name);
        Ok(())
    }

    /// A row's `to_come` may have numbered a variable before its turn.
    pub fn set_variable(&mut self, var: Var, variable: Variable, name: String) {
        while self.problem.variables.len() <= var.index() {
            self.problem.variables.push(Variable::new(Interval::ALL, false));
            self.problem.names.variables.push(String::new());
        }
        (self.problem.variables[var], self.problem.names.variables[var.index()]) = (variable, name);
    }

    /// A defined variable is replaced by its formula, so that its bounds become constraints.
    fn restrict_defined_variable(&mut self, evaluator: &mut Evaluator<'_>, slot: &Slot) -> Result<()> {
        let declaration = &evaluator.declarations[slot.0];
        for restriction in &declaration.restrictions {
            let value = evaluator.look_up(slot.0, slot.1.clone(), declaration.at)?;
            let condition = evaluator.satisfies(&value, restriction, declaration.at)?;
            self.add_logical(evaluator.node(&condition, declaration.at)?, evaluator.name(slot)?);
        }
        Ok(())
    }

    fn add_constraint(&mut self, evaluator: &mut Evaluator<'_>, formula: &Expr, slot: &Slot) -> Result<()> {
        let (name, at) = (evaluator.name(slot)?, formula.at);
        if let Some(Row { body, sides }) = evaluator.row(formula)? {
            self.add_row(Constraint::new(evaluator.function(&body, at)?, sides), name, Some(slot));
        } else if formula.may_be_condition() {
            let condition = evaluator.value(formula)?;
            self.add_logical(evaluator.node(&condition, at)?, name);
        } else {
            return Err(at.error("a constraint needs a comparison such as <=, = or >="));
        }
        Ok(())
    }

    pub fn add_row(&mut self, constraint: Constraint, name: String, origin: Option<&Slot>) {
        self.problem.constraints.push(constraint);
        self.problem.names.constraints.push(name);
        self.origins.constraints.push(origin.cloned());
    }

    fn add_logical(&mut self, condition: NodeId, name: String) {
        self.problem.logical.push(condition);
        self.problem.names.logical.push(name);
    }
}
