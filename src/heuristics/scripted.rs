//! The local solves that a strategy asks for by name.

use super::primal::Primal;
use super::sample::start_point;
use crate::bound::Bounder;
use crate::expr::Point;
use crate::interval::Interval;
use crate::strategy::{LocalCall, LocalMethod, Start};

/// An infinite range is sampled this far from its member nearest to zero.
const SAMPLE_REACH: f64 = 1e3;

#[derive(Clone, Default)]
pub(super) struct ScriptedSolves {
    /// The last node at which the periodic ones had their turn.
    last_node: Option<u64>,
}

impl ScriptedSolves {
    pub fn run_initial(&self, bounder: &Bounder, primal: &mut Primal) {
        let calls = &primal.task().plan.local_calls;
        calls.iter().filter(|call| call.is_initial).for_each(|call| run(call, bounder, primal));
    }

    /// Runs at most once for a node.
    pub fn run_periodic(&mut self, bounder: &Bounder, primal: &mut Primal) {
        let (calls, node) = (&primal.task().plan.local_calls, bounder.nodes());
        if self.last_node.replace(node) != Some(node) {
            let is_due = |call: &&LocalCall| call.period.is_some_and(|period| node.saturating_sub(1) % period == 0);
            calls.iter().filter(is_due).for_each(|call| run(call, bounder, primal));
        }
    }
}

fn run(call: &LocalCall, bounder: &Bounder, primal: &mut Primal) {
    let stop = &primal.task().settings.stop;
    let usual = primal.incumbents_mut().proofs.as_mut().map(|proofs| &mut proofs.certifier.test);
    let usual = usual.zip(call.test).map(|(usual, test)| std::mem::replace(usual, test));
    let repeated =
        |&start: &Start| std::iter::repeat_n(start, if let Start::Random(count) = start { count as usize } else { 1 });
    for start in call.starts.iter().flat_map(repeated).take_while(|_| !stop.is_due()) {
        let start = point_of(start, bounder, primal);
        let (nlp_solver, bounds) = (primal.nlp_solver(), bounder.domain().bounds());
        let found = match call.method {
            LocalMethod::Projection => nlp_solver.repair(bounds, &start),
            LocalMethod::InteriorPoint => nlp_solver.solve(bounds, &start, false).map(|result| result.point),
        };
        found.inspect(|point| _ = primal.offer(point));
    }
    if let Some((proofs, usual)) = primal.incumbents_mut().proofs.as_mut().zip(usual) {
        proofs.certifier.test = usual;
    }
}

fn point_of(start: Start, bounder: &Bounder, primal: &mut Primal) -> Point {
    let bounds = bounder.domain().bounds();
    match start {
        Start::Middle => bounds.map(|range| range.mid()),
        Start::Relaxation => bounder.relaxation().point().clone(),
        Start::Given => primal.form().lift(&start_point(primal.task().problem)),
        Start::Zero => bounds.map(|range| range.clamp(0.0)),
        Start::Random(_) => bounds.map(|&range| {
            let near = if range.is_bounded() {
                range
            } else {
                range.intersect(Interval::point(range.mid()).widen(SAMPLE_REACH))
            };
            near.lo + primal.random().f64() * near.width()
        }),
    }
}
