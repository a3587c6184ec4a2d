//! When to solve a model in small integers by elimination: once the search has done as much work as that will take.
//! So the two together cost at most twice the cheaper one.

use crate::expr::Bounds;
use crate::reformulate::{Settings, StandardForm};
use crate::technique::Technique;
use crate::tighten::{Elimination, Minimum};
use crate::tree::Task;
use crate::work::Work;

/// Less work than this is not worth waiting for.
const HEAD_START: Work = Work::millis(2);

/// `None` if there is none, or once it has run.
#[derive(Default)]
pub(super) struct PlannedElimination(Option<Elimination>);

impl PlannedElimination {
    pub fn new(task: &Task, form: &StandardForm, root: &Bounds) -> Self {
        let is_wanted = task.settings.uses(Technique::Elimination) && !task.is_heuristic();
        Self(is_wanted.then(|| Elimination::plan(form, root, 0.5 * task.memory_bytes())).flatten())
    }

    /// `work` is that of the search so far.
    pub fn run_if_due(&mut self, work: Work, form: &StandardForm, settings: &Settings) -> Option<Minimum> {
        let due = self.0.take_if(|elimination| elimination.work <= work + HEAD_START)?;
        due.run(form, settings.tolerance, &settings.stop)
    }
}
