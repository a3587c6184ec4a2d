//! The explicit inverse of a small, well-conditioned basis.
//!
//! It takes more arithmetic than sparse factors, but all in straight loops on vector instructions.

use super::lu::Lu;
use super::workspace::{DROP, Workspace};
use crate::lp::dense::vectorised;
use crate::lp::sparse::Entry;
use crate::work::{Work, cost};

/// Edges are padded to whole vectors.
const LANES: usize = 4;
/// A sum this far below its terms is a rounded zero.
const CANCELLATION: f64 = 1e-13;
/// The entries are off by about ε times the largest term that went into them, so that must stay below this.
const MAX_TERM: f64 = 1e6;
const MAX_UPDATES: usize = 200;

#[derive(Clone, Debug, Default)]
pub(super) struct Inverse {
    /// For each slot, the rates of the LP's columns as the variable in that slot rises.
    edges: Vec<f64>,
    stride: usize,
    largest_term: f64,
    updates: usize,
}

impl Inverse {
    /// Computes `U⁻¹ L⁻¹` from fresh factors, a whole edge at a time. Returns whether the result is accurate.
    pub fn invert(&mut self, lu: &Lu, space: &mut Workspace) -> bool {
        let (triangles, size) = (&lu.triangles, lu.inverse_pivots.len());
        self.stride = size.max(1).next_multiple_of(LANES);
        self.edges.clear();
        self.edges.resize(size * self.stride, 0.0);
        (self.largest_term, self.updates) = (0.0, 0);
        for (slot, &col) in triangles.coordinates.iter().enumerate() {
            self.edges[slot * self.stride + col as usize] = 1.0;
        }
        space.work += cost::inverse_reset(self.edges.len());
        for slot in (0..size).filter(|&slot| !triangles.lower_columns.get(slot).is_empty()) {
            space.work += self.eliminate(slot, 1.0, triangles.lower_columns.get(slot), &mut space.dense);
        }
        for (slot, &inverse) in lu.inverse_pivots.iter().enumerate().rev() {
            let column = triangles.upper_columns.get(slot);
            if inverse != 1.0 || !column.is_empty() {
                space.work += self.eliminate(slot, inverse, column, &mut space.dense);
            }
        }
        self.is_accurate()
    }

    fn is_accurate(&self) -> bool {
        self.largest_term <= MAX_TERM
    }

    pub fn is_worn(&self) -> bool {
        self.updates >= MAX_UPDATES || !self.is_accurate()
    }

    pub fn copy_from(&mut self, source: &Self) {
        self.edges.clone_from(&source.edges);
        (self.stride, self.largest_term, self.updates) = (source.stride, source.largest_term, source.updates);
    }

    /// Leaves `M⁻¹ normal` in `space.spike`, by slot.
    pub fn solve(&self, normal: &[Entry], space: &mut Workspace) {
        let rates = self.edges.chunks_exact(self.stride).map(|edge| {
            let terms = normal.iter().map(|entry| entry.value * edge[entry.index()]);
            let (sum, size) = terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
            (sum, DROP + CANCELLATION * size)
        });
        space.work += cost::inverse_solve(rates.len(), normal.len());
        compress(rates, &mut space.spike);
    }

    /// `M⁻ᵀ space.partial`.
    pub fn solve_transposed(&self, space: &mut Workspace, out: &mut Vec<Entry>) {
        let Workspace { dense, partial, .. } = space;
        dense.clear();
        dense.resize(self.stride, 0.0);
        vectorised(
            #[inline(always)]
            || combine(&self.edges, partial, dense),
        );
        compress(dense.iter().map(|&rate| (rate, DROP)), out);
        space.work += cost::inverse_solve_transposed(self.stride, partial.len());
    }

    pub fn solve_edge(&self, slot: usize, space: &mut Workspace, out: &mut Vec<Entry>) {
        compress(self.edges[slot * self.stride..][..self.stride].iter().map(|&rate| (rate, DROP)), out);
        space.work += cost::inverse_edge(self.stride);
    }

    /// Gives `slot` to the normal of the last solve, which had `pivot` there.
    pub fn update(&mut self, slot: usize, pivot: f64, space: &mut Workspace) {
        space.work += self.eliminate(slot, 1.0 / pivot, &space.spike, &mut space.dense);
        self.updates += 1;
    }

    /// Scales the edge of `slot`, and takes it from the others by their `weights`. Returns the work done.
    fn eliminate(&mut self, slot: usize, scale: f64, weights: &[Entry], copy: &mut Vec<f64>) -> Work {
        copy.resize(self.stride, 0.0);
        let (edges, stride) = (&mut self.edges[..], self.stride);
        let largest = vectorised(
            #[inline(always)]
            || {
                let largest_rate = scale_and_copy(&mut edges[slot * stride..][..stride], scale, copy);
                let mut largest_weight = 1.0_f64;
                for weight in weights.iter().filter(|weight| weight.index() != slot) {
                    subtract(&mut edges[weight.index() * stride..][..stride], weight.value, copy);
                    largest_weight = largest_weight.max(weight.value.abs());
                }
                largest_rate * largest_weight
            },
        );
        self.largest_term = self.largest_term.max(largest);
        cost::inverse_eliminate(self.stride, weights.len())
    }
}

/// Lists the values that are larger than their noise. It writes each and then counts it or not, to spare a branch.
#[inline]
fn compress(values: impl ExactSizeIterator<Item = (f64, f64)>, out: &mut Vec<Entry>) {
    out.resize(values.len(), Entry::new(0, 0.0));
    let mut len = 0;
    for (index, (value, noise)) in values.enumerate() {
        out[len] = Entry::new(index, value);
        len += usize::from(value.abs() > noise);
    }
    out.truncate(len);
}

/// `sum += Σ weight · edge`.
#[inline(always)]
fn combine(edges: &[f64], weights: &[Entry], sum: &mut [f64]) {
    for weight in weights {
        let edge = &edges[weight.index() * sum.len()..][..sum.len()];
        for (sum, rate) in sum.iter_mut().zip(edge) {
            *sum += weight.value * rate;
        }
    }
}

/// Scales `edge` and copies it. Returns its largest size, which goes by the bits since integers have a vector maximum.
#[inline(always)]
fn scale_and_copy(edge: &mut [f64], scale: f64, copy: &mut [f64]) -> f64 {
    let mut largest = 0;
    for (rate, copy) in edge.iter_mut().zip(copy) {
        *rate *= scale;
        *copy = *rate;
        largest = largest.max(rate.abs().to_bits());
    }
    f64::from_bits(largest)
}

/// `other −= weight · edge`.
#[inline(always)]
fn subtract(other: &mut [f64], weight: f64, edge: &[f64]) {
    for (old, rate) in other.iter_mut().zip(edge) {
        let new = *old - weight * rate;
        *old = if new.abs() < CANCELLATION * old.abs() { 0.0 } else { new };
    }
}
