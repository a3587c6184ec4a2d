//! A deterministic global solver for nonconvex mixed-integer nonlinear programs.
//!
//! Build a [`Problem`] or [read](Problem::read) one, [solve](Problem::solve) it, and look at the [`Outcome`].
//!
//! ```
//! use rsglob::{Options, Problem, Status};
//!
//! let mut problem = Problem::new();
//! let x = problem.continuous("x", 0.0..=4.0);
//! let k = problem.integer("k", 0..=5);
//! problem.constrain("area", x * k, ..=5.0);
//! problem.maximize(x.powi(2) + 3.0 * k);
//!
//! let outcome = problem.solve(Options::default().set("timelim", 60)?);
//! assert_eq!(*outcome.status(), Status::Optimal);
//! let best = outcome.best().unwrap();
//! assert_eq!(best.value(k), 1.0);
//! assert!((best.objective() - 19.0).abs() < 1e-2);
//! # Ok::<(), rsglob::OptionError>(())
//! ```

#![warn(missing_docs)]

// Each of these uses only those before it, which `tests/layers.rs` checks.
mod interval;

mod support;

mod kkt;

mod lp;

mod sdp;

mod expr;

mod model;

mod propagate;

mod reformulate;

mod local;

mod relax;

mod prove;

mod tighten;

mod strategy;

mod tree;

mod bound;

mod branch;

mod heuristics;

mod search;

mod parallel;

mod solve;

mod formats;

mod certify;

mod language;

mod library;

mod cli;

#[cfg(test)]
mod fuzz;

use support::{index, number, post, rank, stop, technique, threads, tolerance, work};

pub use cli::{run_command_line, run_with_arguments};
pub use formats::ReadError;
pub use library::{Cancellation, Condition, Conflict, Expr, Variable};
pub use model::{
    Event, OptionError, Options, Outcome, Problem, Progress, Proof, Sense, Solution, Statistics, Status, StopReason,
};
