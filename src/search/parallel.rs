//! The tree below the root, on one worker or several.
//!
//! Workers run in epochs of counted work, each on nodes of its own. Between epochs they share solutions and
//! pseudocosts and deal out their best nodes again. Nothing depends on timing, so a run repeats exactly.

use std::time::{Duration, Instant};

use super::branch::Pseudocosts;
use super::checkpoint::Checkpoint;
use super::monitor::Monitor;
use super::node::Node;
use super::tree::{End, Ending, Purpose};
use super::worker::Worker;
use crate::model::StopReason;

/// Rough nanoseconds in an epoch. Longer ones even out the threads' speeds, shorter ones share news sooner.
const EPOCH_WORK: u64 = 10_000_000;
/// No thread starts before this many epochs are over, so that a small model starts none.
const SOLO_EPOCHS: u64 = 2;
/// The nodes that each worker puts up for dealing.
const DEALT_NODES: usize = 16;
/// The least time between checkpoints, and how many times longer than the last one took. They change no decision.
const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(5);
const CHECKPOINT_THRIFT: u32 = 50;

pub(super) fn explore(worker: &mut Worker, monitor: &mut Monitor) -> End {
    monitor.record_root_bound(worker.bound());
    let task = worker.task;
    let threads = if task.budget.purpose == Purpose::Improvement { 1 } else { task.options.threads };
    let mut team = Team { pseudocosts: worker.brancher.pseudocosts.clone(), leader: worker, helpers: Vec::new() };
    let (mut epochs, mut next_checkpoint) = (0, Instant::now());
    let ending = loop {
        if epochs >= SOLO_EPOCHS {
            team.grow(threads);
        }
        epochs += 1;
        let ending = team.run_epoch(task.budget.nodes.saturating_sub(monitor.statistics.nodes + team.nodes()));
        team.synchronise();
        // An infinite bound is a verdict, and only the outcome gives that.
        if team.bound() < f64::INFINITY {
            monitor.publish(&team.leader.incumbents, team.bound(), team.nodes(), team.open_nodes());
        }
        let ending = ending.or_else(|| team.is_out_of_memory().then_some(Ending::Stopped(StopReason::Memory)));
        if let Some(path) =
            task.options.checkpoint.as_ref().filter(|_| task.budget.purpose == Purpose::Proof && !monitor.is_partial)
            && (ending.is_some() || Instant::now() >= next_checkpoint)
        {
            let start = Instant::now();
            let checkpoint = Checkpoint::of(team.leader, team.workers(), monitor.statistics.nodes + team.nodes());
            monitor.warning = checkpoint.save(path).err();
            next_checkpoint = Instant::now() + CHECKPOINT_INTERVAL.max(CHECKPOINT_THRIFT * start.elapsed());
        }
        if let Some(ending) = ending {
            break ending;
        }
    };
    let has_unresolved =
        team.workers().any(|worker| worker.unresolved < f64::INFINITY && worker.unresolved <= worker.cutoff());
    let end = End { wide_variables: team.leader.wide_variables(), has_unresolved, ..End::new(ending, team.bound()) };
    team.helpers.into_iter().for_each(|helper| helper.retire(&mut team.leader.incumbents, monitor));
    end
}

struct Team<'w, 'a> {
    leader: &'w mut Worker<'a>,
    helpers: Vec<Worker<'a>>,
    /// What all workers had at the start of the epoch.
    pseudocosts: [Pseudocosts; 2],
}

