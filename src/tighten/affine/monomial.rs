//! Monomials of the variables, expanded exactly in products of Chebyshev polynomials.
//!
//! With `x = c + r·ε`, each `Π T_k(ε)` lies in [−1, 1] and is one symbol for all the monomials that have it. So even
//! the nonlinear parts of the rows cancel in a combination.

use std::collections::BTreeMap;

use crate::expr::Term;
use crate::expr::ops::{Binary, Unary};
use crate::index::{Col, Id, IdVec};
use crate::interval::is_integer;
use crate::reformulate::StandardForm;

/// A monomial with a higher power or more terms in its expansion is treated like any other term.
const MAX_DEGREE: usize = 8;
const MAX_TERMS: usize = 36;
/// So are those that come after this many symbols have been made.
const MAX_SYMBOLS: usize = 500;

/// The positions of variables, in order, each with its degree.
type Degrees = Vec<(usize, usize)>;

#[derive(Clone, Debug)]
pub(super) struct Monomial {
    degrees: Degrees,
    /// Of each term of the expansion after the constant.
    pub symbols: Vec<usize>,
}

/// The nonlinear columns that are monomials, and the number of symbols. The variables are the first symbols.
pub(super) type Monomials = (IdVec<Col, Option<Monomial>>, usize);

pub(super) fn find_monomials(form: &StandardForm) -> Monomials {
    let mut symbols: BTreeMap<Degrees, usize> =
        form.variable_columns().map(|col| (vec![(col.index(), 1)], col.index())).collect();
    let mut monomials = IdVec::<Col, Option<Monomial>>::default();
    for term in form.terms.iter() {
        let of = |col: Col| match &monomials[col] {
            Some(monomial) => Some(monomial.degrees.clone()),
            None => form.is_variable(col).then(|| vec![(col.index(), 1)]),
        };
        let factors = match *term {
            Term::Binary(Binary::Product, a, b) => of(a).zip(of(b)).map(|(a, b)| [a, b].concat()),
            Term::Unary(Unary::Power(p), x) if is_integer(p) && (2.0..=MAX_DEGREE as f64).contains(&p) => {
                of(x).map(|degrees| degrees.repeat(p as usize))
            }
            _ => None,
        };
        let degrees = factors.and_then(merged).filter(|_| symbols.len() < MAX_SYMBOLS);
        monomials.push(degrees.map(|degrees| Monomial::new(degrees, &mut symbols)));
    }
    (monomials, symbols.len())
}

/// None if the monomial is too large.
fn merged(mut factors: Degrees) -> Option<Degrees> {
    factors.sort_unstable();
    let sum = |same: &[(usize, usize)]| (same[0].0, same.iter().map(|factor| factor.1).sum());
    let degrees: Degrees = factors.chunk_by(|a, b| a.0 == b.0).map(sum).collect();
    let terms: usize = degrees.iter().map(|&(_, degree)| degree + 1).product();
    (terms <= MAX_TERMS && degrees.iter().all(|&(_, degree)| degree <= MAX_DEGREE)).then_some(degrees)
}

impl Monomial {
    fn new(degrees: Degrees, known: &mut BTreeMap<Degrees, usize>) -> Self {
        let mut terms = vec![Degrees::new()];
        for &(x, degree) in &degrees {
            let higher = (1..=degree).flat_map(|k| terms.iter().map(move |term| [&term[..], &[(x, k)]].concat()));
            terms.extend(higher.collect::<Vec<_>>());
        }
        let symbol = |term| {
            let next = known.len();
            *known.entry(term).or_insert(next)
        };
        Self { symbols: terms.into_iter().skip(1).map(symbol).collect(), degrees }
    }

    /// The constant and the coefficients of the symbols, a bound on the sum of their sizes, and one on the sum of
    /// their rounding errors. `span` gives a variable's c and r.
    pub fn expand(&self, span: impl Fn(usize) -> (f64, f64)) -> ([f64; MAX_TERMS], f64, f64) {
        let (mut terms, mut count, mut size, mut roundings) = ([1.0; MAX_TERMS], 1, 1.0, 0);
        for &(x, degree) in &self.degrees {
            let (centre, radius) = span(x);
            let series = chebyshev_series(centre, radius, degree);
            for k in (0..=degree).rev() {
                (0..count).for_each(|term| terms[k * count + term] = terms[term] * series[k]);
            }
            count *= degree + 1;
            // The floor stands for what an underflow may have lost before a large factor.
            size = (size * (centre.abs() + radius).powi(degree as i32).max(1e-100)).max(1e-200);
            roundings += 5 * degree + 1;
        }
        (terms, size, roundings as f64 * f64::EPSILON * size)
    }
}

/// The coefficients of the `T_k(ε)` in `(centre + radius·ε)^degree`, by `2 ε T_k = T_|k−1| + T_(k+1)`.
fn chebyshev_series(centre: f64, radius: f64, degree: usize) -> [f64; MAX_DEGREE + 1] {
    let mut series = [0.0; MAX_DEGREE + 1];
    series[0] = 1.0;
    for known in 0..degree {
        let before = std::mem::take(&mut series);
        for (k, coefficient) in before[..=known].iter().enumerate() {
            series[k] += centre * coefficient;
            series[k + 1] += 0.5 * radius * coefficient;
            series[k.abs_diff(1)] += 0.5 * radius * coefficient;
        }
    }
    series
}
