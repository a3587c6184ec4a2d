//! Rounding with propagation, and one LP for the continuous columns.

use super::fix::round_with_propagation;
use super::heuristic::{Boxed, Call, Heuristic, Situation};
use super::lp_copy::search_on_copy;
use super::primal::Primal;
use crate::reformulate::{Settings, StandardForm};
use crate::relax::Solved;

const MAX_ITERATIONS: usize = 1000;

#[derive(Clone)]
struct Rounding;

pub(super) fn new<'a>(_: &'a StandardForm, _: &Settings) -> Boxed<'a> {
    Box::new(Rounding)
}

impl Heuristic for Rounding {
    fn applies(&self, situation: &Situation, _: &Primal) -> bool {
        situation.is_fractional()
    }

    fn run(&mut self, call: Call, primal: &mut Primal) {
        search_on_copy(call, primal, |relaxation, domain| {
            let is_rounded =
                round_with_propagation(domain, relaxation.form.required_integers(), relaxation.point()) == 0;
            relaxation.sync(domain);
            let is_solved = is_rounded && matches!(relaxation.solve(domain, MAX_ITERATIONS), Ok(Solved::Optimal(_)));
            is_solved.then(|| relaxation.point().clone())
        });
    }
}
