use fastrand::Rng;

use super::{Tape, TapeWork};
use crate::expr::ops::tests::{BINARY_OPERATORS, unary_operators};
use crate::expr::ops::{Binary, Scalar, Smoothness, Unary};
use crate::expr::{Affine, Term};
use crate::index::{Col, Id, IdVec, Var};
use crate::interval::Interval;

fn variables(count: usize) -> IdVec<Col, Term> {
    (0..count).map(|k| Term::Variable(Var::new(k))).collect()
}

fn random_tape(rng: &mut Rng) -> Tape {
    let (mut terms, operators) = (variables(3), unary_operators());
    for _ in 0..5 {
        let [a, b, c] = [(); 3].map(|()| Col::new(rng.usize(..terms.len())));
        let term = match rng.u8(..8) {
            0 | 1 if a < b => Term::Linear(Affine::new(vec![(a, 0.7), (b, -1.3)], 0.4)),
            2..5 => Term::Binary(BINARY_OPERATORS[rng.usize(..5)], a, b),
            5 => Term::Select {
                condition: terms.push(Term::Unary(Unary::Step { margin: 0.0 }, c)),
                then: a,
                otherwise: b,
            },
            _ => Term::Unary(operators[rng.usize(..operators.len())], a),
        };
        terms.push(term);
    }
    let outputs = [1, 2].map(|back| Affine::from(Col::new(terms.len() - back)));
    Tape::new(&terms, &outputs, |_| false).expect("a small tape")
}

const WEIGHTS: [f64; 2] = [1.5, -0.5];

/// The weighted sum, and its dense gradient and Hessian.
fn derivatives<S: Scalar>(tape: &Tape, x: &[S], work: &mut TapeWork<S>) -> (S, [S; 3], [[S; 3]; 3]) {
    tape.evaluate_at(work, x.iter().copied());
    tape.differentiate(work);
    let zero = S::from(0.0);
    let (mut value, mut gradient, mut hessian) = (zero, [zero; 3], [[zero; 3]; 3]);
    for (output, weight) in WEIGHTS.into_iter().enumerate() {
        value = value + tape.value(work, output) * weight;
        for (&j, &slope) in tape.pattern(output).iter().zip(tape.gradient(work, output)) {
            gradient[j as usize] = gradient[j as usize] + slope * weight;
        }
    }
    for (&(i, j), &entry) in tape.hessian_pattern().unwrap().iter().zip(tape.hessian(work, &WEIGHTS).unwrap()) {
        (hessian[i as usize][j as usize], hessian[j as usize][i as usize]) = (entry, entry);
    }
    (value, gradient, hessian)
}

#[test]
fn derivatives_match_differences_and_intervals_hold_the_mean_values() {
    let (rng, mut smooth_cases) = (&mut Rng::with_seed(1), 0);
    let (floats, intervals) = (&mut TapeWork::default(), &mut TapeWork::default());
    for _ in 0..20_000 {
        let tape = random_tape(rng);
        let start: Vec<f64> = tape.inputs().iter().map(|_| 3.0 * rng.f64() - 1.0).collect();
        let (j, step) = (rng.usize(..start.len()), if rng.bool() { 1e-6 } else { rng.f64() });
        let from: Vec<Interval> = start.iter().map(|&x| x.into()).collect();
        let (mut to, mut between) = (from.clone(), from.clone());
        to[j] = (start[j] + step).into();
        between[j] = from[j].hull(to[j]);

        let (low, high) = (derivatives(&tape, &from, intervals), derivatives(&tape, &to, intervals));
        let (_, gradient, hessian) = derivatives(&tape, &between, intervals);
        let smoothness = tape.smoothness(intervals, 0).min(tape.smoothness(intervals, 1));
        if low.0.is_empty() || high.0.is_empty() {
            assert_eq!(smoothness, Smoothness::Partial, "{tape:?}");
            continue;
        }
        let run = to[j] - from[j];
        assert!(!((high.0 - low.0) / run).intersect(gradient[j]).is_empty(), "{tape:?} {between:?}");
        for (i, row) in hessian.iter().enumerate() {
            assert!(!((high.1[i] - low.1[i]) / run).intersect(row[j]).is_empty(), "{tape:?} {between:?}");
        }
        let float = derivatives(&tape, &start, floats);
        if smoothness == Smoothness::Smooth && float.2.as_flattened().iter().all(|entry| entry.abs() < 1e6) {
            let is_close = |range: Interval, value: f64| range.distance(value) <= 1e-9 * (1.0 + value.abs());
            assert!(is_close(low.0, float.0) && is_close(low.1[j], float.1[j]), "{tape:?} {start:?}");
            assert!((0..3).all(|i| is_close(low.2[i][j], float.2[i][j])), "{tape:?} {start:?}");
            smooth_cases += 1;
        }
    }
    assert!(smooth_cases > 5000);
}

#[test]
fn a_tape_stops_at_its_inputs() {
    let mut terms = variables(2);
    let inner = terms.push(Term::Unary(Unary::Exp, Col::new(0)));
    let outer = terms.push(Term::Unary(Unary::SQUARE, inner));
    let tape = Tape::new(&terms, &[outer.into()], |col| col == inner).unwrap();
    let mut work = TapeWork::default();
    tape.evaluate(&mut work, |_| 3.0);
    assert_eq!((tape.inputs(), tape.value(&work, 0)), (&[inner][..], 9.0));
}

#[test]
fn deep_chains_are_taken_and_quadratic_ones_refused() {
    let mut terms = variables(1);
    let last = (0..1_000_000).fold(Col::new(0), |col, _| terms.push(Term::Unary(Unary::Sin, col)));
    assert!(Tape::new(&terms, &[last.into()], |_| false).is_some());

    let mut terms = variables(20_000);
    let last = (1..20_000).fold(Col::new(0), |col, k| terms.push(Term::Binary(Binary::Product, col, Col::new(k))));
    assert!(Tape::new(&terms, &[last.into()], |_| false).is_none());
}
