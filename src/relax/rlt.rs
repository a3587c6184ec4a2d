//! Reformulation-linearisation: a linear row times a bound factor, with each product replaced by its column.

use std::sync::Arc;

use super::cut::CutStore;
use super::products::Products;
use super::separator::{Round, Separator, Setup};
use crate::expr::Term;
use crate::expr::ops::{Binary, Side, Unary};
use crate::index::{Col, IdVec};
use crate::interval::{Interval, Radius};
use crate::reformulate::{StandardForm, halves};
use crate::technique::Technique;
use crate::tolerance::reach;
use crate::work::{Work, cost};

/// The entries of all pairs together. It bounds the cost of a round.
const MAX_ENTRIES: usize = 200_000;
/// A factor with a larger bound gives a badly scaled cut (SCIP stops at 1e5).
const MAX_BOUND: f64 = 1e6;
/// The least violation, relative to the largest term.
const MIN_VIOLATION: f64 = 1e-5;

/// A row and a column to multiply it by.
#[derive(Clone, Debug)]
struct Pair {
    multiplier: Col,
    sides: Interval,
    radius: Radius,
    /// Each column and coefficient, with its product with the multiplier if the form has one.
    entries: Vec<(Col, f64, Option<Col>)>,
}

#[derive(Clone, Debug)]
pub(super) struct Rlt {
    pairs: Vec<Pair>,
    size: usize,
}

impl Rlt {
    /// Pairs each row with the columns that already multiply at least two of its own.
    pub fn new(form: &StandardForm, products: &Products) -> Option<Self> {
        let rows = form.rows.iter().cloned().chain(form.definitions()).chain(products.rows_in_factors(form));
        let mut rlt = Self { pairs: Vec::new(), size: 0 };
        let mut counts = IdVec::filled(form.terms.len(), 0);
        for row in rows {
            let (entries, sides, radius) = (&row.body.entries, row.limits(), row.body.radius);
            let multipliers = || entries.iter().flat_map(|&(col, _)| &products.partners[col]).map(|&(other, _)| other);
            multipliers().for_each(|multiplier| counts[multiplier] += 1);
            for multiplier in multipliers() {
                let known = std::mem::take(&mut counts[multiplier]);
                let is_promising = known >= 2.min(entries.len() - 1).max(1) && 4 * known >= entries.len();
                if is_promising && entries.len() > 1 && rlt.size < MAX_ENTRIES {
                    let entries: Vec<_> =
                        entries.iter().map(|&(col, a)| (col, a, products.of(col, multiplier))).collect();
                    rlt.size += entries.len();
                    rlt.pairs.push(Pair { multiplier, sides, radius, entries });
                }
            }
        }
        (!rlt.pairs.is_empty()).then_some(rlt)
    }

    /// Returns the work done.
    pub fn separate(&self, store: &mut CutStore) -> Work {
        let point = store.point;
        for pair in &self.pairs {
            let (m, range) = (pair.multiplier, store.bounds[pair.multiplier]);
            // The row holds for the true products, so only their errors can add up to a violation.
            let errors =
                pair.entries.iter().filter_map(|&(x, a, product)| Some(a * (point[product?] - point[x] * point[m])));
            if range.is_point() || errors.map(f64::abs).sum::<f64>() < 1e-7 {
                continue;
            }
            for (sign, limit) in halves(pair.sides) {
                for (direction, end) in [(1.0, range.lo), (-1.0, range.hi)] {
                    // An equation may be multiplied by anything.
                    let end = if pair.sides.is_point() { 0.0 } else { end };
                    if end.abs() <= MAX_BOUND && pair.offer(store, sign * direction, limit * direction, end).is_none() {
                        store.discard();
                    }
                    if pair.sides.is_point() {
                        break;
                    }
                }
            }
        }
        cost::rlt(self.size)
    }
}

impl Pair {
    /// Offers `(scale · a'x − limit)(m − end) ≤ 0`. A product that has no column is replaced by its McCormick plane.
    fn offer(&self, store: &mut CutStore, scale: f64, limit: f64, end: f64) -> Option<()> {
        let (m, point) = (self.multiplier, store.point);
        let mut constant = limit * end;
        let (mut constants, mut row_size) = (constant.abs(), 0.0);
        store.entries.push((m, -limit));
        for &(x, a, product) in &self.entries {
            let a = scale * a;
            row_size += a.abs() * reach(store.bounds[x], point[x]);
            store.put_product(x, -a, end);
            if let Some(product) = product {
                store.entries.push((product, a));
                continue;
            }
            let term = if x == m { Term::Unary(Unary::Power(2.0), x) } else { Term::Binary(Binary::Product, x, m) };
            let side = if a > 0.0 { Side::Under } else { Side::Over };
            let plane = term.estimate(side, Interval::ALL, store.bounds, point, false)?;
            plane.entries().iter().for_each(|&(col, slope)| store.put_product(col, a, slope));
            constant += a * plane.constant;
            constants += (a * plane.constant).abs() + constant.abs();
        }
        let size = store.entries.iter().fold(1.0, |size: f64, &(col, a)| size.max((a * point[col]).abs()));
        let inherited = self.radius.at(row_size) * (reach(store.bounds[m], point[m]) + end.abs());
        // The constant errs by half an epsilon of `constants`, or underflows. The other half covers these two lines.
        let margin = inherited + f64::EPSILON * (constants + store.size_on_box()) + f64::MIN_POSITIVE;
        store.offer(margin - constant, MIN_VIOLATION * size, "an RLT cut").then_some(())
    }
}

pub(super) fn separator(setup: &Setup) -> Option<Box<dyn Separator>> {
    setup.settings.uses(Technique::Rlt).then_some(())?;
    Some(Box::new(Arc::new(Rlt::new(setup.form, setup.products)?)))
}

impl Separator for Arc<Rlt> {
    fn find_cuts(&mut self, round: &mut Round) -> Work {
        self.separate(&mut round.store)
    }
}
