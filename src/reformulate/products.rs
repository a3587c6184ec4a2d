//! The normal form of products and quotients.
//!
//! Every rewrite keeps the value wherever the original is defined. One that is defined on more (x/x = 1) only
//! enlarges the relaxation, since solutions are checked on the model as read.

use super::builder::Builder;
use super::form::LinearRow;
use super::monomial::{Factor, MAX_FACTORS, all_factors, merge_factors, monomial};
use crate::expr::ops::{Binary, Unary};
use crate::expr::{Affine, Term};
use crate::index::Col;
use crate::interval::Interval;

/// How many terms deep a summand is searched for a division that a multiplier would cancel.
const PERSPECTIVE_DEPTH: usize = 4;
/// From this many factors on, `Π x^(−a)` is written `exp(−Σ a·log x)`, whose convexity the relaxation sees term by term.
const MIN_LOGARITHMIC_FACTORS: usize = 3;
/// A smaller side may be a rounded zero. On a larger one, the tolerance on the logarithm would allow too much.
const LOGARITHMIC_SIDES: std::ops::RangeInclusive<f64> = 1e-9..=100.0;

impl Builder {
    pub fn multiply(&mut self, a: &Affine, b: &Affine) -> Affine {
        self.product(&[a, b], &[])
    }

    pub fn divide(&mut self, a: &Affine, b: &Affine) -> Affine {
        self.product(&[a], &[b])
    }

    /// `Π above / Π below`.
    pub fn product(&mut self, above: &[&Affine], below: &[&Affine]) -> Affine {
        let mut scales: Vec<f64> = above.iter().filter_map(|value| value.as_constant()).collect();
        let above: Vec<&Affine> = above.iter().copied().filter(|value| !value.entries.is_empty()).collect();
        let mut below = below.to_vec();
        below.retain(|value| {
            let reciprocal = value.as_constant().and_then(|c| self.reciprocal(c));
            scales.extend(reciprocal);
            reciprocal.is_none()
        });
        let special = match (&above[..], &below[..]) {
            ([], []) => Some(Affine::constant(1.0)),
            ([a], []) => Some((*a).clone()),
            ([a, b], []) => self.multiply_out(a, b).or_else(|| self.multiply_out(b, a)),
            ([a], [b]) => self.linear_fraction(a, b),
            _ => None,
        };
        let value = special.unwrap_or_else(|| {
            let mut factors = Vec::new();
            for (value, exponent) in above.iter().map(|v| (v, 1.0)).chain(below.iter().map(|v| (v, -1.0))) {
                let (scale, col) = self.scaled_column(value);
                let scale = if exponent > 0.0 { Some(scale) } else { self.reciprocal(scale) };
                scales.extend(scale);
                factors.push((if scale.is_some() { col } else { self.column(value) }, exponent));
            }
            self.monomial(&factors)
        });
        scales.into_iter().fold(value, |value, scale| self.scale(&value, scale))
    }

    fn reciprocal(&self, c: f64) -> Option<f64> {
        let reciprocal = 1.0 / c;
        (reciprocal.is_normal() && self.times(reciprocal, c).is_some()).then_some(reciprocal)
    }

    /// `value` as a multiple of one column. A sum gets a positive leading coefficient, so that ±sum share a column.
    pub fn scaled_column(&mut self, value: &Affine) -> (f64, Col) {
        match value.entries[..] {
            [(col, a)] if value.constant == 0.0 => (a, col),
            [(_, leading), ..] => {
                let range = self.range(value);
                let sign = if range.hi <= 0.0 || (range.lo < 0.0 && leading < 0.0) { -1.0 } else { 1.0 };
                let positive = self.scale(value, sign);
                (sign, self.column(&positive))
            }
            [] => (1.0, self.column(value)),
        }
    }

