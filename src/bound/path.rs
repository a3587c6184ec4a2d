//! The path from the root to the present node: where on the domain's trail each ancestor's changes end.

use std::sync::Arc;

use crate::index::Col;
use crate::interval::Interval;
use crate::propagate::{Cutoffs, Domain, Empty, Mark};
use crate::reformulate::StandardForm;
use crate::tree::{Ancestor, Changes, Node, Origin};

/// An ancestor of the present node that the domain can be taken back to.
#[derive(Clone)]
struct Level {
    ancestor: Arc<Ancestor>,
    /// The end of its changes on the trail.
    mark: Mark,
}

#[derive(Clone)]
pub(super) struct Path {
    levels: Vec<Level>,
    /// Where the bounds that hold for all nodes end on the trail, and the target that they were propagated with.
    global_mark: Mark,
    global_target: f64,
}

impl Path {
    pub fn new(domain: &Domain) -> Self {
        Self { levels: Vec::new(), global_mark: domain.mark(), global_target: f64::INFINITY }
    }

    pub fn clear(&mut self) {
        self.levels.clear();
    }

    /// The domain's present bounds hold for all nodes.
    pub fn make_global(&mut self, domain: &Domain) {
        self.global_mark = domain.mark();
    }

    /// Propagates a lower cutoff on the box of all nodes. Returns whether it was lower.
    pub fn tighten_globally(&mut self, domain: &mut Domain, cutoffs: Cutoffs) -> Result<bool, Empty> {
        let is_lower = cutoffs.target < self.global_target;
        if is_lower {
            self.levels.clear();
            domain.undo(self.global_mark);
            // Also where a node has seen it first, since the constraints on the cutoff have to be visited again.
            domain.set_cutoff(cutoffs.cutoff);
            domain.lower_to(cutoffs);
            domain.propagate()?;
            (self.global_mark, self.global_target) = (domain.mark(), cutoffs.target);
        }
        Ok(is_lower)
    }

    /// Sets the domain to the node's box, keeping what it shares with the last one.
    pub fn switch_to(&mut self, node: &Node, domain: &mut Domain) -> Result<(), Empty> {
        let mut missing = Vec::new();
        for ancestor in node.ancestors() {
            let is_shared = |level: &Level| Arc::ptr_eq(&level.ancestor, ancestor);
            while self.levels.last().is_some_and(|level| level.ancestor.depth >= ancestor.depth && !is_shared(level)) {
                self.levels.pop();
            }
            if self.levels.last().is_some_and(is_shared) {
                break;
            }
            missing.push(ancestor);
        }
        domain.undo(self.last_mark());
        if let Some(&parent) = missing.first() {
            // The bounds of defined columns are not stored, since propagation brings them back.
            let mut changes = missing.iter().flat_map(|ancestor| ancestor.changes.iter());
            changes.try_for_each(|(col, range)| domain.assume(col, range))?;
            domain.propagate()?;
            self.levels.push(Level { ancestor: parent.clone(), mark: domain.mark() });
        }
        node.origin.map_or(Ok(()), |Origin { change: (col, range), .. }| domain.assume(col, range))
    }

    /// Appends the present node with the box that it now has, as the parent of its children.
    pub fn extend(&mut self, node: &Node, form: &StandardForm, domain: &Domain) -> Arc<Ancestor> {
        let changes = changes_since(self.last_mark(), node, form, domain);
        let ancestor = Arc::new(Ancestor { changes, depth: node.depth(), parent: node.parent.clone() });
        self.levels.push(Level { ancestor: ancestor.clone(), mark: domain.mark() });
        ancestor
    }

    fn last_mark(&self) -> Mark {
        self.levels.last().map_or(self.global_mark, |level| level.mark)
    }
}

/// The bounds that have moved since `mark`, of the variables and of the column that was branched on.
fn changes_since(mark: Mark, node: &Node, form: &StandardForm, domain: &Domain) -> Changes {
    let is_kept = |col: Col| form.is_variable(col) || node.origin.is_some_and(|origin| origin.change.0 == col);
    let mut trail: Vec<_> = domain.changes_since(mark).iter().filter(|&&(col, _)| is_kept(col)).collect();
    trail.sort_by_key(|&&(col, _)| col);
    trail.dedup_by_key(|&mut &(col, _)| col);
    let moved = |&(col, old): &(Col, Interval)| {
        let Interval { lo, hi } = domain.bounds()[col];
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
