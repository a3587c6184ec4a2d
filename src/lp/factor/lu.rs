//! LU factors with Forrest-Tomlin updates.
//!
//! Slots are in the order of the pivots. An update retires one slot and appends another, so nothing stored is ever
//! edited, and a retired slot is silenced by a zero in place of its inverse pivot.

use std::sync::Arc;

use super::Workspace;
use super::triangle::{Link, Triangle};
use crate::lp::dense::visit_above;
use crate::lp::sparse::{Entry, Packed, add_multiple, dot, dot_pairs};
use crate::work::{Work, cost};

/// A large basis gets further updates, since each then touches a small part of it.
const MAX_UPDATES: usize = 128;
const SLOTS_PER_UPDATE: usize = 128;
/// A pass gets through this many links in the time that a sweep takes for one nonzero of a pivot row, and for one of a pair
/// of transposed solves. Tuned on MINLPLib.
const LINKS_PER_ROW_ENTRY: usize = 15;
const LINKS_PER_PAIR_ENTRY: usize = 25;
/// One in this many places is looked at to estimate the nonzeros of a dense result.
const SAMPLE_STEP: usize = 8;

/// `M = L U` as last factorised, indexed by slot, without the diagonals.
#[derive(Clone, Debug, Default)]
pub(super) struct Triangles {
    pub lower_columns: Triangle,
    pub lower_rows: Triangle,
    pub upper_columns: Triangle,
    pub upper_rows: Triangle,
    /// The slots before this hold unit vectors.
    pub units: usize,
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
        self.find_spike(normal, space);
        out.clear();
        let links = self.triangles.upper_columns.entry_count() + self.triangles.slots.len();
        if links < LINKS_PER_ROW_ENTRY * space.row_fill.expected() {
            self.pass_over_upper(variables, space, out);
        } else {
            self.sweep_over_upper(variables, space, out);
        }
        space.row_fill.record(out.len());
    }

    /// Leaves `L⁻¹ normal`, with the rows of the updates, in the vector and in the spike.
    fn find_spike(&self, normal: &[Entry], space: &mut Workspace) {
        let Triangles { lower_columns, slots, .. } = &*self.triangles;
        let (size, drop) = (slots.len(), space.drop_tolerance());
        let Workspace { vector, spike, .. } = space;
        vector.set_len(self.inverse_pivots.len());
        for entry in normal {
            vector.add(slots[entry.index()] as usize, entry.value);
        }
        spike.clear();
        let flops = vector.sweep_up(drop, |vector, slot, value| {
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
        space.work += cost::lu_solve(size, spike.len(), flops + self.etas.entries.len() + self.updates());
    }

    fn sweep_over_upper(&self, variables: &[u32], space: &mut Workspace, out: &mut Vec<Entry>) {
        let (upper_columns, size) = (&self.triangles.upper_columns, self.triangles.slots.len());
        let flops = space.vector.sweep_down(space.drop_tolerance(), |vector, slot, value| {
            let value = value * self.inverse_pivots[slot];
            if value != 0.0 {
                out.push(Entry { index: variables[slot], value });
                let column = if slot < size { upper_columns.get(slot) } else { self.spikes.get(slot - size) };
                vector.add_multiple(column, -value);
            }
        });
        space.work += cost::lu_solve(size, out.len(), flops);
    }

    fn pass_over_upper(&self, variables: &[u32], space: &mut Workspace, out: &mut Vec<Entry>) {
        let (upper_columns, size) = (&self.triangles.upper_columns, self.triangles.slots.len());
        let (drop, values) = (space.drop_tolerance(), space.vector.unmarked());
        let inverse_pivots = &self.inverse_pivots[..values.len()];
        for slot in (size..values.len()).rev() {
            let value = values[slot] * inverse_pivots[slot];
            if value != 0.0 {
                add_multiple(values, self.spikes.get(slot - size), -value);
            }
        }
        for Link { from, to, value } in upper_columns.links(0).rev() {
            values[to] -= value * inverse_pivots[from] * values[from];
        }
        let keep = |slot: usize, rest: f64| {
            if inverse_pivots[slot] != 0.0 {
                out.push(Entry { index: variables[slot], value: rest * inverse_pivots[slot] });
            }
        };
        visit_above(values, |rest| rest, drop, keep);
        values.fill(0.0);
        space.work += cost::lu_pass(size, upper_columns.entry_count() + self.spikes.entries.len(), out.len());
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

    /// Whether [`Self::pass_pair`] is likely to be quicker than two sweeps.
    pub fn prefers_pass(&self, space: &Workspace) -> bool {
        self.transposed_links() + 2 * self.triangles.slots.len() < LINKS_PER_PAIR_ENTRY * space.pair_fill.expected()
    }

    fn transposed_links(&self) -> usize {
        self.triangles.upper_rows.links(self.triangles.units).len() + self.triangles.lower_rows.entry_count()
    }

    /// The edge of `slot` and `M⁻ᵀ moves`, in the two lanes of `both`. No move may be that of a unit vector.
    pub fn pass_pair(
        &self,
        slot: usize,
        moves: impl Iterator<Item = Entry>,
        space: &mut Workspace,
        edge: &mut Vec<Entry>,
        both: &mut [[f64; 2]],
    ) {
        let Triangles { lower_rows, slots, .. } = &*self.triangles;
        let (size, drop) = (slots.len(), space.drop_tolerance());
        let Workspace { pairs, eta, .. } = space;
        pairs.clear();
        pairs.resize(self.inverse_pivots.len(), [0.0; 2]);
        let pairs = &mut pairs[..];
        moves.for_each(|entry| pairs[entry.index()][1] = entry.value);
        self.pass_pair_over_upper(slot, pairs);
        eta.clear();
        let keep = |offset: usize, [value, _]: [f64; 2]| {
            if value.abs() > drop * self.inverse_pivots[slot + offset].abs() {
                eta.push(Entry::new(slot + offset, value));
            }
        };
        visit_above(&pairs[slot..], |pair| pair[0], 0.0, keep);

        for update in (0..self.updates()).rev() {
            let source = pairs[size + update];
            self.etas.get(update).iter().for_each(|entry| subtract(&mut pairs[entry.index()], -entry.value, source));
        }
        for Link { from, to, value } in lower_rows.links(0).rev() {
            let source = pairs[from];
            subtract(&mut pairs[to], value, source);
        }
        both.iter_mut().zip(slots).for_each(|(both, &slot)| *both = pairs[slot as usize]);
        edge.clear();
        visit_above(both, |pair| pair[0], drop, |col, [value, _]| edge.push(Entry::new(col, value)));

        let sampled = both.iter().step_by(SAMPLE_STEP).filter(|pair| pair[1] != 0.0).count();
        space.pair_fill.record(edge.len() + SAMPLE_STEP * sampled);
        let links = self.transposed_links() + self.spikes.entries.len() + self.etas.entries.len();
        space.work += cost::lu_pass(3 * size, links, eta.len() + edge.len() + 2 * self.updates());
    }

    /// Applies `U⁻ᵀ`, with the unit vector of `slot` in the first lane.
    fn pass_pair_over_upper(&self, slot: usize, pairs: &mut [[f64; 2]]) {
        let Triangles { upper_rows, units, slots, .. } = &*self.triangles;
        let (size, inverse_pivots) = (slots.len(), &self.inverse_pivots[..pairs.len()]);
        pairs[slot][0] = 1.0;
        if slot < *units {
            upper_rows.get(slot).iter().for_each(|entry| pairs[entry.index()][0] -= entry.value);
        }
        for Link { from, to, value } in upper_rows.links(*units) {
            let source = pairs[from];
            subtract(&mut pairs[to], value * inverse_pivots[from], source);
        }
        for (pair, inverse) in pairs[*units..size].iter_mut().zip(&inverse_pivots[*units..]) {
            *pair = pair.map(|value| value * inverse);
        }
        for slot in size..pairs.len() {
            let known = dot_pairs(self.spikes.get(slot - size), pairs);
            pairs[slot] = [0, 1].map(|lane| (pairs[slot][lane] - known[lane]) * inverse_pivots[slot]);
        }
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

#[inline]
fn subtract(target: &mut [f64; 2], factor: f64, source: [f64; 2]) {
    *target = [target[0] - factor * source[0], target[1] - factor * source[1]];
}
