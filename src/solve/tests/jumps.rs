//! Costs that jump at whole numbers, under one row of ones. The infimum is at a whole point or right beside one.

use super::known::{Answer, Case, Coordinates, Draft, combination, dot};
use super::{check_seeds, grid};
use crate::interval::Interval;

/// A function of `X` with a threshold `T`, as written and as computed.
type Step = (&'static str, fn(f64, f64) -> f64);

const STEPS: [Step; 8] = [
    ("(if X >= T then 1)", |x, t| f64::from(x >= t)),
    ("(if X > T then 1)", |x, t| f64::from(x > t)),
    ("(if X <= T then 1)", |x, t| f64::from(x <= t)),
    ("(if X < T then 1)", |x, t| f64::from(x < t)),
    ("(if X = T then 1)", |x, t| f64::from(x == t)),
    ("(if 3*X > 3*T then 2 else -1)", |x, t| if x > t { 2.0 } else { -1.0 }),
    ("floor(X)", |x, _| x.floor()),
    ("ceil(X/2)", |x, _| (x / 2.0).ceil()),
];

/// Stands for an infinitesimal. Two of them on one variable make up for one on each of the others.
const BESIDE: f64 = 0.125;
/// What the strips beside the jumps, of 2e-6 each, may cost at these slopes.
const STRIP_COST: f64 = 2e-4;

fn case(seed: u64, coordinates: Coordinates) -> Case {
    let mut draft = Draft::new(seed, coordinates);
    let (mut x, mut axes, mut steps, mut terms) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for j in 0..draft.random.usize(1..=3) {
        let (end, is_integer) = (draft.random.u8(1..=3), draft.random.u8(..5) == 0);
        let range = Interval::new(0.0, end.into());
        x.push(draft.variable(range, is_integer));
        let offsets = if is_integer { &[0.0][..] } else { &[0.0, -1.0, 1.0, -2.0, 2.0] };
        let near = (0..=end).flat_map(|k| offsets.iter().map(move |offset| f64::from(k) + BESIDE * offset));
        axes.push(near.filter(|&value| range.contains(value)).collect());
        for _ in 0..draft.random.usize(1..=2) {
            let ((text, step), threshold) = (draft.pick(&STEPS), draft.random.u8(0..=end));
            terms.push(text.replace('X', &x[j]).replace('T', &threshold.to_string()));
            steps.push(move |point: &[f64]| step(point[j], threshold.into()));
        }
    }
    let slopes: Vec<f64> = x.iter().map(|_| f64::from(draft.random.i8(-3..=3))).collect();
    let costs: Vec<f64> = steps.iter().map(|_| draft.whole(9)).collect();
    let total: f64 = axes.iter().map(|axis: &Vec<f64>| draft.pick(axis).round()).sum();
    let (relation, sides) =
        draft.pick(&[(">=", Interval::at_least(total)), ("<=", Interval::at_most(total)), ("=", total.into())]);
    draft.constrain(&format!("{} {relation} {total}", x.join(" + ")));

    let rounded = |point: &[f64]| point.iter().map(|value| value.round()).collect::<Vec<_>>();
    let limit = |point: &[f64]| {
        dot(&slopes, &rounded(point)) + steps.iter().zip(&costs).map(|(step, cost)| cost * step(point)).sum::<f64>()
    };
    let is_feasible =
        |point: &Vec<f64>| sides.contains(point.iter().sum()) && sides.contains(rounded(point).iter().sum());
    let feasible = grid(&axes).into_iter().filter(is_feasible);
    let best = feasible.min_by_key(|point| (limit(point) as i32, *point != rounded(point))).unwrap();
    let is_attained = best == rounded(&best);
    let objective = format!("{} + {}", combination(&slopes, &x), combination(&costs, &terms));
    let mut case = draft.minimize(&objective, Answer::Optimum(limit(&best)), is_attained.then_some(&best));
    case.slack = if is_attained { 0.0 } else { STRIP_COST };
    case
}

#[test]
fn random_models_with_jumps_at_the_optimum_reach_it() {
    check_seeds(0.8, |seed| {
        case(seed, if seed % 3 == 0 { Coordinates::Shifted(6) } else { Coordinates::Plain }).check(seed)
    });
}
