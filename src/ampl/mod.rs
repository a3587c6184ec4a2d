//! AMPL's formats: .nl and .mod models in, .sol files out, and the syntax of solver options.

pub(crate) mod assignments;
mod error;
#[cfg(test)]
mod fuzz;
pub(crate) mod language;
pub(crate) mod nl;
pub(crate) mod option_files;
mod quote;
pub(crate) mod result;
pub(crate) mod sol;
mod suffix;
mod text;

pub use error::ReadError;
pub(crate) use quote::plain;

/// Pyomo takes the first dotted number in it for the version.
pub(crate) const SOLVER: &str = concat!("rsglob ", env!("CARGO_PKG_VERSION"));
