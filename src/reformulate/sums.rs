//! Sums and multiples of affine functions.
//!
//! Each result is exact or carries its error in its radius. Where rounding would leave a coefficient in doubt, a new
//! linear column keeps the parts apart. Rigorous mode allows no error at all.

use super::builder::Builder;
use crate::expr::Affine;
use crate::index::{Col, IdVec};
use crate::interval::Ball;
use crate::interval::round::{mul_up, sum_error};
use crate::tolerance::{ABSORBED_SHARE, COEFFICIENT_ERROR, SIDE_ERROR};

impl Builder {
    /// Whether `a` is known well enough to stand as a coefficient.
    pub fn is_coefficient(&self, a: Ball) -> bool {
        let allowed = if self.inexact.is_some() { COEFFICIENT_ERROR } else { 0.0 };
        a.mid.is_finite() && a.relative_radius() <= allowed
    }

    /// Whether `c` may stand as a constant.
    pub fn is_offset(&self, c: Ball) -> bool {
        c.is_finite() && (c.is_exact() || self.inexact.is_some())
    }

    pub fn scale(&mut self, value: &Affine, factor: impl Into<Ball>) -> Affine {
        let factor = factor.into();
        if factor == Ball::default() {
            return Affine::default();
        }
        if factor.is_exact() && factor.mid.abs() == 1.0 {
            let entries = value.entries.iter().map(|&(col, a)| (col, a * factor.mid)).collect();
            return Affine { entries, constant: value.constant * factor.mid + 0.0, radius: value.radius };
        }
        let mut scaled = Affine::constant(value.offset() * factor);
        let fits = self.is_offset(scaled.offset())
            && value.coefficients().all(|(col, a)| self.append(&mut scaled, col, a * factor));
        match fits {
            true => scaled,
            false if self.is_coefficient(factor) => Affine::scaled(self.column(value), factor),
            false => {
                let factors = [value, &Affine::constant(factor)].map(|factor| self.column(factor));
                self.product_of_columns(factors[0], factors[1]).into()
            }
        }
    }

    /// Appends the entry if its coefficient is fit to be one.
    fn append(&self, sum: &mut Affine, col: Col, a: Ball) -> bool {
        let fits = self.is_coefficient(a);
        if fits && a.mid != 0.0 {
            sum.entries.push((col, a.mid));
            sum.radius.relative = sum.radius.relative.max(a.relative_radius());
        }
        fits
    }

