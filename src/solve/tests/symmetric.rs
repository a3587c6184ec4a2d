//! Models over small integers that a signed permutation maps to themselves, or would but for one flaw.

use super::known::{Answer, Case, Coordinates, Draft, Shape};
use super::{check_seeds, grid, options};
use crate::interval::Interval;
use crate::reformulate::{symmetry_breaking_rows, translate};
use crate::solve::settings;
use crate::stop::Stop;
use crate::strategy::Plan;

const SHAPES: [Shape; 10] = [
    ("A", |a, _| a),
    ("A*B", |a, b| a * b),
    ("(A - B)^2", |a, b| (a - b).powi(2)),
    ("(A + B)^3", |a, b| (a + b).powi(3)),
    ("abs(A - 2*B)", |a, b| (a - 2.0 * b).abs()),
    ("A^3", |a, _| a.powi(3)),
    ("exp(A)", |a, _| a.exp()),
    ("sin(A)*B", |a, b| a.sin() * b),
    ("cos(A + B)", |a, b| (a + b).cos()),
    ("A/(B + 4)", |a, b| a / (b + 4.0)),
];

/// A variable, and whether it is reflected.
type Literal = (usize, bool);

#[derive(Clone, Copy, PartialEq)]
struct Piece {
    weight: f64,
    shape: usize,
    arguments: [Literal; 2],
}

/// The images of some pieces under all powers of a signed permutation.
fn orbit(pieces: Vec<Piece>, map: &[Literal]) -> Vec<Vec<Piece>> {
    let moved = |(variable, is_reflected): Literal| (map[variable].0, is_reflected != map[variable].1);
    let next = |last: &Vec<Piece>| {
        let image = last.iter().map(|piece| Piece { arguments: piece.arguments.map(moved), ..*piece }).collect();
        (image != pieces).then_some(image)
    };
    std::iter::successors(Some(pieces.clone()), next).collect()
}

fn case(seed: u64) -> Case {
    let mut draft = Draft::new(seed, Coordinates::Plain);
    let (lo, hi) = draft.pick(&[(0.0, 1.0), (0.0, 1.0), (-1.0, 1.0), (0.0, 2.0)]);
    let (count, may_reflect) = (draft.random.usize(3..=6), draft.random.bool());
    let mut map: Vec<Literal> = (0..count).map(|variable| (variable, may_reflect && draft.random.bool())).collect();
    draft.random.shuffle(&mut map);
    let mut pieces = |count: usize| -> Vec<Piece> {
        let piece = |_| Piece {
            weight: draft.whole(3),
            shape: draft.random.usize(..SHAPES.len()),
            arguments: [(); 2].map(|()| (draft.random.usize(..map.len()), draft.random.bool())),
        };
        (0..count).map(piece).collect()
    };
    let (mut objective, rows) = (orbit(pieces(3), &map).concat(), orbit(pieces(2), &map));
    let (mut limits, mut ends) = (vec![draft.whole(3) + 0.37; rows.len()], vec![hi; count]);
    match draft.random.u8(..10) {
        0 => objective[0].weight += 1.0,
        1 => objective[0].arguments[0].1 ^= true,
        2 => objective[0].arguments.reverse(),
        3 => limits[0] -= 2.0,
        4 => ends[0] += 1.0,
        _ => {}
    }
    let x: Vec<String> = ends.iter().map(|&end| draft.variable(Interval::new(lo, end), true)).collect();
    let text = |pieces: &[Piece]| {
        let literal = |(variable, is_reflected): Literal| match is_reflected {
            true => format!("({} - {})", lo + hi, x[variable]),
            false => x[variable].clone(),
        };
        let piece = |&Piece { weight, shape, arguments: [a, b] }| {
            format!("{weight}*({})", SHAPES[shape].0.replace('A', &literal(a)).replace('B', &literal(b)))
        };
        pieces.iter().map(piece).collect::<Vec<_>>().join(" + ")
    };
    let value = |pieces: &[Piece], x: &[f64]| -> f64 {
        let literal =
            |(variable, is_reflected): Literal| if is_reflected { lo + hi - x[variable] } else { x[variable] };
        pieces
            .iter()
            .map(|&Piece { weight, shape, arguments: [a, b] }| weight * SHAPES[shape].1(literal(a), literal(b)))
            .sum()
    };
    rows.iter().zip(&limits).for_each(|(row, limit)| draft.constrain(&format!("{} <= {limit}", text(row))));
    let axes: Vec<Vec<f64>> = ends.iter().map(|&end| (lo as i32..=end as i32).map(f64::from).collect()).collect();
    let feasible =
        grid(&axes).into_iter().filter(|x| rows.iter().zip(&limits).all(|(row, &limit)| value(row, x) <= limit));
    let best = feasible.min_by(|a, b| value(&objective, a).total_cmp(&value(&objective, b)));
    let answer = best.as_ref().map_or(Answer::Infeasible, |best| Answer::Optimum(value(&objective, best)));
    draft.minimize(&text(&objective), answer, best.as_deref())
}

#[test]
fn random_models_with_symmetry_reach_their_optimum() {
    check_seeds(0.9, |seed| case(seed).check(seed));
}

/// The search may come upon an optimum that the rows exclude, so they are tested on their own too.
#[test]
fn random_models_keep_an_optimum_within_their_symmetry_breaking_rows() {
    check_seeds(0.15, |seed| {
        let (problem, options) = (case(seed).problem(), options());
        let form = translate(&problem, &options)?;
        let settings = settings(&problem, &options, &Plan::new(&problem, &options)?, &Stop::default());
        let rows = symmetry_breaking_rows(&form, &settings);
        let axis = |bounds: Interval| (bounds.lo as i32..=bounds.hi as i32).map(f64::from).collect();
        let axes: Vec<_> = problem.variables.iter().map(|variable| axis(variable.bounds)).collect();
        let points = grid(&axes).into_iter().map(|values| form.lift(&values.into()));
        let (mut least, mut least_kept) = (f64::INFINITY, f64::INFINITY);
        for point in points.filter(|point| form.violation(point) == 0.0) {
            least = least.min(form.objective.value(&point));
            if rows.iter().all(|row| row.sides.contains(row.body.value(&point))) {
                least_kept = least_kept.min(form.objective.value(&point));
            }
        }
        if least_kept > least + 1e-9 {
            Err(format!("{rows:?} raise {least} to {least_kept}"))
        } else {
            Ok(!rows.is_empty())
        }
    });
}
