//! Optimisation-based bound tightening: minimise and maximise columns over the relaxation, below the cutoff.
//! It follows Gleixner, Berthold, Müller and Weltge (2017) in filtering, ordering and Lagrangian variable bounds.

use super::reduced_costs::reduced_cost_row;
use crate::expr::ops::Binary;
use crate::expr::{Affine, Term};
use crate::index::Col;
use crate::interval::Interval;
use crate::interval::round::add_up;
use crate::lp::{Limits, Lp, LpStatus, Row, Snapshot};
use crate::propagate::{Domain, Empty};
use crate::reformulate::{StandardForm, Structure};
use crate::relax::{Relaxation, has_tangents};
use crate::threads::side_by_side;
use crate::work::Work;

/// A bound that some point of the LP comes this close to, as a share of the width, cannot move enough to try.
const FILTER: f64 = 0.02;
/// A Lagrangian variable bound with more entries is too slow to propagate at every node.
const MAX_LEARNT_ENTRIES: usize = 30;

/// Minimising `sign · col`.
type Goal = (Col, f64);

#[derive(Clone, Default)]
pub(crate) struct Obbt {
    /// The columns whose bounds some estimator depends on.
    cols: Vec<Col>,
    snapshot: Snapshot,
}

impl Obbt {
    pub fn new(form: &StandardForm, structure: &Structure) -> Self {
        let mut cols = Vec::new();
        for col in form.nonlinear_columns() {
            let term = &form.terms[col];
            let is_exact =
                matches!(*term, Term::Binary(Binary::Product, x, y) if form.is_binary(x) && form.is_binary(y));
            if !is_exact && structure.needs[col].sides().any(|side| !has_tangents(form, col, side, &form.bounds)) {
                cols.extend(term.arguments());
            }
        }
        cols.extend(structure.nonconvex.iter().flat_map(|whole| whole.tape.inputs()));
        cols.sort_unstable();
        cols.dedup();
        cols.retain(|&col| !form.is_binary(col));
        Self { cols, snapshot: Snapshot::default() }
    }

    pub fn len(&self) -> usize {
        self.cols.len()
    }

    pub fn is_idle(&self) -> bool {
        self.cols.is_empty()
    }

    /// Tightens until `work` is spent, and returns the sum of the shares of their widths that the columns lost.
    /// With `learns`, which is only valid at the root, the domain keeps the Lagrangian variable bounds.
    pub fn tighten(
        &mut self,
        relaxation: &mut Relaxation,
        domain: &mut Domain,
        work: Work,
        learns: bool,
    ) -> Result<f64, Empty> {
        let before: Vec<Interval> = self.cols.iter().map(|&col| domain.bounds()[col]).collect();
        let (objective, lp) = (&relaxation.form.objective, &mut relaxation.lp);
        lp.save(&mut self.snapshot);
        let limit = add_up(domain.cutoff(), -objective.offset().enclosure().lo);
        let cutoff_row = (limit.is_finite() && !objective.entries.is_empty())
            .then(|| lp.add_row(&objective.entries, Interval::at_most(limit)));
        let result = self.sweep(lp, domain, lp.work() + work, cutoff_row.filter(|_| learns));
        lp.restore(&self.snapshot);
        result?;
        let lost = |(&col, old): (&Col, Interval)| match domain.bounds()[col] {
            new if new == old => 0.0,
            new if old.is_bounded() => 1.0 - new.width() / old.width(),
            new => f64::from(new.lo.is_finite() != old.lo.is_finite() || new.hi.is_finite() != old.hi.is_finite()),
        };
        Ok(self.cols.iter().zip(before).map(lost).sum())
    }

    /// Like [`Self::tighten`] at the root, with the columns shared out among `threads`, each of which may spend `work`.
    pub fn tighten_on_threads(
        &self,
        relaxation: &mut Relaxation,
        domain: &mut Domain,
        work: Work,
        threads: usize,
    ) -> Result<f64, Empty> {
        let mut shares = self
            .cols
            .chunks(self.cols.len().div_ceil(threads))
            .map(|cols| Self { cols: cols.into(), ..Self::default() });
        let mut own = shares.next().unwrap_or_default();
        let copies: Vec<_> = shares.map(|share| (share, relaxation.clone(), domain.clone())).collect();
        let (lost, others) = side_by_side(
            || own.tighten(relaxation, domain, work, true),
            copies,
            |(mut share, mut relaxation, mut domain)| {
                share.tighten(&mut relaxation, &mut domain, work, false).map(|lost| (lost, domain))
            },
        );
        let mut lost = lost?;
        for other in others {
            let (more, shrunk) = other?;
            lost += more;
            shrunk.bounds().enumerate().try_for_each(|(col, &range)| domain.tighten(col, range, "OBBT"))?;
        }
        domain.propagate().map(|()| lost)
    }

    fn sweep(&self, lp: &mut Lp, domain: &mut Domain, end: Work, learns_from: Option<Row>) -> Result<(), Empty> {
        let mut goals: Vec<Goal> = self.cols.iter().flat_map(|&col| [(col, 1.0), (col, -1.0)]).collect();
        let mut has_point = true;
        while lp.work() < end {
            let distance = |&(col, sign): &Goal| {
                let range = domain.bounds()[col] * sign;
                if range.lo.is_finite() { (sign * lp.point()[col] - range.lo) / range.width().min(1e9) } else { 1.0 }
            };
            if has_point {
                goals.retain(|goal| domain.bounds()[goal.0].width() > 1e-9 && distance(goal) > FILTER);
            }
            let Some(nearest) = (0..goals.len()).min_by(|&a, &b| distance(&goals[a]).total_cmp(&distance(&goals[b])))
            else {
                break;
            };
            let (col, sign) = goals.swap_remove(nearest);
            lp.set_costs(&[(col, sign)]);
            let status = lp.solve(Limits { iterations: 100 + lp.row_count(), cutoff: f64::INFINITY });
            has_point = matches!(status, LpStatus::Optimal | LpStatus::Unbounded);
            if !matches!(status, LpStatus::Optimal | LpStatus::Infeasible) {
                continue;
            }
            let least = lp.prove_bound(domain.rigour());
            let range = if least == f64::INFINITY { Interval::EMPTY } else { Interval::at_least(least) * sign };
            if let Some(cutoff_row) = learns_from.filter(|_| least.is_finite()) {
                learn(lp, domain, (col, sign), least, cutoff_row);
            }
            let mark = domain.mark();
            domain.tighten(col, range, "OBBT")?;
            domain.propagate()?;
            domain.changes_since(mark).iter().for_each(|&(col, _)| lp.set_bounds(col, domain.bounds()[col]));
        }
        Ok(())
    }
}

/// Keeps `sign·x ≥ least + Σ d·(x − end) + μ·(present cutoff − cutoff)`, where μ is the dual of the cutoff row.
fn learn(lp: &Lp, domain: &mut Domain, (col, sign): Goal, least: f64, cutoff_row: Row) {
    let costs = lp.proved_reduced_costs();
    let dual = lp.proved_duals().iter().find(|&&(row, _)| row == cutoff_row).map_or(0.0, |&(_, dual)| -dual);
    if dual <= 0.0 || costs.len() > MAX_LEARNT_ENTRIES || costs.iter().any(|&(other, _)| other == col) {
        return;
    }
    let (mut entries, at_ends) = reduced_cost_row(lp);
    entries.push((col, -sign));
    let limit = (at_ends - least.into() - Interval::point(domain.cutoff()) * dual).hi;
    domain.add_cutoff_row(&Affine::new(entries, -limit), dual);
}
