//! The part of the tree that one worker has left to search, and the bound that follows from it.

use std::sync::Arc;

use super::memory::Memory;
use super::node::{Ancestor, Children, Node};
use super::queue::Queue;
use crate::reformulate::{Lattice, StandardForm};
use crate::relax::WarmStart;

/// A plunge goes on while its bound has used less than this share of the gap.
const PLUNGE_GAP: f64 = 0.5;
/// And for at most this many nodes, plus one for each integer.
const PLUNGE_NODES: u64 = 100;

pub(crate) struct Tree {
    queue: Queue,
    memory: Memory,
    lattice: Option<Lattice>,
    /// A bound that holds for all nodes.
    global_bound: f64,
    /// The least bound of the nodes that could be neither solved nor split.
    unresolved: f64,
    /// The nodes of the present plunge, and the most that one may have.
    plunged: u64,
    max_plunge: u64,
    /// The nodes that its lender has kept.
    elsewhere: usize,
    /// The LP at the end of the root, for nodes that come without one.
    root: Option<Arc<WarmStart>>,
}

impl Tree {
    pub fn new(lattice: Option<Lattice>, integers: usize) -> Self {
        Self {
            queue: Queue::default(),
            memory: Memory::default(),
            lattice,
            global_bound: f64::NEG_INFINITY,
            unresolved: f64::INFINITY,
            plunged: 0,
            max_plunge: PLUNGE_NODES + integers as u64,
            elsewhere: 0,
            root: None,
        }
    }

    /// A copy with no nodes.
    pub fn fork(&self) -> Self {
        Self { queue: Queue::default(), memory: self.memory.clone(), root: None, ..*self }
    }

    pub fn queue(&self) -> &Queue {
        &self.queue
    }

    /// Of the whole search, roughly.
    pub fn open_nodes(&self) -> usize {
        self.queue.len() + self.elsewhere
    }

    /// A bound on the form, as far as these nodes and those `lent` to others go.
    pub fn bound(&self, lent: &[&Queue], cutoff: f64) -> f64 {
        let own = self.raised(self.queue.bound().min(self.unresolved).max(self.global_bound).min(cutoff));
        lent.iter().map(|queue| self.raised(queue.bound())).fold(own, f64::min)
    }

    /// A bound for all that lies outside the open nodes.
    pub fn closed_bound(&self, cutoff: f64) -> f64 {
        self.raised(self.unresolved.min(cutoff))
    }

    pub fn global_bound(&self) -> f64 {
        self.global_bound
    }

    pub fn raise_global_bound(&mut self, bound: f64) {
        self.global_bound = self.global_bound.max(bound);
    }

    /// Whether the global bound alone ends the search.
    pub fn is_settled(&self, cutoff: f64) -> bool {
        self.global_bound > cutoff || self.global_bound == f64::INFINITY
    }

    pub fn is_exhausted(&self, cutoff: f64) -> bool {
        self.is_settled(cutoff) || self.queue.bound() > cutoff || self.queue.len() == 0
    }

    /// Whether a node that could be neither solved nor split still counts.
    pub fn has_unresolved(&self, cutoff: f64) -> bool {
        self.unresolved < f64::INFINITY && self.unresolved <= cutoff && !self.is_settled(cutoff)
    }

    /// The best bound first and a plunge from there, or depth first while memory is short.
    pub fn next_node(&mut self, cutoff: f64) -> Option<Node> {
        let least = self.queue.bound();
        if self.memory.is_short() {
            return self.queue.pop_plunge(cutoff).or_else(|| self.queue.pop_best());
        }
        self.plunged += 1;
        if self.plunged > self.max_plunge {
            self.queue.end_plunge();
        }
        let limit =
            if cutoff.is_finite() && least.is_finite() { least + PLUNGE_GAP * (cutoff - least) } else { cutoff };
        self.queue.pop_plunge(limit).or_else(|| {
            self.plunged = 0;
            self.queue.pop_best()
        })
    }

    pub fn push(&mut self, node: Node) {
        self.queue.push(node);
    }

