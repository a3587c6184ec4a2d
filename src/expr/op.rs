//! The operators that a model may be written with.

use serde::{Deserialize, Serialize};

use super::decimal;

/// An operator of the model as written. True is 1, false is 0, and any nonzero operand counts as true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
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
    /// `max(a − b, 0)`, AMPL's `a less b`.
    Excess,
    /// Constants `slope, breakpoint, slope, …, slope` with rising breakpoints, then the argument. Its value at 0 is 0.
    PiecewiseLinear,
    Floor,
    Ceil,
    /// `a` to `b` decimal places, ties to even.
    Round,
    /// `a` cut off after `b` decimal places.
    Truncate,
    /// `a` to `b` significant digits.
    Precision,
    /// `a / b`, truncated toward zero.
    IntegerDivide,
    /// What [`Op::IntegerDivide`] leaves, with the sign of `a`.
    Remainder,
    Less,
    LessEqual,
    Equal,
    NotEqual,
    GreaterEqual,
    Greater,
    Not,
    /// Any number of operands. Those after the first false one may be undefined.
    And,
    /// Any number of operands. Those after the first true one may be undefined.
    Or,
    Iff,
    /// Condition, then, else. The branch not taken may be undefined.
    IfThenElse,
    /// How many operands are true.
    Count,
    /// How many of the later operands equal the first.
    NumberOf,
    AllDifferent,
}

impl Op {
    pub fn is_comparison(self) -> bool {
        matches!(self, Self::Less | Self::LessEqual | Self::Equal | Self::NotEqual | Self::GreaterEqual | Self::Greater)
    }

    /// Whether its value is true or false.
    pub fn is_condition(self) -> bool {
        self.is_comparison() || matches!(self, Self::Not | Self::And | Self::Or | Self::Iff | Self::AllDifferent)
    }

    /// Whether its value can jump as its operands move.
    pub fn jumps(self) -> bool {
        use Op::*;
        self.is_comparison()
            || matches!(self, Floor | Ceil | Round | Truncate | Precision | IntegerDivide | Remainder)
            || matches!(self, Not | And | Or | Iff | IfThenElse | Count | NumberOf | AllDifferent)
    }

    /// The comparison that says the same with its operands swapped.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessEqual => Self::GreaterEqual,
            Self::GreaterEqual => Self::LessEqual,
            Self::Greater => Self::Less,
            other => other,
        }
    }

    /// The value, or NaN where the operator is undefined or overflows.
    #[inline]
    pub fn value(self, operands: &[f64]) -> f64 {
        let value = match self {
            Self::IfThenElse if !operands[0].is_nan() => operands[if operands[0] != 0.0 { 1 } else { 2 }],
            Self::And => operands.iter().find(|&&a| a.is_nan() || a == 0.0).map_or(1.0, |&a| a),
            Self::Or => operands.iter().find(|&&a| a != 0.0).map_or(0.0, |&a| if a.is_nan() { a } else { 1.0 }),
            _ if operands.iter().any(|a| a.is_nan()) => f64::NAN,
            _ => self.strict_value(operands),
        };
        if value.is_finite() { value + 0.0 } else { f64::NAN }
    }

    /// The value of an operator that needs all its operands. It may be infinite.
    #[inline]
    pub fn strict_value(self, x: &[f64]) -> f64 {
        match self {
            Self::Sum => x.iter().sum(),
            Self::Subtract => x[0] - x[1],
            Self::Negate => -x[0],
            Self::Multiply => x[0] * x[1],
            Self::Divide => x[0] / x[1],
            Self::Power if x[1] == 2.0 => x[0] * x[0],
            Self::Power => x[0].powf(x[1]),
            Self::SignedPower if x[0] == 0.0 && x[1] >= 0.0 => 0.0,
            Self::SignedPower => x[0].abs().powf(x[1]).copysign(x[0]),
            Self::Sqrt => x[0].sqrt(),
            Self::Exp => x[0].exp(),
            Self::Log => x[0].ln(),
            Self::Log10 => x[0].log10(),
            Self::Abs => x[0].abs(),
            Self::Min => x.iter().copied().fold(f64::INFINITY, f64::min),
            Self::Max => x.iter().copied().fold(f64::NEG_INFINITY, f64::max),
            Self::Sin => x[0].sin(),
            Self::Cos => x[0].cos(),
            Self::Tan => x[0].tan(),
            Self::Asin => x[0].asin(),
            Self::Acos => x[0].acos(),
            Self::Atan => x[0].atan(),
            Self::Atan2 => (x[0] + 0.0).atan2(x[1] + 0.0),
            Self::Sinh => x[0].sinh(),
            Self::Cosh => x[0].cosh(),
            Self::Tanh => x[0].tanh(),
            Self::Asinh => x[0].asinh(),
            Self::Acosh => x[0].acosh(),
            Self::Atanh => x[0].atanh(),
            Self::Logistic => 1.0 / (1.0 + (-x[0]).exp()),
            Self::Excess => (x[0] - x[1]).max(0.0),
            Self::PiecewiseLinear => piecewise_linear(&x[..x.len() - 1], x[x.len() - 1]),
            Self::Floor => x[0].floor(),
            Self::Ceil => x[0].ceil(),
            Self::Round => decimal::round(x[0], x[1]),
            Self::Truncate => decimal::truncate(x[0], x[1]),
            Self::Precision => decimal::precision(x[0], x[1]),
            Self::IntegerDivide => (x[0] / x[1]).trunc(),
            Self::Remainder => x[0] % x[1],
            Self::Less => f64::from(x[0] < x[1]),
            Self::LessEqual => f64::from(x[0] <= x[1]),
            Self::Equal => f64::from(x[0] == x[1]),
            Self::NotEqual => f64::from(x[0] != x[1]),
            Self::GreaterEqual => f64::from(x[0] >= x[1]),
            Self::Greater => f64::from(x[0] > x[1]),
            Self::Not => f64::from(x[0] == 0.0),
            Self::Iff => f64::from((x[0] != 0.0) == (x[1] != 0.0)),
            Self::Count => x.iter().filter(|&&a| a != 0.0).count() as f64,
            Self::NumberOf => x[1..].iter().filter(|&&a| a == x[0]).count() as f64,
            Self::AllDifferent => f64::from(all_different(x)),
            Self::And | Self::Or | Self::IfThenElse => unreachable!("{self:?} does not need all its operands"),
        }
    }
}

