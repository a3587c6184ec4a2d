//! Products of two phasors, as in the flow of power along a line. Their real and imaginary parts C and S, and the
//! squared lengths P and Q of the two, satisfy `C² + S² = P·Q`. Its convex half is a cone (Jabr 2006).
//!
//! The identity is one of polynomials, or `cos² + sin² = 1`, so it holds however the parts were paired.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::cones::bound_squares;
use crate::expr::ops::{Binary, Unary};
use crate::expr::{Affine, Term};
use crate::index::Col;
use crate::interval::Interval;
use crate::reformulate::builder::Builder;
use crate::reformulate::form::StandardForm;
use crate::technique::Inexact;

/// Two coefficients that agree to this share mark the two products of a real part.
const SAME: f64 = 1e-9;
/// A sum under a switch has no more terms than the flow on one line.
const MAX_SWITCHED_TERMS: usize = 6;

struct PhasorProduct {
    parts: [Affine; 2],
    squared_lengths: [Affine; 2],
}

/// Adds the cone of each product of phasors. Returns whether there are any.
pub(super) fn add_cones(form: &StandardForm, builder: &mut Builder, _: Inexact) -> bool {
    let mut products = in_polar_form(form, builder);
    products.extend(in_rectangular_form(form, builder));
    let switches = multiply_out_switches(form, builder, &products);
    for (product, switch) in products.iter().zip(switches) {
        // A switch z multiplies all four, since z² = z.
        let mut switched = |value: &Affine| switch.map_or(value.clone(), |z| distributed(builder, z, value));
        let [c, s] = product.parts.each_ref().map(&mut switched);
        let [p, q] = product.squared_lengths.each_ref().map(&mut switched);
        bound_squares(builder, &[c, s], &p, &q);
    }
    !products.is_empty()
}

fn distributed(builder: &mut Builder, factor: Col, sum: &Affine) -> Affine {
    let factor = Affine::from(factor);
    let parts: Vec<_> = sum.coefficients().map(|(col, a)| (a, builder.multiply(&factor, &col.into()))).collect();
    builder.sum(parts.iter().map(|(a, part)| (*a, part)).chain([(sum.offset(), &factor)]))
}

fn squares(form: &StandardForm) -> BTreeSet<Col> {
    form.terms
        .iter()
        .filter_map(|term| if let Term::Unary(Unary::Power(2.0), x) = *term { Some(x) } else { None })
        .collect()
}

/// `u·v·cos θ` and `u·v·sin θ`, where the model has both, and u² or v² too. One of the lengths may be a constant.
fn in_polar_form(form: &StandardForm, builder: &mut Builder) -> Vec<PhasorProduct> {
    let angle_of =
        |col: Col| if let Term::Unary(Unary::Sin | Unary::Cos, angle) = form.terms[col] { Some(angle) } else { None };
    let (squared, mut found) = (squares(form), BTreeMap::new());
    for term in form.terms.iter() {
        let Term::Binary(Binary::Product, x, y) = *term else { continue };
        let Some((angle, amplitude)) = angle_of(y).zip(Some(x)).or(angle_of(x).zip(Some(y))) else { continue };
        let lengths = match form.terms[amplitude] {
            Term::Variable(_) => vec![amplitude],
            Term::Binary(Binary::Product, u, v) if form.is_variable(u) && form.is_variable(v) => vec![u, v],
            _ => continue,
        };
        if lengths.iter().any(|length| squared.contains(length)) {
            *found.entry((angle, amplitude, lengths)).or_insert(0) += 1;
        }
    }
    let product = |(angle, amplitude, lengths): (Col, Col, Vec<Col>)| PhasorProduct {
        parts: [Unary::Cos, Unary::Sin].map(|wave| {
            let wave = builder.define(Term::Unary(wave, angle));
            builder.multiply(&amplitude.into(), &wave.into())
        }),
        squared_lengths: [0, 1]
            .map(|k| lengths.get(k).map_or(Affine::constant(1.0), |&u| builder.power(&u.into(), 2.0))),
    };
    found.into_iter().filter(|&(_, waves)| waves > 1).map(|(key, _)| key).map(product).collect()
}

