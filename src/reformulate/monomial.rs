//! Columns seen as products of powers.

use super::form::StandardForm;
use crate::expr::ops::{Binary, Unary};
use crate::expr::{Bounds, Term};
use crate::index::{Col, IdVec};
use crate::interval::Ball;
use crate::interval::round::sum_error;

/// Longer products are not taken apart, which keeps a chain of them from costing quadratic time.
pub(super) const MAX_FACTORS: usize = 64;

/// A base and its exponent.
pub(super) type Factor = (Col, f64);

/// The factors of `col^exponent`, through products and quotients, and through powers wherever that keeps the value.
/// Equal bases are not merged, and every exponent is exact.
pub(super) fn all_factors(terms: &IdVec<Col, Term>, bounds: &Bounds, col: Col, exponent: f64) -> Vec<Factor> {
    let mut factors = Vec::new();
    let mut pending = vec![(col, exponent)];
    for _ in 0..4 * MAX_FACTORS {
        let Some((col, p)) = pending.pop() else { break };
        let splits = p.fract() == 0.0 || terms[col].arguments().all(|argument| bounds[argument].lo >= 0.0);
        match terms[col] {
            Term::Binary(Binary::Product, x, y) if splits => pending.extend([(x, p), (y, p)]),
            Term::Binary(Binary::Quotient, x, y) if splits => pending.extend([(x, p), (y, -p)]),
            Term::Unary(Unary::Power(q), x) if splits && (Ball::from(p) * q.into()).is_exact() => {
                pending.push((x, p * q))
            }
            _ => factors.push((col, p)),
        }
    }
    factors.append(&mut pending);
    factors
}

/// Sorts by base, and adds up the exponents of each base as far as `plus` allows.
pub(super) fn merge_factors(factors: &mut Vec<Factor>, mut plus: impl FnMut(f64, f64) -> Option<f64>) {
    factors.sort_by_key(|&(base, _)| base);
    factors.dedup_by(|next, kept| next.0 == kept.0 && plus(kept.1, next.1).map(|sum| kept.1 = sum).is_some());
    factors.retain(|&(_, exponent)| exponent != 0.0);
}

impl StandardForm {
    /// The column as a product of powers of others, or of itself.
    pub fn factors(&self, col: Col) -> Vec<Factor> {
        monomial(&self.terms, &self.bounds, col)
    }

    /// The same, if no exponent is rounded and no base is itself a product or a power.
    pub fn exact_factors(&self, col: Col) -> Option<Vec<Factor>> {
        let mut factors = all_factors(&self.terms, &self.bounds, col, 1.0);
        merge_factors(&mut factors, |a, b| (sum_error(a, b) == 0.0).then_some(a + b));
        let is_whole = |&(base, _): &Factor| {
            !matches!(
                self.terms[base],
                Term::Binary(Binary::Product | Binary::Quotient, ..) | Term::Unary(Unary::Power(_), _)
            )
        };
        (factors.is_sorted_by(|a, b| a.0 < b.0) && factors.iter().all(is_whole)).then_some(factors)
    }
}

/// The merged factors of a column. An exponent may be off by the rounding of a sum.
pub(super) fn monomial(terms: &IdVec<Col, Term>, bounds: &Bounds, col: Col) -> Vec<Factor> {
    let mut factors = all_factors(terms, bounds, col, 1.0);
    merge_factors(&mut factors, |a, b| Some(a + b));
    factors
}
