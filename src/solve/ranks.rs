//! A solve on several ranks: what it cannot do, and the part of each rank but the first.

use std::sync::Arc;

use super::optimum::{no_incumbents, settings};
use crate::model::{Method, MilpSolver, Options, Problem};
use crate::parallel::{self, Order, Uplink};
use crate::post::Post;
use crate::reformulate::{Settings, translate};
use crate::stop::Stop;
use crate::strategy::Plan;
use crate::technique::Technique;
use crate::tree::{Budget, Task};
use crate::work::Work;

/// These would change the form, or repeat what the first rank does.
const LEFT_TO_THE_FIRST: [Technique; 3] = [Technique::Restarts, Technique::Components, Technique::Elimination];
/// The seeds of two ranks are this far apart, which leaves room for those of their threads.
const SEED_STEP: u64 = 1 << 16;

/// Why the options cannot be followed on several ranks, if they cannot.
pub(crate) fn refusal(problem: &Problem, options: &Options) -> Option<String> {
    options.ranks.as_ref()?;
    let lists_all =
        options.all_solutions || Plan::new(problem, options).is_ok_and(|plan| plan.listing_width().is_some());
    let refused = [
        (lists_all, "allsolutions"),
        (options.method != Method::Global, "a method other than global"),
        (options.milp_solver == MilpSolver::Cbc, "milpsolver=cbc"),
        (options.debug_solution.is_some(), "debugsol"),
        (options.certificate.is_some(), "certificate"),
    ];
    let (_, name) = refused.into_iter().find(|&(is_asked, _)| is_asked)?;
    Some(format!("{name} is not supported across MPI ranks; run it without mpirun"))
}

/// Takes part in the searches of the first rank, until the job is over.
pub(crate) fn serve(post: &Arc<Post>) {
    parallel::serve(post, carry_out);
}

fn carry_out(order: Order, stop: &Stop, uplink: Uplink) -> Result<(), String> {
    let (problem, options) = (&order.problem.0, &order.options.options()?);
    let plan = &Plan::new(problem, options)?;
    let settings = &Settings {
        techniques: order.techniques.without(&LEFT_TO_THE_FIRST),
        tolerance: order.tolerance,
        seed: options.seed.wrapping_add(SEED_STEP * uplink.rank() as u64),
        ..settings(problem, options, plan, stop)
    };
    let as_read = translate(problem, options)?;
    let mut incumbents = no_incumbents(problem, options, plan, &as_read, stop);
    incumbents.adopt_standards(&order.standards);
    incumbents.learn(order.findings);
    // The first rank keeps the limits.
    let budget = Budget { nodes: u64::MAX, work: Work::UNLIMITED, purpose: order.purpose };
    let task = Task { problem, options, plan, settings, budget, resumed: None };
    parallel::assist(task, &order.form, &order.structure, incumbents, uplink);
    Ok(())
}
