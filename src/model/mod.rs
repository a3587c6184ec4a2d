//! What goes into a solve and what comes out.

mod problem;

pub use problem::{Problem, Sense};
pub(crate) use problem::{Constraint, Function, Variable};
