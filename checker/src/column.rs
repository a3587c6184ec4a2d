//! What a column stands for. Each is a variable of the model, or a function of earlier columns.

use num_rational::BigRational;

use crate::function::{Function, angle, power};
use crate::interval::Interval;
use crate::linear::Form;

#[derive(Clone, Debug)]
pub enum Column {
    Variable,
    Sum(Form),
    Function(Function, usize),
    Binary(Binary, usize, usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Binary {
    Product,
    Quotient,
    /// A negative base needs a whole exponent, and `0^0` is 1.
    Power,
    /// `atan2(y, x)` in (−π, π], and 0 at the origin.
    Angle,
}

impl Column {
    /// Encloses the values where the arguments lie in their `range`. A sum is left to its row.
    pub fn range(&self, range: impl Fn(usize) -> Interval) -> Interval {
        match *self {
            Self::Variable | Self::Sum(_) => Interval::ALL,
            Self::Function(function, x) => function.range(range(x)),
            Self::Binary(binary, a, b) => match (binary, range(a), range(b)) {
                (_, a, b) if a.is_empty() || b.is_empty() => Interval::EMPTY,
                (Binary::Product, a, b) => a * b,
                (Binary::Quotient, a, b) => a / b,
                (Binary::Power, a, b) if a.lo >= 0.0 => power(a, b),
                (Binary::Power, a, b) => power(a.abs(), b) * Interval::SIGNED_UNIT,
                (Binary::Angle, y, x) => angle(y, x),
            },
        }
    }

    /// Whether its value is a whole number, given which of the earlier columns are.
    pub fn is_integer(&self, is_integer: &[bool]) -> bool {
        match *self {
            Self::Sum(ref form) => {
                let is_whole = |(&column, a): (&usize, &BigRational)| is_integer[column] && a.is_integer();
                form.constant.is_integer() && form.terms.iter().all(is_whole)
            }
            Self::Function(Function::Power(p), x) => is_integer[x] && p > 0.0 && p.fract() == 0.0,
            Self::Function(Function::Abs, x) => is_integer[x],
            Self::Binary(Binary::Product, a, b) => is_integer[a] && is_integer[b],
            _ => false,
        }
    }
}
