//! Diving: fix one integer after another, with propagation and a warm LP in between.

use super::heuristic::{Boxed, Call, Heuristic, Situation};
use super::lp_copy::search_on_copy;
use super::primal::Primal;
use crate::expr::Point;
use crate::index::Col;
use crate::interval::Interval;
use crate::propagate::{Domain, Empty};
use crate::reformulate::{Settings, StandardForm};
use crate::relax::{Relaxation, Solved};
use crate::work::Work;

/// Simplex iterations for one step.
const STEP_ITERATIONS: usize = 500;
/// Rounds of estimators after each step.
const STEP_ROUNDS: usize = 1;
/// A value this near an integer counts as one.
const INTEGRAL: f64 = 1e-6;

#[derive(Clone)]
struct Dive;

pub(super) fn new<'a>(_: &'a StandardForm, _: &Settings) -> Boxed<'a> {
    Box::new(Dive)
}

impl Heuristic for Dive {
    fn applies(&self, situation: &Situation, _: &Primal) -> bool {
        situation.is_fractional()
    }

    fn run(&mut self, call: Call, primal: &mut Primal) {
        let (best, seed, work) = (primal.best_point(), call.seed, 4 * call.work);
        let rule = match (if call.is_root && best.is_none() { 0 } else { seed % 4 }, &best) {
            (0, _) => Rule::Upward,
            (1, _) => Rule::Nearest,
            (2, Some(best)) => Rule::Guided(best),
            _ => Rule::Random(seed),
        };
        search_on_copy(call, primal, |relaxation, domain| dive(relaxation, domain, rule, work));
    }

    fn runs_concurrently(&self, is_integral: bool, _: &Primal) -> bool {
        !is_integral
    }
}

/// How a dive picks the next column and its direction.
#[derive(Clone, Copy, Debug)]
enum Rule<'a> {
    /// The column nearest to an integer, to that integer.
    Nearest,
    /// The column nearest to its ceiling, upward. Setting a binary decides more than clearing it.
    Upward,
    /// The column nearest to its value in a known solution, towards that.
    Guided(&'a Point),
    /// Any column, rounded with the chances that its fraction gives.
    Random(u64),
}

/// Dives from the LP's optimum until its integers are integral, and returns that point.
/// The domain and the relaxation are left at the bottom of the dive.
fn dive(relaxation: &mut Relaxation, domain: &mut Domain, rule: Rule, work: Work) -> Option<Point> {
    let end = relaxation.work() + domain.work() + work;
    let mut random = fastrand::Rng::with_seed(if let Rule::Random(seed) = rule { seed } else { 0 });
    while relaxation.work() + domain.work() < end {
        let point = relaxation.point();
        let mut score = |col: Col| {
            let fraction = point[col] - point[col].floor();
            let (distance, up) = match rule {
                Rule::Nearest => (fraction.min(1.0 - fraction), fraction > 0.5),
                Rule::Upward => (1.0 - fraction, true),
                Rule::Guided(guide) => ((guide[col] - point[col]).abs(), guide[col] > point[col]),
                Rule::Random(_) => (random.f64(), random.f64() < fraction),
            };
            (distance, col, up)
        };
        let fractional =
            relaxation.form.required_integers().filter(|&col| (point[col] - point[col].round()).abs() > INTEGRAL);
        let Some((_, col, up)) = fractional.map(&mut score).min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return Some(point.clone());
        };
        let mut sides = [Interval::at_least(point[col].ceil()), Interval::at_most(point[col].floor())];
        sides.rotate_left(usize::from(!up));
        sides.into_iter().find_map(|side| step(relaxation, domain, col, side).ok())?;
    }
    None
}

/// Confines the column and solves again. On failure the domain and the cuts are as before.
fn step(relaxation: &mut Relaxation, domain: &mut Domain, col: Col, side: Interval) -> Result<(), Empty> {
    let (mark, cuts) = (domain.mark(), relaxation.cut_count());
    let result = domain.assume(col, side).and_then(|()| domain.propagate()).and_then(|()| {
        relaxation.sync(domain);
        for round in 0..=STEP_ROUNDS {
            let Solved::Optimal(value) = relaxation.solve(domain, STEP_ITERATIONS)? else { return Err(Empty) };
            let min_gain = 0.01 * (domain.target() - value).min(value.abs());
            if round == STEP_ROUNDS || relaxation.separate(domain, min_gain) == 0 {
                break;
            }
        }
        Ok(())
    });
    match result {
        Ok(()) => relaxation.age_cuts(),
        Err(Empty) => {
            domain.undo(mark);
            relaxation.truncate_cuts(cuts);
        }
    }
    result
}