    /// `Σ weight · value`.
    pub fn sum<'a, W: Into<Ball>>(&mut self, parts: impl IntoIterator<Item = (W, &'a Affine)>) -> Affine {
        self.sum_within(parts, 0.0)
    }

    /// Like [`Self::sum`]. A coefficient in doubt is taken as it comes if its error, times the range of its column, is
    /// at most `slack`. The constant then carries that.
    fn sum_within<'a, W: Into<Ball>>(
        &mut self,
        parts: impl IntoIterator<Item = (W, &'a Affine)>,
        slack: f64,
    ) -> Affine {
        let (mut entries, mut constants) = (Vec::new(), Vec::new());
        for (weight, value) in parts {
            let weight: Ball = weight.into();
            let scaled;
            let value = if weight == Ball::from(1.0) {
                value
            } else {
                scaled = self.scale(value, weight);
                &scaled
            };
            entries.extend(value.coefficients());
            constants.extend(Some(value.offset()).filter(|&offset| offset != Ball::default()));
        }
        entries.sort_by_key(|&(col, _)| col);
        let first = self.merge(&mut entries, &mut constants, slack);
        if entries.is_empty() && constants.is_empty() {
            return first;
        }
        let mut pieces = vec![(self.column(&first), Ball::from(1.0))];
        while !(entries.is_empty() && constants.is_empty()) {
            let piece = self.merge(&mut entries, &mut constants, slack);
            pieces.push((self.column(&piece), 1.0.into()));
        }
        // Equal pieces add up exactly, since each has the coefficient 1.
        pieces.sort_by_key(|&(col, _)| col);
        self.merge(&mut pieces, &mut constants, 0.0)
    }

    /// Adds up what may be added, and leaves the rest in the two lists. `entries` is sorted.
    fn merge(&self, entries: &mut Vec<(Col, Ball)>, constants: &mut Vec<Ball>, slack: f64) -> Affine {
        let (mut merged, mut offset, mut rest) = (Affine::default(), Ball::default(), Vec::new());
        for run in entries.chunk_by(|a, b| a.0 == b.0) {
            let (col, kept) = (run[0].0, rest.len());
            let mut total = run[0].1;
            for &(_, a) in &run[1..] {
                let is_absorbed = sum_error(total.mid, a.mid).abs() > ABSORBED_SHARE * total.mid.abs().min(a.mid.abs());
                // Exactly, x − 0.95·x − 0.05·x = 0 makes x zero. That is true of the doubles, but nobody's intent.
                let left = (total.mid + a.mid).abs();
                let is_remnant = self.inexact.is_none() && left > 0.0 && left < COEFFICIENT_ERROR * a.mid.abs();
                if is_absorbed || is_remnant { rest.push((col, a)) } else { total = total + a }
            }
            if self.append(&mut merged, col, total) {
                continue;
            }
            // What may be zero is no slope.
            let (a, doubt) = if total.enclosure().contains(0.0) { (0.0, 2.0) } else { (total.mid, 1.0) };
            let error = mul_up(doubt * total.radius, self.bounds[col].magnitude());
            if total.is_finite() && error <= slack {
                self.append(&mut merged, col, a.into());
                offset = offset + Ball { mid: 0.0, radius: error };
            } else {
                rest.truncate(kept);
                rest.extend(&run[1..]);
                merged.entries.push((col, run[0].1.mid));
                merged.radius.relative = merged.radius.relative.max(run[0].1.relative_radius());
            }
        }
        *entries = rest;
        constants.retain(|&c| Some(offset + c).filter(|&sum| self.is_offset(sum)).map(|sum| offset = sum).is_none());
        merged.with_offset(offset)
    }

    pub fn add(&mut self, a: &Affine, b: &Affine) -> Affine {
        self.sum([(1.0, a), (1.0, b)])
    }

    pub fn subtract(&mut self, a: &Affine, b: &Affine) -> Affine {
        self.sum([(1.0, a), (-1.0, b)])
    }

    pub fn total<'a>(&mut self, values: impl IntoIterator<Item = &'a Affine>) -> Affine {
        self.sum(values.into_iter().map(|value| (1.0, value)))
    }

    /// `value` with each column replaced by its image.
    pub fn substitute(&mut self, value: &Affine, images: &IdVec<Col, Affine>) -> Affine {
        self.substitute_within(value, images, 0.0)
    }

    /// The same for the body of a row or the objective, whose errors no function magnifies.
    pub fn substitute_in_row(&mut self, value: &Affine, images: &IdVec<Col, Affine>) -> Affine {
        self.substitute_within(value, images, if self.inexact.is_some() { SIDE_ERROR } else { 0.0 })
    }

    fn substitute_within(&mut self, value: &Affine, images: &IdVec<Col, Affine>, slack: f64) -> Affine {
        if let Some(renamed) = renamed(value, images) {
            return renamed;
        }
        let constant = Affine::constant(value.offset());
        let parts = value.coefficients().map(|(col, a)| (a, &images[col]));
        self.sum_within(parts.chain([(1.0.into(), &constant)]), slack)
    }
}

/// `value` in the columns that are the images of its own, if they are no more than that and keep their order.
fn renamed(value: &Affine, images: &IdVec<Col, Affine>) -> Option<Affine> {
    let entries: Vec<_> =
        value.entries.iter().map(|&(col, a)| Some((images[col].as_column()?, a))).collect::<Option<_>>()?;
    entries.is_sorted_by(|a, b| a.0 < b.0).then_some(Affine { entries, ..*value })
}
