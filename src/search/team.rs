//! The tree on several threads, in a way that repeats exactly.
//!
//! The leader keeps the queue and the solutions. It lends a few nodes to each helper for a *shift*, a
//! counted amount of work, and takes the results back in the order in which the shifts are due by that count. Nothing
//! depends on which ends first. There are more helpers than threads, so a thread that is early finds a shift waiting.

use std::sync::{Arc, Mutex, mpsc};
use std::thread::Scope;

use super::experience::Experience;
use super::monitor::Monitor;
use super::worker::Worker;
use crate::threads::receive;
use crate::tree::Queue;

/// A shift lasts this many rough nanoseconds, or for this many average nodes if that is longer. Longer ones spare
/// the caches, and shorter ones spread news sooner.
const SHIFT_WORK: u64 = 3_000_000;
const SHIFT_NODES: f64 = 4.0;

/// A helper after its shift, or its panic.
type Report<'a> = std::thread::Result<Box<Worker<'a>>>;

struct Job<'a> {
    helper: Box<Worker<'a>>,
    work: u64,
    node_limit: u64,
    done: mpsc::Sender<Report<'a>>,
}

/// What the leader knows of a shift that is under way.
struct Shift<'a> {
    due: u64,
    lent: Queue,
    /// The helper's counts and experience at the start.
    nodes: u64,
    work: u64,
    experience: Experience,
    /// The nodes that it may process.
    quota: u64,
    done: mpsc::Receiver<Report<'a>>,
}

pub(super) struct Team<'scope, 'env, 'a> {
    scope: &'scope Scope<'scope, 'env>,
    threads: usize,
    jobs: mpsc::Sender<Job<'a>>,
    waiting: Arc<Mutex<mpsc::Receiver<Job<'a>>>>,
    /// The latest goes first, since its caches are the warmest.
    idle: Vec<Box<Worker<'a>>>,
    experience: Experience,
    shifts: Vec<Shift<'a>>,
    /// The most helpers that it may have.
    size: usize,
    /// When the last shift that was collected was due.
    now: u64,
    node_limit: u64,
    /// The nodes that the last shift processed.
    appetite: usize,
}

