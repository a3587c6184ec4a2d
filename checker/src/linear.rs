//! Linear forms in exact rationals, and the rows in intervals that enclose them.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::Checked;
use crate::interval::Interval;

pub type Rational = BigRational;

/// The longest numerator or denominator. A double needs 1,075 bits at most.
const MAX_BITS: u64 = 4096;

pub fn exact(value: f64) -> Checked<Rational> {
    Rational::from_float(value).ok_or_else(|| format!("{value} is not a finite number"))
}

pub fn limited(value: Rational) -> Checked<Rational> {
    ensure!(value.numer().bits().max(value.denom().bits()) <= MAX_BITS, "a fraction needs more than {MAX_BITS} bits");
    Ok(value)
}

/// The nearest doubles on both sides.
pub fn enclose(value: &Rational) -> Checked<Interval> {
    let near = value.to_f64().filter(|near| near.abs() < f64::MAX).ok_or("a coefficient is too large for a double")?;
    let excess = value - exact(near)?;
    if excess.is_zero() {
        return Ok(Interval::point(near));
    }
    let next = if excess.is_positive() { near.next_up() } else { near.next_down() };
    ensure!((value - exact(next)?).signum() != excess.signum(), "a fraction was not rounded to a neighbouring double");
    Ok(Interval::new(near.min(next), near.max(next)))
}

/// Adds to the coefficient of `key`. A coefficient of zero is not kept.
pub fn accumulate<K: Ord>(sum: &mut BTreeMap<K, Rational>, key: K, amount: Rational) -> Checked<()> {
    let total = if let Some(earlier) = sum.remove(&key) { earlier + amount } else { amount };
    if !total.is_zero() {
        sum.insert(key, limited(total)?);
    }
    Ok(())
}

/// `constant + Σ coefficient · column`, with no coefficient of zero.
#[derive(Clone, Debug, Default)]
pub struct Form {
    pub constant: Rational,
    pub terms: BTreeMap<usize, Rational>,
}

impl Form {
    pub fn constant(constant: Rational) -> Self {
        Self { constant, ..Self::default() }
    }

    pub fn column(column: usize) -> Self {
        Self { terms: BTreeMap::from([(column, Rational::one())]), ..Self::default() }
    }

    pub fn as_constant(&self) -> Option<&Rational> {
        self.terms.is_empty().then_some(&self.constant)
    }

    /// The coefficient and the column, if it is one term and no more.
    pub fn as_multiple(&self) -> Option<(Rational, usize)> {
        let term = self.terms.first_key_value().filter(|_| self.terms.len() == 1 && self.constant.is_zero());
        term.map(|(&column, coefficient)| (coefficient.clone(), column))
    }

    pub fn plus(self, other: Self) -> Checked<Self> {
        let (mut long, short) = if self.terms.len() >= other.terms.len() { (self, other) } else { (other, self) };
        long.constant = limited(long.constant + short.constant)?;
        short.terms.into_iter().try_for_each(|(column, amount)| accumulate(&mut long.terms, column, amount))?;
        Ok(long)
    }

    pub fn minus(self, other: Self) -> Checked<Self> {
        self.plus(other.times(&-Rational::one())?)
    }

    pub fn times(self, factor: &Rational) -> Checked<Self> {
        let mut product = Self::constant(limited(self.constant * factor)?);
        self.terms.into_iter().try_for_each(|(column, a)| accumulate(&mut product.terms, column, a * factor))?;
        Ok(product)
    }

    /// The row which says that the form's value lies in `range`.
    pub fn within(&self, range: Interval) -> Checked<Row> {
        let terms = self.terms.iter().map(|(&column, coefficient)| Ok((column, enclose(coefficient)?)));
        Ok(Row { terms: terms.collect::<Checked<_>>()?, sides: range - enclose(&self.constant)? })
    }
}

/// Says that `Σ a · column` lies in `sides`, for some real numbers a in the intervals of `terms`.
#[derive(Clone, Debug)]
pub struct Row {
    pub terms: Vec<(usize, Interval)>,
    pub sides: Interval,
}

impl Row {
    /// Encloses, on a box, the sides less all terms but the one at the position `kept`.
    pub fn remainder(&self, ranges: &[Interval], kept: Option<usize>) -> Interval {
        let others = self.terms.iter().enumerate().filter(|&(position, _)| Some(position) != kept);
        others.fold(self.sides, |rest, (_, &(column, coefficient))| rest - coefficient * ranges[column])
    }
}
