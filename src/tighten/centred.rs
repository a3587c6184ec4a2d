//! A bound on a multilinear objective from its expansion about the centre of the box.
//!
//! With each variable scaled to [−1, 1], every monomial is at least −1, so the objective is at least its constant less
//! the sizes of its other coefficients. On a binary polynomial these are its Fourier coefficients, and the terms that
//! cancel in them cannot cancel in the LP.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::quartic;
use crate::expr::Term;
use crate::expr::ops::Binary;
use crate::index::Col;
use crate::interval::Ball;
use crate::propagate::Domain;
use crate::reformulate::StandardForm;
use crate::work::cost;

/// A monomial has two to the power of its degree terms.
const MAX_DEGREE: usize = 6;
const MAX_TERMS: usize = 2_000_000;

type Monomial = SmallVec<[Col; MAX_DEGREE]>;

/// `None` unless some product has three factors. The quadratic cuts do better on the others.
pub(crate) fn centred_bound(form: &StandardForm, domain: &mut Domain) -> Option<f64> {
    let (mut total, mut monomials) = (form.objective.offset().enclosure(), Vec::new());
    for (col, a) in form.objective.coefficients() {
        let factors = form.factors(col);
        let is_plain = |&(x, power): &(Col, f64)| power == 1.0 && domain.bounds()[x].is_bounded();
        match factors.len() <= MAX_DEGREE && factors.iter().all(is_plain) && is_product(form, col) {
            true => monomials.push((factors.iter().map(|&(x, _)| x).collect::<Monomial>(), a)),
            false => total = total + domain.bounds()[col] * a.enclosure(),
        }
    }
    let terms: usize = monomials.iter().map(|(monomial, _)| 1 << monomial.len()).sum();
    (terms <= MAX_TERMS && monomials.iter().any(|(monomial, _)| monomial.len() > 2)).then_some(())?;
    let mut coefficients: FxHashMap<Monomial, Ball> = FxHashMap::default();
    for (monomial, a) in monomials {
        let mut parts = vec![(Monomial::new(), a)];
        for &x in &monomial {
            let Ball { mid, radius } = Ball::around(domain.bounds()[x].mid(), domain.bounds()[x]);
            let scaled: Vec<_> =
                parts.iter().map(|(part, a)| (part.iter().copied().chain([x]).collect(), *a * radius.into())).collect();
            parts.iter_mut().for_each(|(_, a)| *a = *a * mid.into());
            parts.extend(scaled);
        }
        for (part, a) in parts {
            coefficients.entry(part).and_modify(|sum| *sum = *sum + a).or_insert(a);
        }
    }
    coefficients.values().all(|a| a.is_finite()).then_some(())?;
    let (mut quartics, mut work) = (Vec::new(), cost::centred_form(terms));
    for (part, a) in &coefficients {
        total = match part[..] {
            [] => total + a.enclosure(),
            [w, x, y, z] => {
                quartics.push(([w, x, y, z], a.mid));
                total.widen(a.radius)
            }
            _ => total.widen(a.enclosure().magnitude()),
        };
    }
    let depth = quartic::depth(&quartics, &mut work);
    domain.charge(work);
    Some(total.widen(depth).lo)
}

/// Whether the column is made by products alone, so that no exponent of its factors has been rounded.
fn is_product(form: &StandardForm, col: Col) -> bool {
    let mut pending = vec![col];
    while let Some(col) = pending.pop() {
        match form.terms[col] {
            Term::Binary(Binary::Product, x, y) => pending.extend([x, y]),
            _ if form.factors(col) == [(col, 1.0)] => {}
            _ => return false,
        }
    }
    true
}
