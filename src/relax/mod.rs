//! The linear relaxation: one LP over the columns of the standard form, which cuts enter and leave.
//!
//! No estimator has a row of its own. Each is added when the LP's point violates it, and leaves when it has been slack
//! for a while, so the LP holds little more than what is tight.

mod alphabb;
mod conic;
mod cut;
mod cycles;
mod disjunctions;
mod estimators;
mod families;
mod integer;
mod lifted;
mod pool;
mod products;
mod projection;
mod rlt;
mod semidefinite;
mod separator;
mod vertex;
mod warm;
mod whole;

use std::sync::Arc;

pub(crate) use estimators::Gap;
pub(crate) use lifted::Lifted;
pub(crate) use projection::Projection;
pub(crate) use warm::WarmStart;

use crate::expr::ops::{Binary, Curvature, Side, Unary};
use crate::expr::{Bounds, Point, Term};
use crate::index::{Col, Id};
use crate::interval::round::add_down;
use crate::interval::{Interval, Rigour};
use crate::lp::{Limits, Lp, LpStatus, Position, Row, Snapshot};
use crate::model;
use crate::propagate::{Domain, Empty};
use crate::reformulate::{Settings, StandardForm, Structure, Whole};
use crate::work::{Work, cost};
use cut::{Cut, CutStore, select};
use estimators::Estimators;
use pool::Pool;
use separator::Family;
use whole::Alpha;

/// A cut leaves the LP after it has been slack in this many solves in a row. SCIP waits for 10, but here a
/// slack row slows every pivot and an estimator is cheap to find again.
const MAX_AGE: u32 = 4;
/// Cuts that may return from the pool in one round.
const POOL_CUTS: usize = 50;
/// The share of the feasibility tolerance that a row may be loosened by.
const LOOSENESS: f64 = 0.25;

#[derive(Clone, Debug)]
struct HeldCut {
    cut: Arc<Cut>,
    age: u32,
}

/// How an LP ended that did not prove its box empty.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Solved {
    /// The value is the LP's own, not yet proved.
    Optimal(f64),
    Unbounded,
    /// The iterations or the time ran out.
    Unfinished,
    Failed,
}

#[derive(Clone)]
pub(crate) struct Relaxation<'a> {
    pub form: &'a StandardForm,
    structure: &'a Structure,
    /// The model's rows, then the cuts.
    pub lp: Lp,
    model_rows: usize,
    /// How far a row's sides may be moved outward.
    looseness: f64,
    cuts: Vec<HeldCut>,
    pool: Pool,
    estimators: Estimators,
    alphas: Vec<Alpha>,
    /// αBB is the relaxation itself, and not a family of cuts added to it.
    relies_on_alpha: bool,
    families: Vec<Family>,
    /// The violated terms at the last separation.
    pub gaps: Vec<Gap>,
    scratch: Scratch,
    pub cuts_added: u64,
    work: Work,
}

#[derive(Clone, Debug, Default)]
struct Scratch {
    point: Point,
    found: Vec<(f64, Arc<Cut>)>,
    entries: Vec<(Col, f64)>,
    dense: Point,
    whole: whole::Scratch,
}

impl Scratch {
    fn store<'a>(&'a mut self, domain: &'a Domain) -> (CutStore<'a>, &'a mut whole::Scratch) {
        let Self { point, found, entries, whole, .. } = self;
        let (bounds, debug_solution, rigour) = (domain.bounds(), domain.debug_solution(), domain.rigour());
        (CutStore { point, bounds, debug_solution, found, entries, excess: 0.0, rigour }, whole)
    }
}

impl<'a> Relaxation<'a> {
    pub fn new(form: &'a StandardForm, structure: &'a Structure, settings: &Settings, bounds: &Bounds) -> Self {
        let definitions = form.definitions().collect::<Vec<_>>();
        let rows = form.rows.iter().chain(&form.implied_rows).chain(&definitions);
        let mut lp =
            Lp::new(bounds, rows.clone().map(|row| (&row.body.entries[..], row.limits())), settings.stop.clone());
        lp.set_errors(rows.map(|row| row.body.radius).collect(), form.objective.radius.relative);
        lp.set_costs(&form.objective.entries);
        Self {
            form,
            structure,
            model_rows: lp.row_count(),
            looseness: LOOSENESS * settings.tolerance,
            lp,
            cuts: Vec::new(),
            pool: Pool::default(),
            estimators: Estimators::new(form, structure),
            alphas: vec![Alpha::default(); structure.nonconvex.len()],
            relies_on_alpha: settings.relaxation == model::Relaxation::AlphaBb,
            families: Vec::new(),
            gaps: Vec::new(),
            scratch: Scratch { dense: bounds.map(|_| 0.0), ..Scratch::default() },
            cuts_added: 0,
            work: Work::ZERO,
        }
    }

