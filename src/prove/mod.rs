//! Proofs that a box holds a feasible point, that it holds at most one, and interval Newton steps.

mod basis;
mod exact;
mod existence;
mod feasible;
mod newton;
#[cfg(test)]
mod tests;

pub(crate) use existence::ExistenceTest;
pub(crate) use feasible::{Obstacle, ProvedBox, Prover};
pub(crate) use newton::Newton;
