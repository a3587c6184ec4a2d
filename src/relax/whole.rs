//! Cuts on functions taken whole: tangents of convex ones, and αBB tangents of the rest.

use nalgebra::DMatrix;

use super::cut::CutStore;
use super::estimators::{Gap, MIN_STRENGTH};
use crate::expr::ops::Smoothness;
use crate::expr::{Bounds, Point, TapeWork};
use crate::index::Col;
use crate::interval::{Interval, Rigour};
use crate::reformulate::Whole;
use crate::work::{Work, cost};

/// A function is satisfied if its value is off by less than this, relative to its size.
const SATISFIED: f64 = 1e-10;
/// A tangent that is vertical or undefined is retried this far towards the inside of the box, as a share of its width.
const NUDGES: [f64; 4] = [0.0, 1e-6, 1e-3, 0.05];
const MAX_SLOPE: f64 = 1e8;
/// The relative errors of a value and of a slope that a short tape computes in floating point.
const VALUE_ERROR: f64 = 1e-14;
const SLOPE_ERROR: f64 = 4.0 * f64::EPSILON;

#[derive(Clone, Debug, Default)]
pub(super) struct Scratch {
    floats: TapeWork<f64>,
    intervals: TapeWork<Interval>,
    pub work: Work,
}

/// How far the columns put the function on the wrong side of its true value at `at`.
fn error_at(whole: &Whole, point: &Point, scratch: &mut Scratch, at: impl Fn(Col) -> f64) -> f64 {
    scratch.work += cost::function_error(whole.tape.steps());
    whole.tape.evaluate(&mut scratch.floats, at);
    whole.side.sign() * (whole.tape.value(&scratch.floats, 0) - whole.value.value(point))
}

/// Puts `−sign · value` into the store, the rest of a cut that starts with a plane's slopes.
fn put_value(whole: &Whole, store: &mut CutStore) {
    store.entries.extend(whole.value.entries.iter().map(|&(col, a)| (col, -whole.side.sign() * a)));
}

fn gap(whole: &Whole, error: f64, removed: f64) -> Option<Gap> {
    let [(col, 1.0)] = whole.value.entries[..] else { return None };
    let error = if error.is_finite() { error } else { 1.0 };
    Some(Gap { col, side: whole.side, error, residual: (error - removed).max(0.0), is_whole: true })
}

/// Offers the tangent of a convex function if the point violates it, or in any case with `always`.
pub(super) fn separate_convex(whole: &Whole, store: &mut CutStore, scratch: &mut Scratch, always: bool) -> Option<Gap> {
    let (point, bounds) = (store.point, store.bounds);
    let negligible = if always { f64::NEG_INFINITY } else { SATISFIED * (1.0 + whole.value.value(point).abs()) };
    let mut error = None;
    for nudge in NUDGES {
        let at = |col: Col| {
            let margin = nudge * bounds[col].width().min(1.0 + point[col].abs());
            Interval::new(bounds[col].lo + margin, bounds[col].hi - margin).clamp(point[col])
        };
        let here = error_at(whole, point, scratch, at);
        let error = *error.get_or_insert(here);
        if error <= negligible {
            return None;
        }
        whole.tape.differentiate(&mut scratch.floats);
        let gradient = whole.tape.gradient(&scratch.floats, 0);
        // At the origin the chain rule gives √x·√y the gradient 0, which is no supergradient.
        let is_flat = gradient.iter().all(|&slope| slope == 0.0);
        if is_flat || !(here.is_finite() && gradient.iter().all(|slope| slope.abs() < MAX_SLOPE)) {
            continue;
        }
        let limit = match store.rigour {
            Rigour::Tolerant => put_tangent(whole, store, scratch, at),
            Rigour::Rigorous => put_enclosed_tangent(whole, store, scratch, at),
        };
        put_value(whole, store);
        if store.offer(limit, negligible, "the tangent of a convex function") {
            return gap(whole, error, error);
        }
    }
    gap(whole, error?, 0.0)
}

