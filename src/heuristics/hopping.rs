//! Monotonic basin hopping (Leary 2000): shake part of a local optimum, solve locally, and move if that is better.

use fastrand::Rng;

use super::fix::{confine, round_to_point};
use super::heuristic::{Boxed, Call, Heuristic, Situation};
use super::primal::Primal;
use super::starts::Starts;
use crate::expr::Point;
use crate::index::Col;
use crate::interval::Interval;
use crate::local::LocalSettings;
use crate::propagate::Domain;
use crate::reformulate::{Settings, StandardForm};

/// The shares of the variables that a hop moves, and how far as a share of their scales.
const SHARES: [f64; 4] = [0.0, 0.1, 0.3, 1.0];
const RADII: [f64; 4] = [0.03, 0.1, 0.3, 1.0];
/// After this many hops without a gain, the walk starts anew.
const PATIENCE: u32 = 30;
/// A range is the scale of its variable unless it is this many times wider than the value.
const WIDE: f64 = 1e3;

/// A local optimum, by its violation beyond the tolerance and then its objective.
type Basin = ((f64, f64), Point);

#[derive(Clone)]
struct Hopping {
    starts: Starts,
    present: Option<Basin>,
    failures: u32,
    /// The best value when the walk last looked.
    known: f64,
}

pub(super) fn new<'a>(_: &'a StandardForm, settings: &Settings) -> Boxed<'a> {
    Box::new(Hopping { starts: Starts::new(settings.seed ^ 1), present: None, failures: 0, known: f64::INFINITY })
}

impl Heuristic for Hopping {
    fn applies(&self, situation: &Situation, primal: &Primal) -> bool {
        situation.is_extra && primal.needs_local_solves() && (primal.has_solution() || !situation.has_integers)
    }

    fn run(&mut self, call: Call, primal: &mut Primal) {
        let (form, mut random) = (primal.form(), Rng::with_seed(call.seed));
        let has_integers = form.required_integers().next().is_some();
        let is_infeasible = self.present.as_ref().is_some_and(|((violation, _), _)| *violation > 0.0);
        let is_stuck = self.failures >= PATIENCE || (is_infeasible && random.bool());
        if primal.incumbents().value() < self.known
            || (is_stuck && primal.has_solution() && (has_integers || random.bool()))
        {
            self.present = primal.best_point().map(|best| ((0.0, form.objective.value(&best)), best));
            self.failures = 0;
        } else if is_stuck {
            (self.present, self.failures) = (None, 0);
        }
        let start = match &self.present {
            Some((_, centre)) if has_integers && random.u8(..4) > 0 => {
                primal.with_domain(|_, domain| exchange(form, domain, centre, &mut random))
            }
            Some((_, centre)) => {
                let count = (SHARES[random.usize(..SHARES.len())] * form.variable_columns().count() as f64) as usize;
                let moved = primal.incidence().region(form, count + random.usize(1..4), &mut random);
                shake(form, centre, &moved, &mut random)
            }
            None => self.starts.next_fresh(&call, primal),
        };
        let mut settings = LocalSettings::variant(random.usize(..));
        if primal.has_solution() && random.u8(..4) > 0 {
            settings.iterations = LocalSettings::default().iterations;
        }
        let bounds = primal.nlp_solver().fixed(&form.bounds, &start);
        let Some(result) = primal.nlp_solver().solve_with(&bounds, &start, &[], settings) else { return };
        primal.offer(&result.point);
        let merit =
            ((result.violation - primal.task().settings.tolerance).max(0.0), form.objective.value(&result.point));
        self.failures += 1;
        if self.present.as_ref().is_none_or(|(old, _)| merit < (old.0, old.1 - 1e-6 * old.1.abs())) {
            (self.present, self.failures) = (Some((merit, result.point)), 0);
        }
        self.known = primal.incumbents().value();
    }

    fn reseed(&mut self, seed: u64) {
        self.starts = Starts::new(seed ^ 1);
    }
}

/// Moves the continuous ones of the variables at random.
fn shake(form: &StandardForm, centre: &Point, moved: &[Col], random: &mut Rng) -> Point {
    let (mut point, radius) = (centre.clone(), RADII[random.usize(..RADII.len())]);
    for &col in moved.iter().filter(|&&col| !form.is_integer(col)) {
        let (range, size) = (form.bounds[col], centre[col].abs().max(1.0));
        let scale = if range.width() <= WIDE * size { range.width() } else { 2.0 * size };
        let near = Interval::point(range.clamp(centre[col])).widen(radius * scale).intersect(range);
        point[col] = near.lo + random.f64() * near.width();
    }
    point
}

/// Moves an integer or two by one, and keeps the others as far as propagation allows. In an assignment that is a swap.
fn exchange(form: &StandardForm, domain: &mut Domain, centre: &Point, random: &mut Rng) -> Point {
    let integers: Vec<Col> = form.required_integers().collect();
    for _ in 0..random.usize(1..=2) {
        let tries = std::iter::repeat_with(|| (integers[random.usize(..integers.len())], random.bool()));
        tries.take(10).any(|(col, is_up)| {
            let (value, range) = (centre[col].round(), domain.bounds()[col]);
            let step = if value >= range.hi || (value > range.lo && !is_up) { -1.0 } else { 1.0 };
            !range.is_point() && confine(domain, col, (value + step).into())
        });
    }
    round_to_point(form, domain, centre.clone())
}
