//! From the model as written to a presolved standard form with its structure known.

mod builder;
mod choices;
mod coordinates;
mod form;
mod functions;
mod guard;
mod idioms;
mod lattice;
mod locks;
mod logic;
mod monomial;
mod operators;
mod presolve;
mod products;
mod quadrify;
mod rebuild;
mod show;
mod stairs;
mod structure;
mod sums;
mod symmetry;
mod translate;
mod units;

pub(crate) use form::{Integrality, LinearRow, StandardForm};
pub(crate) use lattice::Lattice;
pub(crate) use locks::{Locks, lock_arguments, lock_entries};
pub(crate) use presolve::presolve;
pub(crate) use quadrify::Quadrification;
pub(crate) use show::show_standard_form;
pub(crate) use structure::{Structure, Whole};
pub(crate) use symmetry::symmetry_breaking_rows;
pub(crate) use translate::translate;

use rustc_hash::FxHashMap;

use crate::index::{IdVec, Var};
use crate::interval::Interval;
use crate::model::Relaxation;
use crate::propagate::{DebugSolution, Domain, Verdict};
use crate::stop::Stop;
use crate::technique::{Technique, Techniques};

/// What every stage of a solve needs to know.
#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub techniques: Techniques,
    pub relaxation: Relaxation,
    pub quadrification: Quadrification,
    /// The absolute violation allowed on a row.
    pub tolerance: f64,
    pub stop: Stop,
    pub seed: u64,
    /// The user's own αBB values.
    pub alphas: FxHashMap<Var, f64>,
    /// The solution given by `debugsol`.
    pub known: Option<KnownSolution>,
}

#[derive(Clone, Debug)]
pub(crate) struct KnownSolution {
    pub values: IdVec<Var, f64>,
    /// The objective to minimise.
    pub objective: f64,
    pub verdict: Verdict,
}

impl KnownSolution {
    /// By more than a violation of the usual tolerance explains.
    fn is_passed_by(&self, value: f64) -> bool {
        value - self.objective > 1e-4 * (1.0 + self.objective.abs())
    }
}

impl Settings {
    pub fn uses(&self, technique: Technique) -> bool {
        self.techniques.has(technique)
    }

    pub fn without(&self, technique: Technique) -> Self {
        Self { techniques: self.techniques.without(&[technique]), ..self.clone() }
    }

    /// Whether the user has declared some curvature. That holds for the terms and the variables as written.
    fn declares_curvature(&self, form: &StandardForm) -> bool {
        !self.alphas.is_empty() || form.rows.iter().any(|row| row.declared_convex)
    }

    /// The step that lost the known solution, if one has.
    pub fn verdict(&self) -> Option<&String> {
        self.known.as_ref()?.verdict.get()
    }

    /// Reports a bound that passes the known solution though no step has been seen to lose it.
    pub fn check_final_bound(&self, bound: f64) {
        if let Some(known) = self.known.as_ref().filter(|known| known.is_passed_by(bound)) {
            known.verdict.get_or_init(|| format!("the search ended with the bound {bound}"));
        }
    }

    pub fn domain(&self, form: &StandardForm, cutoff: f64) -> Domain {
        let mut domain = form.domain(self.tolerance, self.debug_solution(form, cutoff));
        domain.set_cutoff(cutoff);
        domain
    }

    /// The known solution in the columns of `form`. If it is below `cutoff` and the form has lost it, that is reported.
    fn debug_solution(&self, form: &StandardForm, cutoff: f64) -> Option<DebugSolution> {
        let known = self.known.as_ref()?;
        // Lifting gives another point where presolve has fixed a variable or rounded across a jump.
        let point = form.lift(&known.values);
        let objective = known.objective.max(form.objective.value(&point));
        let debug_solution =
            DebugSolution { objective, point, has_jumps: form.has_jumps(), verdict: known.verdict.clone() };
        if debug_solution.is_wanted(&IdVec::default(), cutoff) {
            let lifted = form.objective.range(&form.ranges_over(debug_solution.point.map(|&value| value.into()))).lo;
            if lifted.is_finite() && known.is_passed_by(lifted) && !debug_solution.has_jumps {
                debug_solution
                    .report(|| format!("reformulation raised its objective from {} to {objective}", known.objective));
            }
            if let Some(col) = form.terms.ids().find(|&col| debug_solution.is_outside(col, form.bounds[col])) {
                debug_solution.report(|| format!("presolve confined {:?} to {:?}", form.terms[col], form.bounds[col]));
            }
            let is_lost = |row: &&LinearRow| {
                debug_solution.violates(&row.body.entries, row.limits().widen(row.body.error_at(&debug_solution.point)))
            };
            if let Some(row) = form.rows.iter().chain(&form.implied_rows).find(is_lost) {
                debug_solution.report(|| format!("presolve made the row {row:?}"));
            }
        }
        Some(debug_solution)
    }
}

/// The two halves of `body ∈ sides` as `sign · body ≤ limit`, leaving out an infinite one.
pub(crate) fn halves(sides: Interval) -> impl Iterator<Item = (f64, f64)> + Clone {
    [(1.0, sides.hi), (-1.0, -sides.lo)].into_iter().filter(|&(_, limit)| limit < f64::INFINITY)
}
