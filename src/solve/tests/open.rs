//! Models with no stated bounds. The optimum lies far out or next to a pole, or a small change decides whether there
//! is one at all.

use std::f64::consts::TAU;

use super::check_seeds;
use super::known::{Answer, Case, Coordinates, Draft, combination};
use crate::interval::Interval;

/// `(u − p)²·((u − q)² + 1)` is 0 at p and has a second well near q. It is written out in u, or in its two variables.
fn wells(draft: &mut Draft, weights: [f64; 2], x: &[String], p: f64) -> String {
    let (u, q) = (format!("({})", combination(&weights, x)), draft.whole(4));
    let (b, c) = (-2.0 * q, q * q + 1.0);
    if draft.random.bool() {
        let powers: Vec<String> = (0..5).map(|degree| format!("{u}^{degree}")).collect();
        return combination(&[p * p * c, p * p * b - 2.0 * p * c, p * p - 2.0 * p * b + c, b - 2.0 * p, 1.0], &powers);
    }
    let ([v, w], [x, y]) = (weights, [&x[0], &x[1]]);
    let terms = [format!("{x}^2"), format!("{x}*{y}"), format!("{y}^2"), x.clone(), y.clone(), "1".into()];
    format!("({u} - {p})^2*({})", combination(&[v * v, 2.0 * v * w, w * w, b * v, b * w, c], &terms))
}

fn polynomial(mut draft: Draft) -> Case {
    let point = [(); 2].map(|()| draft.whole(20));
    let x = point.map(|value| {
        let ranges = [Interval::ALL, Interval::ALL, Interval::at_least(value - 30.0), Interval::at_most(value + 3.0)];
        let (range, is_integer) = (draft.pick(&ranges), draft.random.u8(..5) == 0);
        draft.variable(range, is_integer)
    });
    let directions = [[1.0, draft.pick(&[0.0, 1.0, 2.0])], [draft.pick(&[0.0, -1.0, -3.0]), 1.0]];
    let parts = directions.map(|weights| wells(&mut draft, weights, &x, weights[0] * point[0] + weights[1] * point[1]));
    let objective = match draft.random.bool() {
        true => format!("100 + {} + {}", parts[0], parts[1]),
        false => format!("(10 + {})*(10 + {})", parts[0], parts[1]),
    };
    draft.minimize(&objective, Answer::Optimum(100.0), Some(&point))
}

/// Of a normal distribution. It has no maximum if all data are equal.
fn likelihood(mut draft: Draft) -> Case {
    let (mean, deviation) = (draft.whole(50), draft.pick(&[0.0, 1.0 / 1024.0, 0.125, 1.0, 64.0]));
    let [mu, sigma] = [Interval::ALL, Interval::NON_NEGATIVE].map(|range| draft.variable(range, false));
    let [low, high] = [-1.0, 1.0].map(|side| format!("({mu} - {})^2", mean + side * deviation));
    let objective = match draft.random.bool() {
        true => format!("2*log({sigma}) + {low}/(2*{sigma}^2) + {high}/(2*{sigma}^2)"),
        false => format!("log({sigma}^2) + ({low} + {high})/(2*{sigma}^2)"),
    };
    match deviation > 0.0 {
        true => draft.minimize(&objective, Answer::Optimum(2.0 * deviation.ln() + 1.0), Some(&[mean, deviation])),
        false => draft.minimize(&objective, Answer::Unbounded, None),
    }
}

