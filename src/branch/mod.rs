//! Branching: on a fractional integer if there is one, else on a variable of a violated term.

mod brancher;
mod decision;
mod geometric;
mod integer;
mod point;
mod pseudocost;
mod spatial;
mod violation;

pub(crate) use brancher::{Aim, Brancher};
pub(crate) use decision::Decision;
pub(crate) use pseudocost::Pseudocosts;
