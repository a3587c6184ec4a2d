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
use crate::interval::{Ball, Interval};
use crate::tolerance::{CANCELLATION, COEFFICIENT_ERROR};

/// How many terms deep a summand is searched for a division that a multiplier would cancel.
const PERSPECTIVE_DEPTH: usize = 4;
/// From this many factors on, `Π x^(−a)` is written `exp(−Σ a·log x)`, whose convexity the relaxation sees term by term.
const MIN_LOGARITHMIC_FACTORS: usize = 3;
/// A smaller side may be a rounded zero. On a larger one, the tolerance on the logarithm would allow too much.
const LOGARITHMIC_SIDES: std::ops::RangeInclusive<f64> = 1e-9..=100.0;
/// No double has a logarithm of a larger size.
const MAX_LOGARITHM: f64 = 745.0;

impl Builder {
    pub fn multiply(&mut self, a: &Affine, b: &Affine) -> Affine {
        self.product(&[a, b], &[])
    }

    pub fn divide(&mut self, a: &Affine, b: &Affine) -> Affine {
        self.product(&[a], &[b])
    }

    /// `Π above / Π below`.
    pub fn product(&mut self, above: &[&Affine], below: &[&Affine]) -> Affine {
        let mut scales = Vec::new();
        let mut varying = |values: &[&Affine], exponent: f64| -> Vec<usize> {
            let mut is_scale = |value: &Affine| {
                let is_scale = value.entries.is_empty() && self.scale_to(value.offset(), exponent).is_some();
                scales.extend(is_scale.then_some((value.offset(), exponent)));
                is_scale
            };
            (0..values.len()).filter(|&position| !is_scale(values[position])).collect()
        };
        let above: Vec<&Affine> = varying(above, 1.0).into_iter().map(|position| above[position]).collect();
        let below: Vec<&Affine> = varying(below, -1.0).into_iter().map(|position| below[position]).collect();
        let special = match (&above[..], &below[..]) {
            ([], []) => Some(Affine::constant(1.0)),
            ([a], []) => Some((*a).clone()),
            ([a, b], []) => self.multiply_pair(a, b).or_else(|| self.multiply_pair(b, a)),
            ([a], [b]) => self.linear_fraction(a, b),
            _ => None,
        };
        let special = special.or_else(|| below.is_empty().then(|| self.multiply_out_waves(&above))?);
        let value = special.unwrap_or_else(|| {
            let mut factors = Vec::new();
            for (value, exponent) in above.iter().map(|v| (v, 1.0)).chain(below.iter().map(|v| (v, -1.0))) {
                let (scale, col) = self.scaled_column(value);
                let is_scale = self.scale_to(scale, exponent).is_some();
                scales.extend(is_scale.then_some((scale, exponent)));
                factors.push((if is_scale { col } else { self.column(value) }, exponent));
            }
            self.monomial(&factors)
        });
        self.scale_by_all(value, &scales)
    }

    /// `scale` to the power 1 or −1, if that is fit to be a coefficient.
    fn scale_to(&self, scale: Ball, exponent: f64) -> Option<Ball> {
        let power = if exponent > 0.0 { scale } else { Ball::from(1.0) / scale };
        (self.is_coefficient(power) && (exponent > 0.0 || power.mid.is_normal())).then_some(power)
    }

    /// One division at the end keeps `6·x / 3` exact. Where that overflows, the scales are applied one by one.
    fn scale_by_all(&mut self, value: Affine, scales: &[(Ball, f64)]) -> Affine {
        let product = |wanted: f64| {
            scales.iter().filter(|scale| scale.1 == wanted).fold(Ball::from(1.0), |product, scale| product * scale.0)
        };
        let ratio = product(1.0) / product(-1.0);
        if ratio.mid.is_normal() && self.is_coefficient(ratio) {
            return self.scale(&value, ratio);
        }
        let powers: Vec<Ball> = scales.iter().filter_map(|&(scale, exponent)| self.scale_to(scale, exponent)).collect();
        powers.into_iter().fold(value, |value, power| self.scale(&value, power))
    }

    /// The relative error of `x^p` that the error of p causes at any double x, if that is small enough.
    pub fn exponent_error(&self, p: Ball) -> Option<f64> {
        let error = MAX_LOGARITHM * p.radius;
        (p.is_exact() || (self.inexact.is_some() && error <= 0.5 * COEFFICIENT_ERROR)).then_some(error)
    }

    /// `value` as a multiple of one column. A sum gets a positive leading coefficient, so that ±sum share a column.
    pub fn scaled_column(&mut self, value: &Affine) -> (Ball, Col) {
        match value.entries[..] {
            [(col, a)] if value.offset() == Ball::default() => (value.radius.about(a), col),
            [(_, leading), ..] => {
                let range = self.range(value);
                let sign = if range.hi <= 0.0 || (range.lo < 0.0 && leading < 0.0) { -1.0 } else { 1.0 };
                let positive = self.scale(value, sign);
                (sign.into(), self.column(&positive))
            }
            [] => (1.0.into(), self.column(value)),
        }
    }

