//! A local search on the rows' weighted violations that needs no LP, after Feasibility Jump (Luteberget and Sartor
//! 2023). One variable at a time jumps to where a violated row holds. Rows may be nonlinear.

use fastrand::Rng;

use super::heuristic::{Boxed, Call, Heuristic, Situation};
use super::primal::Primal;
use super::starts::Starts;
use super::walk::Walk;
use crate::expr::Point;
use crate::index::Col;
use crate::reformulate::{Settings, StandardForm};
use crate::work::Work;

/// The moves that are tried for each one made.
const SAMPLES: usize = 24;
/// A variable that has moved stays for this many steps, plus up to twice as many at random.
const TENURE: u64 = 3;
/// The least work of a run, for each column and row.
const WORK_PER_ENTRY: Work = Work::micros(4);
/// The step at which a continuous variable's slope is measured, relative to its size.
const PROBE: f64 = 1e-4;

#[derive(Clone)]
struct Jump(Starts);

pub(super) fn new<'a>(_: &'a StandardForm, settings: &Settings) -> Boxed<'a> {
    Box::new(Jump(Starts::new(settings.seed ^ 3)))
}

impl Heuristic for Jump {
    fn applies(&self, situation: &Situation, _: &Primal) -> bool {
        situation.is_extra && situation.has_integers
    }

    fn run(&mut self, call: Call, primal: &mut Primal) {
        let (form, incidence, mut random) = (primal.form(), primal.incidence(), Rng::with_seed(call.seed));
        let start = primal.best_point().filter(|_| random.bool()).unwrap_or_else(|| self.0.next(&call, primal));
        let work = (call.work / 2).max((form.terms.len() + form.rows.len()) as u64 * WORK_PER_ENTRY);
        let Some(mut walk) = Walk::new(form, &incidence, form.completed(start)) else {
            return primal.charge(work / 10);
        };
        let (best, closest) = search(form, &mut walk, primal.cutoff(), work, &mut random);
        primal.charge(walk.work());
        // Nonlinear equations are seldom met by single moves, but the integers may be right.
        if let Some(point) = best.or(closest.filter(|_| !primal.has_solution())) {
            primal.complete(&point);
        }
    }

    fn reseed(&mut self, seed: u64) {
        self.0 = Starts::new(seed ^ 3);
    }
}

/// The best feasible point below `cutoff`, and else the one with the fewest violated rows.
fn search(
    form: &StandardForm,
    walk: &mut Walk,
    cutoff: f64,
    work: Work,
    random: &mut Rng,
) -> (Option<Point>, Option<Point>) {
    let (mut best, mut closest, mut fewest) = (None, None, usize::MAX);
    let mut free_at = form.terms.map(|_| 0);
    walk.aim_below(cutoff);
    for step in 0_u64.. {
        if walk.violated().is_empty() {
            best = Some(walk.point().clone());
            walk.aim_below(walk.objective() - 1e-4 * walk.objective().abs().max(0.01));
        } else if best.is_none() && walk.violations() < fewest - fewest / 10 {
            (closest, fewest) = (Some(walk.point().clone()), walk.violations());
        }
        if walk.work() > work || walk.violated().is_empty() {
            break;
        }
        let moves = (0..SAMPLES).filter_map(|_| {
            let row = walk.violated()[random.usize(..walk.violated().len())];
            let col = some_variable(form, row, random).filter(|&col| free_at[col] <= step)?;
            jump(form, walk, col, row).map(|(cost, value)| (cost, col, value))
        });
        let chosen = moves.min_by(|a, b| a.0.total_cmp(&b.0));
        if chosen.is_none_or(|(cost, ..)| cost >= 0.0) {
            walk.raise_weights();
        }
        if let Some((_, col, value)) = chosen {
            walk.make_move(col, value);
            free_at[col] = step + TENURE + random.u64(..2 * TENURE);
        }
    }
    (best, closest)
}

/// A variable that the row depends on.
fn some_variable(form: &StandardForm, row: usize, random: &mut Rng) -> Option<Col> {
    let entries = &form.rows.get(row).map_or(&form.objective, |row| &row.body).entries;
    let mut col = entries.get(random.usize(..entries.len().max(1)))?.0;
    while !form.is_variable(col) {
        let mut arguments = form.terms[col].arguments();
        col = arguments.nth(random.usize(..arguments.clone().count().max(1)))?;
    }
    Some(col)
}

/// The cost and the value of the variable's move towards mending `row`, by the secant through a small step.
fn jump(form: &StandardForm, walk: &mut Walk, col: Col, row: usize) -> Option<(f64, f64)> {
    let (range, value, need) = (form.bounds[col], walk.point()[col], walk.need(row));
    let size = if form.is_integer(col) { 1.0 } else { (PROBE * value.abs().max(1.0)).min(0.5 * range.width()) };
    let step = if value + size <= range.hi { size } else { -size };
    let (cost, effect) = walk.try_move(col, range.clamp(value + step), row).filter(|&(_, effect)| effect != 0.0)?;
    let distance = need / effect * step;
    let target = range.clamp(
        value + if form.is_integer(col) { distance.abs().round().max(1.0).copysign(distance) } else { distance },
    );
    match target {
        _ if target == value || !target.is_finite() => None,
        _ if target == value + step => Some((cost, target)),
        _ => walk.try_move(col, target, row).map(|(cost, _)| (cost, target)),
    }
}
