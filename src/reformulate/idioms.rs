//! Formulas that modellers write in a way that hides their shape. Each rewrite is an identity wherever the formula
//! is defined, and its rounding is carried by the sums that it is made of.

use super::builder::Builder;
use super::monomial::Factor;
use crate::expr::ops::{Binary, Unary};
use crate::expr::{Affine, Term};
use crate::index::Col;
use crate::interval::Ball;

/// With a larger guard, the two terms of an entropy would cancel.
const MAX_GUARD: f64 = 1.0;
/// A sum of waves has no more terms than this.
const MAX_WAVES: usize = 4;

impl Builder {
    /// `(a − b) / log(a/b)` as `b · φ(a/b)`, and likewise its reciprocal. φ is smooth where a = b. Returns the sign
    /// that the factors have lost. Integers are left alone, since for them a = b would be a new point, and no limit.
    pub fn join_log_means(&mut self, factors: &mut [Factor]) -> f64 {
        let mut sign = 1.0;
        for position in 0..factors.len() {
            let (log, p) = factors[position];
            let Some((a, b)) = self.ratio_under_log(log).filter(|_| p.abs() == 1.0) else { continue };
            let difference = self.subtract(&self.inline(a), &self.inline(b));
            let differences = [(1.0, difference.clone()), (-1.0, self.scale(&difference, -1.0))];
            let found = differences
                .iter()
                .filter(|(_, difference)| difference.is_exact() && !self.is_discrete(difference))
                .find_map(|(sign, difference)| {
                    Some((sign, factors.iter().position(|&(col, q)| q == -p && self.inline(col) == *difference)?))
                });
            if let Some((its_sign, other)) = found {
                let ratio = self.define(Term::Binary(Binary::Quotient, a, b));
                (factors[position], factors[other]) = ((self.restricted(Unary::LogMean, ratio), -p), (b, -p));
                sign *= its_sign;
            }
        }
        sign
    }

    /// The a and b of `log(a/b)` or `log a − log b`.
    fn ratio_under_log(&self, col: Col) -> Option<(Col, Col)> {
        let argument = |col: Col| if let Term::Unary(Unary::Log, x) = self.terms[col] { Some(x) } else { None };
        self.inexact?;
        match &self.terms[col] {
            Term::Linear(sum) if sum.is_exact() && sum.constant == 0.0 => match sum.entries[..] {
                [(a, 1.0), (b, -1.0)] | [(b, -1.0), (a, 1.0)] => argument(a).zip(argument(b)),
                _ => None,
            },
            _ => {
                if let Term::Binary(Binary::Quotient, a, b) = self.terms[argument(col)?] {
                    Some((a, b))
                } else {
                    None
                }
            }
        }
    }

    /// The logarithms of a probability `p = 1/(1 + exp u)` and of its complement, as `−log(1 + exp ±u)`, which is
    /// known to be concave. With `v = c + k·exp u`, `log(a/v) = log a − log v`, and
    /// `log(b − b·c/v) = log(b·k) − log(k + c·exp −u)`.
    pub fn log_of_probability(&mut self, value: &Affine) -> Option<Affine> {
        let [(reciprocal, a)] = value.entries[..] else { return None };
        let Term::Unary(Unary::Power(-1.0), v) = self.terms[reciprocal] else { return None };
        let (v, b) = (self.inline(v), Ball::from(value.constant));
        let [(exponential, k)] = v.entries[..] else { return None };
        let Term::Unary(Unary::Exp, u) = self.terms[exponential] else { return None };
        self.inexact.filter(|_| value.is_exact() && v.is_exact() && k > 0.0 && v.constant > 0.0)?;
        let (above, below) = if b.mid == 0.0 {
            (a.into(), v)
        } else {
            (b * v.offset() + a.into() == Ball::default()).then_some(())?;
            let opposite = self.scale(&self.inline(u), -1.0);
            let exponential = self.unary(Unary::Exp, &opposite);
            (b * k.into(), self.sum([(v.constant, &exponential), (k, &Affine::constant(1.0))]))
        };
        let (above, below) = (self.value_at(Unary::Log, above)?, self.unary(Unary::Log, &below));
        Some(self.subtract(&Affine::constant(above), &below))
    }

    /// The c > 0 of `log(x + c)`, which guards an entropy.
    pub fn guard_of_log(&self, log: Col, x: Col) -> Option<f64> {
        let Term::Unary(Unary::Log, shifted) = self.terms[log] else { return None };
        let Term::Linear(sum) = &self.terms[shifted] else { return None };
        let is_guard = sum.is_exact() && sum.constant > 0.0 && sum.constant <= self.bounds[x].hi.min(MAX_GUARD);
        (self.inexact.is_some() && is_guard && sum.entries == [(x, 1.0)]).then_some(sum.constant)
    }

    /// `x·log u = u·log u − c·log u` with `u = x + c`, where both terms are convex.
    pub fn guarded_entropy(&mut self, x: &Affine, log: &Affine) -> Option<Affine> {
        let ([(col, a)], [(logarithm, b)]) = (&x.entries[..], &log.entries[..]) else { return None };
        (x.offset() == Ball::default() && log.offset() == Ball::default()).then_some(())?;
        let guard = self.guard_of_log(*logarithm, *col)?;
        let shifted = self.terms[*logarithm].arguments().next()?;
        let entropy = self.define(Term::Unary(Unary::XLogX, shifted));
        let product = self.sum([(1.0, &entropy.into()), (-guard, &(*logarithm).into())]);
        let product = self.scale(&product, x.radius.about(*a));
        Some(self.scale(&product, log.radius.about(*b)))
    }

    /// A product with `a·cos θ + b·sin θ` multiplied out, so that all such products share their two terms.
    pub fn multiply_out_waves(&mut self, factors: &[&Affine]) -> Option<Affine> {
        let position = factors.iter().position(|sum| self.is_sum_of_waves(sum))?;
        let is_single = |(place, factor): (usize, &&Affine)| place == position || factor.entries.len() == 1;
        self.inexact.filter(|_| factors.len() > 1 && factors.iter().enumerate().all(is_single))?;
        let times = |(wave, a): (Col, Ball)| {
            let (wave, mut factors) = (wave.into(), factors.to_vec());
            factors[position] = &wave;
            (a, self.product(&factors, &[]))
        };
        let parts: Vec<_> = factors[position].coefficients().map(times).collect();
        Some(self.sum(parts.iter().map(|(a, part)| (*a, part))))
    }

    /// Whether each term is a sine or a cosine of one angle, or a multiple of one.
    fn is_sum_of_waves(&self, sum: &Affine) -> bool {
        let wave = |col: Col| {
            if let Term::Unary(Unary::Sin | Unary::Cos, angle) = self.terms[col] { Some(angle) } else { None }
        };
        let angle = |&(col, _): &(Col, f64)| match self.terms[col] {
            Term::Binary(Binary::Product, x, y) => wave(x).xor(wave(y)),
            _ => wave(col),
        };
        (2..=MAX_WAVES).contains(&sum.entries.len())
            && sum.offset() == Ball::default()
            && sum.entries.iter().all(|entry| angle(entry).is_some() && angle(entry) == angle(&sum.entries[0]))
    }
}
