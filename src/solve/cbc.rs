//! `milpsolver=cbc`: purely linear models go to Cbc. Its point passes our check; its bound and status are its own.

use std::time::Instant;

use coin_cbc::{Model, raw};
use rustc_hash::FxHashMap;

use crate::expr::NodeId;
use crate::index::{IdVec, Var};
use crate::model::{Function, Options, Outcome, Problem, Status, StopReason};
use crate::stop::Stop;

/// `None` if the model is not for Cbc, or if Cbc gives no usable answer. Cbc heeds the deadline but no cancellation.
pub(super) fn solve(problem: &Problem, options: &Options, stop: &Stop) -> Option<Outcome> {
    let needs_our_search =
        options.rigorous || options.all_solutions || options.cutoff.or(options.objective_stop).is_some();
    let has_logic = !(problem.logical.is_empty() && problem.complementarities.is_empty() && problem.sos.is_empty());
    if needs_our_search || has_logic || problem.constraints.is_empty() || !problem.variables.iter().any(|x| x.integer) {
        return None;
    }
    let constants = problem.constant_nodes();
    let (mut model, offset) = (translate(problem, &constants)?, constant_term(&problem.objective, &constants)?);
    let seconds =
        stop.deadline.map_or(1e9, |deadline| deadline.saturating_duration_since(Instant::now()).as_secs_f64());
    model.set_log_level(0);
    model.set_parameter("log", "0");
    model.set_parameter("timeMode", "elapsed");
    model.set_parameter("seconds", &seconds.min(1e9).to_string());
    model.set_parameter("maxNodes", &options.node_limit.min(i32::MAX as u64).to_string());
    let mut cbc = model.to_raw();
    cbc.solve();

    let mut outcome = Outcome::new(status(&cbc)?, problem.sense);
    outcome.notes.push(format!("Solved by Cbc {}, whose nodes are not counted.", raw::Model::version()));
    outcome.statistics.lp_iterations = cbc.iteration_count().try_into().unwrap_or(0);
    let sign = problem.sense.sign();
    if outcome.status == Status::Infeasible {
        outcome.bound = sign * f64::INFINITY;
        return Some(outcome);
    }
    outcome.solutions.extend(problem.check(&cbc.col_solution().to_vec().into(), options));
    let best = outcome.best().map(|best| sign * best.objective());
    let bound = if outcome.status == Status::Optimal { best? } else { cbc.best_possible_value() + sign * offset };
    // Cbc writes ±1e50 or more for "none".
    if bound.abs() < 1e49 {
        outcome.bound = sign * bound.min(best.unwrap_or(bound));
    }
    Some(outcome)
}

/// Cbc's "unbounded" speaks only of the relaxation, so it is no answer.
fn status(cbc: &raw::Model) -> Option<Status> {
    match () {
        () if cbc.is_seconds_limit_reached() => Some(Status::Stopped(StopReason::Time)),
        () if cbc.is_node_limit_reached() => Some(Status::Stopped(StopReason::Nodes)),
        () if cbc.is_continuous_unbounded() => None,
        () if cbc.is_proven_optimal() => Some(Status::Optimal),
        () => cbc.is_proven_infeasible().then_some(Status::Infeasible),
    }
}

/// The model as a minimisation, if it is linear.
fn translate(problem: &Problem, constants: &IdVec<NodeId, f64>) -> Option<Model> {
    let mut model = Model::default();
    let columns = problem.variables.map(|variable| {
        let column = if variable.integer { model.add_integer() } else { model.add_col() };
        model.set_col_lower(column, variable.bounds.lo);
        model.set_col_upper(column, variable.bounds.hi);
        column
    });
    for constraint in &problem.constraints {
        let (row, constant) = (model.add_row(), constant_term(&constraint.body, constants)?);
        model.set_row_lower(row, constraint.sides.lo - constant);
        model.set_row_upper(row, constraint.sides.hi - constant);
        merged(&constraint.body).into_iter().for_each(|(var, a)| model.set_weight(row, columns[var], a));
    }
    merged(&problem.objective)
        .into_iter()
        .for_each(|(var, a)| model.set_obj_coeff(columns[var], problem.sense.sign() * a));
    model.set_obj_sense(coin_cbc::Sense::Minimize);
    Some(model)
}

/// `None` if the function is not linear.
fn constant_term(function: &Function, constants: &IdVec<NodeId, f64>) -> Option<f64> {
    Some(function.nonlinear.map_or(0.0, |root| constants[root])).filter(|constant| constant.is_finite())
}

fn merged(function: &Function) -> FxHashMap<Var, f64> {
    let mut coefficients = FxHashMap::default();
    function.linear.iter().for_each(|&(var, a)| *coefficients.entry(var).or_default() += a);
    coefficients
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Expr;

    fn random_milp(random: &mut fastrand::Rng) -> Problem {
        let mut problem = Problem::new();
        let mut variables = vec![problem.integer("", -3..=6)];
        for _ in 0..random.usize(2..12) {
            let (lo, hi) = (random.i32(-5..1), random.i32(1..8));
            variables.push(match random.u8(..3) {
                0 => problem.integer("", 0..=1),
                1 => problem.integer("", i64::from(lo)..=i64::from(hi)),
                _ => problem.continuous("", f64::from(lo)..=f64::from(hi)),
            });
        }
        let linear = |random: &mut fastrand::Rng| {
            let terms = variables.iter().map(|x| f64::from(random.i32(-9..10) * random.i32(0..2)) * x);
            terms.sum::<Expr>() + f64::from(random.i32(-3..4))
        };
        for _ in 0..random.usize(1..9) {
            let (side, width) =
                (f64::from(random.i32(-20..10)) / 2.0, [0.0, 3.0, f64::INFINITY, f64::INFINITY][random.usize(..4)]);
            problem.constrain("", linear(random), side..=side + width);
        }
        if random.bool() {
            problem.minimize(linear(random))
        } else {
            problem.maximize(linear(random))
        }
        problem
    }

    #[test]
    fn our_search_agrees_with_cbc_on_random_milps() {
        let (options, stop) = (Options { relative_gap: 0.0, threads: 1, ..Options::default() }, Stop::default());
        let mut optimal = 0;
        for seed in 0..300 {
            let problem = random_milp(&mut fastrand::Rng::with_seed(seed));
            let ours = crate::solve::optimum::solve(&problem, &options, &stop, &mut |_| {});
            let theirs = solve(&problem, &options, &stop).unwrap();
            assert_eq!(ours.status, theirs.status, "seed {seed}");
            if let (Some(ours), Some(theirs)) = (ours.best(), theirs.best()) {
                assert!((ours.objective() - theirs.objective()).abs() <= 1e-4, "seed {seed}: {ours:?}, {theirs:?}");
                optimal += 1;
            }
        }
        assert!((100..290).contains(&optimal), "{optimal} of the models are feasible");
    }

    #[test]
    fn a_nonlinear_model_is_left_to_our_search() {
        let mut problem = Problem::new();
        let k = problem.integer("k", 0..=5);
        problem.constrain("", k * k, ..=5.0);
        assert!(solve(&problem, &Options::default(), &Stop::default()).is_none());
    }
}
