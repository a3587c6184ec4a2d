//! Reductions that look at one row, or at parallel ones.
//!
//! `ranges` are always the forward ranges. Propagated bounds of defined columns rest on the rows, so a row judged
//! by them could prove itself redundant.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::expr::ops::{Monotonicity, Unary};
use crate::expr::{Affine, Bounds, Term};
use crate::index::Col;
use crate::interval::round::add_up;
use crate::interval::{Ball, Interval, Radius, Rigour};
use crate::propagate::ROW_NOISE;
use crate::reformulate::form::{LinearRow, StandardForm};
use crate::reformulate::halves;
use crate::tolerance::{EVALUATION_ERROR, SIDE_ERROR};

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
        let Some((col, mut range)) = row.as_bounds() else { return true };
        let a = row.body.entries[0].1;
        if !form.is_variable(col) {
            return true;
        }
        if form.is_integer(col) {
            range = range.widen(if is_tolerant { 1e-9 + ROW_NOISE * tolerance / a.abs() } else { 0.0 });
            range = Interval::new(range.lo.ceil() + 0.0, range.hi.floor());
        }
        let range = range.intersect(form.bounds[col]);
        if !range.is_empty() {
            form.bounds[col] = Interval::new(range.lo + 0.0, range.hi + 0.0);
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
        // A side that only rounding can pass is dropped too, which merely relaxes the form.
        let noise = |side: f64| match is_tolerant && side.is_finite() {
            true => 2.0 * row.body.error_on(ranges).min(SIDE_ERROR) + 0.25 * EVALUATION_ERROR * side.abs(),
            false => 0.0,
        };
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
pub(super) fn invert_monotone(form: &mut StandardForm, ranges: &Bounds) -> usize {
    let mut count = 0;
    for row in &mut form.rows {
        let Some((col, range)) = row.as_bounds() else { continue };
        let Term::Unary(function @ (Unary::Power(_) | Unary::Exp | Unary::Log), x) = form.terms[col] else { continue };
        if function.monotonicity(ranges[x]) == Monotonicity::Unknown || row.declared_convex {
            continue;
        }
        let within = ranges[x].intersect(function.domain());
        let inverse = function.inverse(range, within);
        let lo = if inverse.lo > within.lo { inverse.lo } else { f64::NEG_INFINITY };
        let hi = if inverse.hi < within.hi { inverse.hi } else { f64::INFINITY };
        if !inverse.is_empty() && [lo, hi].iter().all(|side| side.is_infinite() || MODERATE.contains(side.abs())) {
            let root = Some(Ball::around(inverse.mid(), inverse)).filter(|_| row.sides.is_point());
            let root = root.filter(|root| root.radius <= form.rigour.allows(SIDE_ERROR));
            row.body = Affine::from(x).with_offset(Ball { mid: 0.0, radius: root.map_or(0.0, |root| root.radius) });
            row.sides = root.map_or(Interval::new(lo, hi), |root| root.mid.into());
            count += 1;
        }
    }
    count
}

/// Big-M tightening. If `a·x ≤ b` is redundant as soon as an integer leaves the bound that is worst for the row, that
/// integer's coefficient can shrink to the row's largest excess.
pub(super) fn tighten_coefficients(form: &mut StandardForm, ranges: &Bounds) -> usize {
    let mut count = 0;
    let mut rows = std::mem::take(&mut form.rows);
    for row in rows.iter_mut().filter(|row| halves(row.sides).count() == 1 && !row.declared_convex) {
        let Some((sign, limit)) = halves(row.sides).next() else { continue };
        let excess = add_up((row.body.range(ranges) * sign).hi, -limit);
        if !(excess > 1e-6 && excess.is_finite()) {
            continue;
        }
        let (mut side, radius) = (Ball { mid: sign * limit, radius: row.body.radius.absolute }, row.body.radius);
        let mut is_changed = false;
        for (col, a) in &mut row.body.entries {
            if form.is_variable(*col) && form.is_integer(*col) && excess < (1.0 - MIN_TIGHTENING) * a.abs() {
                let worst = Ball::from(if sign * *a > 0.0 { ranges[*col].hi } else { ranges[*col].lo });
                let tightened = excess.copysign(*a);
                let moved = side - radius.about(*a) * worst + worst * tightened.into();
                if moved.radius <= side.radius + SIDE_ERROR {
                    (side, *a, is_changed) = (moved, tightened, true);
                }
            }
        }
        if form.rigour == Rigour::Rigorous {
            side = Ball::from(sign * (side.enclosure() * sign).hi);
        }
        row.sides = Interval::at_most(sign * side.mid) * sign;
        row.body.radius.absolute = side.radius;
        count += usize::from(is_changed);
    }
    form.rows = rows;
    count
}

/// The entries divided by the first, as a key that parallel rows share.
fn direction(value: &Affine) -> Option<Vec<(Col, u64)>> {
    let leading = value.entries.first()?.1;
    Some(value.entries.iter().map(|&(col, a)| (col, (a / leading).to_bits())).collect())
}

/// The ratio of two sums with one [`direction`], and how far each term of the first may be from that multiple of the
/// second's, as a share of itself.
fn ratio_of(first: &Affine, second: &Affine) -> (f64, f64) {
    let ratio = first.entries[0].1 / second.entries[0].1;
    let is_exact = |(&(_, a), &(_, b)): (&(Col, f64), &(Col, f64))| Ball::from(b) * ratio.into() == a.into();
    let rounding = if first.entries.iter().zip(&second.entries).all(is_exact) { 0.0 } else { 4.0 * f64::EPSILON };
    (ratio, second.radius.relative + rounding)
}

/// Keeps one of each set of parallel rows, with the tightest sides.
pub(super) fn merge_parallel(form: &mut StandardForm) {
    let mut first_with: FxHashMap<_, usize> = FxHashMap::default();
    for index in 0..form.rows.len() {
        let Some(key) = direction(&form.rows[index].body) else { continue };
        match first_with.entry(key) {
            Entry::Vacant(entry) => drop(entry.insert(index)),
            Entry::Occupied(entry) => {
                let (earlier, later) = form.rows.split_at_mut(index);
                absorb_parallel(&mut earlier[*entry.get()], &mut later[0], form.rigour);
            }
        }
    }
    form.rows.retain(|row| row.sides != Interval::ALL);
}

/// Moves the sides of `other` to `kept`, with their errors.
fn absorb_parallel(kept: &mut LinearRow, other: &mut LinearRow, rigour: Rigour) {
    let (ratio, relative) = ratio_of(&kept.body, &other.body);
    let scaled = |side: f64| match side.is_finite() {
        true => (Ball::from(side) - other.body.offset()) * ratio.into() + kept.body.constant.into(),
        false => (side * ratio).into(),
    };
    let (a, b) = (scaled(other.sides.lo), scaled(other.sides.hi));
    let sides = kept.sides.intersect(Interval::new(a.mid.min(b.mid), a.mid.max(b.mid)));
    let absolute = a.radius.max(b.radius);
    let is_precise = absolute <= rigour.allows(SIDE_ERROR) && relative <= rigour.allows(f64::INFINITY);
    // The kept row must not be on a smaller scale, where the same tolerance would allow more.
    if sides.is_empty() || ratio.abs() < 0.1 || other.declared_convex || !is_precise {
        return;
    }
    if sides != kept.sides {
        kept.body.radius.relative = kept.body.radius.relative.max(relative);
        kept.body.radius.absolute = kept.body.radius.absolute.max(absolute);
    }
    (kept.sides, other.sides) = (sides, Interval::ALL);
}

/// Gives a linear column the sides of a row parallel to it, which propagation alone would not find.
pub(super) fn bound_linear_columns(form: &mut StandardForm) {
    let columns = form.terms.enumerate().filter_map(|(col, term)| match term {
        Term::Linear(value) => direction(value).map(|key| (key, (col, value))),
        _ => None,
    });
    let columns: FxHashMap<_, _> = columns.collect();
    if columns.is_empty() {
        return;
    }
    for row in &form.rows {
        let Some(&(col, value)) = direction(&row.body).and_then(|key| columns.get(&key)) else { continue };
        let (ratio, relative) = ratio_of(value, &row.body);
        let error = Radius { relative: relative + value.radius.relative, absolute: 0.0 }.at(value.size(&form.bounds));
        let range = (row.sides - row.body.offset().enclosure()) * ratio + value.offset().enclosure();
        let range = form.bounds[col].intersect(range.widen(error));
        if error.is_finite() && !range.is_empty() && !form.is_integer(col) {
            form.bounds[col] = range;
        }
    }
}
