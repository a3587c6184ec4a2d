//! Projection of an integral point of the LP onto the nonlinear rows, which is far cheaper than a local solve.

use super::heuristic::{Boxed, Call, Heuristic, Situation};
use super::primal::Primal;
use crate::reformulate::{Settings, StandardForm};

#[derive(Clone)]
struct Repair;

pub(super) fn new<'a>(_: &'a StandardForm, _: &Settings) -> Boxed<'a> {
    Box::new(Repair)
}

impl Heuristic for Repair {
    fn applies(&self, situation: &Situation, primal: &Primal) -> bool {
        situation.is_integral && primal.needs_local_solves() && !situation.is_root
    }

    fn run(&mut self, call: Call, primal: &mut Primal) {
        let (form, cutoff) = (primal.form(), primal.cutoff());
        if let Some(repaired) = primal.nlp_solver().repair(&form.bounds, call.relaxation.point())
            && primal.offer(&repaired)
            && primal.incumbents().value() < cutoff
        {
            primal.solve_sub_nlp(&repaired);
        }
    }

    fn needs_integral_point(&self) -> bool {
        true
    }
}
