//! Gauss-Newton projection of a point onto the rows, within the bounds.

use super::nlp::Evaluator;
use crate::interval::Interval;
use crate::kkt::Kkt;
use crate::stop::Stop;

const MAX_STEPS: usize = 15;
/// Each step revises at most this often which rows and bounds hold it.
const MAX_ACTIVE_SETS: usize = 6;
const MAX_HALVINGS: i32 = 6;
/// A step that leaves more than this share of the violation ends the projection, the second time.
const SLOW_PROGRESS: f64 = 0.7;
/// Lets dependent and inconsistent rows through, in the least-squares sense. Rows have unit length.
const DAMPING: f64 = 1e-12;

/// Keeps the ordering of its linear system from one projection to the next.
#[derive(Debug, Default)]
pub(super) struct Projector {
    kkt: Option<Kkt>,
    pattern: Vec<(u32, u32)>,
}

impl Clone for Projector {
    fn clone(&self) -> Self {
        Self::default()
    }
}

/// The rows at one point, scaled to unit length in variables that are scaled by their size.
struct Linearisation {
    units: Vec<f64>,
    row_scales: Vec<f64>,
    jacobian: Vec<f64>,
    /// The steps that the bounds allow, then the changes that the rows need.
    room: Vec<Interval>,
}

impl Projector {
    /// Moves `x` until no row is violated by more than `tolerance`, or progress ends.
    /// Returns the number of steps.
    pub fn project(
        &mut self,
        evaluator: &mut Evaluator,
        bounds: &[Interval],
        x: &mut [f64],
        tolerance: f64,
        stop: &Stop,
    ) -> usize {
        let nlp = evaluator.nlp.clone();
        let sides = &nlp.sides;
        if !evaluator.leave_undefined(bounds, x) {
            return 0;
        }
        let (mut trial, mut slow_steps) = (x.to_vec(), 0);
        for steps in 0..MAX_STEPS {
            let is_feasible =
                sides.iter().enumerate().all(|(row, sides)| sides.distance(evaluator.value(row)) <= tolerance);
            if is_feasible || slow_steps == 2 || stop.is_due() {
                return steps;
            }
            evaluator.differentiate();
            let model = Linearisation::new(evaluator, bounds, sides, x);
            let Some(step) = self.shortest_step(evaluator, &model) else { return steps };
            let before = model.violation(evaluator, sides);
            let after = (0..MAX_HALVINGS).find_map(|halvings| {
                for (j, trial) in trial.iter_mut().enumerate() {
                    *trial = bounds[j].clamp(x[j] + 0.5f64.powi(halvings) * step[j] * model.units[j]);
                }
                evaluator.move_to(&trial);
                Some(model.violation(evaluator, sides)).filter(|&after| after < before && evaluator.is_finite())
            });
            let Some(after) = after else { return steps };
            slow_steps += usize::from(after > SLOW_PROGRESS * before);
            x.copy_from_slice(&trial);
        }
        MAX_STEPS
    }

    /// Approximates the shortest step within `model.room` by a primal-dual active-set method.
    fn shortest_step(&mut self, evaluator: &mut Evaluator, model: &Linearisation) -> Option<Vec<f64>> {
        let (n, m) = (model.units.len(), model.row_scales.len());
        if self.pattern.is_empty() {
            let tape = &evaluator.nlp.tape;
            self.pattern = (0..m).flat_map(|row| tape.pattern(row).iter().map(move |&j| (row as u32, j))).collect();
            self.kkt = Kkt::new(n, m, &[], &self.pattern);
        }
        let kkt = self.kkt.as_mut()?;
        let entries = || self.pattern.iter().map(|&(row, j)| (n + row as usize, j as usize)).zip(&model.jacobian);
        // The value at which a variable's step or a row's change is held.
        let holding = |room: &Interval, wish: f64| (room.is_point() || !room.contains(wish)).then(|| room.clamp(wish));
        let mut held: Vec<Option<f64>> = model.room.iter().map(|room| holding(room, 0.0)).collect();
        let (mut jacobian, mut step) = (model.jacobian.clone(), vec![0.0; n + m]);
        let mut diagonal = vec![1.0; n + m];
        for _ in 0..MAX_ACTIVE_SETS {
            let mut solution: Vec<f64> = (0..n + m).map(|k| if k < n { 0.0 } else { held[k].unwrap_or(0.0) }).collect();
            for (((row, j), &slope), kept) in entries().zip(&mut jacobian) {
                *kept = if held[row].is_some() && held[j].is_none() { slope } else { 0.0 };
                if let (Some(_), Some(value)) = (held[row], held[j]) {
                    solution[row] -= slope * value;
                }
            }
            let mut dampings = [DAMPING, 1e4 * DAMPING].into_iter();
            dampings.find(|damping| {
                diagonal[n..].fill(-damping);
                evaluator.work += kkt.cost;
                kkt.factor(&diagonal, &[], &jacobian)
            })?;
            kkt.solve(&mut solution).is_finite().then_some(())?;

            // Where each variable would go if released, and each row: its change plus its multiplier.
            step.fill(0.0);
            entries().for_each(|((row, j), slope)| step[j] -= slope * solution[row]);
            step[n..].copy_from_slice(&solution[n..]);
            entries().for_each(|((row, j), slope)| step[row] += slope * held[j].unwrap_or(solution[j]));
            let mut is_settled = true;
            for (k, room) in model.room.iter().enumerate() {
                let revised = match held[k] {
                    Some(value) => holding(room, step[k]).filter(|&end| end == value),
                    None => holding(room, step[k]),
                };
                step[k] = held[k].unwrap_or(solution[k]);
                is_settled &= std::mem::replace(&mut held[k], revised) == revised;
            }
            if is_settled {
                break;
            }
        }
        Some(step)
    }
}

impl Linearisation {
    fn new(evaluator: &Evaluator, bounds: &[Interval], sides: &[Interval], x: &[f64]) -> Self {
        let unit = |(x, range): (&f64, &Interval)| if range.is_point() { 0.0 } else { x.abs().max(1.0).sqrt() };
        let units: Vec<f64> = x.iter().zip(bounds).map(unit).collect();
        let room = |range: Interval, value: f64, scale: f64| {
            Interval::new((range.lo - value) * scale, (range.hi - value) * scale)
        };
        let variable_room =
            |j: usize| if units[j] == 0.0 { Interval::ZERO } else { room(bounds[j], x[j], 1.0 / units[j]) };
        let mut model = Self {
            room: (0..x.len()).map(variable_room).collect(),
            units,
            row_scales: Vec::new(),
            jacobian: Vec::new(),
        };
        for (row, &sides) in sides.iter().enumerate() {
            let slopes = evaluator.slopes(row).map(|(j, slope)| slope * model.units[j]);
            let length = slopes.clone().map(|slope| slope * slope).sum::<f64>().sqrt();
            let scale = if length > 0.0 { 1.0 / length.max(1e-12) } else { 1.0 };
            model.jacobian.extend(slopes.map(|slope| slope * scale));
            model.row_scales.push(scale);
            model.room.push(room(sides, evaluator.value(row), scale));
        }
        model
    }

    fn violation(&self, evaluator: &Evaluator, sides: &[Interval]) -> f64 {
        let distances =
            sides.iter().enumerate().map(|(row, sides)| sides.distance(evaluator.value(row)) * self.row_scales[row]);
        distances.map(|distance| distance * distance).sum::<f64>().sqrt()
    }
}
