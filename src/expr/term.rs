//! The definition of one column of the standard form.

use super::Affine;
use super::ops::{Binary, Unary};
use crate::index::{Col, IdVec, Var};
use crate::interval::Interval;

/// A value for each column.
pub(crate) type Point = IdVec<Col, f64>;
/// A range for each column: a box.
pub(crate) type Bounds = IdVec<Col, Interval>;

/// What a column stands for. Arguments are always earlier columns, so a list of terms is a DAG in
/// topological order.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Term {
    Variable(Var),
    Linear(Affine),
    Unary(Unary, Col),
    Binary(Binary, Col, Col),
    /// `then` where the binary column `condition` is 1, and `otherwise` where it is 0.
    Select {
        condition: Col,
        then: Col,
        otherwise: Col,
    },
}
