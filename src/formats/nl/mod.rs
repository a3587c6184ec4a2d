//! The .nl format: a reader of the text form and the three binary ones, and a writer of text.

mod expression;
mod header;
mod opcode;
mod segments;
mod source;
#[cfg(test)]
mod tests;
mod write;

use std::path::Path;

pub(crate) use header::Header;
use source::{Binary, Text};
pub(crate) use write::NlWriter;

use super::error::{ReadError, Result};
use super::input::{Input, companion};
use super::quote;
use super::text;
use crate::model::Problem;

/// Keeps every index within 32 bits.
const MAX_MEGABYTES: u64 = 4000;
/// The header is looked for in this many bytes, before the rest of the file is read.
const HEADER_BYTES: u64 = 1 << 16;

/// A .nl file of which only the header has been read.
pub(crate) struct NlFile {
    pub header: Header,
    path: Box<Path>,
    input: Input,
    bytes: Vec<u8>,
}

impl NlFile {
    pub fn open(path: &Path) -> Result<Self> {
        let open = || {
            let (mut input, mut bytes) = (Input::open(path)?, Vec::with_capacity(HEADER_BYTES as usize));
            input.read(&mut bytes, HEADER_BYTES)?;
            let header = Header::parse(&mut Text::new(&normalise(bytes.clone())))?;
            Ok(Self { header, path: path.into(), input, bytes })
        };
        open().map_err(|error: ReadError| error.in_file(path))
    }

    /// The model with the objective of this number, counted from 1, and the names in the .col and .row files.
    pub fn read(mut self, objective_number: usize) -> Result<Problem> {
        let problem = self.input.read_rest(&mut self.bytes, MAX_MEGABYTES);
        let problem = problem.and_then(|()| parse(self.bytes, objective_number));
        let mut problem = problem.map_err(|error| error.in_file(&self.path))?;

        problem.names.variables = read_names(&companion(&self.path, "col"));
        let mut rows = read_names(&companion(&self.path, "row")).into_iter();
        problem.names.constraints = rows.by_ref().take(self.header.constraints).collect();
        problem.names.logical = rows.by_ref().take(self.header.logical).collect();
        problem.names.objective = objective_number.checked_sub(1).and_then(|index| rows.nth(index)).unwrap_or_default();
        Ok(problem)
    }
}

pub(crate) fn parse(bytes: Vec<u8>, objective_number: usize) -> Result<Problem> {
    let bytes = normalise(bytes);
    let mut text = Text::new(&bytes);
    let header = Header::parse(&mut text)?;
    header.check_against(bytes.len() - text.line_end(), objective_number)?;
    match header.binary {
        None => segments::read(text, &header, objective_number),
        Some(layout) => segments::read(Binary::new(&bytes, text.line_end(), layout), &header, objective_number),
    }
}

/// Decodes a text file that an editor has saved in another form. What solvers' clients write is left as it is.
fn normalise(bytes: Vec<u8>) -> Vec<u8> {
    let first_line = bytes.split(|&byte| byte == b'\n').next().unwrap_or_default();
    let as_written = bytes.first().is_some_and(u8::is_ascii_alphabetic)
        && !first_line.trim_ascii_end().iter().any(|byte| matches!(byte, b'\0' | b'\r'));
    if as_written { bytes } else { text::decode(&bytes).into_bytes() }
}

fn read_names(path: &Path) -> Vec<String> {
    text::read(path).unwrap_or_default().lines().map(|line| quote::plain(line.trim()).into()).collect()
}
