//! From text to a program, with every name resolved.

mod data;
mod declaration;
mod expression;
mod indexing;
mod lexer;
mod operand;
mod parser;
mod statement;

use std::path::PathBuf;

use super::syntax::{Location, Program, Result, Statement};
use crate::formats::ReadError;
use crate::formats::input::ending;
use parser::Names;

/// Parses the files as one program.
pub(super) fn files(paths: &[PathBuf]) -> std::result::Result<Program, ReadError> {
    let is_data = |path: &PathBuf| ending(path) == "dat";
    program(|program, names| {
        paths.iter().try_for_each(|path| statement::parse_file(program, names, path, is_data(path)))
    })
}

#[cfg(test)]
pub(super) fn text(text: &str) -> std::result::Result<Program, ReadError> {
    program(|program, names| statement::parse_text(program, names, "test.mod".as_ref(), text, false))
}

/// If the program has no `solve`, one comes before its closing `display` commands.
fn program(read: impl FnOnce(&mut Program, &mut Names) -> Result<()>) -> std::result::Result<Program, ReadError> {
    let mut program = Program::default();
    read(&mut program, &mut Names::default()).map_err(|error| error.located(&program.files))?;
    let statements = &mut program.statements;
    if !statements.iter().any(|(_, statement)| matches!(statement, Statement::Solve)) {
        let displays = statements.iter().rev().take_while(|(_, statement)| matches!(statement, Statement::Display(_)));
        let at = statements.last().map_or(Location { file: 0, line: 1 }, |&(at, _)| at);
        statements.insert(statements.len() - displays.count(), (at, Statement::Solve));
    }
    Ok(program)
}
