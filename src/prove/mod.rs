//! Proofs that a box holds a feasible point, that it holds at most one, and interval Newton steps.

mod as_read;
mod basis;
mod census;
mod certifier;
mod exact;
mod existence;
mod feasible;
mod ledger;
mod newton;
#[cfg(test)]
mod tests;

pub(crate) use census::{Census, Cluster, size};
pub(crate) use certifier::{Certifier, Root};
pub(crate) use existence::ExistenceTest;
pub(crate) use feasible::{Obstacle, ProvedBox, Prover};
pub(crate) use ledger::Ledger;
pub(crate) use newton::Newton;