/// `x^p − c·y^q` with `y ≤ x^r` and x ≥ 1, which is `x^p − c·x^(q·r)` at best. A row may put a wall in its way.
fn race(mut draft: Draft) -> Case {
    let [p, q, r] =
        [&[1.0, 2.0, 3.0, 1.5][..], &[1.0, 2.0, 0.5], &[1.0, 2.0, 0.5, 1.5]].map(|powers| draft.pick(powers));
    let (c, m) = (draft.pick(&[0.5, 1.0 - 1.0 / 1024.0, 1.0 + 1.0 / 1024.0, 4.0]), q * r);
    let [x, y] = [Interval::at_least(1.0), Interval::NON_NEGATIVE].map(|range| draft.variable(range, false));
    let rows = [
        format!("{y} <= {x}^{r}"),
        format!("{y}^2 = {x}^{}", 2.0 * r),
        format!("{y}/{x}^{r} <= 1"),
        format!("log({y}) <= {r}*log({x})"),
    ];
    let row = &rows[draft.random.usize(..rows.len())];
    draft.constrain(row);
    let mut objective = format!("{x}^{p} - {c}*{y}^{q}");
    let wall = draft.pick(&[f64::INFINITY, f64::INFINITY, 16.0, 256.0]);
    match draft.random.u8(..4) {
        _ if wall.is_infinite() => {}
        0 => draft.constrain(&format!("{x}^3 - {wall}*{x}^2 <= 0")),
        1 => draft.constrain(&format!("({x} - {wall})*(2 + sin({x})) <= 0")),
        2 => draft.constrain(&format!("{x}*log({x}/{wall}) <= 0")),
        _ => objective += &format!(" + 0*sqrt({wall}*{x} - {x}^2)"),
    }
    if wall.is_infinite() && (m > p || (m == p && c > 1.0)) {
        return draft.minimize(&objective, Answer::Unbounded, None);
    }
    let value = |x: f64| x.powf(p) - c * x.powf(m);
    let turn = if m < p { (c * m / p).powf((p - m).recip()) } else { wall };
    let best = [1.0, turn.clamp(1.0, wall)].into_iter().filter(|x| x.is_finite());
    let best = best.min_by(|&a, &b| value(a).total_cmp(&value(b))).unwrap();
    draft.minimize(&objective, Answer::Optimum(value(best)), Some(&[best, best.powf(r)]))
}

/// Cosines that all peak at one point. A term that is not periodic may single that point out among its copies.
fn waves(mut draft: Draft) -> Case {
    let (peak, base) = (draft.whole(40), draft.pick(&[1.0, 0.25, 3.0, TAU]));
    let ranges = [Interval::ALL, Interval::at_least(peak - 0.5), Interval::new(peak - 90.0, peak + 0.5)];
    let range = draft.pick(&ranges);
    let x = draft.variable(range, false);
    let wave = |multiple: f64| format!("cos({:?}*({x} - {peak}))", multiple * base);
    let multiples = draft.pick(&[[1.0, 2.0], [2.0, 3.0], [0.5, 4.0], [1.0, 1.125], [1.0, 1.1]]);
    let rest = draft.pick(&["0", "0", "abs(u)/64", "atan(u)^2"]).replace('u', &format!("{x} - {peak}"));
    let objective = format!("{rest} - {} - 2*{}", wave(multiples[0]), wave(multiples[1]));
    draft.minimize(&objective, Answer::Optimum(-3.0), Some(&[peak]))
}

/// The two factors of a number that are least by some weights.
fn factors(mut draft: Draft) -> Case {
    let (product, sign) = (draft.random.u32(4..200_000), draft.pick(&[1.0, -1.0]));
    let (least, weight) = (draft.random.u32(1..4), f64::from(draft.random.u8(1..50)));
    let x = draft.variable(Interval::at_least(least.into()) * sign, true);
    let y = draft.variable(Interval::at_least(least.into()), true);
    draft.constrain(&format!("{x}*{y} = {}", sign * f64::from(product)));
    let pairs =
        (least..=product / least).filter(|&x| product.is_multiple_of(x)).map(|x| [x, product / x].map(f64::from));
    let (value, objective) = (|[x, y]: [f64; 2]| weight * x + y, format!("{}*{x} + {y}", sign * weight));
    match pairs.min_by(|&a, &b| value(a).total_cmp(&value(b))) {
        Some([x, y]) => draft.minimize(&objective, Answer::Optimum(value([x, y])), Some(&[sign * x, y])),
        None => draft.minimize(&objective, Answer::Infeasible, None),
    }
}

#[test]
fn random_models_without_bounds_get_their_answer() {
    check_seeds(0.6, |seed| {
        let kinds = [polynomial, polynomial, likelihood, race, race, waves, factors];
        kinds[seed as usize % kinds.len()](Draft::new(seed, Coordinates::Plain)).check(seed)
    });
}
