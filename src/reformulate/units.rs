//! The units of the columns. The search's thresholds suit values near 1, so a column that is far from that is measured
//! in a power of two, which rounds nothing. Rows and the objective keep the user's units, as their tolerances do.
//!
//! Only variables, sums and exponentials are scaled. Products and powers follow, since they pull scales out.

use super::form::StandardForm;
use super::rebuild::{Changes, Fate};
use super::{Settings, halves};
use crate::expr::ops::{Binary, Unary};
use crate::expr::{Affine, Bounds, Term};
use crate::index::{Col, IdVec};
use crate::interval::Interval;
use crate::technique::Inexact;
use crate::tolerance::{CANCELLATION, COEFFICIENT_ERROR};

/// A unit within 2 to this power of 1 is not worth a change, unless it is raised beyond a square. Tuned on MINLPLib.
const MIN_EXPONENT: f64 = 10.0;
/// Beyond 2 to this power, a power of the unit may overflow.
const MAX_EXPONENT: f64 = 300.0;
/// A unit is at most this many times the width of a range, which would otherwise vanish in it.
const UNITS_PER_WIDTH: f64 = 64.0;
/// A sum without a side is taken to matter at this share of its smallest term's greatest size, up to this level.
const LEVEL_SHARE: f64 = 1e-3;
const MAX_LEVEL: f64 = 1e4;
/// A positive variable whose bounds have this ratio is measured by its logarithm, if it multiplies an exponential.
const LOGARITHMIC_RATIO: f64 = 1e4;

/// New units for the columns that need them on the box, if any does.
pub(super) fn changes(form: &StandardForm, bounds: &Bounds, settings: &Settings, _: Inexact) -> Option<Changes> {
    let mut changes = Changes::default();
    if !settings.declares_curvature(form) {
        changes.fates.extend(factors_of_exponentials(form, bounds).into_iter().map(|col| (col, Fate::Exponential)));
    }
    if changes.fates.is_empty() {
        let is_scalable = scalable(form, bounds);
        let (exponents, degrees) = (exponents(form, bounds), degrees(form));
        let is_off =
            |&(col, exponent): &(Col, &f64)| is_scalable[col] && exponent.abs() * degrees[col] >= 2.0 * MIN_EXPONENT;
        changes.units.extend(exponents.enumerate().filter(is_off).map(|(col, exponent)| (col, exponent.exp2())));
    }
    (!changes.fates.is_empty() || !changes.units.is_empty()).then_some(changes)
}

impl StandardForm {
    /// The same form with each row that is small on the whole box, or has a small side, scaled up to about 1.
    pub fn with_small_rows_magnified(&self) -> Self {
        let mut form = self.clone();
        for row in &mut form.rows {
            let side = halves(row.sides).map(|(_, limit)| limit.abs()).reduce(f64::min).filter(|&side| side > 0.0);
            let largest = row.body.entries.iter().fold(0.0, |size: f64, &(_, a)| size.max(a.abs()));
            // A side may be a rounded zero, so it has only so much say.
            let size =
                row.body.size(&self.bounds).min(side.map_or(largest, |side| side.max(COEFFICIENT_ERROR * largest)));
            let factor = (-size.log2()).floor().clamp(0.0, MAX_EXPONENT).exp2();
            if size > 0.0 && row.body.constant == 0.0 {
                row.body.entries.iter_mut().for_each(|(_, a)| *a *= factor);
                row.body.radius.absolute *= factor;
                row.sides = row.sides * factor;
            }
        }
        form
    }

    /// Whether the box has shrunk so much that a variable of some term needs another unit.
    pub fn has_outgrown_units(&self, bounds: &Bounds, settings: &Settings) -> bool {
        let Some(changes) = Inexact::under(self.rigour).and_then(|inexact| changes(self, bounds, settings, inexact))
        else {
            return false;
        };
        let is_argument = self.nonlinear_arguments();
        let is_open = |col: Col| bounds[col].width() > 1e-3 * bounds[col].magnitude();
        !changes.fates.is_empty()
            || changes.units.keys().any(|&col| self.is_variable(col) && is_argument[col] && is_open(col))
    }
}

/// In `k·exp(t)` a factor of many orders of magnitude trades off against t, and `exp(log k + t)` shows how.
fn factors_of_exponentials(form: &StandardForm, bounds: &Bounds) -> Vec<Col> {
    let mut needs_zero = None;
    let factor = |term: &Term| {
        let Term::Binary(Binary::Product, x, y) = *term else { return None };
        let is_factor =
            form.is_variable(x) && !form.is_integer(x) && matches!(form.terms[y], Term::Unary(Unary::Exp, _));
        let is_wide = match Some(bounds[x]).filter(|_| is_factor)? {
            Interval { lo: 0.0, hi } => {
                let is_extreme = hi > 0.0 && bounds[y].hi.log2().abs() >= 2.0 * MIN_EXPONENT && bounds[y].is_bounded();
                is_extreme && !needs_zero.get_or_insert_with(|| needs_exact_values(form))[x]
            }
            Interval { lo, hi } => lo > 0.0 && hi >= LOGARITHMIC_RATIO * lo,
        };
        is_wide.then_some(x)
    };
    form.terms.iter().filter_map(factor).collect()
}

