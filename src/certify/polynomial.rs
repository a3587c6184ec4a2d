//! Polynomials in columns with exact coefficients, and the columns of a system multiplied out as a checker does it.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::{One, Zero};

use super::column::Column;
use super::exact::Form;
use super::system::System;
use crate::expr::ops::{Binary, Unary};
use crate::index::{Col, IdVec};
use crate::stop::Stop;

/// The highest power that the format multiplies out.
const MAX_EXPONENT: f64 = 16.0;
/// Half of what the format allows a numerator or a denominator, since a checker may add in another order.
const MAX_BITS: u64 = 2048;

/// Its factors, in rising order.
pub(super) type Monomial = Vec<Col>;

pub(super) fn times(a: &[Col], b: &[Col]) -> Monomial {
    let mut product = [a, b].concat();
    product.sort_unstable();
    product
}

pub(super) fn quotient(monomial: &[Col], divisor: &[Col]) -> Option<Monomial> {
    let mut missing = divisor.iter().peekable();
    let rest = divisor.iter().all(|factor| monomial.contains(factor)).then_some(monomial)?;
    let rest = rest.iter().filter(|factor| missing.next_if_eq(factor).is_none()).copied().collect();
    missing.next().is_none().then_some(rest)
}

/// How many factors of monomials may still be formed. That is the format's measure of an identity too.
pub(super) struct Budget<'a> {
    pub factors: usize,
    pub stop: &'a Stop,
}

/// No coefficient is zero. An operation gives `None` once the budget is spent or a coefficient is too long.
#[derive(Clone, Default)]
pub(super) struct Polynomial(BTreeMap<Monomial, BigRational>);

impl From<Monomial> for Polynomial {
    fn from(monomial: Monomial) -> Self {
        Self(BTreeMap::from([(monomial, BigRational::one())]))
    }
}

/// The monomials must differ.
impl FromIterator<(Monomial, BigRational)> for Polynomial {
    fn from_iter<I: IntoIterator<Item = (Monomial, BigRational)>>(terms: I) -> Self {
        Self(terms.into_iter().filter(|term| !term.1.is_zero()).collect())
    }
}

impl Polynomial {
    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&Monomial, &BigRational)> + Clone {
        self.0.iter()
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn degree(&self) -> usize {
        self.0.keys().map(Vec::len).max().unwrap_or(0)
    }

    /// Adds `coefficient · monomial · other`.
    pub fn add(
        &mut self,
        coefficient: &BigRational,
        monomial: &[Col],
        other: &Self,
        budget: &mut Budget,
    ) -> Option<()> {
        for (factors, value) in other.terms() {
            budget.factors = budget.factors.checked_sub(1 + monomial.len() + factors.len())?;
            let (product, amount) = (times(monomial, factors), coefficient * value);
            let total = if let Some(earlier) = self.0.remove(&product) { earlier + amount } else { amount };
            (total.numer().bits().max(total.denom().bits()) <= MAX_BITS).then_some(())?;
            if !total.is_zero() {
                self.0.insert(product, total);
            }
        }
        (!budget.stop.is_due()).then_some(())
    }

    pub fn subtract_product(&mut self, a: &Self, b: &Self, budget: &mut Budget) -> Option<()> {
        a.terms().try_for_each(|(monomial, coefficient)| self.add(&-coefficient, monomial, b, budget))
    }

    pub fn times(&self, other: &Self, budget: &mut Budget) -> Option<Self> {
        let mut product = Self::default();
        self.terms().try_for_each(|(monomial, coefficient)| product.add(coefficient, monomial, other, budget))?;
        Some(product)
    }
}

/// The first columns of a system as polynomials in its variables.
#[derive(Default)]
pub(super) struct Expansions(IdVec<Col, Polynomial>);

impl Expansions {
    /// `None` also if any column of the system is no polynomial.
    pub fn of(&mut self, form: &Form, system: &System, budget: &mut Budget) -> Option<Polynomial> {
        for (col, column) in system.columns().enumerate().skip(self.0.len()) {
            let expansion = match *column {
                Column::Variable => vec![col].into(),
                Column::Sum(ref form) => self.sum(form, budget)?,
                Column::Binary(Binary::Product, a, b) => self.0[a].times(&self.0[b], budget)?,
                Column::Unary(Unary::Power(p @ 1.0..=MAX_EXPONENT), x) if p.fract() == 0.0 => {
                    (1..p as usize).try_fold(self.0[x].clone(), |power, _| power.times(&self.0[x], budget))?
                }
                _ => return None,
            };
            self.0.push(expansion);
        }
        self.sum(form, budget)
    }

    fn sum(&self, form: &Form, budget: &mut Budget) -> Option<Polynomial> {
        let mut sum = Polynomial::from_iter([(Monomial::new(), form.constant.clone())]);
        form.terms().try_for_each(|(col, coefficient)| sum.add(coefficient, &[], &self.0[col], budget))?;
        Some(sum)
    }
}
