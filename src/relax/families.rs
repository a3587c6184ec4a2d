//! The families of cuts that cost more than a term's estimator, each scheduled by its success.

use super::cut::select;
use super::products::Products;
use super::separator::{Family, Round, Separator, Setup};
use super::{Relaxation, alphabb, cycles, disjunctions, integer, rlt, semidefinite, vertex};
use crate::propagate::{Domain, Implication};
use crate::reformulate::Settings;
use crate::technique::Technique;
use crate::work::Backoff;

/// Gives `None` if the family does not apply.
type Constructor = fn(&Setup) -> Option<Box<dyn Separator>>;

/// In the order in which they take turns.
const SEPARATORS: &[Constructor] = &[
    alphabb::separator,
    vertex::separator,
    rlt::separator,
    cycles::separator,
    semidefinite::separator,
    disjunctions::separator,
    integer::separator,
];

/// Cuts per round and family.
const ROOT_CUTS: usize = 500;
const TREE_CUTS: usize = 50;

impl Relaxation<'_> {
    /// Sets up the families that apply to the form.
    pub fn add_families(&mut self, settings: &Settings, implications: &[Implication]) {
        let Self { form, structure, model_rows, .. } = *self;
        let setup =
            Setup { form, structure, products: &Products::new(form, structure), implications, model_rows, settings };
        if settings.uses(Technique::Perspective) {
            self.estimators.find_semicontinuous(implications);
        }
        let separators = SEPARATORS.iter().filter_map(|new| new(&setup));
        self.families.extend(separators.map(|separator| Family { separator, backoff: Backoff::default() }));
    }

    pub fn family_count(&self) -> usize {
        self.families.len()
    }

    pub fn backoff(&mut self, family: usize) -> &mut Backoff {
        &mut self.families[family].backoff
    }

    pub fn backoffs(&mut self) -> impl Iterator<Item = &mut Backoff> {
        self.families.iter_mut().map(|family| &mut family.backoff)
    }

    /// Adds a family's cuts against the LP's optimum, and returns their number. Those of the root join the pool.
    pub fn separate_family(&mut self, family: usize, domain: &Domain, is_root: bool, threads: usize) -> usize {
        self.scratch.point.clone_from(self.lp.point());
        let ((store, scratch), separator) = (self.scratch.store(domain), &mut self.families[family].separator);
        self.work += separator.find_cuts(&mut Round {
            store,
            lp: &mut self.lp,
            structure: self.structure,
            scratch,
            is_root,
            threads,
        });
        let Some(cosine) = separator.max_parallelism() else { return self.flush() };
        select(&mut self.scratch.found, if is_root { ROOT_CUTS } else { TREE_CUTS }, cosine, &mut self.scratch.dense);
        if is_root {
            self.scratch.found.iter().for_each(|(_, cut)| self.pool.add(cut.clone()));
        }
        self.flush()
    }
}
