//! The ten lines of text that start every .nl file.

use std::ops::Range;

use super::source::{Layout, Source, Text};
use crate::formats::error::{Place, ReadError, Result};
use crate::model::Problem;

#[derive(Clone, Debug, Default)]
pub(crate) struct Header {
    /// The client's own options, which the .sol file echoes.
    pub options: Vec<i64>,
    pub bound_tolerance: Option<f64>,
    /// Whether the client reads a result code and suffixes after the values.
    pub wants_suffixes: bool,
    pub variables: usize,
    pub constraints: usize,
    pub objectives: usize,
    pub(super) logical: usize,
    pub(super) defined_variables: usize,
    pub(super) jacobian_entries: usize,
    pub(super) gradient_entries: usize,
    /// The positions of the integer variables.
    pub(super) integers: [Range<usize>; 4],
    pub(super) binary: Option<Layout>,
}

impl Header {
    /// The sizes of a model that did not come from a .nl file.
    pub fn describing(problem: &Problem) -> Self {
        let (variables, constraints) = (problem.variables.len(), problem.constraints.len());
        let objectives = problem.has_objective.into();
        Self { variables, constraints, objectives, wants_suffixes: true, ..Self::default() }
    }

    /// Leaves `text` on the last line of the header.
    pub(super) fn parse(text: &mut Text<'_>) -> Result<Self> {
        if !text.has_field() && !text.next_line() {
            return Err(ReadError::new(Place::File, "the file is empty"));
        }
        let format = text.letter()?.to_ascii_lowercase();
        let option_count = if text.has_field() { text.count().ok() } else { Some(0) };
        let (b'g' | b'b' | b'z' | b'h', Some(option_count @ 0..=9)) = (format, option_count) else {
            return Err(text.error("this is not a .nl file, which starts like \"g3\" or \"b3\""));
        };
        let options = (0..option_count).map(|_| text.integer()).collect::<Result<Vec<_>>>()?;
        let bound_tolerance = if options.get(1) == Some(&3) { Some(text.finite()?) } else { None };

        let [variables, constraints, objectives, _, _, logical] = line(text, 3)?;
        let [_, _] = line(text, 2)?;
        let [_, _] = line(text, 2)?;
        let [in_constraints, in_objectives, in_both] = line(text, 3)?;
        let [_, _, byte_order, flags] = line(text, 2)?;
        if format != b'g' && byte_order > 2 {
            return Err(text.error(format_args!("the number format {byte_order} is not IEEE; write a text .nl file")));
        }

        // Integers close each group of variables: nonlinear in both constraints and objectives, in constraints only,
        // in objectives only, and linear.
        let [binary, general, both, constraints_only, objectives_only] = line(text, 2)?;
        let nonlinear = in_constraints.max(in_objectives);
        let groups = [0..in_both, in_both..in_constraints, in_constraints..nonlinear, nonlinear..variables];
        let counts = [both, constraints_only, objectives_only, binary + general];
        if nonlinear.max(in_both) > variables || groups.iter().zip(counts).any(|(group, count)| count > group.len()) {
            return Err(text.error("the counts of nonlinear and integer variables do not fit the number of variables"));
        }
        let integers = std::array::from_fn(|group| groups[group].end - counts[group]..groups[group].end);

        let [jacobian_entries, gradient_entries] = line(text, 2)?;
        let [_, _] = line(text, 2)?;
        let defined_variables = line::<5>(text, 5)?.iter().sum();
        let layout = Layout {
            big_endian: byte_order == 2,
            opcode_bytes: if format == b'b' { 4 } else { 2 },
            integer_bytes: if format == b'h' { 8 } else { 4 },
        };
        Ok(Self {
            options,
            bound_tolerance,
            wants_suffixes: flags & 1 != 0,
            variables,
            constraints,
            objectives,
            logical,
            defined_variables,
            jacobian_entries,
            gradient_entries,
            integers,
            binary: (format != b'g').then_some(layout),
        })
    }

    /// Refuses sizes that the body is too short for, before anything is allocated for them.
    pub(super) fn check_against(&self, body_bytes: usize, objective_number: usize) -> Result<()> {
        let functions = self.constraints + self.objectives + self.logical + self.defined_variables;
        let least_bytes = self.variables + 5 * functions + 3 * (self.jacobian_entries + self.gradient_entries);
        let cause = if least_bytes > body_bytes {
            format!("the header declares more than the {body_bytes} bytes after it can hold; is the file cut short?")
        } else if objective_number > self.objectives.max(1) {
            format!("objno is {objective_number}, but the number of objectives is {}", self.objectives)
        } else {
            return Ok(());
        };
        Err(ReadError::new(Place::Line(2), cause))
    }
}

/// The counts on the next line. Those after the first `required` may be left out.
fn line<const N: usize>(text: &mut Text<'_>, required: usize) -> Result<[usize; N]> {
    text.expect_line()?;
    let mut counts = [0; N];
    for (position, count) in counts.iter_mut().enumerate() {
        if position < required {
            *count = text.count()?;
        } else if text.has_field() {
            // Some writers put −1 for "unknown".
            *count = text.integer()?.try_into().unwrap_or(0);
        }
    }
    Ok(counts)
}
