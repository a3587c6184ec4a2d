//! The definition of one column of the standard form.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::Affine;
use super::ops::{Argument, Binary, Plane, Side, Unary, select};
use super::point::{Bounds, Point};
use crate::index::{Col, Id, Var};
use crate::interval::{Ball, Interval};

/// What a column stands for. Arguments are always earlier columns, so a list of terms is a DAG in
/// topological order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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

impl Term {
    /// The columns that the term is a function of.
    #[inline]
    pub fn arguments(&self) -> impl Iterator<Item = Col> + Clone + '_ {
        let unused = Col::new(0);
        let (sum, operands, count): (&[(Col, f64)], _, _) = match *self {
            Self::Variable(_) => (&[], [unused; 3], 0),
            Self::Linear(ref sum) => (&sum.entries, [unused; 3], 0),
            Self::Unary(_, x) => (&[], [x; 3], 1),
            Self::Binary(_, a, b) => (&[], [a, b, unused], 2),
            Self::Select { condition, then, otherwise } => (&[], [condition, then, otherwise], 3),
        };
        sum.iter().map(|entry| entry.0).chain(operands.into_iter().take(count))
    }

    pub fn jumps(&self) -> bool {
        matches!(self, Self::Unary(op, _) if op.jumps())
    }

    /// The argument at whose value 0 the term is undefined.
    pub fn nonzero_argument(&self) -> Option<Col> {
        match *self {
            Self::Unary(Unary::Power(p), x) if p < 0.0 => Some(x),
            Self::Unary(Unary::Log, x) | Self::Binary(Binary::Quotient, _, x) => Some(x),
            _ => None,
        }
    }

    /// The two factors, if it is a square or a product.
    pub fn as_product(&self) -> Option<(Col, Col)> {
        match *self {
            Self::Unary(Unary::Power(2.0), x) => Some((x, x)),
            Self::Binary(Binary::Product, x, y) => Some((x, y)),
            _ => None,
        }
    }

    /// If it is a sum: the function that is zero where `col` equals it.
    pub fn definition(&self, col: Col) -> Option<Affine> {
        let Self::Linear(sum) = self else { return None };
        Some(Affine { entries: sum.entries.iter().copied().chain([(col, -1.0)]).collect(), ..*sum })
    }

    /// The same function of other columns. For a sum, `image` must keep their order.
    pub fn with_arguments(&self, mut image: impl FnMut(Col) -> Col) -> Self {
        match *self {
            Self::Variable(var) => Self::Variable(var),
            Self::Linear(ref sum) => {
                Self::Linear(Affine { entries: sum.entries.iter().map(|&(col, a)| (image(col), a)).collect(), ..*sum })
            }
            Self::Unary(op, x) => Self::Unary(op, image(x)),
            Self::Binary(op, a, b) => Self::Binary(op, image(a), image(b)),
            Self::Select { condition, then, otherwise } => {
                Self::Select { condition: image(condition), then: image(then), otherwise: image(otherwise) }
            }
        }
    }

    /// NaN where the term is undefined, and for a variable.
    #[inline]
    pub fn value(&self, point: &Point) -> f64 {
        match *self {
            Self::Variable(_) => f64::NAN,
            Self::Linear(ref sum) => sum.value(point),
            Self::Unary(op, x) => op.value(point[x]),
            Self::Binary(op, a, b) => op.value(point[a], point[b]),
            Self::Select { condition, then, otherwise } => {
                select::value(point[condition], point[then], point[otherwise])
            }
        }
    }

    /// Like [`Self::value`], for arguments that may miss a special value by their `error`.
    #[inline]
    pub fn value_despite(&self, point: &Point, error: impl Fn(Col) -> f64) -> f64 {
        let (value, ball) = (self.value(point), |col: Col| Ball { mid: point[col], radius: error(col) });
        match *self {
            Self::Unary(op, x) if value.is_nan() || op.jumps() => op.value_near(ball(x)),
            Self::Binary(op, a, b) if value.is_nan() || op == Binary::Atan2 => op.value_near(ball(a), ball(b)),
            _ => value,
        }
    }

    /// Encloses the values at the points of the box where the term is defined.
    #[inline]
    pub fn range(&self, bounds: &Bounds) -> Interval {
        match *self {
            Self::Variable(_) => Interval::ALL,
            Self::Linear(ref sum) => sum.range(bounds),
            Self::Unary(op, x) => op.range(bounds[x]),
            Self::Binary(op, a, b) => op.range(bounds[a], bounds[b]),
            Self::Select { condition, then, otherwise } => {
                select::range([condition, then, otherwise].map(|col| bounds[col]))
            }
        }
    }

    /// For each argument of a nonlinear term, the part of its bounds where the value can lie in `result`.
    #[inline]
    pub fn invert(&self, result: Interval, bounds: &Bounds) -> SmallVec<[(Col, Interval); 3]> {
        let unused = (Col::new(0), Interval::ALL);
        let (narrowed, count) = match *self {
            Self::Variable(_) | Self::Linear(_) => ([unused; 3], 0),
            Self::Unary(op, x) => ([(x, op.inverse(result, bounds[x])), unused, unused], 1),
            Self::Binary(op, a, b) => {
                let [first, second] = op.inverse(result, bounds[a], bounds[b]);
                ([(a, first), (b, second), unused], 2)
            }
            Self::Select { condition, then, otherwise } => {
                let cols = [condition, then, otherwise];
                let ranges = select::inverse(result, cols.map(|col| bounds[col]));
                (std::array::from_fn(|k| (cols[k], ranges[k])), 3)
            }
        };
        SmallVec::from_buf_and_len(narrowed, count)
    }

    /// The best affine estimator of a nonlinear term at `point`, which is first moved into the box.
    ///
    /// It holds in exact arithmetic at all points of the box where the term has a value in `own`,
    /// and where the argument of a unary term is an integer if `integer_argument`.
    #[inline]
    pub fn estimate(
        &self,
        side: Side,
        own: Interval,
        bounds: &Bounds,
        point: &Point,
        integer_argument: bool,
    ) -> Option<Plane> {
        let argument = |col| Argument::new(col, bounds, point);
        match *self {
            Self::Variable(_) | Self::Linear(_) => None,
            Self::Unary(op, x) => op.estimate(side, argument(x), integer_argument),
            Self::Binary(Binary::Product, a, b) if a == b => Unary::SQUARE.estimate(side, argument(a), false),
            Self::Binary(op, a, b) => op.estimate(side, own, argument(a), argument(b)),
            Self::Select { condition, then, otherwise } => {
                select::estimate(side, own, [condition, then, otherwise].map(argument))
            }
        }
    }
}
