//! Bounds where a range has no end, from the orders of growth of the terms. If a row or the cutoff fails wherever a
//! column is beyond T, or within 1/T of a pole, that part of the range goes.
//!
//! An [`Expansion`] encloses the true values in exact arithmetic, so the steps hold in rigorous mode too.

use std::sync::Arc;

use super::contractor::Contractor;
use crate::expr::{Expansion, Order, Series, Tail, Term};
use crate::index::Col;
use crate::interval::{Interval, Rigour};
use crate::propagate::{Domain, Empty};
use crate::reformulate::{Settings, StandardForm};
use crate::technique::Technique;
use crate::work::{Backoff, Work, cost};

/// No bound is sought beyond 2^40, about 1e12, where an LP has no use for it.
const MAX_DOUBLINGS: u32 = 40;
/// A node goes on to further ends until it has spent this much, about what its LP takes on a small model.
const NODE_WORK: Work = Work::micros(100);
/// Bounds on this many residuals of a likelihood are enough for the LP to bound its parameters.
const MAX_COFACTORS: usize = 16;
/// Branching that has followed an end this far is getting nowhere, so that end is tried at every node.
const CHASED: f64 = 1e6;
/// A finite bound is worth this many vain tries.
const SUCCESS_PAYOFF: f64 = 6.0;

/// Whether no point of the box is feasible and below the cutoff, while the `given` columns follow their series.
pub(super) fn is_refuted(
    form: &StandardForm,
    tolerance: f64,
    domain: &mut Domain,
    tail: Tail,
    given: impl IntoIterator<Item = (Col, Series)>,
) -> bool {
    let tolerance = if form.rigour == Rigour::Tolerant { tolerance } else { 0.0 };
    let mut expansion = Expansion::new(&form.terms, domain.bounds(), tail, given);
    let rows = form.rows.iter().map(|row| (&row.body, row.sides.widen(tolerance)));
    let is_refuted = [(&form.objective, Interval::at_most(domain.cutoff()))]
        .into_iter()
        .chain(rows)
        .any(|(body, sides)| expansion.moves_in(body) && tail.stays_outside(&expansion.sum(body), sides));
    let work = expansion.work + cost::scan_for_motion(form.rows.len());
    domain.charge(work);
    is_refuted
}

/// Where `col = sign · t` leads, or `col = sign / t` at a pole.
#[derive(Clone, Copy)]
struct End {
    col: Col,
    sign: f64,
    is_pole: bool,
}

impl End {
    fn is_open(self, range: Interval) -> bool {
        let range = range * self.sign;
        if self.is_pole { range.lo == 0.0 } else { range.hi == f64::INFINITY }
    }

    /// The least t in a range that is open at this end.
    fn nearest(self, range: Interval) -> f64 {
        let range = range * self.sign;
        if self.is_pole { range.recip().lo } else { range.lo }
    }

    fn series(self) -> (Col, Series) {
        let order = if self.is_pole { -Order::LINEAR } else { Order::LINEAR };
        (self.col, Series::new(Interval::ZERO, self.sign.into(), order))
    }

    /// What is left without the tail. A pole itself is no point of the form.
    fn before(self, tail: Tail) -> Interval {
        let rest =
            if self.is_pole { Interval::at_least(tail.start().recip()) } else { Interval::at_most(tail.start()) };
        rest * self.sign
    }
}

#[derive(Clone)]
struct FarEnds {
    form: Arc<StandardForm>,
    tolerance: f64,
    /// They take turns, and the next stands first.
    ends: Vec<End>,
    /// Unbounded factors of the objective's terms.
    cofactors: Vec<Col>,
    backoff: Backoff,
}

