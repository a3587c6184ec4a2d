//! The functions `exp(r·t) · t^p · (log t)^q`, of which each outgrows all lower ones.

use std::ops::{Add, Neg, Sub};

use crate::interval::Interval;

/// Exponents are multiples of the inverse of this. With [`MAX_EXPONENT`] they take 46 bits, so their sums are exact.
const GRID: f64 = 65536.0;
const MAX_EXPONENT: f64 = 1e9;

/// The exponents r, p and q. Orders compare as their functions do for large t, and adding them multiplies those.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Order(pub(super) [f64; 3]);

impl Order {
    pub const ONE: Self = Self([0.0; 3]);
    pub const LOG: Self = Self([0.0, 0.0, 1.0]);
    pub const LINEAR: Self = Self([0.0, 1.0, 0.0]);
    pub const EXPONENTIAL: Self = Self([1.0, 0.0, 0.0]);

    /// `t^p`, with p rounded down to the grid.
    pub fn power(p: f64) -> Self {
        Self::LINEAR.below_power(p)
    }

    /// Whether its function takes whole values at whole t.
    pub fn is_whole(self) -> bool {
        matches!(self.0, [0.0, p, 0.0] if p >= 0.0 && p.fract() == 0.0)
    }

    /// An order whose function is at most the p-th power of this one's, wherever log t ≥ 1.
    pub(super) fn below_power(self, p: f64) -> Self {
        Self(self.0.map(|exponent| ((Interval::point(exponent) * p).lo * GRID).floor() / GRID))
    }

    pub(super) fn is_exact(self) -> bool {
        self.0.iter().all(|exponent| exponent.abs() <= MAX_EXPONENT)
    }
}

impl Add for Order {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self([0, 1, 2].map(|k| self.0[k] + other.0[k]))
    }
}

impl Neg for Order {
    type Output = Self;

    fn neg(self) -> Self {
        Self(self.0.map(|exponent| 0.0 - exponent))
    }
}

impl Sub for Order {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

/// The values of t from a power of two on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tail {
    /// T, log T and log log T for the first value T: the logarithms of an order's three factors there.
    logarithms: [Interval; 3],
}

impl Tail {
    /// From t = 4 on, log t ≥ 1, so a function grows with each of its exponents.
    pub const FIRST: u32 = 2;

    /// From `2^doublings` on.
    pub fn after(doublings: u32) -> Self {
        let start = Interval::point(2f64.powi(doublings.max(Self::FIRST) as i32));
        let log = start.ln();
        Self { logarithms: [start, log, log.ln()] }
    }

    /// Doublings from `least` on after which `holds` does, and few of them. It must hold after `most`.
    pub fn earliest(mut least: u32, mut most: u32, mut holds: impl FnMut(Self) -> bool) -> u32 {
        while least < most {
            let middle = least.midpoint(most);
            (least, most) = if holds(Self::after(middle)) { (least, middle) } else { (middle + 1, most) };
        }
        most
    }

    pub fn start(self) -> f64 {
        self.logarithms[0].lo
    }

    /// Encloses the order's function at the first t.
    pub fn at_start(self, order: Order) -> Interval {
        self.logarithms.iter().zip(order.0).fold(Interval::ZERO, |sum, (&log, exponent)| sum + log * exponent).exp()
    }

    /// Encloses the order's function on the whole tail. Its logarithm has the slope `r + (p + q / log t) / t`.
    pub(super) fn values(self, order: Order) -> Interval {
        if order == Order::ONE {
            return Interval::ONE;
        }
        let [r, p, q] = order.0.map(Interval::point);
        let [t, log, _] = self.logarithms.map(|first| Interval::at_least(first.lo));
        let slope = if r == Interval::ZERO { p + q / log } else { r + (p + q / log) / t };
        if slope.hi <= 0.0 {
            Interval::new(0.0, self.at_start(order).hi)
        } else {
            Interval::at_least(if slope.lo >= 0.0 { self.at_start(order).lo } else { 0.0 })
        }
    }
}
