//! What has to be seen to between nodes: progress, memory and checkpoints.

use std::time::{Duration, Instant};

use super::monitor::Monitor;
use super::worker::Worker;
use crate::model::{Statistics, StopReason};
use crate::tree::{Ending, Purpose, Queue, Task};

/// The least time between checkpoints, and how many times longer than the last one took. They change no decision.
const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(5);
const CHECKPOINT_THRIFT: u32 = 50;

/// Whoever a worker answers to between nodes.
pub(crate) trait Overseer {
    /// The open nodes here are those of `leader` and those that it has `lent`. `ending` tells why it cannot go on, if it
    /// cannot. Returns why the search is over, if it is.
    fn hold(&mut self, leader: &mut Worker, lent: &[&Queue], ending: Option<Ending>) -> Option<Ending>;

    fn statistics(&mut self) -> &mut Statistics;
}

pub(crate) struct Review<'m, 'a> {
    monitor: &'m mut Monitor<'a>,
    next_checkpoint: Instant,
}

impl<'m, 'a> Review<'m, 'a> {
    pub fn new(monitor: &'m mut Monitor<'a>) -> Self {
        Self { monitor, next_checkpoint: Instant::now() }
    }

    /// Other ranks have `abroad` open nodes, with the given bound.
    pub fn publish(&mut self, leader: &Worker, lent: &[&Queue], (abroad, their_bound): (usize, f64)) {
        let bound = leader.bound(lent).min(their_bound);
        // An infinite bound is a verdict, and only the outcome gives that.
        if bound < f64::INFINITY {
            let open = lent.iter().fold(abroad + leader.tree().queue().len(), |open, queue| open + queue.len());
            self.monitor.publish(leader.incumbents(), bound, leader.nodes(), open);
        }
    }

    pub fn is_checkpoint_due(&self, task: Task, is_last: bool) -> bool {
        let is_whole_model = task.budget.purpose == Purpose::Proof && !self.monitor.is_partial();
        task.options.checkpoint.is_some() && is_whole_model && (is_last || Instant::now() >= self.next_checkpoint)
    }

    /// `queues` hold all open nodes. Gathering them began at `start`.
    pub fn save_checkpoint(&mut self, leader: &Worker, queues: &[&Queue], start: Instant) {
        let Some(path) = &leader.task().options.checkpoint else { return };
        self.monitor.set_warning(leader.checkpoint(queues, self.monitor.nodes()).save(path).err());
        self.next_checkpoint = Instant::now() + CHECKPOINT_INTERVAL.max(CHECKPOINT_THRIFT * start.elapsed());
    }
}

impl Overseer for Review<'_, '_> {
    fn hold(&mut self, leader: &mut Worker, lent: &[&Queue], ending: Option<Ending>) -> Option<Ending> {
        self.publish(leader, lent, (0, f64::INFINITY));
        let fits = leader.review_memory(lent);
        let ending = ending.or((!fits).then_some(Ending::Stopped(StopReason::Memory)));
        if self.is_checkpoint_due(leader.task(), ending.is_some()) {
            self.save_checkpoint(leader, &[lent, &[leader.tree().queue()]].concat(), Instant::now());
        }
        ending
    }

    fn statistics(&mut self) -> &mut Statistics {
        self.monitor.statistics()
    }
}
