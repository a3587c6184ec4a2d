//! Formulas and conditions.

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use rsglob::{Condition, Expr};

#[pyclass(frozen, module = "_rsglob.native")]
pub struct Node(Kind);

enum Kind {
    Number(Expr),
    Truth(Condition),
}

impl Node {
    pub fn expr(&self) -> Expr {
        match &self.0 {
            Kind::Number(expr) => expr.clone(),
            Kind::Truth(condition) => condition.clone().into(),
        }
    }

    pub fn condition(&self) -> PyResult<Condition> {
        match &self.0 {
            Kind::Number(_) => Err(PyTypeError::new_err("expected a condition such as b == 1, not a bare expression")),
            Kind::Truth(condition) => Ok(condition.clone()),
        }
    }
}

impl From<Expr> for Node {
    fn from(expr: Expr) -> Self {
        Self(Kind::Number(expr))
    }
}

impl From<Condition> for Node {
    fn from(condition: Condition) -> Self {
        Self(Kind::Truth(condition))
    }
}

#[pyfunction]
pub fn constant(value: f64) -> Node {
    Expr::from(value).into()
}

/// Applies the operator of this name.
#[pyfunction]
pub fn call(name: &str, operands: Vec<PyRef<'_, Node>>) -> PyResult<Node> {
    let numbers = operands.iter().map(|operand| operand.expr());
    let conditions = || operands.iter().map(|operand| operand.condition()).collect::<PyResult<Vec<_>>>();
    let node = match (name, &operands[..]) {
        ("sum", _) => Some(numbers.sum::<Expr>().into()),
        ("all_different", _) => Some(Condition::all_different(numbers).into()),
        ("all", _) => Some(Condition::all(conditions()?).into()),
        ("any", _) => Some(Condition::any(conditions()?).into()),
        ("not", [a]) => Some((!a.condition()?).into()),
        ("implies", [a, b]) => Some(a.condition()?.implies(b.condition()?).into()),
        ("iff", [a, b]) => Some(a.condition()?.iff(b.condition()?).into()),
        ("if_else", [a, b, c]) => Some(a.condition()?.if_else(b.expr(), c.expr()).into()),
        (_, [a]) => unary(name, a.expr()).map(Node::from),
        (_, [a, b]) => binary(name, a.expr(), b.expr()),
        _ => None,
    };
    node.ok_or_else(|| PyValueError::new_err(format!("there is no operator {name} of {} operands", operands.len())))
}

fn unary(name: &str, a: Expr) -> Option<Expr> {
    Some(match name {
        "negate" => -a,
        "abs" => a.abs(),
        "sqrt" => a.sqrt(),
        "exp" => a.exp(),
        "log" => a.ln(),
        "log10" => a.log10(),
        "logistic" => a.logistic(),
        "floor" => a.floor(),
        "ceil" => a.ceil(),
        "sin" => a.sin(),
        "cos" => a.cos(),
        "tan" => a.tan(),
        "asin" => a.asin(),
        "acos" => a.acos(),
        "atan" => a.atan(),
        "sinh" => a.sinh(),
        "cosh" => a.cosh(),
        "tanh" => a.tanh(),
        "asinh" => a.asinh(),
        "acosh" => a.acosh(),
        "atanh" => a.atanh(),
        _ => return None,
    })
}

fn binary(name: &str, a: Expr, b: Expr) -> Option<Node> {
    Some(match name {
        "+" => (a + b).into(),
        "-" => (a - b).into(),
        "*" => (a * b).into(),
        "/" => (a / b).into(),
        "**" => a.powf(b).into(),
        "fmod" => (a % b).into(),
        "signpow" => a.signed_pow(b).into(),
        "atan2" => a.atan2(b).into(),
        "min" => a.min(b).into(),
        "max" => a.max(b).into(),
        "<" => a.less_than(b).into(),
        "<=" => a.at_most(b).into(),
        "==" => a.equal_to(b).into(),
        "!=" => a.unequal_to(b).into(),
        ">=" => a.at_least(b).into(),
        ">" => a.greater_than(b).into(),
        _ => return None,
    })
}

/// One of the three ways to cut a number short.
#[pyfunction]
pub fn to_digits(name: &str, operand: &Node, digits: i32) -> PyResult<Node> {
    match name {
        "round" => Ok(operand.expr().round_to(digits).into()),
        "trunc" => Ok(operand.expr().trunc_to(digits).into()),
        "precision" if digits > 0 => Ok(operand.expr().precision(digits.unsigned_abs()).into()),
        _ => Err(PyValueError::new_err(format!("{name} cannot take {digits} digits"))),
    }
}

#[pyfunction]
pub fn piecewise_linear(operand: &Node, breakpoints: Vec<f64>, slopes: Vec<f64>) -> Node {
    operand.expr().piecewise_linear(&breakpoints, &slopes).into()
}

/// `Σ coefficient · term`, for a row of a matrix.
#[pyfunction]
pub fn combination(coefficients: Vec<f64>, terms: Vec<PyRef<'_, Node>>) -> Node {
    coefficients.into_iter().zip(terms).map(|(coefficient, term)| coefficient * term.expr()).sum::<Expr>().into()
}
