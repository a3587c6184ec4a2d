//! Why a file could not be read.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

/// A file that is missing or malformed, or that uses an unsupported feature. It displays the cause and the place.
#[derive(Debug, thiserror::Error)]
pub struct ReadError(Box<Details>);

#[derive(Debug)]
struct Details {
    path: PathBuf,
    place: Place,
    cause: String,
    unsupported: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Place {
    File,
    Line(usize),
    Byte(usize),
}

pub(crate) type Result<T, E = ReadError> = std::result::Result<T, E>;

impl ReadError {
    #[cold]
    pub(crate) fn new(place: Place, cause: impl Display) -> Self {
        Self(Box::new(Details { path: PathBuf::new(), place, cause: cause.to_string(), unsupported: false }))
    }

    pub(crate) fn unsupported(mut self) -> Self {
        self.0.unsupported = true;
        self
    }

    /// Names the file, unless one is named already.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        if self.0.path.as_os_str().is_empty() {
            self.0.path = path.into();
        }
        self
    }

    /// Whether the file is valid as far as it was read, but asks for something that rsglob cannot do.
    pub fn is_unsupported(&self) -> bool {
        self.0.unsupported
    }

    pub(crate) fn line(&self) -> Option<usize> {
        if let Place::Line(line) = self.0.place { Some(line) } else { None }
    }

    pub(crate) fn cause(&self) -> &str {
        &self.0.cause
    }
}

impl Display for ReadError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (path, cause) = (self.0.path.display(), super::plain(&self.0.cause));
        match self.0.place {
            Place::File => write!(out, "{path}: {cause}"),
            Place::Line(line) => write!(out, "{path}, line {line}: {cause}"),
            Place::Byte(offset) => write!(out, "{path}, byte {offset}: {cause}"),
        }
    }
}

impl From<std::io::Error> for ReadError {
    fn from(error: std::io::Error) -> Self {
        Self::new(Place::File, format_args!("cannot read the file: {error}"))
    }
}
