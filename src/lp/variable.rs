//! A column or a row's activity, in scaled units. The simplex treats both alike.

use super::sparse::NONE;
use crate::interval::Interval;

/// The violation allowed in the caller's units, well inside the solver's feasibility tolerance.
const UNSCALED_TOLERANCE: f64 = 5e-8;
/// The limits of that allowance in scaled units.
const MIN_TOLERANCE: f64 = 1e-11;
const MAX_TOLERANCE: f64 = 1e-8;
/// The share of its terms' size by which a value may be off through rounding alone.
const RELATIVE_TOLERANCE: f64 = 1e-13;
/// Resting on a larger bound costs the other values their digits, so only the objective may force it.
const HUGE_BOUND: f64 = 1e8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Position {
    Basic,
    Lower,
    Upper,
    /// Nonbasic between bounds that are infinite or huge.
    Free,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Variable {
    pub lower: f64,
    pub upper: f64,
    pub value: f64,
    /// The violation of a bound that is allowed.
    pub tolerance: f64,
    /// The reduced cost of a column or the multiplier of a row: zero if basic, and at an optimum not
    /// negative on a lower bound.
    pub dual: f64,
    /// The squared length of the dual edge if basic, and the primal Devex weight if not.
    pub weight: f64,
    /// The power of two that turns the caller's units into scaled ones.
    pub scale: f64,
    /// Its place in the factors if nonbasic.
    pub slot: u32,
    pub position: Position,
}

impl Variable {
    pub fn basic(bounds: Interval, scale: f64, value: f64) -> Self {
        let mut variable = Self {
            lower: bounds.lo * scale,
            upper: bounds.hi * scale,
            value,
            tolerance: 0.0,
            dual: 0.0,
            weight: 1.0,
            scale,
            slot: NONE,
            position: Position::Basic,
        };
        variable.set_tolerance(value.abs());
        variable
    }

    #[inline]
    pub fn set_bounds(&mut self, bounds: Interval) {
        self.lower = bounds.lo * self.scale;
        self.upper = bounds.hi * self.scale;
    }

    /// `size` is the sum of the absolute terms that form the value.
    #[inline]
    pub fn set_tolerance(&mut self, size: f64) {
        self.tolerance =
            (UNSCALED_TOLERANCE * self.scale).clamp(MIN_TOLERANCE, MAX_TOLERANCE) + RELATIVE_TOLERANCE * size;
    }

    #[inline]
    pub fn is_basic(&self) -> bool {
        self.position == Position::Basic
    }

    /// The distance beyond the nearer bound, negative inside.
    #[inline]
    pub fn violation(&self) -> f64 {
        let (below, above) = (self.lower - self.value, self.value - self.upper);
        if below > above { below } else { above }
    }

    #[inline]
    pub fn is_violated(&self) -> bool {
        self.violation() > self.tolerance
    }

    /// Whether a nonbasic variable may leave its place in the direction of `sign`.
    #[inline]
    pub fn can_move(&self, sign: f64) -> bool {
        let blocked = if sign > 0.0 { Position::Upper } else { Position::Lower };
        (self.position != blocked) & (self.lower < self.upper)
    }

    /// How far a nonbasic variable can move in the direction of `sign`.
    #[inline]
    pub fn room(&self, sign: f64) -> f64 {
        // Indexing, since a branch on the sign would be mispredicted half the time.
        [self.value - self.lower, self.upper - self.value][usize::from(sign > 0.0)]
    }

    /// Whether moving it lowers the objective at a rate above `tolerance`.
    #[inline]
    pub fn is_attractive(&self, tolerance: f64) -> bool {
        (self.dual.abs() > tolerance) & self.can_move(-self.dual)
    }

    /// The value that its position stands for.
    #[inline]
    pub fn resting_value(&self) -> f64 {
        match self.position {
            Position::Lower => self.lower,
            Position::Upper => self.upper,
            Position::Basic | Position::Free => self.value,
        }
    }

    /// The bound in the direction of `sign`, if it is fit to rest on.
    #[inline]
    pub fn moderate_bound(&self, sign: f64) -> Option<Position> {
        let (position, bound) = if sign > 0.0 { (Position::Upper, self.upper) } else { (Position::Lower, self.lower) };
        (bound.abs() <= HUGE_BOUND).then_some(position)
    }

    /// Where to rest when the objective does not care, and the value there.
    pub fn neutral_place(&self) -> (Position, f64) {
        let nearer = if self.value - self.lower <= self.upper - self.value { -1.0 } else { 1.0 };
        match self.moderate_bound(nearer).or(self.moderate_bound(-nearer)) {
            Some(Position::Lower) => (Position::Lower, self.lower),
            Some(_) => (Position::Upper, self.upper),
            None if self.lower > 0.0 => (Position::Lower, self.lower),
            None if self.upper < 0.0 => (Position::Upper, self.upper),
            None => (Position::Free, 0.0),
        }
    }
}
