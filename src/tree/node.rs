//! Open nodes, each stored as changes against its parent.

use std::sync::Arc;

use super::changes::{Change, Changes};
use crate::relax::WarmStart;

/// A node that has been split: the bounds in which it differs from its parent.
#[derive(Debug)]
pub(crate) struct Ancestor {
    pub parent: Option<Arc<Ancestor>>,
    pub changes: Changes,
    pub depth: u32,
}

/// Unlinks the chain in a loop, since it can be deeper than the stack.
impl Drop for Ancestor {
    fn drop(&mut self) {
        let mut next = self.parent.take();
        while let Some(mut step) = next.and_then(Arc::into_inner) {
            next = step.parent.take();
        }
    }
}

/// The branch that made a node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin {
    pub change: Change,
    /// Until the node's LP has been solved.
    pub update: Option<PseudocostUpdate>,
}

/// The two sides of a split, each with a proved bound. The last is the one to plunge into.
pub(crate) type Children = [(Origin, f64); 2];

/// What turns the value of a node's LP into an observation of a pseudocost.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PseudocostUpdate {
    pub is_spatial: bool,
    pub is_up: bool,
    /// What the gain is measured per: the distance moved, or the column's violation score times the gap.
    pub unit: f32,
    pub parent_value: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    /// Proved.
    pub bound: f64,
    pub parent: Option<Arc<Ancestor>>,
    /// The branch that made it.
    pub origin: Option<Origin>,
    /// That of its parent or of an earlier ancestor, with the number of levels in between.
    pub warm: Option<(Arc<WarmStart>, u32)>,
    /// That of its parent, for as long as the node is part of a plunge.
    pub fresh: Option<Arc<WarmStart>>,
}

impl Node {
    pub fn root(bound: f64) -> Self {
        Self { bound, parent: None, origin: None, warm: None, fresh: None }
    }

    pub fn depth(&self) -> u32 {
        self.parent.as_ref().map_or(0, |parent| parent.depth + 1)
    }

    /// The nearest one that it has.
    pub fn warm_start(&self) -> Option<&WarmStart> {
        self.fresh.as_deref().or(self.warm.as_ref().map(|(warm, _)| &**warm))
    }

    /// Its split ancestors, nearest first.
    pub fn ancestors(&self) -> impl Iterator<Item = &Arc<Ancestor>> {
        std::iter::successors(self.parent.as_ref(), |step| step.parent.as_ref())
    }
}
