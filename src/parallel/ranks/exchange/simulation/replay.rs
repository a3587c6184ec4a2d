//! A rank's search of a recorded tree. It takes its nodes in the real order, and parts with them by the real rule.

use std::time::Duration;

use super::recording::{Recording, id_of};
use crate::parallel::ranks::exchange::{Effort, Nodes, Site, Standing};
use crate::search::REVIEW_WORK;
use crate::tree::{Node, Tree};

/// A node from another rank starts from the root's LP, which is taken to cost this many average nodes.
const COLD_START: u32 = 10;

pub struct Replay<'r> {
    recording: &'r Recording,
    mean_time: Duration,
    tree: Tree,
    cutoff: f64,
    /// The nodes that it has processed, in their order.
    pub processed: Vec<u32>,
}

impl<'r> Replay<'r> {
    pub fn new(recording: &'r Recording, mean_time: Duration) -> Self {
        Self { recording, mean_time, tree: Tree::new(None, 0), cutoff: recording.cutoff, processed: Vec::new() }
    }

    /// Processes nodes until a review is due, and returns how long that takes. One that was never processed is a leaf.
    pub fn advance(&mut self) -> Duration {
        let mut time = Duration::ZERO;
        while (time.as_nanos() as f64) < REVIEW_WORK.as_f64() {
            let Some(node) = self.tree.next_node(self.cutoff) else { break };
            if node.bound <= self.cutoff {
                let entry = &self.recording.entries[id_of(&node)];
                time +=
                    entry.time.unwrap_or(self.mean_time) + self.mean_time * COLD_START * u32::from(node.warm.is_none());
                self.processed.push(id_of(&node) as u32);
                self.learn(entry.cutoff);
                self.recording.expand(node, &mut self.tree);
            }
        }
        time
    }
}

impl Nodes for Vec<Node> {
    fn bounds(&self) -> impl Iterator<Item = f64> {
        self.iter().map(|node| node.bound)
    }
}

/// The news is the cutoff, which stands for the solution too.
impl Site<Vec<Node>, f64> for Replay<'_> {
    fn standing(&self) -> Standing {
        let (queue, cutoff) = (self.tree.queue(), self.cutoff);
        Standing { open: queue.len(), bound: queue.bound(), cutoff, value: cutoff, is_out_of_memory: false }
    }

    fn effort(&self) -> Effort {
        Effort { nodes: self.processed.len() as u64, ..Effort::default() }
    }

    fn give(&mut self, count: usize, limit: f64) -> Vec<Node> {
        self.tree.spare(count, limit)
    }

    fn take(&mut self, nodes: Vec<Node>) {
        self.tree.adopt(nodes.into_iter());
    }

    fn copy(&self) -> Vec<Node> {
        self.tree.queue().iter().cloned().collect()
    }

    fn news(&mut self, solutions: usize) -> f64 {
        if solutions > 0 { self.cutoff } else { f64::INFINITY }
    }

    fn learn(&mut self, cutoff: f64) {
        if cutoff < self.cutoff {
            self.cutoff = cutoff;
            self.tree.prune(cutoff);
        }
    }
}
