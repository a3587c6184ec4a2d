//! Running a program: its commands, the values of its expressions, and the problem at each `solve`.

mod band;
mod columnwise;
mod complement;
mod evaluate;
mod expand;
mod flow;
mod format;
mod instance;
mod interpreter;
mod look_up;
mod membership;
mod memory;
mod ordered;
mod output;
mod random;
mod row;
mod selection;
mod sets;
mod state;
mod store;
mod strings;
mod suffixes;

pub(super) use interpreter::Interpreter;
