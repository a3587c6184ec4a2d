//! The mixed knapsack `Σ weight · item ≤ capacity` over nonnegative items, from which cuts are made.

use crate::index::Col;
use crate::interval::Interval;
use crate::lp::Row;

#[derive(Clone, Copy, Debug)]
pub(super) enum Source {
    Col(Col),
    /// The row's activity.
    Row(Row),
    /// The column less the slope times the binary.
    Linked(Col, Col, f64),
}

/// The distance `sign · (source − anchor)` of something from one of its bounds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    pub source: Source,
    pub sign: f64,
    pub anchor: f64,
    pub weight: f64,
    /// At the LP's point.
    pub value: f64,
    pub range: f64,
}

impl Item {
    /// `source` measured from the nearer end of `range`, unless both are infinite.
    pub fn from_nearer_end(source: Source, range: Interval, value: f64, coefficient: f64) -> Option<Self> {
        let (sign, anchor) = if value - range.lo <= range.hi - value { (1.0, range.lo) } else { (-1.0, range.hi) };
        let (weight, value) = (sign * coefficient, sign * (value - anchor));
        anchor.is_finite().then_some(Self { source, sign, anchor, weight, value, range: range.width() })
    }

    /// Measures it from its other bound, and returns what that adds to the capacity.
    pub fn complement(&mut self) -> f64 {
        self.anchor += self.sign * self.range;
        self.sign = -self.sign;
        self.value = self.range - self.value;
        self.weight = -self.weight;
        self.weight * self.range
    }
}

#[derive(Default)]
pub(super) struct Knapsack {
    pub integers: Vec<Item>,
    /// Only those of negative weight: leaving out the others is a relaxation.
    pub continuous: Vec<Item>,
    pub capacity: f64,
    /// For a proved rounding: the rows and variable bounds among those others, and the equations.
    pub left_out: Vec<Item>,
}

/// `Σ weight · integer item + continuous_factor · Σ own weight · continuous item ≤ side`.
#[derive(Default)]
pub(super) struct KnapsackCut {
    pub integers: Vec<Item>,
    pub continuous_factor: f64,
    pub side: f64,
}

impl Knapsack {
    /// The continuous items' total at the point, and the sum of their squared weights.
    pub fn continuous_part(&self) -> (f64, f64) {
        let add = |(total, squares): (f64, f64), item: &Item| {
            (total + item.weight * item.value, squares + item.weight * item.weight)
        };
        self.continuous.iter().fold((0.0, 0.0), add)
    }
}
