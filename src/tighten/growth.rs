//! Bounds on free variables of a polynomial that grows in every direction. Intervals cannot find them: on an infinite
//! range, x⁶ − x⁴ is ∞ − ∞.
//!
//! By the weighted AM-GM inequality `|Π x^a| ≤ Σ (a/d)·|x|^d` with `d = Σ a`, so the polynomial is at least a sum of
//! polynomials in one `|x|` each. If all their leading coefficients are positive, each `|x|` is below a root bound.

use std::collections::BTreeMap;

use crate::expr::Affine;
use crate::index::Col;
use crate::interval::Interval;
use crate::propagate::{Domain, Empty};
use crate::reformulate::{StandardForm, halves};
use crate::technique::Inexact;

const MAX_DEGREE: usize = 20;
/// Each coefficient is made worse by this share, which covers the rounding of the sums that it goes into.
const ROUNDING: f64 = 1e-11;

/// Coefficients by degree of a lower bound in `t = |x|`, for x ≥ 0 and for x ≤ 0.
type Tails = [[f64; MAX_DEGREE + 1]; 2];

pub(crate) fn bound_by_growth(form: &StandardForm, domain: &mut Domain, _: Inexact) -> Result<(), Empty> {
    let rows = form.rows.iter().map(|row| (&row.body, row.sides));
    for (body, sides) in rows.chain([(&form.objective, Interval::at_most(domain.cutoff()))]) {
        let is_open = |&(col, _): &(Col, f64)| form.is_nonlinear(col) && !domain.bounds()[col].is_bounded();
        for (sign, limit) in halves(sides).filter(|_| body.entries.iter().any(is_open)).collect::<Vec<_>>() {
            for (col, reach) in reaches(form, domain, body, sign, limit).unwrap_or_default() {
                domain.tighten(col, Interval::ZERO.widen(reach), "the growth of a polynomial")?;
            }
        }
    }
    domain.propagate()
}

/// Bounds on `|x|` that follow from `sign · body ≤ limit`.
fn reaches(form: &StandardForm, domain: &Domain, body: &Affine, sign: f64, limit: f64) -> Option<Vec<(Col, f64)>> {
    let bounds = domain.bounds();
    let mut room = limit - (body.offset().enclosure() * sign).lo;
    let mut tails: BTreeMap<Col, Tails> = BTreeMap::new();
    for (col, a) in body.clone().blurred(ROUNDING).coefficients() {
        let a = a.enclosure() * sign;
        let (free, bounded): (Vec<_>, Vec<_>) =
            form.factors(col).into_iter().partition(|&(x, _)| !bounds[x].is_bounded());
        let scale = bounded.iter().fold(a, |scale, &(x, p)| scale * bounds[x].pow(p.into()));
        let degree: f64 = free.iter().map(|&(_, p)| p).sum();
        let is_power = |&(x, p): &(Col, f64)| form.is_variable(x) && p > 0.0 && p.fract() == 0.0;
        let is_monomial = free.iter().all(is_power) && degree <= MAX_DEGREE as f64 && scale.is_bounded();
        let least = (bounds[col] * a).lo;
        match free[..] {
            [(x, p)] if is_monomial => {
                let tails = tails.entry(x).or_default();
                tails[0][p as usize] += scale.lo;
                tails[1][p as usize] += if p % 2.0 == 0.0 { scale.lo } else { -scale.hi };
            }
            _ if least.is_finite() => room -= least,
            _ if is_monomial => free.iter().for_each(|&(x, p)| {
                tails
                    .entry(x)
                    .or_default()
                    .iter_mut()
                    .for_each(|tail| tail[degree as usize] -= scale.magnitude() * p / degree);
            }),
            _ => return None,
        }
    }
    // A tail is not negative beyond its roots, and up to there its negative terms bound it from below.
    for (&x, tails) in &tails {
        let depth = |(tail, end): (&[f64; MAX_DEGREE + 1], f64)| {
            let reach = root_bound(tail, 0.0).min(end.max(0.0));
            tail.iter().zip(0..).filter(|&(&c, _)| c < 0.0).map(|(c, degree)| -c * reach.powi(degree)).sum::<f64>()
        };
        room += tails.iter().zip([bounds[x].hi, -bounds[x].lo]).map(depth).fold(0.0, f64::max);
    }
    let reach = |(&x, tails): (&Col, &Tails)| {
        let sides = tails.iter().zip([bounds[x].hi, -bounds[x].lo]);
        (x, 1.01 * sides.map(|(tail, end)| root_bound(tail, room).min(end)).fold(1.0, f64::max))
    };
    room.is_finite().then(|| tails.iter().map(reach).collect())
}

/// A t beyond which the polynomial exceeds `level` (Fujiwara), or infinity.
fn root_bound(tail: &[f64], level: f64) -> f64 {
    let size = tail.iter().fold(0.0, |size: f64, c| size.max(c.abs()));
    let Some(degree) = tail.iter().rposition(|&c| c != 0.0).filter(|&degree| tail[degree] > 1e-9 * size) else {
        return f64::INFINITY;
    };
    let deficit = |k: usize| (if k == 0 { level } else { -tail[k] }).max(0.0);
    2.0 * (0..degree).map(|k| (deficit(k) / tail[degree]).powf(1.0 / (degree - k) as f64)).fold(0.0, f64::max)
}
