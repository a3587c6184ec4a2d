//! Gaussian elimination with Markowitz's pivot rule and a stability threshold, for the part of the
//! basis that has no singletons. Rows and columns are those of the LP, numbered afresh.

use super::output::Output;
use crate::lp::matrix::Matrix;
use crate::lp::sparse::{Entry, NONE};
use crate::work::{Work, cost};

/// A smaller pivot counts as zero.
pub(super) const MIN_PIVOT: f64 = 1e-13;
/// A difference this far below its terms is a rounded zero.
const CANCELLATION: f64 = 1e-14;
/// Rows and columns searched for a pivot once one is known. Zlatev found a handful enough.
const SEARCH_LIMIT: usize = 4;

/// Items in doubly linked lists by their count.
#[derive(Clone, Debug, Default)]
struct Buckets {
    /// `(previous, next)` of each item, and then of the head of each circular list.
    links: Vec<(u32, u32)>,
    items: usize,
}

impl Buckets {
    fn reset(&mut self, items: usize, max_count: usize) {
        self.items = items;
        self.links.clear();
        self.links.extend((0..=(items + max_count) as u32).map(|node| (node, node)));
    }

    fn remove(&mut self, item: usize) {
        let (previous, next) = self.links[item];
        self.links[previous as usize].1 = next;
        self.links[next as usize].0 = previous;
    }

    fn place(&mut self, item: usize, count: usize) {
        self.remove(item);
        let head = self.items + count;
        let next = self.links[head].1;
        self.links[item] = (head as u32, next);
        self.links[head].1 = item as u32;
        self.links[next as usize].0 = item as u32;
    }

    fn with_count(&self, count: usize) -> impl Iterator<Item = usize> {
        let next = |&node: &usize| Some(self.links[node].1 as usize);
        std::iter::successors(next(&(self.items + count)), next).take_while(|&node| node < self.items)
    }
}

#[derive(Clone, Debug, Default)]
struct OpenRow {
    entries: Vec<Entry>,
    /// The entries that have gone to `U`, by slot.
    upper: Vec<Entry>,
    largest: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Nucleus {
    rows: Vec<OpenRow>,
    /// The open rows of each column.
    patterns: Vec<Vec<u32>>,
    /// The LP's column behind each of ours, and the reverse.
    cols: Vec<u32>,
    local: Vec<u32>,
    row_buckets: Buckets,
    col_buckets: Buckets,
    /// The pivot row over its pivot.
    multipliers: Vec<Entry>,
    /// For each column its multiplier, and the last row found to hold it.
    spread: Vec<(f64, u32)>,
    steps: usize,
}

impl Nucleus {
    /// Pivots on as many of the LP's `rows` as are independent, and returns the work done.
    pub fn eliminate(&mut self, matrix: &Matrix, rows: &[u32], threshold: f64, out: &mut Output) -> Work {
        if rows.is_empty() {
            return Work::ZERO;
        }
        self.load(matrix, rows, out);
        let first_slot = out.next_slot();
        for _ in 0..rows.len().min(self.cols.len()) {
            let Some((row, pivot)) = self.choose_pivot(rows.len(), threshold) else { break };
            self.take_pivot_row(row, pivot);
            self.clear_column(pivot.index(), out.next_slot());
            for entry in &self.multipliers {
                out.push_lower(self.cols[entry.index()] as usize, entry.value);
            }
            out.push_upper_before(matrix.rows.get(rows[row] as usize), first_slot);
            out.push_upper(&self.rows[row].upper);
            out.pivot(matrix.columns.len() + rows[row] as usize, self.cols[pivot.index()] as usize, pivot.value);
        }
        for &col in &self.cols {
            self.local[col as usize] = NONE;
        }
        cost::markowitz(rows.len(), std::mem::take(&mut self.steps))
    }

    fn load(&mut self, matrix: &Matrix, rows: &[u32], out: &Output) {
        self.local.resize(matrix.columns.len(), NONE);
        self.rows.resize_with(self.rows.len().max(rows.len()), OpenRow::default);
        self.cols.clear();
        for (index, (row, &source)) in self.rows.iter_mut().zip(rows).enumerate() {
            row.entries.clear();
            row.upper.clear();
            row.largest = 0.0;
            for entry in matrix.rows.get(source as usize).iter().filter(|entry| out.is_open(entry.index())) {
                let local = &mut self.local[entry.index()];
                if *local == NONE {
                    *local = self.cols.len() as u32;
                    self.cols.push(entry.index);
                    self.patterns.resize_with(self.patterns.len().max(self.cols.len()), Vec::new);
                    self.patterns[*local as usize].clear();
                }
                self.patterns[*local as usize].push(index as u32);
                row.entries.push(Entry { index: *local, ..*entry });
                row.largest = row.largest.max(entry.value.abs());
            }
        }
        let max_count = rows.len().max(self.cols.len());
        self.row_buckets.reset(rows.len(), max_count);
        self.col_buckets.reset(self.cols.len(), max_count);
        for row in 0..rows.len() {
            self.row_buckets.place(row, self.rows[row].entries.len());
        }
        for col in 0..self.cols.len() {
            self.col_buckets.place(col, self.patterns[col].len());
        }
        self.spread.clear();
        self.spread.resize(self.cols.len(), (0.0, NONE));
    }