pub(super) fn contractor(form: &StandardForm, settings: &Settings) -> Option<Box<dyn Contractor>> {
    settings.uses(Technique::Asymptotes).then_some(())?;
    let is_argument = form.nonlinear_arguments();
    let far = form.variable_columns().filter(|&col| is_argument[col] && !form.bounds[col].is_bounded());
    let mut poles: Vec<Col> = form.terms.iter().filter_map(Term::nonzero_argument).collect();
    poles.retain(|&col| form.bounds[col].contains(0.0) && !form.is_integer(col));
    poles.sort_unstable();
    poles.dedup();
    let cols = far.map(|col| (col, false)).chain(poles.into_iter().map(|col| (col, true)));
    let ends: Vec<End> = cols.flat_map(|(col, is_pole)| [1.0, -1.0].map(|sign| End { col, sign, is_pole })).collect();
    (!ends.is_empty()).then_some(())?;
    let products = form.objective.entries.iter().map(|&(col, _)| &form.terms[col]);
    let factors = products.filter(|term| matches!(term, Term::Binary(..))).flat_map(Term::arguments);
    let mut cofactors: Vec<Col> = factors.filter(|&col| form.bounds[col].hi == f64::INFINITY).collect();
    cofactors.sort_unstable();
    cofactors.dedup();
    cofactors.truncate(MAX_COFACTORS);
    Some(Box::new(FarEnds {
        form: Arc::new(form.clone()),
        tolerance: settings.tolerance,
        ends,
        cofactors,
        backoff: Backoff::default(),
    }))
}

impl FarEnds {
    fn close(&self, end: End, domain: &mut Domain) -> Result<(), Empty> {
        let mut is_refuted = |tail| is_refuted(&self.form, self.tolerance, domain, tail, [end.series()]);
        if !is_refuted(Tail::after(MAX_DOUBLINGS)) {
            return if end.is_pole { self.bound_cofactors(end, domain) } else { Ok(()) };
        }
        let tail = Tail::after(Tail::earliest(Tail::FIRST, MAX_DOUBLINGS, is_refuted));
        domain.tighten(end.col, end.before(tail), "the order of growth")?;
        domain.propagate()
    }

    /// In `log σ + r²/σ²`, σ may tend to 0 as long as r does. But r is bounded all the same: away from the pole by
    /// propagation, and next to it by the orders of growth.
    fn bound_cofactors(&self, pole: End, domain: &mut Domain) -> Result<(), Empty> {
        let is_open = |domain: &Domain, col: Col| domain.bounds()[col].hi == f64::INFINITY;
        let open = self.cofactors.iter().copied().filter(|&col| col != pole.col && is_open(domain, col));
        let open: Vec<Col> = open.collect();
        if open.is_empty() || domain.cutoff() == f64::INFINITY {
            return Ok(());
        }
        domain.propagate()?;
        let (tail, mark) = (Tail::after(Tail::FIRST), domain.mark());
        let away = domain.assume(pole.col, pole.before(tail)).and_then(|()| domain.propagate());
        let limit = |col: Col| if away.is_ok() { domain.bounds()[col].hi.max(1.0) } else { 1.0 };
        let limits: Vec<(Col, f64)> = open.into_iter().map(|col| (col, limit(col))).collect();
        domain.undo(mark);
        for (col, limit) in limits.into_iter().filter(|(_, limit)| limit.is_finite()) {
            let beyond = (col, Interval::at_least(limit).into());
            if is_refuted(&self.form, self.tolerance, domain, tail, [pole.series(), beyond]) {
                domain.tighten(col, Interval::at_most(limit), "the order of growth at a pole")?;
            }
        }
        domain.propagate()
    }
}

impl Contractor for FarEnds {
    fn contract(&mut self, domain: &mut Domain) -> Result<(), Empty> {
        let is_due = self.backoff.is_due();
        let (mark, start) = (domain.mark(), domain.work());
        let (mut seen, mut result) = (0, Ok(()));
        while seen < self.ends.len() && result.is_ok() && domain.work() - start < NODE_WORK {
            let (end, range) = (self.ends[seen], domain.bounds()[self.ends[seen].col]);
            if end.is_open(range) && (is_due || end.nearest(range) >= CHASED) {
                result = self.close(end, domain);
            }
            seen += 1;
        }
        self.ends.rotate_left(seen);
        if is_due && domain.work() > start {
            self.backoff.record(if result.is_err() || domain.mark() != mark { SUCCESS_PAYOFF } else { 0.0 });
        }
        result
    }
}
