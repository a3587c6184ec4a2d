//! The ways in which the executable fails.

use std::fmt::Display;
use std::path::Path;

use crate::formats::ReadError;
use crate::model::OptionError;

/// Why the executable ends with a nonzero status. The statuses are those of AMPL's own solver library.
pub(super) struct Failure {
    pub status: u8,
    pub message: String,
}

impl Failure {
    pub fn input(cause: impl Display) -> Self {
        Self { status: 1, message: cause.to_string() }
    }

    pub fn output(path: &Path, error: &std::io::Error) -> Self {
        Self { status: 2, message: format!("cannot write {}: {error}", path.display()) }
    }
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        Self::input(error)
    }
}

impl From<OptionError> for Failure {
    fn from(error: OptionError) -> Self {
        Self::input(error)
    }
}
