//! Dual reductions, which keep at least one optimum and may lose others.
//!
//! The `known` solution of `debugsol` moves along with a variable that is fixed. The other reductions are made only
//! where they keep it.

use crate::expr::ops::{Binary, Unary};
use crate::expr::{Bounds, Point, Term};
use crate::index::{Col, IdVec};
use crate::interval::Rigour;
use crate::interval::round::{add_down, add_up, sum_error};
use crate::reformulate::form::StandardForm;
use crate::reformulate::functions::survives_step;
use crate::reformulate::halves;
use crate::reformulate::locks::Locks;
use crate::reformulate::rebuild::{Changes, Fate};
use crate::tolerance::{COEFFICIENT_ERROR, SIDE_ERROR};

/// No variable is fixed further out than this, where its terms would swamp the others in a row.
const MAX_FIXED_VALUE: f64 = 1e7;

/// Fixes a variable at a bound towards which nothing locks it.
pub(super) fn fix_unlocked(form: &mut StandardForm) {
    let locks = form.safe_locks(Locks::UP);
    for col in form.variable_columns().collect::<Vec<_>>() {
        let bounds = form.bounds[col];
        let value = match locks[col] {
            Locks::NONE => bounds.clamp(1.0),
            Locks::UP => bounds.lo,
            Locks::DOWN => bounds.hi,
            _ => continue,
        };
        if value.abs() <= MAX_FIXED_VALUE {
            form.bounds[col] = value.into();
        }
    }
}

/// For each column, the number of rows and terms that refer to it.
fn use_counts(form: &StandardForm) -> IdVec<Col, u32> {
    let mut counts = IdVec::filled(form.terms.len(), 0);
    let in_rows = form.rows.iter().flat_map(|row| &row.body.entries).map(|&(col, _)| col);
    in_rows.chain(form.terms.iter().flat_map(Term::arguments)).for_each(|col| counts[col] += 1);
    counts
}

/// Gives a continuous variable that occurs in one row alone its `stated` bounds back. Bounds derived from that row say
/// nothing new, but would stay behind as a copy of it when the variable is eliminated.
pub(super) fn free_singletons(form: &mut StandardForm, stated: &Bounds) {
    let (uses, is_argument) = (use_counts(form), form.nonlinear_arguments());
    for col in form.variable_columns().collect::<Vec<_>>() {
        if uses[col] == 1 && !is_argument[col] && !form.is_integer(col) && !form.bounds[col].is_point() {
            form.bounds[col] = stated[col];
        }
    }
}

fn costs(form: &StandardForm) -> IdVec<Col, f64> {
    let mut costs = IdVec::filled(form.terms.len(), 0.0);
    form.objective.entries.iter().for_each(|&(col, cost)| costs[col] = cost);
    costs
}

/// Makes `f ≤ t` an equation if t has a cost that pushes it against this row alone, and no bound stops it first.
pub(super) fn tighten_epigraphs(form: &mut StandardForm, ranges: &Bounds, known: Option<&Point>) {
    let (uses, costs) = (use_counts(form), costs(form));
    let mut rows = std::mem::take(&mut form.rows);
    for row in rows.iter_mut().filter(|row| halves(row.sides).count() == 1 && !row.declared_convex) {
        let Some((sign, limit)) = halves(row.sides).next() else { continue };
        if known.is_some_and(|known| limit - sign * row.body.value(known) > SIDE_ERROR) {
            continue;
        }
        let is_pushed = |&&(col, a): &&(Col, f64)| {
            form.is_variable(col) && !form.is_integer(col) && uses[col] == 1 && costs[col] * sign * a < 0.0
        };
        let mut pushed = row.body.entries.iter().filter(is_pushed);
        let (Some(&(t, a)), None) = (pushed.next(), pushed.next()) else { continue };
        let others = row.body.coefficients().filter(|&(col, _)| col != t);
        let rest = others.fold(row.body.offset().enclosure(), |sum, (col, a)| sum + ranges[col] * a.enclosure());
        let most_from_t = match if sign * a > 0.0 { form.bounds[t].hi } else { form.bounds[t].lo } {
            end if end.is_finite() => (row.body.radius.about(sign * a) * end.into()).enclosure().lo,
            _ => f64::INFINITY,
        };
        // How far the row may stay from its side with t at its bound. The equation carries that as an error.
        let shortfall = add_up(limit, -add_down((rest * sign).lo, most_from_t));
        if most_from_t == f64::INFINITY {
            row.sides = (sign * limit).into();
        } else if shortfall
            <= form.rigour.allows(COEFFICIENT_ERROR * rest.magnitude().min(limit.abs() + most_from_t.abs()))
        {
            row.sides = (sign * limit).into();
            row.body.radius.absolute = add_up(row.body.radius.absolute, shortfall.max(0.0));
        }
    }
    form.rows = rows;
}

/// A variable that occurs only in the objective, and in which that is concave, is optimal at a bound.
pub(super) fn push_concave_to_bounds(form: &StandardForm, changes: &mut Changes, known: Option<&Point>) {
    let (uses, costs) = (use_counts(form), costs(form));
    let mut concave_uses = IdVec::filled(form.terms.len(), 0);
    for (col, term) in form.terms.enumerate().filter(|&(col, _)| uses[col] == 0) {
        match term {
            Term::Unary(Unary::Power(2.0), _) if costs[col] < 0.0 => {}
            Term::Binary(Binary::Product, ..) => {}
            _ => continue,
        }
        term.arguments().for_each(|argument| concave_uses[argument] += 1);
    }
    for col in form.variable_columns() {
        let bounds = form.bounds[col];
        let is_open = !bounds.is_point() && bounds.magnitude() <= MAX_FIXED_VALUE && !form.is_binary(col);
        let keeps_ends = survives_step(bounds.width(), [bounds.lo, bounds.hi].map(f64::abs))
            && (form.rigour == Rigour::Tolerant || sum_error(bounds.hi, -bounds.lo) == 0.0);
        let keeps_known = known.is_none_or(|known| known[col] == bounds.lo || known[col] == bounds.hi);
        if is_open && keeps_ends && keeps_known && uses[col] > 0 && uses[col] == concave_uses[col] {
            changes.fates.entry(col).or_insert(Fate::AtBound);
        }
    }
}
