//! Evaluates the model at the certificate's point, in intervals.

use std::ops::RangeInclusive;

use crate::Checked;
use crate::column::{Binary, Column};
use crate::interval::Interval;
use crate::linear::{Form, enclose};
use crate::model::Model;
use crate::nl::File;

/// What was computed of the point in a certificate.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// Holds the objective's value.
    pub objective: RangeInclusive<f64>,
    /// No bound, constraint, integrality or domain of a function is missed by more than this.
    pub violation: f64,
    /// The model marks sets with the suffix `sos` or `sosref`, and those marks count for nothing here.
    pub(crate) ignores_sets: bool,
}

pub fn evaluate(file: &File, model: &Model, point: &[f64]) -> Checked<Point> {
    ensure!(point.len() == file.bounds.len(), "the model has {} variables", file.bounds.len());
    let (mut values, mut violation) = (Vec::<Interval>::new(), 0.0_f64);
    for (index, column) in model.columns.iter().enumerate() {
        let value = match *column {
            Column::Variable => {
                let value = Interval::point(point[index]);
                let fraction = if file.is_integer[index] { (value.lo - value.lo.round()).abs() } else { 0.0 };
                violation = violation.max(fraction).max(miss(value, file.bounds[index]));
                value
            }
            Column::Sum(ref form) => value_of(form, &values)?,
            Column::Function(function, x) => {
                // An argument that rounding has put outside the domain counts as violated, and is moved to its edge.
                let (argument, domain) = (values[x], function.domain());
                violation = violation.max(miss(argument, domain));
                let inside = |end: f64| end.max(domain.lo).min(domain.hi);
                function.range(Interval::new(inside(argument.lo), inside(argument.hi)))
            }
            Column::Binary(Binary::Quotient, _, b) if values[b].contains(0.0) => Interval::EMPTY,
            Column::Binary(Binary::Power, a, b) if !is_power_defined(values[a], values[b]) => Interval::EMPTY,
            Column::Binary(..) => column.range(|argument| values[argument]),
        };
        // A function's enclosure is unbounded if its argument may be at a pole.
        ensure!(value.is_bounded() && !value.is_empty(), "column {index} is not proved to have a value at the point");
        values.push(value);
    }
    for (body, &sides) in model.constraints.iter().zip(&file.sides) {
        violation = violation.max(miss(value_of(body, &values)?, sides));
    }
    let objective = values[values.len() - 1];
    let objective = if model.is_maximised { -objective } else { objective };
    Ok(Point {
        objective: objective.lo + 0.0..=objective.hi + 0.0,
        violation: violation + 0.0,
        ignores_sets: file.marks_sets,
    })
}

fn value_of(form: &Form, values: &[Interval]) -> Checked<Interval> {
    form.terms.iter().try_fold(enclose(&form.constant)?, |sum, (&column, a)| Ok(sum + enclose(a)? * values[column]))
}

/// At least how far any member of `value` is below `range.lo` or above `range.hi`.
fn miss(value: Interval, range: Interval) -> f64 {
    let beyond = |value: Interval, end: f64| if end == f64::INFINITY { 0.0 } else { (value - Interval::point(end)).hi };
    beyond(value, range.hi).max(beyond(-value, -range.lo))
}

fn is_power_defined(base: Interval, exponent: Interval) -> bool {
    let is_whole = exponent.lo == exponent.hi && exponent.lo.fract() == 0.0;
    (base.lo >= 0.0 || is_whole) && (exponent.lo >= 0.0 || !base.contains(0.0))
}
