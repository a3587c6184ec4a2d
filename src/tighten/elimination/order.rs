//! The order of elimination: always the variable whose table is the smallest.

use std::collections::BTreeSet;

use super::factor::{Factor, table_size};
use crate::expr::Bounds;
use crate::index::{Col, IdVec};
use crate::reformulate::StandardForm;

/// The most entries of one table (32 MB).
pub(super) const MAX_TABLE: usize = 1 << 22;

pub(super) struct Bucket {
    pub col: Col,
    /// The entries of its table, and the factors that hold the variable.
    pub size: usize,
    pub factors: usize,
}

/// `None` if a table would be too large.
pub(super) fn smallest_first(form: &StandardForm, bounds: &Bounds, factors: &[Factor]) -> Option<Vec<Bucket>> {
    let variables = form.variable_columns().count();
    // Each variable is its own neighbour.
    let mut neighbours: IdVec<Col, BTreeSet<Col>> = IdVec::filled(variables, BTreeSet::new());
    let mut counts: IdVec<Col, usize> = IdVec::filled(variables, 0);
    for Factor { scope, .. } in factors {
        for &col in scope {
            neighbours[col].extend(scope);
            counts[col] += 1;
        }
    }
    // Past the limit a size need not be exact, which spares a long list of neighbours.
    let size = |cols: &BTreeSet<Col>| table_size(bounds, cols.iter().take(MAX_TABLE.ilog2() as usize + 1));
    let used = neighbours.enumerate().filter(|(_, cols)| !cols.is_empty());
    let mut queue: BTreeSet<(usize, Col)> = used.map(|(col, cols)| (size(cols), col)).collect();
    let mut buckets = Vec::new();
    while let Some((least, col)) = queue.pop_first() {
        (least <= MAX_TABLE).then_some(())?;
        let mut clique = std::mem::take(&mut neighbours[col]);
        clique.remove(&col);
        for &other in &clique {
            queue.remove(&(size(&neighbours[other]), other));
            neighbours[other].remove(&col);
            neighbours[other].extend(&clique);
            queue.insert((size(&neighbours[other]), other));
        }
        buckets.push(Bucket { col, size: least, factors: counts[col] });
    }
    Some(buckets)
}
