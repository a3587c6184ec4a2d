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

/// From this many columns and rows on, the first solve comes before presolve, since a proof will take longer.
const LARGE: usize = 2500;
/// The work for that solve, which holds up everything else.
const FIRST_WORK: Work = Work::millis(1200);
/// Factors that take more work than this, and than this for each column and row, are dense through redundant rows as a
/// rule. The presolved form then does better.
const DENSE_FACTORS: (Work, Work) = (Work::millis(12), Work::micros(1));
/// So many variants of the barrier method have a run, and POUNCE the next one.
const VARIANTS: usize = 5;
/// This one runs on the presolved form. That helps about as often as it hurts, and a failure of one form says little
/// of the other.
const PRESOLVED: usize = 1;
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
        let written = translate(task.problem, task.options).ok();
        self.attempts = self.attempts.max(usize::from(written.as_ref().is_some_and(is_large)));
        if self.attempts == PRESOLVED {
            let form = primal.form();
            let work = solve(task, form, self.attempts, primal.incumbents_mut());
            primal.charge(work);
        } else if let Some(form) = written {
            let work = solve(task, &form, self.attempts, primal.incumbents_mut());
            primal.charge(work + cost::presolve(form.terms.len(), form.rows.len()) / 4);
        }
        self.attempts += 1;
    }

    fn goes_first(&self, _: &Primal) -> bool {
        self.attempts == 0
    }
}

/// The first solve of a large continuous model. `form` is not presolved.
pub(crate) fn solve_before_presolve(task: Task, form: &StandardForm, incumbents: &mut Incumbents) {
    let is_smooth_nlp = form.required_integers().next().is_none() && form.nonlinear_columns().next().is_some();
    if is_smooth_nlp && is_large(form) && task.settings.uses(Technique::SubNlp) && task.plan.optimises() {
        solve(task, form, 0, incumbents);
    }
}

fn is_large(form: &StandardForm) -> bool {
    form.terms.len() + form.rows.len() >= LARGE
}

fn solve(task: Task, form: &StandardForm, attempt: usize, incumbents: &mut Incumbents) -> Work {
    let factor_work = DENSE_FACTORS.0.max((form.terms.len() + form.rows.len()) as u64 * DENSE_FACTORS.1);
    let mut settings = match LocalSettings::variant(attempt) {
        settings if attempt == 0 => LocalSettings { work: FIRST_WORK, factor_work, ..settings },
        settings if attempt == PRESOLVED => settings,
        settings => LocalSettings { factor_work, ..settings },
    };
    if attempt == VARIANTS {
        let entries = form.terms.len() + form.rows.iter().map(|row| row.body.entries.len()).sum::<usize>();
        let iterations = MAX_WORK / (cost::pounce_solve(1, entries) - cost::pounce_solve(0, entries));
        settings = LocalSettings {
            methods: Methods::Pounce,
            factor_work: Work::UNLIMITED,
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
