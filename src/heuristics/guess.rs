//! The cheapest guesses at the integers: all ones, and the model's own start, each as far as propagation allows.

use super::fix::round_to_point;
use super::heuristic::{Boxed, Call, Heuristic, Situation};
use super::primal::Primal;
use super::sample::start_point;
use crate::reformulate::{Settings, StandardForm};

#[derive(Clone)]
struct Guess {
    is_done: bool,
}

pub(super) fn new<'a>(_: &'a StandardForm, _: &Settings) -> Boxed<'a> {
    Box::new(Guess { is_done: false })
}

impl Heuristic for Guess {
    fn applies(&self, situation: &Situation, primal: &Primal) -> bool {
        situation.is_extra && situation.has_integers && !self.is_done && !primal.has_solution()
    }

    fn run(&mut self, _: Call, primal: &mut Primal) {
        let form = primal.form();
        self.is_done = true;
        let given = form.lift(&start_point(primal.task().problem));
        let mut ones = given.clone();
        form.required_integers().for_each(|col| ones[col] = 1.0);
        for start in [ones, given] {
            let point = primal.with_domain(|_, domain| round_to_point(form, domain, start));
            match primal.nlp_solver().repair(&form.bounds, &point) {
                Some(repaired) => _ = primal.offer(&repaired),
                None => primal.complete(&point),
            }
            if primal.has_solution() {
                return;
            }
        }
    }

    fn goes_first(&self) -> bool {
        true
    }
}
