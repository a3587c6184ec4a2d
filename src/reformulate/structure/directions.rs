//! Sums without bounds that run in the same direction, as `x + y + 1` and `2·x + 2·y`. On an infinite range, intervals
//! learn nothing of the one from the other, and make `t² − t` all reals.
//!
//! Only sums with exact coefficients count, and their cross products must be exact and equal. The constants that
//! follow carry their errors.

use rustc_hash::FxHashMap;

use crate::expr::ops::Unary;
use crate::expr::{Affine, Term};
use crate::index::Col;
use crate::interval::{Ball, Interval};
use crate::reformulate::builder::Builder;
use crate::reformulate::form::StandardForm;
use crate::reformulate::rebuild::{Changes, Site, SumOfSquares, rebuild};
use crate::technique::Inexact;
use crate::tolerance::CANCELLATION;

/// Whether `a` is a multiple of `b`.
fn are_parallel(a: &[(Col, f64)], b: &[(Col, f64)]) -> bool {
    let matches = |(&(x, a_x), &(y, b_y)): (&(Col, f64), &(Col, f64))| {
        let [left, right] = [(a_x, b[0].1), (b_y, a[0].1)].map(|(p, q)| Ball::from(p) * q.into());
        x == y && left.is_exact() && left == right
    };
    a.len() == b.len() && a.iter().zip(b).all(matches)
}

impl StandardForm {
    /// The definition of a variable or an exact sum of variables that has no bounds.
    fn open_sum(&self, col: Col) -> Option<Affine> {
        match &self.terms[col] {
            _ if self.bounds[col].is_bounded() => None,
            Term::Variable(_) => Some(col.into()),
            Term::Linear(sum) if sum.radius.relative == 0.0 && !sum.entries.is_empty() => {
                sum.entries.iter().all(|&(x, _)| self.is_variable(x)).then(|| sum.clone())
            }
            _ => None,
        }
    }

    /// Each open sum of several variables that is parallel to an earlier one, after that one.
    pub fn parallel_sums(&self) -> Vec<[(Col, Affine); 2]> {
        let mut first: FxHashMap<Vec<(Col, u64)>, (Col, Affine)> = FxHashMap::default();
        let sums = self.terms.ids().filter_map(|col| Some((col, self.open_sum(col)?)));
        let pair = |(col, sum): (Col, Affine)| {
            let key = sum.entries.iter().map(|&(x, a)| (x, (a / sum.entries[0].1).to_bits())).collect();
            let earlier = first.entry(key).or_insert_with(|| (col, sum.clone()));
            (earlier.0 != col && are_parallel(&sum.entries, &earlier.1.entries)).then(|| [earlier.clone(), (col, sum)])
        };
        sums.filter(|(_, sum)| sum.entries.len() > 1).filter_map(pair).collect()
    }
}

/// From `s = a·x + c` and `t = λ·a·x + d`, adds the implied row `t − d = λ·(s − c)`.
pub(super) fn link_parallel_sums(form: &StandardForm, builder: &mut Builder, _: Inexact) {
    for [(s, first), (t, second)] in form.parallel_sums() {
        let [s, t] = [(s, &first), (t, &second)].map(|(col, sum)| Affine::from(col).with_offset(-sum.offset()));
        let ratio = Ball::from(second.entries[0].1) / first.entries[0].1.into();
        let body = builder.sum([(ratio, &s), ((-1.0).into(), &t)]);
        builder.implied_rows.push(builder.row(body, Interval::ZERO));
    }
}

/// The form with `a·t² + λ·t` written as `a·(t + h)² − a·h²` in the arguments of its functions, where t is open.
/// `None` if there is no such sum.
pub(super) fn absorb_slopes(form: &StandardForm, _: Inexact) -> Option<StandardForm> {
    let mut changes = Changes::default();
    for (col, term) in form.terms.enumerate().filter(|&(col, _)| form.bounds[col] == Interval::ALL) {
        let Term::Linear(sum) = term else { continue };
        let mut rewrite = SumOfSquares { rest: sum.clone(), squares: Vec::new() };
        for &entry in sum.entries.iter().filter(|_| sum.radius.relative == 0.0) {
            absorb_slope(form, &mut rewrite, entry);
        }
        if !rewrite.squares.is_empty() {
            changes.rewrites.insert(Site::Column(col), rewrite);
        }
    }
    (!changes.rewrites.is_empty()).then(|| rebuild(form, &changes))
}

/// With `t = u + c`: `a·t² + λ·u = a·(t + h)² − a·h² − λ·c` for `h = λ / 2a`.
fn absorb_slope(form: &StandardForm, sum: &mut SumOfSquares, (square, a): (Col, f64)) -> Option<()> {
    let Term::Unary(Unary::Power(2.0), t) = form.terms[square] else { return None };
    let t = form.open_sum(t)?;
    let position = |x: Col| sum.rest.entries.binary_search_by_key(&x, |entry| entry.0).ok();
    let slopes: Vec<_> = t.entries.iter().map(|&(x, _)| Some(sum.rest.entries[position(x)?])).collect::<Option<_>>()?;
    let slope = Ball::from(slopes[0].1) / t.entries[0].1.into();
    let shift = slope / (2.0 * a).into();
    let lost = shift * shift * a.into() + slope * t.offset();
    let keeps_digits = lost.is_finite() && lost.mid.abs() <= CANCELLATION * sum.rest.constant.abs().max(1.0);
    (keeps_digits && are_parallel(&slopes, &t.entries)).then_some(())?;
    sum.rest.entries.retain(|entry| entry.0 != square && !slopes.contains(entry));
    sum.rest = sum.rest.clone().with_offset(sum.rest.offset() - lost);
    sum.squares.push((a, t.clone().with_offset(t.offset() + shift)));
    Some(())
}
