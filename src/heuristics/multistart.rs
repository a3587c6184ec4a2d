//! A local solve from a new basin of the box, or from a neighbourhood of the best solution.

use super::heuristic::{Boxed, Call, Heuristic, Situation};
use super::linkage::Linkage;
use super::primal::Primal;
use super::vns::Neighbourhoods;
use crate::reformulate::{Settings, StandardForm};
use crate::relax::Solved;

#[derive(Clone)]
struct Multistart {
    linkage: Linkage,
    neighbourhoods: Neighbourhoods,
}

impl Multistart {
    fn with_seed(seed: u64) -> Self {
        Self { linkage: Linkage::new(seed), neighbourhoods: Neighbourhoods::new(seed) }
    }
}

pub(super) fn new<'a>(_: &'a StandardForm, settings: &Settings) -> Boxed<'a> {
    Box::new(Multistart::with_seed(settings.seed))
}

impl Heuristic for Multistart {
    fn applies(&self, situation: &Situation, primal: &Primal) -> bool {
        primal.needs_local_solves()
            && !situation.is_extra
            && (situation.is_warm || (situation.solved == Solved::Unbounded && situation.is_root))
    }

    fn run(&mut self, call: Call, primal: &mut Primal) {
        let form = primal.form();
        if let Some(best) = primal.best_point().filter(|_| call.seed.is_multiple_of(2)) {
            let mut start = self.neighbourhoods.next_start(form, &best);
            form.required_integers().for_each(|col| start[col] = best[col]);
            primal.solve_sub_nlp(&start);
        } else if let Some(start) = self.linkage.next_start(form)
            && let Some(result) = primal.nlp_solver().solve_and_round(call.domain, &start, false)
        {
            primal.offer(&result.point);
        }
        primal.charge(self.linkage.take_work());
    }

    fn runs_concurrently(&self, is_integral: bool, primal: &Primal) -> bool {
        is_integral && primal.needs_local_solves()
    }

    fn reseed(&mut self, seed: u64) {
        *self = Self::with_seed(seed);
    }
}
