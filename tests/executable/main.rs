//! Tests that run the executable as its users and their modelling systems do.

mod answers;
mod bad_input;
mod certificates;
mod fixtures;
mod formats;
mod limits;
mod long_runs;
mod outputs;
mod points;
mod protocol;
#[cfg(feature = "mpi")]
mod ranks;
mod reports;
mod rigorous;
mod scripts;
mod soundness;
mod support;
mod techniques;
