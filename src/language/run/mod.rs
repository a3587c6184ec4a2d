//! Running a program: its commands, the values of its expressions, and the problem at each `solve`.

mod evaluate;
mod instance;
mod sets;
mod state;
mod store;

pub(super) use state::State;
