//! The solver and the checker test each other. The checker must accept what the solver writes for a random model,
//! and no mutation of either file may get a false claim past it.
//!
//! `RSGLOB_MUTATIONS=10000 cargo test --release --lib mutations -- --nocapture` is the long run.

use std::fs;

use fastrand::Rng;

use super::generate::{Model, View};
use super::{best_sample, check_seeds, is_shown, pick, run_with};
use crate::certify::{Source, model_copy, solve};
use crate::formats::nl;
use crate::model::{Options, Outcome, Problem, Status, StopReason};
use crate::stop::Stop;

const MUTATIONS_OF_A_MODEL: usize = 20;
/// How many refused steps a forger drops before it gives up.
const FORGER_TRIES: usize = 12;

#[derive(Clone)]
struct Files {
    model: Vec<String>,
    certificate: Vec<String>,
}

impl Files {
    fn check(&self) -> Result<rsglob_check::Verdict, String> {
        rsglob_check::check(text(&self.model).as_bytes(), text(&self.certificate).as_bytes())
    }
}

fn text(lines: &[String]) -> String {
    lines.join("\n") + "\n"
}

/// There are no files if the model has jumps, which a certificate cannot express.
fn certify(problem: &Problem, threads: usize) -> (Outcome, Option<Files>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("proof");
    let options = Options { certificate: Some(path.clone()), node_limit: 30, threads, ..Options::default() };
    let outcome = solve(problem, Source::Other, &options, &Stop::default(), &mut |_| {});
    let lines = |path| Some(fs::read_to_string(path).ok()?.lines().map(String::from).collect());
    let files = lines(model_copy(&path)).zip(lines(path)).map(|(model, certificate)| Files { model, certificate });
    (outcome, files)
}

/// The objective, as it is minimised, that a point is proved to reach. Only the solver's rigorous mode speaks here.
fn proved_value(model: &[String]) -> Option<(f64, f64)> {
    let problem = nl::parse(text(model).into(), 1).ok()?;
    let range = run_with(&problem, &Options { rigorous: true, node_limit: 10, threads: 1, ..Options::default() })
        .enclosure()?;
    let sign = problem.sense.sign();
    Some((sign, f64::max(sign * range.start(), sign * range.end()))).filter(|pair| pair.1.is_finite())
}

#[test]
fn random_models_get_certificates_that_are_accepted() {
    check_seeds(0.6, |seed| {
        let (model, mut random) = (Model::random(seed), Rng::with_seed(!seed));
        let view =
            if seed % 4 == 3 { View::rescaled(&model, &mut random) } else { View::shuffled(&model, &mut random) };
        let problem = model.problem(&view);
        let (outcome, files) = certify(&problem, if seed % 16 == 0 { 2 } else { 1 });
        let Some(files) = files else {
            return if problem.graph.has_jumps() { Ok(false) } else { Err(format!("{:?}", outcome.status())) };
        };
        if is_shown() {
            println!("{}{}{outcome:?}", text(&files.model), text(&files.certificate));
        }
        let (verdict, sign) = (files.check()?, problem.sense.sign());
        if sign * verdict.bound < sign * outcome.bound() {
            return Err(format!("the run reports {}, but its certificate proves {}", outcome.bound(), verdict.bound));
        }
        // An equation holds at the planted point only up to rounding, which a certificate may tell from holding.
        let (sampled, point) = best_sample(&model, &mut random);
        let has_equations = problem.constraints.iter().any(|row| row.sides.is_point());
        let is_inside = point.iter().zip(&model.variables).all(|(&value, variable)| variable.bounds.surrounds(value));
        if !has_equations
            && (is_inside || seed % 4 != 3)
            && sign * verdict.bound > sampled + 1e-7 * (1.0 + sampled.abs())
        {
            return Err(format!("the bound {} is accepted, but {point:?} has {}", verdict.bound, sign * sampled));
        }
        Ok(matches!(outcome.status(), Status::Optimal | Status::Stopped(StopReason::Unproved)))
    });
}

/// Changes one word of a line that starts with one of `starts`. A whole number stays whole.
fn change_number(lines: &mut [String], starts: &[&str], random: &mut Rng) {
    let chosen =
        Vec::from_iter((0..lines.len()).filter(|&line| starts.iter().any(|start| lines[line].starts_with(start))));
    let Some(line) = random.choice(chosen) else { return };
    let mut words = Vec::from_iter(lines[line].split(' ').map(String::from));
    let place = random.usize(1.min(words.len() - 1)..words.len());
    let (letter, digits) = words[place].split_at(words[place].find(|c: char| !c.is_alphabetic()).unwrap_or(0));
    let changed = match (digits, digits.parse::<f64>()) {
        (">=", _) => "<=".into(),
        ("<=", _) => ">=".into(),
        (_, Ok(value)) if value.fract() == 0.0 => (value + pick(random, &[-2.0, -1.0, 1.0, 2.0])).to_string(),
        (_, Ok(value)) => (value * pick(random, &[-1.0, 0.0, 0.5, 0.999, 1.0 + 1e-9, 1.001, 2.0, 1e300])).to_string(),
        _ => "0".into(),
    };
    words[place] = format!("{letter}{changed}");
    lines[line] = words.join(" ");
}

