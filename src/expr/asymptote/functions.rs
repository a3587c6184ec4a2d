//! Functions of series. A monotone one maps the two envelopes, and any other has its plain range.

use super::order::{Order, Tail};
use super::series::{Envelope, Series};
use crate::expr::ops::{Side, Smoothness, Unary};
use crate::interval::{Interval, is_integer};

const RECIPROCAL: Unary = Unary::Power(-1.0);
/// An exponential is given no larger exponent, which leaves room for its powers.
const MAX_RATE: f64 = 1e4;

impl Envelope {
    /// A bound on one side of `sign(x) · |x|^p`, where x is this function.
    fn raised(self, p: f64, side: Side) -> Self {
        let size = self.factor.abs();
        let power = if size == 0.0 || size.is_infinite() { size.powf(p).into() } else { Interval::point(size).powf(p) };
        let raised = match (side == Side::Under) == (self.factor >= 0.0) {
            true => Self { factor: power.lo, order: self.order.below_power(p) },
            false => Self { factor: power.hi, order: -self.order.below_power(-p) },
        };
        if self.factor >= 0.0 { raised } else { -raised }
    }

    fn positive_part(self) -> Self {
        Self { factor: self.factor.max(0.0), ..self }
    }
}

impl Tail {
    pub(super) fn product(self, x: &Series, y: &Series) -> Series {
        self.collect(x.parts().flat_map(|(m, a)| y.parts().map(move |(n, b)| (m + n, a * b))).collect())
    }

    pub(super) fn quotient(self, x: &Series, y: &Series) -> (Series, Smoothness) {
        (self.product(x, &self.unary(RECIPROCAL, y)), self.smoothness(RECIPROCAL, y))
    }

    /// Encloses the function wherever it is defined.
    pub(super) fn unary(self, function: Unary, x: &Series) -> Series {
        let half_sum = |a: Series, b: Series| {
            self.collect(a.parts().chain(b.parts()).map(|(order, factor)| (order, factor * 0.5)).collect())
        };
        match function {
            Unary::Power(p) if is_integer(0.5 * p) => self.power_of_non_negative(&self.abs(x), p),
            Unary::Power(p) if !is_integer(p) => self.power_of_non_negative(x, p),
            Unary::Power(p) | Unary::SignedPower(p) if p > 0.0 => {
                self.between(self.lower(x).raised(p, Side::Under), self.upper(x).raised(p, Side::Over))
            }
            Unary::Power(p) if self.lower(x).factor >= 0.0 => self.power_of_non_negative(x, p),
            Unary::Power(p) if self.upper(x).factor <= 0.0 => -&self.power_of_non_negative(&-x, p),
            Unary::Abs => self.abs(x),
            Unary::Exp => self.exp(x),
            Unary::Log => self.ln(x),
            Unary::XLogX if self.lower(x).factor > 0.0 => self.product(x, &self.ln(x)),
            Unary::Sinh => half_sum(self.exp(x), -&self.exp(&-x)),
            Unary::Cosh => half_sum(self.exp(x), self.exp(&-x)),
            Unary::Floor { .. } => self.collect(x.parts().chain([(Order::ONE, -Interval::UNIT)]).collect()),
            _ => function.range(self.range(x)).into(),
        }
    }

    /// No more than whether the function is defined and continuous.
    pub(super) fn smoothness(self, function: Unary, x: &Series) -> Smoothness {
        let depends_on_sign = matches!(function, Unary::Power(_) | Unary::Log | Unary::XLogX);
        match function.is_defined_on(if depends_on_sign { self.signs(x, 0.0) } else { self.range(x) }) {
            false => Smoothness::Partial,
            true if function.jumps() => Smoothness::Defined,
            true => Smoothness::Continuous,
        }
    }

    fn abs(self, x: &Series) -> Series {
        match (self.lower(x), self.upper(x)) {
            (lower, _) if lower.factor >= 0.0 => x.clone(),
            (_, upper) if upper.factor <= 0.0 => -x,
            (lower, upper) if lower.order == upper.order => {
                self.collect(vec![(lower.order, Interval::new(lower.factor, upper.factor).abs())])
            }
            (lower, upper) => {
                self.collect([-lower, upper].map(|end| (end.order, Interval::new(0.0, end.factor))).into())
            }
        }
    }

    fn power_of_non_negative(self, x: &Series, p: f64) -> Series {
        let [lower, upper] = [self.lower(x), self.upper(x)].map(Envelope::positive_part);
        let (least, most) = if p > 0.0 { (lower, upper) } else { (upper, lower) };
        self.between(least.raised(p, Side::Under), most.raised(p, Side::Over))
    }

    fn exp(self, x: &Series) -> Series {
        let (growing, bounded) = x.parts().partition(|&(order, _)| order > Order::ONE);
        let (growing, bounded) = (self.collect(growing), self.collect(bounded));
        let upper = self.below_exp(-self.upper(&growing)).raised(-1.0, Side::Over);
        self.product(&self.between(self.below_exp(self.lower(&growing)), upper), &self.range(&bounded).exp().into())
    }

    /// From `x ≥ k·t` follows `exp x ≥ exp(t)^k`, and from `x ≥ k·log t` follows `exp x ≥ t^k`.
    fn below_exp(self, lower: Envelope) -> Envelope {
        let (unit, its_exp) = match lower.order {
            order if order >= Order::LINEAR => (Order::LINEAR, Order::EXPONENTIAL),
            _ => (Order::LOG, Order::LINEAR),
        };
        match self.floor(Envelope { order: lower.order - unit, ..lower }) {
            k if k < -MAX_RATE => Envelope::constant(0.0),
            k => Envelope { factor: 1.0, order: its_exp.below_power(k.min(MAX_RATE)) },
        }
    }

    /// An envelope has the logarithm `log K + r·t + p·log t + q·log log t`, where `0 ≤ log log t ≤ log t / e`.
    fn ln(self, x: &Series) -> Series {
        let (lower, upper) = (self.lower(x), self.upper(x));
        let (lower, upper) = match (lower.factor > 0.0, upper.factor < f64::INFINITY) {
            (false, _) => (Envelope { factor: 0.0, ..upper }, upper),
            (_, false) => (lower, Envelope { factor: f64::INFINITY, ..lower }),
            _ => (lower, upper),
        };
        let hull = |a: f64, b: f64| Interval::new(a.min(b), a.max(b));
        let [r, p, q] = [0, 1, 2].map(|k| hull(lower.order.0[k], upper.order.0[k]));
        self.collect(vec![
            (Order::LINEAR, r),
            (Order::LOG, p + q * Interval::INVERSE_E.hull(Interval::ZERO)),
            (Order::ONE, hull(lower.factor, upper.factor).ln()),
        ])
    }
}
