//! What a node asks of a contractor that runs after the strategy's reductions.

use dyn_clone::DynClone;

use crate::propagate::{Domain, Empty};
use crate::reformulate::{Settings, StandardForm};

pub(crate) trait Contractor: DynClone + Send {
    /// Shrinks the box through [`Domain::tighten`], and charges the domain for the work.
    fn contract(&mut self, domain: &mut Domain) -> Result<(), Empty>;
}

dyn_clone::clone_trait_object!(Contractor);

/// Gives `None` if the contractor does not apply.
pub(super) type Constructor = fn(&StandardForm, &Settings) -> Option<Box<dyn Contractor>>;
