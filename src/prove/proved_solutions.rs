//! In rigorous mode, which candidates get a proof, and the best that has one.
//!
//! A bound on the nodes is true whatever the cutoff. So a candidate without a proof may still set the
//! cutoff, which lets the search end on a degenerate model. It never becomes the proved value.

use super::{Certifier, Obstacle};
use crate::model::{Proof, Solution};
use crate::work::Backoff;

/// A candidate must beat the proved value by this share of the allowed gap to be worth a proof.
const MIN_GAIN: f64 = 1e-3;
/// Proofs are tried at every chance while one in this many improves the proved value.
const PAYOFF: f64 = 5.0;

#[derive(Clone, Debug)]
pub(crate) struct ProvedSolutions<'a> {
    pub certifier: Certifier<'a>,
    /// 1 to minimise and −1 to maximise.
    sign: f64,
    pub proved: Option<Solution>,
    /// Why the last proof failed, if it did.
    pub obstacle: Option<Obstacle>,
    /// Whether candidates without a proof are turned away.
    pub insists: bool,
    backoff: Backoff,
}

impl<'a> ProvedSolutions<'a> {
    pub fn new(certifier: Certifier<'a>, sign: f64, insists: bool) -> Self {
        Self { certifier, sign, proved: None, obstacle: None, insists, backoff: Backoff::default() }
    }

    fn proved_value(&self) -> f64 {
        self.proved.as_ref().map_or(f64::INFINITY, |proved| self.sign * proved.objective())
    }

    /// What the search may keep in the candidate's place. `gap` is the allowed gap at its value.
    pub fn review(&mut self, candidate: Solution, gap: f64) -> Option<Solution> {
        let gain = self.proved_value() - self.sign * candidate.objective();
        if gain <= MIN_GAIN * gap {
            return None;
        }
        if self.backoff.is_due()
            && let Some(proved) = self.prove(&candidate)
        {
            return Some(proved);
        }
        (!self.insists && self.obstacle.is_some() && gain > gap).then_some(candidate)
    }

    pub fn prove(&mut self, candidate: &Solution) -> Option<Solution> {
        let result = self.certifier.certify(candidate.values());
        self.obstacle = result.as_ref().err().copied();
        let is_better = result.as_ref().is_ok_and(|proved| self.note(proved));
        self.backoff.record(f64::from(is_better) * PAYOFF);
        result.ok()
    }

    pub fn merge(&mut self, other: &ProvedSolutions) {
        other.proved.iter().for_each(|solution| _ = self.note(solution));
        self.obstacle = other.obstacle.or(self.obstacle);
    }

    /// Returns whether this is the best proved solution so far.
    pub fn note(&mut self, solution: &Solution) -> bool {
        let is_better = solution.proof() != Proof::Unproved && self.sign * solution.objective() < self.proved_value();
        if is_better {
            self.proved = Some(solution.clone());
        }
        is_better
    }
}
