//! The local solves that a strategy asks for by name.

use super::worker::Worker;
use crate::expr::Point;
use crate::interval::Interval;
use crate::strategy::{LocalCall, LocalMethod, Start};

/// An infinite range is sampled this far from its member nearest to zero.
const SAMPLE_REACH: f64 = 1e3;

impl Worker<'_> {
    pub(super) fn run_initial_solvers(&mut self) {
        self.task.plan.local_calls.iter().filter(|call| call.is_initial).for_each(|call| self.call(call));
    }

    /// Runs at most once for a node.
    pub(super) fn run_periodic_solvers(&mut self) {
        let (plan, node) = (self.task.plan, self.nodes);
        if std::mem::replace(&mut self.last_scripted, node) != node {
            let is_due = |call: &&LocalCall| call.period.is_some_and(|period| node.saturating_sub(1) % period == 0);
            plan.local_calls.iter().filter(is_due).for_each(|call| self.call(call));
        }
    }

    fn call(&mut self, call: &LocalCall) {
        let usual = self.incumbents.ledger.as_mut().map(|ledger| &mut ledger.certifier.test);
        let usual = usual.zip(call.test).map(|(usual, test)| std::mem::replace(usual, test));
        let repeated = |&start: &Start| {
            std::iter::repeat_n(start, if let Start::Random(count) = start { count as usize } else { 1 })
        };
        for start in call.starts.iter().flat_map(repeated).take_while(|_| !self.task.settings.stop.is_due()) {
            let start = self.start(start);
            let (polisher, bounds) = (&mut self.primal.polisher, self.domain.bounds());
            let found = match call.method {
                LocalMethod::Projection => polisher.repair(bounds, &start),
                LocalMethod::InteriorPoint => polisher.solve(bounds, &start, false).map(|result| result.point),
            };
            found.inspect(|point| _ = self.incumbents.offer(self.form, point));
        }
        if let Some((ledger, usual)) = self.incumbents.ledger.as_mut().zip(usual) {
            ledger.certifier.test = usual;
        }
    }

    fn start(&mut self, start: Start) -> Point {
        let bounds = self.domain.bounds();
        match start {
            Start::Middle => bounds.map(|range| range.mid()),
            Start::Relaxation => self.relaxation.point().clone(),
            Start::Given => self.form.lift(&crate::heuristics::start_point(self.task.problem)),
            Start::Zero => bounds.map(|range| range.clamp(0.0)),
            Start::Random(_) => bounds.map(|&range| {
                let near = if range.is_bounded() {
                    range
                } else {
                    range.intersect(Interval::point(range.mid()).widen(SAMPLE_REACH))
                };
                near.lo + self.primal.random.f64() * near.width()
            }),
        }
    }
}
