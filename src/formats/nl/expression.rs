//! Expressions in prefix order, read with a stack of our own since they can be a million deep.

use super::source::Source;
use crate::expr::{Graph, NodeId, Op};
use crate::formats::error::Result;
use crate::index::{Id, Var};

/// What an opcode stands for.
enum Form {
    Fixed(Op, u32),
    /// The number of operands comes first, and is at least this.
    List(Op, u32),
    Square,
    NotAllDifferent,
    PiecewiseLinear,
    Strings,
}

#[inline]
fn form(opcode: i64) -> Option<Form> {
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
        35 | 72 => Fixed(Op::IfThenElse, 3),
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
        64 => Form::PiecewiseLinear,
        70 => List(Op::And, 0),
        71 => List(Op::Or, 0),
        73 => Fixed(Op::Iff, 2),
        74 => List(Op::AllDifferent, 0),
        75 => Form::NotAllDifferent,
        77 => Form::Square,
        79 => Fixed(Op::Logistic, 1),
        80 => Fixed(Op::SignedPower, 2),
        _ => return None,
    })
}

/// A call that waits for its operands.
struct Pending {
    op: Op,
    /// The opcode implies a last operand of 2.
    squares: bool,
    /// The length of the operand stack before the call's first operand, and after its last.
    start: u32,
    end: u32,
}

pub(super) struct Expressions {
    pub graph: Graph,
    /// The defined variables that have been read. They are numbered after the true variables.
    pub defined: Vec<Option<NodeId>>,
    variables: usize,
    pending: Vec<Pending>,
    operands: Vec<NodeId>,
}

impl Expressions {
    pub fn new(variables: usize, defined: usize) -> Self {
        Self { graph: Graph::default(), defined: vec![None; defined], variables, pending: vec![], operands: vec![] }
    }

    pub fn read(&mut self, source: &mut impl Source) -> Result<NodeId> {
        loop {
            source.expect_line()?;
            let leaf = match source.letter()? {
                b'o' => self.open_call(source).map(|()| None)?,
                b'v' => Some(self.variable(source)?),
                b'n' => Some(self.graph.constant(source.real()?)),
                b's' => Some(self.graph.constant(source.small_integer(2)? as f64)),
                b'l' => Some(self.graph.constant(source.small_integer(4)? as f64)),
                b'h' => return Err(source.error(STRINGS).unsupported()),
                other => return Err(source.error(format_args!("expected an expression, found {:?}", other as char))),
            };
            self.operands.extend(leaf);
            while let Some(call) = self.pending.pop_if(|call| call.end as usize == self.operands.len()) {
                self.close_call(&call, source)?;
            }
            if self.pending.is_empty() {
                return Ok(self.operands.swap_remove(0));
            }
        }
    }

    /// The node of the variable, true or defined, whose index comes next.
    #[inline]
    pub fn variable(&mut self, source: &mut impl Source) -> Result<NodeId> {
        let index = source.index(self.variables + self.defined.len(), "variable")?;
        match index.checked_sub(self.variables) {
            None => Ok(self.graph.variable(Var::new(index))),
            Some(position) => self.defined[position]
                .ok_or_else(|| source.error(format_args!("the defined variable {index} is used before its V segment"))),
        }
    }

    #[inline]
    fn open_call(&mut self, source: &mut impl Source) -> Result<()> {
        let opcode = source.opcode()?;
        match form(opcode).ok_or_else(|| source.error(format_args!("there is no operator {opcode}")))? {
            Form::Fixed(op, count) => self.wait_for(op, count, false),
            Form::List(op, least) => self.wait_for(op, operand_count(source, least)?, false),
            Form::Square => self.wait_for(Op::Power, 1, true),
            Form::NotAllDifferent => {
                self.wait_for(Op::Not, 1, false);
                self.wait_for(Op::AllDifferent, operand_count(source, 0)?, false);
            }
            Form::PiecewiseLinear => self.wait_for(Op::PiecewiseLinear, 2 * operand_count(source, 1)?, false),
            Form::Strings => return Err(source.error(STRINGS).unsupported()),
        }
        Ok(())
    }

    #[inline]
    fn wait_for(&mut self, op: Op, count: u32, squares: bool) {
        let start = self.operands.len() as u32;
        self.pending.push(Pending { op, squares, start, end: start + count });
    }

    #[inline]
    fn close_call(&mut self, call: &Pending, source: &impl Source) -> Result<()> {
        if call.squares {
            self.operands.push(self.graph.constant(2.0));
        }
        let operands = &self.operands[call.start as usize..];
        if call.op == Op::PiecewiseLinear && !self.graph.is_piecewise_linear(operands) {
            return Err(source.error("a piecewise-linear term needs finite slopes, and breakpoints in rising order"));
        }
        let node = self.graph.call(call.op, operands);
        self.operands.truncate(call.start as usize);
        self.operands.push(node);
        Ok(())
    }
}

const STRINGS: &str = "expressions with strings are not supported";
/// Keeps the operand stack within 32 bits.
const MAX_OPERANDS: usize = 1 << 29;

fn operand_count(source: &mut impl Source, least: u32) -> Result<u32> {
    source.expect_line()?;
    let count = source.count()?;
    if !(least as usize..=MAX_OPERANDS).contains(&count) {
        return Err(source.error(format_args!("this operator cannot have {count} operands")));
    }
    Ok(count as u32)
}
