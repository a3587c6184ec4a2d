//! Expressions that are written with Rust's own operators.

use std::collections::VecDeque;
use std::iter::Sum;
use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::expr::{Graph, NodeId, Op};
use crate::index::Var;

/// A variable of the [`Problem`](crate::Problem) that made it, and of that problem's clones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable(pub(super) Var);

/// A formula, made from variables and `f64` values with `+`, `-`, `*`, `/`, `sum()` and the methods below.
/// A point where it is undefined is infeasible.
#[derive(Clone, Debug)]
#[must_use]
pub struct Expr {
    /// In postfix order, so that nothing recurses on the depth.
    items: VecDeque<Item>,
}

#[derive(Clone, Copy, Debug)]
enum Item {
    Constant(f64),
    Variable(Var),
    /// With the number of its operands.
    Call(Op, usize),
}

impl Expr {
    fn call(op: Op, operands: impl IntoIterator<Item = Self>) -> Self {
        let (mut items, mut count) = (VecDeque::new(), 0);
        for Self { items: mut next } in operands {
            // Moving the shorter list keeps a long chain of operations linear in time, whichever way it leans.
            if next.len() > items.len() {
                items.into_iter().rev().for_each(|item| next.push_front(item));
                items = next;
            } else {
                items.append(&mut next);
            }
            count += 1;
        }
        items.push_back(Item::Call(op, count));
        Self { items }
    }

    pub(super) fn variables(&self) -> impl Iterator<Item = Var> {
        self.items.iter().filter_map(|item| if let Item::Variable(var) = *item { Some(var) } else { None })
    }

    pub(super) fn add_to(&self, graph: &mut Graph) -> NodeId {
        let mut stack = Vec::new();
        for item in &self.items {
            let node = match *item {
                Item::Constant(value) => graph.constant(value),
                Item::Variable(var) => graph.variable(var),
                Item::Call(op, count) => graph.call(op, &stack.split_off(stack.len() - count)),
            };
            stack.push(node);
        }
        stack[0]
    }
}

impl From<f64> for Expr {
    fn from(value: f64) -> Self {
        Self { items: [Item::Constant(value)].into() }
    }
}

impl From<Variable> for Expr {
    fn from(variable: Variable) -> Self {
        Self { items: [Item::Variable(variable.0)].into() }
    }
}

impl From<&Variable> for Expr {
    fn from(variable: &Variable) -> Self {
        (*variable).into()
    }
}

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Self {
        expr.clone()
    }
}

impl<T: Into<Expr>> Sum<T> for Expr {
    fn sum<Terms: Iterator<Item = T>>(terms: Terms) -> Self {
        Self::call(Op::Sum, terms.map(T::into))
    }
}

macro_rules! arithmetic {
    ($type:ty: $($trait:ident $method:ident $op:ident),+) => {$(
        impl<T: Into<Expr>> $trait<T> for $type {
            type Output = Expr;

            fn $method(self, other: T) -> Expr {
                Expr::call(Op::$op, [self.into(), other.into()])
            }
        }

        impl $trait<$type> for f64 {
            type Output = Expr;

            fn $method(self, other: $type) -> Expr {
                Expr::call(Op::$op, [self.into(), other.into()])
            }
        }
    )+};
    ($($type:ty),+) => {$(
        arithmetic!($type: Add add Sum, Sub sub Subtract, Mul mul Multiply, Div div Divide);

        impl Neg for $type {
            type Output = Expr;

            fn neg(self) -> Expr {
                Expr::call(Op::Negate, [self.into()])
            }
        }
    )+};
}

arithmetic!(Expr, &Expr, Variable, &Variable);

/// Gives [`Expr`] and [`Variable`] the functions of `f64` with the same names.
macro_rules! functions {
    ($($method:ident($($operand:ident)?) $op:ident),+) => {
        functions!(@on Expr: $($method($($operand)?) $op),+);
        functions!(@on Variable: $($method($($operand)?) $op),+);
    };
    (@on $type:ty: $($method:ident($($operand:ident)?) $op:ident),+) => {
        impl $type {
            /// As [`f64::powi`]. The base may be negative.
            pub fn powi(self, exponent: i32) -> Expr {
                self.powf(f64::from(exponent))
            }

            $(
                #[doc = concat!("As [`f64::", stringify!($method), "`].")]
                pub fn $method(self $(, $operand: impl Into<Expr>)?) -> Expr {
                    Expr::call(Op::$op, [self.into() $(, $operand.into())?])
                }
            )+
        }
    };
}

functions! {
    powf(exponent) Power, sqrt() Sqrt, exp() Exp, ln() Log, log10() Log10, abs() Abs, min(other) Min, max(other) Max,
    floor() Floor, ceil() Ceil, sin() Sin, cos() Cos, tan() Tan, asin() Asin, acos() Acos, atan() Atan,
    atan2(other) Atan2, sinh() Sinh, cosh() Cosh, tanh() Tanh, asinh() Asinh, acosh() Acosh, atanh() Atanh
}
