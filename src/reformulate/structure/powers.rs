//! A variable that an equation makes a falling power of another, in a product with that other: a demand times its price.

use rustc_hash::FxHashMap;

use crate::expr::Term;
use crate::expr::ops::{Binary, Unary};
use crate::index::Col;
use crate::interval::Interval;
use crate::reformulate::builder::Builder;
use crate::reformulate::form::StandardForm;
use crate::technique::Inexact;

/// From `y = c·x^p`, adds the implied row `x·y = c·x^(p+1)`. It bounds the product where x has no bound.
pub(super) fn link_products(form: &StandardForm, builder: &mut Builder, _: Inexact) {
    let mut products: Option<FxHashMap<(Col, Col), Col>> = None;
    for row in form.rows.iter().filter(|row| row.limits() == Interval::ZERO && row.body.radius.absolute == 0.0) {
        let [(y, a), (power, b)] = row.body.entries[..] else { continue };
        let Term::Unary(Unary::Power(p), x) = form.terms[power] else { continue };
        let products = products.get_or_insert_with(|| {
            let factors = |(col, term): (Col, &Term)| match *term {
                Term::Binary(Binary::Product, x, y) => Some(((x, y), col)),
                _ => None,
            };
            form.terms.enumerate().filter_map(factors).collect()
        });
        if let Some(&product) = products.get(&(x.min(y), x.max(y))).filter(|_| p < 0.0) {
            let raised = builder.multiply(&x.into(), &power.into());
            let [a, b] = [a, b].map(|coefficient| row.body.radius.about(coefficient));
            let body = builder.sum([(a, &product.into()), (b, &raised)]);
            builder.implied_rows.push(builder.row(body, Interval::ZERO));
        }
    }
}
