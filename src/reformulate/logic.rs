//! Conditions as columns that are 0 or 1. None needs a bound: where one is missing, the search branches.

use std::collections::BTreeMap;

use super::builder::Builder;
use crate::expr::ops::Unary;
use crate::expr::{Affine, Op, Term};
use crate::interval::Interval;

/// The most equality tests that one `alldiff` may take.
const MAX_TESTS: usize = 200_000;

impl Builder {
    /// `[x ≥ 0]`. The points less than `margin` below 0 are left out, unless x takes only isolated values.
    pub fn step(&mut self, x: &Affine, margin: f64) -> Affine {
        let whole = self.whole_multiple(x).map(|(_, whole)| whole);
        let x = whole.as_ref().unwrap_or(x);
        let range = self.range(x);
        if range.lo >= 0.0 || range.hi < 0.0 {
            return Affine::constant(f64::from(range.lo >= 0.0));
        }
        if whole.is_none() {
            return self.unary(Unary::Step { margin: self.margin_for(x, margin, 0.0) }, x);
        }
        // [x ≥ 0] = 1 − [−x − 1 ≥ 0], so that a comparison and its opposite share a column.
        if x.entries[0].1 < 0.0 {
            let opposite = self.sum([(-1.0, x), (-1.0, &Affine::constant(1.0))]);
            let opposite = self.unary(Unary::Step { margin: 1.0 }, &opposite);
            return self.not(&opposite);
        }
        self.unary(Unary::Step { margin: 1.0 }, x)
    }

    pub fn not(&mut self, truth: &Affine) -> Affine {
        self.subtract(&Affine::constant(1.0), truth)
    }

    /// `[x = 0] = [x ≥ 0] + [x ≤ 0] − 1`.
    pub fn is_zero(&mut self, x: &Affine, margin: f64) -> Affine {
        let negated = self.scale(x, -1.0);
        let (above, below) = (self.step(x, margin), self.step(&negated, margin));
        let both = self.total([&above, &below, &Affine::constant(-1.0)]);
        if self.range(&both).lo >= 0.0 {
            return both;
        }
        let col = self.define(Term::Linear(both.clone()));
        if self.bounds[col].lo < 0.0 {
            self.bounds[col].lo = 0.0;
            self.require(both, Interval::NON_NEGATIVE);
        }
        col.into()
    }

    pub fn compare(&mut self, op: Op, a: &Affine, b: &Affine) -> Affine {
        let x = if matches!(op, Op::LessEqual | Op::Greater) { self.subtract(b, a) } else { self.subtract(a, b) };
        let closed = if matches!(op, Op::Equal | Op::NotEqual) {
            self.is_zero(&x, self.margin)
        } else {
            self.step(&x, self.margin)
        };
        if matches!(op, Op::Less | Op::Greater | Op::NotEqual) { self.not(&closed) } else { closed }
    }

    /// `[x ≠ 0]`, which is what a number means as a condition.
    pub fn truth(&mut self, x: &Affine) -> Affine {
        if self.is_integer(x) && Interval::UNIT.encloses(self.range(x)) {
            return x.clone();
        }
        self.compare(Op::NotEqual, x, &Affine::default())
    }

    /// The disjunction, with the rows `any ≥ truth` that complete its convex hull.
    pub fn any(&mut self, truths: &[Affine]) -> Affine {
        let open: Vec<_> = truths.iter().filter(|truth| truth.as_constant() != Some(0.0)).collect();
        if let [only] = open[..] {
            return only.clone();
        }
        let minus_one = Affine::constant(-1.0);
        let surplus = self.total(open.iter().copied().chain([&minus_one]));
        let any = self.step(&surplus, 0.0);
        for truth in open.into_iter().filter(|_| any.as_constant().is_none()) {
            let excess = self.subtract(&any, truth);
            self.implied_rows.push(self.row(excess, Interval::NON_NEGATIVE));
        }
        any
    }

