//! The default mode against the rigorous one: neither may pass what the other has found.

use super::generate::{Model, View};
use super::{check_seeds, is_shown, options, run_with};
use crate::model::{Options, Proof, Status};

fn check(seed: u64) -> Result<bool, String> {
    let model = Model::random(seed);
    let problem = model.problem(&View::plain(&model));
    let [default, rigorous] =
        [false, true].map(|rigorous| run_with(&problem, &Options { rigorous, node_limit: 30, ..options() }));
    if is_shown() {
        println!("{model:?}\n{default:?}\n{rigorous:?}");
    }
    // Only a proved point shows that the rounded data leave the model feasible.
    let Some(proved) = rigorous.best().filter(|best| best.proof() != Proof::Unproved) else { return Ok(false) };
    let sign = problem.sense.sign();
    let (lower, upper) = (sign * rigorous.bound(), sign * proved.objective());
    // The default mode leaves out a strip beside each jump.
    let is_comparable = !problem.graph.has_jumps() && upper.abs() < 1e6;
    let beats = |value: f64| value < lower - options().absolute_gap.max(options().relative_gap * value.abs());
    let is_false = match default.status() {
        Status::Failed(_) => true,
        Status::Unbounded => lower.is_finite(),
        Status::Optimal if default.best().is_some_and(|best| beats(sign * best.objective())) => true,
        _ => is_comparable && sign * default.bound() > upper + 1e-7 * (1.0 + upper.abs()),
    };
    if is_false {
        let (status, value) = (default.status(), default.best().map(|best| sign * best.objective()));
        let bound = sign * default.bound();
        return Err(format!("{status:?} at {value:?} with the bound {bound}, but {lower} ≤ minimum ≤ {upper}"));
    }
    Ok(default.status() == &Status::Optimal)
}

#[test]
fn random_models_get_answers_that_rigorous_mode_confirms() {
    check_seeds(0.4, check);
}

/// On this model a proof solves again after old cuts have left the LP, one of which had been excused.
#[test]
fn a_proof_goes_on_after_an_excused_row_has_left() {
    check(2_005_958).unwrap();
}
