//! The strategy language, after Lebbah's ICOS: text in, a plan of the solver's parts out, and back.

mod choice;
mod lexer;
mod parser;
mod plan;
mod printer;
#[cfg(test)]
mod tests;
mod words;

pub(crate) use plan::{BranchRule, LocalCall, LocalMethod, Plan, Start};
