//! Searches a connected region of the model with every other variable fixed at the best solution.

use super::heuristic::{Boxed, Call, Heuristic, Situation};
use super::primal::Primal;
use super::subsearch::search_within;
use crate::reformulate::{Settings, StandardForm};
use crate::work::{Work, cost};

const FIRST_SIZE: f64 = 40.0;
/// The size follows the outcomes, so that about half the regions are searched to their end.
const GROWTH: f64 = 1.3;
const MAX_WORK: Work = Work::millis(100);

#[derive(Clone)]
struct Region {
    /// In variables.
    size: f64,
}

pub(super) fn new<'a>(form: &'a StandardForm, _: &Settings) -> Boxed<'a> {
    Box::new(Region { size: FIRST_SIZE.max(0.01 * form.variable_columns().count() as f64) })
}

impl Heuristic for Region {
    fn applies(&self, situation: &Situation, primal: &Primal) -> bool {
        situation.is_extra && situation.has_integers && primal.has_solution()
    }

    fn run(&mut self, call: Call, primal: &mut Primal) {
        let (form, Some(best)) = (primal.form(), primal.best_point()) else { return };
        let (best, mut random) = (form.completed(best), fastrand::Rng::with_seed(call.seed));
        self.size = self.size.clamp(4.0, 4.0 + 0.8 * form.variable_columns().count() as f64);
        let mut bounds = form.bounds.clone();
        form.variable_columns().for_each(|col| bounds[col] = best[col].into());
        let region = primal.incidence().region(form, self.size as usize, &mut random);
        region.into_iter().for_each(|col| bounds[col] = form.bounds[col]);
        let work = call.work.min(MAX_WORK).max(2 * cost::simplify(form.terms.len(), form.rows.len()));
        self.size *= if search_within(bounds, work, &call, primal) { GROWTH } else { 1.0 / GROWTH };
    }
}
