//! From text to a program, with every name resolved. All files are read before anything is run.

mod command;
mod control;
mod data;
mod declaration;
mod expression;
mod indexing;
mod lexer;
mod operand;
mod output;
mod parser;

use std::path::PathBuf;

use parser::{Parser, Texts};

use super::built_in::SOLVE_OPTIONS;
use super::program::{Change, Flow, Program, Statement};
use super::syntax::{Class, Location, Result};
use crate::formats::ReadError;
use crate::formats::input::ending;

/// Parses the files as one program.
pub(super) fn files(paths: &[PathBuf]) -> std::result::Result<Program, ReadError> {
    program(|parser| {
        paths.iter().try_for_each(|path| {
            let lexer = parser.open(path, Location::default())?;
            parser.file(lexer, ending(path) == "dat")
        })
    })
}

#[cfg(test)]
pub(super) fn text(text: &str) -> std::result::Result<Program, ReadError> {
    program(|parser| {
        let lexer = parser.keep("test.mod".as_ref(), text.into(), Location::default())?;
        parser.file(lexer, false)
    })
}

fn program(read: impl FnOnce(&mut Parser<'_>) -> Result<()>) -> std::result::Result<Program, ReadError> {
    let texts = Texts::default();
    let mut parser = Parser::new(&texts);
    read(&mut parser).map_err(|error| error.located(&parser.program.files))?;
    let Parser { mut program, command_ends, .. } = parser;
    match program
        .statements
        .iter()
        .rposition(|(_, statement)| matches!(statement, Statement::Solve(_) | Statement::Write(_)))
    {
        Some(last) => warn_of_late_data(&mut program, last),
        None => add_solve(&mut program, &command_ends),
    }
    let first_draw = program.random_calls.first();
    program.warnings.extend(first_draw.map(|&at| (at, "the random numbers are rsglob's own, and differ from AMPL's")));
    Ok(program)
}

fn warn_of_late_data(program: &mut Program, last_solve: usize) {
    let rest = program.statements[last_solve..].iter().rev();
    let unrepeated = rest
        .take_while(|(_, statement)| !matches!(statement, Statement::Flow(Flow::Jump { to, .. }) if *to <= last_solve));
    let late = unrepeated.filter(|(_, statement)| matches!(statement, Statement::Change(Change::Data(_)))).last();
    program
        .warnings
        .extend(late.map(|&(at, _)| (at, "this data follows the last solve, which therefore does not see it")));
}

/// A `solve` comes before the closing commands that only report. A script that only computes and prints needs none.
fn add_solve(program: &mut Program, command_ends: &[usize]) {
    let statements = &mut program.statements;
    let has_variables = program.declarations.iter().any(|declaration| declaration.class == Class::Variable);
    if !has_variables && statements.iter().any(|(_, statement)| matches!(statement, Statement::Output(..))) {
        return;
    }
    let last_change = statements.iter().rposition(|(_, statement)| match statement {
        Statement::Option { name, .. } => SOLVE_OPTIONS.contains(&name.as_str()),
        _ => matches!(statement, Statement::Change(_)),
    });
    let position = last_change.and_then(|last| command_ends.iter().copied().find(|&end| end > last)).unwrap_or(0);
    for (_, statement) in &mut statements[position..] {
        if let Statement::Flow(flow) = statement {
            flow.destination().into_iter().for_each(|to| *to += 1);
        }
    }
    let at = statements.last().map_or(Location { file: 0, line: 1 }, |&(at, _)| at);
    statements.insert(position, (at, Statement::Solve(None)));
}
