//! The semidefinite relaxation's bid to replace the LP, which it makes once at the root.

use super::monitor::Monitor;
use super::pause::match_slow_root;
use super::worker::Worker;
use crate::propagate::Empty;
use crate::relax::{Lifted, Solved};
use crate::technique::{Inexact, Technique};
use crate::tree::Node;
use crate::work::Work;

/// It waits until the LP has had this much work, and that of this many rounds. Where its root is quicker, so is its tree.
const LEAST_WORK: Work = Work::millis(60);
const LEAST_ROUNDS: u64 = 5;
/// It wins by closing this share of the gap that the LP has left.
const LEAD: f64 = 0.3;
/// A gap of more than this share of the bound is put down to a poor solution, but the second share of it always counts.
const LIKELY_GAP: f64 = 0.3;
const COUNTED_GAP: f64 = 0.25;
/// It goes on while its pace would win within so many rounds, and then while it would close the gap within so many.
const BID_PATIENCE: usize = 7;
const ROOT_PATIENCE: usize = 100;

pub(super) struct Contest {
    /// The work of the search from which on the bid is made. `None` if there is none to come.
    due: Option<Work>,
}

impl Contest {
    pub fn new(worker: &Worker) -> Self {
        let (task, form) = (worker.task(), worker.form());
        let is_wanted =
            task.settings.uses(Technique::Sdp) && !task.is_heuristic() && Inexact::under(form.rigour).is_some();
        let round = is_wanted.then(|| Lifted::round_work(form, worker.bounder().domain().bounds())).flatten();
        Self { due: round.map(|round| LEAST_WORK.max(LEAST_ROUNDS * round)) }
    }

    /// Returns whether it has been held and won.
    pub fn hold_if_due(&mut self, worker: &mut Worker, root: &mut Node, monitor: &mut Monitor) -> Result<bool, Empty> {
        let is_due = self.due.take_if(|due| *due <= worker.bounder().work()).is_some();
        if is_due { bid(worker, root, monitor) } else { Ok(false) }
    }
}

/// Raises the bound of the `root`. Returns whether the relaxation has won.
fn bid(worker: &mut Worker, root: &mut Node, monitor: &mut Monitor) -> Result<bool, Empty> {
    let (form, bounder) = (worker.form(), worker.bounder());
    let Some(mut lifted) =
        Inexact::under(form.rigour).and_then(|inexact| Lifted::new(form, bounder.domain().bounds(), inexact))
    else {
        return Ok(false);
    };
    let gap = bounder.gap_above(root.bound);
    let likely_gap = gap.min(LIKELY_GAP * root.bound.abs()).max(COUNTED_GAP * gap);
    let mark = if root.bound.is_finite() { root.bound + LEAD * likely_gap } else { root.bound };
    lifted.load(bounder.domain().bounds());
    while worker.reason_to_stop(u64::MAX).is_none() {
        let bound = lifted.bound();
        let (goal, patience) = if bound > mark {
            (bound + worker.bounder().gap_above(bound), ROOT_PATIENCE)
        } else {
            (mark, BID_PATIENCE)
        };
        if !lifted.may_reach(goal, patience) {
            break;
        }
        monitor.begin("the semidefinite relaxation");
        root.bound = root.bound.max(lifted.advance(worker.bounder_mut().domain_mut())?);
        worker.offer_rounded(lifted.point(worker.bounder().domain().bounds()));
        monitor.publish(worker.incumbents(), root.bound.min(worker.cutoffs().cutoff), worker.nodes(), 1);
        match_slow_root(worker, root, Solved::Unfinished, monitor);
        worker.tighten(root)?;
    }
    log::debug!("the semidefinite relaxation proved {}, and needed {mark}", lifted.bound());
    let has_won = lifted.bound() > mark;
    if has_won {
        worker.bounder_mut().prefer(lifted);
    }
    Ok(has_won)
}