/// Puts the slopes of the tangent that `scratch` has in floats into the store, and returns its limit.
fn put_tangent(whole: &Whole, store: &mut CutStore, scratch: &Scratch, at: impl Fn(Col) -> f64) -> f64 {
    let (value, sign) = (whole.tape.value(&scratch.floats, 0), whole.side.sign());
    let (mut limit, mut size) = (-sign * value, value.abs());
    for (&col, &slope) in whole.tape.inputs().iter().zip(whole.tape.gradient(&scratch.floats, 0)) {
        store.entries.push((col, sign * slope));
        limit += sign * slope * at(col);
        size += (slope * at(col)).abs();
    }
    limit + (VALUE_ERROR * size + SLOPE_ERROR * store.size_on_box())
}

/// The same with the value and the gradient in intervals. The limit is infinite unless the function is smooth there.
fn put_enclosed_tangent(whole: &Whole, store: &mut CutStore, scratch: &mut Scratch, at: impl Fn(Col) -> f64) -> f64 {
    let value = enclose_at(whole, scratch, &at);
    if whole.tape.smoothness(&scratch.intervals, 0) != Smoothness::Smooth {
        return f64::INFINITY;
    }
    let mut limit = -value;
    for (&col, &slope) in whole.tape.inputs().iter().zip(whole.tape.gradient(&scratch.intervals, 0)) {
        store.put_enclosed(col, whole.side.orient(slope));
        limit = limit + whole.side.orient(slope) * at(col);
    }
    if limit.is_empty() { f64::INFINITY } else { limit.hi }
}

/// Encloses `sign` times the function at a point, and leaves the function's gradient in `scratch`.
fn enclose_at(whole: &Whole, scratch: &mut Scratch, at: impl Fn(Col) -> f64) -> Interval {
    scratch.work += cost::enclosed_gradient(whole.tape.steps());
    whole.tape.evaluate(&mut scratch.intervals, |col| at(col).into());
    whole.tape.differentiate(&mut scratch.intervals);
    whole.side.orient(whole.tape.value(&scratch.intervals, 0))
}

/// The αBB underestimator `f(x) − Σ α_i (x_i − l_i)(u_i − x_i)` of one function on one box
/// (Androulakis, Maranas and Floudas 1995). It is convex there, and every step to its tangents is rounded outward.
#[derive(Clone, Debug, Default)]
pub(super) struct Alpha {
    /// The box of the inputs that `alphas` belongs to.
    inputs: Vec<Interval>,
    /// `None` if the function is not twice differentiable on a bounded box.
    alphas: Option<Vec<f64>>,
}

impl Alpha {
    /// Offers the tangent at the point. `given` holds the user's own α for some columns.
    pub fn separate(
        &mut self,
        whole: &Whole,
        given: &[(Col, f64)],
        store: &mut CutStore,
        scratch: &mut Scratch,
    ) -> Option<Gap> {
        let (point, bounds) = (store.point, store.bounds);
        let at = |col: Col| bounds[col].clamp(point[col]);
        let error = error_at(whole, point, scratch, at);
        let negligible = SATISFIED * (1.0 + whole.value.value(point).abs());
        if error <= negligible {
            return None;
        }
        self.update(whole, given, bounds, scratch);
        let Some(alphas) = &self.alphas else { return gap(whole, error, 0.0) };
        let inputs = whole.tape.inputs().iter().zip(alphas);
        let sag: f64 = inputs.clone().map(|(&x, alpha)| alpha * (at(x) - bounds[x].lo) * (bounds[x].hi - at(x))).sum();
        if !error.is_finite() || error - sag <= MIN_STRENGTH * error {
            return gap(whole, error, 0.0);
        }
        let mut constant = enclose_at(whole, scratch, at);
        for ((&x, &alpha), &derivative) in inputs.zip(whole.tape.gradient(&scratch.intervals, 0)) {
            let p = Interval::point(at(x));
            let (above, below) = (p - bounds[x].lo.into(), Interval::point(bounds[x].hi) - p);
            let slopes = whole.side.orient(derivative) - (below - above) * alpha;
            let slope = slopes.mid();
            constant = constant - above * below * alpha - p * slope + (slopes - slope.into()) * (bounds[x] - p);
            store.entries.push((x, slope));
        }
        put_value(whole, store);
        let is_taken = store.offer(-constant.lo, negligible, "an αBB tangent");
        gap(whole, error, if is_taken { error - sag } else { 0.0 })
    }