    pub fn point(&self) -> &Point {
        self.lp.point()
    }

    /// All work so far.
    pub fn work(&self) -> Work {
        self.work + self.lp.work() + self.scratch.whole.work
    }

    pub fn is_model_row(&self, row: Row) -> bool {
        row.index() < self.model_rows
    }

    pub fn cut_count(&self) -> usize {
        self.cuts.len()
    }

    /// Goes back to a snapshot of the LP that was taken when it had `cuts` cuts, none of which has left since.
    pub fn go_back(&mut self, snapshot: &Snapshot, cuts: usize) {
        self.lp.restore(snapshot);
        self.cuts.truncate(cuts);
    }

    /// Removes all but the first `count` cuts.
    pub fn truncate_cuts(&mut self, count: usize) {
        let end = self.model_rows + count;
        self.retain_cuts(|row, _| row.index() < end);
    }

    fn cut_rows(&self) -> impl Iterator<Item = (Row, &HeldCut)> + Clone {
        self.lp.rows().skip(self.model_rows).zip(&self.cuts)
    }

    /// Gives the LP the domain's box.
    pub fn sync(&mut self, domain: &Domain) {
        domain.bounds().enumerate().for_each(|(col, &bounds)| self.lp.set_bounds(col, bounds));
        self.work += cost::set_bounds(domain.bounds().len());
    }

    /// Solves on the box last given. Fails if it is proved to hold no point below the domain's cutoff.
    pub fn solve(&mut self, domain: &Domain, iterations: usize) -> Result<Solved, Empty> {
        let cutoff = domain.cutoff() - self.form.objective.constant;
        let limits = Limits { iterations, cutoff: cutoff + 1e-9 * cutoff.abs().max(1e-3) };
        let mut status = self.lp.solve(limits);
        while status == LpStatus::Infeasible && self.loosen_marginal_rows(domain) {
            status = self.lp.solve(limits);
        }
        if status == LpStatus::Cutoff {
            self.prove(domain)?;
            status = self.lp.solve(Limits { iterations, cutoff: f64::INFINITY });
        }
        if status == LpStatus::Infeasible
            || (status == LpStatus::Optimal && self.lp.objective() > domain.target() - self.form.objective.constant)
        {
            self.prove(domain)?;
        }
        Ok(match status {
            LpStatus::Optimal => Solved::Optimal(self.lp.objective() + self.form.objective.constant),
            LpStatus::Unbounded => Solved::Unbounded,
            LpStatus::Limit => Solved::Unfinished,
            LpStatus::Cutoff | LpStatus::Infeasible | LpStatus::Failed => Solved::Failed,
        })
    }

    /// Solves by the interior-point method, if that is expected to take no more than `work`. Returns whether it has.
    pub fn solve_interior(&mut self, domain: &Domain, work: Work) -> bool {
        self.lp.solve_interior(work, domain.cutoff() - self.form.objective.constant)
    }

    /// Adds the tangents at a local optimum, and takes its `duals` for the model's rows. They prove a convex model.
    pub fn adopt_optimum(&mut self, optimum: &Point, duals: &[f64], domain: &Domain) {
        self.support_at(optimum, domain);
        // The rows of a norm's cone use the norm on both sides, so the chain rule needs its own tangent.
        let (form, (mut store, scratch)) = (self.form, self.scratch.store(domain));
        for norm in form.terms.ids().filter_map(|col| Whole::norm(form, col)) {
            whole::separate_convex(&norm, &mut store, scratch, true);
        }
        self.flush();
        self.lp.complete_duals(optimum, duals, self.form.variable_columns().count());
    }

