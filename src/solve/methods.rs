//! `method=local`, `multistart` and `vns`: the tree's local heuristics on their own, for models too large to prove.

use crate::expr::Point;
use crate::heuristics::{Incumbents, Linkage, Neighbourhoods, NlpSolver, start_point};
use crate::interval::Interval;
use crate::local::LocalResult;
use crate::model::{Method, StopReason};
use crate::propagate::Domain;
use crate::reformulate::{Settings, StandardForm, presolve};
use crate::search::{Monitor, reason_to_stop};
use crate::technique::Technique;
use crate::tree::{End, Ending, Task};

/// A search ends after this many starts in a row without a better solution, plus some for each variable.
const PATIENCE: usize = 200;
const PATIENCE_PER_VARIABLE: usize = 10;
const MAX_PATIENCE: usize = 1000;
/// Steps of one integer by one that are tried from each new best solution.
const MAX_INTEGER_STEPS: usize = 200;

struct Descent<'a, 'b> {
    form: &'a StandardForm,
    domain: Domain,
    nlp_solver: NlpSolver<'a>,
    incumbents: &'a mut Incumbents<'b>,
}

pub(super) fn search_locally(
    task: Task,
    form: &StandardForm,
    incumbents: &mut Incumbents,
    monitor: &mut Monitor,
) -> End {
    let Task { problem, options, settings, .. } = task;
    // Dual reductions would lose local optima, and these methods are to list them.
    let settings =
        &Settings { techniques: settings.techniques.without(&[Technique::DualReductions]), ..settings.clone() };
    let form = &presolve(form.clone(), settings, f64::INFINITY).unwrap_or_else(|_| form.clone());
    monitor.end_phase("presolve");
    let mut descent = Descent {
        form,
        domain: settings.domain(form, f64::INFINITY),
        nlp_solver: NlpSolver::new(form, settings),
        incumbents,
    };
    let mut centre = form.lift(&start_point(problem));
    descent.descend(&centre, true);

    let (mut linkage, mut neighbourhoods) = (Linkage::new(settings.seed), Neighbourhoods::new(settings.seed));
    let patience = (PATIENCE + PATIENCE_PER_VARIABLE * form.variable_columns().count()).min(MAX_PATIENCE);
    let mut failures = 0;
    let reason = loop {
        monitor.publish(descent.incumbents, f64::NEG_INFINITY, 0, 0);
        if let Some(reason) = reason_to_stop(&task, descent.incumbents) {
            break reason;
        }
        if options.method == Method::Local || failures == patience {
            break StopReason::Heuristic;
        }
        if let Some(best) = descent.incumbents.best() {
            centre = form.lift(best.values());
        }
        let start = match options.method {
            Method::Vns => Some(neighbourhoods.next_start(form, &centre)),
            _ => linkage.next_start(form),
        };
        failures += 1;
        if start.is_some_and(|start| descent.descend(&start, false)) {
            descent.step_integers();
            neighbourhoods.restart();
            failures = 0;
        }
    };
    monitor.statistics().local_solves += descent.nlp_solver.solves();
    monitor.end_phase("local solves");
    End::new(Ending::Stopped(reason), f64::NEG_INFINITY)
}

impl Descent<'_, '_> {
    /// Solves locally with the integers free and then, if there are any, as `start` has them.
    /// Returns whether the best solution has improved by more than the gap.
    fn descend(&mut self, start: &Point, thorough: bool) -> bool {
        let rounded = self.nlp_solver.solve_and_round(&mut self.domain, start, thorough);
        let has_integers = self.form.required_integers().next().is_some();
        let kept = has_integers.then(|| self.nlp_solver.solve(&self.form.bounds, start, thorough)).flatten();
        self.offer(rounded) | self.offer(kept)
    }

    /// Only local optima are listed, but any point may become the best.
    fn offer(&mut self, result: Option<LocalResult>) -> bool {
        let cutoff = self.incumbents.cutoff();
        if let Some(result) =
            result.filter(|result| result.converged || self.form.objective.value(&result.point) < cutoff)
        {
            self.incumbents.offer(self.form, &result.point);
        }
        self.incumbents.value() < cutoff
    }

    /// Moves one integer of the best solution at a time, while that helps.
    fn step_integers(&mut self) {
        let form = self.form;
        let integers = form.required_integers().filter(|&col| form.is_variable(col));
        let steps: Vec<_> = integers.flat_map(|col| [(col, 1.0), (col, -1.0)]).collect();
        let mut failures = 0;
        for &(col, step) in steps.iter().cycle().take(MAX_INTEGER_STEPS) {
            let Some(best) = self.incumbents.best().filter(|_| failures < steps.len()) else { return };
            let mut start = form.lift(best.values());
            start[col] += step;
            let is_inside = form.bounds[col].encloses(Interval::point(start[col]));
            let result = is_inside.then(|| self.nlp_solver.solve(&form.bounds, &start, false)).flatten();
            failures = if self.offer(result) { 0 } else { failures + 1 };
        }
    }
}
