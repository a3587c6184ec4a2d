//! Functions that are constant or linear in pieces, in terms of `floor`, the unit step and `max`.

use super::builder::Builder;
use super::form::Integrality;
use crate::expr::Affine;
use crate::expr::ops::{Binary, Unary};

/// A margin takes at most this share of the range below a jump, so that a small quantity keeps both its cases.
const MARGIN_SHARE: f64 = 1e-3;
/// The largest denominator that is looked for in a coefficient, and the relative error that it may explain.
const MAX_DENOMINATOR: f64 = 1e6;
const FRACTION_NOISE: f64 = 4.0 * f64::EPSILON;
/// A margin is at least this share of the numbers that meet at its jump, so that rounding cannot cross it.
const MARGIN_NOISE: f64 = 64.0 * f64::EPSILON;

impl Builder {
    /// `(q, q·x)` for a whole q that makes `q·x` an integer at every point. In tolerant mode 0.1 counts as a tenth.
    pub fn whole_multiple(&self, x: &Affine) -> Option<(f64, Affine)> {
        if self.is_integer(x) {
            return Some((1.0, x.clone()));
        }
        let is_on_integers = x.entries.iter().all(|&(col, _)| self.integrality[col] != Integrality::Continuous);
        let is_precise = x.radius.relative.max(x.offset().relative_radius()) <= FRACTION_NOISE;
        self.inexact.filter(|_| is_on_integers && is_precise)?;
        let mut numbers = x.entries.iter().map(|&(_, a)| a).chain([x.constant]);
        let q = numbers.try_fold(1.0, |q, a| Some(q * denominator(a * q)?).filter(|&q| q <= MAX_DENOMINATOR))?;
        let entries = x.entries.iter().map(|&(col, a)| (col, (a * q).round())).collect();
        Some((q, Affine::new(entries, (x.constant * q).round())))
    }

    /// The margin below the first `jump` of a function of x. Isolated values need none.
    pub fn margin_for(&self, x: &Affine, margin: f64, jump: f64) -> f64 {
        if margin == 0.0 || self.is_discrete(x) {
            return 0.0;
        }
        if !jump.is_finite() {
            return margin;
        }
        let room = (MARGIN_SHARE * (jump - self.range(x).lo)).max(MARGIN_NOISE * jump.abs());
        margin.min(room).max((MARGIN_NOISE * x.constant.abs()).min(MARGIN_SHARE))
    }

    pub fn floor(&mut self, x: &Affine) -> Affine {
        let range = self.range(x);
        match self.whole_multiple(x) {
            Some((1.0, whole)) => whole,
            // Half a step keeps every value clear of the jumps, whatever the rounding.
            Some((q, _)) => {
                let shifted = self.add(x, &Affine::constant(0.5 / q));
                self.unary(Unary::Floor { margin: 0.25 / q }, &shifted)
            }
            None if range.lo.floor() == range.hi.floor() && range.is_bounded() => Affine::constant(range.lo.floor()),
            None => self.unary(Unary::Floor { margin: self.margin_for(x, self.margin, range.lo.floor() + 1.0) }, x),
        }
    }

    pub fn ceil(&mut self, x: &Affine) -> Affine {
        let negated = self.scale(x, -1.0);
        let floor = self.floor(&negated);
        self.scale(&floor, -1.0)
    }

    /// `floor |x|` with the sign of x.
    pub fn trunc(&mut self, x: &Affine) -> Affine {
        match self.range(x) {
            range if range.lo >= 0.0 => return self.floor(x),
            range if range.hi <= 0.0 => return self.ceil(x),
            _ => {}
        }
        let (size, is_positive) = (self.unary(Unary::Abs, x), self.step(x, 0.0));
        let size = self.floor(&size);
        let negated = self.scale(&size, -1.0);
        self.select(&is_positive, &size, &negated)
    }

    /// The nearest integer, ties to even: `floor(x/2 + ¼) + ceil(x/2 − ¼)`.
    pub fn round(&mut self, x: &Affine) -> Affine {
        let [above, below] = [0.25, -0.25].map(|shift| self.sum([(0.5, x), (1.0, &Affine::constant(shift))]));
        let (above, below) = (self.floor(&above), self.ceil(&below));
        self.add(&above, &below)
    }

    /// Applies `to_integer` at the decimal place `places`, which is negative to the left of the point.
    pub fn at_places(&mut self, x: &Affine, places: &Affine, to_integer: fn(&mut Self, &Affine) -> Affine) -> Affine {
        let places = self.trunc(places);
        let scale = self.binary(Binary::Power, &Affine::constant(10.0), &places);
        // The digits are those of a decimal string, which may be half an ulp from x.
        let is_decimal = self.inexact.is_some() && places.as_constant() != Some(0.0) && !self.is_integer(x);
        let scaled = self.multiply(x, &scale).blurred(if is_decimal { f64::EPSILON } else { 0.0 });
        let whole = to_integer(self, &scaled);
        self.divide(&whole, &scale)
    }

    /// x rounded at the place `digits − 1 − floor(log10 |x|)`, or x itself if it is 0 or if `digits < 1`.
    pub fn precision(&mut self, x: &Affine, digits: &Affine) -> Affine {
        let (one, size, is_zero) = (Affine::constant(1.0), self.unary(Unary::Abs, x), self.is_zero(x, self.margin));
        let size = self.select(&is_zero, &one, &size);
        let logarithm = self.log10(&size);
        let (exponent, digits) = (self.floor(&logarithm), self.floor(digits));
        let further_digits = self.subtract(&digits, &one);
        let places = self.subtract(&further_digits, &exponent);
        let (rounded, applies) = (self.at_places(x, &places, Self::round), self.step(&further_digits, 0.0));
        self.select(&applies, &rounded, x)
    }

    /// `s₀·x + Σ (sᵢ − sᵢ₋₁)·(max(x, bᵢ) − max(0, bᵢ))`, for `slopes_and_breakpoints = s₀, b₁, s₁, …`.
    pub fn piecewise_linear(&mut self, slopes_and_breakpoints: &[f64], x: &Affine) -> Affine {
        let mut parts = vec![(slopes_and_breakpoints[0], x.clone())];
        for corner in slopes_and_breakpoints.windows(3).step_by(2) {
            let hinge = self.max(x, &Affine::constant(corner[1]));
            let hinge = self.subtract(&hinge, &Affine::constant(corner[1].max(0.0)));
            parts.extend([(-corner[0], hinge.clone()), (corner[2], hinge)]);
        }
        self.sum(parts.iter().map(|(slope, part)| (*slope, part)))
    }
}

/// The denominator of the first convergent of `value`'s continued fraction that equals it up to rounding.
fn denominator(value: f64) -> Option<f64> {
    let (mut rest, mut previous, mut q) = (value.abs().fract(), 0.0, 1.0);
    while q <= MAX_DENOMINATOR && (value * q).abs() < 1e9 {
        if (value * q - (value * q).round()).abs() <= FRACTION_NOISE * (value * q).abs() {
            return Some(q);
        }
        (rest, previous, q) = ((1.0 / rest).fract(), q, (1.0 / rest).floor() * q + previous);
    }
    None
}
