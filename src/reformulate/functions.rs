//! Powers and the other functions, simplified as they are applied.

use super::builder::Builder;
use super::form::Integrality;
use crate::expr::ops::{Binary, Unary, whole_if_near};
use crate::expr::{Affine, Term};
use crate::index::Col;
use crate::interval::Interval;

impl Builder {
    /// The simplified value of `term`, with each argument replaced by `image` of it.
    pub fn apply<'a>(&mut self, term: &Term, image: impl Fn(Col) -> &'a Affine) -> Affine {
        match *term {
            Term::Variable(_) => unreachable!("variables are declared, not applied"),
            Term::Linear(ref affine) => {
                let constant = Affine::constant(affine.constant);
                let parts: Vec<_> = affine.entries.iter().map(|&(col, a)| (a, image(col))).collect();
                self.sum(parts.into_iter().chain([(1.0, &constant)]))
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
        let inner = match x.entries[..] {
            [(col, 1.0)] if x.constant == 0.0 => Some(self.terms[col].clone()),
            _ => None,
        };
        match (function, inner) {
            (Unary::Power(p), _) => self.power(x, p),
            (Unary::SignedPower(p), _) if range.lo >= 0.0 || p == 1.0 => self.power(x, p),
            (Unary::Abs, _) if range.lo >= 0.0 => x.clone(),
            (Unary::Abs, _) if range.hi <= 0.0 => self.scale(x, -1.0),
            (Unary::Abs, _) => {
                let (scale, col) = self.scaled_column(x);
                Affine::scaled(self.define(Term::Unary(Unary::Abs, col)), scale.abs())
            }
            (Unary::Floor { .. }, _) if self.is_integer(x) => x.clone(),
            (Unary::Log, Some(Term::Unary(Unary::Exp, y))) | (Unary::Exp, Some(Term::Unary(Unary::Log, y))) => {
                self.inline(y)
            }
            _ => {
                let col = self.column(x);
                self.restricted(function, col).into()
            }
        }
    }

    /// The function of a constant, or the chord that equals it on an integer with two values.
    fn folded(&mut self, function: Unary, x: &Affine) -> Option<Affine> {
        let value_at = |x: f64| {
            if self.inexact.is_none() {
                return Some(function.range(x.into())).filter(|range| range.is_point()).map(|range| range.lo);
            }
            Some(function.value_despite_noise(x)).filter(|y| y.is_finite())
        };
        match x.entries[..] {
            [] => value_at(x.constant).map(Affine::constant),
            [(col, a)] if self.integrality[col] != Integrality::Continuous && self.bounds[col].width() == 1.0 => {
                let Interval { lo, hi } = self.bounds[col];
                let [first, second] = [lo, hi].map(|end| value_at(self.plus(self.times(a, end)?, x.constant)?));
                // The chord's value at its smaller end would drown in the rounding error of a huge slope.
                let slope = self.plus(second?, -first?).filter(|slope| slope.abs() < 1e6)?;
                Some(Affine { constant: self.plus(first?, self.times(-slope, lo)?)?, ..Affine::scaled(col, slope) })
            }
            _ => None,
        }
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
        let factor = (scale > 0.0 || p.fract() == 0.0).then(|| self.folded(Unary::Power(p), &Affine::constant(scale)));
        let Some(factor) = factor.flatten().map(|factor| factor.constant).filter(|factor| factor.is_normal()) else {
            let col = self.column(x);
            return self.restricted(Unary::Power(p), col).into();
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
            Term::Unary(Unary::Power(q), x) => match self.times(p, q) {
                Some(pq) if p.fract() == 0.0 || self.bounds[x].lo >= 0.0 => return self.power(&self.inline(x), pq),
                Some(pq) if is_even(q) => {
                    let magnitude = self.unary(Unary::Abs, &self.inline(x));
                    return self.power(&magnitude, pq);
                }
                _ => {}
            },
            _ => {}
        }
        self.restricted(Unary::Power(p), col).into()
    }

    pub fn binary(&mut self, function: Binary, x: &Affine, y: &Affine) -> Affine {
        match (function, y.as_constant()) {
            (Binary::Product, _) => self.multiply(x, y),
            (Binary::Quotient, _) => self.divide(x, y),
            (Binary::Power, Some(p)) if self.inexact.is_some() && self.range(x).lo < 0.0 => {
                self.power(x, whole_if_near(p))
            }
            (Binary::Power, Some(p)) => self.power(x, p),
            (Binary::Power, None) if self.range(x).lo > 0.0 => {
                let log = self.unary(Unary::Log, x);
                let exponent = self.multiply(y, &log);
                self.unary(Unary::Exp, &exponent)
            }
            _ => {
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
        if let Some(value) = condition.as_constant() {
            return if value > 0.5 { then.clone() } else { otherwise.clone() };
        }
        if let Some(jump) = self.subtract(then, otherwise).as_constant() {
            return self.sum([(1.0, otherwise), (jump, condition)]);
        }
        let [condition, then, otherwise] = [condition, then, otherwise].map(|value| self.column(value));
        self.define(Term::Select { condition, then, otherwise }).into()
    }
}
