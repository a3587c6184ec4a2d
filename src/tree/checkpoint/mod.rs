//! Checkpoints: the open nodes, the solutions and the bounds of a search.
//!
//! Everything is stated in the model's own variables, so a checkpoint outlives changes to presolve. A branch on a
//! defined column is left out, which only makes the node's box larger.

mod fingerprint;
mod format;

use std::path::Path;

use super::changes::{Change, Changes};
use super::node::Node;
use super::queue::Queue;
use super::subtrees::Subtrees;
use crate::index::{Id, IdVec, Var};
use crate::interval::Interval;
use crate::model::{Options, Problem, Solution};
use crate::reformulate::StandardForm;
use fingerprint::fingerprint;
use format::{Contents, SavedBox};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Checkpoint(Contents);

impl Checkpoint {
    pub fn load(path: &Path, problem: &Problem, options: &Options) -> Result<Self, String> {
        let read = || {
            let contents = format::decode(&std::fs::read(path).map_err(|error| error.to_string())?)?;
            let count = problem.variables.len();
            let fits = contents.solutions.iter().all(|values| values.len() == count)
                && contents.boxes.iter().flat_map(|saved| &saved.ranges).all(|(var, _)| var.index() < count);
            let is_ours = fits && contents.model == fingerprint(problem, options);
            if is_ours {
                Ok(Self(contents))
            } else {
                Err("it was saved for another model, or another rigorous or eqtol".to_string())
            }
        };
        read().map_err(|cause| format!("cannot resume from {}: {cause}", path.display()))
    }

    /// The state of a search that has processed `nodes` and has those in `queues` left. `closed_bound` holds for all
    /// that lies outside them.
    pub fn new(
        problem: &Problem,
        options: &Options,
        form: &StandardForm,
        queues: &[&Queue],
        solutions: &[Solution],
        nodes: u64,
        closed_bound: f64,
    ) -> Self {
        let fixed = form.variables.enumerate().filter(|(_, image)| image.entries.is_empty());
        let fixed = fixed.map(|(var, image)| (var, image.offset().enclosure()));
        let free = in_variables(form, form.variable_columns().map(|col| (col, form.bounds[col])));
        let Subtrees { boxes, open } = Subtrees::of(queues.iter().flat_map(|queue| queue.iter()));
        let saved =
            |(parent, changes): (usize, Changes)| SavedBox { parent, ranges: in_variables(form, changes.iter()) };
        let mut boxes: Vec<_> = boxes.into_iter().map(saved).collect();
        boxes[0].ranges = fixed.chain(free).collect();
        let solutions = solutions.iter().map(|solution| solution.values().clone()).collect();
        Self(Contents { model: fingerprint(problem, options), nodes, closed_bound, solutions, boxes, open })
    }

    pub fn nodes(&self) -> u64 {
        self.0.nodes
    }

    /// A bound for all that lies outside the open nodes.
    pub fn closed_bound(&self) -> f64 {
        self.0.closed_bound
    }

    pub fn solutions(&self) -> &[IdVec<Var, f64>] {
        &self.0.solutions
    }

    /// Replaces the file only once all is written.
    pub fn save(&self, path: &Path) -> Result<(), String> {
        let mut partial = path.as_os_str().to_owned();
        partial.push(".partial");
        let write = || {
            let mut file = std::fs::File::create(&partial)?;
            std::io::Write::write_all(&mut file, &format::encode(&self.0))?;
            file.sync_all()?;
            std::fs::rename(&partial, path)
        };
        write().map_err(|error| format!("cannot write the checkpoint {}: {error}", path.display()))
    }

    /// Confines a form that has not been presolved to the first box.
    pub fn restore_root(&self, form: &mut StandardForm) {
        for (col, range) in in_columns(form, &self.0.boxes[0].ranges) {
            let confined = form.bounds[col].intersect(range);
            form.bounds[col] = if confined.is_empty() { form.bounds[col] } else { confined };
        }
    }

    /// The open nodes, in the columns of `form`.
    pub fn open_nodes(&self, form: &StandardForm) -> impl Iterator<Item = Node> {
        let restored = |saved: &SavedBox| (saved.parent, in_columns(form, &saved.ranges).into_iter().collect());
        Subtrees { boxes: self.0.boxes.iter().map(restored).collect(), open: self.0.open.clone() }.into_nodes()
    }
}

fn in_variables(form: &StandardForm, changes: impl Iterator<Item = Change>) -> Vec<(Var, Interval)> {
    changes.filter_map(|(col, range)| form.variable_of(col, range)).collect()
}

fn in_columns(form: &StandardForm, ranges: &[(Var, Interval)]) -> Vec<Change> {
    let convert = |&(var, range): &(Var, Interval)| {
        let (col, range) = form.column_of(var, range)?;
        Some((col, if form.is_integer(col) { range.widen(1e-9).integers() } else { range }))
    };
    ranges.iter().filter_map(convert).collect()
}
