//! A bound by bisection on the objective, where that is one variable and also a factor: a ratio or an eigenvalue.
//! The envelopes of its products are tight only once it is known to be below some level, so each level is tried.

use super::bounder::Bounder;
use crate::interval::Interval;
use crate::work::Work;

const MAX_LEVELS: usize = 8;
const ITERATIONS: usize = 5000;
const CUT_ROUNDS: usize = 6;
/// It ends once the levels left span less than this share of the gap.
const MIN_SPAN: f64 = 0.05;

/// A bound on the box, which is at least the `bound` given. The LP must be solved. Only a trial that begins before
/// `work` is spent is made.
pub(crate) fn shave_objective(bounder: &mut Bounder, mut bound: f64, work: Work) -> f64 {
    let (form, end) = (bounder.relaxation().form, bounder.work() + work);
    let [(col, cost)] = form.objective.entries[..] else { return bound };
    if !(form.nonlinear_arguments()[col] && bound.is_finite()) {
        return bound;
    }
    let (cost, offset) = (form.objective.radius.about(cost).enclosure(), form.objective.offset().enclosure());
    let mut ceiling = bound + bounder.gap_above(bound);
    bounder.save_lp();
    for _ in 0..MAX_LEVELS {
        if bounder.work() >= end || ceiling - bound < MIN_SPAN * bounder.gap_above(bound) {
            break;
        }
        let level =
            if bound * ceiling > 0.0 { (bound * ceiling).sqrt().copysign(bound) } else { 0.5 * (bound + ceiling) };
        // It holds all points whose objective is at most `level`.
        let side = (Interval::at_most(level) - offset) / cost;
        match bounder.try_child(col, side, ITERATIONS, CUT_ROUNDS) {
            Ok(trial) => (bound, ceiling) = (bound.max(trial.bound.min(level)), level),
            Err(_) => bound = level,
        }
    }
    bound
}
