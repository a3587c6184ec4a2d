//! LU factors with Forrest-Tomlin updates.
//!
//! Slots are in the order of the pivots. An update retires one slot and appends another, so nothing stored is ever
//! edited, and a retired slot is silenced by a zero in place of its inverse pivot.

use std::sync::Arc;

use super::Workspace;
use crate::lp::sparse::{Entry, Packed, dot};
use crate::work::{Work, cost};

/// A large basis gets further updates, since each then touches a small part of it.
const MAX_UPDATES: usize = 128;
const SLOTS_PER_UPDATE: usize = 128;

/// `M = L U` as last factorised, indexed by slot, without the diagonals.
#[derive(Clone, Debug, Default)]
pub(super) struct Triangles {
    pub lower_columns: Packed,
    pub lower_rows: Packed,
    pub upper_columns: Packed,
    pub upper_rows: Packed,
    /// The slot in which each coordinate, a column of the LP, was pivoted on.
    pub slots: Vec<u32>,
    pub coordinates: Vec<u32>,
    /// The work it took to compute.
    pub cost: Work,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Lu {
    /// Shared with snapshots.
    pub triangles: Arc<Triangles>,
    pub inverse_pivots: Vec<f64>,
    /// For each update, the new column of `U`.
    spikes: Packed,
    /// For each update, the combination of earlier rows that forms the new row.
    etas: Packed,
    /// The work that solves have spent on updates.
    overhead: Work,
}

impl Lu {
    pub fn forget_updates(&mut self) {
        self.spikes.reset(0);
        self.etas.reset(0);
        self.overhead = Work::ZERO;
    }

    pub fn updates(&self) -> usize {
        self.spikes.len()
    }

    /// Whether to factorise afresh. The mean cost of a pivot is least when the updates have cost as
    /// much as the factorisation.
    pub fn is_worn(&self) -> bool {
        self.updates() >= MAX_UPDATES + self.triangles.slots.len() / SLOTS_PER_UPDATE
            || self.overhead > self.triangles.cost
    }

    pub fn copy_from(&mut self, source: &Self) {
        self.triangles.clone_from(&source.triangles);
        self.inverse_pivots.clone_from(&source.inverse_pivots);

        self.spikes.copy_from(&source.spikes);
        self.etas.copy_from(&source.etas);
        self.overhead = source.overhead;
    }

    /// `M⁻¹ normal`, by the `variables` in the slots.
    pub fn solve(&self, normal: &[Entry], variables: &[u32], space: &mut Workspace, out: &mut Vec<Entry>) {
        let Triangles { lower_columns, upper_columns, slots, .. } = &*self.triangles;
        let (size, drop) = (slots.len(), space.drop_tolerance());
        let Workspace { vector, spike, .. } = space;
        vector.set_len(self.inverse_pivots.len());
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
                out.push(Entry { index: variables[slot], value });
                let column = if slot < size { upper_columns.get(slot) } else { self.spikes.get(slot - size) };
                vector.add_multiple(column, -value);
            }
        });
        space.work += cost::lu_solve(size, spike.len() + out.len(), flops + self.etas.entries.len() + self.updates());
    }

    /// `M⁻ᵀ moves`.
    pub fn solve_transposed(&self, moves: impl Iterator<Item = Entry>, space: &mut Workspace, out: &mut Vec<Entry>) {
        space.vector.set_len(self.inverse_pivots.len());
        moves.for_each(|entry| self.load(entry, space));
        self.solve_loaded(space, out);
    }

    pub fn solve_edge(&self, slot: usize, space: &mut Workspace, out: &mut Vec<Entry>) {
        space.vector.set_len(self.inverse_pivots.len());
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
        vector.set_len(self.inverse_pivots.len());
        vector.add_multiple(partial, 1.0);
        for slot in size..self.inverse_pivots.len() {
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
        space.work +=
            cost::lu_solve(size, partial.len() + out.len(), flops + self.spikes.entries.len() + self.updates());
    }

    /// Retires `slot`, and appends one for the normal of the last solve.
    pub fn update(&mut self, slot: usize, pivot: f64, space: &Workspace) {
        let inverse = std::mem::take(&mut self.inverse_pivots[slot]);
        let diagonal = 1.0 / inverse;
        self.etas.entries.extend(space.eta.iter().map(|entry| Entry { value: entry.value * diagonal, ..*entry }));
        self.etas.close();
        self.spikes.entries.extend(space.spike.iter().filter(|entry| self.inverse_pivots[entry.index()] != 0.0));
        self.spikes.close();
        self.inverse_pivots.push(inverse / pivot);

        let entries = self.etas.entries.len() + self.spikes.entries.len();
        self.overhead += cost::lu_updates(entries, self.updates());
    }
}