/// Whether each column feeds a row or a term that can jump. Any other feeds only a continuous objective, so that the
/// infimum stays the same without the end of its range.
fn needs_exact_values(form: &StandardForm) -> IdVec<Col, bool> {
    let mut needs = IdVec::filled(form.terms.len(), false);
    form.rows.iter().flat_map(|row| &row.body.entries).for_each(|&(col, _)| needs[col] = true);
    for (col, term) in form.terms.enumerate().rev() {
        if needs[col] || term.jumps() || matches!(term, Term::Binary(Binary::Power | Binary::Atan2, ..)) {
            term.arguments().for_each(|argument| needs[argument] = true);
        }
    }
    needs
}

/// A sum takes a unit only if all its terms pull that out again, and if it is more than its own rounding error.
fn scalable(form: &StandardForm, bounds: &Bounds) -> IdVec<Col, bool> {
    let is_leaf = |col: Col, term: &Term| match term {
        Term::Linear(sum) => {
            bounds[col].magnitude() > CANCELLATION * sum.clone().blurred(f64::EPSILON).error_on(bounds)
        }
        _ => matches!(term, Term::Variable(_) | Term::Unary(Unary::Exp, _)),
    };
    let mut is_scalable: IdVec<Col, bool> =
        form.terms.enumerate().map(|(col, term)| is_leaf(col, term) && !form.is_integer(col)).collect();
    for term in form.terms.iter() {
        let is_homogeneous = matches!(
            term,
            Term::Unary(Unary::Power(_) | Unary::SignedPower(_) | Unary::Abs | Unary::Log, _)
                | Term::Binary(Binary::Product | Binary::Quotient, ..)
        );
        for sum in term.arguments().filter(|&col| !is_homogeneous && matches!(form.terms[col], Term::Linear(_))) {
            is_scalable[sum] = false;
        }
    }
    is_scalable
}

/// The highest power that each column is raised to, and at least 2.
fn degrees(form: &StandardForm) -> IdVec<Col, f64> {
    let mut degrees = IdVec::filled(form.terms.len(), 2.0_f64);
    for term in form.terms.iter() {
        if let Term::Unary(Unary::Power(p) | Unary::SignedPower(p), x) = *term {
            degrees[x] = degrees[x].max(p.abs().min(MIN_EXPONENT));
        }
    }
    degrees
}

/// For each column, the binary logarithm of its unit: the value at which it moves some row or the objective by as much
/// as matters there, if it has values of that size, and else its nearest size.
fn exponents(form: &StandardForm, bounds: &Bounds) -> IdVec<Col, f64> {
    let mut limits = IdVec::filled(form.terms.len(), f64::INFINITY);
    let limit_entries = |limits: &mut IdVec<Col, f64>, sum: &Affine, level: f64| {
        sum.entries.iter().for_each(|&(col, a)| limits[col] = limits[col].min(level - a.abs().log2()));
    };
    for (body, sides) in form.rows.iter().map(|row| (&row.body, row.sides)).chain([(&form.objective, Interval::ALL)]) {
        limit_entries(&mut limits, body, level(body, sides, bounds).log2());
    }
    let least = |col: Col| exponent_within(bounds[col], 0.0);
    let is_wide = |col: Col| exponent_within(bounds[col], f64::INFINITY) >= MIN_EXPONENT && !form.is_integer(col);
    for (col, term) in form.terms.enumerate().rev() {
        let own = limits[col];
        let mut limit = |argument: Col, value: f64| limits[argument] = limits[argument].min(value);
        match *term {
            Term::Linear(ref sum) => {
                limit_entries(&mut limits, sum, exponent_within(bounds[col], own).max(sum.constant.abs().log2()));
            }
            Term::Unary(Unary::Power(p) | Unary::SignedPower(p), x) if p > 0.0 => limit(x, own / p),
            Term::Unary(Unary::Abs, x) => limit(x, own),
            Term::Binary(Binary::Product, x, y) => {
                for (x, y) in [(x, y), (y, x)] {
                    limit(x, if is_wide(y) { (0.5 * own).min(own - least(y)) } else { own - least(y) });
                }
            }
            Term::Binary(Binary::Quotient, x, y) => {
                limit(x, own + least(y));
                limit(y, 0.0);
            }
            _ => term.arguments().for_each(|argument| limit(argument, 0.0)),
        }
    }
    limits.enumerate().map(|(col, &limit)| exponent_within(bounds[col], limit).round()).collect()
}

/// The size at which a change of the sum matters. It is at least 1, the scale of the absolute tolerances.
fn level(sum: &Affine, sides: Interval, bounds: &Bounds) -> f64 {
    let side = halves(sides).map(|(_, limit)| limit.abs()).reduce(f64::min).filter(|&side| side > 0.0);
    let sizes = sum.entries.iter().map(|&(col, a)| a.abs() * bounds[col].magnitude());
    let smallest = sizes.filter(|&size| size > 0.0 && size.is_finite()).reduce(f64::min).unwrap_or(0.0);
    side.map_or((LEVEL_SHARE * smallest).min(MAX_LEVEL), |side| side.min(smallest)).max(1.0)
}

/// The exponent nearest to `wish` that the range has values of. A range that reaches 1 is not magnified.
fn exponent_within(range: Interval, wish: f64) -> f64 {
    if range.is_point() {
        return 0.0;
    }
    let (low, high) = (range.mignitude().min(UNITS_PER_WIDTH * range.width()).log2(), range.magnitude().log2());
    let wish = if high > -MIN_EXPONENT { wish.max(0.0) } else { wish.max(high - MIN_EXPONENT) };
    let exponent = wish.max(low).min(high);
    if exponent.is_finite() { exponent.clamp(-MAX_EXPONENT, MAX_EXPONENT) } else { 0.0 }
}
