//! The objective feasibility pump (Achterberg and Berthold 2007), rounding with propagation.

use super::fix::round_with_propagation;
use super::heuristic::{Boxed, Call, Heuristic, Situation};
use super::lp_copy::search_on_copy;
use super::primal::Primal;
use crate::expr::Point;
use crate::index::Col;
use crate::lp::{Limits, LpStatus};
use crate::propagate::Domain;
use crate::reformulate::{Settings, StandardForm};
use crate::relax::Relaxation;
use crate::work::Work;

const MAX_ROUNDS: usize = 60;
/// The objective's weight falls by this factor in each round.
const DECAY: f64 = 0.7;
/// On a cycle, up to this many of the integers that the LP disagrees with are flipped.
const MAX_FLIPS: usize = 15;

#[derive(Clone)]
struct Pump;

pub(super) fn new<'a>(_: &'a StandardForm, _: &Settings) -> Boxed<'a> {
    Box::new(Pump)
}

impl Heuristic for Pump {
    fn applies(&self, situation: &Situation, primal: &Primal) -> bool {
        situation.is_fractional() && !primal.has_solution()
    }

    fn run(&mut self, call: Call, primal: &mut Primal) {
        let (seed, work) = (call.seed, 4 * call.work);
        search_on_copy(call, primal, |relaxation, domain| pump(relaxation, domain, seed, work));
    }
}

/// Alternates between rounding and projecting onto the relaxation, and returns an integral point of it.
/// The relaxation is left with another objective.
fn pump(relaxation: &mut Relaxation, domain: &mut Domain, seed: u64, work: Work) -> Option<Point> {
    let form = relaxation.form;
    let end = relaxation.work() + domain.work() + work;
    let integers: Vec<Col> = form.required_integers().filter(|&col| !domain.bounds()[col].is_point()).collect();
    let objective_norm = form.objective.entries.iter().map(|(_, cost)| cost * cost).sum::<f64>().sqrt();
    let mut weight = (integers.len() as f64).sqrt() / objective_norm.max(1e-9);
    let mut random = fastrand::Rng::with_seed(seed);
    let mut seen: Vec<Vec<f64>> = Vec::new();
    for _ in 0..MAX_ROUNDS {
        let point = relaxation.point().clone();
        if integers.iter().all(|&col| (point[col] - point[col].round()).abs() < 1e-6) {
            return Some(point);
        }
        let mark = domain.mark();
        round_with_propagation(domain, integers.iter().copied(), &point);
        let mut target: Vec<f64> = integers.iter().map(|&col| domain.bounds()[col].clamp(point[col].round())).collect();
        domain.undo(mark);
        if seen.contains(&target) {
            let pull = |k: usize| point[integers[k]] - target[k];
            let mut order: Vec<(f64, usize)> =
                (0..target.len()).map(|k| (-pull(k).abs() - 0.3 * random.f64(), k)).collect();
            order.sort_by(|a, b| a.0.total_cmp(&b.0));
            for &(_, k) in order.iter().take(random.usize(1..=MAX_FLIPS)) {
                let range = domain.bounds()[integers[k]];
                let is_up = point[integers[k]] > target[k] || target[k] == range.lo;
                target[k] = range.clamp(target[k] + if is_up { 1.0 } else { -1.0 });
            }
        }
        weight *= DECAY;
        let mut costs = point.map(|_| 0.0);
        form.objective.entries.iter().for_each(|&(col, cost)| costs[col] = weight * cost);
        for (&col, &value) in integers.iter().zip(&target) {
            let range = domain.bounds()[col];
            costs[col] += f64::from(value == range.lo) - f64::from(value == range.hi);
            if range.lo < value && value < range.hi && (point[col] - value).abs() > 1e-6 {
                costs[col] += (point[col] - value).signum();
            }
        }
        seen.push(target);
        relaxation.lp.set_costs(&costs.enumerate().map(|(col, &cost)| (col, cost)).collect::<Vec<_>>());
        relaxation.separate(domain, 0.0);
        let status =
            relaxation.lp.solve(Limits { iterations: 1000 + relaxation.lp.row_count(), cutoff: f64::INFINITY });
        if status != LpStatus::Optimal || relaxation.work() + domain.work() > end {
            break;
        }
        relaxation.age_cuts();
    }
    None
}
