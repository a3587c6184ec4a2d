//! The model and its data, as the commands of a script and its solves change them.

use std::sync::Arc;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::evaluate::Evaluator;
use super::instance::{self, Origins};
use super::memory::Memory;
use super::store::{Selection, Selections, Solved, Store};
use crate::formats::result;
use crate::formats::suffix::{Input, Owner};
use crate::language::built_in::{Family, SOLVE_OPTIONS};
use crate::language::program::{Change, Datum, Program};
use crate::language::syntax::{Class, Entity, Expr, Location, Result, Slot, Subject, Target};
use crate::language::value::{Atom, Tuple, Value, subscripted};
use crate::model::{Outcome, Problem};

/// The digits of the objective in `solve_message`.
const MESSAGE_DIGITS: usize = 10;

#[derive(Default)]
pub(super) struct State {
    pub store: Store,
    pub memory: Memory,
    /// Those of the open loops.
    pub dummies: Vec<Atom>,
    /// The keys of data statements, which are checked at the next solve, once their sets are known.
    unchecked: Vec<(Location, Slot)>,
    /// What `update data` lets a data statement replace.
    replaceable: FxHashSet<Slot>,
    /// What `let` has set. A data statement may say the same again.
    assigned: FxHashSet<Entity>,
    origins: Origins,
}

impl State {
    pub fn evaluator<'a>(&'a mut self, program: &'a Program) -> Evaluator<'a> {
        let mut evaluator = Evaluator::new(&program.declarations, &self.store, &mut self.memory);
        evaluator.scope.dummies.clone_from(&self.dummies);
        evaluator
    }

    pub fn change(&mut self, program: &Program, change: &Change, at: Location) -> Result<()> {
        match change {
            Change::Declare(entity) => self.declare(program, *entity, at)?,
            Change::Check(position) => _ = self.store.checks.insert(*position),
            Change::Data(data) => {
                self.evaluator(program).spend(data.len(), at)?;
                data.iter().try_for_each(|datum| self.load(program, datum))?;
                self.memory.data.clear();
            }
            Change::Let { target, suffix: None, value } => self.assign(program, target, value)?,
            Change::Let { target, suffix: Some(name), value } => self.assign_suffix(program, target, name, value)?,
            Change::Select { target, is_in, value } => {
                let selected = self.selected(program, target, *is_in)?;
                value.iter().try_for_each(|value| self.assign(program, target, value))?;
                self.apply(selected);
            }
            Change::Objective(target) => {
                let selected = self.selected(program, target, true)?;
                let is_objective = |&&entity: &&Entity| {
                    Subject::Entity(entity).family(&program.declarations) == Some(Family::Objectives)
                };
                self.memory.steps += self.store.declared.len();
                self.apply(
                    self.store
                        .declared
                        .iter()
                        .filter(is_objective)
                        .map(|&entity| (entity, Selection::whole(false)))
                        .collect(),
                );
                self.apply(selected);
            }
            Change::Problem(target) => {
                self.store.current = target
                    .as_ref()
                    .map(|target| self.named(program, target))
                    .transpose()?
                    .and_then(|mut slots| slots.pop());
                self.store.current_problem();
            }
            Change::Reset => {
                let options = std::mem::take(&mut self.store.problem(None).options);
                self.memory.data.clear();
                self.memory.seeds.clear();
                *self = Self { memory: std::mem::take(&mut self.memory), ..Self::default() };
                self.store.problem(None).options = options;
            }
            Change::ResetOptions => self.store.current_problem().options.clear(),
            Change::ResetData { entities, update } => self.reset_data(entities, *update),
        }
        self.memory.families.clear();
        Ok(())
    }

    fn declare(&mut self, program: &Program, entity: Entity, at: Location) -> Result<()> {
        let declaration = &program.declarations[entity];
        if !self.store.declared.insert(entity) {
            return Err(at.error(format_args!("{} is declared already", declaration.name)));
        }
        match declaration.class {
            Class::Set(_) | Class::Parameter => {}
            Class::Problem => {
                let options = self.store.current_problem().options.clone();
                self.store.inherited.insert(entity, options);
                if declaration.indexing.dimension == 0 {
                    self.store.current = Some((entity, Tuple::new()));
                    self.store.current_problem();
                }
            }
            _ => _ = self.store.current_problem().changes.insert(entity, Selection::whole(true)),
        }
        Ok(())
    }

