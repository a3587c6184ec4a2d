//! The separation loop: rounds of cuts on the warm LP, for as long as they raise its bound.

use super::effort::Effort;
use super::integers::Integers;
use crate::expr::Point;
use crate::propagate::{Domain, Empty};
use crate::relax::{Relaxation, Solved};
use crate::tree::{Node, Task};
use crate::work::Work;

/// A round of cuts stalls if it closes less than this share of the gap.
const ROOT_PROGRESS: f64 = 0.005;
const TREE_PROGRESS: f64 = 0.1;
/// An estimator is not worth a row if its price promises less than this share of a stalled round's progress.
const SINGLE_CUT_SHARE: f64 = 0.004;
/// Rounds of estimators. Where cuts alone can make the point feasible, they go on even if they stall.
const MAX_ROUNDS: usize = 60;
/// That is the case if branching could remove less than this share of the terms' error.
const CONVEX_RESIDUAL: f64 = 0.05;
/// At the root, a family is dropped after this many rounds in a row with less than this progress. Tuned on MINLPLib.
const FAMILY_STALLS: usize = 3;
const FAMILY_PROGRESS: f64 = 0.015;
/// Work for the root's families.
const ROOT_FAMILY_WORK: Work = Work::millis(400);
/// If they close less than this share of the gap in all, their cuts would only slow the tree.
const MIN_ROOT_GAIN: f64 = 0.02;
/// A gap of more than this share of the bound is put down to a poor solution there. Tuned on layout models.
const LIKELY_GAP: f64 = 0.1;
/// Rounds of one family at a node below the root.
const FAMILY_ROUNDS: usize = 4;
/// Rounds of cuts against an unbounded LP.
const RAY_ROUNDS: i32 = 12;

/// What bounding needs from the search for solutions.
pub(crate) trait PrimalSide {
    /// Offers an integral point of the LP. Returns whether that has brought the cutoff below its value.
    fn prunes_with(&mut self, point: &Point) -> bool;

    /// The work of the heuristics.
    fn work(&self) -> Work;
}

pub(super) struct SeparationLoop<'s, 'a> {
    domain: &'s Domain,
    relaxation: &'s mut Relaxation<'a>,
    integers: &'s Integers,
    effort: &'s mut Effort,
    primal: &'s mut dyn PrimalSide,
}

impl<'s, 'a> SeparationLoop<'s, 'a> {
    pub fn new(
        domain: &'s Domain,
        relaxation: &'s mut Relaxation<'a>,
        integers: &'s Integers,
        effort: &'s mut Effort,
        primal: &'s mut dyn PrimalSide,
    ) -> Self {
        Self { domain, relaxation, integers, effort, primal }
    }

    /// At the root, the first pass is a quick one, so that the heuristics can supply a gap to measure the families by.
    pub fn run(&mut self, task: &Task, node: &Node, pass: usize) -> Result<Solved, Empty> {
        self.relaxation.sync(self.domain);
        let is_root = node.parent.is_none();
        let is_thorough = is_root && pass > 0 && !task.is_heuristic();
        let first = self.solve_lp()?;
        let solved =
            self.refine(first, if is_thorough { ROOT_PROGRESS } else { TREE_PROGRESS }, is_thorough || !is_root)?;
        match (is_root, pass) {
            (true, 1) => self.cut_root(solved, task.is_heuristic()),
            (true, 2..) | (false, 0) => self.cut_if_worthwhile(solved),
            _ => Ok(solved),
        }
    }

    fn work(&self) -> Work {
        self.effort.work(self.domain, self.relaxation)
    }

    fn solve_lp(&mut self) -> Result<Solved, Empty> {
        let limit = 1000 + 20 * (self.relaxation.lp.row_count() + self.relaxation.form.terms.len());
        let mut solved = self.relaxation.solve(self.domain, limit)?;
        for round in 0..RAY_ROUNDS {
            if solved != Solved::Unbounded || !self.relaxation.cut_off_ray(4.0_f64.powi(round), self.domain) {
                break;
            }
            solved = self.relaxation.solve(self.domain, limit)?;
        }
        if solved == Solved::Failed {
            log::debug!("the LP failed at node {}", self.effort.nodes());
        }
        self.relaxation.age_cuts();
        Ok(solved)
    }

    /// Rounds of estimators.
    fn refine(&mut self, mut solved: Solved, min_progress: f64, may_insist: bool) -> Result<Solved, Empty> {
        let mut insists = false;
        for _ in 0..MAX_ROUNDS {
            let Solved::Optimal(value) = solved else { break };
            let min_gain = if insists { 0.0 } else { SINGLE_CUT_SHARE * min_progress * gap_above(self.domain, value) };
            let has_cuts = self.relaxation.separate(self.domain, min_gain) > 0;
            let is_convex = self.cuts_suffice();
            if has_cuts {
                solved = self.solve_lp()?;
            } else if insists {
                break;
            }
            if progress(self.domain, value, Ok(solved)) < min_progress {
                insists = may_insist
                    && is_convex
                    && self.integers.are_integral(self.relaxation.point())
                    && !self.primal.prunes_with(self.relaxation.point());
                if !insists {
                    break;
                }
            }
        }
        Ok(solved)
    }

