//! The node loop.

use std::sync::Arc;

use super::branch::{Brancher, Decision, Split};
use super::experience::Tally;
use super::limits::reason_to_stop;
use super::monitor::Monitor;
use super::primal::Primal;
use crate::heuristics::Incumbents;
use crate::index::Col;
use crate::interval::Interval;
use crate::model::{Statistics, StopReason};
use crate::propagate::{Domain, Empty, Mark};
use crate::ration::Backoff;
use crate::reformulate::{Lattice, StandardForm, Structure};
use crate::relax::Relaxation;
use crate::technique::{Inexact, Technique};
use crate::tighten::{Elimination, Monotonicity, Obbt, Reducer};
use crate::tree::{Ancestor, Changes, Ending, Memory, Node, Origin, Queue, Task, affordable_threads};

/// A node is solved again at most this often after its box has shrunk.
const MAX_PASSES: usize = 20;
/// A plunge goes on while its bound has used less than this share of the gap.
const PLUNGE_GAP: f64 = 0.5;
/// And for at most this many nodes, plus one for each integer.
const PLUNGE_NODES: u64 = 100;
/// Rough nanoseconds for a node's bookkeeping, and more for each column.
const NODE_WORK: u64 = 2000;
const COLUMN_WORK: u64 = 15;

/// Threads join in after this much work, so that a small model starts none.
const THREAD_WORK: u64 = 5_000_000;

/// A split ancestor of the present node that the domain can be taken back to.
#[derive(Clone)]
struct Level {
    step: Arc<Ancestor>,
    /// The end of its changes on the trail.
    mark: Mark,
}

#[derive(Clone)]
pub(super) struct Worker<'a> {
    pub task: Task<'a>,
    pub form: &'a StandardForm,
    pub domain: Domain,
    pub relaxation: Relaxation<'a>,
    pub incumbents: Incumbents<'a>,
    pub brancher: Brancher,
    pub primal: Primal<'a>,
    pub reducer: Reducer,
    pub obbt: Obbt,
    pub obbt_backoff: Backoff,
    monotonicity: Option<Monotonicity>,
    lattice: Option<Lattice>,
    /// One that is not due yet.
    pub elimination: Option<Arc<Elimination>>,
    /// A bound that holds for all nodes.
    pub floor: f64,
    pub queue: Queue,
    pub memory: Memory,
    path: Vec<Level>,
    /// Where the bounds that hold for all nodes end on the trail, and the cutoff that they were propagated with.
    pub global: (Mark, f64),
    /// The node that was split last, if the LP has not been touched since.
    loaded: Option<Arc<Ancestor>>,
    plunged: u64,
    /// The column of the branch that made the present node.
    pub last_branch: Option<Col>,
    /// The last node at which the strategy's own local solves had their turn.
    pub last_scripted: u64,
    /// The least bound of the nodes that could be neither solved nor split.
    pub unresolved: f64,
    pub nodes: u64,
    /// The parts of the work that went into optional steps, the root and strong branching.
    pub optional_work: u64,
    pub root_work: u64,
    pub strong_work: u64,
    pub helpers_work: u64,
    /// What the rest of its team has done.
    pub elsewhere: Tally,
    /// What had been done before it was forked, which its original reports.
    counted: Statistics,
}

impl<'a> Worker<'a> {
    pub fn new(task: Task<'a>, form: &'a StandardForm, structure: &'a Structure, incumbents: Incumbents<'a>) -> Self {
        let settings = task.settings;
        let domain = settings.domain(form, task.cutoff(incumbents.cutoff()));
        let monotonicity = settings.uses(Technique::Monotonicity);
        Self {
            relaxation: Relaxation::new(form, structure, settings, domain.bounds()),
            brancher: Brancher::new(task.problem, form),
            primal: Primal::new(form, settings),
            obbt: if settings.uses(Technique::Obbt) { Obbt::new(form, structure) } else { Obbt::default() },
            obbt_backoff: Backoff::default(),
            reducer: Reducer::new(settings.stop.clone()),
            last_branch: None,
            last_scripted: u64::MAX,
            monotonicity: monotonicity
                .then(|| Monotonicity::new(form, settings.uses(Technique::DualReductions)))
                .flatten(),
            lattice: Inexact::under(form.rigour).and_then(|inexact| Lattice::of_objective(form, inexact)),
            elimination: None,
            floor: f64::NEG_INFINITY,
            queue: Queue::default(),
            memory: Memory::default(),
            path: Vec::new(),
            global: (domain.mark(), f64::INFINITY),
            loaded: None,
            plunged: 0,
            unresolved: f64::INFINITY,
            nodes: 0,
            optional_work: 0,
            root_work: 0,
            strong_work: 0,
            helpers_work: 0,
            elsewhere: Tally::default(),
            counted: Statistics::default(),
            task,
            form,
            domain,
            incumbents,
        }
    }