    /// Models with rounded data often miss feasibility by far less than the tolerance. If that is all the LP's
    /// certificate shows, its rows get a share of the tolerance. Returns whether any has changed.
    fn loosen_marginal_rows(&mut self, domain: &Domain) -> bool {
        if domain.rigour() == Rigour::Rigorous || self.lp.prove_bound(Rigour::Tolerant) < f64::INFINITY {
            return false;
        }
        let (lp, rows) = (&self.lp, &self.form.rows);
        let is_tight = |row: Row| rows.get(row.index()).is_some_and(|original| original.limits() == lp.sides(row));
        let tight = lp.proved_duals().iter().filter(|&&(row, _)| is_tight(row));
        let weight: f64 = tight.clone().map(|(_, multiplier)| multiplier.abs()).sum();
        if lp.proved_infeasibility() >= self.looseness * weight {
            return false;
        }
        let loosened: Vec<Row> =
            tight.filter(|(_, multiplier)| multiplier.abs() > 1e-6 * weight).map(|&(row, _)| row).collect();
        loosened.iter().for_each(|&row| self.lp.set_sides(row, self.lp.sides(row).widen(self.looseness)));
        !loosened.is_empty()
    }

    /// The door for LP bounds: a bound on the box, derived anew from the duals. Fails if it passes the cutoff.
    pub fn prove(&mut self, domain: &Domain) -> Result<f64, Empty> {
        let proved = self.lp.prove_bound(domain.rigour());
        let bound =
            if proved.is_finite() { add_down(proved, self.form.objective.offset().enclosure().lo) } else { proved };
        domain.bound_objective(bound, "the LP")
    }

    fn append(&mut self, cut: Arc<Cut>) {
        self.lp.add_row(&cut.entries, Interval::at_most(cut.limit));
        self.cuts.push(HeldCut { cut, age: 0 });
    }

    /// Moves the cuts found into the LP, and returns their number.
    fn flush(&mut self) -> usize {
        let mut found = std::mem::take(&mut self.scratch.found);
        let count = found.len();
        found.drain(..).for_each(|(_, cut)| self.append(cut));
        self.scratch.found = found;
        self.cuts_added += count as u64;
        self.work += cost::add_cuts(count);
        count
    }

    fn retain_cuts(&mut self, mut keep: impl FnMut(Row, &HeldCut) -> bool) {
        let (first, cuts) = (self.model_rows, &mut self.cuts);
        let mut kept = 0;
        self.lp.retain_rows(|row| {
            let Some(index) = row.index().checked_sub(first) else { return true };
            let stays = keep(row, &cuts[index]);
            if stays {
                cuts.swap(kept, index);
                kept += 1;
            }
            stays
        });
        cuts.truncate(kept);
    }

    /// Call after a solve. Old cuts leave in batches, since each removal renumbers the rows.
    pub fn age_cuts(&mut self) {
        let mut old = 0;

        for (row, held) in self.lp.rows().skip(self.model_rows).zip(&mut self.cuts) {
            held.age = if self.lp.row_position(row) == Position::Basic { held.age + 1 } else { 0 };
            old += usize::from(held.age > MAX_AGE);
        }
        if old > 5 + self.cuts.len() / 5 {
            self.retain_cuts(|_, held| held.age <= MAX_AGE / 2);
        }
    }

    /// Seeds the LP with estimators at the ends and the middle of the box, so that it starts out bounded.
    pub fn seed(&mut self, domain: &Domain) {
        let ends = |range: Interval| {
            let middle = range.clamp(range.mid().clamp(-1e3, 1e3));
            [range.clamp(middle - 1e3), middle, range.clamp(middle + 1e3)]
        };
        let form = self.form;
        for place in 0..3 {
            self.scratch.point = domain.bounds().map(|&range| ends(range)[place]);
            let (mut store, scratch) = self.scratch.store(domain);
            let is_wanted = |col: Col, side: Side| match form.terms[col] {
                Term::Unary(..) => place == 1 || has_tangents(form, col, side, domain.bounds()),
                _ => place == 1,
            };
            self.estimators.support(form, &mut store, is_wanted);
            for whole in self.structure.convex.iter().filter(|_| place == 1) {
                whole::separate_convex(whole, &mut store, scratch, true);
            }
        }
        self.flush();
    }

    /// Adds the tangents of all convex terms at `point`. At a local optimum they carry its bound into the LP.
    pub fn support_at(&mut self, point: &Point, domain: &Domain) {
        self.scratch.point.clone_from(point);
        let (mut store, scratch) = self.scratch.store(domain);
        self.estimators.support(self.form, &mut store, |col, side| has_tangents(self.form, col, side, domain.bounds()));
        for whole in &self.structure.convex {
            whole::separate_convex(whole, &mut store, scratch, true);
        }
        self.flush();
    }

