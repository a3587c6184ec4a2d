//! Unboundedness. An unbounded relaxation proves nothing, so the model is only called unbounded on a feasible point
//! and a ray that leaves every nonlinear term as it is.

use crate::expr::{Bounds, Point};
use crate::index::Col;
use crate::interval::{Interval, Rigour};
use crate::lp::{Limits, Lp, LpStatus};
use crate::reformulate::StandardForm;
use crate::stop::Stop;

/// In tolerant mode, a row's rate along the ray is zero below this share of its terms.
const NOISE: f64 = 1e-13;

/// The directions of at most `length` in which a range goes on for ever.
fn recession(range: Interval, length: f64) -> Interval {
    Interval::new(if range.lo.is_finite() { 0.0 } else { -length }, if range.hi.is_finite() { 0.0 } else { length })
}

pub(super) fn improving_ray(form: &StandardForm, stop: &Stop) -> Option<Point> {
    let direction = |col: Col| if form.is_variable(col) { recession(form.bounds[col], 1.0) } else { Interval::ALL };
    let mut bounds: Bounds = form.terms.ids().map(direction).collect();
    let mut rows: Vec<_> =
        form.rows.iter().map(|row| (row.body.entries.clone(), recession(row.sides, f64::INFINITY))).collect();
    for (col, term) in form.terms.enumerate() {
        rows.extend(term.definition(col).map(|definition| (definition.entries, Interval::ZERO)));
        if form.is_nonlinear(col) {
            term.arguments().chain([col]).for_each(|col| bounds[col] = Interval::ZERO);
        }
    }
    let mut lp = Lp::new(&bounds, rows.iter().map(|(entries, sides)| (&entries[..], *sides)), stop.clone());
    lp.set_costs(&form.objective.entries);
    (lp.solve(Limits::default()) == LpStatus::Optimal).then_some(())?;
    let direction: Point = bounds.enumerate().map(|(col, range)| range.clamp(lp.point()[col])).collect();
    let rate = |entries: &[(Col, f64)]| {
        let terms = entries.iter().map(|&(col, a)| Interval::point(direction[col]) * a);
        let noise = if form.rigour == Rigour::Tolerant {
            NOISE * terms.clone().map(Interval::magnitude).sum::<f64>()
        } else {
            0.0
        };
        (terms.fold(Interval::ZERO, |sum, term| sum + term), noise)
    };
    let holds = |(entries, sides): &(Vec<(Col, f64)>, Interval)| {
        let (rate, noise) = rate(entries);
        sides.widen(noise).encloses(rate)
    };
    let (descent, noise) = rate(&form.objective.entries);
    (descent.hi < -1e4 * noise && rows.iter().all(holds)).then_some(direction)
}
