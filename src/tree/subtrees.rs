//! Open nodes with the boxes that lead to them, laid out flat for another process.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::changes::Changes;
use super::node::{Ancestor, Node};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Subtrees {
    /// Each is the position of an earlier box, and how it differs from that. The first stands for the whole form.
    pub(super) boxes: Vec<(usize, Changes)>,
    /// Positions among the boxes, each with its bound.
    pub(super) open: Vec<(usize, f64)>,
}

impl Subtrees {
    pub fn of<'a>(nodes: impl IntoIterator<Item = &'a Node>) -> Self {
        let (mut boxes, mut open) = (vec![(0, Changes::default())], Vec::new());
        let mut positions: FxHashMap<*const Ancestor, usize> = FxHashMap::default();
        let position_of = |positions: &FxHashMap<_, _>, step: &Option<Arc<Ancestor>>| {
            step.as_ref().map_or(0, |step| positions[&Arc::as_ptr(step)])
        };
        for node in nodes {
            let new: Vec<_> = node.ancestors().take_while(|step| !positions.contains_key(&Arc::as_ptr(step))).collect();
            for step in new.into_iter().rev() {
                boxes.push((position_of(&positions, &step.parent), step.changes.clone()));
                positions.insert(Arc::as_ptr(step), boxes.len() - 1);
            }
            open.push((boxes.len(), node.bound));
            let branch = node.origin.iter().map(|origin| origin.change).collect();
            boxes.push((position_of(&positions, &node.parent), branch));
        }
        Self { boxes, open }
    }

    pub fn bounds(&self) -> impl Iterator<Item = f64> {
        self.open.iter().map(|&(_, bound)| bound)
    }

    pub fn into_nodes(self) -> impl Iterator<Item = Node> {
        let mut steps = vec![Arc::new(Ancestor { parent: None, changes: Changes::default(), depth: 0 })];
        for (parent, changes) in self.boxes.into_iter().skip(1) {
            let parent = steps[parent].clone();
            steps.push(Arc::new(Ancestor { depth: parent.depth + 1, parent: Some(parent), changes }));
        }
        let node =
            move |(position, bound): (usize, f64)| Node { parent: Some(steps[position].clone()), ..Node::root(bound) };
        self.open.into_iter().map(node)
    }
}
