//! Powers and the other functions, simplified as they are applied.

use super::builder::Builder;
use super::form::Integrality;
use super::monomial::all_factors;
use crate::expr::ops::{Binary, Unary};
use crate::expr::{Affine, Term};
use crate::index::Col;
use crate::interval::{Ball, Interval};
use crate::tolerance::{CANCELLATION, COEFFICIENT_ERROR};

/// A steeper chord would be a worse big-M than the estimators of the term that it replaces.
pub(super) const MAX_CHORD_SLOPE: f64 = 1e6;

/// Whether two values, one of which is reached from the other by a step of `size`, both keep enough digits.
pub(super) fn survives_step(size: f64, magnitudes: [f64; 2]) -> bool {
    magnitudes.iter().all(|&magnitude| magnitude == 0.0 || size <= CANCELLATION * magnitude)
}

impl Builder {
    /// The simplified value of `term`, with each argument replaced by `image` of it.
    pub fn apply<'a>(&mut self, term: &Term, image: impl Fn(Col) -> &'a Affine) -> Affine {
        match *term {
            Term::Variable(_) => unreachable!("variables are declared, not applied"),
            Term::Linear(ref affine) => {
                let constant = Affine::constant(affine.offset());
                let parts: Vec<_> = affine.coefficients().map(|(col, a)| (a, image(col))).collect();
                self.sum(parts.into_iter().chain([(1.0.into(), &constant)]))
            }
            Term::Unary(function, x) => self.unary(function, image(x)),
            Term::Binary(function, x, y) => self.binary(function, image(x), image(y)),
            Term::Select { condition, then, otherwise } => self.select(image(condition), image(then), image(otherwise)),
        }
    }

    pub fn unary(&mut self, function: Unary, x: &Affine) -> Affine {
        if let Some(value) = self.folded(function, x) {
            return value;
        }
        let range = self.range(x);
        let inner = x.as_column().map(|col| self.terms[col].clone());
        match (function, inner) {
            (Unary::Power(p), _) => self.power(x, p),
            (Unary::SignedPower(p), _) if range.lo >= 0.0 || p == 1.0 => self.power(x, p),
            (Unary::SignedPower(p), _) => self.signed_power_of(x, p),
            (Unary::Abs, _) if range.lo >= 0.0 => x.clone(),
            (Unary::Abs, _) if range.hi <= 0.0 => self.scale(x, -1.0),
            (Unary::Abs, _) => {
                let (scale, col) = self.scaled_column(x);
                Affine::scaled(self.define(Term::Unary(Unary::Abs, col)), Ball { mid: scale.mid.abs(), ..scale })
            }
            (Unary::Floor { .. }, _) if self.is_integer(x) => x.clone(),
            (Unary::Log, Some(Term::Unary(Unary::Exp, y))) | (Unary::Exp, Some(Term::Unary(Unary::Log, y))) => {
                self.inline(y)
            }
            (Unary::Log, _) => {
                self.log_of_probability(x).or_else(|| self.log_of_product(x)).unwrap_or_else(|| self.plain(function, x))
            }
            // So that the waves of θ and −θ share their columns.
            (Unary::Sin | Unary::Cos, _) if x.entries.first().is_some_and(|&(_, leading)| leading < 0.0) => {
                let opposite = self.scale(x, -1.0);
                let wave = self.plain(function, &opposite);
                self.scale(&wave, if function == Unary::Sin { -1.0 } else { 1.0 })
            }
            _ => self.plain(function, x),
        }
    }

    fn plain(&mut self, function: Unary, x: &Affine) -> Affine {
        let col = self.column(x);
        self.restricted(function, col).into()
    }

    /// `log(a · Π x^p) = log a + Σ p·log x` for positive a and p. With no x negative, both are defined where none is 0.
    fn log_of_product(&mut self, value: &Affine) -> Option<Affine> {
        let [(col, a)] = value.entries[..] else { return None };
        self.inexact.filter(|_| value.offset() == Ball::default())?;
        let shift = Affine::constant(self.value_at(Unary::Log, value.radius.about(a))?);
        let mut factors = all_factors(&self.terms, &self.bounds, col, 1.0);
        if !factors.iter().all(|&(base, p)| p > 0.0 && self.bounds[base].lo >= 0.0) {
            factors = vec![(col, 1.0)];
        }
        if value.as_column().is_some() && factors == [(col, 1.0)] {
            return None;
        }
        let logarithm = self.log_of_factors(&factors);
        Some(self.add(&logarithm, &shift))
    }

    fn signed_power_of(&mut self, x: &Affine, p: f64) -> Affine {
        let is_multiple = x.entries.len() == 1 && x.offset() == Ball::default();
        let scaled = is_multiple.then(|| self.scaled_column(x));
        let factor = scaled.and_then(|(scale, _)| self.value_at(Unary::SignedPower(p), scale));
        match scaled.zip(factor.filter(|&factor| factor.mid.is_normal() && self.is_coefficient(factor))) {
            Some(((_, col), factor)) => Affine::scaled(self.restricted(Unary::SignedPower(p), col), factor),
            None => self.plain(Unary::SignedPower(p), x),
        }
    }

    /// The function of a constant, or the chord that equals it on an integer with two values.
    fn folded(&mut self, function: Unary, x: &Affine) -> Option<Affine> {
        match x.entries[..] {
            [] => self.value_at(function, x.offset()).map(Affine::constant),
            [(col, a)] if self.integrality[col] != Integrality::Continuous && self.bounds[col].width() == 1.0 => {
                let Interval { lo, hi } = self.bounds[col];
                let [first, second] =
                    [lo, hi].map(|end| self.value_at(function, x.radius.about(a) * end.into() + x.offset()));
                let (first, second) = (first?, second?);
                let slope = second - first;
                let offset = first - slope * lo.into();
                let size = slope.mid.abs() * self.bounds[col].magnitude();
                let fits = self.is_coefficient(slope) && self.is_offset(offset) && slope.mid.abs() < MAX_CHORD_SLOPE;
                (fits && survives_step(size, [first, second].map(|end| end.mid.abs())))
                    .then(|| Affine::scaled(col, slope).with_offset(offset))
            }
            _ => None,
        }
    }

    /// Encloses the function on the ball. `None` where it is undefined, or where a jump leaves its level in doubt.
    pub fn value_at(&self, function: Unary, x: Ball) -> Option<Ball> {
        let mut range = function.range(x.enclosure());
        if function.jumps() && !range.is_point() {
            range = function.range(function.inverse(range, x.enclosure()));
        }
        let is_known = x.is_finite() && !range.is_empty() && (range.is_point() || !function.jumps());
        let guess = Some(function.value_near(x)).filter(|guess| is_known && guess.is_finite())?;
        Some(Ball::around(guess, range)).filter(|&value| self.is_offset(value))
    }

    /// The column of `function(x)`, with x confined to the function's domain. The row that says so outlives the term.
    pub fn restricted(&mut self, function: Unary, x: Col) -> Col {
        let domain = function.domain();
        if !domain.encloses(self.bounds[x]) {
            self.require(self.inline(x), domain);
            let inside = self.bounds[x].intersect(domain);
            if !inside.is_empty() {
                self.bounds[x] = inside;
            }
        }
        self.define(Term::Unary(function, x))
    }

    /// `x^p`. A power of a sum stays whole: expanding it would lose both its sign and its convexity.
    pub fn power(&mut self, x: &Affine, p: f64) -> Affine {
        if p == 0.0 || p == 1.0 {
            return if p == 0.0 { Affine::constant(1.0) } else { x.clone() };
        }
        if let Some(value) = self.folded(Unary::Power(p), x) {
            return value;
        }
        let (scale, col) = self.scaled_column(x);
        let factor = (scale.mid > 0.0 || p.fract() == 0.0).then(|| self.value_at(Unary::Power(p), scale)).flatten();
        let Some(factor) = factor.filter(|&factor| factor.mid.is_normal() && self.is_coefficient(factor)) else {
            return self.plain(Unary::Power(p), x);
        };
        let power = self.power_of_column(col, p);
        self.scale(&power, factor)
    }

    fn power_of_column(&mut self, col: Col, p: f64) -> Affine {
        let is_even = |p: f64| p % 2.0 == 0.0;
        match self.terms[col] {
            Term::Unary(Unary::Abs, x) if is_even(p) => return self.restricted(Unary::Power(p), x).into(),
            Term::Unary(Unary::Exp, x) => {
                let exponent = self.scale(&self.inline(x), p);
                return self.unary(Unary::Exp, &exponent);
            }
            Term::Unary(Unary::Power(q), x) => {
                let pq = Ball::from(p) * q.into();
                let keeps_sign = p.fract() == 0.0 || self.bounds[x].lo >= 0.0;
                if let Some(error) = self.exponent_error(pq).filter(|_| keeps_sign || is_even(q)) {
                    let base = if keeps_sign { self.inline(x) } else { self.unary(Unary::Abs, &self.inline(x)) };
                    return self.power(&base, pq.mid).blurred(error);
                }
            }
            _ => {}
        }
        self.restricted(Unary::Power(p), col).into()
    }

    pub fn binary(&mut self, function: Binary, x: &Affine, y: &Affine) -> Affine {
        match (function, y.as_constant()) {
            (Binary::Product, _) => self.multiply(x, y),
            (Binary::Quotient, _) => self.divide(x, y),
            (Binary::Power, Some(p)) => self.power(x, p),
            (Binary::Power, None) if self.range(x).lo > 0.0 => {
                let log = self.unary(Unary::Log, x);
                let exponent = self.multiply(y, &log);
                self.unary(Unary::Exp, &exponent)
            }
            _ => {
                if function == Binary::Power && self.range(y).integers().is_empty() && self.range(x).lo < 0.0 {
                    self.require(x.clone(), Interval::NON_NEGATIVE);
                }
                let (x, mut y) = (self.column(x), self.column(y));
                if x == y {
                    // The estimators take the two arguments to be different columns.
                    y = self.define(Term::Linear(y.into()));
                }
                self.define(Term::Binary(function, x, y)).into()
            }
        }
    }

    /// `max(a, b) = (a + b + |a − b|) / 2`, so that one branch at the kink makes it linear.
    pub fn max(&mut self, a: &Affine, b: &Affine) -> Affine {
        let difference = self.subtract(a, b);
        let range = self.range(&difference);
        if range.lo >= 0.0 || range.hi <= 0.0 {
            return if range.lo >= 0.0 { a.clone() } else { b.clone() };
        }
        let smaller = self.range(a).magnitude().min(self.range(b).magnitude());
        if smaller > 0.0 && range.is_bounded() && smaller < COEFFICIENT_ERROR * range.magnitude() {
            // That sum would round the smaller operand away.
            let is_first = self.step(&difference, 0.0);
            return self.select(&is_first, a, b);
        }
        let distance = self.unary(Unary::Abs, &difference);
        self.sum([(0.5, a), (0.5, b), (0.5, &distance)])
    }

    pub fn min(&mut self, a: &Affine, b: &Affine) -> Affine {
        let (a, b) = (self.scale(a, -1.0), self.scale(b, -1.0));
        let negated = self.max(&a, &b);
        self.scale(&negated, -1.0)
    }

    /// `then` where `condition` is 1 and `otherwise` where it is 0. It must take no other value.
    pub fn select(&mut self, condition: &Affine, then: &Affine, otherwise: &Affine) -> Affine {
        if condition.entries.is_empty() {
            return if condition.constant > 0.5 { then.clone() } else { otherwise.clone() };
        }
        let jump = self.subtract(then, otherwise);
        let magnitudes = [then, otherwise].map(|value| self.range(value).magnitude());
        if jump.entries.is_empty()
            && self.is_coefficient(jump.offset())
            && survives_step(jump.constant.abs(), magnitudes)
        {
            return self.sum([(1.0.into(), otherwise), (jump.offset(), condition)]);
        }
        let [condition, then, otherwise] = [condition, then, otherwise].map(|value| self.column(value));
        self.define(Term::Select { condition, then, otherwise }).into()
    }
}
