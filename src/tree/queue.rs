//! The order of the open nodes.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::node::Node;

#[derive(Clone, Debug)]
struct Entry {
    node: Node,
    /// Among equal bounds the newest goes first, which makes a search without an objective depth-first.
    serial: u64,
}

impl Ord for Entry {
    fn cmp(&self, other: &Self) -> Ordering {
        other.node.bound.total_cmp(&self.node.bound).then(self.serial.cmp(&other.serial))
    }
}

impl PartialOrd for Entry {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Entry {}

/// Best bound first, except that a plunge takes the nodes on its own stack first.
#[derive(Clone, Debug, Default)]
pub(crate) struct Queue {
    heap: BinaryHeap<Entry>,
    plunge: Vec<Node>,
    serial: u64,
}

impl Queue {
    pub fn len(&self) -> usize {
        self.heap.len() + self.plunge.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Node> {
        self.heap.iter().map(|entry| &entry.node).chain(&self.plunge)
    }

    /// The least bound of any node.
    pub fn bound(&self) -> f64 {
        let best = self.heap.peek().map(|entry| &entry.node);
        best.into_iter().chain(&self.plunge).fold(f64::INFINITY, |least, node| least.min(node.bound))
    }

    pub fn push(&mut self, node: Node) {
        self.serial += 1;
        self.heap.push(Entry { node: Node { fresh: None, ..node }, serial: self.serial });
    }

    /// The node pushed last is the next of the plunge.
    pub fn push_plunge(&mut self, node: Node) {
        self.plunge.push(node);
    }

    pub fn end_plunge(&mut self) {
        while let Some(node) = self.plunge.pop() {
            self.push(node);
        }
    }

    /// Leaves the plunge only its next node.
    pub fn thin_plunge(&mut self) {
        let next = self.plunge.pop();
        self.end_plunge();
        self.plunge.extend(next);
    }

    /// The plunge's next node with a bound up to `limit`. Those passed over go back to the heap.
    pub fn pop_plunge(&mut self, limit: f64) -> Option<Node> {
        while let Some(node) = self.plunge.pop() {
            if node.bound <= limit {
                return Some(node);
            }
            self.push(node);
        }
        None
    }

    pub fn pop_best(&mut self) -> Option<Node> {
        self.heap.pop().map(|entry| entry.node)
    }

    pub fn pop_best_within(&mut self, limit: f64) -> Option<Node> {
        self.heap.peek().filter(|entry| entry.node.bound <= limit)?;
        self.pop_best()
    }

    /// Gives `other` all nodes but those of the plunge.
    pub fn hand_over(&mut self, other: &mut Self) {
        std::mem::take(&mut self.heap).into_sorted_vec().into_iter().for_each(|entry| other.push(entry.node));
    }

    /// Drops the nodes with a bound above `cutoff`.
    pub fn prune(&mut self, cutoff: f64) {
        self.heap.retain(|entry| entry.node.bound <= cutoff);
    }
}
