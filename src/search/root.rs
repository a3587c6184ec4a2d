//! The root node: probing, the first solutions, rounds of OBBT, and the decision to start over.

use super::branch::Decision;
use super::monitor::Monitor;
use super::ray::has_improving_ray;
use super::worker::Worker;
use crate::propagate::{Empty, probe};
use crate::reformulate::StandardForm;
use crate::relax::Solved;
use crate::technique::{Inexact, Technique};
use crate::threads::side_by_side;
use crate::tighten::{bound_by_growth, keep_marginals};
use crate::tree::{Node, Purpose};

/// Work for probing, in rough nanoseconds per column and at most.
const PROBING_WORK_PER_COLUMN: u64 = 30_000;
const MAX_PROBING_WORK: u64 = 100_000_000;
/// OBBT may take this multiple of the root's work so far (SCIP allows ten times its iterations), within these limits.
const OBBT_EFFORT: u64 = 2;
const OBBT_WORK: [u64; 2] = [10_000_000, 300_000_000];
/// OBBT is repeated while the columns lose this share of their width on average.
const OBBT_PROGRESS: f64 = 0.05;

/// Further scouts would mostly repeat the same dives.
const MAX_SCOUTS: usize = 3;
const MAX_PASSES: usize = 30;
/// The search starts over once this share of the variables is fixed.
const RESTART_SHARE: f64 = 0.15;
const MAX_RESTARTS: usize = 3;

pub(super) enum Root {
    /// The queue holds what is left to search.
    Open,
    /// So much is fixed that presolving this form again will pay. It has this bound.
    Restart(Box<StandardForm>, f64),
    Ray,
}

