//! Other ways to break monomials into products of two columns, which give other relaxations.

use super::builder::Builder;
use super::form::StandardForm;
use super::monomial::MAX_FACTORS;
use crate::expr::ops::{Binary, Unary};
use crate::expr::{Affine, Term};
use crate::index::{Col, IdVec};
use crate::interval::is_integer;

/// The default is how the standard form is built: `((a·b)·c)·d`, with each power as one term.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Quadrification {
    /// `(a·b)·(c·d)`.
    pub halves_products: bool,
    /// `x³` is the product `x·x·x`.
    pub expands_powers: bool,
}

impl Quadrification {
    pub(super) fn apply(self, form: StandardForm) -> StandardForm {
        if self == Self::default() {
            return form;
        }
        let mut builder = Builder::extending(&form);
        let mut images = IdVec::<Col, Affine>::default();
        for (col, term) in form.terms.enumerate() {
            let factors = self.factors(&form, col);
            let image = match *term {
                Term::Variable(_) => col.into(),
                _ if factors.len() > 1 => {
                    let factors: Vec<Col> = factors.into_iter().map(|factor| builder.column(&images[factor])).collect();
                    self.product(&mut builder, &factors).into()
                }
                Term::Linear(ref sum) => builder.substitute(sum, &images),
                _ => {
                    let renamed = term.with_arguments(|argument| builder.column(&images[argument]));
                    builder.define(renamed).into()
                }
            };
            images.push(image);
        }
        for (index, row) in form.rows.iter().enumerate() {
            builder.rows[index].body = builder.substitute(&row.body, &images);
        }
        let objective = builder.substitute(&form.objective, &images);
        builder.finish(objective, form.variables)
    }

    /// In order, with repeats. Only the column itself if it is no product, or too long a one.
    fn factors(self, form: &StandardForm, col: Col) -> Vec<Col> {
        let (mut factors, mut pending) = (Vec::new(), vec![col]);
        while let Some(next) = pending.pop() {
            match form.terms[next] {
                Term::Binary(Binary::Product, a, b) => pending.extend([a, b]),
                Term::Unary(Unary::Power(p), x)
                    if self.expands_powers && is_integer(p) && (2.0..=MAX_FACTORS as f64).contains(&p) =>
                {
                    pending.extend(std::iter::repeat_n(x, p as usize));
                }
                _ => factors.push(next),
            }
            if factors.len() + pending.len() > MAX_FACTORS {
                return vec![col];
            }
        }
        factors.sort_unstable();
        factors
    }

    fn product(self, builder: &mut Builder, factors: &[Col]) -> Col {
        if let [only] = *factors {
            return only;
        }
        let (left, right) =
            factors.split_at(if self.halves_products { factors.len().div_ceil(2) } else { factors.len() - 1 });
        let (a, b) = (self.product(builder, left), self.product(builder, right));
        builder.product_of_columns(a, b)
    }
}
