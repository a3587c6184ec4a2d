//! Local solves on the model as written, from its start point: what a user of a local solver would get.

use super::heuristic::{Boxed, Call, Heuristic, Situation};
use super::incumbents::Incumbents;
use super::nlp_solver::NlpSolver;
use super::primal::Primal;
use super::sample::start_point;
use crate::local::{LocalSettings, Methods};
use crate::reformulate::{Settings, StandardForm, translate};
use crate::technique::Technique;
use crate::tree::Task;
use crate::work::{Work, cost};

/// From this many columns and rows on, the first solve comes before presolve, which then takes about as long.
const LARGE: usize = 10_000;
/// So many variants of the barrier method have a run, and POUNCE the next one.
const VARIANTS: usize = 5;
/// POUNCE gets no more iterations than take about this much work.
const MAX_WORK: Work = Work::millis(3000);

#[derive(Clone)]
struct AsWritten {
    attempts: usize,
}

pub(super) fn new<'a>(_: &'a StandardForm, _: &Settings) -> Boxed<'a> {
    Box::new(AsWritten { attempts: 0 })
}

impl Heuristic for AsWritten {
    fn applies(&self, situation: &Situation, primal: &Primal) -> bool {
        situation.is_extra && self.attempts <= VARIANTS && !situation.has_integers && primal.needs_local_solves()
    }

    fn run(&mut self, _: Call, primal: &mut Primal) {
        let task = primal.task();
        // Presolve helps about as often as it hurts, and a failure of one form says little of the other.
        if self.attempts == 2 {
            let form = primal.form();
            let work = solve(task, form, self.attempts, primal.incumbents_mut());
            primal.charge(work);
        } else if let Ok(form) = translate(task.problem, task.options) {
            self.attempts = self.attempts.max(usize::from(is_large(&form)));
            let work = solve(task, &form, self.attempts, primal.incumbents_mut());
            primal.charge(work + cost::presolve(form.terms.len(), form.rows.len()) / 4);
        }
        self.attempts += 1;
    }

    fn goes_first(&self) -> bool {
        self.attempts == 0
    }
}

/// The first solve of a large continuous model. `form` is not presolved.
pub(crate) fn solve_before_presolve(task: Task, form: &StandardForm, incumbents: &mut Incumbents) {
    let is_smooth_nlp = form.required_integers().next().is_none() && form.nonlinear_columns().next().is_some();
    if is_smooth_nlp && is_large(form) && task.settings.uses(Technique::SubNlp) && task.plan.relaxes() {
        solve(task, form, 0, incumbents);
    }
}

fn is_large(form: &StandardForm) -> bool {
    form.terms.len() + form.rows.len() >= LARGE
}

fn solve(task: Task, form: &StandardForm, attempt: usize, incumbents: &mut Incumbents) -> Work {
    let mut settings = LocalSettings::variant(attempt);
    if attempt == VARIANTS {
        let entries = form.terms.len() + form.rows.iter().map(|row| row.body.entries.len()).sum::<usize>();
        let iterations = MAX_WORK / (cost::pounce_solve(1, entries) - cost::pounce_solve(0, entries));
        settings = LocalSettings {
            methods: Methods::Pounce,
            iterations: iterations.clamp(LocalSettings::SURE_ITERATIONS, 3000),
            ..settings
        };
    }
    let (mut solver, start) = (NlpSolver::new(form, task.settings), form.lift(&start_point(task.problem)));
    if let Some(result) = solver.solve_with(&solver.fixed(&form.bounds, &start), &start, &[], settings) {
        incumbents.offer(form, &result.point);
    }
    solver.work()
}
