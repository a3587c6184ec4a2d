//! Values at arguments that miss the edge of a domain or a jump by no more than their rounding error.
//!
//! They guess what the model as written gives at a point. No bound rests on them.

use super::{Binary, Unary};
use crate::interval::Ball;

/// A wider margin is the distance between isolated values, and no strip.
const MAX_STRIP: f64 = 1e-3;

/// `special` if the ball holds it, and else its middle.
fn snapped(x: Ball, special: f64) -> f64 {
    if (x.mid - special).abs() <= x.radius { special } else { x.mid }
}

impl Unary {
    pub fn value_near(self, x: Ball) -> f64 {
        let special = match self {
            Self::Floor { .. } => x.mid.ceil(),
            Self::Step { .. } => x.mid.max(0.0),
            _ => self.domain().clamp(x.mid),
        };
        // The upper half of the strip below a jump counts as the jump, which is what the search takes it for.
        self.value(snapped(Ball { radius: x.radius.max(0.5 * self.margin().min(MAX_STRIP)), ..x }, special))
    }
}

impl Binary {
    /// A negative base needs to be zero or to have a whole exponent, and the angle jumps where a coordinate is zero.
    pub fn value_near(self, a: Ball, b: Ball) -> f64 {
        match self {
            Self::Power => self.value(snapped(a, a.mid.max(0.0)), snapped(b, b.mid.round())),
            Self::Atan2 => self.value(snapped(a, 0.0), snapped(b, 0.0)),
            _ => self.value(a.mid, b.mid),
        }
    }
}
