//! The lines of an MPS file, cut into fields.

use std::fmt::Display;
use std::ops::Range;

use smallvec::SmallVec;

use crate::formats::error::{Place, ReadError, Result};
use crate::formats::quote::excerpt;

/// The columns of the fields in the fixed layout.
const FIXED_FIELDS: [Range<usize>; 6] = [1..3, 4..12, 14..22, 24..36, 39..47, 49..61];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    /// Blanks separate the fields.
    Free,
    /// A field has its columns, so that a name may hold blanks.
    Fixed,
}

pub(super) struct Line<'a> {
    pub number: usize,
    pub is_indented: bool,
    /// Those that are not blank.
    pub fields: SmallVec<[&'a str; 6]>,
}

/// The lines that are neither blank nor comments.
pub(super) fn lines(text: &str, layout: Layout) -> impl Iterator<Item = Line<'_>> {
    let lines =
        (1..).zip(text.lines()).filter(|(_, text)| !text.trim_start().starts_with('*') && !text.trim().is_empty());
    lines.map(move |(number, text)| {
        let fixed = (layout == Layout::Fixed).then(|| fixed_fields(text)).flatten();
        let fields = fixed.unwrap_or_else(|| text.split_whitespace().collect());
        Line { number, is_indented: text.starts_with(char::is_whitespace), fields }
    })
}

/// `None` if the line does not keep to the columns, as headings do not.
fn fixed_fields(text: &str) -> Option<SmallVec<[&str; 6]>> {
    let is_in_field = |column: usize| FIXED_FIELDS.iter().any(|field| field.contains(&column));
    let fits = text.is_ascii() && text.bytes().enumerate().all(|(column, byte)| byte == b' ' || is_in_field(column));
    let fields = FIXED_FIELDS.iter().filter_map(|field| text.get(field.start..field.end.min(text.len())));
    fits.then(|| fields.map(str::trim).filter(|field| !field.is_empty()).collect())
}

impl Line<'_> {
    pub fn error(&self, cause: impl Display) -> ReadError {
        ReadError::new(Place::Line(self.number), cause)
    }

    pub fn refuse(&self, what: impl Display) -> ReadError {
        self.error(format_args!("{what} is not supported")).unsupported()
    }

    /// A number that may be infinite, also with Fortran's D for the exponent.
    pub fn limit(&self, field: &str) -> Result<f64> {
        let value = field.parse().or_else(|_| field.replace(['d', 'D'], "e").parse::<f64>()).ok();
        value
            .filter(|value| !value.is_nan())
            .ok_or_else(|| self.error(format_args!("{} is not a number", excerpt(field))))
    }

    pub fn finite(&self, field: &str) -> Result<f64> {
        Some(self.limit(field)?).filter(|value| value.is_finite()).ok_or_else(|| self.error("expected a finite number"))
    }
}
