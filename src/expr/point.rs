//! Points and boxes in the columns of the standard form.

use crate::index::{Col, IdVec};
use crate::interval::Interval;

/// A value for each column.
pub(crate) type Point = IdVec<Col, f64>;
/// A range for each column: a box.
pub(crate) type Bounds = IdVec<Col, Interval>;
