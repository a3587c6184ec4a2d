//! A Gibbs energy as it is written: many multiples of the same few logarithms, which largely cancel.
//!
//! All multipliers m of one `log u` are added up. If their sum is `k·u + r` with a tiny r, the terms become
//! `k·u·log u`, and the range of `r·log u` goes into the objective's radius.

use std::collections::BTreeMap;

use crate::expr::ops::{Binary, Unary};
use crate::expr::{Affine, Term};
use crate::index::Col;
use crate::interval::{Ball, Interval};
use crate::reformulate::builder::Builder;
use crate::reformulate::form::StandardForm;
use crate::technique::Inexact;
use crate::tolerance::SIDE_ERROR;

/// `weight · multiplier · log argument`.
struct Part {
    argument: Col,
    weight: Ball,
    multiplier: Col,
}

/// The form with the logarithms of its objective collected, if that leaves fewer terms that are not convex.
pub(super) fn collect_logarithms(form: &StandardForm, _: Inexact) -> Option<StandardForm> {
    let (mut groups, mut rest, mut nonconvex) = (BTreeMap::<Col, Vec<Part>>::new(), Vec::new(), 0);
    for (col, weight) in form.objective.coefficients() {
        let Some((parts, is_convex)) = parts_of(form, col, weight) else {
            rest.push((weight, Affine::from(col)));
            continue;
        };
        nonconvex += usize::from(!is_convex);
        parts.into_iter().for_each(|part| groups.entry(part.argument).or_default().push(part));
    }
    (nonconvex > 1 && groups.values().any(|parts| parts.len() > 1)).then_some(())?;
    let (mut builder, mut left) = (Builder::extending(form), 0);
    for (argument, parts) in groups {
        let (term, is_convex) = collected(&mut builder, argument, &parts);
        rest.push((1.0.into(), term));
        left += usize::from(!is_convex);
    }
    rest.push((1.0.into(), Affine::constant(form.objective.offset())));
    let objective = builder.sum(rest.iter().map(|(weight, term)| (*weight, term)));
    (left < nonconvex).then(|| builder.finish(objective, form.variables.clone()))
}

/// A term as multiples of logarithms of positive sums, and whether it is convex as it stands.
fn parts_of(form: &StandardForm, col: Col, weight: Ball) -> Option<(Vec<Part>, bool)> {
    let is_positive = |col: Col| !form.is_nonlinear(col) && form.bounds[col].lo > 0.0;
    let under_log = |col: Col| if let Term::Unary(Unary::Log, u) = form.terms[col] { Some(u) } else { None };
    let (multiplier, argument) = match form.terms[col] {
        Term::Unary(Unary::XLogX, u) => (u, u),
        Term::Binary(Binary::Product, x, y) => Some(x).zip(under_log(y)).or(Some(y).zip(under_log(x)))?,
        _ => return None,
    };
    let part = |argument, weight| Part { argument, weight, multiplier };
    match form.terms[argument] {
        _ if form.is_nonlinear(multiplier) => None,
        Term::Binary(Binary::Quotient, x, s) if is_positive(x) && is_positive(s) => {
            Some((vec![part(x, weight), part(s, -weight)], x == multiplier && weight.mid > 0.0))
        }
        _ => is_positive(argument).then(|| (vec![part(argument, weight)], argument == multiplier && weight.mid > 0.0)),
    }
}

/// The sum of the parts, and whether it is convex.
fn collected(builder: &mut Builder, argument: Col, parts: &[Part]) -> (Affine, bool) {
    let (u, multipliers): (_, Vec<_>) =
        (builder.inline(argument), parts.iter().map(|part| builder.inline(part.multiplier)).collect());
    let weighted = parts.iter().map(|part| part.weight).zip(&multipliers);
    let slope = |sum: &Affine| {
        sum.entries
            .iter()
            .find(|entry| Some(entry.0) == u.entries.first().map(|first| first.0))
            .map_or(0.0, |entry| entry.1)
    };
    let k = weighted.clone().map(|(weight, multiplier)| weight.mid * slope(multiplier)).sum::<f64>() / slope(&u);
    let (mut residual, mut constant) = (BTreeMap::<Col, Ball>::new(), Ball::default());
    for (weight, sum) in weighted.clone().chain([((-k).into(), &u)]) {
        constant = constant + weight * sum.offset();
        sum.coefficients()
            .for_each(|(col, a)| _ = residual.entry(col).and_modify(|r| *r = *r + weight * a).or_insert(weight * a));
    }
    let range = residual.iter().fold(constant.enclosure(), |sum, (&col, r)| sum + builder.bounds[col] * r.enclosure());
    let error: Interval = range * builder.bounds[argument].ln();
    if k.is_finite() && error.magnitude() <= SIDE_ERROR {
        let entropy = Affine::scaled(builder.define(Term::Unary(Unary::XLogX, argument)), k);
        return (entropy.with_offset(Ball { mid: 0.0, radius: error.magnitude() }), k >= 0.0);
    }
    let (multiplier, log) = (builder.sum(weighted), builder.define(Term::Unary(Unary::Log, argument)));
    (builder.multiply(&multiplier, &log.into()), false)
}
