//! Linear forms in exact rationals, and the rows in intervals that stand for them.

use std::collections::BTreeMap;
use std::fmt;

use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::expr::Bounds;
use crate::index::{Col, Id};
use crate::interval::Interval;
use crate::number::exact;

/// The format's limit on a numerator or a denominator.
const MAX_BITS: u64 = 4096;

/// Needs a finite value.
pub(super) fn rational(value: f64) -> BigRational {
    BigRational::from_float(value).expect("the value is finite")
}

/// The nearest doubles on both sides of a number that [`fits`].
pub(super) fn enclosure(value: &BigRational) -> Interval {
    let near = value.to_f64().expect("a fraction is never NaN");
    match value - rational(near) {
        error if error.is_positive() => Interval::new(near, near.next_up()),
        error if error.is_negative() => Interval::new(near.next_down(), near),
        _ => near.into(),
    }
}

/// Whether the format can hold the number.
fn fits(value: &BigRational) -> bool {
    value.numer().bits().max(value.denom().bits()) <= MAX_BITS
        && value.to_f64().is_some_and(|near| near.abs() < f64::MAX)
}

/// `constant + Σ coefficient · column`, with no coefficient of zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Form {
    pub constant: BigRational,
    terms: BTreeMap<Col, BigRational>,
}

impl From<BigRational> for Form {
    fn from(constant: BigRational) -> Self {
        Self { constant, terms: BTreeMap::new() }
    }
}

impl From<Col> for Form {
    fn from(col: Col) -> Self {
        Self::term(BigRational::one(), col)
    }
}

impl Form {
    pub fn term(coefficient: BigRational, col: Col) -> Self {
        let mut form = Self::default();
        form.add_term(coefficient, col);
        form
    }

    pub fn terms(&self) -> impl ExactSizeIterator<Item = (Col, &BigRational)> + Clone {
        self.terms.iter().map(|(&col, coefficient)| (col, coefficient))
    }

    pub fn value(&self) -> Option<&BigRational> {
        Some(&self.constant).filter(|_| self.terms.is_empty())
    }

    pub fn only_term(&self) -> Option<(Col, &BigRational)> {
        self.terms().next().filter(|_| self.terms.len() == 1 && self.constant.is_zero())
    }

    pub fn fits(&self) -> bool {
        fits(&self.constant) && self.terms.values().all(fits)
    }

    pub fn add_term(&mut self, coefficient: BigRational, col: Col) {
        let sum = self.terms.entry(col).or_default();
        *sum += coefficient;
        if sum.is_zero() {
            self.terms.remove(&col);
        }
    }

    pub fn plus(mut self, mut other: Self) -> Self {
        if other.terms.len() > self.terms.len() {
            std::mem::swap(&mut self, &mut other);
        }
        self.constant += other.constant;
        other.terms.into_iter().for_each(|(col, coefficient)| self.add_term(coefficient, col));
        self
    }

    pub fn minus(self, other: Self) -> Self {
        self.plus(other.scaled(&-BigRational::one()))
    }

    pub fn scaled(mut self, factor: &BigRational) -> Self {
        if factor.is_zero() {
            return Self::default();
        }
        self.terms.values_mut().chain([&mut self.constant]).for_each(|coefficient| *coefficient *= factor);
        self
    }

    /// The row which keeps the form within `sides`. The form must fit.
    pub fn row(&self, sides: Interval) -> Row {
        let terms = self.terms().map(|(col, coefficient)| (col, enclosure(coefficient))).collect();
        Row { terms, sides: sides - enclosure(&self.constant) }
    }
}

/// As a certificate has it: a number is a double where that is exact, and else a fraction.
impl fmt::Display for Form {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = |value: &BigRational| match fits(value).then(|| enclosure(value)) {
            Some(range) if range.is_point() => exact(range.lo),
            _ => format!("{}/{}", value.numer(), value.denom()),
        };
        out.write_str(&number(&self.constant))?;
        self.terms().try_for_each(|(col, coefficient)| write!(out, " {} {}", col.index(), number(coefficient)))
    }
}

/// `Σ a · column ∈ sides`, for some a in each interval.
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub terms: Vec<(Col, Interval)>,
    pub sides: Interval,
}

impl Row {
    /// The sides less the terms of all columns but `kept`, in the order that the format prescribes.
    pub fn slack(&self, ranges: &Bounds, kept: Option<Col>) -> Interval {
        let mut slack = self.sides;
        for &(col, coefficient) in self.terms.iter().filter(|term| Some(term.0) != kept) {
            slack = slack - coefficient * ranges[col];
        }
        slack
    }
}