    /// A copy with no nodes and a random stream of its own, to work beside this one.
    pub fn fork(&mut self, number: u64) -> Self {
        let queue = std::mem::take(&mut self.queue);
        let mut helper = self.clone();
        self.queue = queue;
        helper.primal.reseed(self.task.settings.seed.wrapping_add(number + 1));
        helper.brancher.forget_splits();
        helper.counted = self.effort();
        helper
    }

    fn effort(&self) -> Statistics {
        Statistics {
            lp_iterations: self.relaxation.lp.iterations(),
            cuts: self.relaxation.cuts_added,
            local_solves: self.primal.local_solves(),
            ..Statistics::default()
        }
    }

    /// Adds what it has done since it was made or forked, apart from its nodes.
    pub fn report_effort(&self, total: &mut Statistics) {
        let (own, counted) = (self.effort(), &self.counted);
        total.lp_iterations += own.lp_iterations - counted.lp_iterations;
        total.cuts += own.cuts - counted.cuts;
        total.local_solves += own.local_solves - counted.local_solves;
    }

    /// Hands over its solutions and statistics.
    pub fn retire(self, incumbents: &mut Incumbents, monitor: &mut Monitor) {
        incumbents.merge(&self.incumbents);
        monitor.statistics.nodes += self.nodes;
        self.report_effort(&mut monitor.statistics);
    }

    /// The threads that it may use by now.
    pub fn threads(&self) -> usize {
        let is_small = self.total_work() < THREAD_WORK || self.task.is_heuristic();
        let options = self.task.options;
        if is_small { 1 } else { options.threads.min(affordable_threads(self.form, self.task.memory_bytes())) }
    }

    /// Replaces what the root has left in the queue by the open nodes of the checkpoint.
    pub fn resume(&mut self) {
        let floor = self.queue.bound().min(std::mem::replace(&mut self.unresolved, f64::INFINITY));
        let warm = Some((Arc::new(self.relaxation.warm_start()), u32::MAX));
        (self.queue, self.path) = Default::default();
        for node in self.task.resumed.iter().flat_map(|resumed| resumed.open_nodes(self.form)) {
            self.queue.push(Node { bound: node.bound.max(floor), warm: warm.clone(), ..node });
        }
    }

    /// The work of the search proper, without the heuristics.
    pub fn work(&self) -> u64 {
        self.relaxation.work()
            + self.domain.work()
            + self.nodes * (NODE_WORK + COLUMN_WORK * self.form.terms.len() as u64)
    }

    pub fn total_work(&self) -> u64 {
        self.work() + self.primal.work() + self.helpers_work
    }

    /// Of the whole team, as far as this worker has heard.
    pub fn tally(&self) -> Tally {
        let Self { nodes, optional_work, strong_work, .. } = *self;
        Tally { nodes, work: self.work(), optional_work, strong_work }.plus(self.elsewhere)
    }

    /// With all its optional steps. Until it is known, a tenth of the root's work stands for it.
    pub fn mean_node_work(&self) -> f64 {
        let Tally { nodes, work, .. } = self.tally();
        (work - self.root_work + self.root_work / 10) as f64 / nodes.max(1) as f64
    }

    pub fn cutoff(&self) -> f64 {
        let cutoff = self.task.cutoff(self.incumbents.cutoff());
        self.lattice.map_or(cutoff, |lattice| lattice.lower_cutoff(cutoff))
    }

    /// A bound on the form, as far as this worker's nodes go.
    pub fn bound(&self) -> f64 {
        self.raised(self.queue.bound().min(self.unresolved).max(self.floor).min(self.cutoff()))
    }

