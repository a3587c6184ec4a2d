//! A primal-dual barrier method with a filter line search, on elastic rows.
//!
//! Each row becomes `scale · row(x) − slack − excess + shortfall = 0`, and the last two, which are
//! not negative, cost `penalty` each. That problem has an interior and bounded multipliers even if
//! the rows are dependent, too many or inconsistent, and any x can be made feasible for it at once,
//! so no restoration phase is needed. The rest follows Wächter and Biegler's Ipopt.

mod filter;
mod jam;
mod state;
mod step;
mod watch;

use super::LocalSettings;
use super::solution::Solution;
use super::subproblem::Subproblem;
use crate::kkt::max_norm;
use crate::stop::Stop;
use filter::Filter;
use jam::Jam;
use state::State;
use step::Stepper;
use watch::Watch;

/// A barrier problem counts as solved when its error is below this multiple of μ.
const CENTRALITY: f64 = 10.0;
/// The stationarity that ends a solve, and the one that will do when steps no longer help.
const DUAL_TOLERANCE: f64 = 1e-7;
const ACCEPTABLE_ERROR: f64 = 1e-4;
const MAX_FINAL_ITERATIONS: usize = 8;
/// If rows stay open at this price, the problem is taken to be locally infeasible.
const MAX_PENALTY: f64 = 1e8;
const MAX_FAILED_STEPS: usize = 6;
const DIVERGED: f64 = 1e18;

/// Ends where μ is the share `depth` of the objective.
/// None if the problem's Hessian or its factors are too large for this method.
pub(super) fn solve(
    problem: &mut Subproblem<'_>,
    settings: LocalSettings,
    depth: f64,
    stop: &Stop,
) -> Option<Solution> {
    let Some(start) = problem.shape.start.clone().filter(|start| !start.is_empty()) else {
        return Some(problem.solution(&[], std::iter::empty(), problem.shape.start.is_some(), 0));
    };
    let mut state = State::new(problem, start, settings.first_mu, settings.first_penalty);
    let mut stepper = Stepper::new(problem, &state, settings.factor_work)?;
    let mut filter = Filter::new(state.merit().violation);
    let mut best_feasible: Option<(f64, Vec<f64>)> = None;
    let (mut iterations, mut final_iterations, mut failed_steps) = (0, 0, 0);
    let (mut watch, mut jam) = (Watch::new(&state), Jam::new(&state));
    let converged = loop {
        let is_feasible = state.violation <= settings.tolerance;
        if is_feasible && best_feasible.as_ref().is_none_or(|best| state.objective < best.0) {
            best_feasible = Some((state.objective, state.x().to_vec()));
        }
        let final_mu = state.final_mu(depth);
        if watch.has_stalled(&state) {
            if state.mu <= final_mu {
                break state.error() <= ACCEPTABLE_ERROR;
            }
            state.mu = (0.1 * state.mu).max(final_mu);
            filter.clear();
        }
        let mut error = state.error();
        while state.mu > final_mu && error <= (CENTRALITY * state.mu).max(DUAL_TOLERANCE) && !state.has_open_rows() {
            state.mu = (0.2 * state.mu).min(state.mu.powf(1.5)).max(final_mu);
            error = state.error();
            filter.clear();
        }
        if error <= (CENTRALITY * state.mu).max(DUAL_TOLERANCE) && state.has_open_rows() {
            if state.penalty >= MAX_PENALTY {
                break false;
            }
            state.raise_penalty();
            filter.clear();
        }
        let is_acceptable = state.mu <= 1e3 * final_mu && error <= ACCEPTABLE_ERROR;
        final_iterations += usize::from(is_acceptable);
        let is_solved =
            state.mu <= 2.0 * final_mu && error <= DUAL_TOLERANCE && state.complementarity() <= CENTRALITY * state.mu;
        if (is_solved && state.violation <= 0.1 * settings.tolerance) || final_iterations > MAX_FINAL_ITERATIONS {
            break true;
        }
        let is_spent = iterations >= LocalSettings::SURE_ITERATIONS && problem.evaluator.work > settings.work;
        if iterations == settings.iterations || is_spent || max_norm(state.x()) > DIVERGED || stop.is_due() {
            break is_acceptable;
        }
        iterations += 1;
        let length = stepper.advance(problem, &mut state, &mut filter);
        if length.is_none() {
            failed_steps += 1;
            if is_acceptable || failed_steps > MAX_FAILED_STEPS {
                break is_acceptable;
            }
            // Lowering the ceiling keeps the iterates from returning to the same trouble.
            filter.max_violation = (0.1 * filter.max_violation).min(state.merit().violation.max(1e-4));
            filter.clear();
            state.absorb_violation();
        }
        if let Some(mu) = jam.way_out(&state, length.unwrap_or(0.0)) {
            state.mu = mu;
            filter.clear();
            state.absorb_violation();
        }
    };
    let x = best_feasible.as_ref().filter(|_| !converged).map_or(state.x(), |best| &best.1);
    Some(problem.solution(x, state.multipliers(), converged, iterations))
}
