//! When to solve a model in small integers by elimination: once the search has done as much work as that will take.
//! So the two together cost at most twice the cheaper one.

use super::worker::Worker;
use crate::technique::Technique;
use crate::tighten::Elimination;
use crate::tree::Purpose;

/// Less work than this, in rough nanoseconds, is not worth waiting for.
const HEAD_START: u64 = 2_000_000;

impl Worker<'_> {
    /// Call with the root's box in the domain.
    pub(super) fn plan_elimination(&mut self) {
        let is_wanted = self.task.settings.uses(Technique::Elimination)
            && self.task.budget.purpose != Purpose::Improvement
            && self.incumbents.census.is_none();
        let memory = 0.5e6 * self.task.options.memory_limit;
        self.elimination =
            is_wanted.then(|| Elimination::plan(self.form, self.domain.bounds(), memory)).flatten().map(Into::into);
    }

    /// Raises the floor under all nodes, and offers the best point.
    pub(super) fn eliminate_if_due(&mut self) {
        let (budget, settings) = (self.total_work() + HEAD_START, self.task.settings);
        let due = self.elimination.take_if(|elimination| elimination.work <= budget);
        if let Some(minimum) = due.and_then(|due| due.run(self.form, settings.tolerance, &settings.stop)) {
            log::debug!("elimination proved {}", minimum.bound);
            self.incumbents.offer(self.form, &minimum.point);
            self.floor = self.floor.max(minimum.bound);
        }
    }
}
