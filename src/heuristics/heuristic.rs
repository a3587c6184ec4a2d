//! What the schedule asks of a heuristic, and what it hands it.

use dyn_clone::DynClone;

use super::primal::Primal;
use crate::expr::Point;
use crate::propagate::Domain;
use crate::reformulate::{Settings, StandardForm};
use crate::relax::{Relaxation, Solved};
use crate::technique::Technique;
use crate::work::Work;

/// The most work of a run of many local solves.
const LONG_WORK: Work = Work::millis(2500);

pub(super) trait Heuristic: DynClone + Send {
    fn applies(&self, situation: &Situation, primal: &Primal) -> bool;

    /// Offers what it finds to `primal`, and charges it for the work outside local solves and the call's domain.
    fn run(&mut self, call: Call, primal: &mut Primal);

    /// The last check before a run, for a heuristic that passes over points of the LP that it has seen.
    fn is_new_start(&self, _point: &Point, _primal: &mut Primal) -> bool {
        true
    }

    /// Integral points can be too rare to leave to one member of a team, so each runs such a heuristic on its own.
    fn needs_integral_point(&self) -> bool {
        false
    }

    /// Whether its next run goes before any other extra run.
    fn goes_first(&self, _: &Primal) -> bool {
        false
    }

    /// Whether other threads should repeat it on the root's first LP, while the root's cuts are added.
    fn runs_concurrently(&self, _is_integral: bool, _primal: &Primal) -> bool {
        false
    }

    /// For one that keeps a random stream between its runs.
    fn reseed(&mut self, _seed: u64) {}
}

dyn_clone::clone_trait_object!(Heuristic);

pub(super) type Boxed<'a> = Box<dyn Heuristic + 'a>;

/// A line of the list of heuristics.
pub(super) struct Registration {
    pub name: &'static str,
    /// The word of a strategy that switches it on.
    pub technique: Technique,
    /// Its share of the search's work, before success or failure changes that.
    pub share: f64,
    pub new: for<'a> fn(&'a StandardForm, &Settings) -> Boxed<'a>,
}

/// The search at a node whose LP has been solved.
pub(super) struct Situation {
    pub solved: Solved,
    /// Whether the LP's point is.
    pub is_integral: bool,
    pub has_integers: bool,
    /// This worker is at its first node.
    pub is_root: bool,
    /// The search has gone on long enough for costly heuristics, and is not a heuristic's own.
    pub is_warm: bool,
    /// The heuristics have work to spare, since the root is slow or a proof out of reach.
    pub is_extra: bool,
}

impl Situation {
    /// Whether the LP has an optimum with fractional integers.
    pub fn is_fractional(&self) -> bool {
        !self.is_integral && matches!(self.solved, Solved::Optimal(_))
    }
}

/// One run of a heuristic.
pub(super) struct Call<'c, 'a> {
    /// The node's box, which has to be left as it is found.
    pub domain: &'c mut Domain,
    pub relaxation: &'c Relaxation<'a>,
    pub depth: u32,
    /// This worker is at its first node.
    pub is_root: bool,
    /// Those that the whole team has processed.
    pub nodes: u64,
    pub seed: u64,
    /// The work that a run of ordinary length may take.
    pub work: Work,
}

impl Call<'_, '_> {
    /// For a run of many local solves. Once there is a solution, it is about half of what the search has done so far.
    pub fn long_work(&self, primal: &Primal) -> Work {
        if primal.has_solution() { LONG_WORK.min(4 * self.work) } else { LONG_WORK }
    }
}
