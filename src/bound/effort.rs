//! The nodes and the work of a search, and what they can pay for.
//!
//! Optional steps are judged by their payoff: the share of the gap that they close, against what the same work would
//! have closed if spent on branching.

use std::ops::{Add, Sub};

use crate::propagate::Domain;
use crate::reformulate::StandardForm;
use crate::relax::Relaxation;
use crate::tree::{Task, affordable_threads};
use crate::work::{Work, cost};

/// Threads join in after this much work, so that a small model starts none.
const THREAD_WORK: Work = Work::millis(5);
/// The share of the gap that a node's worth of work has to close. Tuned on MINLPLib.
const NODE_PROGRESS: f64 = 0.6;

/// The counts by which optional work is budgeted.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    pub nodes: u64,
    /// Of the search proper, and the parts of it that went into optional steps and into strong branching.
    pub work: Work,
    pub optional_work: Work,
    pub strong_work: Work,
}

impl Tally {
    /// The mean work of a node, without its optional steps.
    pub(super) fn plain_node_work(self) -> f64 {
        (self.work - self.optional_work).as_f64() / self.nodes.max(10) as f64
    }
}

impl Add for Tally {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            nodes: self.nodes + other.nodes,
            work: self.work + other.work,
            optional_work: self.optional_work + other.optional_work,
            strong_work: self.strong_work + other.strong_work,
        }
    }
}

impl Sub for Tally {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            nodes: self.nodes - other.nodes,
            work: self.work - other.work,
            optional_work: self.optional_work - other.optional_work,
            strong_work: self.strong_work - other.strong_work,
        }
    }
}

/// The counts that the domain and the relaxation do not keep themselves.
#[derive(Clone, Default)]
pub(super) struct Effort {
    nodes: u64,
    /// The parts of the work that went into optional steps, the root and strong branching.
    optional_work: Work,
    root_work: Work,
    strong_work: Work,
    /// What the rest of the team has done.
    elsewhere: Tally,
    max_threads: usize,
}

impl Effort {
    pub fn new(task: &Task, form: &StandardForm) -> Self {
        let affordable = || task.options.threads.min(affordable_threads(form, task.memory_bytes()));
        Self { max_threads: if task.is_heuristic() { 1 } else { affordable() }, ..Self::default() }
    }

    pub fn nodes(&self) -> u64 {
        self.nodes
    }

    pub fn count_nodes(&mut self, count: u64) {
        self.nodes += count;
    }

    /// The work of the search proper, without the heuristics.
    pub fn work(&self, domain: &Domain, relaxation: &Relaxation) -> Work {
        relaxation.work() + domain.work() + self.nodes * cost::node(relaxation.form.terms.len())
    }

    /// Of the whole team as far as it is known here, when this member has done `work`.
    pub fn tally(&self, work: Work) -> Tally {
        let Self { nodes, optional_work, strong_work, .. } = *self;
        Tally { nodes, work, optional_work, strong_work } + self.elsewhere
    }

    pub fn count_elsewhere(&mut self, news: Tally) {
        self.elsewhere = self.elsewhere + news;
    }

    /// Four fifths of the root's `work` count as optional.
    pub fn end_root(&mut self, work: Work) {
        self.optional_work = work - work / 5;
        self.root_work = work;
    }

    pub fn book_strong_branching(&mut self, work: Work) {
        self.strong_work += work;
    }

    /// Books an optional step that has closed the share `progress` of the gap while the work rose from `start` to
    /// `end`. Returns its payoff, which is 1 if it has just paid for itself.
    pub fn book_optional(&mut self, progress: f64, start: Work, end: Work) -> f64 {
        let payoff = progress * self.tally(end).plain_node_work() / (NODE_PROGRESS * ((end - start).as_f64() + 1.0));
        self.optional_work += end - start;
        payoff
    }

    /// With all its optional steps. Until it is known, a tenth of the root's work stands for it.
    pub fn mean_node_work(&self, work: Work) -> f64 {
        let Tally { nodes, work, .. } = self.tally(work);
        (work - self.root_work + self.root_work / 10).as_f64() / nodes.max(1) as f64
    }

    /// The threads that the search may use once it has done `total_work`, heuristics included.
    pub fn threads(&self, total_work: Work) -> usize {
        if total_work < THREAD_WORK { 1 } else { self.max_threads }
    }
}
