//! Planes that bound one term on a box, with what a checker needs to confirm them.

use super::column::{Column, with_margin};
use super::exact::Row;
use super::system::System;
use crate::expr::ops::{Argument, Binary, Curvature, Side, Unary};
use crate::expr::{Bounds, Point};
use crate::index::Col;
use crate::interval::Interval;

/// A line may lose this share of the violation that it removes, before another knot is spent on it.
const LOSS: f64 = 0.02;
/// Bisecting this often brackets a point of contact well enough for any violation that is separated.
const MAX_KNOTS: usize = 24;
/// Knots this close to the point of contact, for its size, leave no doubt about the slope's sign beyond them.
const BRACKET: f64 = 1e-7;
/// A corner farther out makes a row that the LP cannot use.
const MAX_CORNER: f64 = 1e10;

#[derive(Debug)]
pub(super) struct Plane {
    pub col: Col,
    pub side: Side,
    pub shape: Shape,
}

#[derive(Debug)]
pub(super) enum Shape {
    /// The plane that touches `w = x · y` at (p, q).
    Corner { w: Col, x: Col, y: Col, p: f64, q: f64 },
    /// A line against `op(x)`, which is proved piece by piece between the knots.
    Line { op: Unary, x: Col, slope: f64, knots: Vec<f64> },
}

impl Plane {
    /// The plane on this side of the term that is tightest at `point`.
    pub fn new(system: &System, col: Col, side: Side, ranges: &Bounds, point: &Point) -> Option<Self> {
        match system.columns()[col] {
            Column::Unary(op, x) => {
                let argument = Argument::new(x, ranges, point);
                let estimator = op.estimate(side, argument, system.is_integer[x])?;
                let slope = estimator.entries().first()?.1;
                let violation = (side.sign() * (estimator.value(point) - point[col])).abs();
                let wanted = side.sign() * (estimator.value(point) - slope * point[x]) - LOSS * violation;
                let knots = Height { op, side, slope, is_integer: system.is_integer[x] }.knots(argument, wanted);
                Some(Self { col, side, shape: Shape::Line { op, x, slope, knots } })
            }
            Column::Binary(Binary::Product, x, y) => Self::corner(col, side, [col, x, y], ranges, point),
            Column::Binary(Binary::Quotient, w, y) if w != y => {
                let side = if point[w] < point[col] * point[y] { Side::Under } else { Side::Over };
                Self::corner(col, side, [w, col, y], ranges, point)
            }
            _ => None,
        }
    }

    fn corner(col: Col, side: Side, [w, x, y]: [Col; 3], ranges: &Bounds, point: &Point) -> Option<Self> {
        let (across, along) = (ranges[x], side.orient(ranges[y]));
        let corners = [(across.lo, side.sign() * along.lo), (across.hi, side.sign() * along.hi)];
        let distance = |&(p, q): &(f64, f64)| side.sign() * (point[x] - p) * (point[y] - q);
        let usable = corners.into_iter().filter(|(p, q)| p.abs().max(q.abs()) <= MAX_CORNER);
        let (p, q) = match (across.is_point(), along.is_point()) {
            (true, _) => (across.lo, 0.0),
            (_, true) => (0.0, ranges[y].lo),
            _ => usable.min_by(|a, b| distance(a).total_cmp(&distance(b)))?,
        };
        Some(Self { col, side, shape: Shape::Corner { w, x, y, p, q } })
    }

    /// The row as it holds on this box. It has a finite side, on the plane's own side, unless the box is too wide.
    pub fn row(&self, system: &System, ranges: &Bounds) -> Row {
        let (terms, least) = match self.shape {
            Shape::Corner { w, x, y, p, q } => {
                let sides = (ranges[x] - p.into()) * (ranges[y] - q.into()) - Interval::point(p) * q;
                (vec![(w, Interval::ONE), (x, (-q).into()), (y, (-p).into())], self.side.orient(sides).lo)
            }
            Shape::Line { op, x, slope, ref knots } => {
                let height = Height { op, side: self.side, slope, is_integer: system.is_integer[x] };
                (vec![(self.col, Interval::ONE), (x, (-slope).into())], height.lowest_piece(ranges[x], knots).1)
            }
        };
        Row { terms, sides: self.side.orient(Interval::at_least(least.min(f64::MAX))) }
    }
}

