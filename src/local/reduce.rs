//! Removes the rows that, once variables are fixed, are constant, redundant, forcing or mere bounds.
//!
//! What is left is smaller, and more often has the interior that a barrier method needs.

use super::nlp::Evaluator;
use super::solution::Solution;
use crate::interval::Interval;
use crate::work::cost;

/// Differences below this share of a number's size are taken for rounding noise.
const NOISE: f64 = 1e-11;
/// Each round can fix the next link of a chain. Longer chains are left to the solver.
const MAX_ROUNDS: usize = 20;

#[derive(Debug)]
pub(super) struct Reduction {
    pub bounds: Vec<Interval>,
    pub rows: Vec<usize>,
    pub is_infeasible: bool,
    /// In order, the rows that became bounds, each with the variables that it bounded.
    absorbed: Vec<(usize, Vec<usize>)>,
}

impl Reduction {
    pub fn new(evaluator: &mut Evaluator, bounds: &[Interval], tolerance: f64) -> Self {
        let nlp = evaluator.nlp.clone();
        let origin: Vec<f64> = bounds.iter().map(|range| range.clamp(0.0)).collect();
        evaluator.enclose_slopes(bounds);
        evaluator.move_to(&origin);
        let mut reduction =
            Self { bounds: bounds.to_vec(), rows: Vec::new(), is_infeasible: false, absorbed: Vec::new() };
        reduction.bounds.iter_mut().for_each(|range| *range = collapsed(*range));

        let mut rows: Vec<_> =
            (0..nlp.sides.len()).map(|row| (row, linear_form(evaluator, row, bounds, &origin))).collect();
        for _ in 0..MAX_ROUNDS {
            let absorbed = reduction.absorbed.len();
            rows.retain(|(row, form)| {
                let (sides, range) = (nlp.sides[*row], evaluator.range(*row));
                reduction.is_infeasible |= range.intersect(sides.widen(tolerance)).is_empty();
                match form {
                    Some(form) => !reduction.absorb(*row, form, sides, tolerance),
                    None if nlp.tape.pattern(*row).iter().all(|&j| reduction.bounds[j as usize].is_point()) => false,
                    None => !sides.encloses(range) || !evaluator.is_defined(*row),
                }
            });
            evaluator.work += cost::reduce_nlp(nlp.tape.steps());
            if reduction.absorbed.len() == absorbed {
                break;
            }
        }
        reduction.rows = rows.into_iter().map(|(row, _)| row).collect();
        reduction
    }

    /// Whether the bounds now say all that this linear row does.
    fn absorb(&mut self, row: usize, form: &LinearForm, sides: Interval, tolerance: f64) -> bool {
        let (mut fixed, mut least, mut most, mut count) = (form.constant, 0.0, 0.0, 0);
        for &(j, slope) in &form.entries {
            let ends = [slope * self.bounds[j].lo, slope * self.bounds[j].hi];
            if self.bounds[j].is_point() {
                fixed += ends[0];
            } else {
                (least, most, count) = (least + ends[0].min(ends[1]), most + ends[0].max(ends[1]), count + 1);
            }
        }
        let room = Interval::new(sides.lo - fixed, sides.hi - fixed);
        self.is_infeasible |= least > room.hi + tolerance || most < room.lo - tolerance;
        if count == 0 || room.encloses(Interval::new(least, most)) {
            return true;
        }
        let noise = (NOISE * (1.0 + fixed.abs())).min(1e-3 * tolerance);
        let (at_least, at_most) = (least >= room.hi - noise, most <= room.lo + noise);
        if count > 1 && !at_least && !at_most {
            return false;
        }
        let mut bounded = Vec::new();
        for &(j, slope) in &form.entries {
            let range = &mut self.bounds[j];
            if range.is_point() {
                continue;
            }
            *range = if at_least || at_most {
                Interval::point(if (slope > 0.0) == at_least { range.lo } else { range.hi })
            } else {
                let [a, b] = [room.lo, room.hi].map(|side| range.clamp(side / slope));
                collapsed(Interval::new(a.min(b), a.max(b)))
            };
            bounded.push(j);
        }
        self.absorbed.push((row, bounded));
        true
    }

    /// Gives each absorbed row that is active the share of the reduced gradient that it holds back.
    pub fn recover_multipliers(&self, evaluator: &mut Evaluator, solution: &mut Solution, tolerance: f64) {
        if self.absorbed.is_empty() || !solution.converged {
            return;
        }
        evaluator.move_to(&solution.x);
        evaluator.differentiate();
        let mut reduced = vec![0.0; solution.x.len()];
        let add = |reduced: &mut [f64], output: usize, weight: f64| {
            evaluator.slopes(output).for_each(|(j, slope)| reduced[j] += weight * slope);
        };
        add(&mut reduced, evaluator.nlp.objective(), 1.0);
        self.rows.iter().for_each(|&row| add(&mut reduced, row, solution.multipliers[row]));
        for (row, bounded) in self.absorbed.iter().rev() {
            let (sides, value) = (evaluator.nlp.sides[*row], evaluator.value(*row));
            let slopes = evaluator.slopes(*row).filter(|(j, slope)| *slope != 0.0 && bounded.binary_search(j).is_ok());
            let needs = slopes.fold(Interval::ZERO, |hull, (j, slope)| hull.hull((-reduced[j] / slope).into()));
            let is_active = |side: f64| (value - side).abs() <= 10.0 * tolerance * (1.0 + value.abs());
            let mut multiplier = if is_active(sides.hi) { needs.hi } else { 0.0 };
            if is_active(sides.lo) && -needs.lo > multiplier {
                multiplier = needs.lo;
            }
            solution.multipliers[*row] = multiplier;
            add(&mut reduced, *row, multiplier);
        }
    }
}

struct LinearForm {
    entries: Vec<(usize, f64)>,
    constant: f64,
}

/// The row in its free variables, if its slopes are constant on the box.
fn linear_form(evaluator: &Evaluator, row: usize, bounds: &[Interval], origin: &[f64]) -> Option<LinearForm> {
    let mut form = LinearForm { entries: Vec::new(), constant: evaluator.value(row) };
    for (j, slope) in evaluator.slope_ranges(row).filter(|&(j, slope)| !bounds[j].is_point() && slope != Interval::ZERO)
    {
        if !slope.is_bounded() || slope.width() > 1e-14 * slope.magnitude() {
            return None;
        }
        form.entries.push((j, slope.mid()));
        form.constant -= slope.mid() * origin[j];
    }
    form.constant.is_finite().then_some(form)
}

fn collapsed(range: Interval) -> Interval {
    let is_narrow = range.is_bounded() && range.width() <= NOISE * range.magnitude().max(1e-2);
    if is_narrow { range.clamp(0.0).into() } else { range }
}