    /// How many times larger the terms of a sum are than its values. Without bounds only the constant tells.
    fn cancellation(&self, value: &Affine) -> f64 {
        let magnitude = self.range(value).magnitude();
        match magnitude.is_finite() {
            true => (value.size(&self.bounds) + value.constant.abs()) / magnitude,
            false => (value.constant.abs() / CANCELLATION.sqrt()).max(1.0),
        }
    }

    fn multiply_pair(&mut self, a: &Affine, b: &Affine) -> Option<Affine> {
        self.guarded_entropy(a, b).or_else(|| self.multiply_out(a, b))
    }

    /// `a·b` as a sum over the terms of `b`, where that exposes structure: a quadratic, an entropy or a perspective.
    fn multiply_out(&mut self, a: &Affine, b: &Affine) -> Option<Affine> {
        let is_sum = b.entries.len() > 1 || b.constant != 0.0;
        if !is_sum || a == b || a.entries.is_empty() || b.entries.is_empty() {
            return None;
        }
        // Left as a product, a parabola would lose its curvature, which is worth more digits.
        let is_parabola = matches!((&a.entries[..], &b.entries[..]), ([(x, _)], [(y, _)]) if x == y);
        let (of_a, of_b) = (self.cancellation(a), self.cancellation(b));
        if (if is_parabola { of_a * of_b } else { of_a.max(of_b).powi(2) }) > CANCELLATION {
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
        let parts: Vec<_> = b.coefficients().map(|(col, c)| (c, self.multiply(a, &col.into()))).collect();
        Some(self.sum(parts.iter().map(|(c, part)| (*c, part)).chain([(b.offset(), a)])))
    }

    /// Whether `col` takes the logarithm of `multiplier`, or divides by it or into it.
    fn pairs_with(&self, col: Col, multiplier: Col, depth: usize) -> bool {
        match self.terms[col] {
            Term::Unary(Unary::Log, x) if x == multiplier || self.guard_of_log(col, multiplier).is_some() => true,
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
        let (leading, its_leading) = (above.coefficients().next()?.1, below.coefficients().next()?.1);
        let k = leading / its_leading;
        let is_equal = |a: Ball, b: Ball| a == b && a.is_exact();
        let is_multiple = |a: Ball, b: Ball| is_equal(a, k * b) || (is_equal(a, leading) && is_equal(b, its_leading));
        let mut pairs = above.coefficients().zip(below.coefficients()).enumerate();
        let is_parallel = above.entries.len() == below.entries.len()
            && pairs.all(|(position, ((x, a), (y, b)))| x == y && (position == 0 || is_multiple(a, b)));
        if !is_parallel || k.mid.abs() > CANCELLATION * (self.range(above) / self.range(below)).magnitude() {
            return None;
        }
        let rest = self.divide(&Affine::constant(above.offset() - k * below.offset()), below);
        Some(self.add(&rest, &Affine::constant(k)))
    }

    /// The product of columns, each to the power 1 or −1.
    fn monomial(&mut self, given: &[Factor]) -> Affine {
        let mut factors = self.cancelled(given).unwrap_or_else(|| self.flattened(given));
        let (sign, mut error) = (self.join_log_means(&mut factors), 0.0);
        merge_factors(&mut factors, |a, b| {
            let sum = Ball::from(a) + b.into();
            error += self.exponent_error(sum).filter(|more| error + more <= 0.5 * COEFFICIENT_ERROR)?;
            Some(sum.mid)
        });
        self.pair_factors(&mut factors);
        let product = self.product_of_powers(factors).blurred(error);
        self.scale(&product, sign)
    }

    fn product_of_powers(&mut self, factors: Vec<Factor>) -> Affine {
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
        let [(_, a)] = body.entries[..] else { return None };
        let (col, range) = LinearRow::new(body.clone(), sides).as_bounds()?;
        let factors = monomial(&self.terms, &self.bounds, col);
        let is_rising = |&(base, exponent): &Factor| exponent > 0.0 && self.bounds[base].lo >= 0.0;
        let is_moderate =
            range.lo > 0.0 && range.hi == f64::INFINITY && LOGARITHMIC_SIDES.contains(&(a * range.lo).abs());
        (is_moderate && factors.len() >= MIN_LOGARITHMIC_FACTORS && factors.iter().all(is_rising)).then(|| {
            let is_merged = factors.len() < all_factors(&self.terms, &self.bounds, col, 1.0).len();
            let error = if is_merged { MAX_FACTORS as f64 * f64::EPSILON } else { 0.0 };
            let logarithm = self.log_of_factors(&factors).blurred(error);
            self.row(logarithm, range.ln())
        })
    }

    pub fn log_of_factors(&mut self, factors: &[Factor]) -> Affine {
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
                let power = Some(Ball::from(q) + 1.0.into()).filter(|power| power.is_exact())?;
                Term::Unary(Unary::SignedPower(power.mid), x)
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
        cols.iter().copied().reduce(|x, y| self.product_of_columns(x, y))
    }

    pub fn product_of_columns(&mut self, x: Col, y: Col) -> Col {
        match x == y {
            true => self.define(Term::Unary(Unary::SQUARE, x)),
            false => self.define(Term::Binary(Binary::Product, x.min(y), x.max(y))),
        }
    }
}
