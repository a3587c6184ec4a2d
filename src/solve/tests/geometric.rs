//! Geometric programs with no upper bounds. They are convex in the logarithms, so a planted point is optimal if the
//! exponents, weighted by their terms' values and multipliers, add up to zero.

use super::check_seeds;
use super::known::{Answer, Case, Coordinates, Draft};
use crate::interval::Interval;

/// The monomial with these exponents that has `value` at the planted point, but for rounding.
fn monomial(value: f64, exponents: &[f64], x: &[String], planted: &[f64]) -> String {
    let scale: f64 = planted.iter().zip(exponents).map(|(x, &a)| x.powf(a)).product();
    let factors = x.iter().zip(exponents).filter(|(_, a)| **a != 0.0);
    factors.fold(format!("{:?}", value / scale), |text, (x, a)| format!("{text}*{x}^({a})"))
}

fn case(seed: u64, coordinates: Coordinates) -> Case {
    let mut draft = Draft::new(seed, coordinates);
    let count = draft.random.usize(2..=4);
    let mut planted: Vec<f64> = (0..count).map(|_| draft.pick(&[0.125, 0.5, 1.0, 3.0, 20.0])).collect();
    let x: Vec<String> = (0..count).map(|_| draft.variable(Interval::NON_NEGATIVE, false)).collect();
    let mut slope = vec![0.0; count];
    let mut term = |draft: &mut Draft, value: f64, multiplier: f64| {
        let exponents: Vec<f64> = (0..count).map(|_| draft.pick(&[0.0, 0.0, 1.0, 1.0, -1.0, 2.0, 0.5, -0.5])).collect();
        slope.iter_mut().zip(&exponents).for_each(|(slope, a)| *slope += multiplier * value * a);
        monomial(value, &exponents, &x, &planted)
    };
    // It is 0 at the optimum, and so has no logarithm.
    let idle = draft.random.bool().then(|| draft.variable(Interval::NON_NEGATIVE, false));
    let waste = idle.as_ref().map_or(String::new(), |idle| format!(" + {idle}*{}", x[0]));
    for _ in 0..draft.random.usize(1..=3) {
        let (shares, multiplier) =
            (draft.pick(&[&[1.0][..], &[0.5, 0.5], &[0.25, 0.25, 0.5]]), draft.pick(&[0.0, 0.5, 1.0]));
        let terms: Vec<String> = shares.iter().map(|&share| term(&mut draft, share, multiplier)).collect();
        draft.constrain(&format!("{}{waste} <= 1 + 1e-13", terms.join(" + ")));
    }
    let (objective, optimum) = if draft.random.u8(..3) == 0 {
        (format!("-{}", monomial(1.0, &slope, &x, &planted)), -1.0)
    } else {
        let first = term(&mut draft, 1.0, 1.0);
        let balance: Vec<f64> = slope.iter().map(|slope| 0.0 - slope / 2.0).collect();
        (format!("{first} + {}{waste}", monomial(2.0, &balance, &x, &planted)), 3.0)
    };
    planted.extend(idle.map(|_| 0.0));
    draft.minimize(&objective, Answer::Optimum(optimum), Some(&planted))
}

#[test]
fn random_models_of_posynomials_reach_their_optimum() {
    check_seeds(0.6, |seed| {
        case(seed, if seed % 3 == 0 { Coordinates::Rescaled } else { Coordinates::Plain }).check(seed)
    });
}
