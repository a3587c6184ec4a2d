//! Large neighbourhood search: the tree search on boxes that are small enough to search, and likely to hold a good
//! solution.

use super::heuristic::{Boxed, Call, Heuristic, Situation};
use super::primal::Primal;
use super::subsearch::search_within;
use crate::bound::PrimalSide;
use crate::expr::{Bounds, Point};
use crate::index::Col;
use crate::interval::Interval;
use crate::reformulate::{Settings, StandardForm};
use crate::relax::Solved;
use crate::work::{Allowance, Work, cost};

/// A neighbourhood must fix at least this share of the integers (SCIP asks for 0.5 in RENS and 0.3 in RINS).
const MIN_FIXED: f64 = 0.4;
/// The share of the integers that a random neighbourhood first keeps, and its limits.
const FIRST_KEPT: f64 = 0.7;
const KEPT: Interval = Interval { lo: 0.45, hi: 0.95 };

#[derive(Clone, Copy)]
enum Kind {
    /// RINS, or RENS without a solution or near the root.
    Relaxation,
    Mutation,
    Region,
}

#[derive(Clone)]
struct Neighbourhood {
    kind: Kind,
    /// The share that a random one keeps as in the best solution.
    kept: f64,
    allowance: Allowance,
}

/// The kinds take turns by their work and their success.
#[derive(Clone)]
struct NeighbourhoodSearch([Neighbourhood; 3]);

pub(super) fn new<'a>(_: &'a StandardForm, _: &Settings) -> Boxed<'a> {
    let fresh = |kind| Neighbourhood { kind, kept: FIRST_KEPT, allowance: Allowance::new(1.0) };
    Box::new(NeighbourhoodSearch([Kind::Relaxation, Kind::Region, Kind::Mutation].map(fresh)))
}

impl Heuristic for NeighbourhoodSearch {
    fn applies(&self, situation: &Situation, primal: &Primal) -> bool {
        situation.is_warm && situation.has_integers && (situation.solved != Solved::Unfinished || primal.has_solution())
    }

    fn run(&mut self, call: Call, primal: &mut Primal) {
        self.0.sort_by(|a, b| a.allowance.load(Work::ZERO).total_cmp(&b.allowance.load(Work::ZERO)));
        let chosen = self.0.iter_mut().find_map(|next| next.bounds(&call, primal).map(|bounds| (next, bounds)));
        let Some((neighbourhood, bounds)) = chosen else { return };
        let (start, before) = (primal.work(), primal.incumbents().value());
        let is_exhausted = search_within(bounds, call.work, &call, primal);
        neighbourhood.allowance.record(primal.work() - start, primal.incumbents().improves_on(before));
        neighbourhood.kept = KEPT.clamp(neighbourhood.kept + if is_exhausted { -0.05 } else { 0.05 });
    }

    fn runs_concurrently(&self, is_integral: bool, _: &Primal) -> bool {
        !is_integral
    }
}

impl Neighbourhood {
    fn bounds(&self, call: &Call, primal: &mut Primal) -> Option<Bounds> {
        let (form, point, best) = (primal.form(), call.relaxation.point(), primal.best_point());
        primal.charge(cost::choose_neighbourhood(form.terms.len()));
        let mut random = fastrand::Rng::with_seed(call.seed);
        match (self.kind, &best) {
            (Kind::Relaxation, Some(best)) if call.nodes > 100 || random.bool() => between(form, point, best),
            (Kind::Relaxation, _) => around_relaxation(form, point),
            (Kind::Mutation, Some(best)) => around_solution(form, best, self.kept, &mut random),
            (Kind::Region, Some(best)) => {
                let count = (1.0 - self.kept) * form.required_integers().count() as f64;
                outside_of(form, best, primal.incidence().integers_around(form, count.ceil() as usize, &mut random))
            }
            (_, None) => None,
        }
    }
}

/// RENS: each integer lies between the floor and the ceiling of its value in the relaxation.
fn around_relaxation(form: &StandardForm, point: &Point) -> Option<Bounds> {
    confine(form, |col| Interval::new((point[col] + 1e-6).floor(), (point[col] - 1e-6).ceil()))
}

/// RINS: an integer is fixed where the relaxation and a solution agree.
fn between(form: &StandardForm, point: &Point, solution: &Point) -> Option<Bounds> {
    confine(
        form,
        |col| {
            if (point[col] - solution[col]).abs() < 1e-3 { solution[col].round().into() } else { Interval::ALL }
        },
    )
}

/// Mutation: a random `share` of the integers keep their values in a solution. Neighbours in the model's order tend to
/// belong together, so those that are set free come in runs.
fn around_solution(form: &StandardForm, solution: &Point, share: f64, random: &mut fastrand::Rng) -> Option<Bounds> {
    let longest_run = 1 + form.required_integers().count() / 10;
    let (mut left, mut is_kept) = (0, false);
    confine(form, |col| {
        if left == 0 {
            (left, is_kept) = (random.usize(1..=longest_run), random.f64() < share);
        }
        left -= 1;
        if is_kept { solution[col].round().into() } else { Interval::ALL }
    })
}

/// The integers keep their values in a solution, but for the `free` ones.
fn outside_of(form: &StandardForm, solution: &Point, mut free: Vec<Col>) -> Option<Bounds> {
    free.sort_unstable();
    confine(form, |col| if free.binary_search(&col).is_ok() { Interval::ALL } else { solution[col].round().into() })
}

fn confine(form: &StandardForm, mut range: impl FnMut(Col) -> Interval) -> Option<Bounds> {
    let (bounds, mut confined) = (&form.bounds, form.bounds.clone());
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
