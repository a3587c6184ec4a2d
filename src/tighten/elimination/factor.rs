//! The terms and rows that become tables, and the sizes of tables.

use crate::expr::Bounds;
use crate::index::Col;

/// What a table stands for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Source {
    Cost(Col, f64),
    Row(usize),
}

#[derive(Clone, Debug)]
pub(super) struct Factor {
    pub source: Source,
    /// The variables that are not fixed, and the defined columns between them and the source.
    pub scope: Vec<Col>,
    pub terms: Vec<Col>,
}

pub(super) fn value_count(bounds: &Bounds, col: Col) -> usize {
    bounds[col].width() as usize + 1
}

pub(super) fn table_size<'a>(bounds: &Bounds, scope: impl IntoIterator<Item = &'a Col>) -> usize {
    scope.into_iter().fold(1, |size, &col| size.saturating_mul(value_count(bounds, col)))
}
