//! Running a program: its commands, the values of its expressions, and the problem at each `solve`.

mod band;
mod columnwise;
mod complement;
mod evaluate;
mod format;
mod instance;
mod look_up;
mod membership;
mod memory;
mod ordered;
mod random;
mod row;
mod sets;
mod state;
mod store;
mod strings;

pub(super) use state::State;
