//! Variable bounds: what the value of one binary column says about the range of another column.

use super::Context;
use super::numerics::TOLERANCE;
use crate::expr::Point;
use crate::index::{Col, IdVec};
use crate::interval::Interval;
use crate::lp::{Lp, Row};

/// A steeper variable bound would swamp the other coefficients of a cut.
const MAX_SLOPE: f64 = 1e7;

#[derive(Clone, Copy)]
struct Link {
    col: Col,
    binary: Col,
    /// The range of `col` when `binary` is 0, and when it is 1.
    ranges: [Interval; 2],
}

pub(super) struct VariableBounds(Vec<Link>);

/// The bound `constant + slope · binary` on another column.
#[derive(Clone, Copy, Debug)]
pub(super) struct VariableBound {
    pub binary: Col,
    pub slope: f64,
    pub constant: f64,
    /// How far the point is on the allowed side of it.
    pub distance: f64,
}

impl VariableBounds {
    /// From the implications, and from the `rows` that hold a binary column and one other that is not fixed.
    pub fn new(lp: &Lp, rows: &[Row], binary: &IdVec<Col, bool>, context: &Context) -> Self {
        let mut links = Vec::new();
        for implication in context.implications.iter().filter(|it| binary[it.binary] && it.binary != it.col) {
            let mut ranges = [Interval::ALL; 2];
            ranges[usize::from(implication.value)] = implication.bounds;
            links.push(Link { col: implication.col, binary: implication.binary, ranges });
        }
        for &row in rows {
            let mut unfixed = lp.row(row).filter(|&(col, _)| !context.bounds[col].is_point());
            let (Some(first), Some(second), None) = (unfixed.next(), unfixed.next(), unfixed.next()) else { continue };
            let ((col, a), (switch, b)) = if binary[first.0] { (second, first) } else { (first, second) };
            if binary[switch] && !binary[col] && a != 0.0 {
                let fixed = lp.row(row).filter(|&(col, _)| context.bounds[col].is_point());
                let sides = lp.sides(row).widen(lp.row_error(row, context.bounds));
                let sides = fixed.fold(sides, |sides, (col, a)| sides - context.bounds[col] * a);
                links.push(Link { col, binary: switch, ranges: [sides / a.into(), (sides - b.into()) / a.into()] });
            }
        }
        links.sort_by_key(|link| (link.col, link.binary));
        links.dedup_by(|link, kept| {
            let same = (link.col, link.binary) == (kept.col, kept.binary);
            if same {
                kept.ranges = [0, 1].map(|value| kept.ranges[value].intersect(link.ranges[value]));
            }
            same
        });
        Self(links)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// For each column, the variable lower and upper bounds that are tightest at `point`.
    pub fn tightest(&self, point: &Point, bounds: &IdVec<Col, Interval>) -> IdVec<Col, [Option<VariableBound>; 2]> {
        let mut best: IdVec<Col, [Option<VariableBound>; 2]> = IdVec::filled(point.len(), [None; 2]);
        for &Link { col, binary, ranges } in self.0.iter().filter(|link| !bounds[link.binary].is_point()) {
            let [off, on] = ranges.map(|range| range.intersect(bounds[col]));
            let ends = [(off.lo, on.lo, -1.0), (off.hi, on.hi, 1.0)];
            for (best, (constant, other, sign)) in best[col].iter_mut().zip(ends) {
                let slope = other - constant;
                let distance = sign * (constant + slope * point[binary] - point[col]);
                // Among equals, one whose binary is fractional can lead to a cut.
                let lenience = if super::fractionality(point[binary]) > TOLERANCE { TOLERANCE } else { 0.0 };
                if (TOLERANCE..MAX_SLOPE).contains(&slope.abs())
                    && best.is_none_or(|best| distance < best.distance + lenience)
                {
                    *best = Some(VariableBound { binary, slope, constant, distance });
                }
            }
        }
        best
    }
}