impl Worker<'_> {
    /// `bound` is known to hold already.
    pub(super) fn solve_root(&mut self, bound: f64, restarts: usize, monitor: &mut Monitor) -> Result<Root, Empty> {
        let mut node = Node::root(bound);
        if self.reason_to_stop(self.task.budget.nodes).is_some() {
            self.queue.push(node);
            return Ok(Root::Open);
        }
        self.nodes = u64::from(restarts == 0);
        self.prepare_relaxation()?;
        self.try_start_point();
        self.plan_elimination();
        let solved = self.strengthen_root(&mut node, restarts, monitor)?;
        if solved == Solved::Unbounded && has_improving_ray(self.form, &self.task.settings.stop) {
            return Ok(Root::Ray);
        }
        if restarts == 0 && self.task.settings.uses(Technique::Components) {
            node.bound = node.bound.max(self.solve_components(monitor));
        }
        if self.should_restart(restarts) {
            return Ok(Root::Restart(
                Box::new(StandardForm { bounds: self.domain.bounds().clone(), ..self.form.clone() }),
                node.bound,
            ));
        }
        if matches!(solved, Solved::Optimal(_)) && self.task.settings.uses(Technique::ReducedCosts) {
            let bound = self.relaxation.prove(&self.domain)?;
            keep_marginals(&self.relaxation, &mut self.domain, bound);
        }
        self.domain.bound_objective(node.bound, "the root")?;
        let decision = match self.choose_branch(solved)? {
            Decision::SolveAgain => self.process(&mut node)?,
            decision => decision,
        };
        self.global.0 = self.domain.mark();
        self.optional_work = self.work() - self.work() / 5;
        self.root_work = self.work();
        self.brancher.set_reference(self.domain.bounds());
        self.settle(node, Ok(decision));
        Ok(Root::Open)
    }

    fn prepare_relaxation(&mut self) -> Result<(), Empty> {
        let (form, settings) = (self.form, self.task.settings);
        self.domain.propagate()?;
        let work = (PROBING_WORK_PER_COLUMN * form.terms.len() as u64).min(MAX_PROBING_WORK);
        let binaries = form.required_integers().filter(|_| settings.uses(Technique::Probing));
        let probed = probe(&mut self.domain, binaries, work, &settings.stop)?;
        self.relaxation.add_families(settings, &probed.implications);
        self.relaxation.seed(&self.domain);
        if settings.uses(Technique::Convexity)
            && self.task.budget.purpose != Purpose::Improvement
            && let Some(optimum) = self.relaxation.conic_optimum(self.domain.bounds(), &settings.stop)
        {
            self.relaxation.support_at(&optimum, &self.domain);
        }
        Ok(())
    }

    /// Alternates between the relaxation, the heuristics and OBBT while the box keeps shrinking.
    fn strengthen_root(&mut self, node: &mut Node, restarts: usize, monitor: &mut Monitor) -> Result<Solved, Empty> {
        let mut obbt_work = None;
        let mut pass = 0;
        loop {
            self.eliminate_if_due();
            self.domain.bound_objective(self.floor, "elimination")?;
            node.bound = node.bound.max(self.floor);
            self.tighten(node)?;
            if let Some(inexact) = Inexact::under(self.form.rigour) {
                bound_by_growth(self.form, &mut self.domain, inexact)?;
            }
            let solved = if pass == 1 { self.relax_with_scouts(node, monitor)? } else { self.relax(node, pass)? };
            log::debug!("root pass {pass}: {solved:?}, cutoff {}, work {}", self.cutoff(), self.total_work());
            monitor.publish(&self.incumbents, node.bound.min(self.cutoff()), self.nodes, 1);
            if pass == MAX_PASSES || self.reason_to_stop(u64::MAX).is_some() {
                return Ok(solved);
            }
            let mut again = self.look_for_solutions(node, solved);
            monitor.publish_solution(&self.incumbents);
            again |= self.reduce_ranges(node, solved)?;
            again |= pass == 0 && !self.should_restart(restarts);
            if !again && !self.obbt.is_idle() && self.task.budget.purpose != Purpose::Improvement {
                let left = obbt_work.get_or_insert((OBBT_EFFORT * self.work()).clamp(OBBT_WORK[0], OBBT_WORK[1]));
                let start = self.work();
                let threads = self.threads();
                let lost = self.obbt.tighten_on_threads(&mut self.relaxation, &mut self.domain, *left, threads)?;
                *left = left.saturating_sub(self.work() - start);
                again = lost > (OBBT_PROGRESS * self.obbt.len() as f64).min(1.0);
            }
            if !again {
                return Ok(solved);
            }
            pass += 1;
        }
    }

    /// While this thread adds the root's cuts, the others look for solutions. Once a model with integers has one, that
    /// no longer pays.
    fn relax_with_scouts(&mut self, node: &mut Node, monitor: &mut Monitor) -> Result<Solved, Empty> {
        let is_wanted = self.incumbents.best().is_none()
            || (self.brancher.integer_count() == 0 && self.relaxation.family_count() > 0);
        let (root, work) = (node.clone(), self.work());
        let scouts: Vec<_> = (1..self.threads().min(1 + MAX_SCOUTS) as u64)
            .filter(|_| is_wanted)
            .map(|number| self.fork(number << 32))
            .collect();
        let (solved, scouts) = side_by_side(|| self.relax(node, 1), scouts, |scout| scout.scout(&root, work));
        for scout in scouts {
            self.incumbents.merge(&scout.incumbents);
            scout.report_effort(&mut monitor.statistics);
        }
        solved
    }

    fn should_restart(&self, restarts: usize) -> bool {
        let variables = self.form.variable_columns();
        let fixed = variables.clone().filter(|&col| self.domain.bounds()[col].is_point()).count();
        let settings = self.task.settings;
        let is_allowed =
            settings.uses(Technique::Restarts) && settings.uses(Technique::Presolve) && !settings.stop.is_due();
        is_allowed && restarts < MAX_RESTARTS && fixed > 2 && fixed as f64 >= RESTART_SHARE * variables.count() as f64
    }
}
