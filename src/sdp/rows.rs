//! The rows, and the projection onto them by Hildreth's method: coordinate ascent on their multipliers.

use std::ops::Range;

use super::shape::{Shape, Slot};
use crate::interval::Interval;

/// A cut stays while it has been found slack no more than this often in a row.
const MAX_AGE: u32 = 1;

#[derive(Clone, Copy)]
pub(super) struct Entry {
    slot: u32,
    share: f32,
    pub value: f64,
}

impl Entry {
    pub fn slot(self) -> Slot {
        self.slot as Slot
    }
}

#[derive(Clone)]
pub(super) struct Row {
    entries: Range<u32>,
    pub sides: Interval,
    /// `Σ share · value²` and its reciprocal.
    norm: f64,
    inverse_norm: f64,
    /// Over the penalty. It is positive on the upper side.
    pub multiplier: f64,
    /// How often in a row it has been found without one.
    age: u32,
}

#[derive(Clone, Default)]
pub(super) struct Rows {
    rows: Vec<Row>,
    entries: Vec<Entry>,
}

impl Rows {
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn entries(&self) -> usize {
        self.entries.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Row, &[Entry])> {
        self.rows.iter().map(|row| (row, row.slice(&self.entries)))
    }

    pub fn push(&mut self, shape: Shape, entries: &[(Slot, f64)], sides: Interval) {
        let norm: f64 = entries.iter().map(|&(slot, value)| shape.share(slot) * value * value).sum();
        if norm.is_normal() {
            let entry =
                |&(slot, value): &(Slot, f64)| Entry { slot: slot as u32, share: shape.share(slot) as f32, value };
            self.append(
                Row { entries: 0..0, sides, norm, inverse_norm: norm.recip(), multiplier: 0.0, age: 0 },
                entries.iter().map(entry),
            );
        }
    }

    fn append(&mut self, row: Row, entries: impl Iterator<Item = Entry>) {
        let start = self.entries.len() as u32;
        self.entries.extend(entries);
        self.rows.push(Row { entries: start..self.entries.len() as u32, ..row });
    }

    pub fn drop_slack(&mut self, first: usize) {
        let old = std::mem::take(self);
        for (index, (row, entries)) in old.iter().enumerate() {
            let age = if row.multiplier == 0.0 { row.age + 1 } else { 0 };
            if index < first || age <= MAX_AGE {
                self.append(Row { age, ..row.clone() }, entries.iter().copied());
            }
        }
    }

    pub fn scale_multipliers(&mut self, factor: f64) {
        self.rows.iter_mut().for_each(|row| row.multiplier *= factor);
    }

    /// Sweeps there and back, from the last multipliers. The rows that were added first have the last word.
    pub fn project(&mut self, point: &mut [f64], sweeps: usize) {
        let Self { rows, entries } = self;
        for row in rows.iter().filter(|row| row.multiplier != 0.0) {
            push(row.slice(entries), row.multiplier, point);
        }
        for _ in 0..sweeps {
            rows.iter_mut().for_each(|row| row.relax(entries, point));
            rows.iter_mut().rev().for_each(|row| row.relax(entries, point));
        }
    }
}

impl Row {
    fn slice<'a>(&self, entries: &'a [Entry]) -> &'a [Entry] {
        &entries[self.entries.start as usize..self.entries.end as usize]
    }

    /// Takes the best multiplier for this row, with those of the others as they are.
    #[inline]
    fn relax(&mut self, entries: &[Entry], point: &mut [f64]) {
        let entries = self.slice(entries);
        let unpushed =
            entries.iter().fold(self.multiplier * self.norm, |sum, entry| sum + entry.value * point[entry.slot()]);
        let multiplier = (unpushed - self.sides.clamp(unpushed)) * self.inverse_norm;
        if multiplier != self.multiplier {
            push(entries, multiplier - self.multiplier, point);
            self.multiplier = multiplier;
        }
    }
}

#[inline]
fn push(entries: &[Entry], multiplier: f64, point: &mut [f64]) {
    entries.iter().for_each(|entry| point[entry.slot()] -= multiplier * f64::from(entry.share) * entry.value);
}
