//! A ratio that is written as `t·below ≥ above`, over small integers. Such models are bounded by shaving t, and by
//! spatial splits before those on integers.

use super::known::{Answer, Case, Coordinates, Draft, combination, dot};
use super::{check_seeds, grid};
use crate::interval::Interval;

fn case(seed: u64) -> Case {
    let mut draft = Draft::new(seed, Coordinates::Plain);
    let count = draft.random.usize(3..=5);
    let x: Vec<String> = (0..count).map(|_| draft.variable(Interval::new(0.0, 3.0), true)).collect();
    let [above, below, weights] = [(); 3].map(|()| (0..count).map(|_| draft.whole(9)).collect::<Vec<_>>());
    let (below, capacity) = (below.into_iter().map(f64::abs).collect::<Vec<_>>(), draft.whole(9).abs() + 0.5);
    let (t, total) = (draft.variable(Interval::ALL, false), draft.variable(Interval::NON_NEGATIVE, false));
    draft.constrain(&format!("{} <= {capacity}", combination(&weights, &x)));
    draft.constrain(&format!("{total} = 0.5 + {}", combination(&below, &x)));
    draft.constrain(&format!("{t}*{total} >= 7 + {} + {}*{}", combination(&above, &x), x[0], x[1]));
    let ratio = |x: &[f64]| (7.0 + dot(&above, x) + x[0] * x[1]) / (0.5 + dot(&below, x));
    let feasible = grid(&vec![vec![0.0, 1.0, 2.0, 3.0]; count]).into_iter().filter(|x| dot(&weights, x) <= capacity);
    let mut point = feasible.min_by(|a, b| ratio(a).total_cmp(&ratio(b))).unwrap();
    let least = ratio(&point);
    point.extend([least, 0.5 + dot(&below, &point)]);
    draft.minimize(&t, Answer::Optimum(least), Some(&point))
}

#[test]
fn random_models_with_a_ratio_reach_their_optimum() {
    check_seeds(0.9, |seed| case(seed).check(seed));
}
