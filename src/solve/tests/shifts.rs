//! Multilinear functions on small boxes far from the origin. Their extremes are at vertices.

use super::known::{Answer, Case, Coordinates, Draft, combination, dot};
use super::{check_seeds, grid};
use crate::interval::Interval;

fn case(seed: u64) -> Case {
    let mut draft = Draft::new(seed, Coordinates::Shifted(9));
    let (mut x, mut axes) = (Vec::new(), Vec::new());
    for _ in 0..draft.random.usize(2..=4) {
        let is_integer = draft.random.u8(..4) == 0;
        let step = if is_integer { 1.0 } else { 0.25 };
        let lo = step * f64::from(draft.random.i8(-8..=4));
        let hi = lo + step * f64::from(draft.random.u8(1..=16));
        x.push(draft.variable(Interval::new(lo, hi), is_integer));
        axes.push(vec![lo, hi]);
    }
    // Presolve then turns products into multiples.
    if draft.random.u8(..3) == 0 {
        axes[0] = vec![draft.pick(&axes[0])];
        draft.constrain(&format!("{} = {}", x[0], axes[0][0]));
    }
    let subsets: Vec<Vec<usize>> = (0..draft.random.usize(1..=4))
        .map(|_| draft.random.u32(1..1 << x.len()))
        .map(|bits| (0..x.len()).filter(|j| bits >> j & 1 == 1).collect())
        .collect();
    let coefficients: Vec<f64> = subsets.iter().map(|_| draft.whole(9)).collect();
    let product = |subset: &Vec<usize>| subset.iter().map(|&j| x[j].as_str()).collect::<Vec<_>>().join("*");
    let function = combination(&coefficients, &subsets.iter().map(product).collect::<Vec<_>>());
    let value = |point: &[f64]| {
        let products = subsets.iter().map(|subset| subset.iter().map(|&j| point[j]).product());
        dot(&coefficients, &products.collect::<Vec<f64>>())
    };
    let mut point = grid(&axes).into_iter().min_by(|a, b| value(a).total_cmp(&value(b))).unwrap();
    let least = value(&point);
    if draft.random.bool() {
        return draft.minimize(&function, Answer::Optimum(least), Some(&point));
    }
    // A prize for coming this close to the least value.
    let (prize, distance) = (draft.variable(Interval::UNIT, true), draft.pick(&[0.5, 0.0, -0.5]));
    draft.constrain(&format!("{function} + 4*{prize} <= {}", least + 4.0 + distance));
    let is_won = f64::from(distance >= 0.0);
    point.push(is_won);
    draft.minimize(&format!("-10*{prize}"), Answer::Optimum(-10.0 * is_won), Some(&point))
}

#[test]
fn random_models_far_from_the_origin_reach_their_optimum() {
    check_seeds(0.8, |seed| case(seed).check(seed));
}
