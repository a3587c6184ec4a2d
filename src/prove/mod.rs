//! Proofs that a box holds a feasible point, that it holds at most one, and interval Newton steps.

mod as_read;
mod basis;
mod certifier;
mod exact;
mod existence;
mod feasible;
mod newton;
mod proved_solutions;
mod solution_list;
#[cfg(test)]
mod tests;

pub(crate) use as_read::confirm as confirm_as_read;
pub(crate) use certifier::{Certifier, Root};
pub(crate) use existence::ExistenceTest;
pub(crate) use feasible::{Obstacle, ProvedBox, Prover};
pub(crate) use newton::Newton;
pub(crate) use proved_solutions::ProvedSolutions;
pub(crate) use solution_list::{Cluster, SolutionList, size};
