//! One iteration of the barrier method: a regularised Newton step and a line search along it.

use super::filter::{Filter, Merit};
use super::state::{Barrier, State};
use crate::kkt::Kkt;
use crate::local::subproblem::Subproblem;
use crate::work::{Work, cost};

/// Always on the diagonal, since the factorisation does not pivot. As proximal terms, they leave
/// the solution where it is.
const PRIMAL_FLOOR: f64 = 1e-9;
const DUAL_FLOOR: f64 = 1e-9;
const FIRST_SHIFT: f64 = 1e-4;
const MAX_SHIFT: f64 = 1e30;
/// A step with a larger relative residual is computed again with a larger shift.
const MAX_RESIDUAL: f64 = 1e-4;
const MAX_HALVINGS: usize = 14;
const MAX_CORRECTIONS: usize = 3;

pub(super) struct Stepper {
    kkt: Kkt,
    hessian: Vec<f64>,
    /// The last multiple of the identity that made the Hessian convex along the rows.
    last_shift: f64,
    /// For each unknown, the curvature of its barriers and the negated slope of the Lagrangian.
    curvatures: Vec<f64>,
    descent: Vec<f64>,
    diagonal: Vec<f64>,
    /// The steps in x and in the rows' multipliers.
    solution: Vec<f64>,
    step: Vec<f64>,
    origin: Vec<f64>,
    residuals: Vec<f64>,
}

impl Stepper {
    pub fn new(problem: &mut Subproblem<'_>, state: &State, factor_work: Work) -> Option<Self> {
        let (n, m, pattern) = (state.variables, state.duals.len(), problem.shape.hessian.as_ref()?);
        let kkt = Kkt::new(n, m, pattern, &problem.shape.jacobian).filter(|kkt| kkt.cost <= factor_work)?;
        problem.evaluator.work += 5 * kkt.cost;
        let [curvatures, descent, step, origin] = [(); 4].map(|()| vec![0.0; state.unknowns.len()]);
        let (hessian, diagonal, solution, residuals) =
            (vec![0.0; pattern.len()], vec![0.0; n + m], vec![0.0; n + m], vec![0.0; m]);
        Some(Self { kkt, hessian, last_shift: 0.0, curvatures, descent, diagonal, solution, step, origin, residuals })
    }

    /// Returns the length of the step. None, with the state unchanged, if no acceptable one was found.
    pub fn advance(&mut self, problem: &mut Subproblem<'_>, state: &mut State, filter: &mut Filter) -> Option<f64> {
        problem.evaluator.work += cost::barrier_iteration(self.step.len());
        self.origin.copy_from_slice(&state.unknowns);
        self.find_direction(problem, state).then_some(())?;
        let length = self.search_line(problem, state, filter);
        match length {
            Some(length) => self.update_duals(state, length),
            None => {
                state.unknowns.copy_from_slice(&self.origin);
                state.evaluate(problem);
            }
        }
        state.differentiate(problem);
        length
    }

    fn find_direction(&mut self, problem: &mut Subproblem<'_>, state: &State) -> bool {
        let n = state.variables;
        let weights = state.duals.iter().zip(&state.row_scales).map(|(y, scale)| y * scale);
        problem.hessian(state.objective_scale, weights, &mut self.hessian);
        self.curvatures.fill(0.0);
        self.descent.iter_mut().zip(&state.reduced_gradient).for_each(|(descent, slope)| *descent = -slope);
        for barrier in &state.barriers {
            self.curvatures[barrier.unknown] += barrier.dual / barrier.distance(&state.unknowns);
            self.descent[barrier.unknown] -= state.barrier_slope(barrier);
        }
        self.diagonal[n..].fill(-DUAL_FLOOR);
        for (&(row, _), curvature) in state.links.iter().zip(&self.curvatures[n..]) {
            self.diagonal[n + row] -= 1.0 / curvature;
        }
        self.residuals.copy_from_slice(&state.residuals);
        let mut shift = 0.0;
        while shift <= MAX_SHIFT {
            for (j, x) in state.x().iter().enumerate() {
                self.diagonal[j] = self.curvatures[j] + (PRIMAL_FLOOR + shift) / x.abs().max(1.0).powi(2);
            }
            problem.evaluator.work += self.kkt.cost;
            if self.kkt.factor(&self.diagonal, &self.hessian, &state.jacobian) && self.solve(state) {
                self.last_shift = if shift > 0.0 { shift } else { self.last_shift };
                return true;
            }
            shift = match (shift == 0.0, self.last_shift == 0.0) {
                (true, true) => FIRST_SHIFT,
                (true, false) => (self.last_shift / 3.0).max(PRIMAL_FLOOR),
                (false, true) => 100.0 * shift,
                (false, false) => 8.0 * shift,
            };
        }
        false
    }

