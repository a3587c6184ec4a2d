//! Whether the best point owes its value to the tolerance, and the stricter search that then replaces it.

use crate::heuristics::{Incumbents, NlpSolver};
use crate::model::Solution;
use crate::parallel::search;
use crate::reformulate::{Settings, StandardForm};
use crate::search::Monitor;
use crate::tolerance::EVALUATION_ERROR;
use crate::tree::{Budget, End, Ending, Task};

/// The share of `feastol` that the stricter search works to.
const STRICTNESS: f64 = 1e-3;
/// A point is repaired once its violation has shrunk to this share. Where rows touch, each step gains only a little.
const REPAIRED: f64 = 1e-3;
const MAX_PROJECTIONS: usize = 4;
/// Multipliers times violation are harmless below this share of the gap.
const HARMLESS_GAIN: f64 = 0.1;

enum Doubt {
    /// A point next to it with less violation is worse by more than the gap.
    Bought(Solution),
    /// It is beyond a proved bound, dodges a jump, or misses a small row by much for its size.
    Suspect,
}

/// Returns whether the solutions and the end were replaced. `duals` are those at the best point.
pub(super) fn audit<'a>(
    task: Task<'a>,
    form: &StandardForm,
    duals: Option<&[f64]>,
    incumbents: &mut Incumbents<'a>,
    monitor: &mut Monitor,
    end: &mut End,
) -> bool {
    let Some(doubt) = find_doubt(task, form, duals, incumbents, end.bound) else { return false };
    log::debug!("the value {} may be due to the tolerance", incumbents.value());
    let strict = |known: Option<Solution>| {
        let mut strict = Incumbents::strict(task.problem, task.options, STRICTNESS);
        known.into_iter().for_each(|solution| _ = strict.insert(solution));
        strict
    };
    let settings = &Settings { tolerance: STRICTNESS * task.settings.tolerance, ..task.settings.clone() };
    let mut search_again = |found: &mut Incumbents, budget: Budget| {
        let again =
            search(Task { settings, budget, resumed: None, ..task }, form.with_small_rows_magnified(), found, monitor);
        End { bound: again.bound.max(end.bound), ..again }
    };
    let (mut found, trial) = match doubt {
        Doubt::Bought(repaired) => (strict(Some(repaired)), None),
        Doubt::Suspect => {
            let mut found = strict(None);
            let trial = search_again(&mut found, task.budget.for_retry(end));
            // A model that is feasible only within the tolerance keeps its answer.
            if found.best().is_none() {
                return false;
            }
            (found, Some(trial).filter(|trial| trial.ending == Ending::Exhausted))
        }
    };
    let again = trial.unwrap_or_else(|| search_again(&mut found, task.budget));
    if let Some(Doubt::Bought(repaired)) = find_doubt(task, form, None, &found, again.bound) {
        found = strict(Some(repaired));
    }
    (*incumbents, *end) = (found, again);
    true
}

fn find_doubt(
    task: Task,
    form: &StandardForm,
    duals: Option<&[f64]>,
    incumbents: &Incumbents,
    bound: f64,
) -> Option<Doubt> {
    let best = incumbents.best().filter(|best| best.violation() > 0.0)?;
    let (value, start) = (incumbents.value(), form.lift(best.values()));
    let gap = incumbents.allowed_gap(value).max(EVALUATION_ERROR * value.abs());
    let dodges = form.has_jumps()
        && (form.objective.value(&start) > value + gap || form.violation(&start) > 2.0 * task.settings.tolerance);
    if dodges || bound > value + gap {
        return Some(Doubt::Suspect);
    }
    let gain = duals.map(|duals| best.violation() * duals.iter().map(|dual| dual.abs()).sum::<f64>());
    let magnified = form.with_small_rows_magnified();
    let is_accurate =
        |point: &Solution| magnified.violation(&form.lift(point.values())) <= 2.0 * task.options.feasibility_tolerance;
    if is_accurate(best) && gain.is_some_and(|gain| gain <= HARMLESS_GAIN * gap) {
        return None;
    }
    match repair(task, form, best) {
        Some(repaired) if task.problem.sense.sign() * repaired.objective() > value + gap => {
            Some(Doubt::Bought(repaired))
        }
        Some(repaired) if repaired.violation() <= REPAIRED * best.violation() || is_accurate(&repaired) => None,
        _ => (!is_accurate(best)).then_some(Doubt::Suspect),
    }
}

/// A point next to `point` with at most half its violation.
fn repair(task: Task, form: &StandardForm, point: &Solution) -> Option<Solution> {
    let mut solver = NlpSolver::new(form, task.settings);
    let mut project = |from: &Solution| {
        let projected = solver.project(&form.lift(from.values()))?;
        let found = task.problem.check(&form.postsolve(&projected.point), task.options)?;
        (found.violation() <= 0.5 * from.violation()).then_some(found)
    };
    let first = project(point);
    let is_far = |from: &Solution| from.violation() > REPAIRED * point.violation();
    std::iter::successors(first, |from| is_far(from).then(|| project(from))?).take(MAX_PROJECTIONS).last()
}
