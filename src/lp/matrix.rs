//! The scaled constraint matrix, by rows and by columns, and the choice of its scales.

use super::sparse::{Entry, Packed};
use crate::index::{Col, Id, IdVec};
use crate::interval::Interval;

/// Alternating passes over rows and columns. Later ones move few scales by a whole power of two.
const SCALING_PASSES: usize = 4;
/// Column scales stay within 2 to this power, either way, since later rows may not suit them.
const MAX_COLUMN_EXPONENT: f64 = 16.0;
/// A bound above this is more likely a stand-in for infinity than the size of the variable.
const MAX_TELLING_BOUND: f64 = 1e8;

#[derive(Clone, Debug)]
pub(super) struct Matrix {
    pub rows: Packed,
    /// Each sorted by row, so that the newest rows come off the ends.
    pub columns: Vec<Vec<Entry>>,
}

impl Matrix {
    pub fn new(cols: usize) -> Self {
        Self { rows: Packed::default(), columns: vec![Vec::new(); cols] }
    }

    /// Appends a row. Entries of one column are added up.
    pub fn push_row(&mut self, entries: impl Iterator<Item = Entry>) {
        let row = self.rows.len();
        for entry in entries {
            let column = &mut self.columns[entry.index()];
            if let Some(last) = column.last_mut().filter(|last| last.index() == row) {
                last.value += entry.value;
                if let Some(twin) = self.rows.entries.iter_mut().rfind(|twin| twin.index == entry.index) {
                    twin.value = last.value;
                }
            } else {
                column.push(Entry::new(row, entry.value));
                self.rows.entries.push(entry);
            }
        }
        self.rows.close();
    }

    /// Removes the rows from `first` on that `keep` refuses, at a cost that earlier rows do not add to.
    pub fn retain_from(&mut self, first: usize, keep: impl Fn(usize) -> bool) {
        for row in first..self.rows.len() {
            for entry in self.rows.get(row) {
                self.columns[entry.index()].pop();
            }
        }
        self.rows.retain_from(first, keep);
        for row in first..self.rows.len() {
            for entry in self.rows.get(row) {
                self.columns[entry.index()].push(Entry::new(row, entry.value));
            }
        }
    }
}

/// The largest power of two up to `size`, or 1 if `size` is zero or too extreme to divide by.
pub(super) fn power_of_two(size: f64) -> f64 {
    const EXPONENT_BITS: u64 = 0x7ff << 52;
    if (1e-100..1e100).contains(&size) { f64::from_bits(size.to_bits() & EXPONENT_BITS) } else { 1.0 }
}

/// Powers of two `s` such that the entries `a_ij s_j` of each row are alike in size: least squares on
/// the logarithms, after Curtis and Reid. The size of a column's bounds counts as one more entry.
pub(super) fn column_scales<'a>(
    bounds: &IdVec<Col, Interval>,
    rows: impl Iterator<Item = &'a [(Col, f64)]>,
) -> Vec<f64> {
    let mut logs = Packed::default();
    for row in rows {
        let live = row.iter().filter(|&&(col, value)| value.is_normal() && !bounds[col].is_point());
        logs.entries.extend(live.map(|&(col, value)| Entry::new(col.index(), value.abs().log2())));
        logs.close();
    }
    let prior = |bounds: &Interval| match bounds.magnitude() {
        size if size > 0.0 && size <= MAX_TELLING_BOUND => 0.5 * size.log2(),
        _ => 0.0,
    };
    let mut exponents: Vec<f64> = bounds.iter().map(prior).collect();
    for _ in 0..SCALING_PASSES {
        let mut wishes: Vec<(f64, f64)> = bounds.iter().map(|bounds| (prior(bounds), 1.0)).collect();
        for row in (0..logs.len()).map(|row| logs.get(row)).filter(|row| row.len() > 1) {
            let mean = row.iter().map(|entry| entry.value + exponents[entry.index()]).sum::<f64>() / row.len() as f64;
            for entry in row {
                let (sum, count) = &mut wishes[entry.index()];
                *sum += mean - entry.value;
                *count += 1.0;
            }
        }
        for (exponent, (sum, count)) in exponents.iter_mut().zip(wishes) {
            *exponent = (sum / count).clamp(-MAX_COLUMN_EXPONENT, MAX_COLUMN_EXPONENT);
        }
    }
    exponents.iter().map(|exponent| power_of_two(1.5 * exponent.round().exp2())).collect()
}
