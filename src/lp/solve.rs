//! A solve: the choice of method, the checks of its answer, and the way out of numerical trouble.

use super::{Limits, Lp, LpStatus, Position};
use crate::interval::Rigour;
use crate::work::{Work, cost};

/// The least pivot that is taken willingly, and the least that is taken when there is no other.
pub(super) const MIN_PIVOT: f64 = 1e-9;
pub(super) const TINY_PIVOT: f64 = 1e-13;
/// The size of the random duals that break ties.
pub(super) const PERTURBATION: f64 = 5e-7;
/// Degenerate pivots in a row before ties are broken at random.
pub(super) const STALL_LIMIT: usize = 20;
/// How far the proved bound may lie below an optimal objective, relative to `1 + |objective|`.
const PROOF_GAP: f64 = 1e-8;
/// Alternations of the dual and primal methods before a solve counts as cycling.
const MAX_ROUNDS: usize = 12;
/// Mended singularities and refused pivots before a solve counts as lost.
const MAX_REPAIRS: usize = 100;
/// Pivots spent on closing the gap between the objective and its proof.
const POLISH_ITERATIONS: u64 = 50;
/// A long objective is added up only every few pivots, so that it takes this many terms a pivot.
const COSTS_PER_PIVOT: u64 = 100;
/// Work between two looks at the clock.
const POLL_INTERVAL: Work = Work::millis(1);

/// Why a simplex method stops short of its goal.
#[derive(Clone, Copy, Debug)]
pub(super) enum Exit {
    Done(LpStatus),
    /// The duals were recomputed, so the method has to start again.
    Again,
    Trouble,
}

impl Lp {
    /// Solves from the current basis, by whichever method suits the changes since the last solve.
    pub fn solve(&mut self, limits: Limits) -> LpStatus {
        self.proof.forget();
        self.certificate.clear();
        self.run.cutoff = limits.cutoff;
        self.run.trigger = limits.cutoff * self.cost_scale;
        self.run.failed_cutoffs = 0;
        self.run.idle = (self.iterations, 0);
        self.run.last_iteration = self.iterations.saturating_add(limits.iterations as u64);
        self.run.careful = false;
        let status = if self.state.empty_ranges > 0 { LpStatus::Infeasible } else { self.solve_with_recovery() };
        self.run.excused.clear();
        self.remove_shifts();
        self.state.status = status;
        self.state.objective = self.current_objective();
        for (value, variable) in self.point.iter_mut().zip(&self.variables) {
            *value = variable.value / variable.scale;
        }
        self.work += cost::finish_solve(self.col_count());
        status
    }

    /// After trouble tries again with more stable factors, and then from the slack basis.
    fn solve_with_recovery(&mut self) -> LpStatus {
        for attempt in 0..3 {
            if attempt > 0 {
                log::debug!("simplex: attempt {attempt} on {} rows, {} columns", self.row_count(), self.col_count());
                self.run.careful = true;
                self.remove_shifts();
                self.state.factorised = false;
            }
            if attempt > 1 {
                self.reset_basis();
            }
            if let Some(status) = self.attempt() {
                return status;
            }
        }
        self.remove_shifts();
        self.reset_basis();
        self.refactorise();
        self.proof.forget();
        if self.ask_second_opinion() { LpStatus::Infeasible } else { LpStatus::Failed }
    }

    /// Makes every row basic.
    pub(super) fn reset_basis(&mut self) {
        let cols = self.col_count();
        for (index, variable) in self.variables.iter_mut().enumerate() {
            (variable.position, variable.value, variable.weight) = (Position::Basic, 0.0, 1.0);
            if index < cols {
                (variable.position, variable.value) = variable.neutral_place();
            }
        }
        self.state.factorised = false;
    }

    fn attempt(&mut self) -> Option<LpStatus> {
        self.run.patience = self.iterations + 1000 + 20 * self.variables.len() as u64;
        self.run.strict = false;
        self.scratch.solves.fine = self.run.careful;
        self.run.repairs = 0;
        self.run.excused.clear();
        for round in 0..MAX_ROUNDS {
            match self.round(round == 0) {
                Ok(()) => return Some(self.polish()),
                Err(Exit::Done(status)) => return Some(status),
                Err(Exit::Again) => {}
                Err(Exit::Trouble) => break,
            }
        }
        None
    }

    /// Reaches feasibility by the dual method and optimality by the primal one, and checks the point.
    fn round(&mut self, first: bool) -> Result<(), Exit> {
        let new_costs = std::mem::take(&mut self.state.new_costs);
        let mut attractive = self.settle(first && !new_costs);
        if self.most_violated().is_some() {
            if new_costs {
                attractive = self.settle(true);
            }
            self.run_dual(attractive)?;
            self.remove_shifts();
            attractive = self.has_attractive();
        }
        if attractive {
            let result = self.run_primal();
            self.settle(false);
            match result {
                Err(Exit::Done(LpStatus::Unbounded)) if !self.run.strict => self.check_point()?,
                _ => {}
            }
            result?;
        }
        self.check_point()
    }

    fn has_attractive(&self) -> bool {
        let tolerance = self.run.dual_tolerance();
        self.factor.nonbasic().any(|index| self.variables[index].is_attractive(tolerance))
    }

    fn check_point(&mut self) -> Result<(), Exit> {
        if !self.refresh_values() {
            if !self.sharpen() && self.run.careful {
                return Err(Exit::Trouble);
            }
            self.run.careful = true;
            self.state.factorised = false;
            return Err(Exit::Again);
        }
        if self.most_violated().is_some() { Err(Exit::Again) } else { self.check_health() }
    }