    /// Whether tangents are all that the terms need. Those of its cone serve for a norm.
    pub fn has_only_tangents(&self, bounds: &Bounds) -> bool {
        let form = self.form;
        let mut has_cone = form.terms.map(|_| false);
        for term in form.terms.iter() {
            if let Term::Binary(Binary::SquareOver, _, divisor) = *term {
                has_cone[divisor] = matches!(form.terms[divisor], Term::Unary(Unary::Power(0.5), _));
            }
        }
        let is_convex = |col: Col| self.structure.needs[col].sides().all(|side| has_tangents(form, col, side, bounds));
        form.nonlinear_columns().all(|col| has_cone[col] || is_convex(col))
    }

    /// Adds the estimators and pooled cuts that the LP's point violates, and returns their number.
    /// An estimator whose term has a price is left out if that promises less than `min_gain` for the bound.
    pub fn separate(&mut self, domain: &Domain, min_gain: f64) -> usize {
        self.scratch.point.clone_from(self.lp.point());
        self.separate_scratch_point(domain, min_gain)
    }

    /// Cuts at a point where the ray of an unbounded LP has moved some argument of a term by `distance`.
    /// Returns whether a new cut stops the ray.
    pub fn cut_off_ray(&mut self, distance: f64, domain: &Domain) -> bool {
        let (ray, old_cuts) = (self.lp.ray(), self.cuts.len());
        let arguments = self.form.nonlinear_columns().flat_map(|col| self.form.terms[col].arguments());
        let speed =
            arguments.map(|col| ray[col].abs()).fold(1e-6 * ray.iter().fold(0.0, |a: f64, b| a.max(b.abs())), f64::max);
        self.scratch.point =
            ray.enumerate().map(|(col, rate)| self.lp.point()[col] + distance / speed * rate).collect();
        self.separate_scratch_point(domain, 0.0);
        self.cuts[old_cuts..]
            .iter()
            .any(|held| held.cut.entries.iter().map(|&(col, a)| a * ray[col]).sum::<f64>() > 0.0)
    }

    fn separate_scratch_point(&mut self, domain: &Domain, min_gain: f64) -> usize {
        self.gaps.clear();
        self.work += cost::scan_pool(self.pool.scan(&self.scratch.point, &mut self.scratch.found));
        if self.scratch.found.len() > POOL_CUTS {
            select(&mut self.scratch.found, POOL_CUTS, 0.98, &mut self.scratch.dense);
        }
        let (mut store, scratch) = self.scratch.store(domain);
        let is_worthwhile = |col: Col, violation: f64| {
            let price = if min_gain > 0.0 { price(&self.lp, col) } else { 0.0 };
            price == 0.0 || price * violation >= min_gain
        };
        self.estimators.separate(self.form, &mut store, is_worthwhile, &mut self.gaps);
        self.work += cost::check_estimators(self.estimators.len());
        for whole in &self.structure.convex {
            self.gaps.extend(whole::separate_convex(whole, &mut store, scratch, false));
        }
        if self.relies_on_alpha {
            for (alpha, whole) in self.alphas.iter_mut().zip(&self.structure.nonconvex) {
                self.gaps.extend(alpha.separate(whole, &self.structure.given_alphas, &mut store, scratch));
            }
        }
        self.flush()
    }

    pub fn price(&self, col: Col) -> f64 {
        price(&self.lp, col)
    }

    pub fn pool_size(&self) -> usize {
        self.pool.len()
    }

    pub fn truncate_pool(&mut self, size: usize) {
        self.pool.truncate(size);
    }
}

/// About how fast the LP's value rises as a column's error is corrected: `Σ |dual · coefficient|` over its rows.
fn price(lp: &Lp, col: Col) -> f64 {
    lp.column(col).map(|(row, a)| (lp.dual(row) * a).abs()).sum()
}

/// Whether the term's estimators on this side are tangents, which touch it wherever they are taken.
pub(crate) fn has_tangents(form: &StandardForm, col: Col, side: Side, bounds: &Bounds) -> bool {
    let wanted = if side == Side::Under { Curvature::Convex } else { Curvature::Concave };
    match form.terms[col] {
        Term::Unary(function, x) => function.curvature(bounds[x]) == wanted,
        Term::Binary(Binary::SquareOver, ..) => side == Side::Under,
        _ => false,
    }
}
