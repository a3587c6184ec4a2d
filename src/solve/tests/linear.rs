//! Linear and mixed-integer models in whole numbers, with dependent rows, flat rays and tight vertices.

use super::known::{Answer, Case, Coordinates, Draft, combination, dot};
use super::rational::{Overflow, minimize};
use super::{check_seeds, grid};
use crate::interval::Interval;

/// The coefficients, and the level that the sides are set about.
type Row = (Vec<f64>, f64);

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    General,
    /// Equations of two variables each leave a line, which mostly has no end.
    Line,
    /// Such equations meet a steep row at the upper bounds, and an integer can ease that row a little.
    Corner,
}

/// Ties variable `j` to an earlier one, from `first` on. Eliminating either rounds.
fn link(draft: &mut Draft, planted: &[f64], first: usize, j: usize) -> Row {
    let (mut row, size) = (vec![0.0; planted.len()], draft.pick(&[12, 12, 100]));
    row[j] = draft.whole(size).abs();
    row[draft.random.usize(first..j)] = -draft.whole(size).abs();
    let level = dot(&row, planted);
    (row, level)
}

fn steep_row(draft: &mut Draft, planted: &[f64], integers: usize) -> Row {
    let mut coefficient = |j| if j < integers { 1.0 } else { draft.pick(&[0.0, 3.0, 7.0, 1e3, 1e4, 1e5]) };
    let row: Vec<f64> = (0..planted.len()).map(&mut coefficient).collect();
    let level = dot(&row, planted);
    (row, level)
}

fn sparse_row(draft: &mut Draft, planted: &[f64]) -> Row {
    let mut row = vec![0.0; planted.len()];
    for _ in 0..draft.random.usize(2..=4) {
        let size = draft.pick(&[1, 12, 12, 12, 12, 100, 10_000]);
        row[draft.random.usize(..planted.len())] = draft.whole(size);
    }
    // An offset makes the vertices fractions.
    let level = dot(&row, planted) + if draft.random.u8(..4) == 0 { draft.whole(9) } else { 0.0 };
    (row, level)
}

fn dependent_row(draft: &mut Draft, rows: &[Row]) -> Row {
    let (mut sum, mut level) = (vec![0.0; rows[0].0.len()], 0.0);
    for (row, its_level) in rows {
        let weight = f64::from(draft.random.i8(-3..=3));
        sum.iter_mut().zip(row).for_each(|(sum, a)| *sum += weight * a);
        level += weight * its_level;
    }
    (sum, level)
}

/// The best of the linear programs that each choice of the integers leaves. They are the first variables.
fn exact_answer(costs: &[f64], rows: &[(Vec<f64>, Interval)], integers: usize) -> Result<(Answer, Vec<f64>), Overflow> {
    let axes: Vec<Vec<f64>> = rows[..integers]
        .iter()
        .map(|(_, range)| (range.lo as i32..=range.hi as i32).map(f64::from).collect())
        .collect();
    let mut best = (Answer::Infeasible, Vec::new());
    for choice in grid(&axes) {
        let mut inequalities = Vec::new();
        for (k, (row, sides)) in rows.iter().enumerate() {
            let sides = choice.get(k).map_or(*sides, |&value| value.into());
            inequalities.extend([(row.clone(), sides.hi), (row.iter().map(|a| -a).collect(), -sides.lo)]);
        }
        inequalities.retain(|(_, side)| side.is_finite());
        let found = minimize(costs, &inequalities)?;
        match (found.0, best.0) {
            (Answer::Unbounded, _) => return Ok(found),
            (Answer::Optimum(new), Answer::Optimum(old)) if new >= old => {}
            (Answer::Optimum(_), _) => best = found,
            _ => {}
        }
    }
    Ok(best)
}

