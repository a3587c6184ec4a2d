//! Bounding a node: rounds of cuts on the warm LP, and the range reduction that its duals allow.

use super::node::Node;
use super::tree::Purpose;
use super::worker::Worker;
use crate::interval::Interval;
use crate::propagate::Empty;
use crate::relax::Solved;
use crate::technique::Technique;
use crate::tighten::tighten_by_reduced_costs;

/// How long rounds of cuts go on.
struct Patience {
    /// A round stalls if it closes less than this share of the gap.
    min_progress: f64,
    /// Stalled rounds in a row that end the loop.
    stalls: usize,
    rounds: usize,
}

const AT_ROOT: Patience = Patience { min_progress: 0.003, stalls: 3, rounds: 200 };
const IN_TREE: Patience = Patience { min_progress: 0.1, stalls: 1, rounds: 10 };
/// Where cuts alone can make the point feasible there is nothing to branch on, so they get this many rounds.
const CONVEX_ROUNDS: usize = 60;
/// That is the case if branching could remove less than this share of the terms' error.
const CONVEX_RESIDUAL: f64 = 0.05;
/// Rounds of one family of cuts at a node below the root.
const FAMILY_ROUNDS: usize = 4;
/// Rounds of cuts against an unbounded LP.
const RAY_ROUNDS: i32 = 12;
/// A node is solved again if a bound has moved past the LP's point by this share of the old width.
const CUTS_OFF: f64 = 0.05;
/// Below the root, OBBT has paid if the shares of their widths that the columns lost add up to this many halvings.
const OBBT_SUCCESS: f64 = 1.0;

