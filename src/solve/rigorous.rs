//! The end of a rigorous search: only a proved solution may close the gap.

use crate::heuristics::Incumbents;
use crate::model::{Options, Outcome, Problem, Proof, Solution, Status, StopReason};
use crate::number::exact;
use crate::parallel::search;
use crate::prove::Certifier;
use crate::reformulate::{StandardForm, translate};
use crate::search::Monitor;
use crate::stop::Stop;
use crate::strategy::Plan;
use crate::technique::Technique;
use crate::tree::{Budget, End, Ending, Task};
use crate::work::Work;

/// A second search, for a point that can be proved, may take this multiple of the first one's work, and this
/// much more. Next to a degenerate optimum it would never end.
const SECOND_EFFORT: u64 = 3;
const SECOND_WORK: Work = Work::millis(100);

/// Leaves only proved solutions among the incumbents. If the search relied on another, it is repeated without.
/// Returns that other one, unless the second search has shown it to be spurious.
pub(super) fn insist_on_proof(
    task: Task,
    form: &StandardForm,
    incumbents: &mut Incumbents,
    monitor: &mut Monitor,
    end: &mut End,
) -> Option<Solution> {
    let unproved = incumbents.keep_proved()?;
    let value = incumbents.value();
    if value.is_finite() && (end.ending == Ending::Ray || value - end.bound <= incumbents.allowed_gap(value)) {
        return None;
    }
    if end.ending == Ending::Exhausted {
        let budget = Budget { work: SECOND_EFFORT * end.work + SECOND_WORK, ..task.budget };
        // Dual reductions may have led to the one optimum that has no proof.
        let settings = &task.settings.without(Technique::DualReductions);
        let second = search(Task { budget, settings, resumed: None, ..task }, form.clone(), incumbents, monitor);
        let is_out_of_work = second.ending == Ending::Stopped(StopReason::Nodes) && monitor.nodes() < budget.nodes;
        *end = End {
            bound: second.bound.max(end.bound),
            ending: if is_out_of_work { end.ending } else { second.ending },
            ..second
        };
    }
    let claimed = task.problem.sense.sign() * unproved.objective();
    let value = incumbents.value();
    if end.bound == f64::INFINITY || (value.is_finite() && value - end.bound <= incumbents.allowed_gap(value)) {
        return None;
    }
    if !matches!(end.ending, Ending::Stopped(_)) {
        end.ending = Ending::Stopped(StopReason::Unproved);
    }
    (claimed < value).then_some(unproved)
}

/// A solution next to `near` that is proved to exist, for a search that was not itself rigorous.
pub(crate) fn prove_point(problem: &Problem, options: &Options, stop: &Stop, near: &Solution) -> Option<Solution> {
    let options = Options { rigorous: true, strategy: None, ..options.clone() };
    let (test, form) = (Plan::new(problem, &options).ok()?.proof?, translate(problem, &options).ok()?);
    Certifier::new(problem, &options, &form, test, stop)?.certify(near.values()).ok()
}

/// Puts `unproved` first among the solutions, and says what was proved and what was not.
pub(super) fn report(outcome: &mut Outcome, task: Task, incumbents: &Incumbents, unproved: Option<Solution>) {
    let Some(proofs) = &incumbents.proofs else { return };
    outcome.is_rigorous = true;
    outcome.solutions.splice(..0, unproved);
    let slack = task.options.equation_tolerance;
    if slack > 0.0 {
        outcome
            .notes
            .push(format!("this is proved for the model with each equation h = 0 widened to |h| <= {}", exact(slack)));
    }
    if outcome.status == Status::Infeasible {
        outcome
            .notes
            .push("no point satisfies the model exactly, with its numbers taken as the nearest doubles".into());
    }
    if !task.options.all_solutions && outcome.best().is_some_and(|best| best.proof() == Proof::Unproved) {
        let cause = proofs.obstacle.map_or(String::new(), |obstacle| format!(": {obstacle}"));
        outcome.notes.push(format!("the bound is proved; the point returned is feasible only within feastol{cause}"));
        if slack == 0.0 && task.problem.constraints.iter().any(|row| row.sides.is_point()) {
            outcome.notes.push("eqtol=1e-8 would widen the equations, which may allow a proof".into());
        }
    }
}
