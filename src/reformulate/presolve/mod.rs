//! Presolve: reductions in rounds, each ending with a rebuild that simplifies what they expose.
//!
//! There is no postsolve stack. The form carries each model variable as a function of its columns.
//!
//! A rigorous form stays exact. A reduction that would round is left out there, or rounds a side outward. That only
//! relaxes the form, and solutions are proved on the model's own.

mod dual;
mod eliminate;
mod periods;
mod rows;

pub(super) use eliminate::solved_for;

use super::form::{Integrality, LinearRow, StandardForm};
use super::functions::survives_step;
use super::rebuild::{Changes, Fate, rebuild};
use super::{Settings, units};
use crate::expr::Affine;
use crate::interval::{Ball, Rigour};
use crate::propagate::{Domain, Empty, probe};
use crate::technique::{Inexact, Technique};
use crate::tolerance::{COEFFICIENT_ERROR, EVALUATION_ERROR, SIDE_ERROR};
use crate::work::Work;

const MAX_ROUNDS: usize = 30;
/// Logarithms come first and scales next, and propagation may then find more.
const MAX_RESCALINGS: usize = 3;
/// Rounds go on while they remove this share of the columns and rows.
const MIN_REDUCTION: f64 = 0.002;
/// Above this many columns and rows a round is slow, so it has to remove a larger share.
const LARGE: f64 = 3000.0;
/// Work for probing: per nonzero, and in all.
const PROBING_WORK_PER_ENTRY: Work = Work::micros(10);
const MAX_PROBING_WORK: Work = Work::millis(200);

/// An equivalent, smaller form with propagated bounds, as far as points with an objective up to `cutoff` go.
pub(crate) fn presolve(mut form: StandardForm, settings: &Settings, cutoff: f64) -> Result<StandardForm, Empty> {
    form.implied_rows.clear();
    let mut may_probe = settings.uses(Technique::Probing);
    let (mut has_stalled, mut rescalings) = (false, 0);
    for round in 0.. {
        let mut domain = settings.domain(&form, cutoff);
        domain.propagate()?;
        let probes = has_stalled && std::mem::take(&mut may_probe) && form.terms.ids().any(|col| form.is_binary(col));
        if probes {
            probe_binaries(&mut form, &mut domain, settings)?;
        }
        let stated = std::mem::replace(&mut form.bounds, domain.bounds().clone());
        let is_done = (has_stalled && !probes) || round >= MAX_ROUNDS;
        if !settings.uses(Technique::Presolve) || settings.stop.is_due() {
            break;
        }
        if is_done {
            let inexact = Inexact::under(form.rigour).filter(|_| rescalings < MAX_RESCALINGS);
            let Some(changes) = inexact.and_then(|inexact| units::changes(&form, &form.bounds, settings, inexact))
            else {
                break;
            };
            (form, has_stalled, rescalings) = (rebuild(&form, &changes), false, rescalings + 1);
            continue;
        }
        dual::free_singletons(&mut form, &stated);
        let before = size(&form);
        let (changes, rewritten) = reduce(&mut form, settings, cutoff);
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
fn reduce(form: &mut StandardForm, settings: &Settings, cutoff: f64) -> (Changes, usize) {
    let mut changes = Changes::default();
    let inexact = Inexact::under(form.rigour);
    rows::absorb_singletons(form, settings.tolerance);
    if let Some(inexact) = inexact {
        fix_narrow_variables(form, &mut changes, inexact);
    }
    let ranges = form.forward_ranges();
    rows::drop_redundant(form, &ranges, settings.tolerance);
    let rewritten = rows::invert_monotone(form, &ranges) + rows::tighten_coefficients(form, &ranges);
    rows::merge_parallel(form);
    mark_implied_integers(form);
    // The rebuild drops the fixed variables, and with them the evidence.
    settings.debug_solution(form, cutoff);
    if settings.uses(Technique::DualReductions) {
        dual::fix_unlocked(form);
        let known = settings.known.as_ref().map(|known| form.completed(form.lift(&known.values)));
        dual::tighten_epigraphs(form, &ranges, known.as_ref());
        dual::push_concave_to_bounds(form, &mut changes, known.as_ref());
        if let Some(inexact) = inexact.filter(|_| settings.uses(Technique::Periods)) {
            periods::confine_to_periods(form, known.as_ref(), inexact);
        }
    }
    eliminate::eliminate(form, &ranges, &mut changes);
    (changes, rewritten)
}

/// A variable whose bounds differ only by rounding becomes a constant, with its range as the radius.
fn fix_narrow_variables(form: &StandardForm, changes: &mut Changes, _: Inexact) {
    for col in form.variable_columns().filter(|&col| form.bounds[col].is_bounded()) {
        let bounds = form.bounds[col];
        let narrow = (COEFFICIENT_ERROR * bounds.magnitude()).min(SIDE_ERROR);
        if !bounds.is_point() && bounds.width() <= narrow.max(0.5 * EVALUATION_ERROR * bounds.magnitude()) {
            // Single precision picks out a round number, if there is one between the bounds.
            let round = f64::from(bounds.mid() as f32);
            let value = Ball::around(if bounds.contains(round) { round } else { bounds.mid() }, bounds);
            changes.fates.insert(col, Fate::Replaced(Affine::constant(value)));
        }
    }
}

/// The only continuous column of an equation is integer if everything else is, once divided by its coefficient.
fn mark_implied_integers(form: &mut StandardForm) {
    for row in form.rows.iter().filter(|row| row.sides.is_point() && row.body.is_exact()) {
        let mut continuous = row.body.entries.iter().filter(|&&(col, _)| !form.is_integer(col));
        let (Some(&(col, pivot)), None) = (continuous.next(), continuous.next()) else { continue };
        let mut numbers = row.body.entries.iter().map(|&(_, a)| a).chain([row.sides.lo, row.body.constant]);
        let is_whole = |quotient: Ball| quotient.is_exact() && quotient.mid.fract() == 0.0;
        if form.is_variable(col) && numbers.all(|number| is_whole(Ball::from(number) / pivot.into())) {
            form.integrality[col] = Integrality::Implied;
            form.bounds[col] = form.bounds[col].widen(form.rigour.allows(1e-6));
        }
    }
}

/// Tightens by probing, and states each variable that a binary decides as an equation, to be eliminated later.
fn probe_binaries(form: &mut StandardForm, domain: &mut Domain, settings: &Settings) -> Result<(), Empty> {
    let entries = form.sites().map(|(_, value)| value.entries.len()).sum::<usize>() + form.terms.len();
    let work = (entries as u64 * PROBING_WORK_PER_ENTRY).min(MAX_PROBING_WORK);
    let probed = probe(domain, form.variable_columns().filter(|&col| form.is_binary(col)), work, &settings.stop)?;
    for (col, binary, [at_zero, at_one]) in probed.equivalences {
        let step = Ball::from(at_zero) - at_one.into();
        let may_round =
            form.rigour == Rigour::Tolerant && survives_step(step.mid.abs(), [at_zero, at_one].map(f64::abs));
        if form.is_variable(col) && (step.is_exact() || may_round) {
            let mut entries = vec![(col, 1.0), (binary, step.mid)];
            entries.sort_by_key(|&(col, _)| col);
            let body = Affine::new(entries, 0.0).with_offset(Ball { mid: 0.0, ..step });
            form.rows.push(LinearRow::new(body, at_zero.into()));
        }
    }
    Ok(())
}