    /// Whether the floor alone ends the search.
    pub fn is_settled(&self) -> bool {
        self.floor > self.cutoff() || self.floor == f64::INFINITY
    }

    /// The next value that the objective can take.
    pub fn raised(&self, bound: f64) -> f64 {
        self.lattice.map_or(bound, |lattice| lattice.raise_bound(bound))
    }

    /// Processes nodes for about `work`. Returns why it cannot go on, if it cannot.
    pub fn advance(&mut self, work: u64, node_limit: u64) -> Option<Ending> {
        let end = self.total_work() + work;
        while self.total_work() < end {
            if self.is_settled() || self.queue.bound() > self.cutoff() || self.queue.len() == 0 {
                self.queue = Queue::default();
                return Some(Ending::Exhausted);
            }
            if let Some(reason) = self.reason_to_stop(node_limit) {
                return Some(Ending::Stopped(reason));
            }
            if let Some(node) = self.next_node().filter(|node| node.bound <= self.cutoff()) {
                self.nodes += 1;
                self.visit(node);
            }
        }
        None
    }

    pub fn reason_to_stop(&self, node_limit: u64) -> Option<StopReason> {
        let is_spent = self.nodes >= node_limit || self.total_work() >= self.task.budget.work;
        reason_to_stop(&self.task, &self.incumbents).or(is_spent.then_some(StopReason::Nodes))
    }

    fn next_node(&mut self) -> Option<Node> {
        let (least, cutoff) = (self.queue.bound(), self.cutoff());
        if self.memory.is_short {
            return self.queue.pop_plunge(cutoff).or_else(|| self.queue.pop_best());
        }
        self.plunged += 1;
        if self.plunged > PLUNGE_NODES + self.brancher.integer_count() {
            self.queue.end_plunge();
        }
        let limit =
            if cutoff.is_finite() && least.is_finite() { least + PLUNGE_GAP * (cutoff - least) } else { cutoff };
        self.queue.pop_plunge(limit).or_else(|| {
            self.plunged = 0;
            self.queue.pop_best()
        })
    }

    fn visit(&mut self, mut node: Node) {
        self.last_branch = node.origin.map(|origin| origin.change.0);
        let result = self.enter(&node).and_then(|()| self.process(&mut node));
        self.loaded = None;
        self.settle(node, result);
    }

    /// The algorithm at one node: tighten, relax, look for solutions, and branch.
    pub fn process(&mut self, node: &mut Node) -> Result<Decision, Empty> {
        let mut pass = 0;
        loop {
            self.tighten(node)?;
            let mut solved = self.relax(node, pass)?;
            if self.task.settings.stop.is_due() {
                return Ok(Decision::Postpone);
            }
            let mut again = self.look_for_solutions(node, solved);
            again |= self.reduce_ranges(node, solved)?;
            pass += 1;
            if again && pass < MAX_PASSES {
                continue;
            }
            if node.parent.is_some() {
                solved = self.shrink_where_it_pays(node, solved)?;
            }
            match self.choose_branch(solved)? {
                Decision::SolveAgain => {}
                decision => return Ok(decision),
            }
        }
    }

    pub fn tighten(&mut self, node: &mut Node) -> Result<(), Empty> {
        if self.cutoff() < self.domain.cutoff() {
            self.domain.set_cutoff(self.cutoff());
        }
        self.reducer.apply(&self.task.plan.reduction, &mut self.domain, &mut self.relaxation)?;
        if let Some(monotonicity) = &mut self.monotonicity {
            monotonicity.tighten(&mut self.domain)?;
        }
        let least = self.form.objective.range(self.domain.bounds()).lo;
        node.bound = self.domain.bound_objective(node.bound.max(least), "propagation")?;
        self.list_solutions(node)
    }

    /// No node is lost: it is proved empty, split, put back, or kept in the bound.
    pub fn settle(&mut self, node: Node, result: Result<Decision, Empty>) {
        match result {
            Err(Empty) => self.brancher.learn_pruned(node.origin, self.domain.cutoff()),
            Ok(Decision::Split(split)) => self.split(node, split),
            Ok(Decision::Postpone | Decision::SolveAgain) => self.queue.push(node),
            Ok(Decision::GiveUp) => {
                log::debug!("gave up on a node with the bound {} at depth {}", node.bound, node.depth());
                // The box is tiny, and the LP may have failed to give its point.
                self.incumbents.offer(self.form, &self.domain.bounds().map(|range| range.mid()));
                self.unresolved = self.unresolved.min(node.bound);
            }
        }
    }

