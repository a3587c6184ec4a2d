//! Reductions that look at one row, or at parallel ones.
//!
//! `ranges` are always the forward ranges. Propagated bounds of defined columns rest on the rows, so a row judged
//! by them could prove itself redundant.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::expr::ops::{Monotonicity, Unary};
use crate::expr::{Affine, Bounds, Term};
use crate::index::Col;
use crate::interval::{Interval, Rigour};
use crate::propagate::ROW_NOISE;
use crate::reformulate::form::StandardForm;
use crate::reformulate::halves;
use crate::technique::Inexact;

/// In tolerant mode, a side that the activity passes by less than this share of its size is redundant.
const NOISE: f64 = 1e-12;
/// A coefficient is tightened only if it shrinks by this share.
const MIN_TIGHTENING: f64 = 1e-3;
/// A row is moved inside a function only if its new side has a size in this range, where an absolute tolerance still
/// means about the same.
const MODERATE: Interval = Interval::new(1e-2, 1e8);

/// Turns rows on a single variable into bounds.
pub(super) fn absorb_singletons(form: &mut StandardForm, tolerance: f64) {
    let is_tolerant = form.rigour == Rigour::Tolerant;
    let mut rows = std::mem::take(&mut form.rows);
    rows.retain(|row| {
        let [(col, a)] = row.body.entries[..] else { return true };
        if !form.is_variable(col) || !(is_tolerant || (a.abs() == 1.0 && row.body.constant == 0.0)) {
            return true;
        }
        let (first, second) = (row.sides.lo / a, row.sides.hi / a);
        let mut range = Interval::new(first.min(second) + 0.0, first.max(second) + 0.0);
        if form.is_integer(col) {
            range = range.widen(if is_tolerant { 1e-9 + ROW_NOISE * tolerance / a.abs() } else { 0.0 });
            range = Interval::new(range.lo.ceil() + 0.0, range.hi.floor());
        }
        let range = range.intersect(form.bounds[col]);
        if !range.is_empty() {
            form.bounds[col] = range;
        }
        range.is_empty()
    });
    form.rows = rows;
}

/// Drops the sides that cannot be passed. A side that is always passed, but within `tolerance`, is moved.
pub(super) fn drop_redundant(form: &mut StandardForm, ranges: &Bounds, tolerance: f64) {
    let is_tolerant = form.rigour == Rigour::Tolerant;
    form.rows.retain_mut(|row| {
        let activity = row.body.range(ranges);
        if activity.is_empty() {
            return true;
        }
        let noise = |side: f64| if is_tolerant && side.is_finite() { NOISE * side.abs().max(1.0) } else { 0.0 };
        let was_equation = row.sides.is_point();
        let mut sides = row.sides;
        if is_tolerant && activity.intersect(sides).is_empty() && !activity.intersect(sides.widen(tolerance)).is_empty()
        {
            sides = sides.hull(activity.clamp(sides.mid()).into());
        }
        let lower_holds = activity.lo >= sides.lo - noise(sides.lo);
        let upper_holds = activity.hi <= sides.hi + noise(sides.hi);
        if lower_holds && !was_equation {
            sides.lo = f64::NEG_INFINITY;
        }
        if upper_holds && !was_equation {
            sides.hi = f64::INFINITY;
        }
        row.sides = sides;
        !(lower_holds && upper_holds)
    });
}

/// Rewrites `f(g) ≤ b` as a row on g for a monotone f, which spares the relaxation a term that may be nonconvex.
pub(super) fn invert_monotone(form: &mut StandardForm, ranges: &Bounds, _: Inexact) -> usize {
    let mut count = 0;
    for row in &mut form.rows {
        let [(col, a)] = row.body.entries[..] else { continue };
        let Term::Unary(function @ (Unary::Power(_) | Unary::Exp | Unary::Log), x) = form.terms[col] else { continue };
        if function.monotonicity(ranges[x]) == Monotonicity::Unknown || row.declared_convex {
            continue;
        }
        let within = ranges[x].intersect(function.domain());
        let inverse = function.inverse(row.sides / a.into(), within);
        let lo = if inverse.lo > within.lo { inverse.lo } else { f64::NEG_INFINITY };
        let hi = if inverse.hi < within.hi { inverse.hi } else { f64::INFINITY };
        if !inverse.is_empty() && [lo, hi].iter().all(|side| side.is_infinite() || MODERATE.contains(side.abs())) {
            row.body = x.into();
            row.sides = if row.sides.is_point() { inverse.mid().into() } else { Interval::new(lo, hi) };
            count += 1;
        }
    }
    count
}

