//! Proves that a form is zero everywhere, by multiplying out its sums, products and whole powers.

use std::collections::{BTreeMap, BTreeSet};

use num_traits::One;

use crate::Checked;
use crate::column::{Binary, Column};
use crate::function::Function;
use crate::linear::{Form, Rational, accumulate};

/// The highest power that is multiplied out.
const MAX_EXPONENT: f64 = 16.0;
/// The factors of all monomials that the identities of one certificate may form.
pub const MAX_FACTORS: usize = 20_000_000;

/// The coefficient of each monomial, which is the sorted list of its factors. Those are columns that are kept whole.
type Polynomial = BTreeMap<Vec<usize>, Rational>;

pub fn check(form: &Form, columns: &[Column], factors_left: &mut usize) -> Checked<()> {
    let (mut reached, mut unvisited) = (BTreeSet::new(), Vec::from_iter(form.terms.keys().copied()));
    while let Some(index) = unvisited.pop() {
        match &columns[index] {
            _ if !reached.insert(index) => {}
            Column::Sum(form) => unvisited.extend(form.terms.keys()),
            column => unvisited.extend(factors(column)),
        }
    }
    let mut expansions = Expansions { by_column: BTreeMap::new(), factors_left };
    for index in reached {
        let expansion = match (&columns[index], &factors(&columns[index])[..]) {
            (Column::Sum(form), _) => expansions.sum(form)?,
            (_, []) => Polynomial::from([(vec![index], Rational::one())]),
            (_, factors) => expansions.product(factors)?,
        };
        expansions.by_column.insert(index, expansion);
    }
    let rest = expansions.sum(form)?;
    ensure!(rest.is_empty(), "this is no identity: {} of its monomials do not cancel", rest.len());
    Ok(())
}

/// The columns whose product it is, or none.
fn factors(column: &Column) -> Vec<usize> {
    match *column {
        Column::Binary(Binary::Product, a, b) => vec![a, b],
        Column::Function(Function::Power(p @ 1.0..=MAX_EXPONENT), x) if p.fract() == 0.0 => vec![x; p as usize],
        _ => Vec::new(),
    }
}

struct Expansions<'a> {
    by_column: BTreeMap<usize, Polynomial>,
    factors_left: &'a mut usize,
}

impl Expansions<'_> {
    fn sum(&mut self, form: &Form) -> Checked<Polynomial> {
        let mut sum = Polynomial::new();
        accumulate(&mut sum, Vec::new(), form.constant.clone())?;
        form.terms.iter().try_for_each(|(&column, coefficient)| self.add(&mut sum, coefficient, &[], column))?;
        Ok(sum)
    }

    fn product(&mut self, factors: &[usize]) -> Checked<Polynomial> {
        factors.iter().try_fold(Polynomial::from([(Vec::new(), Rational::one())]), |so_far, &factor| {
            let mut product = Polynomial::new();
            so_far
                .iter()
                .try_for_each(|(monomial, coefficient)| self.add(&mut product, coefficient, monomial, factor))?;
            Ok(product)
        })
    }

    /// Adds `coefficient · monomial · column` to `sum`.
    fn add(&mut self, sum: &mut Polynomial, coefficient: &Rational, monomial: &[usize], column: usize) -> Checked<()> {
        for (other, factor) in &self.by_column[&column] {
            let left = self.factors_left.checked_sub(1 + monomial.len() + other.len());
            *self.factors_left = left.ok_or("the identities are too large to multiply out")?;
            let mut product = [monomial, other].concat();
            product.sort_unstable();
            accumulate(sum, product, coefficient * factor)?;
        }
        Ok(())
    }
}
