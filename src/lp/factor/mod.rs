//! LU factors of the basis matrix `M`, with Forrest-Tomlin updates.
//!
//! The columns of `M` are the normals of the `n` nonbasic variables: a unit vector for a column of the
//! LP, and the coefficients for a row. Each has a *slot*, its place in the pivot order. An update
//! retires one slot and appends another, so nothing stored is ever edited, and a retired slot is
//! silenced by a zero in place of its inverse pivot.

mod build;
mod markowitz;

use std::sync::Arc;

pub(super) use build::Builder;

use super::sparse::{Entry, Packed, Scatter, dot};

/// Entries of a solution below this are taken for rounding noise, as in HiGHS, which keeps it sparse.
const DROP: f64 = 1e-14;
/// The same once an answer is in doubt.
const FINE_DROP: f64 = 1e-20;
/// The work that one entry of an update causes in the two or three solves of a pivot.
const UPDATE_ENTRY_WORK: usize = 4;
const MAX_UPDATES: usize = 128;
/// The variable of a retired slot, and the slot of a variable that has none.
pub(super) const NONE: u32 = u32::MAX;

/// `M = L U` as last factorised, indexed by slot, without the diagonals.
#[derive(Clone, Debug, Default)]
struct Triangles {
    lower_columns: Packed,
    lower_rows: Packed,
    upper_columns: Packed,
    upper_rows: Packed,
    /// The slot in which each coordinate, a column of the LP, was pivoted on.
    slots: Vec<u32>,
    coordinates: Vec<u32>,
    /// The work it took to compute.
    cost: u64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Factor {
    /// Shared with snapshots.
    triangles: Arc<Triangles>,
    inverse_pivots: Vec<f64>,
    /// The nonbasic variable in each slot.
    pub variables: Vec<u32>,
    /// For each update, the new column of `U`.
    spikes: Packed,
    /// For each update, the combination of earlier rows that forms the new row.
    etas: Packed,
    /// The work that solves have spent on updates.
    overhead: u64,
}

/// Scratch space of the solves, and what they leave for an update.
#[derive(Clone, Debug, Default)]
pub(super) struct Workspace {
    vector: Scatter,
    spike: Vec<Entry>,
    eta: Vec<Entry>,
    partial: Vec<Entry>,
    /// Tiny entries are kept.
    pub fine: bool,
    pub work: u64,
}

impl Workspace {
    pub fn drop_tolerance(&self) -> f64 {
        if self.fine { FINE_DROP } else { DROP }
    }
}

impl Factor {
    pub fn updates(&self) -> usize {
        self.spikes.len()
    }

    /// Whether to factorise afresh. The mean cost of a pivot is least when the updates have cost as
    /// much as the factorisation.
    pub fn is_worn(&self) -> bool {
        self.updates() >= MAX_UPDATES || self.overhead > self.triangles.cost
    }

    pub fn copy_from(&mut self, source: &Self) {
        self.triangles.clone_from(&source.triangles);
        self.inverse_pivots.clone_from(&source.inverse_pivots);
        self.variables.clone_from(&source.variables);
        self.spikes.copy_from(&source.spikes);
        self.etas.copy_from(&source.etas);
        self.overhead = source.overhead;
    }

    /// The nonbasic variables.
    pub fn nonbasic(&self) -> impl Iterator<Item = usize> {
        self.variables.iter().filter(|&&variable| variable != NONE).map(|&variable| variable as usize)
    }

    /// Writes `normal` as a combination of the nonbasic variables' normals: `M⁻¹ normal`, by variable.
    pub fn solve(&self, normal: &[Entry], space: &mut Workspace, out: &mut Vec<Entry>) {
        let Triangles { lower_columns, upper_columns, slots, .. } = &*self.triangles;
        let (size, drop) = (slots.len(), space.drop_tolerance());
        let Workspace { vector, spike, .. } = space;
        vector.set_len(self.variables.len());
        for entry in normal {
            vector.add(slots[entry.index()] as usize, entry.value);
        }
        spike.clear();
        let mut flops = vector.sweep_up(drop, |vector, slot, value| {
            spike.push(Entry::new(slot, value));
            vector.add_multiple(lower_columns.get(slot), -value);
        });
        vector.add_multiple(spike, 1.0);
        for update in 0..self.updates() {
            let value = dot(self.etas.get(update), &vector.values);
            if value.abs() > drop {
                vector.add(size + update, value);
                spike.push(Entry::new(size + update, value));
            }
        }
        out.clear();
        flops += vector.sweep_down(drop, |vector, slot, value| {
            let value = value * self.inverse_pivots[slot];
            if value != 0.0 {
                out.push(Entry { index: self.variables[slot], value });
                let column = if slot < size { upper_columns.get(slot) } else { self.spikes.get(slot - size) };
                vector.add_multiple(column, -value);
            }
        });
        space.work += solve_work(size, spike.len() + out.len(), flops + self.etas.entries.len() + self.updates());
    }

