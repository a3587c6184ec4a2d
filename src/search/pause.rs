//! What the heuristics get when a long bound pauses.

use super::monitor::Monitor;
use super::worker::Worker;
use crate::relax::Solved;
use crate::tree::Node;
use crate::work::Work;

/// From this much work on, each step of the root is matched by work for the heuristics.
const SLOW_ROOT: Work = Work::millis(1000);

pub(super) fn match_slow_root(worker: &mut Worker, root: &Node, solved: Solved, monitor: &mut Monitor) {
    if worker.bounder().work() > SLOW_ROOT {
        worker.credit_heuristics(root.bound);
    }
    run_extra_heuristics(worker, root, solved, monitor);
}

pub(super) fn run_extra_heuristics(worker: &mut Worker, root: &Node, solved: Solved, monitor: &mut Monitor) {
    monitor.publish_solution(worker.incumbents());
    monitor.begin("heuristics");
    while worker.reason_to_stop(u64::MAX).is_none() && worker.run_extra_heuristic(root, solved) {
        monitor.publish_solution(worker.incumbents());
    }
}