    /// `a·b` as a sum over the terms of `b`, where that exposes structure: a quadratic, an entropy or a perspective.
    fn multiply_out(&mut self, a: &Affine, b: &Affine) -> Option<Affine> {
        let is_sum = b.entries.len() > 1 || b.constant != 0.0;
        if !is_sum || a == b {
            return None;
        }
        let of_variables = |value: &Affine| value.entries.iter().all(|&(col, _)| self.is_variable(col));
        let is_quadratic = a.entries.len() == 1 && of_variables(a) && of_variables(b);
        if !is_quadratic {
            if of_variables(b) {
                return None;
            }
            let (_, multiplier) = self.scaled_column(a);
            if !b.entries.iter().any(|&(col, _)| self.pairs_with(col, multiplier, PERSPECTIVE_DEPTH)) {
                return None;
            }
        }
        let parts: Vec<_> = b.entries.iter().map(|&(col, c)| (c, self.multiply(a, &col.into()))).collect();
        Some(self.sum(parts.iter().map(|(c, part)| (*c, part)).chain([(b.constant, a)])))
    }

    /// Whether `col` takes the logarithm of `multiplier`, or divides by it or into it.
    fn pairs_with(&self, col: Col, multiplier: Col, depth: usize) -> bool {
        match self.terms[col] {
            Term::Unary(Unary::Log, x) if x == multiplier => true,
            Term::Binary(Binary::Quotient, x, y) => y == multiplier || (x == multiplier && depth < PERSPECTIVE_DEPTH),
            ref term @ (Term::Unary(..) | Term::Linear(_)) if depth > 0 => {
                term.arguments().take(4).any(|argument| self.pairs_with(argument, multiplier, depth - 1))
            }
            _ => false,
        }
    }

    /// `(k·u + b) / (u + d) = k + (b − k·d) / (u + d)`, which has u only once.
    fn linear_fraction(&mut self, above: &Affine, below: &Affine) -> Option<Affine> {
        self.inexact?;
        let k = above.entries[0].1 / below.entries.first()?.1;
        let is_multiple = |(&(x, a), &(y, b)): (&(Col, f64), &(Col, f64))| x == y && a == k * b;
        if above.entries.len() != below.entries.len() || !above.entries.iter().zip(&below.entries).all(is_multiple) {
            return None;
        }
        let rest = self.divide(&Affine::constant(above.constant - k * below.constant), below);
        Some(self.add(&rest, &Affine::constant(k)))
    }

    /// The product of columns, each to the power 1 or −1.
    fn monomial(&mut self, given: &[Factor]) -> Affine {
        let mut factors = self.cancelled(given).unwrap_or_else(|| self.flattened(given));
        merge_factors(&mut factors, |a, b| self.plus(a, b));
        self.pair_factors(&mut factors);
        let is_falling = |&(base, exponent): &Factor| exponent < 0.0 && self.bounds[base].lo > 0.0;
        if factors.len() >= MIN_LOGARITHMIC_FACTORS && factors.iter().all(is_falling) {
            let logarithm = self.log_of_factors(&factors);
            return self.unary(Unary::Exp, &logarithm);
        }
        // Binaries go last, as one exact product that switches the rest on and off.
        let (mut binaries, mut above, mut below) = (Vec::new(), Vec::new(), Vec::new());
        for (base, exponent) in factors {
            match exponent {
                p if p > 0.0 && self.is_binary(base) => binaries.push(base),
                -1.0 => below.push(base),
                1.0 => above.push(base),
                p => above.push(self.restricted(Unary::Power(p), base)),
            }
        }
        let continuous = match (self.chain(&above), self.chain(&below)) {
            (Some(x), Some(y)) => Some(self.define(Term::Binary(Binary::Quotient, x, y))),
            (None, Some(y)) => Some(self.define(Term::Unary(Unary::Power(-1.0), y))),
            (x, None) => x,
        };
        let parts: Vec<Col> = continuous.into_iter().chain(self.chain(&binaries)).collect();
        self.chain(&parts).map_or(Affine::constant(1.0), |col| self.inline(col))
    }

