//! Large neighbourhood search: the tree search on boxes that are small enough to search, and likely to hold a good
//! solution.

use super::heuristic::{Boxed, Call, Heuristic, Situation};
use super::primal::Primal;
use super::subsearch::search_within;
use crate::expr::{Bounds, Point};
use crate::interval::Interval;
use crate::reformulate::{Settings, StandardForm};
use crate::relax::Solved;
use crate::work::cost;

/// A neighbourhood must fix at least this share of the integers (SCIP asks for 0.5 in RENS and 0.3 in RINS).
const MIN_FIXED: f64 = 0.4;

#[derive(Clone)]
struct NeighbourhoodSearch {
    /// The share of the integers that a mutation fixes.
    fixing_share: f64,
}

pub(super) fn new<'a>(_: &'a StandardForm, _: &Settings) -> Boxed<'a> {
    Box::new(NeighbourhoodSearch { fixing_share: 0.7 })
}

impl Heuristic for NeighbourhoodSearch {
    fn applies(&self, situation: &Situation, primal: &Primal) -> bool {
        situation.is_warm && situation.has_integers && (situation.solved != Solved::Unfinished || primal.has_solution())
    }

    fn run(&mut self, call: Call, primal: &mut Primal) {
        let (form, point, seed, best) = (primal.form(), call.relaxation.point(), call.seed, primal.best_point());
        let is_random = best.is_some() && seed.is_multiple_of(3);
        let confined = match &best {
            Some(best) if is_random => around_solution(form, &form.bounds, best, self.fixing_share, seed),
            Some(best) if seed % 3 == 1 || call.nodes > 100 => between(form, &form.bounds, point, best),
            _ => around_relaxation(form, &form.bounds, point),
        };
        primal.charge(cost::choose_neighbourhood(form.terms.len()));
        let Some(bounds) = confined else { return };
        let is_exhausted = search_within(bounds, call.work, &call, primal);
        if is_random {
            let step = if is_exhausted { -0.03 } else { 0.05 };
            self.fixing_share = (self.fixing_share + step).clamp(0.45, 0.95);
        }
    }

    fn runs_concurrently(&self, is_integral: bool, _: &Primal) -> bool {
        !is_integral
    }
}

/// RENS: each integer lies between the floor and the ceiling of its value in the relaxation.
fn around_relaxation(form: &StandardForm, bounds: &Bounds, point: &Point) -> Option<Bounds> {
    confine(form, bounds, |col| Interval::new((point[col] + 1e-6).floor(), (point[col] - 1e-6).ceil()))
}

/// RINS: an integer is fixed where the relaxation and a solution agree.
fn between(form: &StandardForm, bounds: &Bounds, point: &Point, solution: &Point) -> Option<Bounds> {
    confine(form, bounds, |col| {
        if (point[col] - solution[col]).abs() < 1e-3 { solution[col].round().into() } else { Interval::ALL }
    })
}

/// Mutation: a random `share` of the integers keep their values in a solution. Neighbours in the model's order tend to
/// belong together, so those that are set free come in runs.
fn around_solution(form: &StandardForm, bounds: &Bounds, solution: &Point, share: f64, seed: u64) -> Option<Bounds> {
    let mut random = fastrand::Rng::with_seed(seed);
    let longest_run = 1 + form.required_integers().count() / 10;
    let (mut left, mut is_kept) = (0, false);
    confine(form, bounds, |col| {
        if left == 0 {
            (left, is_kept) = (random.usize(1..=longest_run), random.f64() < share);
        }
        left -= 1;
        if is_kept { solution[col].round().into() } else { Interval::ALL }
    })
}

fn confine(
    form: &StandardForm,
    bounds: &Bounds,
    mut range: impl FnMut(crate::index::Col) -> Interval,
) -> Option<Bounds> {
    let mut confined = bounds.clone();
    let (mut open, mut fixed) = (0.0, 0.0);
    for col in form.required_integers().filter(|&col| form.is_variable(col) && !bounds[col].is_point()) {
        let range = range(col).intersect(bounds[col]);
        if !range.is_empty() {
            confined[col] = range;
        }
        open += 1.0;
        fixed += f64::from(range.is_point());
    }
    (fixed >= MIN_FIXED * open && fixed > 0.0).then_some(confined)
}
