//! Factorisation: unit vectors first, then singletons, then Markowitz elimination of what is left.

use std::sync::Arc;

use super::lu::{Lu, Triangles};
use super::markowitz::{MIN_PIVOT, Nucleus};
use super::output::Output;
use crate::lp::Position;
use crate::lp::matrix::Matrix;
use crate::lp::sparse::NONE;
use crate::lp::variable::Variable;
use crate::work::{Work, cost};

/// Scratch space of the factorisation. A row or column is *open* while it waits for its pivot.
#[derive(Clone, Debug, Default)]
pub(in crate::lp) struct Builder {
    /// The nonbasic rows.
    rows: Vec<u32>,
    /// For each row of the LP its number of open columns, and 0 unless it is open itself.
    row_counts: Vec<u32>,
    /// For each open column its number of open rows, and their exclusive or, which names the last one.
    col_counts: Vec<(u32, u32)>,
    singletons: Vec<u32>,
    nucleus: Nucleus,
}

impl Builder {
    /// Puts the variables into `slots`, and returns the work done.
    pub(super) fn factorise(
        &mut self,
        matrix: &Matrix,
        variables: &[Variable],
        threshold: f64,
        lu: &mut Lu,
        slots: &mut Vec<u32>,
    ) -> Work {
        let cols = matrix.columns.len();
        if Arc::get_mut(&mut lu.triangles).is_none() {
            lu.triangles = Arc::default();
        }
        let mut out = Output {
            triangles: Arc::make_mut(&mut lu.triangles),
            inverse_pivots: &mut lu.inverse_pivots,
            variables: slots,
        };
        place_unit_vectors(&variables[..cols], &mut out);
        let units = out.next_slot();
        self.count(matrix, &variables[cols..], &out);
        self.peel_rows(matrix, &mut out);
        self.peel_columns(matrix, &mut out);
        self.rows.retain(|&row| self.row_counts[row as usize] > 0);
        let elimination = self.nucleus.eliminate(matrix, &self.rows, threshold, &mut out);
        if out.next_slot() < cols {
            for col in 0..cols {
                if out.is_open(col) {
                    out.pivot(col, col, 1.0);
                }
            }
        }

        let triangles = out.triangles;
        for entry in &mut triangles.lower_columns.vectors.entries {
            entry.index = triangles.slots[entry.index()];
        }
        triangles.units = units;
        triangles.lower_columns.transpose_into(&mut triangles.lower_rows);
        triangles.upper_columns.transpose_into(&mut triangles.upper_rows);
        let entries = triangles.lower_columns.entry_count() + triangles.upper_columns.entry_count();
        let work = elimination + cost::factorise(variables.len(), cols - units, entries);
        // Values and duals are computed afresh with the factors.
        triangles.cost = work + cost::recompute_vertex(matrix.rows.entries.len());
        lu.forget_updates();
        work
    }

    fn count(&mut self, matrix: &Matrix, rows: &[Variable], out: &Output) {
        self.rows.clear();
        self.rows.extend((0..rows.len() as u32).filter(|&row| rows[row as usize].position != Position::Basic));
        self.row_counts.clear();
        self.row_counts.resize(rows.len(), 0);
        self.col_counts.clear();
        self.col_counts.resize(matrix.columns.len(), (0, 0));
        for &row in &self.rows {
            let mut open = 0;
            for entry in matrix.rows.get(row as usize) {
                let (count, rows) = &mut self.col_counts[entry.index()];
                *count += 1;
                *rows ^= row;
                open += u32::from(out.is_open(entry.index()));
            }
            self.row_counts[row as usize] = open;
        }
    }

    /// Pivots on rows with one open column.
    fn peel_rows(&mut self, matrix: &Matrix, out: &mut Output) {
        self.singletons.extend(self.rows.iter().filter(|&&row| self.row_counts[row as usize] == 1));
        while let Some(row) = self.singletons.pop() {
            let entries = matrix.rows.get(row as usize);
            let Some(pivot) = entries.iter().find(|entry| out.is_open(entry.index())) else { continue };
            if pivot.value.abs() < MIN_PIVOT {
                continue;
            }
            out.push_upper_before(entries, out.next_slot());
            out.pivot(matrix.columns.len() + row as usize, pivot.index(), pivot.value);
            for entry in &matrix.columns[pivot.index()] {
                let count = &mut self.row_counts[entry.index()];
                *count = count.saturating_sub(1);
                if *count == 1 {
                    self.singletons.push(entry.index);
                }
            }
        }
    }

    /// Pivots on columns with one open row.
    fn peel_columns(&mut self, matrix: &Matrix, out: &mut Output) {
        let cols = matrix.columns.len();
        self.singletons.extend((0..cols as u32).filter(|&col| {
            let col = col as usize;
            out.is_open(col) & (self.col_counts[col].0 == 1)
        }));
        while let Some(col) = self.singletons.pop() {
            let (1, row) = self.col_counts[col as usize] else { continue };
            let entries = matrix.rows.get(row as usize);
            let pivot = entries.iter().find(|entry| entry.index == col).map_or(0.0, |entry| entry.value);
            if pivot.abs() < MIN_PIVOT {
                continue;
            }
            for entry in entries {
                if entry.index != col && out.is_open(entry.index()) {
                    out.push_lower(entry.index(), entry.value / pivot);
                    let (count, rows) = &mut self.col_counts[entry.index()];
                    *count -= 1;
                    *rows ^= row;
                    if *count == 1 {
                        self.singletons.push(entry.index);
                    }
                }
            }
            out.push_upper_before(entries, out.next_slot());
            out.pivot(cols + row as usize, col as usize, pivot);
            self.row_counts[row as usize] = 0;
        }
    }
}

/// Starts the factors with a slot for each nonbasic column.
fn place_unit_vectors(cols: &[Variable], out: &mut Output) {
    let Triangles { lower_columns, upper_columns, slots, coordinates, .. } = &mut *out.triangles;
    slots.resize(cols.len(), NONE);
    coordinates.resize(cols.len(), 0);
    let mut units = 0;
    for (col, (variable, slot)) in cols.iter().zip(slots).enumerate() {
        let nonbasic = variable.position != Position::Basic;
        *slot = if nonbasic { units as u32 } else { NONE };
        coordinates[units] = col as u32;
        units += usize::from(nonbasic);
    }
    coordinates.truncate(units);
    lower_columns.vectors.reset(units);
    upper_columns.vectors.reset(units);
    out.variables.clone_from(coordinates);
    out.inverse_pivots.clear();
    out.inverse_pivots.resize(units, 1.0);
}
