//! The duals at the optimum, from a local solve on the model before presolve with the integers fixed.

use super::reduced_costs::reduced_costs;
use crate::heuristics::{Incumbents, NlpSolver};
use crate::interval::Interval;
use crate::model::{Duals, Status, StopReason};
use crate::reformulate::StandardForm;
use crate::search::Monitor;
use crate::tree::Task;

/// The duals of the model's constraints, if the solve ends at a point as good as the best solution.
/// That point is offered too, since it is usually the more accurate one.
pub(super) fn polish(
    task: Task,
    form: &StandardForm,
    status: &Status,
    incumbents: &mut Incumbents,
    monitor: &mut Monitor,
) -> Option<Duals> {
    if task.options.all_solutions || !matches!(status, Status::Optimal | Status::Stopped(StopReason::Heuristic)) {
        return None;
    }
    let (start, value) = (form.lift(incumbents.best()?.values()), incumbents.value());
    let mut nlp_solver = NlpSolver::new(form, task.settings);
    let mut solve = |bounds: &_| {
        let result = nlp_solver.solve(bounds, &start, false)?;
        incumbents.offer(form, &result.point);
        (result.converged && form.objective.value(&result.point) <= value + incumbents.allowed_gap(value))
            .then_some(result)
    };
    // An interior-point method can wander off to another local optimum, unless a small box keeps it near.
    let near = || form.terms.ids().map(|col| form.bounds[col].intersect(surroundings(start[col]))).collect();
    let result = solve(&form.bounds).or_else(|| solve(&near()));
    monitor.statistics().local_solves += nlp_solver.solves();
    monitor.end_phase("duals");
    let duals = result?.duals;
    let duals = &duals[duals.len() - task.problem.constraints.len()..];
    let constraints: Vec<_> = duals.iter().map(|dual| task.problem.sense.sign() * dual + 0.0).collect();
    let values = incumbents.best().filter(|_| constraints.iter().all(|dual| dual.is_finite()))?.values();
    Some(Duals { reduced_costs: reduced_costs(task.problem, task.options, values, &constraints), constraints })
}

fn surroundings(value: f64) -> Interval {
    Interval::point(value).widen(0.02 * value.abs().max(1.0))
}
