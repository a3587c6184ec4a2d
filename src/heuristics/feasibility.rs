//! The tree search without the objective, which goes depth first and has easier LPs.

use super::heuristic::{Boxed, Call, Heuristic, Situation};
use super::primal::Primal;
use super::subsearch::search_form;
use crate::expr::Affine;
use crate::reformulate::{Settings, StandardForm};

#[derive(Clone)]
struct Feasibility;

pub(super) fn new<'a>(_: &'a StandardForm, _: &Settings) -> Boxed<'a> {
    Box::new(Feasibility)
}

impl Heuristic for Feasibility {
    fn applies(&self, situation: &Situation, primal: &Primal) -> bool {
        situation.is_extra && situation.has_integers && !primal.has_solution()
    }

    fn run(&mut self, call: Call, primal: &mut Primal) {
        let form = StandardForm { objective: Affine::default(), ..primal.form().clone() };
        search_form(form, 3 * call.work, call.seed, primal);
        if let Some(best) = primal.best_point() {
            primal.complete(&best);
        }
    }
}
