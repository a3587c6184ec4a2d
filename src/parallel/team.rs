//! The tree on several threads, in a way that repeats exactly.
//!
//! The leader keeps the queue and the solutions. It lends a few nodes to each helper for a *job*, a
//! counted amount of work, and takes the results back in the order in which the jobs are due by that count. Nothing
//! depends on which ends first. There are more helpers than threads, so a thread that is early finds a job waiting.

use std::sync::{Arc, Mutex, mpsc};
use std::thread::Scope;

use super::experience::Experience;
use crate::model::{Statistics, StopReason};
use crate::search::{Overseer, Worker};
use crate::threads::receive;
use crate::tree::{Ending, Queue};
use crate::work::Work;

/// A job lasts for this much work, or for this many average nodes if that is longer: at first, and in the end. Long
/// ones spare the caches and the leader. Short ones spread solutions and pseudocosts sooner, which a young tree needs.
const JOB_WORK: [Work; 2] = [Work::micros(1500), Work::millis(3)];
const JOB_NODES: [f64; 2] = [1.0, 4.0];
/// In between, the work so far makes this many jobs for each helper. All are tuned on MINLPLib.
const JOBS_SO_FAR: u64 = 100;

/// Searches the nodes of `leader` as a team, and leaves it those that stay open.
pub(super) fn search(leader: &mut Worker, node_limit: u64, overseer: &mut dyn Overseer) -> Ending {
    std::thread::scope(|scope| {
        let mut team = Team::new(scope, leader, node_limit);
        let mut ending = None;
        let goes_on =
            |leader: &Worker| !leader.tree().is_settled(leader.cutoff()) && leader.reason_to_stop(node_limit).is_none();
        while ending.is_none() && goes_on(leader) && team.assign_jobs(leader) {
            team.collect(leader);
            leader.eliminate_if_due();
            ending = overseer.hold(leader, &team.lent(), None);
        }
        team.disband(leader, overseer.statistics());
        // The leader can do no more itself, but it tells why.
        ending.or_else(|| leader.advance(Work::LEAST, node_limit)).unwrap_or(Ending::Stopped(StopReason::Nodes))
    })
}

/// A helper after its job, or its panic.
type Report<'a> = std::thread::Result<Box<Worker<'a>>>;

struct Job<'a> {
    helper: Box<Worker<'a>>,
    work: Work,
    node_limit: u64,
    done: mpsc::Sender<Report<'a>>,
}

/// What the leader knows of a job that is under way.
struct PendingJob<'a> {
    due: Work,
    lent: Queue,
    /// The helper's counts and experience at the start.
    nodes: u64,
    work: Work,
    experience: Experience,
    /// The nodes that it may process.
    quota: u64,
    done: mpsc::Receiver<Report<'a>>,
}

struct Team<'scope, 'env, 'a> {
    scope: &'scope Scope<'scope, 'env>,
    threads: usize,
    sender: mpsc::Sender<Job<'a>>,
    waiting: Arc<Mutex<mpsc::Receiver<Job<'a>>>>,
    /// The latest goes first, since its caches are the warmest.
    idle: Vec<Box<Worker<'a>>>,
    experience: Experience,
    pending: Vec<PendingJob<'a>>,
    /// The most helpers that it may have.
    size: usize,
    /// When the last job that was collected was due.
    now: Work,
    node_limit: u64,
    /// The most nodes to lend: one more than the last job processed.
    batch: usize,
}

