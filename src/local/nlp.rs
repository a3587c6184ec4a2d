//! Rows and an objective as functions of the variables, and their evaluation with its cost.

use std::sync::Arc;

use fastrand::Rng;

use crate::expr::ops::Smoothness;
use crate::expr::{Affine, Bounds, Point, Tape, TapeWork, Term};
use crate::index::{Col, IdVec};
use crate::interval::Interval;
use crate::tolerance::EVALUATION_ERROR;
use crate::work::{Work, cost};

/// Derivatives are cut to this size, so that a vertical tangent gives a finite step.
const MAX_DERIVATIVE: f64 = 1e20;
const MAX_START_TRIALS: i32 = 40;
/// A term whose rounding error is the default `feastol`.
const LARGE_TERM: f64 = 1e-6 / EVALUATION_ERROR;

/// The variables are the tape's inputs. Its outputs are the rows, then the objective.
#[derive(Debug)]
pub(crate) struct Nlp {
    pub tape: Tape,
    pub sides: Vec<Interval>,
}

impl Nlp {
    pub fn new(terms: &IdVec<Col, Term>, objective: &Affine, rows: &[(Affine, Interval)]) -> Option<Self> {
        let outputs: Vec<Affine> = rows.iter().map(|row| &row.0).chain([objective]).cloned().collect();
        Some(Self { tape: Tape::new(terms, &outputs, |_| false)?, sides: rows.iter().map(|row| row.1).collect() })
    }

    /// The objective's place among the outputs.
    pub fn objective(&self) -> usize {
        self.sides.len()
    }

    /// The bounds of the variables, and the nearest finite point within them.
    pub fn restrict(&self, bounds: &Bounds, point: &Point) -> (Vec<Interval>, Vec<f64>) {
        self.tape.inputs().iter().map(|&col| (bounds[col], nearest_member(bounds[col], point[col]))).unzip()
    }

    /// After [`Tape::differentiate`]: the variables of an output, each with its slope.
    pub fn slopes<'a, S: Copy>(
        &'a self,
        work: &'a TapeWork<S>,
        output: usize,
    ) -> impl Iterator<Item = (usize, S)> + Clone + 'a {
        self.tape.pattern(output).iter().zip(self.tape.gradient(work, output)).map(|(&j, &slope)| (j as usize, slope))
    }
}

pub(super) fn nearest_member(range: Interval, value: f64) -> f64 {
    if value.is_finite() { range.clamp(value) } else { range.mid() }
}

pub(super) fn finite(derivative: f64) -> f64 {
    if derivative.is_nan() { 0.0 } else { derivative.clamp(-MAX_DERIVATIVE, MAX_DERIVATIVE) }
}

/// An [`Nlp`] at the point and on the box where it was last evaluated.
#[derive(Clone, Debug)]
pub(crate) struct Evaluator {
    pub nlp: Arc<Nlp>,
    pub at_point: TapeWork<f64>,
    pub on_box: TapeWork<Interval>,
    /// Further costs on variables, which only the objective at the point includes.
    pub tilt: Vec<(usize, f64)>,
    /// Spent so far.
    pub work: Work,
}

impl Evaluator {
    pub fn new(nlp: Arc<Nlp>) -> Self {
        Self { nlp, at_point: TapeWork::default(), on_box: TapeWork::default(), tilt: Vec::new(), work: Work::ZERO }
    }

    pub fn move_to(&mut self, x: &[f64]) {
        self.nlp.tape.evaluate_at(&mut self.at_point, x.iter().copied());
        self.work += cost::values(self.nlp.tape.steps());
    }

    pub fn differentiate(&mut self) {
        self.nlp.tape.differentiate(&mut self.at_point);
        self.work += cost::gradients(self.nlp.tape.steps());
    }

    pub fn enclose(&mut self, bounds: impl IntoIterator<Item = Interval>) {
        self.nlp.tape.evaluate_at(&mut self.on_box, bounds);
        self.work += cost::enclosures(self.nlp.tape.steps());
    }

    /// Encloses values and gradients.
    pub fn enclose_slopes(&mut self, bounds: &[Interval]) {
        self.enclose(bounds.iter().copied());
        self.nlp.tape.differentiate(&mut self.on_box);
        self.work += cost::enclosures(self.nlp.tape.steps());
    }

    pub fn value(&self, output: usize) -> f64 {
        self.nlp.tape.value(&self.at_point, output)
    }

    pub fn range(&self, output: usize) -> Interval {
        self.nlp.tape.value(&self.on_box, output)
    }

    /// Whether the output is proved to have a value on the whole box.
    pub fn is_defined(&self, output: usize) -> bool {
        self.nlp.tape.smoothness(&self.on_box, output) >= Smoothness::Defined
    }

    pub fn objective(&self) -> f64 {
        self.tilt.iter().fold(self.value(self.nlp.objective()), |sum, &(j, cost)| sum + cost * self.at_point.input(j))
    }

    /// The variables of an output, each with its slope at the point, made finite.
    pub fn slopes(&self, output: usize) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        self.nlp.slopes(&self.at_point, output).map(|(j, slope)| (j, finite(slope)))
    }

    pub fn slope_ranges(&self, output: usize) -> impl Iterator<Item = (usize, Interval)> + Clone + '_ {
        self.nlp.slopes(&self.on_box, output)
    }

    pub fn is_finite(&self) -> bool {
        (0..=self.nlp.objective()).all(|output| self.value(output).is_finite())
    }

    /// How far a row is from its sides, in units that grow with its terms once rounding alone would pass `feastol`.
    fn violation(&self, row: usize) -> f64 {
        match self.nlp.sides[row].distance(self.value(row)) {
            0.0 => 0.0,
            distance => distance / (self.nlp.tape.largest_summand(&self.at_point, row) / LARGE_TERM).max(1.0),
        }
    }

    /// Moves to `x`. Infinite where a function is undefined.
    pub fn violation_at(&mut self, x: &[f64]) -> f64 {
        self.move_to(x);
        let violations = (0..self.nlp.sides.len()).map(|row| self.violation(row));
        if self.is_finite() { violations.fold(0.0, f64::max) } else { f64::INFINITY }
    }

    /// Moves `x` within `bounds`, ever further, until every function has a finite value there.
    pub fn leave_undefined(&mut self, bounds: &[Interval], x: &mut [f64]) -> bool {
        self.move_to(x);
        if self.is_finite() {
            return true;
        }
        let (start, mut rng) = (x.to_vec(), Rng::with_seed(0));
        for trial in 0..MAX_START_TRIALS {
            let share = 4f64.powi(trial / 2 - 6).min(1.0);
            for ((x, &start), range) in x.iter_mut().zip(&start).zip(bounds) {
                // Small numbers avoid overflow, and positive ones suit roots and logarithms.
                let centre = range.clamp(if trial % 2 == 0 { 1.0 } else { 0.0 });
                let near = range.intersect(Interval::point(centre).widen(if trial % 2 == 0 {
                    1.0
                } else {
                    1.3f64.powi(trial)
                }));
                *x = range.clamp((1.0 - share) * start + share * (near.lo + rng.f64() * near.width()));
            }
            self.move_to(x);
            if self.is_finite() {
                return true;
            }
        }
        x.copy_from_slice(&start);
        false
    }
}
