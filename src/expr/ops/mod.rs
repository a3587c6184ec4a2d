//! All that is known of each operator: value, derivatives, range, inverse, curvature, estimators.

mod binary;
mod envelope;
mod inverse;
mod near;
mod plane;
mod power;
mod quotient;
mod scalar;
pub(super) mod select;
mod shape;
mod stair;
#[cfg(test)]
pub(crate) mod tests;
mod unary;

pub(crate) use plane::{Argument, Plane};
pub(crate) use scalar::Scalar;
pub(crate) use shape::{Curvature, Monotonicity, Smoothness};

use serde::{Deserialize, Serialize};

use crate::interval::Interval;

/// A function of one column.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Unary {
    /// `x^p` for a constant p other than 0 and 1. A fractional p needs x ≥ 0, a negative p needs x ≠ 0.
    Power(f64),
    /// `sign(x) · |x|^p` for p > 0.
    SignedPower(f64),
    Exp,
    Log,
    /// `x · log x`, continued by 0 at 0.
    XLogX,
    /// `(x − 1) / log x` for x > 0, continued by 1 at 1. It rises and is concave.
    LogMean,
    Abs,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Logistic,
    /// `floor x`. Points less than `margin` below a jump are left out of the inverse and the estimators.
    Floor {
        margin: f64,
    },
    /// 1 for x ≥ 0, else 0. Points in (−margin, 0) are left out of the inverse and the estimators.
    Step {
        margin: f64,
    },
}

/// A function of two columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Binary {
    Product,
    Quotient,
    /// `x² / y` for y > 0, and 0 at the origin. It is convex.
    SquareOver,
    /// `x^y` where the base is not known to be positive. A negative base needs an integer exponent; `0^0` is 1.
    Power,
    /// `atan2(y, x)` in (−π, π], and 0 at the origin.
    Atan2,
}

/// Which side of a function's graph an estimator stays on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Side {
    Under,
    Over,
}

impl Side {
    pub fn opposite(self) -> Self {
        match self {
            Self::Under => Self::Over,
            Self::Over => Self::Under,
        }
    }

    /// The factor that turns this side of a function into the underside.
    #[inline]
    pub fn sign(self) -> f64 {
        match self {
            Self::Under => 1.0,
            Self::Over => -1.0,
        }
    }

    /// `range` times [`Self::sign`].
    #[inline]
    pub fn orient(self, range: Interval) -> Interval {
        match self {
            Self::Under => range,
            Self::Over => -range,
        }
    }
}
