//! The sub-NLP: a local solve from an integral point of the LP, with its integers fixed.

use super::heuristic::{Boxed, Call, Heuristic, Situation};
use super::primal::Primal;
use crate::expr::Point;
use crate::reformulate::{Settings, StandardForm};

#[derive(Clone)]
struct SubNlp;

pub(super) fn new<'a>(_: &'a StandardForm, _: &Settings) -> Boxed<'a> {
    Box::new(SubNlp)
}

impl Heuristic for SubNlp {
    fn applies(&self, situation: &Situation, primal: &Primal) -> bool {
        situation.is_integral && primal.needs_local_solves()
    }

    fn run(&mut self, call: Call, primal: &mut Primal) {
        let point = call.relaxation.point();
        // Inside the node's box a local solve finds other optima than from the same start on the whole box.
        if call.depth.is_multiple_of(2) {
            primal.solve_sub_nlp(point);
        } else if let Some(result) = primal.nlp_solver().solve(call.domain.bounds(), point, false)
            && primal.offer(&result.point)
        {
            primal.solve_sub_nlp(&result.point);
        }
    }

    fn is_new_start(&self, point: &Point, primal: &mut Primal) -> bool {
        primal.nlp_solver().visit(point)
    }

    fn needs_integral_point(&self) -> bool {
        true
    }
}
