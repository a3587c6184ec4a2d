//! Boxes that are small enough to search, and likely to hold a good solution.

use crate::expr::{Bounds, Point};
use crate::interval::Interval;
use crate::reformulate::StandardForm;

/// A neighbourhood must fix at least this share of the integers (SCIP asks for 0.5 in RENS and 0.3 in RINS).
const MIN_FIXED: f64 = 0.4;

/// RENS: each integer lies between the floor and the ceiling of its value in the relaxation.
pub(crate) fn around_relaxation(form: &StandardForm, bounds: &Bounds, point: &Point) -> Option<Bounds> {
    confine(form, bounds, |col| Interval::new((point[col] + 1e-6).floor(), (point[col] - 1e-6).ceil()))
}

/// RINS: an integer is fixed where the relaxation and a solution agree.
pub(crate) fn between(form: &StandardForm, bounds: &Bounds, point: &Point, solution: &Point) -> Option<Bounds> {
    confine(form, bounds, |col| {
        if (point[col] - solution[col]).abs() < 1e-3 { solution[col].round().into() } else { Interval::ALL }
    })
}

/// Mutation: a random `share` of the integers keep their values in a solution. Neighbours in the model's order tend to
/// belong together, so those that are set free come in runs.
pub(crate) fn around_solution(
    form: &StandardForm,
    bounds: &Bounds,
    solution: &Point,
    share: f64,
    seed: u64,
) -> Option<Bounds> {
    let mut random = fastrand::Rng::with_seed(seed);
    let longest_run = 1 + form.required_integers().count() / 10;
    let (mut left, mut is_kept) = (0, false);
    confine(form, bounds, |col| {
        if left == 0 {
            (left, is_kept) = (random.usize(1..=longest_run), random.f64() < share);
        }
        left -= 1;
        if is_kept { solution[col].round().into() } else { Interval::ALL }
    })
}

fn confine(
    form: &StandardForm,
    bounds: &Bounds,
    mut range: impl FnMut(crate::index::Col) -> Interval,
) -> Option<Bounds> {
    let mut confined = bounds.clone();
    let (mut open, mut fixed) = (0.0, 0.0);
    for col in form.required_integers().filter(|&col| form.is_variable(col) && !bounds[col].is_point()) {
        let range = range(col).intersect(bounds[col]);
        if !range.is_empty() {
            confined[col] = range;
        }
        open += 1.0;
        fixed += f64::from(range.is_point());
    }
    (fixed >= MIN_FIXED * open && fixed > 0.0).then_some(confined)
}
