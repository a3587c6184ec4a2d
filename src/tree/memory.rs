//! The memory that open nodes take, estimated from their sizes so that decisions on it repeat exactly.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::node::{Ancestor, Node};
use super::queue::Queue;
use crate::reformulate::StandardForm;

/// What an open node of a large tree should take on average. Nodes share warm starts as far as that needs.
const BYTES_PER_NODE: f64 = 400.0;
/// Warm starts get this much of it however large the nodes' own changes are.
const MIN_WARM_BYTES: f64 = 60.0;
/// A tree shares none until it has this size, or this share of what the limit leaves it. Sharing cost 20% more pivots
/// on MINLPLib.
const FREE_BYTES: f64 = 2.5e8;
const FREE_SHARE: f64 = 0.25;
/// What a solve takes at the least, and each worker for each column, row and nonzero.
const BASE_BYTES: f64 = 8e6;
const BYTES_PER_ENTRY: f64 = 600.0;
/// From this share of the limit on, the search is depth-first, which adds few nodes.
const SHORT: f64 = 0.8;
/// Between two measurements the open nodes may grow by this factor, if they would still fit at so many times their size.
const MAX_GROWTH: f64 = 8.0;
const SAFETY: f64 = 8.0;

#[derive(Clone, Debug, Default)]
pub(super) struct Memory {
    /// The levels of the tree that pass on an ancestor's warm start, between two that keep their own.
    shared_levels: u32,
    is_short: bool,
    /// The count of processed nodes at which to measure again.
    next_review: u64,
}

impl Memory {
    pub fn shared_levels(&self) -> u32 {
        self.shared_levels
    }

    pub fn is_short(&self) -> bool {
        self.is_short
    }

    /// Measures now and then. There is one queue for each worker. Returns whether the search is within `limit` bytes.
    pub fn review(&mut self, queues: &[&Queue], form: &StandardForm, processed: u64, limit: f64) -> bool {
        if processed < self.next_review {
            return true;
        }
        let usage = Usage::of(queues.iter().flat_map(|queue| queue.iter()));
        let (nodes, tree) = (usage.nodes.max(1) as f64, (usage.own_bytes + usage.warm_bytes) as f64);
        log::trace!("{nodes} open nodes take {tree} bytes");

        let room = (BYTES_PER_NODE - usage.own_bytes as f64 / nodes).max(MIN_WARM_BYTES);
        let one_warm_start = usage.warm_bytes as f64 / usage.warm_starts.max(1) as f64;
        let fixed = BASE_BYTES + queues.len() as f64 * worker_bytes(form);
        let free = FREE_BYTES.min(FREE_SHARE * (limit - fixed));
        let is_ample = tree < free.max(BYTES_PER_NODE * nodes);
        // A processed node adds at most one open node, so a tree far below its limit may grow for longer.
        self.next_review = processed + (nodes * (free / (SAFETY * tree)).clamp(0.25, MAX_GROWTH)) as u64;
        self.shared_levels = if is_ample { self.shared_levels / 2 } else { (one_warm_start / room) as u32 };

        let total = tree + fixed;
        self.is_short = total > SHORT * limit;
        total <= limit
    }
}

fn worker_bytes(form: &StandardForm) -> f64 {
    BYTES_PER_ENTRY * (form.terms.len() + form.rows.iter().map(|row| 1 + row.body.entries.len()).sum::<usize>()) as f64
}

/// How many threads leave half of `limit` bytes to the nodes, at up to two workers each.
pub(crate) fn affordable_threads(form: &StandardForm, limit: f64) -> usize {
    if limit.is_finite() { (((limit - BASE_BYTES) / (4.0 * worker_bytes(form))) as usize).max(1) } else { usize::MAX }
}

/// What several nodes share counts once.
#[derive(Default)]
struct Usage {
    nodes: usize,
    /// Of the nodes and their ancestors' changes.
    own_bytes: usize,
    warm_starts: usize,
    warm_bytes: usize,
}

impl Usage {
    fn of<'a>(nodes: impl Iterator<Item = &'a Node>) -> Self {
        /// A node's serial number in the queue, and the two counts of an `Arc`.
        const SERIAL: usize = 8;
        const COUNTS: usize = 16;

        let (mut steps, mut warm_starts, mut cuts) = (FxHashSet::default(), FxHashSet::default(), FxHashSet::default());
        let mut usage = Self::default();
        for node in nodes {
            let new_steps = node.ancestors().take_while(|step| steps.insert(Arc::as_ptr(step)));
            let path: usize = new_steps.map(|step| COUNTS + size_of::<Ancestor>() + step.changes.bytes()).sum();
            usage.nodes += 1;
            usage.own_bytes += SERIAL + size_of::<Node>() + path;
            if let Some((warm, _)) = node.warm.as_ref().filter(|(warm, _)| warm_starts.insert(Arc::as_ptr(warm))) {
                usage.warm_starts += 1;
                usage.warm_bytes += COUNTS + warm.bytes(&mut cuts);
            }
        }
        usage
    }
}