    fn update(&mut self, whole: &Whole, given: &[(Col, f64)], bounds: &Bounds, scratch: &mut Scratch) {
        let inputs = whole.tape.inputs().iter().map(|&col| bounds[col]);
        if inputs.clone().eq(self.inputs.iter().copied()) {
            return;
        }
        self.inputs = inputs.collect();
        let given = |col: &Col| given.iter().find(|(other, _)| other == col).map(|&(_, alpha)| alpha);
        let all_given: Option<Vec<f64>> = whole.tape.inputs().iter().map(given).collect();
        let is_bounded = self.inputs.iter().all(|range| range.is_bounded());
        self.alphas = is_bounded.then(|| all_given.or_else(|| self.alphas_from_hessian(whole, scratch))).flatten();
    }

    /// Scaled Gerschgorin: `α_i = max(0, −(H_ii − Σ_j |H_ij| d_j / d_i) / 2)` with d the widths.
    fn alphas_from_hessian(&self, whole: &Whole, scratch: &mut Scratch) -> Option<Vec<f64>> {
        let (tape, n) = (&whole.tape, self.inputs.len());
        scratch.work += cost::alphabb_hessian(tape.steps(), tape.hessian_steps());
        tape.evaluate_at(&mut scratch.intervals, self.inputs.iter().copied());
        if tape.smoothness(&scratch.intervals, 0) != Smoothness::Smooth {
            return None;
        }
        tape.differentiate(&mut scratch.intervals);
        let widths: Vec<f64> = self.inputs.iter().map(|range| range.width()).collect();
        let mut hessian = DMatrix::from_fn(n, n, |i, j| Interval::point(f64::from(i == j && widths[i] == 0.0)));
        let entries = tape.hessian_pattern()?.iter().zip(tape.hessian(&mut scratch.intervals, &[whole.side.sign()])?);
        for (&(i, j), &entry) in entries.filter(|&(&(i, j), _)| widths[i as usize] > 0.0 && widths[j as usize] > 0.0) {
            hessian[(i as usize, j as usize)] = entry;
            hessian[(j as usize, i as usize)] = entry;
        }
        let alpha = |i: usize| {
            let others = (0..n).filter(|&j| j != i && hessian[(i, j)] != Interval::ZERO);
            let radius = |j: usize| Interval::point(hessian[(i, j)].magnitude()) * widths[j] / widths[i].into();
            (others.fold(-hessian[(i, i)], |sum, j| sum + radius(j)) * 0.5).hi.max(0.0)
        };
        if !hessian.iter().all(|entry| entry.is_bounded()) {
            return None;
        }
        let alphas: Vec<f64> = (0..n).map(alpha).collect();
        let is_convex = alphas.iter().any(|&alpha| alpha > 0.0) && is_positive_definite(hessian);
        alphas.iter().all(|alpha| alpha.is_finite()).then(|| if is_convex { vec![0.0; n] } else { alphas })
    }
}

/// Whether interval Cholesky proves every symmetric member positive definite.
fn is_positive_definite(mut matrix: DMatrix<Interval>) -> bool {
    let n = matrix.nrows();
    for k in 0..n {
        let pivot = matrix[(k, k)];
        if pivot.lo <= 0.0 {
            return false;
        }
        for i in k + 1..n {
            for j in k + 1..=i {
                let product = if i == j { matrix[(i, k)].square() } else { matrix[(i, k)] * matrix[(j, k)] };
                matrix[(i, j)] = matrix[(i, j)] - product / pivot;
            }
        }
    }
    true
}
