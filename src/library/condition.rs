//! Conditions: comparisons of formulas, and the logic that joins them.

use std::ops::{BitAnd, BitOr, Not};

use super::expression::{Expr, Variable};
use crate::expr::Op;

/// A statement about the variables, made by a method such as [`Expr::at_most`] and joined by `&`, `|` and `!`.
/// [`Problem::require`](crate::Problem::require) makes it a constraint. As an [`Expr`] it is 1 or 0, so a sum counts.
///
/// `&` and `|` go from left to right, and what follows once they are decided may be undefined.
#[derive(Clone, Debug)]
#[must_use]
pub struct Condition(Expr);

impl Condition {
    fn joining(op: Op, conditions: impl IntoIterator<Item = Self>) -> Self {
        Self(Expr::call(op, conditions.into_iter().map(Expr::from)))
    }

    /// Each of them holds.
    pub fn all(conditions: impl IntoIterator<Item = Self>) -> Self {
        Self::joining(Op::And, conditions)
    }

    /// At least one of them holds.
    pub fn any(conditions: impl IntoIterator<Item = Self>) -> Self {
        Self::joining(Op::Or, conditions)
    }

    /// No two of the values are equal.
    pub fn all_different(values: impl IntoIterator<Item = impl Into<Expr>>) -> Self {
        Self(Expr::call(Op::AllDifferent, values.into_iter().map(Into::into)))
    }

    /// Where this holds, so does the other.
    pub fn implies(self, other: Self) -> Self {
        Self(self.if_else(other, 1.0))
    }

    /// Both hold, or neither.
    pub fn iff(self, other: Self) -> Self {
        Self::joining(Op::Iff, [self, other])
    }

    /// `then` where this holds, and `otherwise` elsewhere. Only the one that is taken must be defined.
    pub fn if_else(self, then: impl Into<Expr>, otherwise: impl Into<Expr>) -> Expr {
        Expr::call(Op::IfThenElse, [self.0, then.into(), otherwise.into()])
    }
}

impl From<Condition> for Expr {
    fn from(condition: Condition) -> Self {
        condition.0
    }
}

impl BitAnd for Condition {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self::all([self, other])
    }
}

impl BitOr for Condition {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self::any([self, other])
    }
}

impl Not for Condition {
    type Output = Self;

    fn not(self) -> Self {
        Self::joining(Op::Not, [self])
    }
}

/// Rust's own comparisons must return a `bool`, so these have names.
macro_rules! comparisons {
    ($($method:ident $sign:literal $op:ident),+) => {
        comparisons!(@on Expr: $($method $sign $op),+);
        comparisons!(@on Variable: $($method $sign $op),+);
    };
    (@on $type:ty: $($method:ident $sign:literal $op:ident),+) => {
        impl $type {$(
            #[doc = concat!("The condition `self ", $sign, " other`.")]
            pub fn $method(self, other: impl Into<Expr>) -> Condition {
                Condition(Expr::call(Op::$op, [self.into(), other.into()]))
            }
        )+}
    };
}

comparisons! {
    less_than "<" Less, at_most "≤" LessEqual, equal_to "=" Equal, unequal_to "≠" NotEqual, at_least "≥" GreaterEqual,
    greater_than ">" Greater
}
