//! Variable neighbourhood search (Mladenović and others 2003; Liberti and Dražić 2005): start points from nested
//! boxes that grow around the best solution, back to the smallest whenever that improves.

use super::sample::Sampler;
use crate::expr::Point;
use crate::index::Id;
use crate::interval::Interval;
use crate::reformulate::StandardForm;

/// The number of nested boxes. The last is the whole box.
const LEVELS: u32 = 10;
/// An infinite side is taken to be this far from the centre, relative to the centre's size.
const REACH: f64 = 10.0;

/// Where in the k-th box a point is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Shape {
    /// Anywhere, which favours ground that smaller boxes have covered.
    Rectangle,
    /// Outside the box before it.
    Shell,
}

#[derive(Clone, Debug)]
pub(crate) struct Neighbourhoods {
    sampler: Sampler,
    level: u32,
    shape: Shape,
}

impl Neighbourhoods {
    pub fn new(seed: u64) -> Self {
        Self { sampler: Sampler::new(!seed), level: 0, shape: Shape::Shell }
    }

    /// Goes back to the smallest box.
    pub fn restart(&mut self) {
        self.level = 0;
    }

    /// A point of the next larger neighbourhood of `centre`. After the largest, the shape changes.
    pub fn next_start(&mut self, form: &StandardForm, centre: &Point) -> Point {
        if self.level == LEVELS {
            self.level = 0;
            self.shape = if self.shape == Shape::Shell { Shape::Rectangle } else { Shape::Shell };
        }
        self.level += 1;
        let unit = self.sampler.next_unit();
        let count = form.variable_columns().count();
        // Each coordinate in [−1, 1] is a share of the way from the centre to one of its bounds.
        let offsets: Vec<f64> = (0..count).map(|dimension| 2.0 * unit(dimension) - 1.0).collect();
        let radius = match self.shape {
            Shape::Rectangle => f64::from(self.level),
            Shape::Shell => {
                (f64::from(self.level) - unit(count)) / offsets.iter().fold(1e-9, |a: f64, b| a.max(b.abs()))
            }
        } / f64::from(LEVELS);
        let mut point = centre.clone();
        for (col, offset) in form.variable_columns().zip(offsets) {
            let middle = form.bounds[col].clamp(centre[col]);
            let reach = if form.bounds[col].width() < 1e5 { f64::INFINITY } else { REACH * middle.abs().max(1.0) };
            let range = form.bounds[col].intersect(Interval::point(middle).widen(reach));
            let step = radius * offset * if offset > 0.0 { range.hi - middle } else { middle - range.lo };
            // An integer moves with the chance that its step gives, or a binary would never leave a small box.
            let chance = unit(count + 1 + col.index());
            point[col] =
                range.clamp(if form.is_integer(col) { (middle + step + chance).floor() } else { middle + step });
        }
        form.complete(&mut point);
        point
    }
}
