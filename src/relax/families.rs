//! The families of cuts that cost more than a term's estimator, each rationed by its success.

use std::sync::Arc;

use super::Relaxation;
use super::cut::select;
use super::cycles::OddCycles;
use super::integer::{self, Context, Effort, IntegerCuts};
use super::products::Products;
use super::rlt::Rlt;
use super::semidefinite::Semidefinite;
use super::vertex::VertexEnvelopes;
use crate::propagate::{Domain, Implication};
use crate::ration::Backoff;
use crate::reformulate::Settings;
use crate::technique::{Inexact, Technique};

/// Cuts per round and family.
const ROOT_CUTS: usize = 500;
const TREE_CUTS: usize = 50;
/// An integer cut may have this many entries, and one more for so many columns. Dense ones slow every pivot.
const BASE_LENGTH: usize = 20;
const COLUMNS_PER_ENTRY: usize = 8;
/// How parallel two cuts of one round may be, as a cosine. Tuned on MINLPLib.
const INTEGER_COSINE: f64 = 0.85;
const OTHER_COSINE: f64 = 0.98;

#[derive(Clone)]
enum Separator {
    AlphaBb,
    Vertex(VertexEnvelopes),
    Rlt(Arc<Rlt>),
    OddCycles(OddCycles),
    Semidefinite(Arc<Semidefinite>),
    Integer(IntegerCuts, integer::Families, Arc<[Implication]>),
}

#[derive(Clone)]
pub(super) struct Family {
    separator: Separator,
    backoff: Backoff,
}

impl Relaxation<'_> {
    /// Sets up the families that apply to the form.
    pub fn add_families(&mut self, settings: &Settings, implications: &[Implication]) {
        if !self.relies_on_alpha && !self.alphas.is_empty() {
            self.add_family(Some(Separator::AlphaBb));
        }
        let form = self.form;
        let Some(inexact) = Inexact::under(form.rigour) else { return };
        if settings.uses(Technique::Perspective) {
            self.estimators.learn_switches(implications, inexact);
        }
        if settings.uses(Technique::VertexEnvelopes) {
            self.add_family(
                VertexEnvelopes::new(&self.structure.edge_concave, &settings.stop, inexact).map(Separator::Vertex),
            );
        }
        let products = Products::new(form, self.structure);
        if settings.uses(Technique::Rlt) {
            self.add_family(Rlt::new(form, &products, inexact).map(|rlt| Separator::Rlt(rlt.into())));
        }
        if settings.uses(Technique::OddCycles) {
            self.add_family(OddCycles::new(&products, inexact).map(Separator::OddCycles));
        }
        if settings.uses(Technique::Semidefinite) {
            self.add_family(
                Semidefinite::new(form, &products, inexact).map(|found| Separator::Semidefinite(found.into())),
            );
        }
        if form.required_integers().next().is_some() {
            let families = integer::Families {
                gomory: settings.uses(Technique::Gomory),
                mir: settings.uses(Technique::Mir),
                cover: settings.uses(Technique::Cover),
                clique: settings.uses(Technique::Clique),
                implied_bound: settings.uses(Technique::ImpliedBound),
            };
            let cuts = IntegerCuts::new(self.model_rows, form.terms.ids().map(|col| form.is_integer(col)).collect());
            self.add_family(Some(Separator::Integer(cuts, families, implications.into())));
        }
    }

    fn add_family(&mut self, separator: Option<Separator>) {
        self.families.extend(separator.map(|separator| Family { separator, backoff: Backoff::default() }));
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
        let (mut sieve, scratch) = self.scratch.sieve(domain);
        let mut cosine = OTHER_COSINE;
        match &mut self.families[family].separator {
            Separator::AlphaBb => {
                for (alpha, whole) in self.alphas.iter_mut().zip(&self.structure.nonconvex) {
                    alpha.separate(whole, &self.structure.given_alphas, &mut sieve, scratch);
                }
                return self.flush();
            }
            Separator::Vertex(envelopes) => self.work += envelopes.separate(&self.structure.edge_concave, &mut sieve),
            Separator::Rlt(rlt) => self.work += rlt.separate(&mut sieve),
            Separator::OddCycles(cycles) => self.work += cycles.separate(&mut sieve),
            Separator::Semidefinite(cliques) => self.work += cliques.separate(&mut sieve),
            Separator::Integer(separator, families, implications) => {
                let effort = if is_root { Effort::Root } else { Effort::Tree };
                let context = Context { bounds: domain.bounds(), threads, implications, families: *families, effort };
                let longest = BASE_LENGTH + domain.bounds().len() / COLUMNS_PER_ENTRY;
                let (before, mut cuts) = (separator.work(), Vec::new());
                separator.separate(&mut self.lp, &context, &mut cuts);
                for (entries, limit) in cuts {
                    if entries.len() <= longest {
                        sieve.entries.extend(entries);
                        sieve.offer(limit, 1e-6, "an integer cut");
                    }
                }
                self.work += separator.work() - before;
                cosine = INTEGER_COSINE;
            }
        }
        select(&mut self.scratch.found, if is_root { ROOT_CUTS } else { TREE_CUTS }, cosine, &mut self.scratch.dense);
        if is_root {
            self.scratch.found.iter().for_each(|(_, cut)| self.pool.add(cut.clone()));
        }
        self.flush()
    }
}
