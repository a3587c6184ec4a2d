//! What a user asks for: an optimum, an enclosure, all solutions, local methods, a conflict, duals or Cbc.

mod audit;
#[cfg(feature = "cbc")]
mod cbc;
mod duals;
mod enumerate;
mod exact_ray;
mod iis;
mod methods;
mod optimum;
mod ranks;
mod reduced_costs;
mod rigorous;
#[cfg(test)]
mod tests;
mod unbounded;

use crate::model::{Event, MilpSolver, Options, Outcome, Problem, Status};
use crate::stop::Stop;
#[cfg(test)]
pub(crate) use optimum::settings;
pub(crate) use ranks::{refusal, serve};
pub(crate) use rigorous::prove_point;

/// A solve without a certificate.
pub(crate) fn solve(problem: &Problem, options: &Options, stop: &Stop, observer: &mut dyn FnMut(Event<'_>)) -> Outcome {
    if let Some(cause) = refusal(problem, options) {
        return Outcome::new(Status::Failed(cause), problem.sense);
    }
    #[cfg(feature = "cbc")]
    let by_cbc = (options.milp_solver == MilpSolver::Cbc).then(|| cbc::solve(problem, options, stop)).flatten();
    #[cfg(not(feature = "cbc"))]
    let by_cbc = None;
    let asked_cbc_in_vain = options.milp_solver == MilpSolver::Cbc && by_cbc.is_none();
    let mut outcome = match by_cbc {
        Some(outcome) => outcome,
        None => optimum::solve(problem, options, stop, observer),
    };
    outcome.notes.extend(asked_cbc_in_vain.then(|| "Cbc does not apply here, so rsglob's own search was used.".into()));
    if options.find_iis && outcome.status == Status::Infeasible {
        iis::explain(problem, options, stop, &mut outcome);
    }
    outcome
}
