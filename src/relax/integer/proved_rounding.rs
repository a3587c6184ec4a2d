//! A rounding that the search in floating point has chosen, derived again so that it holds in exact arithmetic.
//!
//! Only the weights, the divisor and the choice of bounds are taken over, and any values of those give a valid cut.
//! Each item is not negative, so a lower weight and a higher capacity are always safe. Sums over the columns are
//! enclosed in intervals, and their widths are paid for on the box. The LP's rows must be exact.

use super::IntegerCut;
use super::knapsack::{Item, Knapsack, Source};
use super::numerics::{NEGLIGIBLE, TOLERANCE};
use crate::expr::Bounds;
use crate::index::Col;
use crate::interval::Interval;
use crate::interval::round::{add_down, add_up, div_down, div_up, mul_down, mul_up};
use crate::lp::{Lp, Row};
use crate::work::{Work, cost};

/// Past this size a double has no digits after the point.
const MAX_WHOLE: f64 = 1e15;

pub(super) struct ProvedRounding<'a> {
    pub lp: &'a Lp,
    /// Whole numbers for the integers, and for the rows of integer items.
    pub bounds: &'a Bounds,
    pub sides: &'a dyn Fn(Row) -> Interval,
    pub work: &'a mut Work,
}

impl ProvedRounding<'_> {
    /// The cut from `knapsack` over `divisor`, with its integer items measured as `integers` are.
    pub fn derive(&mut self, knapsack: &Knapsack, integers: &[Item], divisor: f64) -> Option<IntegerCut> {
        let (capacity, continuous) = self.capacity(knapsack, integers)?;
        let quotient = div_up(capacity, divisor);
        let side = Some(quotient.floor()).filter(|side| side.abs() < MAX_WHOLE)?;
        let slope = div_up(1.0, add_down(side + 1.0, -quotient));
        let round = |item: &Item| {
            let quotient = Some(div_down(item.weight, divisor)).filter(|quotient| quotient.abs() < MAX_WHOLE)?;
            let above = quotient.floor() + 1.0;
            Some(Item { weight: add_down(above, -mul_up(add_up(above, -quotient), slope).min(1.0)), ..*item })
        };
        let mut rounded: Vec<Item> = integers.iter().map(round).collect::<Option<_>>()?;
        let scale = |item: Item| Item { weight: mul_down(div_down(item.weight, divisor), slope), ..item };
        rounded.extend(continuous.into_iter().map(scale));
        let (entries, constant) = self.in_columns(rounded.iter())?;
        Some(self.in_doubles(&entries, add_up(side, -constant.lo)))
    }

    /// All items add up to a constant, but for a residue on the columns. Returns the most that they add up to, and the
    /// continuous items of negative weight. A residue on a range without end becomes one more of those.
    fn capacity(&mut self, knapsack: &Knapsack, integers: &[Item]) -> Option<(f64, Vec<Item>)> {
        let mut continuous = knapsack.continuous.clone();
        let all = integers.iter().chain(&knapsack.continuous).chain(&knapsack.left_out);
        let (residue, mut total) = self.in_columns(all)?;
        for (col, slope) in residue {
            let (range, mut most) = (self.bounds[col], slope * self.bounds[col]);
            if most.hi == f64::INFINITY {
                let item = Item::from_nearer_end(Source::Col(col), range, self.lp.point()[col], 0.0)?;
                continuous.push(Item { weight: -(slope * item.sign).hi.max(0.0), ..item });
                most = slope * item.anchor;
            }
            total = total + most;
        }
        total.hi.is_finite().then_some((total.hi, continuous))
    }

    /// Encloses the coefficients and the constant of `Σ weight · sign · (source − its bound)`.
    fn in_columns<'i>(&mut self, items: impl Iterator<Item = &'i Item>) -> Option<(Vec<(Col, Interval)>, Interval)> {
        let (mut terms, mut constant) = (Vec::new(), Interval::ZERO);
        for &Item { source, sign, weight, anchor, .. } in items.filter(|item| item.weight != 0.0) {
            let factor = Interval::point(Some(sign * weight).filter(|factor| factor.is_finite())?);
            let range = match source {
                Source::Col(col) => {
                    terms.push((col, factor));
                    self.bounds[col]
                }
                Source::Row(row) => {
                    terms.extend(self.lp.row(row).map(|(col, a)| (col, factor * a)));
                    (self.sides)(row)
                }
                Source::Linked(col, binary, slope) => {
                    terms.extend([(col, factor), (binary, factor * -slope)]);
                    // The slope is one rounded difference.
                    Interval::point(anchor).widen(f64::EPSILON * slope.abs())
                }
            };
            let end = Some(if sign > 0.0 { range.lo } else { range.hi }).filter(|end| end.is_finite())?;
            constant = constant - factor * end;
        }
        *self.work += cost::enclose_terms(terms.len());
        terms.sort_by_key(|&(col, _)| col);
        let merge = |run: &[(Col, Interval)]| (run[0].0, run.iter().fold(Interval::ZERO, |sum, term| sum + term.1));
        Some((terms.chunk_by(|a, b| a.0 == b.0).map(merge).collect(), constant))
    }

    /// A tiny coefficient goes to the side. Where that would cost much, it grows in the safe direction.
    fn in_doubles(&self, enclosed: &[(Col, Interval)], mut side: f64) -> IntegerCut {
        let negligible = NEGLIGIBLE * enclosed.iter().fold(0.0, |largest, (_, a)| a.magnitude().max(largest));
        let mut entries = Vec::new();
        for &(col, a) in enclosed {
            let (range, is_tiny) = (self.bounds[col], a.magnitude() < negligible);
            let mut rest = a * range;
            if !(range.is_point() || (is_tiny && a.mid() * self.lp.point()[col] - rest.lo < TOLERANCE)) {
                let rounded;
                (rounded, rest) = if is_tiny { a.widen(negligible) } else { a }.as_slope_on(range);
                entries.push((col, rounded));
            }
            side = add_up(side, -rest.lo);
        }
        (entries, side)
    }
}
