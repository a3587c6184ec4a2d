//! Presolve: reductions in rounds, each ending with a rebuild that simplifies what they expose.
//!
//! There is no postsolve stack. The form carries each model variable as a function of its columns.

mod dual;
mod eliminate;
mod rows;

use super::Settings;
use super::form::{Integrality, LinearRow, StandardForm};
use super::rebuild::{Changes, rebuild};
use crate::expr::Affine;
use crate::index::Col;
use crate::interval::Interval;
use crate::propagate::{Domain, Empty, probe};
use crate::technique::{Inexact, Technique};
use crate::work::Work;

const MAX_ROUNDS: usize = 30;
/// Rounds go on while they remove this share of the columns and rows.
const MIN_REDUCTION: f64 = 0.002;
/// Above this many columns and rows a round is slow, so it has to remove a larger share.
const LARGE: f64 = 3000.0;
/// Work for probing: per nonzero, and in all.
const PROBING_WORK_PER_ENTRY: Work = Work::micros(10);
const MAX_PROBING_WORK: Work = Work::millis(200);
/// In tolerant mode, a variable whose bounds agree to this relative precision is fixed.
const FIXED_WIDTH: f64 = 1e-11;
/// A term whose range is as narrow as this is taken to depend on such variables alone.
const NARROW_TERM: f64 = 1e-7;

/// An equivalent, smaller form with propagated bounds, as far as points with an objective up to `cutoff` go.
pub(crate) fn presolve(mut form: StandardForm, settings: &Settings, cutoff: f64) -> Result<StandardForm, Empty> {
    form.implied_rows.clear();
    let mut may_probe = settings.uses(Technique::Probing);
    let mut has_stalled = false;
    for round in 0.. {
        let mut domain = settings.domain(&form, cutoff);
        domain.propagate()?;
        let probes = has_stalled && std::mem::take(&mut may_probe) && form.terms.ids().any(|col| form.is_binary(col));
        if probes {
            probe_binaries(&mut form, &mut domain, settings)?;
        }
        let stated = std::mem::replace(&mut form.bounds, domain.bounds().clone());
        let is_done = (has_stalled && !probes) || round == MAX_ROUNDS;
        if is_done || !settings.uses(Technique::Presolve) || settings.stop.is_due() {
            break;
        }
        dual::free_singletons(&mut form, &stated);
        let before = size(&form);
        let (changes, rewritten) = reduce(&mut form, settings);
        // The rebuild drops the fixed variables, and with them the evidence.
        settings.debug_solution(&form, cutoff);
        form = rebuild(&form, &changes);
        has_stalled =
            before - size(&form) + rewritten as f64 <= MIN_REDUCTION * before * (before / LARGE).clamp(1.0, 20.0);
    }
    rows::bound_linear_columns(&mut form);
    Ok(form)
}

fn size(form: &StandardForm) -> f64 {
    (form.terms.len() + form.rows.len()) as f64
}

/// One round of reductions. Returns what is left for the rebuild, and how many rows were rewritten.
fn reduce(form: &mut StandardForm, settings: &Settings) -> (Changes, usize) {
    let mut changes = Changes::default();
    let inexact = Inexact::under(form.rigour);
    rows::absorb_singletons(form, settings.tolerance);
    if let Some(inexact) = inexact {
        fix_narrow_variables(form, settings.tolerance, inexact);
    }
    let ranges = form.forward_ranges();
    rows::drop_redundant(form, &ranges, settings.tolerance);
    let Some(inexact) = inexact else { return (changes, 0) };
    let rewritten = rows::invert_monotone(form, &ranges, inexact) + rows::tighten_coefficients(form, &ranges, inexact);
    rows::merge_parallel(form, inexact);
    mark_implied_integers(form);
    if settings.uses(Technique::DualReductions) {
        dual::fix_unlocked(form, inexact);
        dual::tighten_epigraphs(form, &ranges, inexact);
        dual::push_concave_to_bounds(form, &mut changes, inexact);
    }
    eliminate::eliminate(form, &ranges, &mut changes, inexact);
    (changes, rewritten)
}

/// Whether the choice of a value in a narrow range could matter: to a steep row, or to the other terms of a sum if
/// they vary as little.
fn is_sensitive(form: &StandardForm, tolerance: f64) -> bool {
    let ranges = form.forward_ranges();
    form.sites().any(|(_, sum)| {
        let (mut narrow, mut others) = (0.0, 0.0);
        for &(col, a) in &sum.entries {
            let is_narrow = ranges[col].is_bounded() && ranges[col].width() <= NARROW_TERM * ranges[col].magnitude();
            *(if is_narrow { &mut narrow } else { &mut others }) += a.abs() * ranges[col].width();
        }
        narrow > 0.1 * tolerance || (others > 0.0 && narrow > NARROW_TERM * others)
    })
}

fn fix_narrow_variables(form: &mut StandardForm, tolerance: f64, _: Inexact) {
    let is_within = |bounds: Interval, width: f64| bounds.is_bounded() && bounds.width() <= width * bounds.magnitude();
    let is_narrow = |&col: &Col| !form.bounds[col].is_point() && is_within(form.bounds[col], FIXED_WIDTH);
    let narrow: Vec<Col> = form.variable_columns().filter(is_narrow).collect();
    let is_careful = !narrow.is_empty() && is_sensitive(form, tolerance);
    for col in narrow {
        let bounds = form.bounds[col];
        if !is_careful || is_within(bounds, 2.0 * f64::EPSILON) {
            // Single precision picks out a round number, if there is one between the bounds.
            let round = f64::from(bounds.mid() as f32);
            form.bounds[col] = Interval::point(if bounds.contains(round) { round } else { bounds.mid() });
        }
    }
}

/// The only continuous column of an equation is integer if everything else is, once divided by its coefficient.
fn mark_implied_integers(form: &mut StandardForm) {
    for row in form.rows.iter().filter(|row| row.sides.is_point()) {
        let mut continuous = row.body.entries.iter().filter(|&&(col, _)| !form.is_integer(col));
        let (Some(&(col, pivot)), None) = (continuous.next(), continuous.next()) else { continue };
        let mut numbers = row.body.entries.iter().map(|&(_, a)| a).chain([row.sides.lo]);
        if form.is_variable(col) && numbers.all(|number| (number / pivot).fract() == 0.0) {
            form.integrality[col] = Integrality::Implied;
            form.bounds[col] = form.bounds[col].widen(1e-6);
        }
    }
}

/// Tightens by probing, and states each variable that a binary decides as an equation, to be eliminated later.
fn probe_binaries(form: &mut StandardForm, domain: &mut Domain, settings: &Settings) -> Result<(), Empty> {
    let entries = form.sites().map(|(_, value)| value.entries.len()).sum::<usize>() + form.terms.len();
    let work = (entries as u64 * PROBING_WORK_PER_ENTRY).min(MAX_PROBING_WORK);
    let probed = probe(domain, form.variable_columns().filter(|&col| form.is_binary(col)), work, &settings.stop)?;
    if Inexact::under(form.rigour).is_none() {
        return Ok(());
    }
    for (col, binary, [at_zero, at_one]) in probed.equivalences {
        if form.is_variable(col) {
            let mut entries = vec![(col, 1.0), (binary, at_zero - at_one)];
            entries.sort_by_key(|&(col, _)| col);
            form.rows.push(LinearRow::new(Affine { entries, constant: 0.0 }, at_zero.into()));
        }
    }
    Ok(())
}