/// Big-M tightening. If `a·x ≤ b` is redundant as soon as an integer leaves the bound that is worst for the row, that
/// integer's coefficient can shrink to the row's largest excess.
pub(super) fn tighten_coefficients(form: &mut StandardForm, ranges: &Bounds, _: Inexact) -> usize {
    let mut count = 0;
    let mut rows = std::mem::take(&mut form.rows);
    for row in rows.iter_mut().filter(|row| halves(row.sides).count() == 1 && !row.declared_convex) {
        let Some((sign, mut limit)) = halves(row.sides).next() else { continue };
        let excess = (row.body.range(ranges) * sign).hi - limit;
        if !(excess > 1e-6 && excess.is_finite()) {
            continue;
        }
        let before = limit;
        let mut is_changed = false;
        for (col, a) in &mut row.body.entries {
            if form.is_variable(*col) && form.is_integer(*col) && excess < (1.0 - MIN_TIGHTENING) * a.abs() {
                let worst = if sign * *a > 0.0 { ranges[*col].hi } else { ranges[*col].lo };
                let tightened = excess.copysign(*a);
                limit -= sign * (*a - tightened) * worst;
                *a = tightened;
                is_changed = true;
            }
        }
        if limit != before {
            row.sides = Interval::at_most(limit) * sign;
        }
        count += usize::from(is_changed);
    }
    form.rows = rows;
    count
}

/// The entries divided by the first, as a key that parallel rows share.
fn direction(value: &Affine) -> Option<(Vec<(Col, u64)>, f64)> {
    let leading = value.entries.first()?.1;
    Some((value.entries.iter().map(|&(col, a)| (col, (a / leading).to_bits())).collect(), leading))
}

/// Keeps one of each set of parallel rows, with the tightest sides.
pub(super) fn merge_parallel(form: &mut StandardForm, _: Inexact) {
    let mut first_with: FxHashMap<_, (usize, f64)> = FxHashMap::default();
    for index in 0..form.rows.len() {
        let Some((key, leading)) = direction(&form.rows[index].body) else { continue };
        match first_with.entry(key) {
            Entry::Vacant(entry) => drop(entry.insert((index, leading))),
            Entry::Occupied(entry) => {
                let (first, its_leading) = *entry.get();
                let ratio = its_leading / leading;
                let (a, b) = (form.rows[index].sides.lo * ratio, form.rows[index].sides.hi * ratio);
                let sides = form.rows[first].sides.intersect(Interval::new(a.min(b), a.max(b)));
                // The kept row must not be on a smaller scale, where the same tolerance would allow more.
                if !sides.is_empty() && ratio.abs() >= 0.1 && !form.rows[index].declared_convex {
                    form.rows[first].sides = sides;
                    form.rows[index].sides = Interval::ALL;
                }
            }
        }
    }
    form.rows.retain(|row| row.sides != Interval::ALL);
}

/// Gives a linear column the sides of a row parallel to it, which propagation alone would not find.
pub(super) fn bound_linear_columns(form: &mut StandardForm) {
    let columns = form.terms.enumerate().filter_map(|(col, term)| match term {
        Term::Linear(value) => direction(value).map(|(key, _)| (key, (col, value))),
        _ => None,
    });
    let columns: FxHashMap<_, _> = columns.collect();
    if columns.is_empty() {
        return;
    }
    for row in &form.rows {
        let Some(&(col, value)) = direction(&row.body).and_then(|(key, _)| columns.get(&key)) else { continue };
        let ratio = value.entries[0].1 / row.body.entries[0].1;
        let is_exact = |(&(_, a), &(_, b)): (&(Col, f64), &(Col, f64))| Interval::point(b) * ratio == a.into();
        if form.rigour == Rigour::Tolerant || value.entries.iter().zip(&row.body.entries).all(is_exact) {
            let range = form.bounds[col].intersect(row.limits() * ratio + value.constant.into());
            if !range.is_empty() && !form.is_integer(col) {
                form.bounds[col] = range;
            }
        }
    }
}