/// `h(x) = op(x) − slope · x`, negated for the upper side.
struct Height {
    op: Unary,
    side: Side,
    slope: f64,
    is_integer: bool,
}

impl Height {
    /// Few knots with which h is proved to be at least `wanted`, or as near to it as they allow.
    fn knots(&self, x: Argument, wanted: f64) -> Vec<f64> {
        let reach = BRACKET * (1.0 + x.at.abs());
        let first: &[f64] = match self.op.curvature(x.bounds) {
            _ if self.is_concave(x.bounds) => &[],
            _ if self.op == Unary::Abs => &[0.0],
            Curvature::Unknown if !matches!(self.op, Unary::Sin | Unary::Cos) => &[0.0, x.at],
            _ if self.is_integer => &[x.at.floor().min(x.bounds.hi - 1.0) + 0.5],
            _ if self.op == Unary::SQUARE => &[0.5 * self.slope],
            _ if x.bounds.width() * reach < 1e-2 => &[x.at],
            _ => &[x.at - reach, x.at + reach],
        };
        let mut knots = Vec::from_iter(first.iter().copied().filter(|&knot| x.bounds.surrounds(knot)));
        knots.sort_by(f64::total_cmp);
        loop {
            let (piece, least) = self.lowest_piece(x.bounds, &knots);
            let middle = match (piece.lo.is_finite(), piece.hi.is_finite()) {
                (true, false) => piece.lo + 1.0 + piece.lo.abs(),
                (false, true) => piece.hi - 1.0 - piece.hi.abs(),
                _ => piece.mid(),
            };
            let middle = if self.is_integer { middle.floor() + 0.5 } else { middle };
            if least >= wanted || knots.len() == MAX_KNOTS || !piece.surrounds(middle) {
                return knots;
            }
            knots.insert(knots.partition_point(|&knot| knot < middle), middle);
        }
    }

    /// The piece with the least bound on h, and that bound.
    fn lowest_piece(&self, x: Interval, knots: &[f64]) -> (Interval, f64) {
        let (mut lowest, mut start) = ((x, f64::INFINITY), f64::NEG_INFINITY);
        for &end in knots.iter().chain([&f64::INFINITY]) {
            let piece = x.intersect(Interval::new(start, end));
            let piece = if self.is_integer { piece.integers() } else { piece };
            start = end;
            let least = if piece.is_empty() { f64::INFINITY } else { self.least_on(piece) };
            if least < lowest.1 {
                lowest = (piece, least);
            }
        }
        lowest
    }

    fn least_on(&self, piece: Interval) -> f64 {
        let has_pole = match self.op {
            Unary::Power(p) => p < 0.0 && piece.surrounds(0.0),
            op => op == Unary::Tan && piece.has_tangent_pole(),
        };
        if piece.is_point() || has_pole {
            return self.on(piece).lo;
        }
        let at =
            |end: f64| Some(end).filter(|end| end.is_finite()).map(|end| self.on(end.into())).filter(|h| !h.is_empty());
        let ends = [piece.lo, piece.hi].map(|end| Some((end, at(end)?)));
        if let [Some((_, left)), Some((_, right))] = ends
            && self.is_concave(piece)
        {
            return left.lo.min(right.lo);
        }
        let slopes = match self.op {
            Unary::Abs if !piece.surrounds(0.0) => Interval::point(if piece.hi > 0.0 { 1.0 } else { -1.0 }),
            op => with_margin(op, op.derivative(piece)),
        };
        let rise = self.side.orient(slopes - self.slope.into());
        let from_ends = ends.into_iter().flatten().map(|(end, height)| (height + rise * (piece - end.into())).lo);
        from_ends.filter(|_| !rise.is_empty()).fold(self.on(piece).lo, f64::max)
    }

    fn on(&self, x: Interval) -> Interval {
        self.side.orient(with_margin(self.op, self.op.range(x)) - x * self.slope)
    }

    fn is_concave(&self, x: Interval) -> bool {
        let concave = if self.side == Side::Under { Curvature::Concave } else { Curvature::Convex };
        [concave, Curvature::Linear].contains(&self.op.curvature(x))
    }
}
