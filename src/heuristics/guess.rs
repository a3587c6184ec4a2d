//! The cheapest guesses at the integers, each as far as propagation allows: all ones, all at their upper bounds, and
//! the model's own start.

use super::fix::round_to_point;
use super::heuristic::{Boxed, Call, Heuristic, Situation};
use super::primal::Primal;
use super::sample::start_point;
use crate::expr::Point;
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
        let mut tried: Vec<Point> = Vec::new();
        for start in [all_ones(form, &given), generous(form), given] {
            let point = primal.with_domain(|_, domain| round_to_point(form, domain, start));
            if tried.iter().any(|earlier| form.variable_columns().all(|col| earlier[col] == point[col])) {
                continue;
            }
            match primal.nlp_solver().repair(&form.bounds, &point) {
                Some(repaired) => _ = primal.offer(&repaired),
                None => primal.complete(&point),
            }
            if primal.has_solution() {
                return;
            }
            tried.push(point);
        }
    }

    fn goes_first(&self, _: &Primal) -> bool {
        true
    }
}

fn all_ones(form: &StandardForm, given: &Point) -> Point {
    let mut point = given.clone();
    form.required_integers().for_each(|col| point[col] = 1.0);
    point
}

/// Everything is built, and at its largest size. The continuous variables start at 1, since products are flat at 0.
fn generous(form: &StandardForm) -> Point {
    let mut point = form.bounds.map(|range| range.clamp(1.0));
    for col in form.required_integers().filter(|&col| form.bounds[col].hi.is_finite()) {
        point[col] = form.bounds[col].hi;
    }
    form.completed(point)
}
