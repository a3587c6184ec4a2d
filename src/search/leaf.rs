//! A node that can be neither closed nor split.

use crate::bound::Bounder;
use crate::heuristics::Primal;
use crate::technique::{Inexact, Technique};
use crate::tree::{Purpose, Task};

/// Offers the points of its box, which is tiny in all that is nonlinear, and returns a bound from evaluation alone.
pub(super) fn last_resort(bounder: &Bounder, primal: &mut Primal) -> f64 {
    let (form, bounds) = (primal.form(), bounder.domain().bounds());
    let middle = bounds.map(|range| range.mid());
    // The LP may have failed to give its point, or have missed a row with large terms.
    if !primal.offer(&middle) && primal.task().plan.optimises() {
        primal.project(bounder.relaxation().point());
    }
    let is_point = form.variable_columns().all(|col| bounds[col].is_point());
    let values = Inexact::under(form.rigour).filter(|_| is_point).and_then(|_| form.exact_postsolve(&middle));
    // Only part of the model may be searched. Or a dual reduction may have chosen this point for others, unaware of a
    // domain that presolve has dropped.
    let Task { problem, settings, budget, .. } = primal.task();
    let speaks_for_box = |values: &_| {
        budget.purpose == Purpose::Proof
            && (!settings.uses(Technique::DualReductions) || (form.has_jumps() && problem.is_defined_at(values)))
    };
    match values.filter(speaks_for_box) {
        // Where rounding leaves a jump in doubt, the model as written decides.
        Some(values) => primal.incumbents_mut().evaluate(values),
        None => Some(form.objective.range(&form.ranges_over(bounds.clone())))
            .filter(|range| !range.is_empty())
            .map_or(f64::NEG_INFINITY, |range| range.lo),
    }
}