    /// Sets the domain and the LP to those of the node, keeping what it shares with the last one.
    fn enter(&mut self, node: &Node) -> Result<(), Empty> {
        if self.cutoff() < self.global.1 {
            self.tighten_globally()?;
        }
        let mut missing = Vec::new();
        for step in node.ancestors() {
            while self
                .path
                .last()
                .is_some_and(|level| level.step.depth >= step.depth && !Arc::ptr_eq(&level.step, step))
            {
                self.path.pop();
            }
            if self.path.last().is_some_and(|level| Arc::ptr_eq(&level.step, step)) {
                break;
            }
            missing.push(step);
        }
        self.domain.undo(self.path.last().map_or(self.global.0, |level| level.mark));
        if let Some(&parent) = missing.first() {
            // The bounds of defined columns are not stored, since propagation brings them back.
            let mut changes = missing.iter().flat_map(|step| step.changes.iter());
            changes.try_for_each(|(col, range)| self.domain.assume(col, range))?;
            self.domain.propagate()?;
            self.path.push(Level { step: parent.clone(), mark: self.domain.mark() });
        }
        node.origin.map_or(Ok(()), |Origin { change: (col, range), .. }| self.domain.assume(col, range))?;
        if let Some(warm) = node.fresh.as_ref().or(node.warm.as_ref().map(|(warm, _)| warm))
            && self
                .loaded
                .as_ref()
                .zip(node.parent.as_ref())
                .is_none_or(|(loaded, parent)| !Arc::ptr_eq(loaded, parent))
        {
            self.relaxation.restore(warm);
        }
        Ok(())
    }

    fn tighten_globally(&mut self) -> Result<(), Empty> {
        self.path.clear();
        self.domain.undo(self.global.0);
        self.domain.set_cutoff(self.cutoff());
        self.domain.propagate().inspect_err(|_| self.queue = Queue::default())?;
        self.global = (self.domain.mark(), self.cutoff());
        self.queue.prune(self.global.1);
        Ok(())
    }

    fn split(&mut self, node: Node, split: Split) {
        let start = self.path.last().map_or(self.global.0, |level| level.mark);
        let step =
            Arc::new(Ancestor { changes: self.changes_since(start, &node), depth: node.depth(), parent: node.parent });
        self.path.push(Level { step: step.clone(), mark: self.domain.mark() });
        let fresh = Arc::new(self.relaxation.warm_start());
        let inherited = node.warm.map(|(warm, levels)| (warm, levels.saturating_add(1)));
        let warm =
            inherited.filter(|&(_, levels)| levels <= self.memory.shared_levels).unwrap_or_else(|| (fresh.clone(), 0));
        self.loaded = Some(step.clone());
        for (origin, bound) in split.children {
            let bound = self.raised(bound.max(node.bound));
            self.queue.push_plunge(Node {
                bound,
                parent: Some(step.clone()),
                origin: Some(origin),
                warm: Some(warm.clone()),
                fresh: Some(fresh.clone()),
            });
        }
    }

    /// The bounds that have moved since `mark`, of the variables and of the column that was branched on.
    fn changes_since(&self, mark: Mark, node: &Node) -> Changes {
        let is_kept = |col: Col| self.form.is_variable(col) || node.origin.is_some_and(|origin| origin.change.0 == col);
        let mut trail: Vec<_> = self.domain.changes_since(mark).iter().filter(|&&(col, _)| is_kept(col)).collect();
        trail.sort_by_key(|&&(col, _)| col);
        trail.dedup_by_key(|&mut &(col, _)| col);
        let moved = |&(col, old): &(Col, Interval)| {
            let Interval { lo, hi } = self.domain.bounds()[col];
            (
                col,
                Interval::new(
                    if lo > old.lo { lo } else { f64::NEG_INFINITY },
                    if hi < old.hi { hi } else { f64::INFINITY },
                ),
            )
        };
        trail.into_iter().map(moved).collect()
    }
}
