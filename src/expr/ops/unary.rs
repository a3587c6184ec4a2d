//! Names, values, ranges and derivatives of the functions of one column.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::mem::{Discriminant, discriminant};

use super::power::power;
use super::{Scalar, Unary};
use crate::interval::{Interval, is_integer};

impl Unary {
    pub const SQUARE: Self = Self::Power(2.0);

    pub fn name(self) -> &'static str {
        match self {
            Self::Power(_) => "power",
            Self::SignedPower(_) => "signpow",
            Self::Exp => "exp",
            Self::Log => "log",
            Self::XLogX => "xlogx",
            Self::LogMean => "logmean",
            Self::Abs => "abs",
            Self::Sin => "sin",
            Self::Cos => "cos",
            Self::Tan => "tan",
            Self::Asin => "asin",
            Self::Acos => "acos",
            Self::Atan => "atan",
            Self::Sinh => "sinh",
            Self::Cosh => "cosh",
            Self::Tanh => "tanh",
            Self::Asinh => "asinh",
            Self::Acosh => "acosh",
            Self::Atanh => "atanh",
            Self::Logistic => "logistic",
            Self::Floor { .. } => "floor",
            Self::Step { .. } => "step",
        }
    }

    /// NaN where the function is undefined.
    #[inline]
    pub fn value(self, x: f64) -> f64 {
        match self {
            Self::Power(p) if x == 0.0 && p < 0.0 => f64::NAN,
            Self::Power(p) => power(x, p),
            Self::SignedPower(p) => power(x.abs(), p).copysign(x),
            Self::Exp => x.exp(),
            Self::Log if x == 0.0 => f64::NAN,
            Self::Log => x.ln(),
            Self::XLogX if x == 0.0 => 0.0,
            Self::XLogX => x * x.ln(),
            Self::LogMean if x == 0.0 => f64::NAN,
            Self::LogMean => x.log_mean_moment(0),
            Self::Abs => x.abs(),
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Asin => x.asin(),
            Self::Acos => x.acos(),
            Self::Atan => x.atan(),
            Self::Sinh => x.sinh(),
            Self::Cosh => x.cosh(),
            Self::Tanh => x.tanh(),
            Self::Asinh => pxfm::f_asinh(x),
            Self::Acosh if x < 1.0 => f64::NAN,
            Self::Acosh => pxfm::f_acosh(x),
            Self::Atanh if x.abs() >= 1.0 => f64::NAN,
            Self::Atanh => pxfm::f_atanh(x),
            Self::Logistic => 1.0 / (1.0 + (-x).exp()),
            Self::Floor { .. } => x.floor(),
            Self::Step { .. } if x.is_nan() => x,
            Self::Step { .. } => f64::from(x >= 0.0),
        }
    }

    /// The width of the strip that is left out below each jump.
    pub fn margin(self) -> f64 {
        if let Self::Floor { margin } | Self::Step { margin } = self { margin } else { 0.0 }
    }

    /// The closure of the set where the function is defined.
    #[inline]
    pub fn domain(self) -> Interval {
        match self {
            Self::Power(p) if !is_integer(p) => Interval::NON_NEGATIVE,
            Self::Log | Self::XLogX | Self::LogMean => Interval::NON_NEGATIVE,
            Self::Asin | Self::Acos | Self::Atanh => Interval::SIGNED_UNIT,
            Self::Acosh => Interval::at_least(1.0),
            _ => Interval::ALL,
        }
    }

    /// Whether the function is proved to have a value at every member of `x`.
    pub fn is_defined_on(self, x: Interval) -> bool {
        self.domain().encloses(x)
            && match self {
                Self::Power(p) => p >= 0.0 || !x.contains(0.0),
                Self::Log | Self::LogMean => x.lo > 0.0,
                Self::Tan => !x.has_tangent_pole(),
                Self::Atanh => x.magnitude() < 1.0,
                _ => true,
            }
    }

    /// Encloses the values at the members of `x` where the function is defined.
    #[inline]
    pub fn range(self, x: Interval) -> Interval {
        match self {
            Self::Power(p) => x.powf(p),
            Self::SignedPower(p) => x.signed_power(p),
            Self::Exp => x.exp(),
            Self::Log => x.ln(),
            Self::XLogX => x.x_ln_x(),
            Self::LogMean => x.log_mean_moment(0),
            Self::Abs => x.abs(),
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Asin => x.asin(),
            Self::Acos => x.acos(),
            Self::Atan => x.atan(),
            Self::Sinh => x.sinh(),
            Self::Cosh => x.cosh(),
            Self::Tanh => x.tanh(),
            Self::Asinh => x.asinh(),
            Self::Acosh => x.acosh(),
            Self::Atanh => x.atanh(),
            Self::Logistic => x.logistic(),
            Self::Floor { .. } | Self::Step { .. } if x.is_empty() => Interval::EMPTY,
            Self::Floor { .. } | Self::Step { .. } => Interval::new(self.value(x.lo), self.value(x.hi)),
        }
    }

    /// The first derivative where there is one, and the generalised one at a kink. Jumps and
    /// undefined points are passed over: see [`Self::smoothness`].
    #[inline]
    pub fn derivative<S: Scalar>(self, x: S) -> S {
        let one = S::from(1.0);
        match self {
            Self::Power(2.0) => x * 2.0,
            Self::Power(p) => x.pow(S::from(p) - one) * p,
            Self::SignedPower(p) => x.unary(Self::Abs).pow(S::from(p) - one) * p,
            Self::Exp => x.unary(Self::Exp),
            Self::Log => x.pow(-one),
            Self::XLogX => x.unary(Self::Log) + one,
            Self::LogMean => x.log_mean_moment(1) * x.recip(),
            Self::Abs => x.sign(),
            Self::Sin => x.unary(Self::Cos),
            Self::Cos => -x.unary(Self::Sin),
            Self::Tan => one + x.unary(Self::Tan).square(),
            Self::Asin => (one - x.square()).sqrt().recip(),
            Self::Acos => -(one - x.square()).sqrt().recip(),
            Self::Atan => (one + x.square()).recip(),
            Self::Sinh => x.unary(Self::Cosh),
            Self::Cosh => x.unary(Self::Sinh),
            Self::Tanh => x.unary(Self::Cosh).recip().square(),
            Self::Asinh => (one + x.square()).sqrt().recip(),
            Self::Acosh => (x.square() - one).sqrt().recip(),
            Self::Atanh => (one - x.square()).recip(),
            Self::Logistic => (x * 0.5).unary(Self::Cosh).recip().square() * 0.25,
            Self::Floor { .. } | Self::Step { .. } => S::from(0.0),
        }
    }

    /// The second derivative where there is one.
    #[inline]
    pub fn second_derivative<S: Scalar>(self, x: S) -> S {
        let falling = |p: f64, base: S| base.pow(S::from(p) - S::from(2.0)) * (S::from(p) - S::from(1.0)) * p;
        let cubed_slope = || self.derivative(x).unary(Self::Power(3.0));
        match self {
            Self::Power(2.0) => S::from(2.0),
            Self::Power(p) => falling(p, x),
            Self::SignedPower(p) => falling(p, x.unary(Self::Abs)) * x.sign(),
            Self::Exp | Self::Sinh | Self::Cosh => x.unary(self),
            Self::Log => -x.recip().square(),
            Self::XLogX => x.recip(),
            Self::LogMean => (x.log_mean_moment(2) - x.log_mean_moment(1)) * x.recip().square(),
            Self::Sin | Self::Cos => -x.unary(self),
            Self::Tan => x.unary(self) * self.derivative(x) * 2.0,
            Self::Asin | Self::Acos => x * cubed_slope(),
            Self::Asinh | Self::Acosh => -x * cubed_slope(),
            Self::Atan => x * self.derivative(x).square() * -2.0,
            Self::Atanh => x * self.derivative(x).square() * 2.0,
            Self::Tanh => x.unary(self) * self.derivative(x) * -2.0,
            Self::Logistic => -(x * 0.5).unary(Self::Tanh) * self.derivative(x),
            Self::Abs | Self::Floor { .. } | Self::Step { .. } => S::from(0.0),
        }
    }

    fn key(self) -> (Discriminant<Self>, u64) {
        let parameter = match self {
            Self::Power(p) | Self::SignedPower(p) => p,
            Self::Floor { margin } | Self::Step { margin } => margin,
            _ => 0.0,
        };
        (discriminant(&self), parameter.to_bits())
    }
}

impl PartialEq for Unary {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Unary {}

impl Hash for Unary {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl fmt::Display for Unary {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Power(p) | Self::SignedPower(p) => write!(formatter, "{}[{p}]", self.name()),
            _ => formatter.write_str(self.name()),
        }
    }
}
