//! Each operator of the model in terms of the standard form's few.

use super::builder::Builder;
use crate::expr::ops::{Binary, Unary};
use crate::expr::{Affine, Op};

impl Builder {
    /// Fails with the name of what is not supported.
    pub fn operator(&mut self, op: Op, x: &[&Affine]) -> Result<Affine, String> {
        Ok(match op {
            Op::Sum => self.total(x.iter().copied()),
            Op::Subtract => self.subtract(x[0], x[1]),
            Op::Negate => self.scale(x[0], -1.0),
            Op::Multiply => self.multiply(x[0], x[1]),
            Op::Divide => self.divide(x[0], x[1]),
            Op::Power => self.binary(Binary::Power, x[0], x[1]),
            Op::SignedPower => self.signed_power(x[0], x[1]),
            Op::Sqrt => self.unary(Unary::Power(0.5), x[0]),
            Op::Exp => self.unary(Unary::Exp, x[0]),
            Op::Log => self.unary(Unary::Log, x[0]),
            Op::Log10 => self.log10(x[0]),
            Op::Abs => self.unary(Unary::Abs, x[0]),
            Op::Min | Op::Max => x[1..].iter().fold(x[0].clone(), |so_far, next| {
                let value = if op == Op::Min { self.min(&so_far, next) } else { self.max(&so_far, next) };
                self.reusable(value)
            }),
            Op::Sin => self.unary(Unary::Sin, x[0]),
            Op::Cos => self.unary(Unary::Cos, x[0]),
            Op::Tan => self.unary(Unary::Tan, x[0]),
            Op::Asin => self.unary(Unary::Asin, x[0]),
            Op::Acos => self.unary(Unary::Acos, x[0]),
            Op::Atan => self.unary(Unary::Atan, x[0]),
            Op::Atan2 => self.binary(Binary::Atan2, x[0], x[1]),
            Op::Sinh => self.unary(Unary::Sinh, x[0]),
            Op::Cosh => self.unary(Unary::Cosh, x[0]),
            Op::Tanh => self.unary(Unary::Tanh, x[0]),
            Op::Asinh => self.unary(Unary::Asinh, x[0]),
            Op::Acosh => self.unary(Unary::Acosh, x[0]),
            Op::Atanh => self.unary(Unary::Atanh, x[0]),
            Op::Logistic => self.unary(Unary::Logistic, x[0]),
            Op::Excess => {
                let difference = self.subtract(x[0], x[1]);
                self.max(&difference, &Affine::default())
            }
            Op::PiecewiseLinear => {
                let constants: Vec<_> = x[..x.len() - 1].iter().map(|value| value.constant).collect();
                self.piecewise_linear(&constants, x[x.len() - 1])
            }
            Op::Floor => self.floor(x[0]),
            Op::Ceil => self.ceil(x[0]),
            Op::Round => self.at_places(x[0], x[1], Self::round),
            Op::Truncate => self.at_places(x[0], x[1], Self::trunc),
            Op::Precision => self.precision(x[0], x[1]),
            Op::IntegerDivide => self.whole_quotient(x[0], x[1]),
            Op::Remainder => {
                let quotient = self.whole_quotient(x[0], x[1]);
                let multiple = self.multiply(&quotient, x[1]);
                self.subtract(x[0], &multiple)
            }
            Op::Less | Op::LessEqual | Op::Equal | Op::NotEqual | Op::GreaterEqual | Op::Greater => {
                self.compare(op, x[0], x[1])
            }
            Op::IfThenElse => {
                let condition = self.truth(x[0]);
                self.select(&condition, x[1], x[2])
            }
            Op::Not | Op::And | Op::Or | Op::Iff | Op::Count => self.connective(op, x),
            Op::NumberOf => {
                let matches: Vec<_> = x[1..].iter().map(|value| self.compare(Op::Equal, value, x[0])).collect();
                self.total(&matches)
            }
            Op::AllDifferent => self.all_different(x)?,
        })
    }

    pub fn log10(&mut self, x: &Affine) -> Affine {
        let [log, log_ten] = [x, &Affine::constant(10.0)].map(|x| self.unary(Unary::Log, x));
        self.divide(&log, &log_ten)
    }

    /// `sign(x) · |x|^p`, where `sign(x) = [x ≥ 0] − [x ≤ 0]`.
    fn signed_power(&mut self, x: &Affine, p: &Affine) -> Affine {
        if let Some(p) = p.as_constant().filter(|&p| p > 0.0) {
            return self.unary(Unary::SignedPower(p), x);
        }
        let (size, negated) = (self.unary(Unary::Abs, x), self.scale(x, -1.0));
        let [above, below] = [x, &negated].map(|x| self.step(x, self.margin));
        let (sign, power) = (self.subtract(&above, &below), self.binary(Binary::Power, &size, p));
        self.multiply(&sign, &power)
    }

    fn whole_quotient(&mut self, a: &Affine, b: &Affine) -> Affine {
        let quotient = self.divide(a, b);
        self.trunc(&quotient)
    }

    fn connective(&mut self, op: Op, operands: &[&Affine]) -> Affine {
        let truths: Vec<_> = operands.iter().map(|operand| self.truth(operand)).collect();
        match op {
            Op::Not => self.not(&truths[0]),
            Op::And => self.all(&truths),
            Op::Or => self.any(&truths),
            Op::Iff => {
                let opposite = self.not(&truths[1]);
                self.select(&truths[0], &truths[1], &opposite)
            }
            _ => self.total(&truths),
        }
    }
}
