//! Diving with local solves in place of the LP (Bonami and Gonçalves 2012), fixing many integers at each step.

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

/// An interior point this near a whole number counts as on it.
const INTEGRAL: f64 = 1e-3;
/// The share of the fractional integers that a step rounds, in turn from run to run. The first run is the quickest.
const SHARES: [f64; 4] = [1.0, 0.4, 0.15, 0.05];
const MAX_STEPS: usize = 60;
/// A dive ends after this many steps that have left no feasible point.
const MAX_FAILURES: usize = 4;
/// The violation at which a relaxed point still counts as feasible.
const NEARLY_FEASIBLE: f64 = 1e-4;

#[derive(Clone)]
struct NlpDive {
    starts: Starts,
    runs: usize,
}

pub(super) fn new<'a>(_: &'a StandardForm, settings: &Settings) -> Boxed<'a> {
    Box::new(NlpDive { starts: Starts::new(settings.seed), runs: 0 })
}

impl Heuristic for NlpDive {
    fn applies(&self, situation: &Situation, _: &Primal) -> bool {
        situation.is_extra && situation.has_integers
    }

    fn run(&mut self, call: Call, primal: &mut Primal) {
        let (start, share) = (self.starts.next(&call, primal), SHARES[self.runs % SHARES.len()]);
        let rounds_up = self.runs % 3 != 2;
        let variant = LocalSettings { work: call.long_work(primal), ..LocalSettings::variant(self.runs / 2) };
        self.runs += 1;
        if let Some(point) =
            primal.with_domain(|primal, domain| dive(primal, domain, start, (share, rounds_up), variant))
        {
            primal.complete(&point);
        }
    }

    fn reseed(&mut self, seed: u64) {
        self.starts = Starts::new(seed);
    }
}

/// A point with whole integers. After the `variant`'s work, the rest is rounded at once.
fn dive(
    primal: &mut Primal,
    domain: &mut Domain,
    start: Point,
    (mut share, rounds_up): (f64, bool),
    variant: LocalSettings,
) -> Option<Point> {
    let form = primal.form();
    let end = primal.nlp_solver().work() + variant.work;
    let (mut point, mut failures) = (primal.nlp_solver().solve_with(domain.bounds(), &start, &[], variant)?.point, 0);
    let settings = LocalSettings { first_mu: 1e-2, work: variant.work, ..LocalSettings::default() };
    for _ in 0..MAX_STEPS {
        let distance =
            |col: Col| if rounds_up { point[col].ceil() - point[col] } else { (point[col] - point[col].round()).abs() };
        let is_open =
            |&col: &Col| (point[col] - point[col].round()).abs() > INTEGRAL && !domain.bounds()[col].is_point();
        let mut open: Vec<Col> = form.required_integers().filter(is_open).collect();
        if open.is_empty() || failures == MAX_FAILURES || share >= 1.0 || primal.nlp_solver().work() > end {
            break;
        }
        open.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        open.truncate((share * open.len() as f64).ceil() as usize);
        let mark = domain.mark();
        let sides = |col: Col| {
            let mut sides = [Interval::at_least(point[col].ceil()), Interval::at_most(point[col].floor())];
            sides.rotate_left(usize::from(!rounds_up && point[col].round() < point[col]));
            sides
        };
        open.iter().for_each(|&col| _ = sides(col).into_iter().any(|side| confine(domain, col, side)));
        let mut result = primal.nlp_solver().solve_with(domain.bounds(), &point, &[], settings)?;
        if result.violation > NEARLY_FEASIBLE {
            domain.undo(mark);
            (failures, share) = (failures + 1, 0.3 * share);
            // A single rounding is turned round, and a batch is made smaller.
            if open.len() > 1 || !confine(domain, open[0], sides(open[0])[1]) {
                continue;
            }
            result = primal.nlp_solver().solve_with(domain.bounds(), &point, &[], settings)?;
        }
        point = result.point;
    }
    if rounds_up && share >= 1.0 {
        form.required_integers().for_each(|col| point[col] += 0.25);
    }
    Some(round_to_point(form, domain, point))
}