    /// Brings factors, duals and values up to date, with each nonbasic variable on a bound: if `flip`,
    /// on the one that its dual asks for. Tells whether any is still attractive.
    fn settle(&mut self, flip: bool) -> bool {
        let stale = !self.state.factorised;
        if stale {
            self.factorise();
        }
        if !self.state.priced {
            self.compute_duals();
        }
        let tolerance = self.run.dual_tolerance();
        let mut attractive = false;
        for slot in 0..self.factor.variables.len() {
            let index = self.factor.variables[slot] as usize;
            let Some(variable) = self.variables.get_mut(index) else { continue };
            let resting = (variable.value == variable.resting_value()) & (variable.position != Position::Free);
            if resting & !variable.is_attractive(tolerance) {
                continue;
            }
            if flip
                && variable.is_attractive(tolerance)
                && let Some(position) = variable.moderate_bound(-variable.dual)
            {
                variable.position = position;
            }
            let (position, value) = match variable.position {
                Position::Free if !flip && variable.violation() <= 0.0 => (Position::Free, variable.value),
                Position::Lower | Position::Upper if variable.resting_value().is_finite() => {
                    (variable.position, variable.resting_value())
                }
                _ => variable.neutral_place(),
            };
            self.move_to(index, position, value);
            attractive |= self.variables[index].is_attractive(tolerance);
        }
        self.work += cost::place_nonbasic(self.col_count());
        if stale {
            self.scratch.moves.clear();
            self.recompute_values();
        } else {
            self.apply_moves();
        }
        attractive
    }

    /// Proves the optimum. If the proof falls short, duals that passed for zero are the likely cause,
    /// so the solve goes on for a while with a strict tolerance.
    fn polish(&mut self) -> LpStatus {
        let objective = self.objective();
        let bound = self.prove_from_duals(Rigour::Tolerant);
        if bound >= objective - PROOF_GAP * (1.0 + objective.abs()) || bound >= self.run.cutoff {
            return LpStatus::Optimal;
        }
        let mut fallback = std::mem::take(&mut self.scratch.fallback);
        self.save(&mut fallback);
        if !self.solve_strictly() || self.prove_from_duals(Rigour::Tolerant) < bound {
            self.restore(&fallback);
        }
        self.scratch.fallback = fallback;
        LpStatus::Optimal
    }

    /// Tells whether a few pivots with the strict dual tolerance reach an optimum.
    pub(super) fn solve_strictly(&mut self) -> bool {
        self.run.strict = true;
        self.scratch.solves.fine = true;
        self.state.priced = false;
        self.run.patience = self.iterations + POLISH_ITERATIONS;
        self.run.trigger = f64::INFINITY;
        self.state.factorised &= self.factor.is_fresh();
        let outcome = (0..3).map(|_| self.round(false)).find(|outcome| !matches!(outcome, Err(Exit::Again)));
        self.remove_shifts();
        matches!(outcome, Some(Ok(())))
    }

    /// Keeps tiny entries for the rest of the solve, and tells whether that or fresh factors can change anything.
    pub(super) fn sharpen(&mut self) -> bool {
        !std::mem::replace(&mut self.scratch.solves.fine, true) || !self.factor.is_fresh()
    }

    pub(super) fn check_limits(&mut self) -> Result<(), Exit> {
        if self.iterations >= self.run.last_iteration {
            return Err(Exit::Done(LpStatus::Limit));
        }
        if self.work() >= self.run.next_poll {
            if self.stop.is_due() || self.is_out_of_work() {
                return Err(Exit::Done(LpStatus::Limit));
            }
            self.run.next_poll = self.work() + POLL_INTERVAL;
        }
        // A step may refuse its pivot, but not for ever.
        let idle_steps = if self.run.idle.0 == self.iterations { self.run.idle.1 + 1 } else { 0 };
        let is_stuck = idle_steps > MAX_REPAIRS + 2 * self.variables.len();
        self.run.idle = (self.iterations, if is_stuck { 0 } else { idle_steps });
        if is_stuck || self.iterations >= self.run.patience { Err(Exit::Trouble) } else { Ok(()) }
    }

    pub(super) fn check_health(&self) -> Result<(), Exit> {
        if self.run.repairs > MAX_REPAIRS || !self.state.objective.is_finite() { Err(Exit::Trouble) } else { Ok(()) }
    }

    /// Ends the dual simplex if its bound provably passes the cutoff.
    pub(super) fn check_cutoff(&mut self) -> Result<(), Exit> {
        if self.run.trigger == f64::INFINITY
            || !self.iterations.is_multiple_of(1 + self.costs.len() as u64 / COSTS_PER_PIVOT)
        {
            return Ok(());
        }
        let objective = self.current_objective();
        if objective <= self.run.trigger {
            return Ok(());
        }
        let shifted = self.state.shifted;
        self.remove_shifts();
        let bound = self.prove_from_duals(Rigour::Tolerant);
        if bound >= self.run.cutoff {
            return Err(Exit::Done(LpStatus::Cutoff));
        }
        self.proof.forget();
        self.run.failed_cutoffs += 1;
        let shortfall = objective - bound * self.cost_scale;
        self.run.trigger = if self.run.failed_cutoffs < 3 { objective + shortfall.abs() } else { f64::INFINITY };
        if shifted { Err(Exit::Again) } else { Ok(()) }
    }
}
