//! A file that holds one problem, in the format that its ending tells.

use std::path::{Path, PathBuf};

use super::error::{Place, ReadError, Result};
use super::input::ending;
use super::nl::{Header, NlFile};
use super::{lp, mps, text};
use crate::model::Problem;

type TextReader = fn(&str, usize) -> Result<Problem>;

pub(crate) enum ModelFile {
    Nl(Box<NlFile>),
    Text(PathBuf, TextReader),
}

impl ModelFile {
    /// Whether the name is that of a .nl, LP or MPS file.
    pub fn is_named(path: &Path) -> bool {
        ending(path) == "nl" || text_reader(path).is_some()
    }

    /// A file with any other ending is taken if it starts as a .nl file does.
    pub fn open(path: &Path) -> Result<Self> {
        if let Some(reader) = text_reader(path) {
            return Ok(Self::Text(path.into(), reader));
        }
        match NlFile::open(path) {
            Err(_) if !Self::is_named(path) && path.is_file() => Err(foreign_format(path)),
            file => Ok(Self::Nl(file?.into())),
        }
    }

    /// What a client has said of the .sol file that it expects.
    pub fn header(&self) -> Option<&Header> {
        if let Self::Nl(file) = self { Some(&file.header) } else { None }
    }

    /// The model with the objective of this number, counted from 1.
    pub fn read(self, objective_number: usize) -> Result<Problem> {
        match self {
            Self::Nl(file) => file.read(objective_number),
            Self::Text(path, read) => read(&text::read(&path)?, objective_number).map_err(|error| error.in_file(&path)),
        }
    }
}

fn text_reader(path: &Path) -> Option<TextReader> {
    match ending(path).as_str() {
        "lp" => Some(lp::parse),
        "mps" | "qps" => Some(mps::parse),
        _ => None,
    }
}

fn foreign_format(path: &Path) -> ReadError {
    let (what, remedy) = match ending(path).as_str() {
        "gms" => ("GAMS source", "GAMS's solver CONVERT writes a .nl file with its option AmplNL"),
        "osil" => ("OSiL", "SCIP 10 can read it and write a .nl file"),
        "cip" | "pip" | "zpl" => ("this format of SCIP's", "SCIP 10 can read it and write a .nl file"),
        "py" => ("Python source", "Pyomo writes a .nl file with model.write(\"model.nl\")"),
        "jl" => ("Julia source", "JuMP writes a .nl file with write_to_file(model, \"model.nl\")"),
        "zip" | "bz2" | "xz" | "zst" | "7z" | "tar" => ("this kind of archive", "unpack it first"),
        _ => ("a file with this ending", "rename it if it is one of these, or have its program write one"),
    };
    let formats = ".nl, .mod, .dat, .run, .lp and .mps files, also gzipped";
    let cause = format!("{what} is not read: rsglob reads {formats}; {remedy}");
    ReadError::new(Place::File, cause).unsupported().in_file(path)
}
