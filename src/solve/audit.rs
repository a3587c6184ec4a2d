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
/// A row is grossly missed by this share of its largest summand.
const GROSS: f64 = 0.1;
/// A point is repaired once its violation has shrunk to this share. Where rows touch, each step gains only a little.
const REPAIRED: f64 = 1e-3;
const MAX_PROJECTIONS: usize = 4;

enum Doubt {
    /// A point next to it with less violation is worse by more than the gap.
    Bought(Solution),
    /// It may have dodged a jump, or merely lie next to one.
    NearJump,
    /// It is beyond a proved bound, or misses a row by much for the row's size.
    Suspect,
}

/// Returns whether the solutions and the end were replaced.
pub(super) fn audit<'a>(
    task: Task<'a>,
    form: &StandardForm,
    incumbents: &mut Incumbents<'a>,
    monitor: &mut Monitor,
    end: &mut End,
) -> bool {
    let Some(doubt) = find_doubt(task, form, incumbents, end.bound) else { return false };
    log::debug!("the value {} may be due to the tolerance", incumbents.value());
    let strict = |known: Option<Solution>| {
        let mut strict = incumbents.strict(STRICTNESS);
        strict.set_floor(end.bound);
        known.into_iter().for_each(|solution| _ = strict.insert(solution));
        strict
    };
    let tolerance = incumbents.best().map_or(0.0, |best| strict_tolerance(task, best));
    let settings = &Settings { tolerance, ..task.settings.clone() };
    let mut search_again = |found: &mut Incumbents, budget: Budget| {
        let again =
            search(Task { settings, budget, resumed: None, ..task }, form.with_small_rows_magnified(), found, monitor);
        End { bound: again.bound.max(end.bound), ..again }
    };
    let (mut found, trial) = match doubt {
        Doubt::Bought(repaired) => (strict(Some(repaired)), None),
        Doubt::NearJump | Doubt::Suspect => {
            let mut found = strict(None);
            let trial = search_again(&mut found, task.budget.for_retry(end));
            // A model that is feasible only within the tolerance keeps its answer.
            let is_shown = trial.bound > incumbents.value() + 0.5 * incumbents.allowed_gap(incumbents.value());
            if found.best().is_none() || (matches!(doubt, Doubt::NearJump) && !is_shown) {
                return false;
            }
            (found, Some(trial).filter(|trial| trial.ending == Ending::Exhausted))
        }
    };
    let again = trial.unwrap_or_else(|| search_again(&mut found, task.budget));
    if let Some(Doubt::Bought(repaired)) = find_doubt(task, form, &found, again.bound) {
        found = strict(Some(repaired));
    }
    found.set_floor(again.bound);
    (*incumbents, *end) = (found, again);
    true
}

fn find_doubt(task: Task, form: &StandardForm, incumbents: &Incumbents, bound: f64) -> Option<Doubt> {
    let best = incumbents.best().filter(|best| best.violation() > 0.0)?;
    let (value, start) = (incumbents.value(), form.lift(best.values()));
    let gap = incumbents.allowed_gap(value).max(EVALUATION_ERROR * value.abs());
    let dodges = form.has_jumps()
        && (form.objective.value(&start) > value + gap || form.violation(&start) > 2.0 * task.settings.tolerance);
    if bound > value + gap || is_impossible(task, form, best, value + gap) {
        return Some(Doubt::Suspect);
    }
    if dodges {
        return Some(Doubt::NearJump);
    }
    let is_accurate = |point: &Solution| {
        let inside = form.completed(form.lift(point.values()));
        form.with_small_rows_magnified().violation(&inside) <= 2.0 * task.options.feasibility_tolerance
    };
    let is_worse = |point: &Solution| {
        task.problem.sense.sign() * point.objective() > value + gap
            || (form.has_jumps() && form.objective.value(&form.lift(point.values())) > value + gap)
    };
    match repair(task, form, best) {
        // The repair may have crossed a jump by mere rounding.
        Some(repaired) if is_worse(&repaired) && form.has_jumps() => Some(Doubt::NearJump),
        Some(repaired) if is_worse(&repaired) => Some(Doubt::Bought(repaired)),
        Some(repaired) if repaired.violation() <= REPAIRED * best.violation() || is_accurate(&repaired) => None,
        _ => (!is_accurate(best)).then_some(Doubt::Suspect),
    }
}

/// One that tells the violation of `point` from none.
fn strict_tolerance(task: Task, point: &Solution) -> f64 {
    let is_tiny = task.problem.check_strictly(point.values(), task.options, GROSS / task.settings.tolerance).is_none();
    STRICTNESS * if is_tiny { point.violation() } else { task.settings.tolerance }
}

/// Whether the point misses a row by much of its tiny terms, and propagation then rules out its integers, or any value
/// up to `level`.
fn is_impossible(task: Task, form: &StandardForm, point: &Solution, level: f64) -> bool {
    let tolerance = strict_tolerance(task, point);
    if tolerance >= STRICTNESS * task.settings.tolerance {
        return false;
    }
    let (mut domain, lifted) = (form.domain(tolerance, None), form.lift(point.values()));
    domain.set_cutoff(level);
    let mut integers = form.required_integers().filter(|&col| form.is_variable(col));
    integers.try_for_each(|col| domain.assume(col, lifted[col].into())).and_then(|()| domain.propagate()).is_err()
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
