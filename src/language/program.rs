//! A program as a flat list of statements. Loops and branches are jumps, so that a run can pause at any `solve`.

use std::path::PathBuf;
use std::sync::Arc;

use super::built_in::Suffix;
use super::syntax::{Declaration, Entity, Expr, Indexing, Location, Subject, Target};
use super::value::{Tuple, Value};
use crate::index::IdVec;

#[derive(Default)]
pub(crate) struct Program {
    pub files: Vec<PathBuf>,
    pub declarations: IdVec<Entity, Declaration>,
    pub statements: Vec<(Location, Statement)>,
    pub checks: Vec<Check>,
    /// The files that it writes, as far as their names are not computed.
    pub outputs: Vec<PathBuf>,
    pub random_calls: Vec<Location>,
    pub warnings: Vec<(Location, &'static str)>,
}

pub(crate) struct Check {
    pub at: Location,
    pub indexing: Indexing,
    pub condition: Expr,
}

pub(crate) enum Statement {
    Flow(Flow),
    Change(Change),
    Output(Output, Option<Redirection>),
    /// Of one file, or of all.
    Close(Option<Expr>),
    /// Without a value it prints the option.
    Option {
        problem: Option<Entity>,
        name: String,
        value: Vec<Expr>,
    },
    /// `check;`.
    RunChecks,
    Write(Expr),
    Solve(Option<Redirection>),
}

pub(crate) enum Flow {
    /// Opens a loop over the members, or one that only a jump ends.
    Loop(Option<Indexing>),
    /// Starts the next pass, or jumps to the loop's `EndLoop`.
    Pass {
        end: usize,
    },
    EndLoop,
    /// With this many loops still open.
    Jump {
        to: usize,
        loops: usize,
    },
    JumpIf {
        condition: Expr,
        is: bool,
        to: usize,
    },
    Exit(Option<Expr>),
}

/// What alters the model, its data or the current problem.
pub(crate) enum Change {
    Declare(Entity),
    /// A position in [`Program::checks`].
    Check(usize),
    Data(Vec<Datum>),
    Let {
        target: Target,
        suffix: Option<Arc<str>>,
        value: Expr,
    },
    /// `fix` and `drop` take members out of the current problem, and `unfix` and `restore` put them in.
    Select {
        target: Target,
        is_in: bool,
        value: Option<Expr>,
    },
    Objective(Target),
    /// `None` is the problem `Initial`.
    Problem(Option<Target>),
    Reset,
    ResetOptions,
    /// Of all declarations if none is named. With `update`, the old values stay until they are replaced.
    ResetData {
        entities: Vec<Entity>,
        update: bool,
    },
}

/// One value of a data statement.
pub(crate) struct Datum {
    pub at: Location,
    pub entity: Entity,
    /// `None` for a default.
    pub key: Option<Tuple>,
    pub value: Value,
}

pub(crate) enum Output {
    Display(Vec<Displayed>),
    /// A line for each member.
    Print(Indexing, Vec<Expr>),
    Printf(Indexing, Vec<Expr>),
    /// The current problem if nothing is named.
    Expand(Vec<Target>),
    Show(Vec<Entity>),
}

pub(crate) enum Displayed {
    /// Every member.
    Whole(Subject, Suffix),
    /// An expression, and its text.
    Value(Expr, String),
    Each(Indexing, Vec<Displayed>),
}

/// `> file` or `>> file`.
pub(crate) struct Redirection {
    pub file: Expr,
    pub appends: bool,
}

impl Flow {
    pub fn destination(&mut self) -> Option<&mut usize> {
        match self {
            Self::Pass { end: to } | Self::Jump { to, .. } | Self::JumpIf { to, .. } => Some(to),
            Self::Loop(_) | Self::EndLoop | Self::Exit(_) => None,
        }
    }
}