impl<'a> Team<'_, 'a> {
    fn workers(&self) -> impl Iterator<Item = &Worker<'a>> + Clone {
        std::iter::once(&*self.leader).chain(&self.helpers)
    }

    fn nodes(&self) -> u64 {
        self.workers().map(Worker::own_nodes).sum()
    }

    fn open_nodes(&self) -> usize {
        self.workers().map(|worker| worker.queue.len()).sum()
    }

    fn bound(&self) -> f64 {
        self.workers().map(Worker::bound).fold(f64::INFINITY, f64::min)
    }

    fn is_out_of_memory(&mut self) -> bool {
        let limit = self.leader.task.options.memory_limit * 1e6 / (self.helpers.len() + 1) as f64;
        let workers = std::iter::once(&mut *self.leader).chain(&mut self.helpers);
        workers.fold(false, |is_out, worker| {
            is_out | !worker.memory.review(&worker.queue, worker.form, worker.nodes, limit)
        })
    }

    /// Adds workers as far as there are nodes for them.
    fn grow(&mut self, threads: usize) {
        while self.helpers.len() + 1 < threads.min(self.open_nodes()) {
            if self.helpers.is_empty() {
                self.pseudocosts.clone_from(&self.leader.brancher.pseudocosts);
            }
            self.helpers.push(self.leader.fork(self.helpers.len() as u64 + 1));
        }
    }

    /// `nodes` is what is left of the node limit. Returns why the search is over, if it is.
    fn run_epoch(&mut self, nodes: u64) -> Option<Ending> {
        if self.helpers.is_empty() {
            return self.leader.advance(EPOCH_WORK, self.leader.nodes.saturating_add(nodes));
        }
        self.deal();
        let quota = nodes / (self.helpers.len() as u64 + 1);
        let own_quota = nodes - quota * self.helpers.len() as u64;
        let run = |worker: &mut Worker, quota: u64| worker.advance(EPOCH_WORK, worker.nodes.saturating_add(quota));
        let endings: Vec<Option<Ending>> = std::thread::scope(|scope| {
            let threads: Vec<_> =
                self.helpers.iter_mut().map(|helper| scope.spawn(move || run(helper, quota))).collect();
            let own = run(self.leader, own_quota);
            let joined = threads
                .into_iter()
                .map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            joined.chain([own]).collect()
        });
        // A worker's own quota of nodes running out ends the search only once there is none left to give.
        let is_spent = nodes == 0 || self.workers().any(|worker| worker.total_work() >= worker.task.budget.work);
        let is_final =
            |ending: &Ending| matches!(*ending, Ending::Stopped(reason) if reason != StopReason::Nodes || is_spent);
        endings.into_iter().flatten().find(is_final).or((self.open_nodes() == 0).then_some(Ending::Exhausted))
    }

    /// Deals out the best nodes in turn. A plunge stays with its worker, unless another has nothing.
    fn deal(&mut self) {
        let is_starving = self.workers().any(|worker| worker.queue.len() == 0);
        let mut workers: Vec<&mut Worker> = std::iter::once(&mut *self.leader).chain(&mut self.helpers).collect();
        let mut nodes: Vec<Node> = Vec::new();
        for worker in &mut workers {
            if is_starving {
                worker.queue.end_plunge();
            }
            let count = if is_starving { worker.queue.len() } else { DEALT_NODES };
            nodes.extend(std::iter::from_fn(|| worker.queue.pop_best()).take(count));
        }
        nodes.sort_by(|a, b| a.bound.total_cmp(&b.bound));
        // Backwards, since of equal bounds the one pushed last comes out first.
        let count = workers.len();
        nodes.into_iter().enumerate().rev().for_each(|(rank, node)| workers[rank % count].queue.push(node));
    }

    fn synchronise(&mut self) {
        if self.helpers.is_empty() {
            return;
        }
        for helper in &self.helpers {
            self.leader.incumbents.merge(&helper.incumbents);
            let tables =
                self.leader.brancher.pseudocosts.iter_mut().zip(&helper.brancher.pseudocosts).zip(&self.pseudocosts);
            tables.for_each(|((merged, learnt), base)| merged.absorb(learnt, base));
        }
        self.pseudocosts.clone_from(&self.leader.brancher.pseudocosts);
        for helper in &mut self.helpers {
            helper.incumbents.clone_from(&self.leader.incumbents);
            helper.brancher.pseudocosts.clone_from(&self.pseudocosts);
        }
    }
}
