//! Order-of-growth arithmetic: how the columns behave while some of them follow a parameter t to infinity.
//!
//! On an infinite range, intervals make `x³ − x²` all reals. Here it is `1·t³ − 1·t²`, which is positive from t = 4 on.
//! Every enclosure holds for all t of a [`Tail`], in exact arithmetic: factors are intervals rounded outward, and
//! exponents lie on a grid on which their sums are exact.

mod functions;
mod order;
mod series;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

pub(crate) use order::{Order, Tail};
pub(crate) use series::Series;

use super::ops::{Binary, Smoothness};
use super::{Affine, Bounds, Term};
use crate::index::{Col, IdVec};
use crate::interval::Interval;
use crate::work::{Work, cost};

/// The series of all columns, at the points where their terms are defined.
pub(crate) struct Expansion<'a> {
    tail: Tail,
    bounds: &'a Bounds,
    /// `None` for a column that does not depend on t, and lies in its bounds.
    moving: IdVec<Col, Option<Series>>,
    /// The least of the moving terms, as far as being defined and continuous goes.
    pub smoothness: Smoothness,
    /// What it has cost.
    pub work: Work,
}

impl<'a> Expansion<'a> {
    /// A column that is `given` need not be a variable. Its own term is then passed over.
    pub fn new(
        terms: &IdVec<Col, Term>,
        bounds: &'a Bounds,
        tail: Tail,
        given: impl IntoIterator<Item = (Col, Series)>,
    ) -> Self {
        let mut moving = terms.map(|_| None);
        given.into_iter().for_each(|(col, series)| moving[col] = Some(series));
        let work = cost::scan_for_motion(terms.len());
        let mut expansion = Self { tail, bounds, moving, smoothness: Smoothness::Continuous, work };
        for (col, term) in terms.enumerate() {
            if expansion.moving[col].is_none() && term.arguments().any(|argument| expansion.moves(argument)) {
                let (series, smoothness) = expansion.apply(term);
                expansion.moving[col] = Some(series);
                expansion.smoothness = expansion.smoothness.min(smoothness);
                expansion.work += cost::expand_term();
            }
        }
        expansion
    }

    pub fn moves(&self, col: Col) -> bool {
        self.moving[col].is_some()
    }

    pub fn moves_in(&self, sum: &Affine) -> bool {
        sum.entries.iter().any(|&(col, _)| self.moves(col))
    }

    fn of(&self, col: Col) -> Cow<'_, Series> {
        self.moving[col].as_ref().map_or_else(|| Cow::Owned(self.bounds[col].into()), Cow::Borrowed)
    }

    /// Encloses the true function, whatever the errors of its coefficients.
    pub fn sum(&mut self, sum: &Affine) -> Series {
        let (mut constant, mut parts) = (sum.offset().enclosure(), Vec::new());
        for (col, a) in sum.coefficients() {
            match &self.moving[col] {
                Some(series) => parts.extend(series.parts().map(|(order, factor)| (order, factor * a.enclosure()))),
                None => constant = constant + self.bounds[col] * a.enclosure(),
            }
        }
        self.work += cost::expand_sum(sum.entries.len(), parts.len());
        parts.push((Order::ONE, constant));
        self.tail.collect(parts)
    }

    fn apply(&mut self, term: &Term) -> (Series, Smoothness) {
        let tail = self.tail;
        let range = |col: Col| tail.range(&self.of(col));
        match *term {
            Term::Variable(_) => (Interval::ALL.into(), Smoothness::Continuous),
            Term::Linear(ref sum) => (self.sum(sum), Smoothness::Continuous),
            Term::Unary(function, x) => (tail.unary(function, &self.of(x)), tail.smoothness(function, &self.of(x))),
            Term::Binary(Binary::Product, x, y) => (tail.product(&self.of(x), &self.of(y)), Smoothness::Continuous),
            Term::Binary(Binary::Quotient, x, y) => tail.quotient(&self.of(x), &self.of(y)),
            Term::Binary(function, x, y) => {
                let (x, y) = (range(x), range(y));
                (function.range(x, y).into(), function.smoothness(x, y))
            }
            Term::Select { condition, then, otherwise } => match range(condition) {
                Interval::ONE => (self.of(then).into_owned(), Smoothness::Continuous),
                Interval::ZERO => (self.of(otherwise).into_owned(), Smoothness::Continuous),
                _ => (range(then).hull(range(otherwise)).into(), Smoothness::Defined),
            },
        }
    }
}
