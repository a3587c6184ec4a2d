//! Undercover (Berthold and Gleixner 2014): fix enough variables to make every term linear, and search the rest.
//! From a better solution it goes on with the other factors of the products fixed, and ends with a local solve.

use fastrand::Rng;

use super::fix::confine;
use super::heuristic::{Boxed, Call, Heuristic, Situation};
use super::primal::Primal;
use super::sample::start_point;
use super::starts::Starts;
use super::subsearch::search_within;
use crate::expr::ops::Binary;
use crate::expr::{Point, Term};
use crate::index::{Col, IdVec};
use crate::interval::Interval;
use crate::local::LocalSettings;
use crate::reformulate::{Settings, StandardForm};
use crate::work::cost;

/// The least work of a run, in presolves of the whole form. It has to cover a first LP.
const WORK_PER_PRESOLVE: u64 = 30;
/// A run fixes the other factors next for as long as that gains, up to this often.
const MAX_TURNS: usize = 8;

#[derive(Clone)]
struct Undercover {
    starts: Starts,
    /// Whether a cover has left any variable free.
    leaves_room: bool,
    /// The first run spares the local solve, and takes the LP's point.
    is_first: bool,
}

pub(super) fn new<'a>(_: &'a StandardForm, settings: &Settings) -> Boxed<'a> {
    Box::new(Undercover { starts: Starts::new(settings.seed ^ 2), leaves_room: true, is_first: true })
}

impl Heuristic for Undercover {
    fn applies(&self, situation: &Situation, primal: &Primal) -> bool {
        situation.is_extra && self.leaves_room && primal.needs_local_solves()
    }

    fn run(&mut self, call: Call, primal: &mut Primal) {
        let (form, mut random) = (primal.form(), Rng::with_seed(call.seed));
        let mut prefers_busy = random.u8(..3) > 0;
        let mut cover = find_cover(form, prefers_busy, &mut random);
        self.leaves_room = 10 * cover.len() < 9 * form.variable_columns().count();
        let is_first = std::mem::take(&mut self.is_first);
        let reference = primal.best_point().filter(|_| random.u8(..3) > 0).or_else(|| {
            if is_first {
                return Some(call.relaxation.point().clone());
            }
            let start = self.starts.next(&call, primal);
            Some(primal.nlp_solver().solve_with(&form.bounds, &start, &[], LocalSettings::default())?.point)
        });
        let Some(reference) = reference.filter(|_| self.leaves_room).map(|point| form.completed(point)) else { return };
        let mut has_improved = search_with_fixed(&cover, &reference, &call, primal);
        // In a network, the flows of the LP may overload what doing nothing would leave feasible.
        if is_first && !primal.has_solution() {
            has_improved = search_with_fixed(&cover, &form.lift(&start_point(primal.task().problem)), &call, primal);
        }
        for turn in 1..=MAX_TURNS {
            let Some(best) = primal.best_point().filter(|_| has_improved) else { break };
            prefers_busy = !prefers_busy;
            cover = find_cover(form, prefers_busy, &mut random);
            has_improved = turn < MAX_TURNS && search_with_fixed(&cover, &best, &call, primal);
            if !has_improved {
                primal.solve_sub_nlp(&best);
            }
        }
    }

    fn goes_first(&self, primal: &Primal) -> bool {
        self.is_first && !primal.has_solution() && primal.form().required_integers().next().is_none()
    }

    fn reseed(&mut self, seed: u64) {
        self.starts = Starts::new(seed ^ 2);
    }
}

/// Returns whether it has found a better solution.
fn search_with_fixed(cover: &[Col], reference: &Point, call: &Call, primal: &mut Primal) -> bool {
    let form = primal.form();
    let mut bounds = form.bounds.clone();
    primal.with_domain(|_, domain| {
        for &col in cover {
            let value = Interval::point(domain.bounds()[col].clamp(reference[col]));
            bounds[col] = if confine(domain, col, value) { value } else { bounds[col] };
        }
    });
    let work = call.work.max(WORK_PER_PRESOLVE * cost::presolve(form.terms.len(), form.rows.len()));
    let before = primal.incumbents().cutoff();
    search_within(bounds, work, call, primal);
    primal.incumbents().value() < before
}

/// Variables whose values leave no nonlinear term but products with a binary. Of two factors it takes the one with
/// more products if it `prefers_busy` ones, and else the other.
fn find_cover(form: &StandardForm, prefers_busy: bool, random: &mut Rng) -> Vec<Col> {
    let mut degrees = IdVec::filled(form.terms.len(), 0.0);
    form.nonlinear_columns().flat_map(|col| form.terms[col].arguments()).for_each(|col| degrees[col] += 1.0);
    let taste = if prefers_busy { 1.0 } else { -1.0 };
    degrees.iter_mut().for_each(|degree| *degree = taste * *degree * (1.0 + 0.5 * random.f64()));
    let mut is_fixed = form.terms.map(|_| false);
    for (col, term) in form.terms.enumerate().rev() {
        match *term {
            _ if is_fixed[col] => term.arguments().for_each(|argument| is_fixed[argument] = true),
            Term::Variable(_) | Term::Linear(_) | Term::Select { .. } => {}
            Term::Binary(Binary::Product, x, y) if [x, y].iter().any(|&x| is_fixed[x] || form.is_binary(x)) => {}
            Term::Binary(Binary::Product, x, y) => is_fixed[if degrees[x] > degrees[y] { x } else { y }] = true,
            Term::Binary(Binary::Quotient, _, divisor) => is_fixed[divisor] = true,
            _ => term.arguments().for_each(|argument| is_fixed[argument] = true),
        }
    }
    form.variable_columns().filter(|&col| is_fixed[col]).collect()
}
