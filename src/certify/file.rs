//! The certificate on disk. It always ends with a true bound, so a run that is left behind at a limit leaves a proof.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use super::column::Column;
use super::ledger::{Number, Words};
use super::system::System;
use crate::expr::Bounds;
use crate::expr::ops::Binary;
use crate::index::Id;
use crate::interval::{Interval, is_integer};
use crate::model::Sense;

pub(super) struct CertificateFile {
    file: File,
    sense: Sense,
    /// Where the steps start.
    header_end: u64,
    /// The length of the steps. The point and the bound come after them, and are written anew with each addition.
    steps_end: u64,
    point: String,
}

impl CertificateFile {
    /// `objective` counts from 1, and is 0 if there is none.
    pub fn create(path: &Path, objective: usize, sense: Sense) -> io::Result<Self> {
        let header = format!("rsglob-certificate 1\nobjective {objective}\n");
        let (file, header_end) = (File::create(path)?, header.len() as u64);
        let mut created = Self { file, sense, header_end, steps_end: 0, point: String::new() };
        created.add(header, f64::NEG_INFINITY)?;
        Ok(created)
    }

    /// The next steps take the place of all so far.
    pub fn start_over(&mut self) {
        self.steps_end = self.header_end;
    }

    /// A point at which a checker could not confirm that the model has a value is left out.
    pub fn set_point(&mut self, system: &System, point: &[f64]) {
        let words = Words(point.iter().map(|&value| Number(value)));
        self.point = if has_values(system, point) { format!("point{words}\n") } else { String::new() };
    }

    /// Adds steps, after which `bound` is proved for the objective as it is minimised.
    pub fn add(&mut self, mut steps: String, bound: f64) -> io::Result<()> {
        let start = self.steps_end;
        self.steps_end += steps.len() as u64;
        steps += &format!("{}bound {}\n", self.point, Number(self.sense.sign() * bound));
        self.file.seek(SeekFrom::Start(start))?;
        self.file.write_all(steps.as_bytes())?;
        self.file.set_len(start + steps.len() as u64)
    }
}

fn has_values(system: &System, point: &[f64]) -> bool {
    let mut values = Bounds::default();
    let is_whole = |range: Interval| range.is_point() && is_integer(range.lo);
    for (col, column) in system.columns().enumerate().take(system.objective.index() + 1) {
        let value = match (column, system.definitions[col]) {
            (Column::Variable, _) => point[col.index()].into(),
            (_, Some(row)) => -system.rows[row].slack(&values, Some(col)),
            (&Column::Unary(op, x), _) => {
                column.range(|_| Interval::new(op.domain().clamp(values[x].lo), op.domain().clamp(values[x].hi)))
            }
            (&Column::Binary(Binary::Quotient, _, divisor), _) if values[divisor].contains(0.0) => return false,
            (&Column::Binary(Binary::Power, a, b), _) if values[a].lo < 0.0 && !is_whole(values[b]) => return false,
            _ => column.range(|argument| values[argument]),
        };
        if value.is_empty() || !value.is_bounded() {
            return false;
        }
        values.push(value);
    }
    true
}
