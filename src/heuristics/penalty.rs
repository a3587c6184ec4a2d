//! Penalty alternating directions (Geißler, Morsi, Schewe and Schmidt 2017), a nonlinear feasibility pump. Local solves
//! with the integers free alternate with rounding, and each integer pays ever more for its distance from that.

use super::fix::round_to_point;
use super::heuristic::{Boxed, Call, Heuristic, Situation};
use super::primal::Primal;
use super::starts::Starts;
use crate::expr::Point;
use crate::index::Col;
use crate::interval::Interval;
use crate::local::LocalSettings;
use crate::propagate::Domain;
use crate::reformulate::{Settings, StandardForm};
use crate::work::Work;

const MAX_ROUNDS: usize = 25;
/// An interior point this near its rounding counts as on it.
const INTEGRAL: f64 = 1e-3;
/// The first penalties add up to this share of the objective's size, and each grows by this factor while it is paid.
const FIRST_SHARE: f64 = 0.1;
const GROWTH: f64 = 4.0;
/// An integer that has resisted this many rounds is rounded the other way.
const PATIENCE: u32 = 6;

#[derive(Clone)]
struct Penalty(Starts);

pub(super) fn new<'a>(_: &'a StandardForm, settings: &Settings) -> Boxed<'a> {
    Box::new(Penalty(Starts::new(!settings.seed)))
}

impl Heuristic for Penalty {
    fn applies(&self, situation: &Situation, _: &Primal) -> bool {
        situation.is_extra && situation.has_integers
    }

    fn run(&mut self, call: Call, primal: &mut Primal) {
        let start = self.0.next(&call, primal);
        if let Some(point) =
            primal.with_domain(|primal, domain| alternate(primal, domain, start, call.long_work(primal)))
        {
            primal.complete(&point);
        }
    }

    fn reseed(&mut self, seed: u64) {
        self.0 = Starts::new(!seed);
    }
}

/// A point with whole integers.
fn alternate(primal: &mut Primal, domain: &mut Domain, start: Point, work: Work) -> Option<Point> {
    let form = primal.form();
    let integers: Vec<Col> = form.required_integers().filter(|&col| form.is_variable(col)).collect();
    let end = primal.nlp_solver().work() + work;
    let mut bounds = domain.bounds().clone();
    let mut point =
        primal.nlp_solver().solve_with(&bounds, &start, &[], LocalSettings { work, ..LocalSettings::default() })?.point;
    let first = FIRST_SHARE * form.objective.value(&point).abs().max(1e-3) / integers.len() as f64;
    // For each integer its penalty, and for how many rounds in a row it has paid that.
    let mut penalties = vec![(first, 0); integers.len()];
    for _ in 0..MAX_ROUNDS {
        let mut target = round_to_point(form, domain, point.clone());
        if integers.iter().all(|&col| (point[col] - target[col]).abs() <= INTEGRAL)
            || !first.is_finite()
            || primal.nlp_solver().work() > end
        {
            break;
        }
        let mut costs = Vec::new();
        for (&col, (penalty, rounds)) in integers.iter().zip(&mut penalties) {
            let (miss, range) = (point[col] - target[col], domain.bounds()[col]);
            (*penalty, *rounds) = if miss.abs() > INTEGRAL { (*penalty * GROWTH, *rounds + 1) } else { (*penalty, 0) };
            if *rounds >= PATIENCE + primal.random().u32(..3) {
                (target[col], *rounds) = (range.clamp(target[col] + miss.signum()), 0);
            }
            // The distance is linear on the side of the target where the integer is, so it is kept to that side.
            let is_above = target[col] == range.lo || (point[col] > target[col] && target[col] < range.hi);
            bounds[col] = range.intersect(if is_above {
                Interval::at_least(target[col])
            } else {
                Interval::at_most(target[col])
            });
            costs.push((col, if is_above { *penalty } else { -*penalty }));
        }
        let settings = LocalSettings { first_mu: 1e-2, work, ..LocalSettings::default() };
        point = primal.nlp_solver().solve_with(&bounds, &point, &costs, settings)?.point;
    }
    Some(round_to_point(form, domain, point))
}