impl Worker<'_> {
    /// Solves the node's relaxation and raises its bound.
    pub(super) fn relax(&mut self, node: &mut Node, pass: usize) -> Result<Solved, Empty> {
        self.relaxation.sync(&self.domain);
        let is_root = node.parent.is_none();
        let mut solved = self.solve_lp()?;
        if let Solved::Optimal(value) = solved {
            solved = if is_root { self.cut_root(value)? } else { self.cut_in_tree(value, pass)? };
        }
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
            if solved != Solved::Unbounded || self.separate_along_ray(4.0_f64.powi(round)) == 0 {
                break;
            }
            solved = self.relaxation.solve(&self.domain, limit)?;
        }
        self.relaxation.age_cuts();
        Ok(solved)
    }

    /// Cuts at a point where the ray has moved some argument of a term by `distance`.
    fn separate_along_ray(&mut self, distance: f64) -> usize {
        let (mut point, ray) = (self.relaxation.point().clone(), self.relaxation.lp.ray());
        let arguments = self.form.nonlinear_columns().flat_map(|col| self.form.terms[col].arguments());
        let speed =
            arguments.map(|col| ray[col].abs()).fold(1e-6 * ray.iter().fold(0.0, |a: f64, b| a.max(b.abs())), f64::max);
        point.ids().for_each(|col| point[col] += distance / speed * ray[col]);
        self.relaxation.separate_at(&point, &self.domain)
    }

    /// The share of the gap that a rise of the LP's value closes. With no cutoff the value's size stands for the gap.
    fn progress(&self, from: f64, to: f64) -> f64 {
        (to - from) / (self.domain.cutoff() - from).min(from.abs().max(to.abs()).max(1e-3)).max(1e-12)
    }

    fn cut_root(&mut self, mut value: f64) -> Result<Solved, Empty> {
        let patience = if self.task.budget.purpose == Purpose::Improvement { IN_TREE } else { AT_ROOT };
        let mut stalls = 0;
        for round in 0..patience.rounds {
            let mut cuts = 0;
            for family in (0..self.relaxation.family_count()).filter(|_| round > 0) {
                cuts += self.relaxation.separate_family(family, &self.domain, true);
            }
            if cuts + self.relaxation.separate(&self.domain) == 0 && round > 0 {
                break;
            }
            let solved = self.solve_lp()?;
            let Solved::Optimal(next) = solved else { return Ok(solved) };
            log::trace!("root round {round}: {next} with {} rows", self.relaxation.lp.row_count());
            stalls = if self.progress(value, next) < patience.min_progress { stalls + 1 } else { 0 };
            value = next;
            if stalls >= patience.stalls && round > 0 {
                break;
            }
        }
        self.refine(value)
    }

    fn cut_in_tree(&mut self, value: f64, pass: usize) -> Result<Solved, Empty> {
        let mut solved = self.refine(value)?;
        for family in (0..self.relaxation.family_count()).filter(|_| pass == 0) {
            let Solved::Optimal(before) = solved else { break };
            if self.relaxation.backoff(family).is_due() {
                let result = self.cut_with_family(family, before);
                let has_paid = !matches!(result, Ok(Solved::Optimal(after)) if self.progress(before, after) < 2.0 * IN_TREE.min_progress);
                self.relaxation.backoff(family).record(has_paid);
                solved = result?;
            }
        }
        Ok(solved)
    }

    fn cut_with_family(&mut self, family: usize, mut value: f64) -> Result<Solved, Empty> {
        for _ in 0..FAMILY_ROUNDS {
            if self.relaxation.separate_family(family, &self.domain, false) == 0 {
                break;
            }
            self.relaxation.separate(&self.domain);
            let solved = self.solve_lp()?;
            let Solved::Optimal(next) = solved else { return Ok(solved) };
            if self.progress(std::mem::replace(&mut value, next), next) < IN_TREE.min_progress {
                break;
            }
        }
        Ok(Solved::Optimal(value))
    }

    /// Rounds of estimators.
    fn refine(&mut self, mut value: f64) -> Result<Solved, Empty> {
        for round in 0..CONVEX_ROUNDS {
            if self.relaxation.separate(&self.domain) == 0 {
                break;
            }
            let is_convex = self.cuts_suffice();
            let solved = self.solve_lp()?;
            let Solved::Optimal(next) = solved else { return Ok(solved) };
            let has_stalled = self.progress(value, next) < IN_TREE.min_progress || round >= IN_TREE.rounds;
            value = next;
            if has_stalled
                && !(is_convex && self.brancher.is_integral(self.relaxation.point()) && !self.accept_lp_point())
            {
                break;
            }
        }
        Ok(Solved::Optimal(value))
    }

    fn cuts_suffice(&self) -> bool {
        let gaps = &self.relaxation.gaps;
        gaps.iter().map(|gap| gap.residual).sum::<f64>()
            <= CONVEX_RESIDUAL * gaps.iter().map(|gap| gap.error).sum::<f64>()
    }

    /// Offers the LP's point. Returns whether that has brought the cutoff below the LP's value.
    fn accept_lp_point(&mut self) -> bool {
        self.incumbents.offer(self.form, self.relaxation.point())
            && self.cutoff() < self.form.objective.value(self.relaxation.point())
    }

    /// Shrinks the box with the LP's help. Returns whether the node is worth solving again.
    pub(super) fn reduce_ranges(&mut self, node: &Node, solved: Solved, pass: usize) -> Result<bool, Empty> {
        if self.cutoff() < self.domain.cutoff() {
            self.domain.set_cutoff(self.cutoff());
            self.domain.bound_objective(node.bound, "the node")?;
        }
        let mark = self.domain.mark();
        if let Solved::Optimal(_) = solved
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
        if self.domain.changes_since(mark).iter().any(cuts_off) {
            return Ok(true);
        }
        let is_spatial = node.parent.is_some() && pass == 0 && !self.obbt.is_idle() && self.brancher.is_integral(point);
        if is_spatial && matches!(solved, Solved::Optimal(_)) && self.obbt_backoff.is_due() {
            return self.tighten_by_obbt();
        }
        Ok(false)
    }

    fn tighten_by_obbt(&mut self) -> Result<bool, Empty> {
        let (start, node_work) = (self.work(), self.work() / self.nodes.max(1));
        let result = self.obbt.tighten(&mut self.relaxation, &mut self.domain, 20 * node_work, false);
        let cost = (self.work() - start) as f64 / node_work as f64;
        self.obbt_backoff
            .record(result.is_err() || result.is_ok_and(|lost| lost >= OBBT_SUCCESS * cost.max(1.0).log2().max(1.0)));
        Ok(result? > 0.2)
    }
}