    /// Replaces `node`, which has become `parent` and ended with the LP `fresh`, by its children.
    pub fn push_children(&mut self, node: Node, parent: Arc<Ancestor>, fresh: WarmStart, children: Children) {
        let fresh = Arc::new(fresh);
        if node.parent.is_none() {
            self.root = Some(fresh.clone());
        }
        let inherited = node.warm.map(|(warm, levels)| (warm, levels.saturating_add(1)));
        let warm = inherited
            .filter(|&(_, levels)| levels <= self.memory.shared_levels())
            .unwrap_or_else(|| (fresh.clone(), 0));
        for (origin, bound) in children {
            let bound = self.raised(bound.max(node.bound));
            self.queue.push_plunge(Node {
                bound,
                parent: Some(parent.clone()),
                origin: Some(origin),
                warm: Some(warm.clone()),
                fresh: Some(fresh.clone()),
            });
        }
    }

    /// The least bound of the nodes that were given up.
    pub fn unresolved(&self) -> f64 {
        self.unresolved
    }

    /// Keeps the bound of a node that can be neither solved nor split.
    pub fn give_up(&mut self, bound: f64) {
        self.unresolved = self.unresolved.min(bound);
    }

    pub fn prune(&mut self, cutoff: f64) {
        self.queue.prune(cutoff);
    }

    pub fn clear(&mut self) {
        self.queue = Queue::default();
    }

    /// Replaces what the root has left by the open `nodes` of a checkpoint, which start from the root's LP.
    pub fn resume(&mut self, nodes: impl Iterator<Item = Node>, root: WarmStart) {
        let least = self.queue.bound().min(std::mem::replace(&mut self.unresolved, f64::INFINITY));
        self.root = Some(Arc::new(root));
        self.clear();
        self.adopt(nodes.map(|node| Node { bound: node.bound.max(least), ..node }));
    }

    /// Takes nodes from another process, which start from the root's LP.
    pub fn adopt(&mut self, nodes: impl Iterator<Item = Node>) {
        let warm = self.root.clone().map(|root| (root, u32::MAX));
        nodes.for_each(|node| self.push(Node { warm: warm.clone(), ..node }));
    }

    /// Takes out every other one of the best nodes with a bound up to `limit`, and at most `count`. The best is last.
    pub fn spare(&mut self, count: usize, limit: f64) -> Vec<Node> {
        if count < self.queue.len() {
            self.queue.thin_plunge();
        } else {
            self.queue.end_plunge();
        }
        let best: Vec<_> = std::iter::from_fn(|| self.queue.pop_best_within(limit)).take(2 * count).collect();
        let mut spared = Vec::new();
        for (place, node) in best.into_iter().enumerate().rev() {
            if place % 2 == 0 { spared.push(node) } else { self.push(node) }
        }
        spared
    }

    /// Whether these nodes and those `lent` to others are within `limit` bytes, after `processed` nodes.
    pub fn review_memory(&mut self, lent: &[&Queue], form: &StandardForm, processed: u64, limit: f64) -> bool {
        self.memory.review(&[lent, &[&self.queue]].concat(), form, processed, limit)
    }

    /// Moves the best `count` nodes to `helper`.
    pub fn lend(&mut self, helper: &mut Self, count: usize) {
        helper.elsewhere = self.queue.len().saturating_sub(count);
        self.queue.end_plunge();
        let nodes: Vec<_> = std::iter::from_fn(|| self.queue.pop_best()).take(count).collect();
        // Backwards, since of equal bounds the one pushed last comes out first.
        nodes.into_iter().rev().for_each(|node| helper.push(node));
        helper.memory = self.memory.clone();
    }

    /// Takes over the nodes of `helper` but for its plunge, since that finds the solutions that keep the tree small.
    /// Going depth-first it needs the nodes beside it too, and keeps them if this tree has `enough`.
    pub fn take_back(&mut self, helper: &mut Self, enough: usize) {
        self.unresolved = self.unresolved.min(helper.unresolved);
        if !self.memory.is_short() || self.queue.len() < enough {
            helper.queue.thin_plunge();
        }
        helper.queue.hand_over(&mut self.queue);
    }

    pub fn take_all(&mut self, mut helper: Self) {
        helper.queue.end_plunge();
        helper.queue.hand_over(&mut self.queue);
    }

    /// The next value that the objective can take.
    fn raised(&self, bound: f64) -> f64 {
        self.lattice.map_or(bound, |lattice| lattice.raise_bound(bound))
    }
}
