//! The memory that open nodes take, estimated from their sizes so that decisions on it repeat exactly.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::node::{Change, Node, Queue, Step};
use crate::reformulate::StandardForm;

/// Nodes get warm starts of their own while they take less than this each, on average. Others share an ancestor's.
const BYTES_PER_NODE: f64 = 450.0;
/// Up to this total they always do.
const FREE_BYTES: f64 = 16e6;
/// What a worker takes apart from its nodes: at the least, and for each column, row and nonzero.
const BASE_BYTES: f64 = 8e6;
const BYTES_PER_ENTRY: f64 = 600.0;
/// From this share of the limit on, the search is depth-first, which adds few nodes.
const SHORT: f64 = 0.8;

#[derive(Clone, Debug)]
pub(super) struct Memory {
    pub affords_warm_start: bool,
    pub is_short: bool,
    /// The count of processed nodes at which to measure again.
    next_review: u64,
}

impl Default for Memory {
    fn default() -> Self {
        Self { affords_warm_start: true, is_short: false, next_review: 0 }
    }
}

impl Memory {
    /// Measures now and then. Returns whether the worker is within `limit` bytes.
    pub fn review(&mut self, queue: &Queue, form: &StandardForm, processed: u64, limit: f64) -> bool {
        if processed < self.next_review {
            return true;
        }
        self.next_review = processed + queue.len() as u64 / 4;
        let nodes = bytes_of(queue) as f64;
        let entries = form.terms.len() + form.rows.iter().map(|row| 1 + row.body.entries.len()).sum::<usize>();
        let total = nodes + BASE_BYTES + BYTES_PER_ENTRY * entries as f64;
        log::trace!("{} open nodes take {nodes} bytes", queue.len());
        self.is_short = total > SHORT * limit;
        self.affords_warm_start = self.is_short || nodes < FREE_BYTES.max(BYTES_PER_NODE * queue.len() as f64);
        total <= limit
    }
}

fn bytes_of(queue: &Queue) -> usize {
    let (mut steps, mut warm_starts) = (FxHashSet::default(), FxHashSet::default());
    let bytes_of_node = |node: &Node| {
        let new_steps = node.ancestors().take_while(|step| steps.insert(Arc::as_ptr(step)));
        let path: usize = new_steps.map(|step| 16 + size_of::<Step>() + step.changes.len() * size_of::<Change>()).sum();
        let warm =
            node.warm.as_ref().filter(|warm| warm_starts.insert(Arc::as_ptr(warm))).map_or(0, |warm| warm.bytes());
        8 + size_of::<Node>() + path + warm
    };
    queue.iter().map(bytes_of_node).sum()
}
