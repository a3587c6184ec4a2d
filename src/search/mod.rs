//! The one tree search.

mod bound;
mod branch;
mod changes;
mod checkpoint;
mod components;
mod elimination;
mod experience;
mod explore;
mod listing;
mod memory;
mod monitor;
mod node;
mod primal;
mod ray;
mod root;
mod scripted;
mod team;
#[cfg(test)]
mod tests;
mod tree;
mod worker;

pub(crate) use checkpoint::Checkpoint;
pub(crate) use listing::MAX_LISTED;
pub(crate) use monitor::Monitor;
pub(crate) use tree::{Budget, End, Ending, Purpose, Task, search};
