//! Runs the statements of a program from one `solve` to the next.

use std::path::PathBuf;
use std::time::Instant;

use rustc_hash::FxHashSet;

use super::evaluate::MAX_STEPS;
use super::flow::Place;
use super::state::State;
use crate::formats::plain;
use crate::language::effect::{Effect, Effects};
use crate::language::program::{Program, Redirection, Statement};
use crate::language::syntax::{Expr, Location, Result};
use crate::model::{Outcome, Problem};

/// The operations that a statement counts as, and that opening a file does.
const STATEMENT_STEPS: usize = 8;
const FILE_STEPS: usize = 2000;

#[derive(Default)]
pub(crate) struct Interpreter {
    pub effects: Effects,
    state: State,
    place: Place,
    /// The files that `>` has started and `close` has not ended.
    open_files: FxHashSet<PathBuf>,
    /// Of the statement that was run last.
    at: Location,
    /// When the current solve was reached, and the file for its message.
    solve: Option<(Instant, Option<PathBuf>)>,
    has_warned_of_duals: bool,
}

impl Interpreter {
    /// Tells whether a `solve` was reached.
    pub fn run_to_solve(&mut self, program: &Program) -> Result<bool> {
        self.solve = None;
        while let Some((at, statement)) = program.statements.get(self.place.next).filter(|_| self.solve.is_none()) {
            (self.at, self.place.next, self.state.dummies) = (*at, self.place.next + 1, self.place.dummies());
            self.run(program, statement).map_err(|error| match self.place.open_repeat() {
                Some(at) if self.state.memory.steps > MAX_STEPS => {
                    at.error(format_args!("this loop has not ended after {MAX_STEPS} operations; is it endless?"))
                }
                _ => error,
            })?;
            if let Some(at) = self.state.memory.unpriced_use.take().filter(|_| !self.has_warned_of_duals) {
                self.has_warned_of_duals = true;
                self.warn(program, at, "the last solve gave no duals or reduced costs, so 0 stands for them");
            }
        }
        Ok(self.solve.is_some())
    }

    #[cfg(test)]
    pub fn leave_steps(&mut self, steps: usize) {
        self.state.memory.steps = MAX_STEPS - steps;
    }

    pub fn warn(&self, program: &Program, at: Location, warning: &str) {
        self.effects
            .push(Effect::Warning(at.error(format_args!("warning: {warning}")).located(&program.files).to_string()));
    }

    fn run(&mut self, program: &Program, statement: &Statement) -> Result<()> {
        let (at, mut evaluator) = (self.at, self.state.evaluator(program));
        evaluator.spend(STATEMENT_STEPS + evaluator.scope.dummies.len(), at)?;
        match statement {
            Statement::Flow(flow) => self.place.follow(flow, &mut evaluator, at)?,
            Statement::Change(change) => self.state.change(program, change, at)?,
            Statement::RunChecks => self.state.run_checks(program)?,
            Statement::Output(output, redirection) => {
                let mut text = String::new();
                let printed = evaluator.output(output, &mut text, at);
                let file = redirection.as_ref().map(|redirection| self.open(program, redirection)).transpose()?;
                // What came before a mistake is still shown.
                self.print(file, text);
                printed?;
            }
            Statement::Close(None) => self.open_files.clear(),
            Statement::Close(Some(file)) => _ = self.open_files.remove(&PathBuf::from(&*evaluator.text(file)?)),
            Statement::Option { name, value, .. } if value.is_empty() => {
                let line = format!("option {name} '{}';\n", plain(evaluator.store.option(name)));
                evaluator.spend(line.len(), at)?;
                self.print(None, line);
            }
            Statement::Option { problem, name, value } => {
                let text = value.iter().try_fold(String::new(), |text, piece| Ok(text + &evaluator.text(piece)?))?;
                self.state.set_option(*problem, name, &text, at)?;
            }
            Statement::Write(stub) => self.write_model(program, stub)?,
            Statement::Solve(redirection) => {
                let file = redirection.as_ref().map(|redirection| self.open(program, redirection)).transpose()?;
                self.place.note_solve();
                self.solve = Some((Instant::now(), file));
            }
        }
        Ok(())
    }

    /// As in AMPL, `>` empties a file only if it is not open.
    fn open(&mut self, program: &Program, redirection: &Redirection) -> Result<PathBuf> {
        let mut evaluator = self.state.evaluator(program);
        let path = PathBuf::from(&*evaluator.text(&redirection.file)?);
        if self.open_files.insert(path.clone()) {
            evaluator.spend(FILE_STEPS, self.at)?;
            self.effects.push(Effect::Write { path: path.clone(), text: String::new(), appends: redirection.appends });
        }
        Ok(path)
    }

    fn print(&self, file: Option<PathBuf>, text: String) {
        self.effects.push(match file {
            Some(path) => Effect::Write { path, text, appends: true },
            None => Effect::Print(text),
        });
    }

    fn write_model(&mut self, program: &Program, stub: &Expr) -> Result<()> {
        let mut evaluator = self.state.evaluator(program);
        let path = self.at.model_path(&evaluator.text(stub)?)?;
        evaluator.spend(3 * FILE_STEPS, self.at)?;
        let problem = self.problem(program, 1)?;
        self.effects.push(Effect::WriteModel(path, problem.into()));
        Ok(())
    }

    pub fn problem(&mut self, program: &Program, objective_number: usize) -> Result<Problem> {
        self.state.problem(program, objective_number, self.at)
    }

    pub fn accept(&mut self, outcome: &Outcome) {
        let (seconds, file) =
            self.solve.take().map_or((0.0, None), |(start, file)| (start.elapsed().as_secs_f64(), file));
        let solved = self.state.accept(outcome, seconds);
        if file.is_some() {
            self.print(file, format!("{}\n", solved.message));
        }
    }

    pub fn option(&self, name: &str) -> &str {
        self.state.store.option(name)
    }

    pub fn is_solve_redirected(&self) -> bool {
        matches!(self.solve, Some((_, Some(_))))
    }

    /// Whether the script may go on to report on the solve itself.
    pub fn has_more_output(&self, program: &Program) -> bool {
        let rest = program.statements.get(self.place.next..).unwrap_or_default();
        self.place.is_in_loop() || rest.iter().any(|(_, statement)| matches!(statement, Statement::Output(_, None)))
    }
}
