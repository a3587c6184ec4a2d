//! The tree below the root, with what has to be seen to between its nodes: progress, memory and checkpoints.

use std::time::{Duration, Instant};

use super::monitor::Monitor;
use super::team::Team;
use super::worker::Worker;
use crate::model::StopReason;
use crate::tree::{Checkpoint, End, Ending, Purpose, Queue};

/// Rough nanoseconds between reviews on one thread.
const REVIEW_WORK: u64 = 3_000_000;
/// The least time between checkpoints, and how many times longer than the last one took. They change no decision.
const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(5);
const CHECKPOINT_THRIFT: u32 = 50;

pub(super) fn explore(leader: &mut Worker, monitor: &mut Monitor) -> End {
    monitor.record_root_bound(leader.bound());
    let node_limit = leader.task.budget.nodes.saturating_sub(monitor.statistics.nodes);
    let mut review = Review { monitor, next_checkpoint: Instant::now() };
    let ending = loop {
        if leader.threads() > 1 && leader.queue.len() > 1 {
            break share_out(leader, node_limit, &mut review);
        }
        leader.eliminate_if_due();
        let ending = leader.advance(REVIEW_WORK, node_limit);
        if let Some(ending) = review.hold(leader, &[], ending) {
            break ending;
        }
    };
    let has_unresolved =
        leader.unresolved < f64::INFINITY && leader.unresolved <= leader.cutoff() && !leader.is_settled();
    End { wide_variables: leader.wide_variables(), has_unresolved, ..End::new(ending, leader.bound()) }
}

/// The rest of the search, by a team.
fn share_out(leader: &mut Worker, node_limit: u64, review: &mut Review) -> Ending {
    std::thread::scope(|scope| {
        let mut team = Team::new(scope, leader, node_limit);
        let mut ending = None;
        let goes_on = |leader: &Worker| !leader.is_settled() && leader.reason_to_stop(node_limit).is_none();
        while ending.is_none() && goes_on(leader) && team.assign_shifts(leader) {
            team.collect(leader);
            leader.eliminate_if_due();
            ending = review.hold(leader, &team.lent(), None);
        }
        team.disband(leader, review.monitor);
        // The leader can do no more itself, but it tells why.
        let last = ending.or_else(|| leader.advance(1, node_limit)).unwrap_or(Ending::Stopped(StopReason::Nodes));
        review.hold(leader, &[], Some(last));
        last
    })
}

struct Review<'m, 'a> {
    monitor: &'m mut Monitor<'a>,
    next_checkpoint: Instant,
}

impl Review<'_, '_> {
    /// The open nodes are those of `leader` and those that it has `lent`. Returns why the search is over, if it is.
    fn hold(&mut self, leader: &mut Worker, lent: &[&Queue], ending: Option<Ending>) -> Option<Ending> {
        let (task, monitor) = (leader.task, &mut *self.monitor);
        let queues: Vec<&Queue> = lent.iter().copied().chain([&leader.queue]).collect();
        let bound = lent.iter().map(|queue| leader.raised(queue.bound())).fold(leader.bound(), f64::min);
        // An infinite bound is a verdict, and only the outcome gives that.
        if bound < f64::INFINITY {
            monitor.publish(&leader.incumbents, bound, leader.nodes, queues.iter().map(|queue| queue.len()).sum());
        }
        let fits = leader.memory.review(&queues, leader.form, leader.nodes, task.memory_bytes());
        let ending = ending.or((!fits).then_some(Ending::Stopped(StopReason::Memory)));
        let is_whole_model = task.budget.purpose == Purpose::Proof && !monitor.is_partial;
        if let Some(path) = task.options.checkpoint.as_ref().filter(|_| is_whole_model)
            && (ending.is_some() || Instant::now() >= self.next_checkpoint)
        {
            let start = Instant::now();
            let earlier = task.resumed.map_or(f64::INFINITY, Checkpoint::closed_bound);
            let closed = earlier.min(leader.raised(leader.unresolved.min(leader.cutoff())));
            let (solutions, nodes) = (leader.incumbents.solutions(), monitor.statistics.nodes + leader.nodes);
            let checkpoint =
                Checkpoint::new(task.problem, task.options, leader.form, &queues, solutions, nodes, closed);
            monitor.warning = checkpoint.save(path).err();
            self.next_checkpoint = Instant::now() + CHECKPOINT_INTERVAL.max(CHECKPOINT_THRIFT * start.elapsed());
        }
        ending
    }
}
