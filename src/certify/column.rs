//! The columns of a certificate, and enclosures of them that every checker can confirm.

use rustc_hash::FxHashMap;

use super::exact::Form;
use crate::expr::Point;
use crate::expr::ops::{Binary, Unary};
use crate::index::{Col, IdVec};
use crate::interval::Interval;

/// The share by which the format lets a checker's enclosure of an elementary function be wider than the true range,
/// and the amount next to underflow.
const MARGIN: f64 = 1.0 / (1_u64 << 44) as f64;
const TINY: f64 = 1e-280;

#[derive(Clone, Debug)]
pub(super) enum Column {
    Variable,
    Sum(Form),
    Unary(Unary, Col),
    Binary(Binary, Col, Col),
}

impl Column {
    /// The arguments of a nonlinear term.
    pub fn arguments(&self) -> impl Iterator<Item = Col> + Clone + use<> {
        let arguments = match *self {
            Self::Variable | Self::Sum(_) => [None, None],
            Self::Unary(_, x) => [Some(x), None],
            Self::Binary(_, a, b) => [Some(a), Some(b)],
        };
        arguments.into_iter().flatten()
    }

    pub fn is_term(&self) -> bool {
        self.arguments().next().is_some()
    }

    /// The factors of a product or a square.
    pub fn factors(&self) -> Option<(Col, Col)> {
        match *self {
            Self::Unary(op, x) if op == Unary::SQUARE => Some((x, x)),
            Self::Binary(Binary::Product, a, b) => Some((a, b)),
            _ => None,
        }
    }

    /// The value of a term. NaN where it has none.
    pub fn value(&self, point: &Point) -> f64 {
        match *self {
            Self::Variable | Self::Sum(_) => f64::NAN,
            Self::Unary(op, x) => op.value(op.domain().clamp(point[x])),
            Self::Binary(op, a, b) => op.value(point[a], point[b]),
        }
    }

    /// Encloses a term, given the `range` of each argument, and with it what a checker finds.
    pub fn range(&self, range: impl Fn(Col) -> Interval) -> Interval {
        match *self {
            Self::Variable | Self::Sum(_) => Interval::ALL,
            Self::Unary(op, x) => with_margin(op, op.range(range(x))),
            Self::Binary(op, a, b) => match (op, range(a), range(b)) {
                (Binary::Product, a, b) => a * b,
                (Binary::Quotient, a, b) => a / b,
                (Binary::Power, a, b) if a.lo > 0.0 || (a.lo == 0.0 && b.lo > 0.0) => widened(a.pow(b)),
                (Binary::Power, a, b) => {
                    let most = widened(a.abs().pow(b).hull(Interval::ONE)).hi;
                    let most = if a.contains(0.0) && b.lo < 0.0 { f64::INFINITY } else { most };
                    Interval::new(if a.lo < 0.0 { -most } else { 0.0 }, most)
                }
                (Binary::Atan2, y, x) if x.lo > 0.0 || !y.contains(0.0) => widened(y.atan2(x)),
                (Binary::Atan2, ..) => widened(Interval::PI.hull(-Interval::PI)),
                (Binary::SquareOver, ..) => Interval::ALL,
            },
        }
    }
}

/// An enclosure of the values or slopes of `op`, with the format's margin unless it takes no more than a product.
pub(super) fn with_margin(op: Unary, range: Interval) -> Interval {
    if op == Unary::SQUARE || op == Unary::Abs { range } else { widened(range) }
}

/// No end moves past zero.
fn widened(range: Interval) -> Interval {
    let down = |end: f64| match end {
        0.0 => 0.0,
        ..0.0 => end * (1.0 + MARGIN) - TINY,
        _ => (end.min(f64::MAX) * (1.0 - MARGIN) - TINY).max(0.0),
    };
    if range.is_empty() { range } else { Interval::new(down(range.lo), -down(-range.hi)) }
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Sum(String),
    Unary(Unary, Col),
    Binary(Binary, Col, Col),
}

/// Columns that can be found by their definitions.
pub(super) struct Columns {
    pub list: IdVec<Col, Column>,
    known: FxHashMap<Key, Col>,
}

impl Columns {
    pub fn new(variables: usize) -> Self {
        Self { list: IdVec::filled(variables, Column::Variable), known: FxHashMap::default() }
    }

    pub fn find(&self, column: &Column) -> Option<Col> {
        self.known.get(&key(column)?).copied()
    }

    pub fn find_or_add(&mut self, column: Column) -> Col {
        match key(&column) {
            Some(key) => *self.known.entry(key).or_insert_with(|| self.list.push(column)),
            None => self.list.push(column),
        }
    }
}

fn key(column: &Column) -> Option<Key> {
    match *column {
        Column::Variable => None,
        Column::Sum(ref form) => Some(Key::Sum(form.to_string())),
        Column::Unary(op, x) => Some(Key::Unary(op, x)),
        Column::Binary(op, a, b) => Some(Key::Binary(op, a, b)),
    }
}

pub(super) fn product(a: Col, b: Col) -> Column {
    if a == b { Column::Unary(Unary::SQUARE, a) } else { Column::Binary(Binary::Product, a.min(b), a.max(b)) }
}
