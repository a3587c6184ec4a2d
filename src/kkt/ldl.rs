//! A sparse LDLᵀ factorisation in a fixed minimum-degree order, with no pivoting. Dense factors are kept in supernodes.

use std::fmt;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;
use faer::sparse::linalg::cholesky::{
    LdltRef, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};

use crate::work::{Work, cost};

/// The analysis of a pattern, which takes little memory even if the factors would take too much.
pub(super) struct Analysis(SymbolicCholesky<u32>);

impl Analysis {
    pub fn new(upper_triangle: SymbolicSparseColMatRef<'_, u32>) -> Option<Self> {
        let order = SymmetricOrdering::Amd;
        factorize_symbolic_cholesky(upper_triangle, Side::Upper, order, Default::default()).ok().map(Self)
    }

    /// Of a factorisation with its solves, for a matrix of so many `entries`.
    pub fn cost(&self, entries: usize) -> Work {
        let (size, stored) = (self.0.nrows(), self.0.len_val());
        match self.0.raw() {
            SymbolicCholeskyRaw::Simplicial(factor) => {
                let products = factor.col_ptr().windows(2).map(|ends| ((ends[1] - ends[0] - 1) as usize).pow(2)).sum();
                cost::kkt_factorise(products, stored - size + entries, size)
            }
            SymbolicCholeskyRaw::Supernodal(factor) => {
                let heights = (0..factor.n_supernodes()).flat_map(|node| {
                    let (width, below) = shape(factor, node);
                    below..below + width
                });
                cost::supernodal_factorise(heights.map(|height| height.pow(2)).sum(), stored, entries, size)
            }
        }
    }
}

/// The number of a supernode's columns, and of its rows below their square.
fn shape(factor: &SymbolicSupernodalCholesky<u32>, node: usize) -> (usize, usize) {
    let width = factor.supernode_end()[node] - factor.supernode_begin()[node];
    (width as usize, factor.supernode(node).pattern().len())
}

pub(super) struct Ldl {
    symbolic: SymbolicCholesky<u32>,
    values: Vec<f64>,
    scratch: MemBuffer,
}

impl fmt::Debug for Ldl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ldl").field("symbolic", &self.symbolic).finish_non_exhaustive()
    }
}

impl Ldl {
    pub fn new(Analysis(symbolic): Analysis) -> Self {
        let need = symbolic.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default());
        let scratch = MemBuffer::new(need.or(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq)));
        Self { values: vec![0.0; symbolic.len_val()], scratch, symbolic }
    }

    /// Returns the number of positive pivots, unless one is zero or not finite.
    pub fn factor(&mut self, upper_triangle: SparseColMatRef<'_, u32, f64>) -> Option<usize> {
        let (stack, unregularised, tuning) = (MemStack::new(&mut self.scratch), Default::default(), Default::default());
        self.symbolic
            .factorize_numeric_ldlt(
                &mut self.values,
                upper_triangle,
                Side::Upper,
                unregularised,
                Par::Seq,
                stack,
                tuning,
            )
            .ok()?;
        let count = |count: usize, place: usize| {
            let pivot = self.values[place];
            pivot.is_finite().then_some(count + usize::from(pivot > 0.0))
        };
        match self.symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(factor) => {
                factor.col_ptr()[..self.symbolic.nrows()].iter().map(|&place| place as usize).try_fold(0, count)
            }
            // A supernode is a dense matrix by columns, whose top square has the pivots on its diagonal.
            SymbolicCholeskyRaw::Supernodal(factor) => (0..factor.n_supernodes())
                .flat_map(|node| {
                    let (width, below) = shape(factor, node);
                    (factor.col_ptr_for_val()[node] as usize..).step_by(width + below + 1).take(width)
                })
                .try_fold(0, count),
        }
    }

    /// Replaces the right side by the solution.
    pub fn solve(&mut self, vector: &mut [f64]) {
        let (size, stack) = (vector.len(), MemStack::new(&mut self.scratch));
        let column = MatMut::from_column_major_slice_mut(vector, size, 1);
        LdltRef::new(&self.symbolic, &self.values).solve_in_place_with_conj(Conj::No, column, Par::Seq, stack);
    }
}
