//! The search tree as plain data that any worker can take: its task, its open nodes and its checkpoints.

mod changes;
mod checkpoint;
mod memory;
mod node;
mod open;
mod queue;
mod subtrees;
mod task;

pub(crate) use changes::Changes;
pub(crate) use checkpoint::Checkpoint;
pub(crate) use memory::affordable_threads;
pub(crate) use node::{Ancestor, Children, Node, Origin, PseudocostUpdate};
pub(crate) use open::Tree;
pub(crate) use queue::Queue;
pub(crate) use subtrees::Subtrees;
pub(crate) use task::{Budget, End, Ending, Purpose, Ray, Task};
