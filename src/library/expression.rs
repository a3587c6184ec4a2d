//! Expressions that are written with Rust's own operators.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, Div, Mul, Neg, Rem, Sub};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::expr::Op;
use crate::index::{Id, Var};

/// A variable of the [`Problem`](crate::Problem) that made it, and of that problem's clones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable(pub(super) Var);

impl Variable {
    /// Its position in [`Solution::point`](crate::Solution::point).
    pub fn index(self) -> usize {
        self.0.index()
    }
}

/// A formula, made from variables and `f64` values with `+`, `-`, `*`, `/`, `%`, `sum()` and the methods below.
/// A point where it is undefined is infeasible.
///
/// A clone shares its parts, so a formula that is used many times is stored and translated once.
#[derive(Clone)]
#[must_use]
pub struct Expr(Root);

#[derive(Clone)]
enum Root {
    Constant(f64),
    Variable(Var),
    Call(Arc<Call>),
}

struct Call {
    op: Op,
    operands: Vec<Expr>,
}

/// A part of a formula, with the results for its operands.
#[derive(Debug)]
pub(super) enum Part<'a, T> {
    Constant(f64),
    Variable(Var),
    Call(Op, &'a [T]),
}

impl Expr {
    pub(super) fn call(op: Op, operands: impl IntoIterator<Item = Self>) -> Self {
        Self(Root::Call(Arc::new(Call { op, operands: operands.into_iter().collect() })))
    }

    /// Works from the leaves up, with a stack of its own, and takes each shared call once.
    pub(super) fn fold<T: Copy>(&self, mut visit: impl FnMut(Part<'_, T>) -> T) -> T {
        let (mut pending, mut results, mut shared) = (vec![(self, false)], Vec::new(), FxHashMap::default());
        while let Some((expr, has_operands)) = pending.pop() {
            let result = match &expr.0 {
                &Root::Constant(value) => visit(Part::Constant(value)),
                &Root::Variable(var) => visit(Part::Variable(var)),
                Root::Call(call) if has_operands => {
                    let first = results.len() - call.operands.len();
                    let result = visit(Part::Call(call.op, &results[first..]));
                    results.truncate(first);
                    shared.extend((Arc::strong_count(call) > 1).then_some((Arc::as_ptr(call), result)));
                    result
                }
                Root::Call(call) => match shared.get(&Arc::as_ptr(call)) {
                    Some(&result) => result,
                    None => {
                        pending.push((expr, true));
                        pending.extend(call.operands.iter().rev().map(|operand| (operand, false)));
                        continue;
                    }
                },
            };
            results.push(result);
        }
        results[0]
    }
}

/// A sum that was built term by term is as deep as it is long, so dropping it must not recurse.
impl Drop for Call {
    fn drop(&mut self) {
        while let Some(operand) = self.operands.pop() {
            if let Root::Call(call) = operand.0
                && let Some(mut call) = Arc::into_inner(call)
            {
                self.operands.append(&mut call.operands);
            }
        }
    }
}

/// Lists the parts. A call names its operands by their positions in the list.
impl fmt::Debug for Expr {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut list, mut count) = (out.debug_list(), 0_usize);
        self.fold(|part| {
            list.entry(&part);
            count += 1;
            count - 1
        });
        list.finish()
    }
}

impl From<f64> for Expr {
    fn from(value: f64) -> Self {
        Self(Root::Constant(value))
    }
}

impl From<Variable> for Expr {
    fn from(variable: Variable) -> Self {
        Self(Root::Variable(variable.0))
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
        arithmetic!($type: Add add Sum, Sub sub Subtract, Mul mul Multiply, Div div Divide, Rem rem Remainder);

        impl Neg for $type {
            type Output = Expr;

            fn neg(self) -> Expr {
                Expr::call(Op::Negate, [self.into()])
            }
        }
    )+};
}

arithmetic!(Expr, &Expr, Variable, &Variable);

/// Gives [`Expr`] and [`Variable`] the functions of `f64` with the same names, and those that only AMPL has.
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

            /// `|self|^exponent`, with the sign of `self`.
            pub fn signed_pow(self, exponent: impl Into<Expr>) -> Expr {
                Expr::call(Op::SignedPower, [self.into(), exponent.into()])
            }

            /// `1 / (1 + exp(−self))`.
            pub fn logistic(self) -> Expr {
                Expr::call(Op::Logistic, [self.into()])
            }

            /// Rounded to this many decimal places, with ties to the even neighbour.
            pub fn round_to(self, places: i32) -> Expr {
                Expr::call(Op::Round, [self.into(), f64::from(places).into()])
            }

            /// Cut off after this many decimal places.
            pub fn trunc_to(self, places: i32) -> Expr {
                Expr::call(Op::Truncate, [self.into(), f64::from(places).into()])
            }

            /// Rounded to this many significant digits.
            pub fn precision(self, digits: u32) -> Expr {
                Expr::call(Op::Precision, [self.into(), f64::from(digits).into()])
            }

            /// The continuous function that is 0 at 0, and passes to the next of its slopes at each breakpoint.
            ///
            /// # Panics
            /// Unless all numbers are finite, the breakpoints are sorted, and there is one slope more than breakpoints.
            pub fn piecewise_linear(self, breakpoints: &[f64], slopes: &[f64]) -> Expr {
                Expr::call(Op::PiecewiseLinear, pieces(breakpoints, slopes).map(Expr::from).chain([self.into()]))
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

/// In the order of [`Op::PiecewiseLinear`].
fn pieces(breakpoints: &[f64], slopes: &[f64]) -> impl Iterator<Item = f64> {
    assert!(slopes.len() == breakpoints.len() + 1, "there must be one slope more than breakpoints");
    assert!(breakpoints.iter().chain(slopes).all(|x| x.is_finite()), "slopes and breakpoints must be finite");
    assert!(breakpoints.is_sorted(), "the breakpoints must be in rising order");
    let later = breakpoints.iter().zip(&slopes[1..]).flat_map(|(&breakpoint, &slope)| [breakpoint, slope]);
    [slopes[0]].into_iter().chain(later)
}
