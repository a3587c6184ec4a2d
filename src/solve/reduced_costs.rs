//! The reduced costs that go with a solution and its duals.

use crate::expr::{Tape, TapeWork, Term};
use crate::index::{IdVec, Var};
use crate::interval::Interval;
use crate::model::{Options, Problem};
use crate::reformulate::translate;

/// `∇objective − Σ dual · ∇constraint` for the variables that are integer or at a bound, and 0 for the others.
/// `None` if one of these derivatives does not exist.
pub(super) fn reduced_costs(
    problem: &Problem,
    options: &Options,
    values: &IdVec<Var, f64>,
    duals: &[f64],
) -> Option<Vec<f64>> {
    let form = translate(&with_every_derivative(problem), options).ok()?;
    let rows = &form.rows[form.rows.len() - duals.len()..];
    let priced = rows.iter().zip(duals).filter(|&(_, &dual)| dual != 0.0).map(|(row, dual)| (row.body.clone(), -dual));
    let (functions, weights): (Vec<_>, Vec<_>) = priced.chain([(form.objective.clone(), problem.sense.sign())]).unzip();
    let (tape, mut work, point) =
        (Tape::new(&form.terms, &functions, |_| false)?, TapeWork::default(), form.lift(values));
    tape.evaluate(&mut work, |col| point[col]);
    tape.differentiate(&mut work);

    let mut costs = IdVec::filled(values.len(), 0.0);
    for (output, weight) in weights.into_iter().enumerate() {
        for (&input, slope) in tape.pattern(output).iter().zip(tape.gradient(&work, output)) {
            if let Term::Variable(var) = form.terms[tape.inputs()[input as usize]] {
                costs[var] += weight * slope;
            }
        }
    }
    // An interior-point method stops short of an active bound by about the root of its tolerance.
    let reach = options.feasibility_tolerance.sqrt();
    let costs = problem.variables.enumerate().map(|(var, variable)| {
        let is_pushed_down = problem.sense.sign() * costs[var] > 0.0;
        let bound = if is_pushed_down { variable.bounds.lo } else { variable.bounds.hi };
        let is_held = variable.integer || (values[var] - bound).abs() <= reach * values[var].abs().max(1.0);
        if is_held { costs[var] + 0.0 } else { 0.0 }
    });
    costs.map(|cost| cost.is_finite().then_some(cost)).collect()
}

/// The functions alone, on variables that are neither fixed nor integer. Otherwise the translation would replace a
/// fixed variable by its value, and the square of a binary by the binary.
fn with_every_derivative(problem: &Problem) -> Problem {
    let mut variables = problem.variables.clone();
    for variable in variables.iter_mut() {
        variable.integer = false;
        if variable.bounds.is_point() {
            variable.bounds = Interval::ALL;
        }
    }
    let Problem { graph, constraints, objective, sense, .. } = problem;
    let (graph, constraints, objective) = (graph.clone(), constraints.clone(), objective.clone());
    Problem { graph, variables, constraints, objective, sense: *sense, ..Problem::default() }
}
