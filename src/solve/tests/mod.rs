//! Soundness on random models. `RSGLOB_SEEDS=0..100000 cargo test --release --lib random_models -- --nocapture`
//! is the long run, and `RSGLOB_SHOW=1` prints each model with its outcomes.

mod certificates;
mod choices;
mod conditions;
mod exact;
mod generate;
mod geometric;
mod jumps;
mod known;
mod linear;
mod modes;
mod monomials;
mod open;
mod patterns;
mod quadratics;
mod rational;
mod ratios;
mod rewrites;
mod shifts;
mod symmetric;

use fastrand::Rng;

use super::solve;
use crate::interval::Interval;
use crate::model::{Options, Outcome, Problem, Status};
use crate::reformulate::show_standard_form;
use crate::stop::Stop;
use generate::{Model, View};

const SAMPLES: usize = 300;

fn options() -> Options {
    Options { node_limit: 100, threads: 1, ..Options::default() }
}

fn run_with(problem: &Problem, options: &Options) -> Outcome {
    solve(problem, options, &Stop::default(), &mut |_| {})
}

fn run(problem: &Problem, known: Option<&[f64]>) -> Outcome {
    run_with(problem, &Options { debug_solution: known.map(<[f64]>::to_vec), ..options() })
}

fn is_shown() -> bool {
    std::env::var_os("RSGLOB_SHOW").is_some()
}

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

/// Every point with one value from each axis.
fn grid(axes: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let extend = |points: Vec<Vec<f64>>, axis: &Vec<f64>| {
        points.iter().flat_map(|point| axis.iter().map(|&value| [&point[..], &[value]].concat())).collect()
    };
    axes.iter().fold(vec![Vec::new()], extend)
}

/// The best of the planted point and of a sample, which on a few small integers amounts to an enumeration.
fn best_sample(model: &Model, random: &mut Rng) -> (f64, Vec<f64>) {
    let mut best =
        (model.value_if_feasible(&model.planted).expect("the planted point is feasible"), model.planted.clone());
    for _ in 0..SAMPLES {
        let mut point = best.1.clone();
        let reach = [0.1, 1.0, 10.0][random.usize(..3)];
        for (value, variable) in point.iter_mut().zip(&model.variables) {
            if random.usize(..3) > 0 {
                let range = variable.bounds.intersect(Interval::point(*value).widen(reach));
                let sample = range.lo + random.f64() * range.width();
                *value = if variable.integer { sample.round() } else { sample };
            }
        }
        let is_better = |&value: &f64| value < best.0 && value.abs() < 1e6 && !model.is_in_strip(&point);
        if let Some(value) = model.value_if_feasible(&point).filter(is_better) {
            best = (value, point);
        }
    }
    best
}

/// Returns whether the model was solved, or what is false.
fn check(seed: u64) -> Result<bool, String> {
    let (model, mut random) = (Model::random(seed), Rng::with_seed(!seed));
    let (sampled, point) = best_sample(&model, &mut random);
    let (plain, shuffled) = (model.problem(&View::plain(&model)), model.problem(&View::shuffled(&model, &mut random)));
    let outcomes = [run(&plain, Some(&point)), run(&shuffled, None)];
    let sign = plain.sense.sign();
    let exact_values = outcomes.iter().filter_map(Outcome::best).filter(|best| best.violation() == 0.0);
    let best =
        exact_values.map(|best| sign * best.objective()).filter(|value| value.abs() < 1e6).fold(sampled, f64::min);
    if is_shown() {
        println!("{}{model:?}\nsampled {sampled} at {point:?}", show_standard_form(&plain, &Options::default()));
        outcomes.iter().for_each(|outcome| println!("{:?} {} {:?}", outcome.status(), outcome.bound(), outcome.best()));
    }
    for outcome in &outcomes {
        if let Status::Failed(cause) = outcome.status() {
            return Err(cause.clone());
        }
        if sign * outcome.bound() > best + 1e-5 * (1.0 + best.abs()) {
            return Err(format!(
                "{:?} with the bound {}, but a point has {}",
                outcome.status(),
                outcome.bound(),
                sign * best
            ));
        }
    }
    let statuses = outcomes.each_ref().map(Outcome::status);
    if statuses.contains(&&Status::Optimal) && statuses.contains(&&Status::Unbounded) {
        return Err("optimal in one view and unbounded in the other".into());
    }
    Ok(statuses.iter().all(|status| matches!(status, Status::Optimal | Status::Unbounded)))
}

/// Runs `check`, which tells whether a model was solved or what is false, on each seed.
fn check_seeds(least_share_solved: f64, check: fn(u64) -> Result<bool, String>) {
    let seeds = std::env::var("RSGLOB_SEEDS").unwrap_or("0..300".into());
    let (first, end) = seeds.split_once("..").expect("RSGLOB_SEEDS is a range such as 0..1000");
    let test = std::thread::current().name().unwrap_or_default().replace("solve::tests::", "");
    let (mut count, mut solved, mut failures) = (0, 0, Vec::new());
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        count += 1;

        match std::panic::catch_unwind(|| check(seed)).unwrap_or_else(|_| Err("panicked".into())) {
            Ok(is_solved) => solved += u32::from(is_solved),
            Err(fault) => {
                println!("{test}, seed {seed}: {fault}");
                failures.push(seed);
            }
        }
    }
    println!("{test}: {solved} of {count} models solved, {} failures", failures.len());
    assert!(failures.is_empty(), "the seeds {failures:?} fail");
    let share = f64::from(solved) / f64::from(count);
    assert!(share > least_share_solved, "a solver that proves nothing is sound too, but only {share} were solved");
}

#[test]
fn random_models_keep_their_best_points() {
    check_seeds(0.6, check);
}

#[test]
fn random_models_keep_their_best_points_when_rescaled() {
    check_seeds(0.6, |seed| {
        let (model, mut random) = (Model::random(seed), Rng::with_seed(!seed));
        let (sampled, point) = best_sample(&model, &mut random);
        let problem = model.problem(&View::rescaled(&model, &mut random));
        let outcome = run(&problem, None);
        if is_shown() {
            println!("{}{model:?}\n{outcome:?}", show_standard_form(&problem, &Options::default()));
        }
        let (status, bound) = (outcome.status(), problem.sense.sign() * outcome.bound());
        if matches!(status, Status::Failed(_)) || bound > sampled + 1e-5 * (1.0 + sampled.abs()) {
            return Err(format!("{status:?} with the bound {bound}, but {point:?} has {sampled}"));
        }
        Ok(!matches!(status, Status::Stopped(_)))
    });
}
