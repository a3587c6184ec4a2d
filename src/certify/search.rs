//! The search that writes a proof: rounds in which each thread dives from one of the boxes with the least bounds.
//!
//! What a thread writes in a round starts by resuming a box and needs nothing of the others, so their texts are put
//! one after the other. The file can be ended after any round.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::goal::Goal;
use super::program::Closure;
use super::prover::{Node, Prover};
use super::system::System;
use crate::model::{Options, StopReason};
use crate::stop::Stop;
use crate::threads::side_by_side;
use crate::work::Work;

/// A round takes this share of the work so far, within these limits.
const ROUND_SHARE: f64 = 0.05;
const MIN_ROUND: Work = Work::micros(200);
const MAX_ROUND: Work = Work::millis(20);
/// With more open boxes than fill this, each thread finishes its subtree before it takes another.
const MAX_MEGABYTES: f64 = 200.0;

/// How far a proof has come, for the objective as it is minimised.
#[derive(Clone, Copy)]
pub(super) struct Standing {
    pub bound: f64,
    pub nodes: u64,
    pub open_nodes: usize,
    pub iterations: u64,
    pub root_bound: f64,
}

pub(super) struct Search<'a> {
    goal: Goal<'a>,
    /// Each with the boxes that it has kept for itself.
    provers: Vec<(Prover<'a>, Vec<Node>)>,
    open: BinaryHeap<LeastFirst>,
    bytes: usize,
    root_bound: f64,
    root_iterations: u64,
    steps: String,
    /// The bound of a proof that has taken the place of the tree.
    replaced_by: Option<f64>,
}

impl<'a> Search<'a> {
    pub fn start(system: &'a System, goal: Goal<'a>, threads: usize, stop: &Stop) -> Self {
        let (mut prover, root) = Prover::start(system, goal, stop);
        let steps = system.steps.clone() + &prover.take_text();
        let threads = if root.is_some() { threads } else { 1 };
        Self {
            steps,
            provers: (0..threads).map(|thread| (prover.fork(thread, threads), Vec::new())).collect(),
            bytes: root.as_ref().map_or(0, Node::bytes),
            root_bound: root.as_ref().map_or(f64::INFINITY, |root| root.bound).min(prover.floor()),
            root_iterations: prover.iterations(),
            open: root.into_iter().map(LeastFirst).collect(),
            goal: prover.goal,
            replaced_by: None,
        }
    }

    /// The steps since the last call.
    pub fn take_steps(&mut self) -> String {
        std::mem::take(&mut self.steps)
    }

    pub fn goal(&self) -> &Goal<'a> {
        &self.goal
    }

    pub fn standing(&self) -> Standing {
        let provers = || self.provers.iter().map(|pair| &pair.0);
        let kept = self.provers.iter().flat_map(|pair| &pair.1);
        let bounds = self.open.peek().map(|least| &least.0).into_iter().chain(kept.clone()).map(|node| node.bound);
        Standing {
            bound: self.replaced_by.unwrap_or(bounds.chain(provers().map(Prover::floor)).fold(f64::INFINITY, f64::min)),
            nodes: provers().map(Prover::nodes).sum::<u64>().max(1),
            open_nodes: self.open.len() + kept.count(),
            iterations: self.root_iterations
                + provers().map(|prover| prover.iterations() - self.root_iterations).sum::<u64>(),
            root_bound: self.root_bound,
        }
    }

    /// The work of the first thread, which is the first to get a box.
    pub fn work(&self) -> Work {
        self.provers[0].0.work()
    }

    /// Drops the tree for a proof that starts from the model.
    pub fn replace(&mut self, closure: Closure) {
        self.open.clear();
        self.provers.iter_mut().for_each(|pair| pair.1.clear());
        (self.steps, self.replaced_by) = (closure.steps, Some(closure.bound));
    }

    /// Why the search must end with boxes open, if it must.
    pub fn limit(&self, options: &Options, stop: &Stop) -> Option<StopReason> {
        match () {
            () if stop.is_cancelled() => Some(StopReason::Interrupt),
            () if stop.is_due() => Some(StopReason::Time),
            () if self.goal.has_reached_target() => Some(StopReason::ObjectiveTarget),
            () if self.standing().nodes >= options.node_limit => Some(StopReason::Nodes),
            () => None,
        }
    }

    pub fn run_round(&mut self, options: &Options) {
        let work = Work::from_f64(ROUND_SHARE * self.work().as_f64()).clamp(MIN_ROUND, MAX_ROUND);
        let nodes = options.node_limit.saturating_sub(self.standing().nodes).div_ceil(self.provers.len() as u64);
        for (prover, stack) in &mut self.provers {
            prover.goal.merge(&self.goal);
            if stack.is_empty()
                && let Some(LeastFirst(node)) = self.open.pop()
            {
                self.bytes -= node.bytes();
                stack.push(node);
            }
        }
        let dive = |(prover, stack): &mut (Prover, Vec<Node>)| prover.dive(stack, work, nodes);
        let mut busy = self.provers.iter_mut().filter(|pair| !pair.1.is_empty());
        let own = busy.next();
        side_by_side(|| own.map(dive), busy, dive);

        let max_bytes = (1e6 * options.memory_limit.min(MAX_MEGABYTES)) as usize;
        for (prover, stack) in &mut self.provers {
            self.steps += &prover.take_text();
            self.goal.merge(&prover.goal);
            if self.bytes < max_bytes {
                self.bytes += stack.iter().map(Node::bytes).sum::<usize>();
                self.open.extend(stack.drain(..).map(LeastFirst));
            }
        }
    }
}

/// Among equal bounds the newest comes first.
struct LeastFirst(Node);

impl Ord for LeastFirst {
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.bound.total_cmp(&self.0.bound).then(self.0.name.cmp(&other.0.name))
    }
}

impl PartialOrd for LeastFirst {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for LeastFirst {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for LeastFirst {}
