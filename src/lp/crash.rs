//! A solve by the interior-point method, which leaves a proved bound and a crash basis for the simplex.

use super::interior::InteriorPoint;
use super::{Lp, LpStatus, Position};
use crate::interval::Rigour;
use crate::work::{Work, cost};

const MAX_ITERATIONS: usize = 80;
/// A column with one infinite bound is this much cheaper that way, so that its true reduced cost has the safe sign.
const MARGIN: f64 = 1e-9;
/// What a solve is expected to take, with the analysis of its system.
const USUAL_ITERATIONS: u64 = 30;

impl Lp {
    /// None if the solve is expected to take more than `work`, or the factors would be too dense.
    fn plan_interior_solve(&self, work: Work) -> Option<InteriorPoint> {
        // The plan takes much memory, so what an iteration would cost without any fill is looked at first.
        let (size, entries) = (self.variables.len(), self.matrix.rows.entries.len());
        let least = cost::kkt_factorise(0, entries, size) + cost::interior_iteration(size, entries);
        (self.state.empty_ranges == 0 && USUAL_ITERATIONS * least <= work).then_some(())?;
        let mut costs = vec![0.0; self.col_count()];
        self.costs.iter().for_each(|cost| costs[cost.index()] += cost.value);
        for (cost, column) in costs.iter_mut().zip(&self.variables) {
            *cost -= MARGIN * (f64::from(column.lower.is_finite()) - f64::from(column.upper.is_finite()));
        }
        let method = InteriorPoint::new(&self.matrix, &self.variables, costs)?;
        (USUAL_ITERATIONS * method.iteration_cost() <= work).then_some(method)
    }

    /// Ends early once a bound of `cutoff` is proved. Until the next solve, [`Self::prove_bound`] gives the best bound
    /// of any iterate and [`Self::point`] the last iterate. The basis changes only if the method has converged.
    /// Returns whether it has run, which it does if that is expected to take no more than `work`.
    pub fn solve_interior(&mut self, work: Work, cutoff: f64) -> bool {
        let Some(mut method) = self.plan_interior_solve(work) else { return false };
        (self.state.status, self.state.factorised) = (LpStatus::Limit, false);
        let mut best = (f64::NEG_INFINITY, method.multipliers.clone());
        let mut is_running = method.start().is_some();
        for _ in 0..MAX_ITERATIONS {
            if !is_running || best.0 >= cutoff || self.stop.is_due() {
                break;
            }
            is_running = method.advance().is_some();
            self.work += method.iteration_cost();
            let bound = self.prove_from(&method.multipliers);
            if bound >= best.0 {
                best = (bound, method.multipliers.clone());
            }
        }
        log::debug!("interior point: bound {}, converged {}", best.0, method.has_converged());
        if method.has_converged() {
            self.crash(&method);
        }
        self.prove_from(&best.1);
        true
    }

    pub(super) fn prove_from(&mut self, multipliers: &[f64]) -> f64 {
        let cols = self.col_count();
        self.variables[cols..].iter_mut().zip(multipliers).for_each(|(row, &dual)| row.dual = dual);
        self.prove_from_duals(Rigour::Tolerant)
    }

    /// The variables whose bounds are tightest become nonbasic. Where those are dependent, columns stand in.
    fn crash(&mut self, method: &InteriorPoint) {
        let (cols, tightness) = (self.col_count(), method.tightness());
        let mut order: Vec<usize> = (0..self.variables.len()).collect();
        order.sort_by(|&a, &b| tightness[b].0.total_cmp(&tightness[a].0));
        for (rank, index) in order.into_iter().enumerate() {
            let (variable, (ratio, sign)) = (&mut self.variables[index], tightness[index]);
            let bound = if sign > 0.0 { Position::Lower } else { Position::Upper };
            variable.position = if rank < cols && ratio > 1.0 { bound } else { Position::Basic };
            (variable.value, variable.weight) = (method.values[index].clamp(variable.lower, variable.upper), 1.0);
        }
        self.point.iter_mut().zip(&self.variables).for_each(|(x, variable)| *x = variable.value / variable.scale);
        // These repairs are no sign of trouble, so they are made before a solve counts them.
        self.factorise();
        self.state.factorised = false;
    }
}