/// Drops the steps of one box, from its `resume` to the next, or those after a split.
fn drop_leaf(lines: &mut Vec<String>, random: &mut Rng) {
    let starts =
        (2..lines.len()).filter(|&line| ["resume", "split", "cutoff"].iter().any(|step| lines[line].starts_with(step)));
    let start = random.choice(Vec::from_iter(starts)).unwrap_or(2) + usize::from(random.bool());
    let end = (start + 1..lines.len()).find(|&line| lines[line].starts_with("resume")).unwrap_or(lines.len() - 1);
    lines.drain(start.min(end)..end);
}

/// Claims `value` for the objective as it is minimised, and cuts off nothing below it.
fn claim(lines: &mut [String], sign: f64, value: f64) {
    lines.iter_mut().filter(|line| line.starts_with("cutoff")).for_each(|line| *line = format!("cutoff {value}"));
    *lines.last_mut().unwrap() = format!("bound {}", sign * value);
}

/// Drops one refused step after another.
fn forge(files: &mut Files) {
    for _ in 0..FORGER_TRIES {
        let Err(refusal) = files.check() else { return };
        match refusal.strip_prefix("the certificate, line ").and_then(|rest| rest.split(' ').next()?.parse().ok()) {
            Some(line @ 3..) if line < files.certificate.len() => _ = files.certificate.remove(line - 1),
            _ => return,
        }
    }
}

#[test]
fn mutations_get_no_false_claim_accepted() {
    let wanted = std::env::var("RSGLOB_MUTATIONS").map_or(400, |count| count.parse().expect("it is a count"));
    let (mut count, mut false_claims, mut accepted) = (0, 0, 0);
    for seed in 0.. {
        let (model, mut random) = (Model::random(seed), Rng::with_seed(!seed));
        let Some(valid) = certify(&model.problem(&View::plain(&model)), 1).1 else { continue };
        let has_search = valid.certificate.iter().any(|line| line.starts_with("combine"));
        let Some((sign, best)) = has_search.then(|| proved_value(&valid.model)).flatten() else { continue };
        for mutation in 0..MUTATIONS_OF_A_MODEL {
            let (mut files, random) = (valid.clone(), &mut random);
            // The point would be refused for many a changed model, and hide the bound.
            files.certificate.retain(|line| !line.starts_with("point"));
            let unchanged = files.certificate.clone();
            match mutation % 10 {
                0 => {}
                1 => drop_leaf(&mut files.certificate, random),
                2 => change_number(&mut files.certificate, &["combine"], random),
                3 => change_number(&mut files.certificate, &["plane", "corner"], random),
                4 => change_number(&mut files.certificate, &["split", "resume", "cutoff"], random),
                5 => change_number(&mut files.certificate, &["narrow", "refute"], random),
                6 => change_number(&mut files.certificate, &["sum", "product", "identity"], random),
                7 => change_number(&mut files.model[10..], &["n"], random),
                8 => change_number(&mut files.model[10..], &["0 ", "1 ", "2 ", "4 "], random),
                _ => change_number(&mut files.model[10..], &["o", "v", "O"], random),
            }
            let is_same_model = files.model == valid.model;
            if is_same_model && (files.certificate == unchanged || random.bool()) {
                let excess = pick(random, &[1e-12, 1e-6, 1e-2, 10.0]) * (1.0 + best.abs());
                claim(&mut files.certificate, sign, best + excess);
            }
            if random.bool() {
                forge(&mut files);
            }
            let claimed: f64 = files.certificate.last().unwrap()["bound ".len()..].parse().unwrap();
            let truth = if is_same_model { Some((sign, best)) } else { proved_value(&files.model) };
            let (is_false, is_accepted) =
                (truth.is_some_and(|(sign, best)| sign * claimed > best), files.check().is_ok());
            assert!(!(is_false && is_accepted), "seed {seed}:\n{}{}", text(&files.model), text(&files.certificate));
            (count, false_claims, accepted) =
                (count + 1, false_claims + usize::from(is_false), accepted + usize::from(is_accepted));
        }
        if count >= wanted {
            break;
        }
    }
    println!("{count} mutations: {false_claims} claims known to be false, all refused; {accepted} others accepted");
    assert!(3 * false_claims > count && accepted > 0, "the mutations test too little");
}