impl<'scope, 'env, 'a: 'scope> Team<'scope, 'env, 'a> {
    pub fn new(scope: &'scope Scope<'scope, 'env>, leader: &mut Worker<'a>, node_limit: u64) -> Self {
        let ((jobs, waiting), threads) = (mpsc::channel(), leader.threads());
        Self {
            scope,
            threads,
            jobs,
            waiting: Arc::new(Mutex::new(waiting)),
            experience: Experience::of(leader),
            idle: Vec::new(),
            shifts: Vec::new(),
            size: threads + threads.div_ceil(2),
            now: 0,
            node_limit,
            appetite: 1,
        }
    }

    /// The nodes that the helpers have, or started their shifts with.
    pub fn lent(&self) -> Vec<&Queue> {
        self.shifts.iter().map(|shift| &shift.lent).chain(self.idle.iter().map(|helper| &helper.queue)).collect()
    }

    /// Gives work to as many helpers as it can. Returns whether any shift is under way.
    pub fn assign_shifts(&mut self, leader: &mut Worker<'a>) -> bool {
        while self.shifts.len() < self.size {
            let promised: u64 = self.shifts.iter().map(|shift| shift.quota).sum();
            let quota = self.node_limit.saturating_sub(leader.nodes + promised).div_ceil(self.size as u64);
            let plunging = self.idle.iter().position(|helper| helper.queue.len() > 0);
            if quota == 0 || (plunging.is_none() && leader.queue.len() == 0) {
                break;
            }
            let idle = plunging.map(|index| self.idle.remove(index)).or_else(|| self.idle.pop());
            let helper = idle.unwrap_or_else(|| self.recruit(leader));
            self.assign(helper, leader, quota);
        }
        !self.shifts.is_empty()
    }

    /// One more helper, when all others are at work. The first ones each bring a thread.
    fn recruit(&self, leader: &mut Worker<'a>) -> Box<Worker<'a>> {
        let number = self.shifts.len();
        if number < self.threads {
            let waiting = self.waiting.clone();
            self.scope.spawn(|| std::iter::from_fn(move || receive(&*waiting.lock().ok()?)).for_each(Job::run));
        }
        let mut helper = Box::new(leader.fork(number as u64));
        helper.primal.specialise(number, self.size);
        helper
    }

    fn assign(&mut self, mut helper: Box<Worker<'a>>, leader: &mut Worker<'a>, quota: u64) {
        leader.queue.end_plunge();
        let own = helper.queue.len().min(1);
        let share = ((leader.queue.len() + own).div_ceil(self.size - self.shifts.len()) - own).min(self.appetite);
        let nodes: Vec<_> = std::iter::from_fn(|| leader.queue.pop_best()).take(share).collect();
        // Backwards, since of equal bounds the one pushed last comes out first.
        nodes.into_iter().rev().for_each(|node| helper.queue.push(node));
        helper.incumbents.clone_from(&leader.incumbents);
        self.experience.teach(&mut helper);
        helper.memory = leader.memory.clone();

        let usual = SHIFT_WORK.max((SHIFT_NODES * helper.mean_node_work()) as u64);
        let length = helper.primal.plan_shift(usual);
        // While another helper has nothing to do, the children of a node are wanted back at once.
        let is_needed_back = leader.queue.len() + self.shifts.len() + 1 < self.size;
        let quota = if is_needed_back { 1 } else { quota };
        let expected = if is_needed_back && length == usual { helper.mean_node_work() as u64 } else { length };
        let (sender, done) = mpsc::channel();
        self.shifts.push(Shift {
            due: self.now + expected,
            lent: helper.queue.clone(),
            nodes: helper.nodes,
            work: helper.total_work(),
            experience: self.experience.clone(),
            quota,
            done,
        });
        let job = Job { work: length, node_limit: helper.nodes.saturating_add(quota), helper, done: sender };
        self.jobs.send(job).expect("the team holds the receiver");
    }

    /// Waits for the shift that is due first, and takes over its results.
    pub fn collect(&mut self, leader: &mut Worker<'a>) {
        let Some(first) = (0..self.shifts.len()).min_by_key(|&index| self.shifts[index].due) else { return };
        let shift = self.shifts.remove(first);
        let report = shift.done.recv().expect("every job is answered");
        let mut helper = report.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        self.now = shift.due;
        self.appetite = (helper.nodes - shift.nodes) as usize + 1;
        leader.nodes += helper.nodes - shift.nodes;
        leader.helpers_work += helper.total_work() - shift.work;
        leader.unresolved = leader.unresolved.min(helper.unresolved);
        let cutoff = leader.cutoff();
        leader.incumbents.merge(&helper.incumbents);
        self.experience.absorb(&mut helper, &shift.experience);

        // A plunge stays with its helper, since it finds the solutions that keep the tree small. Going depth-first, it
        // needs the nodes beside it too.
        if !leader.memory.is_short || leader.queue.len() < self.size {
            helper.queue.thin_plunge();
        }
        helper.queue.hand_over(&mut leader.queue);
        if leader.cutoff() < cutoff {
            leader.queue.prune(leader.cutoff());
        }
        self.idle.push(helper);
    }

    /// Lets the shifts end, and leaves all nodes with the leader.
    pub fn disband(mut self, leader: &mut Worker<'a>, monitor: &mut Monitor) {
        while !self.shifts.is_empty() {
            self.collect(leader);
        }
        for mut helper in self.idle {
            helper.queue.end_plunge();
            helper.queue.hand_over(&mut leader.queue);
            leader.brancher.count_splits_of(&helper.brancher);
            helper.report_effort(&mut monitor.statistics);
        }
    }
}

impl Job<'_> {
    /// A panic goes back to the leader, which would otherwise wait for ever.
    fn run(self) {
        let Self { mut helper, work, node_limit, done } = self;
        let report = std::panic::catch_unwind(std::panic::AssertUnwindSafe(move || {
            helper.advance(work, node_limit);
            helper
        }));
        // The leader no longer listens if it has panicked itself.
        _ = done.send(report);
    }
}
