//! All that is known of each operator: value, derivatives, range, inverse, curvature, estimators.

/// A function of one column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unary {
    /// `x^p` for a constant p other than 0 and 1. A fractional p needs x ≥ 0, a negative p needs x ≠ 0.
    Power(f64),
    /// `sign(x) · |x|^p` for p > 0.
    SignedPower(f64),
    Exp,
    Log,
    /// `x · log x`, continued by 0 at 0.
    XLogX,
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
    Floor { margin: f64 },
    /// 1 for x ≥ 0, else 0. Points in (−margin, 0) are left out of the inverse and the estimators.
    Step { margin: f64 },
}

/// A function of two columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binary {
    Product,
    Quotient,
    /// `x^y` where the base is not known to be positive.
    Power,
    /// `atan2(y, x)`.
    Atan2,
}

/// Which side of a function's graph an estimator stays on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    Under,
    Over,
}
