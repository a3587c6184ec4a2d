//! Eliminates variables through equations: doubletons, slacks, and those that define an objective.

use crate::expr::{Affine, Bounds, Term};
use crate::index::{Col, IdVec};
use crate::interval::{Ball, Interval, Radius, Rigour};
use crate::reformulate::form::{Integrality, LinearRow, StandardForm};
use crate::reformulate::rebuild::{Changes, Fate};
use crate::tolerance::{COEFFICIENT_ERROR, SIDE_ERROR};

/// A pivot is at least this share of the largest coefficient in its row, unless it occurs in no other row.
const MIN_PIVOT: f64 = 1e-3;
/// An elimination may add this many nonzeros.
const MAX_FILL: isize = 2;
/// The error of a replacement leaves room for the sums that it goes into.
const MAX_SLOPE_ERROR: f64 = 0.1 * COEFFICIENT_ERROR;

/// Picks at most one variable of each equation, such that no replacement refers to a replaced variable.
/// The equation stays, as a row for the variable's bounds.
pub(super) fn eliminate(form: &mut StandardForm, ranges: &Bounds, changes: &mut Changes) {
    let mut pivots = Pivots::new(form, ranges);
    for index in 0..form.rows.len() {
        let row = &form.rows[index];
        let is_stale = |&(col, _): &(Col, f64)| changes.fates.contains_key(&col);
        if !row.sides.is_point() || row.declared_convex || row.body.entries.iter().any(is_stale) {
            continue;
        }
        let Some((col, value)) = pivots.choose(form, row) else { continue };
        value.entries.iter().for_each(|&(other, _)| pivots.pinned[other] = true);
        form.rows[index] = LinearRow::new(col.into(), form.bounds[col]);
        changes.fates.insert(col, Fate::Replaced(value));
    }
}

struct Pivots<'a> {
    ranges: &'a Bounds,
    row_counts: IdVec<Col, isize>,
    /// In a term, or in a row whose convexity is taken on trust.
    in_term: IdVec<Col, bool>,
    /// A replacement refers to it.
    pinned: IdVec<Col, bool>,
}

impl<'a> Pivots<'a> {
    fn new(form: &StandardForm, ranges: &'a Bounds) -> Self {
        let none = IdVec::filled(form.terms.len(), false);
        let mut pivots = Self { ranges, row_counts: none.map(|_| 0), in_term: none.clone(), pinned: none };
        for row in &form.rows {
            for &(col, _) in &row.body.entries {
                pivots.row_counts[col] += 1;
                pivots.in_term[col] |= row.declared_convex;
            }
        }
        form.terms.iter().flat_map(Term::arguments).for_each(|col| pivots.in_term[col] = true);
        pivots
    }

    /// The best variable to solve the equation for, and its value.
    fn choose(&self, form: &StandardForm, row: &LinearRow) -> Option<(Col, Affine)> {
        let entries = &row.body.entries;
        let largest = entries.iter().fold(0.0, |largest: f64, &(_, a)| largest.max(a.abs()));
        let is_doubleton = entries.len() == 2 && entries.iter().all(|&(col, _)| form.is_variable(col));
        let fill = |col: Col| (self.row_counts[col] - 1) * (entries.len() as isize - 2) - entries.len() as isize;
        let mut candidates: Vec<(Col, f64)> = entries.clone();
        candidates.retain(|&(col, a)| {
            let is_free = form.is_variable(col) && !self.pinned[col] && !form.bounds[col].is_point();
            let is_stable = a.abs() >= MIN_PIVOT * largest || (self.row_counts[col] == 1 && !self.in_term[col]);
            is_free && is_stable && (is_doubleton || (!self.in_term[col] && fill(col) <= MAX_FILL))
        });
        candidates.sort_by_key(|&(col, _)| (self.in_term[col], form.integrality[col], self.row_counts[col]));
        candidates.into_iter().take(3).find_map(|(col, a)| {
            let value = solved_for(row, col, a, form.rigour)?;
            let pays = is_doubleton || self.row_counts[col] == 1 || self.is_implied_free(form.bounds[col], &value);
            (pays && keeps_integrality(form, col, &value, is_doubleton)).then_some((col, value))
        })
    }

    fn is_implied_free(&self, bounds: Interval, value: &Affine) -> bool {
        let size =
            [bounds.lo, bounds.hi].into_iter().filter(|end| end.is_finite()).fold(1.0, |a: f64, b| a.max(b.abs()));
        bounds.widen(1e-12 * size).encloses(value.range(self.ranges))
    }
}

/// The equation's value for `col`, which has the coefficient `a` in it, unless the error of that grows too large.
pub(in crate::reformulate) fn solved_for(row: &LinearRow, col: Col, a: f64, rigour: Rigour) -> Option<Affine> {
    let pivot = row.body.radius.about(a);
    let mut value = Affine::constant((Ball::from(row.sides.lo) - row.body.offset()) / pivot);
    for (other, b) in row.body.coefficients().filter(|&(other, _)| other != col) {
        let slope = Some(-b / pivot).filter(|slope| slope.mid.is_normal())?;
        value.entries.push((other, slope.mid));
        value.radius.relative = value.radius.relative.max(slope.relative_radius());
    }
    let Radius { relative, absolute } = value.radius;
    (relative <= rigour.allows(MAX_SLOPE_ERROR) && absolute <= rigour.allows(SIDE_ERROR)).then_some(value)
}

/// An integer may only be replaced by a doubleton that makes it one. Longer sums are worth branching on.
fn keeps_integrality(form: &StandardForm, col: Col, value: &Affine, is_doubleton: bool) -> bool {
    let is_integer = |&(other, a): &(Col, f64)| form.integrality[other] == Integrality::Required && a.fract() == 0.0;
    form.integrality[col] != Integrality::Required
        || (is_doubleton && value.is_exact() && value.constant.fract() == 0.0 && value.entries.iter().all(is_integer))
}