/// The integral of the slopes from 0 to `x`.
fn piecewise_linear(slopes_and_breakpoints: &[f64], x: f64) -> f64 {
    let mut start = f64::NEG_INFINITY;
    let pieces = slopes_and_breakpoints.chunks(2).map(|piece| {
        let end = piece.get(1).copied().unwrap_or(f64::INFINITY);
        let length = x.max(start).min(end) - 0.0_f64.max(start).min(end);
        start = end;
        piece[0] * length
    });
    pieces.sum()
}

fn all_different(values: &[f64]) -> bool {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    sorted.windows(2).all(|pair| pair[0] != pair[1])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_follow_ampl() {
        let cases: [(Op, &[f64], f64); 11] = [
            (Op::Round, &[2.5, 0.0], 2.0),
            (Op::Round, &[1251.0, -2.0], 1300.0),
            (Op::Truncate, &[-1.279, 2.0], -1.27),
            (Op::Precision, &[0.012_36, 3.0], 0.0124),
            (Op::IntegerDivide, &[-7.0, 2.0], -3.0),
            (Op::Remainder, &[-7.0, 2.0], -1.0),
            (Op::SignedPower, &[-4.0, 0.5], -2.0),
            (Op::PiecewiseLinear, &[1.0, -2.0, 3.0, 1.0, 5.0, -4.0], -8.0),
            (Op::IfThenElse, &[0.0, f64::NAN, 4.0], 4.0),
            (Op::Or, &[0.0, 3.0, f64::NAN], 1.0),
            (Op::And, &[1.0, 0.0, f64::NAN], 0.0),
        ];
        for (op, operands, value) in cases {
            assert_eq!(op.value(operands), value, "{op:?} {operands:?}");
        }
    }

    #[test]
    fn undefined_values_are_nan() {
        let cases: [(Op, &[f64]); 7] = [
            (Op::Log, &[0.0]),
            (Op::Divide, &[1.0, 0.0]),
            (Op::Power, &[f64::NAN, 0.0]),
            (Op::Max, &[1.0, f64::NAN]),
            (Op::Less, &[f64::NAN, 1.0]),
            (Op::Or, &[f64::NAN, 1.0]),
            (Op::IfThenElse, &[f64::NAN, 1.0, 1.0]),
        ];
        for (op, operands) in cases {
            assert!(op.value(operands).is_nan(), "{op:?} {operands:?}");
        }
    }
}