/// `a·c + b·d` and `a·d − b·c`, where `a² + b²` and `c² + d²` are rows. The reference phasor has no b.
fn in_rectangular_form(form: &StandardForm, builder: &mut Builder) -> Vec<PhasorProduct> {
    let (twins, squared, mut found) = (twins(form), squares(form), BTreeSet::new());
    for (_, sum) in form.sites().filter(|_| !twins.is_empty()) {
        let product = |&(col, weight): &(Col, f64)| match form.terms[col] {
            Term::Binary(Binary::Product, x, y) => Some(((x, y), weight)),
            _ => None,
        };
        let weights: BTreeMap<(Col, Col), f64> = sum.entries.iter().filter_map(product).collect();
        let has_weight = |x: Col, y: Col, weight: f64| {
            weights.get(&(x.min(y), x.max(y))).is_some_and(|other| (other - weight).abs() <= SAME * weight.abs())
        };
        for (&(x, y), &weight) in &weights {
            match (twins.get(&x), twins.get(&y)) {
                (Some(&b), Some(&d)) if b != y && x < b.min(d) && has_weight(b, d, weight) => {
                    found.insert((x, Some(b), y, d));
                }
                (None, Some(&d)) if squared.contains(&x) => _ = found.insert((x, None, y.min(d), y.max(d))),
                (Some(&d), None) if squared.contains(&y) => _ = found.insert((y, None, x.min(d), x.max(d))),
                _ => {}
            }
        }
    }
    let product = |(a, b, c, d): (Col, Option<Col>, Col, Col)| {
        let ([a, c, d], b) = ([a, c, d].map(Affine::from), b.map_or(Affine::default(), Affine::from));
        let mut combine = |first: [&Affine; 2], sign: f64, second: [&Affine; 2]| {
            let [first, second] = [first, second].map(|[x, y]| builder.multiply(x, y));
            builder.sum([(1.0, &first), (sign, &second)])
        };
        PhasorProduct {
            parts: [combine([&a, &c], 1.0, [&b, &d]), combine([&a, &d], -1.0, [&b, &c])],
            squared_lengths: [combine([&a, &a], 1.0, [&b, &b]), combine([&c, &c], 1.0, [&d, &d])],
        }
    };
    found.into_iter().map(product).collect()
}

/// For each variable, the other one in a row on their squared length.
fn twins(form: &StandardForm) -> FxHashMap<Col, Col> {
    let mut twins = FxHashMap::default();
    for row in &form.rows {
        if let [(first, a), (second, b)] = row.body.entries[..]
            && let [&Term::Unary(Unary::Power(2.0), x), &Term::Unary(Unary::Power(2.0), y)] =
                [&form.terms[first], &form.terms[second]]
            && a == b
            && form.is_variable(x)
            && form.is_variable(y)
        {
            twins.extend([(x, y), (y, x)]);
        }
    }
    twins
}

/// Adds `z·Σ a·w = Σ a·(z·w)` wherever a binary z switches the flow on a line. Returns the switch of each product.
fn multiply_out_switches(form: &StandardForm, builder: &mut Builder, products: &[PhasorProduct]) -> Vec<Option<Col>> {
    let columns = |(index, product): (usize, &PhasorProduct)| {
        product.parts.iter().flat_map(|part| &part.entries).map(|&(col, _)| (col, index)).collect::<Vec<_>>()
    };
    let owners: FxHashMap<Col, usize> = products.iter().enumerate().flat_map(columns).collect();
    let mut switches = vec![None; products.len()];
    for (col, term) in form.terms.enumerate().filter(|_| !products.is_empty()) {
        let Term::Binary(Binary::Product, z, flow) = *term else { continue };
        let sum = builder.inline(flow);
        let Some(&owner) = sum.entries.iter().find_map(|(col, _)| owners.get(col)) else { continue };
        if form.is_binary(z) && sum.entries.len() <= MAX_SWITCHED_TERMS {
            switches[owner] = Some(z);
            let expanded = distributed(builder, z, &sum);
            let difference = builder.subtract(&expanded, &col.into());
            if !difference.entries.is_empty() {
                builder.implied_rows.push(builder.row(difference, Interval::ZERO));
            }
        }
    }
    switches
}
