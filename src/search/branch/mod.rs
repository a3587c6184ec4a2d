//! Branching: on a fractional integer if there is one, else on a variable of a violated term.

mod geometric;
mod integer;
mod pseudocost;
mod spatial;

use super::worker::Worker;
use crate::expr::{Bounds, Point, Term};
use crate::index::{Col, IdVec, Var};
use crate::model::Problem;
use crate::propagate::Empty;
use crate::reformulate::StandardForm;
use crate::relax::Solved;
use crate::strategy::BranchRule;
use crate::tree::Origin;
pub(super) use pseudocost::Pseudocosts;

/// A value this near an integer is not branched on while there is anything else to do.
const INTEGRAL: f64 = 1e-6;

pub(super) struct Split {
    /// Each with a proved bound. The last is the one to plunge into.
    pub children: [(Origin, f64); 2],
}

pub(super) enum Decision {
    Split(Split),
    /// Looking for a branch has shrunk the box.
    SolveAgain,
    /// The run is ending.
    Postpone,
    /// Nothing can be split.
    GiveUp,
}

#[derive(Clone)]
pub(super) struct Brancher {
    integers: Vec<Col>,
    priorities: IdVec<Col, i32>,
    /// For integer and for spatial branches.
    pub pseudocosts: [Pseudocosts; 2],
    uses_pseudocosts: bool,
    integer: integer::State,
    spatial: spatial::State,
    /// How often each column has been split spatially.
    splits: IdVec<Col, u32>,
}

impl Brancher {
    pub fn new(problem: &Problem, form: &StandardForm) -> Self {
        let priority = |term: &Term| if let Term::Variable(var) = *term { problem.variables[var].priority } else { 0 };
        Self {
            integers: form.required_integers().collect(),
            priorities: form.terms.map(priority),
            pseudocosts: [(); 2].map(|()| Pseudocosts::new(form.terms.len())),
            uses_pseudocosts: true,
            integer: integer::State::default(),
            spatial: spatial::State::new(form),
            splits: form.terms.map(|_| 0),
        }
    }

    pub fn integer_count(&self) -> u64 {
        self.integers.len() as u64
    }

    pub fn is_integral(&self, point: &Point) -> bool {
        self.integers.iter().all(|&col| fractionality(point[col]) <= INTEGRAL)
    }

    /// Widths are measured against this box from now on.
    pub fn set_reference(&mut self, bounds: &Bounds) {
        self.spatial.reference.clone_from(bounds);
    }

    pub fn forget_splits(&mut self) {
        self.splits.fill(0);
    }

    pub fn count_splits_of(&mut self, other: &Self) {
        self.splits.iter_mut().zip(other.splits.iter()).for_each(|(own, other)| *own += other);
    }

    /// Learns from the value of a node's LP, once.
    pub fn learn(&mut self, origin: &mut Option<Origin>, value: f64) {
        if let Some(Origin { change: (col, _), update }) = origin
            && let Some(update) = update.take()
        {
            let gain = (value - update.parent_value).max(0.0) / f64::from(update.unit);
            self.pseudocosts[usize::from(update.is_spatial)].record(*col, update.is_up, gain);
        }
    }

    /// A pruned node has gained the whole gap.
    pub fn learn_pruned(&mut self, mut origin: Option<Origin>, cutoff: f64) {
        if cutoff.is_finite() {
            self.learn(&mut origin, cutoff);
        }
    }
}

fn fractionality(value: f64) -> f64 {
    (value - value.round()).abs()
}

impl Worker<'_> {
    pub(super) fn choose_branch(&mut self, solved: Solved) -> Result<Decision, Empty> {
        for &rule in &self.task.plan.branching {
            let decision = match (rule, solved) {
                (BranchRule::Pseudocost | BranchRule::Violation, Solved::Optimal(value)) => {
                    self.brancher.uses_pseudocosts = rule == BranchRule::Pseudocost;
                    self.branch_on_lp_point(value)?
                }
                (BranchRule::Pseudocost | BranchRule::Violation, _) => None,
                _ => self.bisect(rule).map(Decision::Split),
            };
            if let Some(decision) = decision {
                return Ok(decision);
            }
        }
        if solved == Solved::Unbounded
            && let Some(split) = self.branch_on_ray()
        {
            return Ok(Decision::Split(split));
        }
        let split =
            if self.incumbents.census.is_some() { self.bisect(BranchRule::Widest) } else { self.branch_on_widest() };
        Ok(split.map_or(Decision::GiveUp, Decision::Split))
    }

    fn branch_on_lp_point(&mut self, value: f64) -> Result<Option<Decision>, Empty> {
        if let Some(decision) = self.branch_on_integer(value, INTEGRAL)? {
            return Ok(Some(decision));
        }
        if self.only_needs_listing(value) {
            return Ok(None);
        }
        self.branch_on_violation(value)
            .map_or_else(|| self.branch_on_integer(value, 0.0), |split| Ok(Some(Decision::Split(split))))
    }

    /// The variables that were split most often, those without bounds first.
    pub(super) fn wide_variables(&self) -> Vec<Var> {
        let splits = &self.brancher.splits;
        let mut cols: Vec<Col> = self.form.variable_columns().filter(|&col| splits[col] > 0).collect();
        cols.sort_by_key(|&col| (self.form.bounds[col].is_bounded(), std::cmp::Reverse(splits[col])));
        let var = |col: Col| if let Term::Variable(var) = self.form.terms[col] { Some(var) } else { None };
        cols.into_iter().filter_map(var).take(20).collect()
    }
}
