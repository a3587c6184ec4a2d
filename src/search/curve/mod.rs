//! Unboundedness along a curve on which nonlinear terms change: when to look for one, and which curves to try.
//!
//! The search starts from simple guesses. It mends one failing row at a time, by setting another of its variables in
//! motion, and goes on with the curve that has the fewest faults.

mod motion;
mod proof;

use std::collections::BTreeMap;

use super::worker::Worker;
use crate::expr::Point;
use crate::index::Col;
use crate::technique::Technique;
use crate::tree::Purpose;
use crate::work::Work;
use motion::Motion;
use proof::{Faults, Prover};

/// An attempt may take this much, some thousand curves of a small model, or this part of the search's work so far.
const LEAST_WORK: Work = Work::millis(10);
const WORK_DIVISOR: u64 = 20;
/// The exponents with which a variable may follow the first: the ratios of small degrees.
const POWERS: [f64; 12] = [1.0, 2.0, -1.0, 0.5, 3.0, -2.0, 4.0, 1.5, -0.5, 0.25, 8.0, -4.0];
/// Its rates: the same as the others', or enough to outweigh ordinary coefficients either way.
const RATES: [f64; 3] = [1.0, 64.0, 1.0 / 64.0];

#[derive(Default)]
pub(super) struct CurveSearch {
    /// How often the best solution had changed at the last attempt, and the search's work before the next.
    improvements: Option<u64>,
    next: Work,
}

impl CurveSearch {
    /// Tries again whenever there is a new solution and still no bound, and the work has doubled or `is_last`.
    pub fn proves_unbounded(&mut self, worker: &Worker, is_last: bool) -> bool {
        let (task, incumbents, work) = (worker.task(), worker.incumbents(), worker.total_work());
        let is_due = self.improvements != Some(incumbents.improvements) && (is_last || work >= self.next);
        let applies = task.settings.uses(Technique::Curves) && task.budget.purpose == Purpose::Proof;
        let Some(best) = incumbents.best().filter(|_| is_due && applies && worker.bound(&[]) == f64::NEG_INFINITY)
        else {
            return false;
        };
        let (form, budget) = (worker.form(), LEAST_WORK.max(work / WORK_DIVISOR));
        (self.improvements, self.next) = (Some(incumbents.improvements), 2 * (work + budget));
        // The solution may rest where a factor vanishes, or hold a row only within the tolerance.
        let solution = form.completed(form.lift(best.values()));
        let starts = [solution.clone(), form.completed(solution.map(|_| 1.0))];
        starts.iter().any(|start| has_curve(&mut Prover::new(task, form, &solution, start, budget / 2), start))
    }
}

fn has_curve(prover: &mut Prover, start: &Point) -> bool {
    let form = prover.form();
    let singles = prover.variables_of(&form.objective).into_iter().flat_map(|col| Motion::alone(form, start, col));
    let guesses = Motion::together(form, start).into_iter().chain(singles.map(|motion| vec![motion]));
    let mut open = BTreeMap::new();
    let mut candidates: Vec<(Vec<Motion>, Faults)> =
        guesses.map_while(|curve| prover.faults(&curve).map(|faults| (curve, faults))).collect();
    for serial in 0.. {
        for (place, (curve, faults)) in candidates.into_iter().enumerate() {
            if faults.is_none() && prover.holds_as_read(&curve) {
                return true;
            }
            open.insert((!faults.falls, faults.rows.len(), serial, place), (curve, faults));
        }
        let Some((_, (curve, faults))) = open.pop_first().filter(|_| !prover.is_spent()) else { break };
        candidates = extensions(prover, start, &curve, &faults);
    }
    false
}

/// The curves with one more motion that mends the first fault, while the objective falls.
fn extensions(prover: &mut Prover, start: &Point, curve: &[Motion], faults: &Faults) -> Vec<(Vec<Motion>, Faults)> {
    let form = prover.form();
    let (row, body) = match faults.rows.first() {
        Some(&row) if faults.falls => (Some(row), &form.rows[row].body),
        _ if !faults.falls && curve.len() == 1 => (None, &form.objective),
        _ => return Vec::new(),
    };
    let equation = row.filter(|&row| form.rows[row].sides.is_bounded());
    let is_resting = |col: &Col| curve.iter().all(|motion| motion.col != *col);
    let mut found = Vec::new();
    for col in prover.variables_of(body).into_iter().filter(is_resting) {
        let powers = if row.is_some() { &POWERS[..] } else { &POWERS[..2] };
        for motion in powers.iter().flat_map(|&power| Motion::with_power(form, start, col, power)) {
            let plain = RATES.iter().map(|&rate| Motion { rate: motion.rate * rate, ..motion });
            let solving = equation.and_then(|row| prover.solve_by(curve, motion, row));
            for motion in plain.take(if row.is_some() { RATES.len() } else { 1 }).chain(solving) {
                let extended = [curve, &[motion]].concat();
                let Some(faults) = prover.faults(&extended) else { return found };
                if faults.falls && row.is_none_or(|row| !faults.rows.contains(&row)) {
                    let is_proof = faults.is_none();
                    found.push((extended, faults));
                    if is_proof {
                        return found;
                    }
                }
            }
        }
    }
    found
}