    pub fn all(&mut self, truths: &[Affine]) -> Affine {
        let failures: Vec<_> = truths.iter().map(|truth| self.not(truth)).collect();
        let any_fails = self.any(&failures);
        self.not(&any_fails)
    }

    /// Integers with few values are counted by value, which gives the assignment polytope. Others are compared in pairs.
    pub fn all_different(&mut self, values: &[&Affine]) -> Result<Affine, String> {
        let choices = |value: &&Affine| match self.range(value) {
            range if self.is_integer(value) && range.magnitude() < 1e15 => range.width() + 1.0,
            _ => f64::INFINITY,
        };
        let (by_value, by_pairs) = (values.iter().map(choices).sum::<f64>(), values.len().pow(2) as f64);
        let clashes = if by_value <= (4.0 * by_pairs).min(MAX_TESTS as f64) {
            self.clashes_by_value(values)
        } else if by_pairs <= MAX_TESTS as f64 {
            let pairs =
                values.iter().enumerate().flat_map(|(position, a)| values[..position].iter().map(move |b| (a, b)));
            pairs.map(|(a, b)| self.compare(Op::Equal, a, b)).collect()
        } else {
            return Err(format!("an alldiff that takes over {MAX_TESTS} comparisons is not supported"));
        };
        let clash = self.any(&clashes);
        Ok(self.not(&clash))
    }

    /// For each integer, whether two of the values equal it.
    fn clashes_by_value(&mut self, values: &[&Affine]) -> Vec<Affine> {
        let mut takers = BTreeMap::<i64, Vec<Affine>>::new();
        for &value in values {
            let range = self.range(value);
            let mut steps = vec![Affine::constant(range.lo)];
            for level in range.lo as i64..=range.hi as i64 {
                let distance = self.subtract(value, &Affine::constant(level as f64));
                takers.entry(level).or_default().push(self.is_zero(&distance, 0.0));
                steps.extend((level as f64 > range.lo).then(|| self.step(&distance, 0.0)));
            }
            // value = lo + Σ [value ≥ level]
            let climbed = self.total(&steps);
            let difference = self.subtract(value, &climbed);
            self.implied_rows.push(self.row(difference, Interval::ZERO));
        }
        let minus_two = Affine::constant(-2.0);
        let surpluses: Vec<_> = takers.values().map(|takers| self.total(takers.iter().chain([&minus_two]))).collect();
        surpluses.iter().map(|surplus| self.step(surplus, 0.0)).collect()
    }

    /// `max(min(F, x − lo), x − hi) = 0`, with an infinite bound left out. Each kink is one case of the condition.
    pub fn require_complementary(&mut self, body: &Affine, x: &Affine, bounds: Interval) {
        let mut residual = body.clone();
        for (bound, combine) in
            [(bounds.lo, Self::min as fn(&mut Self, &Affine, &Affine) -> Affine), (bounds.hi, Self::max)]
        {
            if bound.is_finite() {
                let distance = self.subtract(x, &Affine::constant(bound));
                residual = combine(self, &residual, &distance);
            }
        }
        self.require(residual, Interval::ZERO);
    }

    /// The nonzero members lie within `width` neighbouring positions. Beale and Tomlin's dichotomy says that all
    /// members on one side of a pivot are 0, so `min(Σ left, Σ right) ≤ 0`; it is stated for each half again.
    pub fn require_ordered_set(&mut self, members: &[Affine], width: usize) {
        let sizes: Vec<_> = members.iter().map(|member| self.unary(Unary::Abs, member)).collect();
        let mut pending = vec![&sizes[..]];
        while let Some(part) = pending.pop() {
            if part.len() > width {
                let (left_end, right_start) = (part.len() / 2, part.len() / 2 + width - 1);
                let [left, right] = [&part[..left_end], &part[right_start..]].map(|side| self.total(side));
                let smaller = self.min(&left, &right);
                self.require(smaller, Interval::NON_POSITIVE);
                pending.extend([&part[..right_start], &part[left_end..]]);
            }
        }
    }
}
