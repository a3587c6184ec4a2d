//! `_rsglob.native`: rsglob's public Rust interface, by index and by name, for the Python package to build on.
//!
//! The package checks its callers' arguments. `native.pyi` states the types.

mod node;
mod outcome;
mod problem;
mod search;

use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pymodule]
mod native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        node::{Node, call, combination, constant, piecewise_linear, to_digits},
        outcome::{Outcome, Solution},
        problem::{Problem, ReadError},
        search::{Search, SolveError},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the executable, and returns its exit status. It takes over the process's signals.
    #[pyfunction]
    fn run_command_line(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        env_logger::init();
        py.detach(|| rsglob::run_with_arguments(arguments.into_iter()))
    }

    /// Runs the checker of certificates, and returns its exit status.
    #[pyfunction]
    fn run_checker(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| rsglob_check::run(arguments.into_iter()))
    }
}
