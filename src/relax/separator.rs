//! What the relaxation asks of a family of cuts, and what it hands it.

use dyn_clone::DynClone;

use super::cut::CutStore;
use super::products::Products;
use super::whole::Scratch;
use crate::lp::Lp;
use crate::propagate::Implication;
use crate::reformulate::{Settings, StandardForm, Structure};
use crate::technique::{Inexact, Technique};
use crate::work::{Backoff, Work};

pub(super) trait Separator: DynClone + Send + Sync {
    /// Offers cuts against the LP's optimum to the round's store, and returns the work done.
    fn find_cuts(&mut self, round: &mut Round) -> Work;

    /// How parallel two cuts of one round may be, as a cosine. With `None`, all enter the LP and none the pool.
    fn max_parallelism(&self) -> Option<f64> {
        Some(0.98)
    }
}

dyn_clone::clone_trait_object!(Separator);

/// A separator with the record of how well it has paid.
#[derive(Clone)]
pub(super) struct Family {
    pub separator: Box<dyn Separator>,
    pub backoff: Backoff,
}

/// What is known of the model at the root.
pub(super) struct Setup<'a> {
    pub form: &'a StandardForm,
    pub structure: &'a Structure,
    pub products: &'a Products,
    pub implications: &'a [Implication],
    /// The LP's first rows, which stay.
    pub model_rows: usize,
    pub settings: &'a Settings,
}

impl Setup<'_> {
    /// `None` in rigorous mode, or if the strategy leaves the technique out.
    pub fn inexact(&self, technique: Technique) -> Option<Inexact> {
        Inexact::under(self.form.rigour).filter(|_| self.settings.uses(technique))
    }
}

pub(super) struct Round<'a> {
    /// It has the point and the box.
    pub store: CutStore<'a>,
    /// For its rows and its tableau. It has to be left as it is found.
    pub lp: &'a mut Lp,
    pub structure: &'a Structure,
    pub scratch: &'a mut Scratch,
    pub is_root: bool,
    pub threads: usize,
}
