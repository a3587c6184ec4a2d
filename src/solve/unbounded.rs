//! A model with an improving ray is unbounded only if it has a feasible point, and the ray holds on the model as read.

use super::exact_ray::is_near_exact_ray;
use crate::expr::Affine;
use crate::heuristics::Incumbents;
use crate::model::{Constraint, Solution};
use crate::parallel::search;
use crate::reformulate::{Settings, StandardForm};
use crate::search::Monitor;
use crate::tree::{Budget, End, Ending, Purpose, Ray, Task};

/// The distances at which a ray is checked.
const DISTANCES: [f64; 5] = [0.0, 1.0, 1e3, 1e6, 1e9];
/// Those at which the model must still be defined, unless rounding has moved the terms that presolve has kept.
const FAR_DISTANCES: [f64; 5] = [1e12, 1e15, 1e20, 1e30, 1e100];
/// The distance at which the direction is read off in the model's own columns.
const HORIZON: f64 = 1e30;
/// A row may be missed by this share of its largest summand there, for the error of the direction.
const DIRECTION_ERROR: f64 = 1e-12;

/// How a search that has found a ray really ends.
pub(super) fn confirm(
    task: Task,
    form: &StandardForm,
    incumbents: &mut Incumbents,
    monitor: &mut Monitor,
    mut end: End,
) -> End {
    let ray = end.ray.take();
    if incumbents.best().is_none() {
        end = decide_feasibility(task, form, incumbents, monitor);
    }
    match ray.zip(incumbents.best()) {
        Some((ray, best)) if !holds_as_read(&task, form, &ray, best) => End { ending: Ending::Exhausted, ..end },
        _ => end,
    }
}

/// Presolve may have dropped a term with its domain. Integers need no check, since a multiple of the ray is whole.
fn holds_as_read(task: &Task, form: &StandardForm, ray: &Ray, start: &Solution) -> bool {
    let (problem, start) = (task.problem, ray.form.lift(start.values()));
    let tolerance = task.options.feasibility_tolerance + task.options.equation_tolerance;
    let columns_at = |distance: f64| {
        let mut point = start.clone();
        ray.form.variable_columns().for_each(|col| point[col] += distance * ray.direction[col]);
        ray.form.complete(&mut point);
        point
    };
    let point_at = |distance: f64| ray.form.postsolve(&columns_at(distance));
    let stays_defined = |distance: f64| {
        let far = columns_at(distance);
        ray.form.nonlinear_columns().any(|col| far[col] != start[col]) || problem.is_defined_at(&point_at(distance))
    };
    let value_at = |distance: f64| {
        let values = point_at(distance);
        let nodes = problem.graph.evaluate(&values);
        let holds = |row: &Constraint| {
            let (value, size) =
                (row.body.value(&values, &nodes), row.body.largest_summand(&problem.graph, &values, &nodes));
            value.is_finite() && row.sides.distance(value) <= 2.0 * tolerance + DIRECTION_ERROR * size.max(distance)
        };
        let is_defined = problem.logical.iter().all(|&root| !nodes[root].is_nan());
        let value = problem.sense.sign() * problem.objective.value(&values, &nodes);
        (is_defined && value.is_finite() && problem.constraints.iter().all(holds)).then_some(value)
    };
    let values: Option<Vec<f64>> = DISTANCES.into_iter().map(value_at).collect();
    // So far out, the start is lost in the rounding.
    let [far, further] = [1.0, 2.0].map(|times| form.lift(&point_at(times * HORIZON)));
    let direction = far.enumerate().map(|(col, far)| further[col] - far).collect();
    values.is_some_and(|values| values[values.len() - 1] < values[0])
        && FAR_DISTANCES.into_iter().all(stays_defined)
        && is_near_exact_ray(form, &direction) != Some(false)
}

/// Searches for any feasible point of a form that has an improving ray.
fn decide_feasibility(task: Task, form: &StandardForm, incumbents: &mut Incumbents, monitor: &mut Monitor) -> End {
    monitor.set_partial(true);
    let settings = &Settings { known: None, ..task.settings.clone() };
    let task =
        Task { budget: Budget { purpose: Purpose::Feasibility, ..task.budget }, settings, resumed: None, ..task };
    let end = search(task, StandardForm { objective: Affine::default(), ..form.clone() }, incumbents, monitor);
    let ending = if incumbents.best().is_some() { Ending::Ray } else { end.ending };
    let is_infeasible = ending == Ending::Exhausted && end.bound == f64::INFINITY;
    End { ending, bound: if is_infeasible { end.bound } else { f64::NEG_INFINITY }, ..end }
}
