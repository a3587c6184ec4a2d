//! Sums of orders with interval factors, and the bounds of one order each between which such a sum lies.

use std::cmp::Ordering;
use std::ops::Neg;

use super::order::{Order, Tail};
use crate::interval::Interval;

/// Lower orders than these many are merged into the last. Few are needed to see the leading ones cancel.
const MAX_PARTS: usize = 6;

/// `Σ K · order(t)` by falling order, where each K is some member of its interval that may change with t.
#[derive(Clone, Debug)]
pub(crate) struct Series(Vec<(Order, Interval)>);

impl Series {
    /// `offset + factor · order(t)`, for an order other than that of a constant.
    pub fn new(offset: Interval, factor: Interval, order: Order) -> Self {
        let mut parts = vec![(order, factor), (Order::ONE, offset)];
        if order < Order::ONE {
            parts.reverse();
        }
        Self(parts)
    }

    pub(super) fn parts(&self) -> impl DoubleEndedIterator<Item = (Order, Interval)> + Clone {
        self.0.iter().copied()
    }
}

/// An empty range, of a term that is nowhere defined, says nothing.
impl From<Interval> for Series {
    fn from(range: Interval) -> Self {
        Self(vec![(Order::ONE, if range.is_empty() { Interval::ALL } else { range })])
    }
}

impl Neg for &Series {
    type Output = Series;

    fn neg(self) -> Series {
        Series(self.parts().map(|(order, factor)| (order, -factor)).collect())
    }
}

/// The function `factor · order(t)`, as a bound on one side. With an infinite factor it is none.
#[derive(Clone, Copy, Debug)]
pub(super) struct Envelope {
    pub factor: f64,
    pub order: Order,
}

impl Envelope {
    pub const fn constant(factor: f64) -> Self {
        Self { factor, order: Order::ONE }
    }
}

impl Neg for Envelope {
    type Output = Self;

    fn neg(self) -> Self {
        Self { factor: 0.0 - self.factor, ..self }
    }
}

impl Tail {
    /// The sum of parts in any order.
    pub(super) fn collect(self, mut parts: Vec<(Order, Interval)>) -> Series {
        let is_real = |factor: Interval| factor.lo < f64::INFINITY && factor.hi > f64::NEG_INFINITY;
        if !parts.iter().all(|&(order, factor)| order.is_exact() && is_real(factor) && !factor.is_empty()) {
            return Interval::ALL.into();
        }
        parts.sort_by(|a, b| b.0.partial_cmp(&a.0).unwrap_or(Ordering::Equal));
        parts.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 = kept.1 + next.1).is_some());
        parts.retain(|&(_, factor)| factor != Interval::ZERO);
        for (order, factor) in parts.split_off(parts.len().min(MAX_PARTS)) {
            let last = &mut parts[MAX_PARTS - 1];
            last.1 = last.1 + factor * self.values(order - last.0);
        }
        Series(parts)
    }

    /// By Horner's rule. A part that may vanish, as in `[0, 1]·t² + t`, leaves the lead to the next.
    fn least(self, parts: impl DoubleEndedIterator<Item = (Order, f64)>) -> Envelope {
        let parts = parts.rev().filter(|&(_, factor)| factor != 0.0).map(|(order, factor)| Envelope { factor, order });
        let absorb = |rest: Envelope, lead: Envelope| {
            let rest = Interval::at_least(rest.factor) * self.values(rest.order - lead.order);
            Envelope { factor: (Interval::at_least(lead.factor) + rest).lo, ..lead }
        };
        parts.reduce(absorb).unwrap_or(Envelope::constant(0.0))
    }

    pub(super) fn lower(self, x: &Series) -> Envelope {
        self.least(x.parts().map(|(order, factor)| (order, factor.lo)))
    }

    pub(super) fn upper(self, x: &Series) -> Envelope {
        -self.least(x.parts().map(|(order, factor)| (order, -factor.hi)))
    }

    /// Encloses all that lies between two envelopes.
    pub(super) fn between(self, lower: Envelope, upper: Envelope) -> Series {
        let (a, b) = (lower.factor, upper.factor);
        self.collect(match lower.order == upper.order {
            true => vec![(lower.order, Interval::new(a, b))],
            false => vec![(lower.order, Interval::new(a, a.max(0.0))), (upper.order, Interval::new(b.min(0.0), b))],
        })
    }

    /// The least value of a lower envelope.
    pub(super) fn floor(self, lower: Envelope) -> f64 {
        (Interval::at_least(lower.factor) * self.values(lower.order)).lo
    }

    pub(super) fn range(self, x: &Series) -> Interval {
        Interval::new(self.floor(self.lower(x)), -self.floor(-self.upper(x)))
    }

    /// The hull of the signs, as −1, 0 and 1, that `x − level` takes. It tells `1/t` from 0, which a range cannot.
    pub fn signs(self, x: &Series, level: f64) -> Interval {
        if level.is_infinite() {
            return (-level.signum()).into();
        }
        let excess = self.collect(x.parts().chain([(Order::ONE, (-level).into())]).collect());
        let [lo, hi] = [self.lower(&excess), self.upper(&excess)].map(|end| end.factor);
        Interval::new(f64::from(lo > 0.0) - f64::from(lo < 0.0), f64::from(hi > 0.0) - f64::from(hi < 0.0))
    }

    pub fn stays_within(self, x: &Series, range: Interval) -> bool {
        self.signs(x, range.lo).lo >= 0.0 && self.signs(x, range.hi).hi <= 0.0
    }

    pub fn stays_outside(self, x: &Series, range: Interval) -> bool {
        self.signs(x, range.hi).lo > 0.0 || self.signs(x, range.lo).hi < 0.0
    }

    /// Whether it tends to −∞.
    pub fn falls_for_ever(self, x: &Series) -> bool {
        let upper = self.upper(x);
        upper.factor < 0.0 && upper.order > Order::ONE
    }
}
