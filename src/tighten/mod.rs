//! Contractors beyond propagation: they shrink the box with the LP's help or by derivatives, or bound it by tables.

mod affine;
mod amount;
mod elimination;
mod growth;
mod marginals;
mod monotonicity;
mod narrowing;
mod obbt;
mod quad;
mod reducer;

pub(crate) use amount::Amount;
pub(crate) use elimination::{Elimination, Minimum};
pub(crate) use growth::bound_by_growth;
pub(crate) use marginals::{keep_marginals, tighten_by_reduced_costs};
pub(crate) use monotonicity::Monotonicity;
pub(crate) use obbt::Obbt;
pub(crate) use reducer::{Reducer, Reduction};
