//! What a search is to do, and how it has ended.

use serde::{Deserialize, Serialize};

use super::checkpoint::Checkpoint;
use crate::expr::Point;
use crate::index::Var;
use crate::model::{Options, Problem, StopReason};
use crate::reformulate::{Settings, StandardForm};
use crate::strategy::Plan;
use crate::work::Work;

/// A second search may take this multiple of the first one's work, and this much in any case.
const RETRY_EFFORT: u64 = 3;
const LEAST_RETRY_WORK: Work = Work::millis(100);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Purpose {
    Proof,
    /// The proof for one independent part of the model.
    Component,
    /// A heuristic's sub-problem, which is only searched for solutions.
    Improvement,
    /// Any solution ends the search.
    Feasibility,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    pub nodes: u64,
    pub work: Work,
    pub purpose: Purpose,
}

impl Budget {
    pub fn whole(options: &Options) -> Self {
        Self { nodes: options.node_limit, work: Work::UNLIMITED, purpose: Purpose::Proof }
    }

    /// For a second search that may well come to nothing.
    pub fn for_retry(self, first: &End) -> Self {
        Self { work: (RETRY_EFFORT * first.work).max(LEAST_RETRY_WORK), ..self }
    }
}

/// What a search is to do, and how.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub problem: &'a Problem,
    pub options: &'a Options,
    pub plan: &'a Plan,
    pub settings: &'a Settings,
    pub budget: Budget,
    /// The search that this one carries on.
    pub resumed: Option<&'a Checkpoint>,
}

impl Task<'_> {
    pub fn is_heuristic(&self) -> bool {
        self.budget.purpose == Purpose::Improvement
    }

    /// The cutoff of this search, given the one that the incumbents allow.
    pub fn cutoff(&self, allowed: f64) -> f64 {
        if self.budget.purpose == Purpose::Feasibility { f64::INFINITY } else { allowed }
    }

    pub fn memory_bytes(&self) -> f64 {
        self.options.memory_limit * 1e6
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    /// No node is open.
    Exhausted,
    /// The objective falls without limit along a ray from every feasible point, or along a curve.
    Ray,
    Stopped(StopReason),
}

pub(crate) struct End {
    pub ending: Ending,
    /// No feasible point of the form has a lower objective.
    pub bound: f64,
    pub work: Work,
    pub wide_variables: Vec<Var>,
    /// Whether some node could be neither solved nor split.
    pub has_unresolved: bool,
    pub ray: Option<Box<Ray>>,
}

/// A direction in the columns of a presolved form.
pub(crate) struct Ray {
    pub form: StandardForm,
    pub direction: Point,
}

impl End {
    pub fn new(ending: Ending, bound: f64) -> Self {
        Self { ending, bound, work: Work::ZERO, wide_variables: Vec::new(), has_unresolved: false, ray: None }
    }
}
