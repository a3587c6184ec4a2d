//! The numbers of the operators.

use crate::expr::Op;

pub(super) const PIECEWISE_LINEAR: i64 = 64;
/// If, then and else on conditions.
pub(super) const IMPLICATION: i64 = 72;
const LAST: i64 = 80;

/// What an opcode stands for.
pub(super) enum Form {
    Fixed(Op, u32),
    /// The number of operands comes first, and is at least this.
    List(Op, u32),
    Square,
    NotAllDifferent,
    PiecewiseLinear,
    Strings,
}

#[inline]
pub(super) fn form(opcode: i64) -> Option<Form> {
    use Form::{Fixed, List};
    Some(match opcode {
        0 => Fixed(Op::Sum, 2),
        1 => Fixed(Op::Subtract, 2),
        2 => Fixed(Op::Multiply, 2),
        3 => Fixed(Op::Divide, 2),
        4 => Fixed(Op::Remainder, 2),
        5 | 76 | 78 => Fixed(Op::Power, 2),
        6 => Fixed(Op::Excess, 2),
        11 => List(Op::Min, 1),
        12 => List(Op::Max, 1),
        13 => Fixed(Op::Floor, 1),
        14 => Fixed(Op::Ceil, 1),
        15 => Fixed(Op::Abs, 1),
        16 => Fixed(Op::Negate, 1),
        20 => Fixed(Op::Or, 2),
        21 => Fixed(Op::And, 2),
        // 62, 63 and 66 are atleast, atmost and exactly, which compare a number with a count. 67 to 69 negate them.
        22 | 68 => Fixed(Op::Less, 2),
        23 | 62 => Fixed(Op::LessEqual, 2),
        24 | 66 => Fixed(Op::Equal, 2),
        28 | 63 => Fixed(Op::GreaterEqual, 2),
        29 | 67 => Fixed(Op::Greater, 2),
        30 | 69 => Fixed(Op::NotEqual, 2),
        34 => Fixed(Op::Not, 1),
        35 | IMPLICATION => Fixed(Op::IfThenElse, 3),
        37 => Fixed(Op::Tanh, 1),
        38 => Fixed(Op::Tan, 1),
        39 => Fixed(Op::Sqrt, 1),
        40 => Fixed(Op::Sinh, 1),
        41 => Fixed(Op::Sin, 1),
        42 => Fixed(Op::Log10, 1),
        43 => Fixed(Op::Log, 1),
        44 => Fixed(Op::Exp, 1),
        45 => Fixed(Op::Cosh, 1),
        46 => Fixed(Op::Cos, 1),
        47 => Fixed(Op::Atanh, 1),
        48 => Fixed(Op::Atan2, 2),
        49 => Fixed(Op::Atan, 1),
        50 => Fixed(Op::Asinh, 1),
        51 => Fixed(Op::Asin, 1),
        52 => Fixed(Op::Acosh, 1),
        53 => Fixed(Op::Acos, 1),
        54 => List(Op::Sum, 0),
        55 => Fixed(Op::IntegerDivide, 2),
        56 => Fixed(Op::Precision, 2),
        57 => Fixed(Op::Round, 2),
        58 => Fixed(Op::Truncate, 2),
        59 => List(Op::Count, 0),
        60 => List(Op::NumberOf, 1),
        61 | 65 => Form::Strings,
        PIECEWISE_LINEAR => Form::PiecewiseLinear,
        70 => List(Op::And, 0),
        71 => List(Op::Or, 0),
        73 => Fixed(Op::Iff, 2),
        74 => List(Op::AllDifferent, 0),
        75 => Form::NotAllDifferent,
        77 => Form::Square,
        79 => Fixed(Op::Logistic, 1),
        LAST => Fixed(Op::SignedPower, 2),
        _ => return None,
    })
}

/// The first opcode that stands for `op` with this many operands.
pub(super) fn opcode(op: Op, operands: usize) -> i64 {
    let fits = |&code: &i64| match form(code) {
        Some(Form::Fixed(found, count)) => (found, count as usize) == (op, operands),
        Some(Form::List(found, _)) => found == op,
        _ => false,
    };
    (0..=LAST).find(fits).expect("every operator has an opcode")
}
