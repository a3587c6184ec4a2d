//! Sums of squares on random polynomial models with a planted optimum of 0, held against that and the checker.

use fastrand::Rng;

use super::squares::Squares;
use crate::formats::nl::{self, NlWriter};
use crate::language::Script;
use crate::stop::Stop;
use crate::work::Work;

/// A polynomial of at most this degree that is 0 where all the `atoms` are.
fn vanishing(atoms: &[String], degree: usize, random: &mut Rng) -> String {
    let term = |_| {
        let factors = Vec::from_iter((0..random.usize(1..=degree)).map(|_| &*atoms[random.usize(..atoms.len())]));
        format!("{} * {} / {}", random.i8(-4..=4), factors.join(" * "), random.u8(1..=3))
    };
    format!("({})", Vec::from_iter((0..3).map(term)).join(" + "))
}

/// The objective is made of squares and of multiples of the constraints, which are all tight at the planted point.
fn random_model(random: &mut Rng) -> String {
    let (mut text, mut atoms, mut terms) = (String::new(), Vec::new(), Vec::new());
    for k in 0..random.usize(2..=3) {
        let (unit, centre) = (f64::from(random.i8(-6..=6)).exp2(), f64::from(random.i8(-5..=5)));
        let [below, above] = [random.u8(0..=2), random.u8(0..=2)].map(f64::from);
        text += &format!("var x{k} in [{}, {}];\n", unit * (centre - below), unit * (centre + above));
        atoms.push(format!("(x{k} / {unit} - {centre})"));
        terms.extend((below == 0.0).then(|| atoms[k].clone()));
    }
    let mut linear = atoms.clone();
    if random.bool() {
        text += &format!("var y; s.t. defined: y = {};\n", vanishing(&atoms, 2, random));
        linear.push("y".into());
    }
    for k in 0..random.usize(..=2) {
        let body = vanishing(&atoms, 2, random);
        let (relation, multiple) = match random.u8(..3) {
            0 => ("=", vanishing(&atoms, 2, random)),
            1 => (">=", format!("{}^2", vanishing(&atoms, 1, random))),
            _ => ("<=", "-2".into()),
        };
        text += &format!("s.t. c{k}: {body} + {k} {relation} {k};\n");
        terms.push(format!("{body} * {multiple}"));
    }
    // Propagation would see through a plain square.
    let roots = [vanishing(&atoms, 2, random), vanishing(&linear, 1, random)];
    terms.extend(roots.map(|root| format!("{root} * ({root} + 1) - {root}")));
    format!("{text}minimize f: {};", terms.join(" + "))
}

#[test]
fn random_models_get_true_proofs_from_squares() {
    let (count, stop, mut proved) = (20, Stop::default(), 0);
    for seed in 0..count {
        let text = random_model(&mut Rng::with_seed(seed));
        let (mut script, mut file) = (Script::from_text(&text).unwrap(), Vec::new());
        script.run_to_solve().unwrap();
        NlWriter::new(&script.problem(1).unwrap()).write_model(&mut file).unwrap();
        let problem = nl::parse(file.clone(), 1).unwrap();
        for cutoff in [-1e-4, 1e-4] {
            let mut squares = Squares::new(&problem, &stop);
            let Some(closure) =
                [10, 20].into_iter().find_map(|seconds| squares.close(cutoff, Work::millis(1000 * seconds)))
            else {
                continue;
            };
            assert!((cutoff..=0.0).contains(&closure.bound), "seed {seed}: the bound {} for\n{text}", closure.bound);
            let certificate = format!("rsglob-certificate 1\nobjective 1\n{}bound {}\n", closure.steps, closure.bound);
            assert_eq!(rsglob_check::check(&file, certificate.as_bytes()).err(), None, "seed {seed}:\n{text}");
            proved += 1;
        }
    }
    println!("{proved} of {count} proved");
    assert!(2 * proved > count, "only {proved} of {count} were proved");
}