impl<'scope, 'env, 'a: 'scope> Team<'scope, 'env, 'a> {
    pub fn new(scope: &'scope Scope<'scope, 'env>, leader: &mut Worker<'a>, node_limit: u64) -> Self {
        let ((sender, waiting), threads) = (mpsc::channel(), leader.threads());
        Self {
            scope,
            threads,
            sender,
            waiting: Arc::new(Mutex::new(waiting)),
            experience: Experience::of(leader.learners()),
            idle: Vec::new(),
            pending: Vec::new(),
            size: threads + threads.div_ceil(2),
            now: Work::ZERO,
            node_limit,
            batch: 1,
        }
    }

    /// The nodes that the helpers have, or started their jobs with.
    pub fn lent(&self) -> Vec<&Queue> {
        self.pending.iter().map(|job| &job.lent).chain(self.idle.iter().map(|helper| helper.tree().queue())).collect()
    }

    /// Gives work to as many helpers as it can. Returns whether any job is under way.
    pub fn assign_jobs(&mut self, leader: &mut Worker<'a>) -> bool {
        while self.pending.len() < self.size {
            let promised: u64 = self.pending.iter().map(|job| job.quota).sum();
            let quota = self.node_limit.saturating_sub(leader.nodes() + promised).div_ceil(self.size as u64);
            let plunging = self.idle.iter().position(|helper| helper.tree().queue().len() > 0);
            if quota == 0 || (plunging.is_none() && leader.tree().queue().len() == 0) {
                break;
            }
            let idle = plunging.map(|index| self.idle.remove(index)).or_else(|| self.idle.pop());
            let helper = idle.unwrap_or_else(|| self.recruit(leader));
            self.assign(helper, leader, quota);
        }
        !self.pending.is_empty()
    }

    /// One more helper, when all others are at work. The first ones each bring a thread.
    fn recruit(&self, leader: &Worker<'a>) -> Box<Worker<'a>> {
        let number = self.pending.len();
        if number < self.threads {
            let waiting = self.waiting.clone();
            self.scope.spawn(|| std::iter::from_fn(move || receive(&*waiting.lock().ok()?)).for_each(Job::run));
        }
        let mut helper = Box::new(leader.fork(number as u64));
        helper.schedule().specialise(number, self.size);
        helper
    }

    fn assign(&mut self, mut helper: Box<Worker<'a>>, leader: &mut Worker<'a>, quota: u64) {
        let own = helper.tree().queue().len().min(1);
        let share =
            ((leader.tree().queue().len() + own).div_ceil(self.size - self.pending.len()) - own).min(self.batch);
        leader.lend(&mut helper, share);
        self.experience.teach(helper.learners());

        let node_work = helper.bounder().mean_node_work();
        let [shortest, longest] = [0, 1].map(|end| JOB_WORK[end].max(Work::from_f64(JOB_NODES[end] * node_work)));
        let usual = (helper.bounder().tally().work / (JOBS_SO_FAR * self.size as u64)).clamp(shortest, longest);
        let length = helper.schedule().plan_job(usual);
        // While another helper has nothing to do, the children of a node are wanted back at once.
        let is_needed_back = leader.tree().queue().len() + self.pending.len() + 1 < self.size;
        let quota = if is_needed_back { 1 } else { quota };
        let expected = if is_needed_back && length == usual { Work::from_f64(node_work) } else { length };
        let (reply, done) = mpsc::channel();
        self.pending.push(PendingJob {
            due: self.now + expected,
            lent: helper.tree().queue().clone(),
            nodes: helper.nodes(),
            work: helper.total_work(),
            experience: self.experience.clone(),
            quota,
            done,
        });
        let job = Job { work: length, node_limit: helper.nodes().saturating_add(quota), helper, done: reply };
        self.sender.send(job).expect("the team holds the receiver");
    }

    /// Waits for the job that is due first, and takes over its results.
    pub fn collect(&mut self, leader: &mut Worker<'a>) {
        let Some(first) = (0..self.pending.len()).min_by_key(|&index| self.pending[index].due) else { return };
        let job = self.pending.remove(first);
        let report = job.done.recv().expect("every job is answered");
        let mut helper = report.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        self.now = job.due;
        let nodes = helper.nodes() - job.nodes;
        self.batch = nodes as usize + 1;
        self.experience.absorb(helper.learners(), &job.experience);
        leader.count_help(nodes, helper.total_work() - job.work);
        leader.take_back(&mut helper, self.size);
        self.idle.push(helper);
    }

    /// Lets the jobs end, and leaves all nodes with the leader.
    pub fn disband(mut self, leader: &mut Worker<'a>, statistics: &mut Statistics) {
        while !self.pending.is_empty() {
            self.collect(leader);
        }
        self.idle.into_iter().for_each(|helper| leader.dismiss(*helper, statistics));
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
