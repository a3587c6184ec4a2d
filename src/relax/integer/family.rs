//! All integer cuts as one family, since they share their view of the LP.

use std::sync::Arc;

use super::{Context, Effort, Families, IntegerCuts};
use crate::propagate::Implication;
use crate::relax::separator::{Round, Separator, Setup};
use crate::technique::Technique;
use crate::work::Work;

/// A cut may have this many entries, and one more for so many columns. Dense ones slow every pivot.
const BASE_LENGTH: usize = 20;
const COLUMNS_PER_ENTRY: usize = 8;
/// Tuned on MINLPLib.
const MAX_PARALLELISM: f64 = 0.85;

#[derive(Clone)]
struct IntegerFamily {
    cuts: IntegerCuts,
    families: Families,
    implications: Arc<[Implication]>,
}

pub(in crate::relax) fn separator(setup: &Setup) -> Option<Box<dyn Separator>> {
    let Setup { form, settings, .. } = setup;
    form.required_integers().next()?;
    let families = Families {
        gomory: settings.uses(Technique::Gomory),
        mir: settings.uses(Technique::Mir),
        cover: setup.inexact(Technique::Cover).is_some(),
        clique: settings.uses(Technique::Clique),
        implied_bound: settings.uses(Technique::ImpliedBound),
    };
    let cuts = IntegerCuts::new(setup.model_rows, form.terms.ids().map(|col| form.is_integer(col)).collect());
    Some(Box::new(IntegerFamily { cuts, families, implications: setup.implications.into() }))
}

impl Separator for IntegerFamily {
    fn find_cuts(&mut self, round: &mut Round) -> Work {
        let (bounds, effort) = (round.store.bounds, if round.is_root { Effort::Root } else { Effort::Tree });
        let context = Context {
            bounds,
            threads: round.threads,
            implications: &self.implications,
            families: self.families,
            effort,
            rigour: round.store.rigour,
        };
        let longest = BASE_LENGTH + bounds.len() / COLUMNS_PER_ENTRY;
        let (before, mut cuts) = (self.cuts.work(), Vec::new());
        self.cuts.separate(round.lp, &context, &mut cuts);
        for (entries, limit) in cuts {
            if entries.len() <= longest {
                round.store.entries.extend(entries);
                round.store.offer(limit, 1e-6, "an integer cut");
            }
        }
        self.cuts.work() - before
    }

    fn max_parallelism(&self) -> Option<f64> {
        Some(MAX_PARALLELISM)
    }
}
