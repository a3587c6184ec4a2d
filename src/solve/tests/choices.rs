//! Models with a choice among a few cases: sizes from catalogues, and rectangles that must not overlap.

use super::known::{Answer, Case, Coordinates, Draft, Shape, combination};
use super::{check_seeds, grid};
use crate::interval::Interval;

const SHAPES: [Shape; 7] = [
    ("sqrt(A*B)", |a, b| (a * b).sqrt()),
    ("(A*B)^3/50", |a, b| (a * b).powi(3) / 50.0),
    ("B*A^-1.5", |a, b| b * a.powf(-1.5)),
    ("log(A) + 1/B", |a, b| a.ln() + 1.0 / b),
    ("sin(A)*exp(B/3)", |a, b| a.sin() * (b / 3.0).exp()),
    ("abs(A - 2)*B", |a, b| (a - 2.0).abs() * b),
    ("cos(A + B)", |a, b| (a + b).cos()),
];

/// A size as an expression, with the values that it can take. Sometimes two of its binaries may be 1 together.
fn size(draft: &mut Draft) -> (String, Vec<f64>) {
    let count = draft.random.usize(1..=3);
    let binaries: Vec<String> = (0..count).map(|_| draft.variable(Interval::UNIT, true)).collect();
    let steps: Vec<f64> = (0..count).map(|_| draft.whole(9).abs() * draft.pick(&[1.0, 0.3])).collect();
    let (base, least, most) = draft.pick(&[(0.0, 1, 1), (1.0, 1, 1), (1.0, 0, 1), (0.7, 0, 1), (1.0, 0, 2)]);
    draft.constrain(&format!("{least} <= {} <= {most}", binaries.join(" + ")));
    let is_allowed = |case: &u32| (least..=most).contains(&case.count_ones());
    let value = |case: u32| (0..count).filter(|k| case >> k & 1 == 1).fold(base, |sum, k| sum + steps[k]);
    let (sum, values) = (
        format!("({base} + {})", combination(&steps, &binaries)),
        (0..1 << count).filter(is_allowed).map(value).collect(),
    );
    if draft.random.bool() {
        return (sum, values);
    }
    let variable = draft.variable(Interval::NON_NEGATIVE, false);
    draft.constrain(&format!("{variable} = {sum}"));
    (variable, values)
}

fn catalogues(seed: u64) -> Case {
    let mut draft = Draft::new(seed, Coordinates::Plain);
    let (sizes, axes): (Vec<_>, Vec<_>) = (0..3).map(|_| size(&mut draft)).unzip();
    let pieces = [(0, 1), (1, 2), (2, 0), (0, 2)].map(|pair| (draft.whole(5), draft.pick(&SHAPES), pair));
    let text = pieces.map(|(weight, shape, (a, b))| {
        format!("{weight}*({})", shape.0.replace('A', &sizes[a]).replace('B', &sizes[b]))
    });
    let capacity = draft.random.f64() * 15.0 + 3.0;
    draft.constrain(&format!("{} + 2*{} + {} <= {capacity}", sizes[0], sizes[1], sizes[2]));
    let value = |x: Vec<f64>| pieces.iter().map(|&(weight, shape, (a, b))| weight * shape.1(x[a], x[b])).sum::<f64>();
    let least = grid(&axes).into_iter().filter(|x| x[0] + 2.0 * x[1] + x[2] <= capacity).map(value).reduce(f64::min);
    draft.minimize(&text.join(" + "), least.map_or(Answer::Infeasible, Answer::Optimum), None)
}

/// Three rectangles with their corners in a square, at the least weighted distances. The rows of one arrangement are
/// differences with whole sides, so some optimum is whole.
fn layout(seed: u64) -> Case {
    const SIDE: f64 = 4.0;
    const PAIRS: [(usize, usize); 3] = [(0, 1), (0, 2), (1, 2)];
    let mut draft = Draft::new(seed, Coordinates::Plain);
    let (unit, is_hull) = (draft.pick(&[1.0, 0.1, 7.3]), draft.random.bool());
    let [lengths, weights] = [3, 9].map(|most| [(); 6].map(|()| draft.whole(most).abs()));
    let pairs = || (0..3).map(|pair| (pair, [0, 3].map(|axis| (PAIRS[pair].0 + axis, PAIRS[pair].1 + axis))));
    let cases = |[(a, b), (c, d)]: [(usize, usize); 2]| [(a, b), (b, a), (c, d), (d, c)];
    let case_of = |x: &[f64], axes| cases(axes).iter().position(|&(a, b)| x[a] + lengths[a] <= x[b]);
    let cost = |x: &[f64]| -> f64 {
        let along = |pair: usize, (a, b): (usize, usize)| weights[pair + a / 3 * 3] * (x[a] - x[b]).abs();
        pairs().map(|(pair, axes)| along(pair, axes[0]) + along(pair, axes[1])).sum()
    };
    let places = grid(&vec![vec![0.0, 1.0, 2.0, 3.0, SIDE]; 6]).into_iter();
    let apart = places.filter(|x| pairs().all(|(_, axes)| case_of(x, axes).is_some()));
    let best = apart.min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap();

    let (mut point, mut objective, mut rows) = (Vec::new(), Vec::new(), Vec::new());
    let mut declare = |value: f64, is_binary: bool| {
        point.push(if is_binary { value } else { unit * value });
        draft.variable(if is_binary { Interval::UNIT } else { Interval::new(0.0, unit * SIDE) }, is_binary)
    };
    let x: Vec<String> = best.iter().map(|&value| declare(value, false)).collect();
    for (pair, axes) in pairs() {
        let chosen = |case: usize| f64::from(case_of(&best, axes) == Some(case));
        let z = [0, 1, 2, 3].map(|case| declare(chosen(case), true));
        rows.push(format!("{} = 1", z.join(" + ")));
        for (axis, (a, b)) in axes.into_iter().enumerate() {
            let distance = declare((best[a] - best[b]).abs(), false);
            rows.extend([(a, b), (b, a)].map(|(a, b)| format!("{distance} >= {} - {}", x[a], x[b])));
            objective.push(format!("{}*{distance}", weights[pair + 3 * axis]));
            let mut copies = |of: usize| {
                let copies = [0, 1, 2, 3].map(|case| declare(chosen(case) * best[of], false));
                rows.push(format!("{} = {}", x[of], copies.join(" + ")));
                rows.extend(copies.iter().zip(&z).map(|(copy, z)| format!("{copy} <= {}*{z}", unit * SIDE)));
                copies
            };
            let copies = is_hull.then(|| [copies(a), copies(b)]);
            for (side, (before, after)) in [(a, b), (b, a)].into_iter().enumerate() {
                let (case, length) = (2 * axis + side, unit * lengths[before]);
                rows.push(match &copies {
                    Some(copies) => {
                        format!("{} + {length}*{} <= {}", copies[side][case], z[case], copies[1 - side][case])
                    }
                    None => format!("{} + {length} <= {} + {}*(1 - {})", x[before], x[after], 20.0 * unit, z[case]),
                });
            }
        }
    }
    rows.iter().for_each(|row| draft.constrain(row));
    draft.minimize(&objective.join(" + "), Answer::Optimum(unit * cost(&best)), Some(&point))
}

#[test]
fn random_models_with_catalogues_reach_their_optimum() {
    check_seeds(0.9, |seed| catalogues(seed).check(seed));
}

#[test]
fn random_models_of_a_layout_reach_their_optimum() {
    check_seeds(0.8, |seed| layout(seed).check(seed));
}
