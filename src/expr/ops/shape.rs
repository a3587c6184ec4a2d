//! How a function of one column bends, rises and breaks on an interval.

use std::f64::consts::{FRAC_PI_2, PI};

use super::Unary;
use crate::interval::{Interval, is_integer};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Curvature {
    Linear,
    Convex,
    Concave,
    Unknown,
}

/// Not strict: a constant counts as increasing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Monotonicity {
    Increasing,
    Decreasing,
    Unknown,
}

/// What is proved of a function at every point of a box, its border included. Later is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Smoothness {
    /// It may have no value somewhere.
    Partial,
    /// It has a value everywhere, but may jump.
    Defined,
    /// It may have a kink, a vertical tangent or the edge of its domain.
    Continuous,
    /// It has two continuous derivatives.
    Smooth,
}

/// The layout of a function's convex and concave pieces.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Shape {
    Uniform(Curvature),
    /// The curvature changes once, somewhere in `at`.
    Inflected {
        at: Interval,
        convex_above: bool,
    },
}

impl Unary {
    /// The curvature over the members of `x` where the function is defined.
    pub fn curvature(self, x: Interval) -> Curvature {
        match self.shape(x.intersect(self.domain())) {
            Shape::Uniform(curvature) => curvature,
            Shape::Inflected { .. } => Curvature::Unknown,
        }
    }

    /// Needs `x` within the domain.
    #[inline]
    pub(super) fn shape(self, x: Interval) -> Shape {
        let bent = |convex: bool| Shape::Uniform(if convex { Curvature::Convex } else { Curvature::Concave });
        let inflected = |at: Interval, convex_above: bool| match () {
            () if x.lo >= at.hi => bent(convex_above),
            () if x.hi <= at.lo => bent(!convex_above),
            () => Shape::Inflected { at, convex_above },
        };
        let unknown = Shape::Uniform(Curvature::Unknown);
        match self {
            Self::Power(p) if p < 0.0 && x.surrounds(0.0) => unknown,
            Self::Power(p) if is_odd(p) => inflected(Interval::ZERO, true),
            Self::Power(p) => bent(!Interval::UNIT.surrounds(p)),
            Self::SignedPower(p) => inflected(Interval::ZERO, p > 1.0),
            Self::Abs if !x.surrounds(0.0) => Shape::Uniform(Curvature::Linear),
            Self::Exp | Self::XLogX | Self::Abs | Self::Cosh => bent(true),
            Self::Log | Self::LogMean | Self::Acosh => bent(false),
            Self::Asin | Self::Sinh | Self::Atanh => inflected(Interval::ZERO, true),
            Self::Acos | Self::Atan | Self::Tanh | Self::Asinh | Self::Logistic => inflected(Interval::ZERO, false),
            Self::Tan if x.has_tangent_pole() => unknown,
            Self::Tan => match self.range(x) {
                range if range.surrounds(0.0) => inflected(Interval::PI * (x.mid() / PI).round(), true),
                range => bent(range.lo >= 0.0),
            },
            Self::Sin | Self::Cos => match self.range(x) {
                range if range.surrounds(0.0) => unknown,
                range => bent(range.hi <= 0.0),
            },
            Self::Floor { .. } | Self::Step { .. } if self.range(x).is_point() => Shape::Uniform(Curvature::Linear),
            Self::Floor { .. } | Self::Step { .. } => unknown,
        }
    }

    /// The direction over the members of `x` where the function is defined.
    pub fn monotonicity(self, x: Interval) -> Monotonicity {
        let x = x.intersect(self.domain());
        let rising = |rises: bool| if rises { Monotonicity::Increasing } else { Monotonicity::Decreasing };
        let turning = |at: Interval, rises_above: bool| match () {
            () if x.lo >= at.hi => rising(rises_above),
            () if x.hi <= at.lo => rising(!rises_above),
            () => Monotonicity::Unknown,
        };
        match self {
            Self::Power(p) if p < 0.0 && x.surrounds(0.0) => Monotonicity::Unknown,
            Self::Power(p) if is_odd(p) => rising(p > 0.0),
            Self::Power(p) => turning(Interval::ZERO, p > 0.0),
            Self::Abs | Self::Cosh => turning(Interval::ZERO, true),
            Self::XLogX => turning(Interval::INVERSE_E, true),
            Self::Sin | Self::Cos => match self.derivative(x) {
                slope if slope.surrounds(0.0) => Monotonicity::Unknown,
                slope => rising(slope.lo >= 0.0),
            },
            Self::Tan if x.has_tangent_pole() => Monotonicity::Unknown,
            _ => rising(self != Self::Acos),
        }
    }

    pub fn jumps(self) -> bool {
        matches!(self, Self::Floor { .. } | Self::Step { .. })
    }

    pub fn smoothness(self, x: Interval) -> Smoothness {
        if !self.is_defined_on(x) {
            return Smoothness::Partial;
        }
        let rough = match self {
            Self::Floor { .. } if !x.integers().is_empty() => return Smoothness::Defined,
            Self::Step { .. } if x.contains(0.0) => return Smoothness::Defined,
            Self::Power(p) => x.lo <= 0.0 && p < 2.0 && !is_integer(p),
            Self::SignedPower(p) => x.contains(0.0) && p <= 2.0,
            Self::Abs | Self::XLogX => x.contains(0.0),
            Self::Asin | Self::Acos => x.magnitude() >= 1.0,
            Self::Acosh => x.lo <= 1.0,
            _ => false,
        };
        if rough { Smoothness::Continuous } else { Smoothness::Smooth }
    }

    /// The kink, pole or jump strictly inside `x` that is closest to `near`.
    pub fn breakpoint(self, x: Interval, near: f64) -> Option<f64> {
        let on_lattice = |offset: f64, spacing: f64| {
            let nearest = ((x.clamp(near) - offset) / spacing).round();
            let candidates = [nearest, nearest - 1.0, nearest + 1.0].map(|k| offset + k * spacing);
            candidates.into_iter().find(|&point| x.surrounds(point))
        };
        let at_zero = x.surrounds(0.0).then_some(0.0);
        match self {
            Self::Power(p) if p < 0.0 && is_integer(p) => at_zero,
            Self::SignedPower(p) if p < 1.0 => at_zero,
            Self::Abs | Self::Step { .. } => at_zero,
            Self::Tan => on_lattice(FRAC_PI_2, PI),
            Self::Floor { .. } => on_lattice(0.0, 1.0),
            _ => None,
        }
    }
}

#[inline]
pub(super) fn is_odd(p: f64) -> bool {
    is_integer(p) && !is_integer(0.5 * p)
}
