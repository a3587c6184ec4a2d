//! Cuts from the estimators of single terms: McCormick planes, secants, tangents and envelopes.

use super::cut::CutStore;
use crate::expr::ops::{Plane, Side};
use crate::expr::{Point, Term};
use crate::index::{Col, IdVec};
use crate::interval::Interval;
use crate::interval::round::add_up;
use crate::propagate::Implication;
use crate::reformulate::{StandardForm, Structure};

/// A term is satisfied if its column is off by less than this, relative to its value.
const SATISFIED: f64 = 1e-10;
/// A cut must remove this share of its term's error. Weaker ones only fill the LP.
pub(super) const MIN_STRENGTH: f64 = 0.02;
/// A perspective cut is not taken further out than this many times the point's distance from the off value.
const MAX_STRETCH: f64 = 1e4;

/// How far a column is on the wrong side of its term at the LP's point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gap {
    pub col: Col,
    pub side: Side,
    pub error: f64,
    /// The part of the error that no cut on this box removes, so that only branching can.
    pub residual: f64,
    /// The column is estimated as a function of its variables, and not of its term's arguments.
    pub is_whole: bool,
}

/// A semicontinuous column: it has the value `off` whenever `binary` has the value `when`.
#[derive(Clone, Copy, Debug)]
struct Indicator {
    binary: Col,
    when: bool,
    off: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Estimators {
    /// The terms to estimate.
    wanted: Vec<(Col, Side)>,
    indicators: IdVec<Col, Option<Indicator>>,
    /// Scratch for a point at which to estimate.
    elsewhere: Point,
}

impl Estimators {
    pub fn new(form: &StandardForm, structure: &Structure) -> Self {
        let sides = |col: Col| structure.needs[col].sides().map(move |side| (col, side));
        let wanted = form.nonlinear_columns().flat_map(sides).collect();
        Self { wanted, indicators: form.terms.map(|_| None), elsewhere: form.terms.map(|_| 0.0) }
    }

    /// Enables perspective cuts on the semicontinuous columns that probing has found.
    pub fn find_semicontinuous(&mut self, implications: &[Implication]) {
        for found in implications.iter().filter(|found| found.bounds.is_point()) {
            let indicator = Indicator { binary: found.binary, when: found.value, off: found.bounds.lo };
            self.indicators[found.col].get_or_insert(indicator);
        }
    }

    pub fn len(&self) -> usize {
        self.wanted.len()
    }

    /// Offers every estimator at the store's point, violated or not.
    pub fn support(&self, form: &StandardForm, store: &mut CutStore, is_wanted: impl Fn(Col, Side) -> bool) {
        for &(col, side) in self.wanted.iter().filter(|&&(col, side)| is_wanted(col, side)) {
            if let Some(plane) = estimate(form, col, side, store, store.point) {
                let limit = put_plane(store, &plane, col, side);
                store.offer(limit, f64::NEG_INFINITY, "an estimator");
            }
        }
    }

    /// Offers the violated estimators, and lists the violated terms.
    pub fn separate(
        &mut self,
        form: &StandardForm,
        store: &mut CutStore,
        is_worthwhile: impl Fn(Col, f64) -> bool,
        gaps: &mut Vec<Gap>,
    ) {
        let point = store.point;
        for index in 0..self.wanted.len() {
            let (col, side) = self.wanted[index];
            let term = &form.terms[col];
            let error = side.sign() * (term.value(point) - point[col]);
            let error = if error.is_finite() || error < 0.0 { error } else { 1.0 + point[col].abs() };
            let negligible = SATISFIED * (1.0 + point[col].abs());
            let has_perspective_cut = self.separate_perspective(form, col, side, store);
            // An integer between two of its values is cut off even where it lies on the graph.
            let has_chord = matches!(*term, Term::Unary(_, x) if form.is_integer(x) && point[x].fract() != 0.0);
            if error <= negligible && !has_chord {
                continue;
            }
            let mut removed = 0.0;
            if has_perspective_cut {
                removed = error;
            } else if let Some(plane) = estimate(form, col, side, store, point) {
                let violation = side.sign() * (plane.value(point) - point[col]);
                let min_violation = negligible.max(MIN_STRENGTH * error);
                if violation > min_violation && !is_worthwhile(col, violation) {
                    removed = violation;
                } else if violation > min_violation {
                    let limit = put_plane(store, &plane, col, side);
                    removed = if store.offer(limit, min_violation, "an estimator") { violation } else { 0.0 };
                }
            }
            if error > negligible {
                gaps.push(Gap { col, side, error, residual: (error - removed).max(0.0), is_whole: false });
            }
        }
    }

    /// If z = 0 forces x = x₀, a plane `a·x + b` below f lifts to `a·x + b + (f(x₀) − a·x₀ − b)(1 − z)`.
    /// The deepest one touches at `x₀ + (x − x₀)/z`.
    fn separate_perspective(&mut self, form: &StandardForm, col: Col, side: Side, store: &mut CutStore) -> bool {
        let Term::Unary(function, x) = form.terms[col] else { return false };
        let Some(Indicator { binary, when, off }) = self.indicators[x] else { return false };
        let point = store.point;
        let on = if when { 1.0 - point[binary] } else { point[binary] };
        if !(1.0 / MAX_STRETCH..0.999).contains(&on) {
            return false;
        }
        self.elsewhere[x] = off + (point[x] - off) / on;
        let Some(plane) = estimate(form, col, side, store, &self.elsewhere) else { return false };
        let at_off = |sum: Interval, &(_, slope): &(Col, f64)| sum + Interval::point(off) * slope;
        let below = plane.entries().iter().fold(plane.constant.into(), at_off);
        let lift = side.orient(function.range(off.into()) - below).lo;
        if !(lift > 0.0 && lift.is_finite()) {
            return false;
        }
        let limit = put_plane(store, &plane, col, side);
        store.entries.push((binary, if when { lift } else { -lift }));
        store.offer(
            if when { limit } else { add_up(limit, -lift) },
            1e-6 * (1.0 + point[col].abs()),
            "a perspective cut",
        )
    }
}

fn estimate(form: &StandardForm, col: Col, side: Side, store: &CutStore, at: &Point) -> Option<Plane> {
    let term = &form.terms[col];
    let is_integer = matches!(*term, Term::Unary(_, x) if form.is_integer(x));
    term.estimate(side, store.bounds[col], store.bounds, at, is_integer)
}

/// Puts the entries of "`col` is beyond `plane`" into the store, and returns the limit.
fn put_plane(store: &mut CutStore, plane: &Plane, col: Col, side: Side) -> f64 {
    let sign = side.sign();
    store.entries.extend(plane.entries().iter().map(|&(x, slope)| (x, sign * slope)));
    store.entries.push((col, -sign));
    -sign * plane.constant
}
