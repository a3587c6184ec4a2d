//! Implied rows between powers of one column.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::expr::Term;
use crate::expr::ops::{Binary, Unary};
use crate::index::Col;
use crate::interval::Interval;
use crate::reformulate::builder::Builder;
use crate::reformulate::form::StandardForm;

/// From `y = c·x^p`, adds the implied row `x·y = c·x^(p+1)`. It bounds a demand times its price where x has no bound.
pub(super) fn link_products(form: &StandardForm, builder: &mut Builder) {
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

/// Where a sum has `x^p` and `x^(2p)` with opposite signs, adds the implied row `(x^p)² ≤ x^(2p)`. Its tangents know that
/// the sum is a parabola in `x^p`, as the Lennard-Jones potential is.
pub(super) fn link_multiples(form: &StandardForm, builder: &mut Builder) {
    let mut pairs = BTreeSet::new();
    for (_, sum) in form.sites() {
        let power = |&(col, a): &(Col, f64)| match form.terms[col] {
            Term::Unary(Unary::Power(p), x) => Some((x, p, col, a)),
            _ => None,
        };
        let powers = sum.entries.iter().filter_map(power);
        let by_exponent: FxHashMap<_, _> = powers.clone().map(|(x, p, col, a)| ((x, p.to_bits()), (col, a))).collect();
        for (x, p, col, a) in powers {
            let double = by_exponent.get(&(x, (2.0 * p).to_bits())).filter(|&&(_, b)| a * b < 0.0);
            pairs.extend(double.map(|&(double, _)| (col, double)));
        }
    }
    for (power, double) in pairs {
        let square = builder.define(Term::Unary(Unary::SQUARE, power));
        let body = builder.subtract(&square.into(), &double.into());
        builder.implied_rows.push(builder.row(body, Interval::NON_POSITIVE));
    }
}
