//! Bounding a node: rounds of cuts on the warm LP, and the range reduction that its duals allow.
//!
//! Optional steps are judged by their payoff: the share of the gap that they close, against what the same work would
//! have closed if spent on branching.

use super::worker::Worker;
use crate::interval::Interval;
use crate::propagate::Empty;
use crate::relax::Solved;
use crate::technique::Technique;
use crate::tighten::tighten_by_reduced_costs;
use crate::tree::{Node, Purpose};

/// A round of cuts stalls if it closes less than this share of the gap.
const ROOT_PROGRESS: f64 = 0.005;
const TREE_PROGRESS: f64 = 0.1;
/// An estimator is not worth a row if its price promises less than this share of a stalled round's progress.
const SINGLE_CUT_SHARE: f64 = 0.02;
/// Rounds of estimators. Where cuts alone can make the point feasible, they go on even if they stall.
const MAX_ROUNDS: usize = 60;
/// That is the case if branching could remove less than this share of the terms' error.
const CONVEX_RESIDUAL: f64 = 0.05;
/// At the root, a family is dropped after this many rounds in a row with less than this progress. Tuned on MINLPLib.
const FAMILY_STALLS: usize = 3;
const FAMILY_PROGRESS: f64 = 0.015;
/// Work for the root's families, in rough nanoseconds.
const ROOT_FAMILY_WORK: u64 = 400_000_000;
/// If they close less than this share of the gap in all, their cuts would only slow the tree.
const MIN_ROOT_GAIN: f64 = 0.02;
/// Rounds of one family at a node below the root.
const FAMILY_ROUNDS: usize = 4;
/// The share of the gap that a node's worth of work has to close. Tuned on MINLPLib.
const NODE_PROGRESS: f64 = 0.3;
/// Rounds of cuts against an unbounded LP.
const RAY_ROUNDS: i32 = 12;
/// A node is solved again if a bound has moved past the LP's point by this share of the old width.
const CUTS_OFF: f64 = 0.05;
/// OBBT below the root may take the work of this many nodes.
const OBBT_NODES: u64 = 30;

