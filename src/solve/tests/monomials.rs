//! Functions of products of powers and exponentials, as in kinetics, with each variable in a unit of its own.
//!
//! Each monomial is divided by its value at a planted point, and enters through a function that is least at 1.

use super::check_seeds;
use super::known::{Answer, Case, Coordinates, Draft};
use crate::interval::Interval;

/// Functions of `m`, each with its least value.
const WELLS: [(&str, f64); 6] = [
    ("(m - 1)^2", 0.0),
    ("abs(m - 1)", 0.0),
    ("log(m)^2", 0.0),
    ("m + 1/m", 2.0),
    ("m - log(m)", 1.0),
    ("m*log(m) - m", -1.0),
];

/// A monomial that is 1 at the planted point, but for rounding.
fn monomial(draft: &mut Draft, x: &[String], planted: &[f64]) -> String {
    let j = draft.random.usize(..x.len());
    let (mut text, mut value) = (x[j].clone(), planted[j]);
    for k in (0..x.len()).filter(|&k| k != j) {
        let (p, rate) = (draft.pick(&[1.0, 1.0, -1.0, 2.0, 0.5, 4.0]), draft.pick(&[1.0, 5.0, 40.0]));
        let (factor, its_value) = match draft.random.u8(..5) {
            0 => continue,
            1 => (format!("exp(-{rate}/{})", x[k]), (-rate / planted[k]).exp()),
            2 => (format!("exp({rate}*{}/4)", x[k]), (rate * planted[k] / 4.0).exp()),
            _ => (format!("{}^({p})", x[k]), planted[k].powf(p)),
        };
        (text, value) = (format!("{text}*{factor}"), value * its_value);
    }
    format!("({:?}*{text})", 1.0 / value)
}

fn case(seed: u64, coordinates: Coordinates) -> Case {
    let mut draft = Draft::new(seed, coordinates);
    let planted: Vec<f64> = (0..draft.random.usize(1..=3)).map(|_| f64::from(draft.random.u8(4..=16)) / 4.0).collect();
    let mut variable = |&value: &f64| {
        let [lo, hi] = [&[1.0, 0.5, 0.5, 0.25, 1e-5, 0.0][..], &[1.0, 2.0, 2.0, 4.0, 1e4]].map(|ends| draft.pick(ends));
        draft.variable(Interval::new(lo * value, hi * value), false)
    };
    let x: Vec<String> = planted.iter().map(&mut variable).collect();
    let mut optimum = draft.whole(5);
    let mut objective = optimum.to_string();
    for _ in 0..draft.random.usize(1..=2) {
        let (m, weight) = (monomial(&mut draft, &x, &planted), draft.pick(&[1.0, 3.0, 100.0]));
        // A row may take the place of one wall of the well. Its side leaves room for the rounding of the monomial.
        let (term, least) = match draft.random.usize(..WELLS.len() + 2).checked_sub(2) {
            Some(well) => WELLS[well],
            None => {
                let (row, term, least) = draft.pick(&[
                    ("m >= 1 - 1e-13", "m", 1.0),
                    ("m <= 1 + 1e-13", "-log(m)", 0.0),
                    ("log(m) >= -1e-13", "sqrt(m)", 1.0),
                ]);
                draft.constrain(&row.replace('m', &m));
                (term, least)
            }
        };
        objective += &format!(" + {weight}*({})", term.replace('m', &m));
        optimum += weight * least;
    }
    draft.minimize(&objective, Answer::Optimum(optimum), Some(&planted))
}

#[test]
fn random_models_of_monomials_reach_their_optimum() {
    check_seeds(0.6, |seed| case(seed, Coordinates::Plain).check(seed));
}

#[test]
fn random_models_of_monomials_reach_their_optimum_when_rescaled() {
    check_seeds(0.6, |seed| case(seed, Coordinates::Rescaled).check(seed));
}
