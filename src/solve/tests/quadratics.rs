//! Ill-conditioned and rank-deficient quadratics and least squares. All data are exact, and so is the optimum.

use super::check_seeds;
use super::known::{Answer, Case, Coordinates, Draft, combination, dot};
use crate::interval::Interval;

/// The variables, with their bounds and a point of whole numbers within those.
fn variables(draft: &mut Draft) -> (Vec<String>, Vec<Interval>, Vec<f64>) {
    let (mut x, mut ranges, mut planted) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..draft.random.usize(2..=4) {
        let value = draft.whole(8);
        let [below, above] = [(); 2].map(|()| draft.pick(&[0.0, 2.0, 16.0, 1024.0, f64::INFINITY]));
        let (range, is_integer) = (Interval::new(value - below, value + above), draft.random.u8(..6) == 0);
        x.push(draft.variable(range, is_integer));
        ranges.push(range);
        planted.push(value);
    }
    (x, ranges, planted)
}

fn direction(draft: &mut Draft, count: usize) -> Vec<f64> {
    (0..count).map(|_| f64::from(draft.random.i8(-3..=3))).collect()
}

/// Multiplied out: weighted squares that vanish at the planted point, and terms that vanish at its bounds.
pub fn expanded(seed: u64, coordinates: Coordinates) -> Case {
    let mut draft = Draft::new(seed, coordinates);
    let (x, ranges, planted) = variables(&mut draft);
    let count = x.len();
    let (mut square, mut linear, mut constant) = (vec![vec![0.0; count]; count], vec![0.0; count], 0.0);
    // A valley has one steep square, beside which the rest is in the last few bits. No sum needs more than 53.
    let is_valley = draft.random.u8(..3) == 0;
    let exponents = if is_valley { &[-22, -20][..] } else { &[-18, -12, -6, 0, 0, 8, 16] };
    let weight = |draft: &mut Draft| f64::from(draft.pick(exponents)).exp2();
    let mut squares: Vec<_> =
        (0..draft.random.usize(1..=count)).map(|_| (direction(&mut draft, count), weight(&mut draft))).collect();
    if is_valley {
        squares.push(([planted[1], -planted[0], 0.0, 0.0][..count].to_vec(), 23.0_f64.exp2()));
    }
    for (a, weight) in squares {
        let level = dot(&a, &planted);
        for i in 0..count {
            (i..count).for_each(|j| square[i][j] += weight * a[i] * a[j] * if i == j { 1.0 } else { 2.0 });
            linear[i] -= 2.0 * weight * level * a[i];
        }
        constant += weight * level * level;
    }
    for (j, &Interval { lo, hi }) in ranges.iter().enumerate() {
        let weight = weight(&mut draft).min(1.0);
        if planted[j] != lo && planted[j] != hi {
            continue;
        } else if ranges[j].is_bounded() {
            // (x − lo)(hi − x) makes the form indefinite.
            square[j][j] -= weight;
            linear[j] += weight * (lo + hi);
            constant -= weight * lo * hi;
        } else {
            let slope = if planted[j] == lo { weight } else { -weight };
            linear[j] += slope;
            constant -= slope * planted[j];
        }
    }
    let products = |i: usize| combination(&square[i], &x.iter().map(|y| format!("{}*{y}", x[i])).collect::<Vec<_>>());
    let products: Vec<String> = (0..count).map(products).collect();
    let optimum = draft.whole(3);
    let objective = format!("{} + {} + {:?}", products.join(" + "), combination(&linear, &x), constant + optimum);
    draft.minimize(&objective, Answer::Optimum(optimum), Some(&planted))
}

/// Rows come in threes, a, b and a + b, whose residuals d, d and −d at the planted point are orthogonal to each column.
fn least_squares(seed: u64, coordinates: Coordinates) -> Case {
    let mut draft = Draft::new(seed, coordinates);
    let (x, _, planted) = variables(&mut draft);
    let basis: Vec<Vec<f64>> = (0..draft.random.usize(1..=x.len())).map(|_| direction(&mut draft, x.len())).collect();
    let spread = f64::from(draft.pick(&[0, -8, -16, -24])).exp2();
    let (mut squares, mut optimum) = (Vec::new(), 0.0);
    for _ in 0..draft.random.usize(1..=5) {
        let [a, b] = [(); 2].map(|()| {
            let weights: Vec<f64> =
                (0..basis.len()).map(|k| draft.whole(9) * if k == 0 { 1.0 } else { spread }).collect();
            (0..x.len()).map(|j| basis.iter().zip(&weights).map(|(v, w)| v[j] * w).sum()).collect::<Vec<f64>>()
        });
        let (sum, miss) = (a.iter().zip(&b).map(|(a, b)| a + b).collect(), draft.pick(&[0.0, 0.125, 1.0]));
        for (row, miss) in [(a, miss), (b, miss), (sum, -miss)] {
            squares.push(format!("({} - {:?})^2", combination(&row, &x), dot(&row, &planted) + miss));
            optimum += miss * miss;
        }
    }
    draft.minimize(&squares.join(" + "), Answer::Optimum(optimum), Some(&planted))
}

fn coordinates(seed: u64) -> Coordinates {
    [Coordinates::Plain, Coordinates::Rescaled, Coordinates::Shifted(4)][(seed % 3) as usize]
}

#[test]
fn random_models_of_ill_conditioned_quadratics_reach_their_optimum() {
    check_seeds(0.4, |seed| expanded(seed, coordinates(seed)).check(seed));
}

#[test]
fn random_models_of_least_squares_reach_their_optimum() {
    check_seeds(0.9, |seed| least_squares(seed, coordinates(seed)).check(seed));
}
