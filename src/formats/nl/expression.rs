//! Expressions in prefix order, read with a stack of our own since they can be a million deep.

use super::opcode::{Form, form};
use super::source::Source;
use crate::expr::{Graph, NodeId, Op};
use crate::formats::error::Result;
use crate::index::{Id, Var};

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