    /// `Π x^a ≥ c` with positive a and x as `Σ a·log x ≥ log c`, which is convex term by term.
    pub fn logarithmic_row(&mut self, body: &Affine, sides: Interval) -> Option<LinearRow> {
        self.inexact?;
        let [(col, a)] = body.entries[..] else { return None };
        let range = (sides - body.constant.into()) / a.into();
        let factors = monomial(&self.terms, &self.bounds, col);
        let is_rising = |&(base, exponent): &Factor| exponent > 0.0 && self.bounds[base].lo >= 0.0;
        let is_moderate =
            range.lo > 0.0 && range.hi == f64::INFINITY && LOGARITHMIC_SIDES.contains(&(a * range.lo).abs());
        (is_moderate && factors.len() >= MIN_LOGARITHMIC_FACTORS && factors.iter().all(is_rising)).then(|| {
            let logarithm = self.log_of_factors(&factors);
            self.row(logarithm, Interval::at_least(range.lo.ln()))
        })
    }

    fn log_of_factors(&mut self, factors: &[Factor]) -> Affine {
        let logs: Vec<_> = factors.iter().map(|&(base, p)| (p, self.unary(Unary::Log, &base.into()))).collect();
        self.sum(logs.iter().map(|(p, log)| (*p, log)))
    }

    /// The factors with everything taken apart, if a base then cancels, as in `s·(x/s)²`.
    fn cancelled(&self, given: &[Factor]) -> Option<Vec<Factor>> {
        self.inexact?;
        let all: Vec<Factor> =
            given.iter().flat_map(|&(col, p)| all_factors(&self.terms, &self.bounds, col, p)).collect();
        let cancels = |&(x, p): &Factor| p < 0.0 && all.iter().any(|&(y, q)| x == y && q > 0.0);
        (all.len() <= MAX_FACTORS && all.iter().any(cancels)).then_some(all)
    }

    /// The factors with products and quotients taken apart. A power of a product stays whole.
    fn flattened(&self, given: &[Factor]) -> Vec<Factor> {
        let mut factors = Vec::new();
        let mut pending = given.to_vec();
        while let Some((col, sign)) = pending.pop() {
            match self.terms[col] {
                Term::Binary(Binary::Product, x, y) => pending.extend([(x, sign), (y, sign)]),
                Term::Binary(Binary::Quotient, x, y) => pending.extend([(x, sign), (y, -sign)]),
                Term::Unary(Unary::Power(p), x) => factors.push((x, sign * p)),
                _ => factors.push((col, sign)),
            }
            if factors.len() + pending.len() > MAX_FACTORS {
                return given.to_vec();
            }
        }
        factors
    }

    /// Joins `x·log x`, `x·|x|^p` and `exp x · exp y` into single operators.
    fn pair_factors(&mut self, factors: &mut Vec<Factor>) {
        if factors.len() > MAX_FACTORS {
            return;
        }
        for second in (1..factors.len()).rev() {
            let joined = (0..second).find_map(|first| Some((first, self.joined(factors[first], factors[second])?)));
            if let Some((first, col)) = joined {
                factors[first] = (col, 1.0);
                factors.remove(second);
            }
        }
    }

    fn joined(&mut self, (x, p): Factor, (y, q): Factor) -> Option<Col> {
        let term = match (&self.terms[x], &self.terms[y]) {
            (_, &Term::Unary(Unary::Log, of)) if of == x && p == 1.0 && q == 1.0 => Term::Unary(Unary::XLogX, x),
            (_, &Term::Unary(Unary::Abs, of)) if of == x && p == 1.0 && q > 0.0 => {
                Term::Unary(Unary::SignedPower(self.plus(q, 1.0)?), x)
            }
            (&Term::Unary(Unary::Exp, u), &Term::Unary(Unary::Exp, v)) => {
                let (u, v) = (self.inline(u), self.inline(v));
                let exponent = self.sum([(p, &u), (q, &v)]);
                Term::Unary(Unary::Exp, self.column(&exponent))
            }
            _ => return None,
        };
        Some(self.define(term))
    }

    fn chain(&mut self, cols: &[Col]) -> Option<Col> {
        cols.iter().copied().reduce(|x, y| match x == y {
            true => self.define(Term::Unary(Unary::Power(2.0), x)),
            false => self.define(Term::Binary(Binary::Product, x.min(y), x.max(y))),
        })
    }
}