    fn load(&mut self, program: &Program, Datum { at, entity, key, value }: &Datum) -> Result<()> {
        let Some(key) = key else {
            self.store.defaults.insert(*entity, value.clone());
            return Ok(());
        };
        let (declaration, slot) = (&program.declarations[*entity], (*entity, key.clone()));
        let earlier = self.store.values.insert(slot.clone(), value.clone());
        let is_repeated = |earlier: &Value| earlier.as_atom().is_some_and(|atom| Some(atom) == value.as_atom());
        let differs = earlier.is_some_and(|earlier| !(self.assigned.contains(entity) && is_repeated(&earlier)));
        if differs && !self.replaceable.remove(&slot) && declaration.class != Class::Variable {
            return Err(at.error(format_args!("{} has a value already", subscripted(&declaration.name, key))));
        }
        self.unchecked.push((*at, slot));
        Ok(())
    }

    fn reset_data(&mut self, entities: &[Entity], update: bool) {
        let is_named = |entity: &Entity| entities.is_empty() || entities.contains(entity);
        self.memory.steps += (self.store.values.len() + self.unchecked.len()) * entities.len().max(1);
        if update {
            return self.replaceable.extend(self.store.values.keys().filter(|(entity, _)| is_named(entity)).cloned());
        }
        self.store.values.retain(|(entity, _), _| !is_named(entity));
        self.store.defaults.retain(|entity, _| !is_named(entity));
        self.unchecked.retain(|(_, (entity, _))| !is_named(entity));
        self.memory.seeds.retain(|entity, _| !is_named(entity));
        self.memory.data.clear();
    }

    fn named(&mut self, program: &Program, target: &Target) -> Result<Vec<Slot>> {
        Ok(self.assigned(program, target, &Expr::number(target.at, 0.0))?.into_iter().map(|(slot, _)| slot).collect())
    }

    /// As in AMPL, every value is computed before any is stored.
    fn assigned(&mut self, program: &Program, target: &Target, value: &Expr) -> Result<Vec<(Slot, Value)>> {
        let mut values = Vec::new();
        self.evaluator(program).for_each_named(target, &mut |evaluator, slot| {
            values.push((slot, evaluator.value(value)?));
            Ok(())
        })?;
        Ok(values)
    }

    fn assign(&mut self, program: &Program, target: &Target, value: &Expr) -> Result<()> {
        let values = self.assigned(program, target, value)?;
        if let Subject::Entity(entity) = target.subject {
            self.assigned.insert(entity);
            self.memory.forget(&program.declarations, entity, values.iter().map(|((_, key), _)| key));
        } else if values.iter().any(|((entity, _), _)| {
            program.declarations[*entity].class != Class::Constraint
                && !program.declarations[*entity].is_free_variable()
        }) {
            return Err(target.at.error("what a formula defines cannot be set"));
        }
        self.store.values.extend(values);
        Ok(())
    }

    fn assign_suffix(&mut self, program: &Program, target: &Target, name: &Arc<str>, value: &Expr) -> Result<()> {
        for (slot, value) in self.assigned(program, target, value)? {
            let Value::Number(value) = value else { return Err(target.at.error("a suffix must be a number")) };
            let checked =
                Input::find(Owner::Variable, name.as_bytes()).map_or(Ok(value), |input| input.validate(value));
            self.store
                .suffixes
                .entry(slot)
                .or_default()
                .insert(name.clone(), checked.map_err(|cause| target.at.error(cause))?);
        }
        Ok(())
    }

    fn selected(&mut self, program: &Program, target: &Target, is_in: bool) -> Result<Selections> {
        let mut selected = Selections::default();
        self.evaluator(program).select(target, is_in, &mut selected).map(|()| selected)
    }