    fn cuts_suffice(&self) -> bool {
        let gaps = &self.relaxation.gaps;
        gaps.iter().map(|gap| gap.residual).sum::<f64>()
            < CONVEX_RESIDUAL * gaps.iter().map(|gap| gap.error).sum::<f64>()
    }

    /// One round of a family together with the estimators. `None` if the family finds nothing.
    fn family_round(&mut self, family: usize, value: f64, is_root: bool) -> Option<Result<Solved, Empty>> {
        let threads = if is_root { self.effort.threads(self.work() + self.primal.work()) } else { 1 };
        (self.relaxation.separate_family(family, self.domain, is_root, threads) > 0).then(|| {
            self.relaxation.separate(self.domain, 1e-3 * gap_above(self.domain, value));
            self.solve_lp()
        })
    }

    /// The families take turns until each has stalled.
    fn cut_root(&mut self, mut solved: Solved, is_brief: bool) -> Result<Solved, Empty> {
        let Solved::Optimal(first) = solved else { return Ok(solved) };
        let (plain, pooled) = (self.relaxation.warm_start(), self.relaxation.pool_size());
        let end = self.work() + if is_brief { self.work() } else { ROOT_FAMILY_WORK };
        let mut stalls = vec![0; self.relaxation.family_count()];

        for family in (0..stalls.len()).cycle() {
            let Solved::Optimal(value) = solved else { break };
            if stalls.iter().all(|&count| count >= FAMILY_STALLS) || self.work() > end {
                break;
            }
            if stalls[family] < FAMILY_STALLS {
                solved = self.family_round(family, value, true).unwrap_or(Ok(solved))?;
                let gain = self.root_progress(value, solved, value.abs().max(value - first));
                stalls[family] = if gain < FAMILY_PROGRESS { stalls[family] + 1 } else { 0 };
                log::trace!("family {family}: {solved:?} with {} rows", self.relaxation.lp.row_count());
            }
        }
        if !stalls.is_empty() && self.root_progress(first, solved, LIKELY_GAP * first.abs()) < MIN_ROOT_GAIN {
            self.relaxation.restore(&plain);
            self.relaxation.truncate_pool(pooled);
            solved = self.solve_lp()?;
        }
        self.refine(solved, ROOT_PROGRESS, true)
    }

    /// The share of the gap that was closed, if that is at most `likely_gap`. A poor incumbent must not make good progress
    /// look small.
    fn root_progress(&self, before: f64, after: Solved, likely_gap: f64) -> f64 {
        progress(self.domain, before, Ok(after)) * (gap_above(self.domain, before) / likely_gap.max(1e-3)).max(1.0)
    }

    fn cut_if_worthwhile(&mut self, mut solved: Solved) -> Result<Solved, Empty> {
        for family in 0..self.relaxation.family_count() {
            let Solved::Optimal(before) = solved else { break };
            if self.relaxation.backoff(family).is_due() {
                let start = self.work();
                let result = self.cut_with_family(family, solved);
                let payoff = self.effort.book_optional(progress(self.domain, before, result), start, self.work());
                self.relaxation.backoff(family).record(payoff);
                solved = result?;
            }
        }
        Ok(solved)
    }

    fn cut_with_family(&mut self, family: usize, mut solved: Solved) -> Result<Solved, Empty> {
        for _ in 0..FAMILY_ROUNDS {
            let Solved::Optimal(value) = solved else { break };
            solved = self.family_round(family, value, false).unwrap_or(Ok(solved))?;
            if progress(self.domain, value, Ok(solved)) < TREE_PROGRESS {
                break;
            }
        }
        Ok(solved)
    }
}

/// What is left to close above `value`. With no cutoff near, the value's size stands for it.
pub(super) fn gap_above(domain: &Domain, value: f64) -> f64 {
    let gap = domain.target() - value;
    if gap.is_finite() { gap.max(1e-12) } else { value.abs().max(1e-3) }
}

/// The share of the gap above `before` that a step has closed.
pub(super) fn progress(domain: &Domain, before: f64, after: Result<Solved, Empty>) -> f64 {
    match after {
        Ok(Solved::Optimal(value)) => ((value - before) / gap_above(domain, before)).min(1.0),
        Ok(_) => 0.0,
        Err(Empty) => 1.0,
    }
}
