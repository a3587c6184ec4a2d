//! What each statement does.

use super::evaluate::Evaluator;
use super::instance::{self, Origins};
use super::memory::Memory;
use super::sets;
use super::store::Store;
use crate::formats::result;
use crate::language::syntax::{Class, Datum, Displayed, Entity, Expr, Location, Program, Result, Statement, Target};
use crate::language::value::{Tuple, Value, subscripted};
use crate::model::{Outcome, Problem};
use crate::number;

/// The significant digits of `display`.
const DISPLAY_DIGITS: usize = 10;

#[derive(Default)]
pub(crate) struct State {
    store: Store,
    /// The keys of data statements, which are checked at the next solve, once their sets are known.
    unchecked: Vec<(Location, Entity, Tuple)>,
    origins: Origins,
    pub solver_options: String,
    memory: Memory,
    pub output: Vec<String>,
}

impl State {
    fn evaluator<'a>(&'a mut self, program: &'a Program) -> Evaluator<'a> {
        Evaluator::new(&program.declarations, &self.store, &mut self.memory)
    }

    pub fn run(&mut self, program: &Program, statement: &Statement, at: Location) -> Result<()> {
        match statement {
            Statement::Data(data) => {
                data.iter().try_for_each(|datum| self.load(program, datum))?;
                self.memory.data.clear();
            }
            Statement::Let { target, suffix: None, value } => {
                let values = self.assigned(program, target, Some(value), at)?;
                let keys: Vec<_> = values.iter().map(|((_, key), _)| key.clone()).collect();
                self.memory.forget(&program.declarations, target.entity, Some(&keys));
                self.store.values.extend(values);
            }
            Statement::Let { target, suffix: Some(input), value } => {
                for (slot, value) in self.assigned(program, target, Some(value), at)? {
                    let Value::Number(value) = value else { return Err(at.error("a suffix must be a number")) };
                    let value = input.validate(value).map_err(|cause| at.error(cause))?;
                    self.store.suffixes.entry(slot).or_default().push((*input, value));
                }
            }
            Statement::Fix { target, fixed, value } => {
                for (slot, value) in self.assigned(program, target, value.as_ref(), at)? {
                    if *fixed {
                        self.store.fixed.insert(slot.clone())
                    } else {
                        self.store.fixed.remove(&slot)
                    };
                    self.store.values.insert(slot, value);
                }
            }
            Statement::Declare(entity) => _ = self.store.declared.insert(*entity),
            Statement::Check(..) | Statement::Solve => {}
            Statement::Display(items) => items.iter().try_for_each(|item| self.display(program, item, at))?,
            Statement::SolverOptions(text) => self.solver_options.clone_from(text),
        }
        Ok(())
    }

    fn load(&mut self, program: &Program, Datum { at, entity, key, value }: &Datum) -> Result<()> {
        let Some(key) = key else {
            self.store.defaults.insert(*entity, value.clone());
            return Ok(());
        };
        let declaration = &program.declarations[*entity];
        let earlier = self.store.values.insert((*entity, key.clone()), value.clone());
        if earlier.is_some() && declaration.class != Class::Variable {
            return Err(at.error(format_args!("{} has a value already", subscripted(&declaration.name, key))));
        }
        self.unchecked.push((*at, *entity, key.clone()));
        Ok(())
    }

    /// What a `let` or `fix` assigns. As in AMPL, every value is computed before any is stored.
    fn assigned(
        &mut self,
        program: &Program,
        target: &Target,
        value: Option<&Expr>,
        at: Location,
    ) -> Result<Vec<((Entity, Tuple), Value)>> {
        self.evaluator(program).map(&target.indexing, |evaluator, _| {
            let key = evaluator.tuple(&target.subscripts)?;
            evaluator.within(target.entity, &key, at, |evaluator| evaluator.spend(16, at))?;
            let value = match value {
                Some(value) => evaluator.value(value)?,
                None => evaluator.look_up(target.entity, key.clone(), at)?,
            };
            Ok(((target.entity, key), value))
        })
    }

    fn display(&mut self, program: &Program, item: &Displayed, at: Location) -> Result<()> {
        let mut evaluator = self.evaluator(program);
        let line = |evaluator: &mut Evaluator<'_>, label: &str, value: Value| {
            let bytes = |value: &Value| if let Value::Text(text) = value { 16 + text.len() } else { 16 };
            evaluator.spend(label.len() + bytes(&value), at)?;
            if let Value::Set(set) = &value {
                sets::within_limit(set.len(), at)?;
                set.members().flatten().try_for_each(|atom| evaluator.spend(bytes(&atom.value()), at))?;
            }
            Ok(match value {
                Value::Number(value) => format!("{label} = {}", number::rounded(value, DISPLAY_DIGITS)),
                value => format!("{label} = {value}"),
            })
        };
        let lines = match item {
            Displayed::Value(expr, label) => {
                let value = evaluator.value(expr)?;
                vec![line(&mut evaluator, label, value)?]
            }
            Displayed::Whole(entity) => {
                let declaration = &program.declarations[*entity];
                evaluator.map(&declaration.indexing, |evaluator, key| {
                    let value = evaluator.look_up(*entity, key.into(), at)?;
                    line(evaluator, &subscripted(&declaration.name, key), value)
                })?
            }
        };
        self.output.extend(lines);
        Ok(())
    }

    /// Makes the best solution the variables' current values.
    pub fn accept(&mut self, outcome: &Outcome) {
        let State { store, origins, memory, .. } = self;
        let primals = origins.variables.iter().zip(outcome.best().map_or(&[][..], |best| best.point()));
        let duals = outcome.duals().unwrap_or_default().iter().chain(std::iter::repeat(&0.0));
        let values = primals.chain(origins.constraints.iter().zip(duals));
        store.values.extend(values.filter_map(|(slot, &value)| Some((slot.clone()?, Value::Number(value)))));
        store.last_solve = Some((result::code(outcome), outcome.bound));
        memory.steps = 0;
    }

    /// `so_far` holds the statements that have been run, ending with the `solve`.
    pub fn problem(
        &mut self,
        program: &Program,
        so_far: &[(Location, Statement)],
        objective_number: usize,
    ) -> Result<Problem> {
        let unchecked = std::mem::take(&mut self.unchecked);
        let mut evaluator = self.evaluator(program);
        for (at, entity, key) in unchecked {
            evaluator.within(entity, &key, at, |_| Ok(()))?;
        }
        for (at, statement) in so_far {
            match statement {
                Statement::Check(indexing, condition) => evaluator.for_each(indexing, &mut |evaluator, key| {
                    let holds = evaluator.number(condition)? != 0.0;
                    if holds { Ok(()) } else { Err(at.error(format_args!("{} fails", subscripted("this check", key)))) }
                })?,
                _ => {}
            }
        }
        let (problem, origins) = instance::build(evaluator, objective_number, so_far[so_far.len() - 1].0)?;
        self.origins = origins;
        Ok(problem)
    }
}
