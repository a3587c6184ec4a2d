//! What has to be seen to between nodes: progress, memory and checkpoints.

use std::time::{Duration, Instant};

use super::monitor::Monitor;
use super::worker::Worker;
use crate::model::{Statistics, StopReason};
use crate::tree::{Ending, Purpose, Queue};

/// The least time between checkpoints, and how many times longer than the last one took. They change no decision.
const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(5);
const CHECKPOINT_THRIFT: u32 = 50;

pub(crate) struct Review<'m, 'a> {
    monitor: &'m mut Monitor<'a>,
    next_checkpoint: Instant,
}

impl<'m, 'a> Review<'m, 'a> {
    pub fn new(monitor: &'m mut Monitor<'a>) -> Self {
        Self { monitor, next_checkpoint: Instant::now() }
    }

    pub fn statistics(&mut self) -> &mut Statistics {
        self.monitor.statistics()
    }

    /// The open nodes are those of `leader` and those that it has `lent`. Returns why the search is over, if it is.
    pub fn hold(&mut self, leader: &mut Worker, lent: &[&Queue], ending: Option<Ending>) -> Option<Ending> {
        let (task, monitor) = (leader.task(), &mut *self.monitor);
        let bound = leader.bound(lent);
        // An infinite bound is a verdict, and only the outcome gives that.
        if bound < f64::INFINITY {
            let open = lent.iter().fold(leader.tree().queue().len(), |open, queue| open + queue.len());
            monitor.publish(leader.incumbents(), bound, leader.nodes(), open);
        }
        let fits = leader.review_memory(lent);
        let ending = ending.or((!fits).then_some(Ending::Stopped(StopReason::Memory)));
        let is_whole_model = task.budget.purpose == Purpose::Proof && !monitor.is_partial();
        if let Some(path) = task.options.checkpoint.as_ref().filter(|_| is_whole_model)
            && (ending.is_some() || Instant::now() >= self.next_checkpoint)
        {
            let start = Instant::now();
            monitor.set_warning(leader.checkpoint(lent, monitor.nodes()).save(path).err());
            self.next_checkpoint = Instant::now() + CHECKPOINT_INTERVAL.max(CHECKPOINT_THRIFT * start.elapsed());
        }
        ending
    }
}