    /// The change of the LP's columns when the nonbasic variables change by `moves`, given by slot: `M⁻ᵀ moves`.
    pub fn solve_transposed(&self, moves: impl Iterator<Item = Entry>, space: &mut Workspace, out: &mut Vec<Entry>) {
        space.vector.set_len(self.variables.len());
        moves.for_each(|entry| self.load(entry, space));
        self.solve_loaded(space, out);
    }

    /// The edge along which the variable in `slot` alone rises at unit rate.
    pub fn solve_edge(&self, slot: usize, space: &mut Workspace, out: &mut Vec<Entry>) {
        space.vector.set_len(self.variables.len());
        self.load(Entry::new(slot, 1.0), space);
        self.solve_loaded(space, out);
        std::mem::swap(&mut space.eta, &mut space.partial);
    }

    /// The slots of the updates stay unmarked, as the sweep over the triangles must not meet them.
    #[inline]
    fn load(&self, entry: Entry, space: &mut Workspace) {
        if entry.index() < self.triangles.slots.len() {
            space.vector.add(entry.index(), entry.value);
        } else {
            space.vector.values[entry.index()] += entry.value;
        }
    }

    fn solve_loaded(&self, space: &mut Workspace, out: &mut Vec<Entry>) {
        let Triangles { lower_rows, upper_rows, coordinates, .. } = &*self.triangles;
        let (size, drop) = (coordinates.len(), space.drop_tolerance());
        let Workspace { vector, partial, .. } = space;
        vector.set_len(size);
        partial.clear();
        let mut flops = vector.sweep_up(drop, |vector, slot, value| {
            let value = value * self.inverse_pivots[slot];
            if value != 0.0 {
                partial.push(Entry::new(slot, value));
                vector.add_multiple(upper_rows.get(slot), -value);
            }
        });
        vector.set_len(self.variables.len());
        vector.add_multiple(partial, 1.0);
        for slot in size..self.variables.len() {
            let rest = std::mem::take(&mut vector.values[slot]) - dot(self.spikes.get(slot - size), &vector.values);
            let value = rest * self.inverse_pivots[slot];
            if (rest.abs() > drop) & (value != 0.0) {
                vector.add(slot, value);
                partial.push(Entry::new(slot, value));
            }
        }
        out.clear();
        flops += vector.sweep_down(drop, |vector, slot, value| {
            let (row, factor) = if slot < size {
                out.push(Entry { index: coordinates[slot], value });
                (lower_rows.get(slot), -value)
            } else {
                (self.etas.get(slot - size), value)
            };
            vector.add_multiple(row, factor);
        });
        space.work += solve_work(size, partial.len() + out.len(), flops + self.spikes.entries.len() + self.updates());
    }

    /// Replaces the variable in `slot` by `variable`, and returns the new slot. The last `solve` must
    /// have been for the normal of `variable`, with `pivot` in this slot, and the last `solve_edge` for `slot`.
    pub fn update(&mut self, slot: usize, variable: usize, pivot: f64, space: &Workspace) -> u32 {
        let inverse = std::mem::take(&mut self.inverse_pivots[slot]);
        let diagonal = 1.0 / inverse;
        self.etas.entries.extend(space.eta.iter().map(|entry| Entry { value: entry.value * diagonal, ..*entry }));
        self.etas.close();
        self.spikes.entries.extend(space.spike.iter().filter(|entry| self.inverse_pivots[entry.index()] != 0.0));
        self.spikes.close();
        self.inverse_pivots.push(inverse / pivot);
        self.variables[slot] = NONE;
        self.variables.push(variable as u32);
        let entries = self.etas.entries.len() + self.spikes.entries.len() + 6 * self.updates();
        self.overhead += (UPDATE_ENTRY_WORK * entries) as u64;
        self.variables.len() as u32 - 1
    }
}

fn solve_work(size: usize, visits: usize, flops: usize) -> u64 {
    (40 + size / 32 + 12 * visits + 2 * flops) as u64
}
