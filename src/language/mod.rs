//! The core of AMPL's modelling language: models, data and simple scripts.
//!
//! Parsing and evaluation recurse to a limited depth, for which a thread needs a stack of [`STACK_BYTES`].

mod functions;
mod parse;
mod run;
mod syntax;
#[cfg(test)]
mod tests;
mod value;

use std::path::{Path, PathBuf};

use run::State;
use syntax::{Program, Statement};

use crate::formats::ReadError;
use crate::formats::input::ending;
use crate::model::{Outcome, Problem};

pub(crate) const STACK_BYTES: usize = 64 << 20;

/// Whether the name is that of a model, data or command file.
pub(crate) fn is_source(path: &Path) -> bool {
    ["mod", "dat", "run"].contains(&ending(path).as_str())
}

/// A program that is being run.
pub(crate) struct Script {
    program: Program,
    state: State,
    next_statement: usize,
}

impl Script {
    /// Parses the files as one program. If it has no `solve`, one comes before its closing `display` commands.
    pub fn open(paths: &[PathBuf]) -> Result<Self, ReadError> {
        parse::files(paths).map(Self::new)
    }

    #[cfg(test)]
    pub fn from_text(text: &str) -> Result<Self, ReadError> {
        parse::text(text).map(Self::new)
    }

    fn new(program: Program) -> Self {
        Self { program, state: State::default(), next_statement: 0 }
    }

    /// Runs up to the next `solve`, and tells whether there was one.
    pub fn run_to_solve(&mut self) -> Result<bool, ReadError> {
        while let Some((at, statement)) = self.program.statements.get(self.next_statement) {
            self.next_statement += 1;
            if let Statement::Solve = statement {
                return Ok(true);
            }
            self.state.run(&self.program, statement, *at).map_err(|error| error.located(&self.program.files))?;
        }
        Ok(false)
    }

    /// The lines that `display` has written since the last call.
    pub fn take_output(&mut self) -> Vec<String> {
        std::mem::take(&mut self.state.output)
    }

    /// The files that the program was read from.
    pub fn files(&self) -> &[PathBuf] {
        &self.program.files
    }

    /// The value of `option rsglob_options`.
    pub fn solver_options(&self) -> &str {
        &self.state.solver_options
    }

    pub fn has_more_displays(&self) -> bool {
        self.program.statements[self.next_statement..]
            .iter()
            .any(|(_, statement)| matches!(statement, Statement::Display(_)))
    }

    /// The problem for the `solve` that was just reached.
    pub fn problem(&mut self, objective_number: usize) -> Result<Problem, ReadError> {
        let so_far = &self.program.statements[..self.next_statement];
        self.state.problem(&self.program, so_far, objective_number).map_err(|error| error.located(&self.program.files))
    }

    /// Makes the best solution the variables' current values.
    pub fn accept(&mut self, outcome: &Outcome) {
        self.state.accept(outcome);
    }
}
