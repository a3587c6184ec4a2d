//! File formats: models in, .sol files out, and the syntax of solver options.

pub(crate) mod assignments;
pub(crate) mod error;
pub(crate) mod input;
pub(crate) mod lp;
mod model_file;
pub(crate) mod mps;
pub(crate) mod nl;
pub(crate) mod option_files;
mod quadratic;
pub(crate) mod quote;
pub(crate) mod result;
pub(crate) mod sol;
pub(crate) mod suffix;
pub(crate) mod text;

pub use error::ReadError;
pub(crate) use model_file::ModelFile;
pub(crate) use quote::plain;

/// Pyomo takes the first dotted number in it for the version.
pub(crate) const SOLVER: &str = concat!("rsglob ", env!("CARGO_PKG_VERSION"));
