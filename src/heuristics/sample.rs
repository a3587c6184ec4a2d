//! Start points, spread evenly over a box by Sobol' sequences.

use crate::expr::{Bounds, Point};
use crate::index::{IdVec, Var};
use crate::interval::Interval;
use crate::model::Problem;
use crate::reformulate::StandardForm;

/// A wide or infinite range is sampled within one of these distances from its point nearest to zero, in turn.
const REACHES: [f64; 4] = [10.0, 1e4, 1.0, 1e2];
/// A range up to this width is always sampled whole.
const ORDINARY_WIDTH: f64 = 1e5;

#[derive(Clone, Debug)]
pub(crate) struct Sampler {
    index: u32,
    seed: u32,
}

impl Sampler {
    pub fn new(seed: u64) -> Self {
        Self { index: 0, seed: (seed ^ seed >> 32) as u32 }
    }

    /// The next point of the unit cube, as a function of the dimension.
    pub fn next_unit(&mut self) -> impl Fn(usize) -> f64 + use<> {
        // One sequence has 2¹⁶ points in 256 dimensions. Further ones come from other seeds.
        let (index, seed) = (self.index & 0xffff, self.seed.wrapping_add(self.index & !0xffff));
        self.index = self.index.wrapping_add(1);
        move |dimension| {
            let (block, dimension) =
                (dimension as u32 / sobol_burley::NUM_DIMENSIONS, dimension as u32 % sobol_burley::NUM_DIMENSIONS);
            sobol_burley::sample(index, dimension, seed.wrapping_add(block.wrapping_mul(0x9e37_79b9))).into()
        }
    }

    /// The next point of the box, with its integers rounded and its defined columns evaluated.
    pub fn next_point(&mut self, form: &StandardForm, bounds: &Bounds) -> Point {
        let reach = REACHES[self.index as usize % REACHES.len()];
        let unit = self.next_unit();
        let mut point = bounds.map(|_| 0.0);
        for (dimension, col) in form.variable_columns().enumerate() {
            let range = sampled_range(bounds[col], reach);
            point[col] = match form.is_integer(col) {
                true => range.clamp((range.lo + unit(dimension) * (range.width() + 1.0)).floor()),
                false => range.lo + unit(dimension) * range.width(),
            };
        }
        form.complete(&mut point);
        point
    }
}

pub(super) fn sampled_range(range: Interval, reach: f64) -> Interval {
    if range.width() <= ORDINARY_WIDTH {
        range
    } else {
        range.intersect(Interval::point(range.clamp(0.0)).widen(reach))
    }
}

/// The user's start point, with zero for what it leaves out, moved into the bounds.
pub(crate) fn start_point(problem: &Problem) -> IdVec<Var, f64> {
    problem.variables.map(|variable| variable.bounds.clamp(variable.start.unwrap_or(0.0)))
}
