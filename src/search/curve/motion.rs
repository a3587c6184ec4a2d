//! How one variable moves along a curve, and the first guesses at that.

use crate::expr::ops::Unary;
use crate::expr::{Order, Point, Series, Tail, Term};
use crate::index::Col;
use crate::interval::Interval;
use crate::reformulate::StandardForm;

/// A value this many times larger or smaller than 1 is taken to be on its way out.
const DIVERGED: f64 = 1e3;
/// Exponents that are read off a diverged point are rounded to multiples of this.
const POWER_STEP: f64 = 0.25;

/// `col = anchor + rate · order(t)`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Motion {
    pub col: Col,
    pub anchor: f64,
    /// One number, unless there is an `equation`. Then it is the member that makes this row hold, for each t anew.
    pub rate: Interval,
    pub order: Order,
    pub equation: Option<usize>,
}

impl Motion {
    fn new(col: Col, anchor: f64, rate: f64, power: f64) -> Self {
        Self { col, anchor, rate: rate.into(), order: Order::power(power), equation: None }
    }

    pub fn series(&self) -> (Col, Series) {
        (self.col, Series::new(self.anchor.into(), self.rate, self.order))
    }

    pub fn at_start(&self, tail: Tail) -> Interval {
        self.rate * tail.at_start(self.order) + self.anchor.into()
    }

    /// Whether it is whole at every whole t.
    pub fn is_whole(&self) -> bool {
        self.order.is_whole() && self.rate.is_point() && self.rate.lo.fract() == 0.0 && self.anchor.fract() == 0.0
    }

    /// Towards each open end if the power is positive, and else towards 0 and each finite end.
    pub fn with_power(form: &StandardForm, start: &Point, col: Col, power: f64) -> Vec<Self> {
        let range = form.bounds[col];
        let anchors = match power > 0.0 {
            true => vec![if start[col].abs() < DIVERGED { start[col] } else { range.clamp(0.0) }],
            false => [range.lo, range.hi].into_iter().chain(range.surrounds(0.0).then_some(0.0)).collect(),
        };
        let motions =
            anchors.into_iter().flat_map(|anchor| [1.0, -1.0].map(|sign| Self::new(col, anchor, sign, power)));
        let has_room = |motion: &Self| {
            let end = if motion.rate.lo > 0.0 { range.hi } else { range.lo };
            motion.anchor.is_finite() && if power > 0.0 { end.is_infinite() } else { end != motion.anchor }
        };
        motions.filter(has_room).collect()
    }

    /// Outward, or to an end or a pole.
    pub fn alone(form: &StandardForm, start: &Point, col: Col) -> Vec<Self> {
        let mut motions = Self::with_power(form, start, col, 1.0);
        if form.terms.iter().any(|term| matches!(term, Term::Unary(Unary::Exp, _))) {
            // The exponential is then a power of t, which others can follow.
            motions = motions.into_iter().flat_map(|motion| [motion, Self { order: Order::LOG, ..motion }]).collect();
        }
        let poles = form.terms.iter().filter_map(Term::nonzero_argument).filter(|&x| form.bounds[x].contains(0.0));
        let mut poles = poles.peekable();
        if poles.peek().is_some() {
            motions.extend(Self::with_power(form, start, col, -1.0));
        }
        for pole in poles {
            if let Term::Linear(sum) = &form.terms[pole]
                && let [(_, a)] = sum.entries[..]
                && sum.entries[0].0 == col
            {
                motions.extend([1.0, -1.0].map(|sign| Self::new(col, -sum.constant / a, sign, -1.0)));
            }
        }
        motions
    }

    /// Curves of many variables: on through a diverged point with the exponents that its logarithms suggest, and
    /// straight on away from the origin.
    pub fn together(form: &StandardForm, start: &Point) -> Vec<Vec<Self>> {
        let t = form.variable_columns().fold(DIVERGED, |t, col| t.max(start[col].abs()));
        let onward = |col: Col| {
            let power = (start[col].abs().log(t) / POWER_STEP).round() * POWER_STEP;
            let has_room = if power > 0.0 { !form.bounds[col].is_bounded() } else { form.bounds[col].contains(0.0) };
            let rate = start[col] / t.powf(power);
            let rate = if form.is_integer(col) { rate.abs().ceil().copysign(rate) } else { rate };
            (power != 0.0 && rate.is_normal() && has_room).then(|| Self::new(col, 0.0, rate, power))
        };
        let outward = |col: Col| {
            let motions = Self::with_power(form, start, col, 1.0);
            motions.into_iter().max_by(|a, b| (a.rate.lo * start[col]).total_cmp(&(b.rate.lo * start[col])))
        };
        let cols = form.variable_columns();
        vec![cols.clone().filter_map(onward).collect(), cols.filter_map(outward).collect()]
    }
}