    /// Among the entries within `threshold` of the largest in their row, one that promises little fill.
    fn choose_pivot(&self, rows: usize, threshold: f64) -> Option<(usize, Entry)> {
        let mut best = None;
        let mut least_fill = usize::MAX;
        let mut searched = 0;
        for count in 1..=rows.max(self.cols.len()) {
            let enough = (count - 1) * (count - 1);
            for col in self.col_buckets.with_count(count) {
                for &index in &self.patterns[col] {
                    let row = &self.rows[index as usize];
                    let fill = (count - 1) * (row.entries.len() - 1);
                    if fill < least_fill
                        && let Some(&entry) = row.entries.iter().find(|entry| entry.index() == col)
                        && entry.value.abs() >= MIN_PIVOT
                        && (count == 1 || entry.value.abs() >= threshold * row.largest)
                    {
                        (best, least_fill) = (Some((index as usize, entry)), fill);
                    }
                }
                searched += 1;
                if best.is_some() && (searched >= SEARCH_LIMIT || least_fill <= enough) {
                    return best;
                }
            }
            for index in self.row_buckets.with_count(count) {
                let row = &self.rows[index];
                for &entry in &row.entries {
                    let fill = (count - 1) * (self.patterns[entry.index()].len() - 1);
                    if fill < least_fill && entry.value.abs() >= MIN_PIVOT.max(threshold * row.largest) {
                        (best, least_fill) = (Some((index, entry)), fill);
                    }
                }
                searched += 1;
                if best.is_some() && (searched >= SEARCH_LIMIT || least_fill <= count * (count - 1)) {
                    return best;
                }
            }
        }
        best
    }

    fn take_pivot_row(&mut self, row: usize, pivot: Entry) {
        self.row_buckets.remove(row);
        self.col_buckets.remove(pivot.index());
        self.multipliers.clear();
        for entry in &self.rows[row].entries {
            remove_from(&mut self.patterns[entry.index()], row as u32);
            if entry.index != pivot.index {
                let multiplier = entry.value / pivot.value;
                self.multipliers.push(Entry { value: multiplier, ..*entry });
                self.spread[entry.index()] = (multiplier, NONE);
            }
        }
    }

    /// Subtracts the pivot row from the other rows of column `col`.
    fn clear_column(&mut self, col: usize, slot: usize) {
        let pattern = std::mem::take(&mut self.patterns[col]);
        for &index in &pattern {
            let row = &mut self.rows[index as usize];
            let Some(place) = row.entries.iter().position(|entry| entry.index() == col) else { continue };
            let factor = row.entries.swap_remove(place).value;
            row.upper.push(Entry::new(slot, factor));
            let mut largest = 0.0;
            for entry in &mut row.entries {
                let (multiplier, seen) = &mut self.spread[entry.index()];
                *seen = index;
                let value = entry.value - factor * *multiplier;
                entry.value = if value.abs() > CANCELLATION * entry.value.abs() { value } else { 0.0 };
                largest = if value.abs() > largest { value.abs() } else { largest };
            }
            for entry in self.multipliers.iter().filter(|entry| self.spread[entry.index()].1 != index) {
                let value = -factor * entry.value;
                if value != 0.0 {
                    row.entries.push(Entry { value, ..*entry });
                    self.patterns[entry.index()].push(index);
                    largest = value.abs().max(largest);
                }
            }
            row.largest = largest;
            self.row_buckets.place(index as usize, row.entries.len());
            self.steps += 8 + row.entries.len() + self.multipliers.len();
        }
        self.patterns[col] = pattern;
        for entry in &self.multipliers {
            self.spread[entry.index()].0 = 0.0;
            self.col_buckets.place(entry.index(), self.patterns[entry.index()].len());
        }
        self.multipliers.retain(|entry| entry.value != 0.0);
    }
}

fn remove_from(pattern: &mut Vec<u32>, row: u32) {
    if let Some(place) = pattern.iter().position(|&other| other == row) {
        pattern.swap_remove(place);
    }
}
