//! Unboundedness. An unbounded relaxation proves nothing, so the model is only called unbounded on a feasible point
//! and a ray that leaves every nonlinear term as it is.

use crate::expr::{Bounds, Point};
use crate::index::{Col, Id};
use crate::interval::{Interval, Rigour};
use crate::lp::{Limits, Lp, LpStatus, Row};
use crate::reformulate::StandardForm;
use crate::stop::Stop;

/// In tolerant mode, a row's rate along the ray is zero below this share of its terms.
const NOISE: f64 = 1e-13;
/// The room that a missed row is given, as a share of its largest coefficient, and how often that is tried.
const ROOM: f64 = 1e-6;
const MAX_ROUNDS: usize = 4;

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
    // A row that the LP misses within its tolerance is asked for some room.
    for _ in 0..MAX_ROUNDS {
        (lp.solve(Limits::default()) == LpStatus::Optimal).then_some(())?;
        let direction: Point = bounds.enumerate().map(|(col, range)| range.clamp(lp.point()[col])).collect();
        let rate = |entries: &[(Col, f64)]| {
            let terms = entries.iter().map(|&(col, a)| Interval::point(direction[col]) * a);
            let size: f64 = terms.clone().map(Interval::magnitude).sum();
            (
                terms.fold(Interval::ZERO, |sum, term| sum + term),
                if form.rigour == Rigour::Tolerant { NOISE * size } else { 0.0 },
            )
        };
        let is_missed = |&row: &Row| {
            let (entries, sides) = &rows[row.index()];
            let (rate, noise) = rate(entries);
            !sides.widen(noise).encloses(rate)
        };
        let missed: Vec<Row> = lp.rows().filter(is_missed).collect();
        if missed.is_empty() {
            let (descent, noise) = rate(&form.objective.entries);
            return (descent.hi < -1e4 * noise).then_some(direction);
        }
        for row in missed {
            let room = ROOM * lp.row(row).fold(0.0, |largest: f64, (_, a)| largest.max(a.abs()));
            lp.set_sides(row, Interval::new(lp.sides(row).lo + room, lp.sides(row).hi - room));
        }
    }
    None
}