fn case(seed: u64, coordinates: Coordinates) -> Case {
    let mut draft = Draft::new(seed, coordinates);
    let shape = draft.pick(&[Shape::General, Shape::Line, Shape::Corner]);
    let integers = draft.random.usize(..=2);
    let count = integers + draft.random.usize(2..=5);
    // The bounds come first among the constraints.
    let (mut x, mut planted, mut constraints) = (Vec::new(), Vec::new(), Vec::new());
    for j in 0..count {
        let size = if j < integers { 1 } else { draft.pick(&[3, 30, 1000]) };
        let value = f64::from(draft.random.i32(0..=size));
        let bounds = match shape {
            _ if j < integers => draft.pick(&[Interval::UNIT, Interval::UNIT, Interval::new(-1.0, 2.0)]),
            Shape::Line => Interval::new(0.0, if draft.random.u8(..8) == 0 { 1000.0 } else { f64::INFINITY }),
            Shape::Corner => Interval::new(0.0, value),
            Shape::General => Interval::new(
                draft.pick(&[0.0, 0.0, 0.0, value, f64::NEG_INFINITY]),
                value + draft.pick(&[0.0, 7.0, 1000.0, f64::INFINITY, f64::INFINITY]),
            ),
        };
        x.push(draft.variable(bounds, j < integers));
        planted.push(value);
        constraints.push(((0..count).map(|k| f64::from(k == j)).collect(), bounds));
    }

    let mut rows: Vec<Row> = match shape {
        Shape::General => (0..draft.random.usize(1..count)).map(|_| sparse_row(&mut draft, &planted)).collect(),
        _ => (integers + 1..count).map(|j| link(&mut draft, &planted, integers, j)).collect(),
    };
    let independent = rows.len();
    for _ in 0..draft.random.usize(..=2) {
        rows.push(dependent_row(&mut draft, &rows[..independent]));
    }
    let equation_share = if shape == Shape::General { draft.pick(&[0.3, 0.7, 1.0]) } else { 1.0 };
    for (row, level) in &rows {
        let slack = draft.pick(&[0.0, 0.0, 0.0, 0.0, 5.0, -1.0]);
        let (relation, side, sides) = match (draft.random.f64() < equation_share, draft.random.bool()) {
            (true, _) => ("=", *level, Interval::point(*level)),
            (_, true) => ("<=", level + slack, Interval::at_most(level + slack)),
            (_, false) => (">=", level - slack, Interval::at_least(level - slack)),
        };
        draft.constrain(&format!("{} {relation} {side}", combination(row, &x)));
        constraints.push((row.clone(), sides));
    }

    if shape != Shape::General {
        let (mut row, level) = steep_row(&mut draft, &planted, integers);
        if shape == Shape::Line {
            // The integers then cost a way along the line.
            row[..integers].fill(-900.0);
        }
        draft.constrain(&format!("{} >= {level}", combination(&row, &x)));
        constraints.push((row, Interval::at_least(level)));
    }

    // A combination of the rows is flat along each ray that keeps them tight.
    let mut costs = match draft.random.u8(..3) {
        0 => dependent_row(&mut draft, &rows).0,
        1 if integers > 0 => vec![0.0; count],
        _ => (0..count).map(|_| f64::from(draft.random.i8(-9..=9))).collect(),
    };
    costs[..integers].iter_mut().for_each(|cost| *cost += draft.whole(100));
    let Ok((answer, point)) = exact_answer(&costs, &constraints, integers) else {
        return case(draft.random.u64(..), coordinates);
    };
    draft.minimize(&combination(&costs, &x), answer, matches!(answer, Answer::Optimum(_)).then_some(&point))
}

#[test]
fn random_models_in_whole_numbers_get_the_exact_answer() {
    check_seeds(0.95, |seed| case(seed, Coordinates::Plain).check(seed));
}

#[test]
fn random_models_in_whole_numbers_keep_their_answer_when_rescaled() {
    check_seeds(0.9, |seed| case(seed, Coordinates::Rescaled).check(seed));
}

#[test]
fn random_models_in_whole_numbers_keep_their_answer_when_shifted() {
    check_seeds(0.9, |seed| case(seed, Coordinates::Shifted(6)).check(seed));
}
