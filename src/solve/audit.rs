//! Whether the best point owes its value to the tolerance, and the stricter search that then replaces it.

use crate::heuristics::{Incumbents, NlpSolver};
use crate::model::Solution;
use crate::parallel::search;
use crate::reformulate::{Settings, StandardForm};
use crate::search::Monitor;
use crate::tolerance::{EVALUATION_ERROR, SIDE_ERROR};
use crate::tree::{Budget, End, Ending, Task};
use crate::work::Work;

/// The share of `feastol` that the stricter search works to.
const STRICTNESS: f64 = 1e-3;
/// A point is repaired once its violation has shrunk to this share.
const REPAIRED: f64 = 1e-3;
/// Multipliers times violation are harmless below this share of the gap.
const HARMLESS_GAIN: f64 = 0.1;
/// A mere suspicion is worth this multiple of the work so far, and this much in any case.
const EFFORT: u64 = 3;
const LEAST_WORK: Work = Work::millis(100);

enum Doubt {
    /// The point next to it that has no violation is worse by more than the gap.
    Bought(Solution),
    /// It is beyond a proved bound, dodges a jump, or misses a row by much for the size of its terms.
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
    let strict = |known: Option<Solution>| {
        let mut strict = Incumbents::strict(task.problem, task.options, STRICTNESS);
        known.into_iter().for_each(|solution| _ = strict.insert(solution));
        strict
    };
    log::debug!("the value {} may be due to the tolerance", incumbents.value());
    let settings = &Settings { tolerance: STRICTNESS * task.settings.tolerance, ..task.settings.clone() };
    let mut search_again = |found: &mut Incumbents, work: Work| {
        let task = Task { settings, budget: Budget { work, ..task.budget }, resumed: None, ..task };
        let again = search(task, form.clone(), found, monitor);
        End { bound: again.bound.max(end.bound), ..again }
    };
    let (mut found, trial) = match doubt {
        Doubt::Bought(repaired) => (strict(Some(repaired)), None),
        Doubt::Suspect => {
            let mut found = strict(None);
            let trial = search_again(&mut found, (EFFORT * end.work).max(LEAST_WORK));
            // A model that is feasible only within the tolerance keeps its answer, as does a point not shown too good.
            if found.best().is_none()
                || trial.bound - incumbents.value() <= 0.5 * incumbents.allowed_gap(incumbents.value())
            {
                return false;
            }
            (found, Some(trial).filter(|trial| trial.ending == Ending::Exhausted))
        }
    };
    let again = trial.unwrap_or_else(|| search_again(&mut found, task.budget.work));
    if let Some(Doubt::Bought(repaired)) = find_doubt(task, form, None, &found, again.bound) {
        found = strict(Some(repaired));
    }
    (*incumbents, *end) = (found, again);
    monitor.withdraw_solutions();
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
    let is_accurate = task.problem.check_strictly(best.values(), task.options, 1.0).is_some();
    if is_accurate && gain.is_some_and(|gain| gain <= HARMLESS_GAIN * gap) {
        return None;
    }
    let projected = NlpSolver::new(form, task.settings).project(&start)?;
    let repaired = task.problem.check(&form.postsolve(&projected.point), task.options);
    match repaired.filter(|repaired| repaired.violation() <= REPAIRED * best.violation()) {
        Some(repaired) if task.problem.sense.sign() * repaired.objective() > value + gap => {
            Some(Doubt::Bought(repaired))
        }
        Some(_) => None,
        None => (!is_accurate && best.violation() > SIDE_ERROR).then_some(Doubt::Suspect),
    }
}