impl Worker<'_> {
    /// Solves the node's relaxation and raises its bound. At the root, the first pass is a quick one, so that the
    /// heuristics can supply a gap to measure the families by.
    pub(super) fn relax(&mut self, node: &mut Node, pass: usize) -> Result<Solved, Empty> {
        if !self.task.plan.relaxes() {
            return Ok(Solved::Unfinished);
        }
        self.relaxation.sync(&self.domain);
        let is_root = node.parent.is_none() && pass > 0 && self.task.budget.purpose != Purpose::Improvement;
        let mut solved = self.solve_lp()?;
        solved =
            self.refine(solved, if is_root { ROOT_PROGRESS } else { TREE_PROGRESS }, is_root || node.parent.is_some())?;
        solved = match (node.parent.is_none(), pass) {
            (true, 1) => self.cut_root(solved)?,
            (true, 2..) | (false, 0) => self.cut_where_it_pays(solved)?,
            _ => solved,
        };
        if let Solved::Optimal(value) = solved {
            self.brancher.learn(&mut node.origin, value);
        }
        if solved != Solved::Unbounded {
            node.bound = node.bound.max(self.relaxation.prove(&self.domain)?);
        }
        Ok(solved)
    }

    fn solve_lp(&mut self) -> Result<Solved, Empty> {
        let limit = 1000 + 20 * (self.relaxation.lp.row_count() + self.form.terms.len());
        let mut solved = self.relaxation.solve(&self.domain, limit)?;
        for round in 0..RAY_ROUNDS {
            if solved != Solved::Unbounded || !self.relaxation.cut_off_ray(4.0_f64.powi(round), &self.domain) {
                break;
            }
            solved = self.relaxation.solve(&self.domain, limit)?;
        }
        if solved == Solved::Failed {
            log::debug!("the LP failed at node {}", self.nodes);
        }
        self.relaxation.age_cuts();
        Ok(solved)
    }

    /// What is left to close above `value`. With no cutoff near, the value's size stands for it.
    pub(super) fn gap_above(&self, value: f64) -> f64 {
        let gap = self.domain.cutoff() - value;
        if gap.is_finite() { gap.max(1e-12) } else { value.abs().max(1e-3) }
    }

    /// The share of the gap above `before` that a step has closed.
    fn progress(&self, before: f64, after: Result<Solved, Empty>) -> f64 {
        match after {
            Ok(Solved::Optimal(value)) => ((value - before) / self.gap_above(before)).min(1.0),
            Ok(_) => 0.0,
            Err(Empty) => 1.0,
        }
    }

    /// 1 if a step that began at the work count `start` has just paid for itself.
    fn payoff(&self, progress: f64, start: u64) -> f64 {
        progress * self.node_work() / (NODE_PROGRESS * (self.work() - start + 1) as f64)
    }

    /// The mean work of a node, without its optional steps.
    fn node_work(&self) -> f64 {
        let tally = self.tally();
        (tally.work - tally.optional_work) as f64 / tally.nodes.max(10) as f64
    }

    /// Rounds of estimators.
    fn refine(&mut self, mut solved: Solved, min_progress: f64, may_insist: bool) -> Result<Solved, Empty> {
        let mut insists = false;
        for _ in 0..MAX_ROUNDS {
            let Solved::Optimal(value) = solved else { break };
            let min_gain = if insists { 0.0 } else { SINGLE_CUT_SHARE * min_progress * self.gap_above(value) };
            let has_cuts = self.relaxation.separate(&self.domain, min_gain) > 0;
            let is_convex = self.cuts_suffice();
            if has_cuts {
                solved = self.solve_lp()?;
            } else if insists {
                break;
            }
            if self.progress(value, Ok(solved)) < min_progress {
                insists = may_insist
                    && is_convex
                    && self.brancher.is_integral(self.relaxation.point())
                    && !self.accept_lp_point();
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

    /// Offers the LP's point. Returns whether that has brought the cutoff below the LP's value.
    fn accept_lp_point(&mut self) -> bool {
        self.incumbents.offer(self.form, self.relaxation.point())
            && self.cutoff() < self.form.objective.value(self.relaxation.point())
    }

    /// One round of a family together with the estimators. `None` if the family finds nothing.
    fn family_round(&mut self, family: usize, value: f64, is_root: bool) -> Option<Result<Solved, Empty>> {
        let threads = if is_root { self.threads() } else { 1 };
        (self.relaxation.separate_family(family, &self.domain, is_root, threads) > 0).then(|| {
            self.relaxation.separate(&self.domain, 1e-3 * self.gap_above(value));
            self.solve_lp()
        })
    }

    /// The families take turns until each has stalled.
    fn cut_root(&mut self, mut solved: Solved) -> Result<Solved, Empty> {
        let Solved::Optimal(first) = solved else { return Ok(solved) };
        let (plain, pooled) = (self.relaxation.warm_start(), self.relaxation.pool_size());
        let is_brief = self.task.budget.purpose == Purpose::Improvement;
        let end = self.work() + if is_brief { self.work() } else { ROOT_FAMILY_WORK };
        let mut stalls = vec![0; self.relaxation.family_count()];

        for family in (0..stalls.len()).cycle() {
            let Solved::Optimal(value) = solved else { break };
            if stalls.iter().all(|&count| count >= FAMILY_STALLS) || self.work() > end {
                break;
            }
            if stalls[family] < FAMILY_STALLS {
                solved = self.family_round(family, value, true).unwrap_or(Ok(solved))?;
                // A poor incumbent must not make good progress look small.
                let progress = self.progress(value, Ok(solved))
                    * (self.gap_above(value) / value.abs().max(value - first).max(1e-3)).max(1.0);
                stalls[family] = if progress < FAMILY_PROGRESS { stalls[family] + 1 } else { 0 };
                log::trace!("family {family}: {solved:?} with {} rows", self.relaxation.lp.row_count());
            }
        }
        if !stalls.is_empty() && self.progress(first, Ok(solved)) < MIN_ROOT_GAIN {
            self.relaxation.restore(&plain);
            self.relaxation.truncate_pool(pooled);
            solved = self.solve_lp()?;
        }
        self.refine(solved, ROOT_PROGRESS, true)
    }

    fn cut_where_it_pays(&mut self, mut solved: Solved) -> Result<Solved, Empty> {
        for family in 0..self.relaxation.family_count() {
            let Solved::Optimal(before) = solved else { break };
            if self.relaxation.backoff(family).is_due() {
                let start = self.work();
                let result = self.cut_with_family(family, solved);
                let payoff = self.payoff(self.progress(before, result), start);
                self.optional_work += self.work() - start;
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
            if self.progress(value, Ok(solved)) < TREE_PROGRESS {
                break;
            }
        }
        Ok(solved)
    }

    /// Shrinks the box by the LP's reduced costs. Returns whether the node is worth solving again.
    pub(super) fn reduce_ranges(&mut self, node: &Node, solved: Solved) -> Result<bool, Empty> {
        if self.cutoff() < self.domain.cutoff() {
            self.domain.set_cutoff(self.cutoff());
            self.domain.bound_objective(node.bound, "the node")?;
        }
        let mark = self.domain.mark();
        if matches!(solved, Solved::Optimal(_))
            && self.task.settings.uses(Technique::ReducedCosts)
            && self.domain.cutoff().is_finite()
        {
            let bound = self.relaxation.prove(&self.domain)?;
            tighten_by_reduced_costs(&self.relaxation, &mut self.domain, bound)?;
        }
        self.domain.propagate()?;
        let point = self.relaxation.point();
        let cuts_off = |&(col, before): &(_, Interval)| {
            let distance = self.domain.bounds()[col].distance(point[col]);
            distance > CUTS_OFF * before.width().min(1e6) || (distance > 1e-6 && self.domain.is_integer(col))
        };
        Ok(self.domain.changes_since(mark).iter().any(cuts_off))
    }

    /// OBBT and a new bound, at a node that is about to be split spatially.
    pub(super) fn shrink_where_it_pays(&mut self, node: &mut Node, solved: Solved) -> Result<Solved, Empty> {
        let Solved::Optimal(before) = solved else { return Ok(solved) };
        let is_spatial = !self.obbt.is_idle() && self.brancher.is_integral(self.relaxation.point());
        if !(is_spatial && self.obbt_backoff.is_due()) {
            return Ok(solved);
        }
        let (start, work) = (self.work(), OBBT_NODES * self.node_work() as u64);
        let lost = self.obbt.tighten(&mut self.relaxation, &mut self.domain, work, false);
        let result = lost.and_then(|lost| if lost > 0.0 { self.relax(node, 1) } else { Ok(solved) });
        let progress = self.progress(before, result) + lost.unwrap_or(0.0) / self.obbt.len() as f64;
        self.obbt_backoff.record(self.payoff(progress, start));
        self.optional_work += self.work() - start;
        result
    }
}