    /// Sets the step that cancels `self.residuals`. The unknowns after x are eliminated by hand.
    fn solve(&mut self, state: &State) -> bool {
        let n = state.variables;
        self.solution[..n].copy_from_slice(&self.descent[..n]);
        self.solution[n..].iter_mut().zip(&self.residuals).for_each(|(side, residual)| *side = -residual);
        for (k, &(row, sign)) in (n..).zip(&state.links) {
            self.solution[n + row] -= sign * self.descent[k] / self.curvatures[k];
        }
        let is_accurate = self.kkt.solve(&mut self.solution) <= MAX_RESIDUAL;
        self.step[..n].copy_from_slice(&self.solution[..n]);
        for (k, &(row, sign)) in (n..).zip(&state.links) {
            self.step[k] = (self.descent[k] - sign * self.solution[n + row]) / self.curvatures[k];
        }
        is_accurate
    }

    /// Leaves the state at the accepted point, and returns the length of the step to it.
    fn search_line(&mut self, problem: &mut Subproblem<'_>, state: &mut State, filter: &mut Filter) -> Option<f64> {
        let (from, slope, longest) = (state.merit(), state.slope(&self.step), self.longest_step(state));
        let is_tiny = self.step.iter().zip(&self.origin).all(|(step, x)| step.abs() <= 1e-14 * (1.0 + x.abs()));
        let mut length = longest;
        for halvings in 0..MAX_HALVINGS {
            if self.try_step(problem, state, length) {
                let to = state.merit();
                if is_tiny || filter.admits(from, to, length, slope) {
                    return Some(length);
                }
                if halvings == 0 && to.violation >= from.violation {
                    let uncorrected = (self.step.clone(), self.solution.clone());
                    let corrected = self.correct(problem, state, longest, |to| filter.admits(from, to, longest, slope));
                    if corrected.is_some() {
                        return corrected;
                    }
                    (self.step, self.solution) = uncorrected;
                }
            }
            length *= 0.5;
        }
        None
    }

    /// Second-order corrections: steps that also cancel what the curvature of the rows left over.
    fn correct(
        &mut self,
        problem: &mut Subproblem<'_>,
        state: &mut State,
        mut length: f64,
        mut admits: impl FnMut(Merit) -> bool,
    ) -> Option<f64> {
        let mut violation = state.merit().violation;
        for _ in 0..MAX_CORRECTIONS {
            self.residuals.iter_mut().zip(&state.residuals).for_each(|(sum, left)| *sum = length * *sum + left);
            self.solve(state).then_some(())?;
            length = self.longest_step(state);
            let to = self.try_step(problem, state, length).then(|| state.merit())?;
            if admits(to) {
                return Some(length);
            }
            if to.violation > 0.99 * std::mem::replace(&mut violation, to.violation) {
                break;
            }
        }
        None
    }

    fn longest_step(&self, state: &State) -> f64 {
        let approaches = state.barriers.iter().map(|b| -b.sign * self.step[b.unknown] / b.distance(&self.origin));
        share_to_boundary(state.mu, approaches)
    }

    fn try_step(&self, problem: &mut Subproblem<'_>, state: &mut State, length: f64) -> bool {
        for (k, unknown) in state.unknowns.iter_mut().enumerate() {
            *unknown = self.origin[k] + length * self.step[k];
        }
        state.evaluate(problem)
    }

    fn update_duals(&self, state: &mut State, length: f64) {
        let mu = state.mu;
        let change = |b: &Barrier| (mu - b.dual * b.sign * self.step[b.unknown]) / b.distance(&self.origin) - b.dual;
        let dual_length = share_to_boundary(mu, state.barriers.iter().map(|barrier| -change(barrier) / barrier.dual));
        state.barriers.iter_mut().for_each(|barrier| barrier.dual += dual_length * change(barrier));
        state.safeguard_duals();
        for (y, step) in state.duals.iter_mut().zip(&self.solution[state.variables..]) {
            *y = (*y + length * step).clamp(-state.penalty, state.penalty);
        }
    }
}

/// The longest step, up to 1, that keeps a share of each distance. `approaches` are the shares that a full step takes.
fn share_to_boundary(mu: f64, approaches: impl Iterator<Item = f64>) -> f64 {
    let allowed = (1.0 - mu).max(0.99);
    allowed / approaches.fold(allowed, f64::max)
}
