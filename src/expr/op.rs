//! The operators that a model may be written with.

/// An operator of the model as written. True is 1, false is 0, and any nonzero operand counts as true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    /// Any number of operands.
    Sum,
    Subtract,
    Negate,
    Multiply,
    Divide,
    Power,
    SignedPower,
    Sqrt,
    Exp,
    Log,
    Log10,
    Abs,
    /// One or more operands.
    Min,
    /// One or more operands.
    Max,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Atan2,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Logistic,
}
