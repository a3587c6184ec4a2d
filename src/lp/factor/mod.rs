//! Solves with the basis matrix `M`, through sparse LU factors or, for a small LP, through its inverse.
//!
//! The columns of `M` are the normals of the `n` nonbasic variables: a unit vector for a column of the
//! LP, and the coefficients for a row. Each has a *slot*, its place in the factors.

mod build;
mod inverse;
mod lu;
mod markowitz;
mod output;
mod triangle;
mod workspace;

pub(super) use build::Builder;
use inverse::Inverse;
use lu::Lu;
pub(super) use workspace::Workspace;

use super::matrix::Matrix;
use super::sparse::{Entry, NONE, Pairs};
use super::variable::Variable;

/// Up to this many columns the inverse fits into the first cache, and made pivots up to 20% faster on MINLPLib.
const MAX_INVERTED: usize = 64;

#[derive(Clone, Debug, Default)]
pub(super) struct Factor {
    /// The nonbasic variable in each slot.
    pub variables: Vec<u32>,
    lu: Lu,
    inverse: Inverse,
    is_inverted: bool,
}

impl Factor {
    /// Factorises the normals of the nonbasic `variables`. If they are too many or dependent, some rows get no slot.
    /// If they span too little, some basic columns get one.
    pub fn factorise(
        &mut self,
        matrix: &Matrix,
        variables: &[Variable],
        threshold: f64,
        builder: &mut Builder,
        space: &mut Workspace,
    ) {
        space.work += builder.factorise(matrix, variables, threshold, &mut self.lu, &mut self.variables);
        let is_small = matrix.columns.len() <= MAX_INVERTED;
        self.is_inverted = is_small && !space.fine && self.inverse.invert(&self.lu, space);
    }

    /// Whether no other factorisation of this basis would be more accurate.
    pub fn is_fresh(&self) -> bool {
        !self.is_inverted && self.lu.updates() == 0
    }

    /// Whether to factorise afresh.
    pub fn is_worn(&self) -> bool {
        if self.is_inverted { self.inverse.is_worn() } else { self.lu.is_worn() }
    }

    pub fn copy_from(&mut self, source: &Self) {
        self.variables.clone_from(&source.variables);
        self.is_inverted = source.is_inverted;
        if self.is_inverted { self.inverse.copy_from(&source.inverse) } else { self.lu.copy_from(&source.lu) }
    }

    /// The nonbasic variables.
    pub fn nonbasic(&self) -> impl Iterator<Item = usize> {
        self.variables.iter().filter(|&&variable| variable != NONE).map(|&variable| variable as usize)
    }

    /// Writes `normal` as a combination of the nonbasic variables' normals: `M⁻¹ normal`, by variable.
    pub fn solve(&self, normal: &[Entry], space: &mut Workspace, out: &mut Vec<Entry>) {
        if self.is_inverted {
            self.inverse.solve(normal, space);
            out.clear();
            out.extend(space.spike.iter().map(|entry| Entry { index: self.variables[entry.index()], ..*entry }));
        } else {
            self.lu.solve(normal, &self.variables, space, out);
        }
    }

    /// The change of the LP's columns when the nonbasic variables change by `moves`, given by slot: `M⁻ᵀ moves`.
    pub fn solve_transposed(&self, moves: impl Iterator<Item = Entry>, space: &mut Workspace, out: &mut Vec<Entry>) {
        if self.is_inverted {
            space.partial.clear();
            space.partial.extend(moves);
            self.inverse.solve_transposed(space, out);
        } else {
            self.lu.solve_transposed(moves, space, out);
        }
    }

    /// The edge along which the variable in `slot` alone rises at unit rate.
    pub fn solve_edge(&self, slot: usize, space: &mut Workspace, out: &mut Vec<Entry>) {
        if self.is_inverted { self.inverse.solve_edge(slot, space, out) } else { self.lu.solve_edge(slot, space, out) }
    }

    /// [`Self::solve_edge`] and [`Self::solve_transposed`] together. `both` gets the two results side by side.
    /// The `moves` are those of rows.
    pub fn solve_edge_beside(
        &self,
        slot: usize,
        moves: impl Iterator<Item = Entry>,
        space: &mut Workspace,
        edge: &mut Vec<Entry>,
        both: &mut Pairs,
    ) {
        if !self.is_inverted && self.lu.prefers_pass(space) {
            return self.lu.pass_pair(slot, moves, space, edge, both.overwrite());
        }
        let mut second = std::mem::take(&mut space.second);
        self.solve_transposed(moves, space, &mut second);
        self.solve_edge(slot, space, edge);
        both.set(edge, &second);
        space.pair_fill.record(edge.len() + second.len());
        space.second = second;
    }

    /// Replaces the variable in `slot` by `variable`, and returns the new slot. The last `solve` must
    /// have been for the normal of `variable`, with `pivot` in this slot, and the last `solve_edge` for `slot`.
    pub fn update(&mut self, slot: usize, variable: usize, pivot: f64, space: &mut Workspace) -> u32 {
        if self.is_inverted {
            self.inverse.update(slot, pivot, space);
            self.variables[slot] = variable as u32;
            return slot as u32;
        }
        self.lu.update(slot, pivot, space);
        self.variables[slot] = NONE;
        self.variables.push(variable as u32);
        self.variables.len() as u32 - 1
    }
}
