//! Numbers and sums that remember how far rounding may have moved them.

use std::ops::{Add, Div, Mul, Neg, Sub};

use serde::{Deserialize, Serialize};

use super::Interval;
use super::round::{RESIDUAL_UNDERFLOW, sum_error};

/// Covers the few roundings in the computation of a radius itself.
const INFLATION: f64 = 1.0 + 8.0 * f64::EPSILON;

/// A real number within `radius` of `mid`. The middle is what plain floating point gives, and the radius stays zero
/// for as long as no operation rounds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Ball {
    pub mid: f64,
    pub radius: f64,
}

impl Ball {
    /// Encloses `range`, about its member nearest to `guess`.
    pub fn around(guess: f64, range: Interval) -> Self {
        let mid = range.clamp(guess);
        Self { mid, radius: (range - mid.into()).magnitude() }
    }

    pub fn is_exact(self) -> bool {
        self.radius == 0.0
    }

    pub fn is_finite(self) -> bool {
        self.mid.is_finite() && self.radius.is_finite()
    }

    /// The radius as a share of the middle: infinite or NaN where only the latter is zero or not finite.
    pub fn relative_radius(self) -> f64 {
        if self.is_exact() { 0.0 } else { INFLATION * self.radius / self.mid.abs() }
    }

    pub fn enclosure(self) -> Interval {
        if self.is_exact() { self.mid.into() } else { Interval::point(self.mid).widen(self.radius) }
    }
}

/// The size of `a·b − product`, which a fused multiply-add gives exactly unless it underflows.
fn product_error(a: f64, b: f64, product: f64) -> f64 {
    let may_underflow = product.abs() < RESIDUAL_UNDERFLOW && a != 0.0 && b != 0.0;
    if may_underflow { RESIDUAL_UNDERFLOW } else { a.mul_add(b, -product).abs() }
}

impl From<f64> for Ball {
    fn from(mid: f64) -> Self {
        Self { mid, radius: 0.0 }
    }
}

impl Neg for Ball {
    type Output = Self;

    fn neg(self) -> Self {
        Self { mid: 0.0 - self.mid, ..self }
    }
}

impl Add for Ball {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let radius = self.radius + other.radius + sum_error(self.mid, other.mid).abs();
        Self { mid: self.mid + other.mid, radius: INFLATION * radius }
    }
}

impl Sub for Ball {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Ball {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let mid = self.mid * other.mid + 0.0;
        let inherited = self.mid.abs() * other.radius + (other.mid.abs() + other.radius) * self.radius;
        Self { mid, radius: INFLATION * (inherited + product_error(self.mid, other.mid, mid)) }
    }
}

/// The radius is infinite if the divisor may be zero.
impl Div for Ball {
    type Output = Self;

    fn div(self, divisor: Self) -> Self {
        let mid = self.mid / divisor.mid + 0.0;
        let underflow = if mid == 0.0 && self.mid != 0.0 { self.mid.abs() } else { 0.0 };
        let residual = self.radius + mid.abs() * divisor.radius + product_error(mid, divisor.mid, self.mid) + underflow;
        let least = divisor.mid.abs() - divisor.radius;
        Self { mid, radius: if least > 0.0 { INFLATION * residual / least } else { f64::INFINITY } }
    }
}

/// How far a stored sum `c + Σ a·x` may be from the true one: `absolute + relative · Σ |a·x|`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Radius {
    pub relative: f64,
    pub absolute: f64,
}

impl Radius {
    pub const ZERO: Self = Self { relative: 0.0, absolute: 0.0 };

    /// The distance where the terms `|a·x|` add up to `size`.
    pub fn at(self, size: f64) -> f64 {
        if self.relative == 0.0 { self.absolute } else { INFLATION * (self.absolute + self.relative * size) }
    }

    /// Encloses the true value of a stored coefficient.
    pub fn about(self, coefficient: f64) -> Ball {
        Ball { mid: coefficient, radius: INFLATION * self.relative * coefficient.abs() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::interval::tests::{exact, holds};

    #[test]
    fn a_chain_of_operations_keeps_the_exact_result() {
        let mut random = fastrand::Rng::with_seed(0);
        let mut number = || match random.u8(..3) {
            0 => f64::from(random.i8(1..20)),
            1 => f64::from(random.i8(1..20)) / -10.0,
            _ => (random.f64() + 0.1) * 10f64.powi(random.i32(-20..20)),
        };
        for chain in 0..2000_usize {
            let first = number();
            let (mut ball, mut truth) = (Ball::from(first), exact(first));
            for step in 0..5 {
                let (a, b) = (number(), number());
                let (other, its_truth) = (Ball::from(a) / b.into(), exact(a) / exact(b));
                (ball, truth) = match chain >> (2 * step) & 3 {
                    0 => (ball + other, truth + its_truth),
                    1 => (ball - other, truth - its_truth),
                    2 => (ball * other, truth * its_truth),
                    _ => (ball / other, truth / its_truth),
                };
                assert!(holds(ball.enclosure(), &truth), "{ball:?} in chain {chain}");
            }
        }
    }

    #[test]
    fn exact_operations_leave_no_radius() {
        let [three, eight] = [3.0, 8.0].map(Ball::from);
        assert_eq!((three / eight - three) * eight, Ball::from(-21.0));
        assert!(!(eight / three).is_exact());
    }
}
