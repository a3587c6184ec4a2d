//! AMPL's modelling language: models, data and scripts.
//!
//! Parsing and evaluation recurse to a limited depth, for which a thread needs a stack of [`STACK_BYTES`].

mod built_in;
mod effect;
mod functions;
mod parse;
mod program;
mod run;
mod syntax;
#[cfg(test)]
mod tests;
mod value;

use std::path::{Path, PathBuf};

pub(crate) use effect::{Effect, Effects};
use program::Program;
use run::Interpreter;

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
    interpreter: Interpreter,
}

impl Script {
    /// Parses the files as one program. If it has no `solve`, one comes before the closing commands that only report.
    pub fn open(paths: &[PathBuf]) -> Result<Self, ReadError> {
        parse::files(paths).map(Self::new)
    }

    #[cfg(test)]
    pub fn from_text(text: &str) -> Result<Self, ReadError> {
        parse::text(text).map(Self::new)
    }

    /// Leaves only this many operations before the limit, so that an endless loop ends soon.
    #[cfg(test)]
    pub fn with_steps_left(&mut self, steps: usize) -> &mut Self {
        self.interpreter.leave_steps(steps);
        self
    }

    fn new(program: Program) -> Self {
        let interpreter = Interpreter::default();
        program.warnings.iter().for_each(|&(at, warning)| interpreter.warn(&program, at, warning));
        Self { program, interpreter }
    }

    /// The files that the program was read from.
    pub fn files(&self) -> &[PathBuf] {
        &self.program.files
    }

    /// The files that it may write, as far as their names are not computed.
    pub fn outputs(&self) -> &[PathBuf] {
        &self.program.outputs
    }

    pub fn effects(&self) -> Effects {
        self.interpreter.effects.clone()
    }

    /// Runs up to the next `solve`, and tells whether there was one.
    pub fn run_to_solve(&mut self) -> Result<bool, ReadError> {
        self.interpreter.run_to_solve(&self.program).map_err(|error| error.located(&self.program.files))
    }

    /// The value of `option rsglob_options`.
    pub fn solver_options(&self) -> &str {
        self.interpreter.option("rsglob_options")
    }

    /// Whether the message of this solve goes to a file, which [`Self::accept`] sees to.
    pub fn is_solve_redirected(&self) -> bool {
        self.interpreter.is_solve_redirected()
    }

    pub fn has_more_output(&self) -> bool {
        self.interpreter.has_more_output(&self.program)
    }

    /// The problem for the `solve` that was just reached.
    pub fn problem(&mut self, objective_number: usize) -> Result<Problem, ReadError> {
        self.interpreter.problem(&self.program, objective_number).map_err(|error| error.located(&self.program.files))
    }

    /// Makes the best solution the variables' current values.
    pub fn accept(&mut self, outcome: &Outcome) {
        self.interpreter.accept(outcome);
    }
}