    fn apply(&mut self, selected: Selections) {
        for (entity, selection) in selected {
            let changes = self.store.current_problem().changes.entry(entity).or_default();
            if selection.whole.is_some() { *changes = selection } else { changes.members.extend(selection.members) }
        }
    }

    pub fn set_option(&mut self, problem: Option<Entity>, name: &str, value: &str, at: Location) -> Result<()> {
        let number = value.trim().parse::<f64>();
        if SOLVE_OPTIONS.contains(&name) && name != "rsglob_options" && !value.trim().is_empty() && number.is_err() {
            return Err(at.error(format_args!("the option {name} needs a number")));
        }
        if name == "randseed" {
            self.memory.seeder = Rng::with_seed(number.map_or(1, |seed| seed as u64));
        }
        let problem = problem.map(|entity| (entity, Tuple::new())).or_else(|| self.store.current.clone());
        self.store.problem(problem).options.insert(name.into(), value.into());
        Ok(())
    }

    pub fn run_checks(&mut self, program: &Program) -> Result<()> {
        let unchecked = std::mem::take(&mut self.unchecked);
        let mut evaluator = Evaluator::new(&program.declarations, &self.store, &mut self.memory);
        for (at, (entity, key)) in unchecked {
            evaluator.within(entity, &key, at, |_| Ok(()))?;
        }
        self.store.checks.iter().map(|&position| &program.checks[position]).try_for_each(|check| {
            evaluator.for_each(&check.indexing, &mut |evaluator, key| {
                let holds = evaluator.number(&check.condition)? != 0.0;
                if holds {
                    Ok(())
                } else {
                    Err(check.at.error(format_args!("{} fails", subscripted("this check", key))))
                }
            })
        })
    }

    pub fn problem(&mut self, program: &Program, objective_number: usize, at: Location) -> Result<Problem> {
        self.run_checks(program)?;
        let (problem, origins) = instance::build(self.evaluator(program), objective_number, at)?;
        self.origins = origins;
        Ok(problem)
    }

    /// Makes the best solution the variables' current values.
    pub fn accept(&mut self, outcome: &Outcome, seconds: f64) -> Arc<Solved> {
        let Self { store, origins, memory, .. } = self;
        let primals = by_slot(&origins.variables, outcome.best().map_or(&[][..], |best| best.point()).iter().copied());
        let duals = by_slot(&origins.constraints, or_zeros(outcome.duals()));
        let rounded = |(slot, value)| (slot, Value::Number(store.rounded("solution", value).unwrap_or(value)));
        let values: Vec<_> = primals.chain(duals).map(rounded).collect();
        store.values.extend(values);
        store.reduced_costs.extend(by_slot(&origins.variables, or_zeros(outcome.reduced_costs())));
        for (slots, multipliers) in
            [(&origins.variables, outcome.reduced_costs()), (&origins.constraints, outcome.duals())]
        {
            for (entity, _) in slots.iter().flatten() {
                if multipliers.is_none() {
                    store.unpriced.insert(*entity)
                } else {
                    store.unpriced.remove(entity)
                };
            }
        }
        let message = result::message(outcome, origins.objective.is_some(), MESSAGE_DIGITS).join("\n");
        let solved = Arc::new(Solved {
            code: result::code(outcome),
            bound: outcome.bound,
            message,
            sense: outcome.sense,
            seconds,
        });
        store.solves.extend(origins.objective.iter().chain(&store.current).map(|slot| (slot.clone(), solved.clone())));
        (store.last_solve, store.total_seconds) = (Some(solved.clone()), store.total_seconds + seconds);
        memory.steps = 0;
        memory.families.clear();
        solved
    }
}

fn by_slot(slots: &[Option<Slot>], values: impl Iterator<Item = f64>) -> impl Iterator<Item = (Slot, f64)> {
    slots.iter().zip(values).filter_map(|(slot, value)| Some((slot.clone()?, value)))
}

fn or_zeros(values: Option<&[f64]>) -> impl Iterator<Item = f64> {
    values.unwrap_or_default().iter().copied().chain(std::iter::repeat(0.0))
}
