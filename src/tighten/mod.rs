//! Contractors beyond propagation: they shrink the box with the LP's help or by derivatives, or bound it by tables.

mod affine;
mod amount;
mod box_consistency;
mod centred;
mod coercivity;
mod contractor;
mod divisors;
mod elimination;
mod far_ends;
mod growth;
mod monotonicity;
mod obbt;
mod quad;
mod quartic;
mod reduced_costs;
mod reducer;

pub(crate) use amount::Amount;
pub(crate) use centred::centred_bound;
pub(crate) use coercivity::bound_by_coercivity;
pub(crate) use contractor::Contractor;
pub(crate) use elimination::{Elimination, Minimum};
pub(crate) use growth::bound_by_growth;
pub(crate) use obbt::Obbt;
pub(crate) use reduced_costs::{keep_reduced_costs, tighten_by_reduced_costs};
pub(crate) use reducer::{Reducer, Reduction};

use crate::reformulate::{Settings, StandardForm};

/// In the order in which they run at each node.
const CONTRACTORS: &[contractor::Constructor] = &[divisors::contractor, far_ends::contractor, monotonicity::contractor];

pub(crate) fn contractors(form: &StandardForm, settings: &Settings) -> Vec<Box<dyn Contractor>> {
    CONTRACTORS.iter().filter_map(|new| new(form, settings)).collect()
}
