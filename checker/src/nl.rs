//! Reads a .nl file, as text or binary, into expressions as they are written.

use std::collections::HashMap;

use crate::Checked;
use crate::function::Function;
use crate::interval::Interval;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Sum,
    Subtract,
    Negate,
    Multiply,
    Divide,
    Power,
    SignedPower,
    Excess,
    Min,
    Max,
    Atan2,
    Log10,
    Logistic,
    Function(Function),
}

/// The operands of a call are earlier nodes.
#[derive(Debug)]
pub enum Node {
    Constant(f64),
    Variable(usize),
    Call(Operator, Vec<usize>),
}

/// A node plus a linear part.
#[derive(Debug, Default)]
pub struct Body {
    pub node: usize,
    pub linear: Vec<(usize, f64)>,
}

#[derive(Debug, Default)]
pub struct File {
    pub nodes: Vec<Node>,
    pub bounds: Vec<Interval>,
    pub is_integer: Vec<bool>,
    pub constraints: Vec<Body>,
    pub sides: Vec<Interval>,
    /// With whether each is maximised.
    pub objectives: Vec<(Body, bool)>,
    /// It has the suffix `sos` or `sosref`, by which AMPL marks a set that binaries and rows of the file enforce.
    pub marks_sets: bool,
}

pub fn read(bytes: &[u8]) -> Checked<File> {
    let source = Source { bytes, at: 0, binary: None };
    let mut reader = Reader { source, file: File::default(), variables: 0, defined: HashMap::new() };
    match reader.read_all() {
        Ok(()) => Ok(reader.file),
        Err(cause) => Err(format!("{}: {cause}", reader.source.place())),
    }
}

/// The operator with this number, and its number of operands unless the file gives that.
fn operator(code: i64) -> Checked<(Operator, Option<usize>)> {
    use Function::*;
    let function = |function| (Operator::Function(function), Some(1));
    let refusal = |name: &str| Err(format!("a certificate cannot express {name}"));
    Ok(match code {
        0 => (Operator::Sum, Some(2)),
        1 => (Operator::Subtract, Some(2)),
        2 => (Operator::Multiply, Some(2)),
        3 => (Operator::Divide, Some(2)),
        5 | 76 | 78 => (Operator::Power, Some(2)),
        6 => (Operator::Excess, Some(2)),
        11 => (Operator::Min, None),
        12 => (Operator::Max, None),
        15 => function(Abs),
        16 => (Operator::Negate, Some(1)),
        37 => function(Tanh),
        38 => function(Tan),
        39 => function(Power(0.5)),
        40 => function(Sinh),
        41 => function(Sin),
        42 => (Operator::Log10, Some(1)),
        43 => function(Log),
        44 => function(Exp),
        45 => function(Cosh),
        46 => function(Cos),
        47 => function(Atanh),
        48 => (Operator::Atan2, Some(2)),
        49 => function(Atan),
        50 => function(Asinh),
        51 => function(Asin),
        52 => function(Acosh),
        53 => function(Acos),
        54 => (Operator::Sum, None),
        77 => function(Power(2.0)),
        79 => (Operator::Logistic, Some(1)),
        80 => (Operator::SignedPower, Some(2)),
        4 => return refusal("mod"),
        13 => return refusal("floor"),
        14 => return refusal("ceil"),
        35 | 65 | 72 => return refusal("if"),
        55 => return refusal("div"),
        56 => return refusal("precision"),
        57 => return refusal("round"),
        58 => return refusal("trunc"),
        64 => return refusal("a piecewise-linear term"),
        20..=24 | 28..=30 | 34 | 59..=75 => return refusal(&format!("a condition or a count (operator {code})")),
        _ => return Err(format!("there is no operator {code}")),
    })
}

struct Reader<'a> {
    source: Source<'a>,
    file: File,
    variables: usize,
    /// The node of each defined variable.
    defined: HashMap<usize, usize>,
}

impl Reader<'_> {
    fn read_all(&mut self) -> Checked<()> {
        let [constraints, objectives, jacobian, gradients] = self.header()?;
        let (mut nodes, mut linear) = (HashMap::new(), HashMap::new());
        let (mut entries, mut maximised) = ([0, 0], HashMap::new());
        while self.source.next_line() {
            let letter = self.source.letter()?;
            let is_objective = matches!(letter, b'O' | b'G');
            let functions = if is_objective { objectives } else { constraints };
            let is_new = match letter {
                b'C' | b'O' => {
                    let index = self.source.index(functions)?;
                    if is_objective {
                        maximised.insert(index, self.source.index(2)? == 1);
                    }
                    nodes.insert((is_objective, index), self.expression()?).is_none()
                }
                b'J' | b'G' => {
                    let (index, count) = (self.source.index(functions)?, self.source.count()?);
                    let terms = self.source.pairs(count, self.variables)?;
                    entries[usize::from(is_objective)] += terms.len();
                    linear.insert((is_objective, index), terms).is_none()
                }
                b'V' => self.defined_variable()?,
                b'r' => std::mem::replace(&mut self.file.sides, self.source.ranges(constraints)?).is_empty(),
                b'b' => std::mem::replace(&mut self.file.bounds, self.source.ranges(self.variables)?).is_empty(),
                _ => self.source.skip_segment(letter, &mut self.file.marks_sets).map(|()| true)?,
            };
            ensure!(is_new, "the segment {} comes twice", letter as char);
        }
        let is_whole = nodes.len() == constraints + objectives
            && (self.file.sides.len(), self.file.bounds.len()) == (constraints, self.variables)
            && entries[0] >= jacobian
            && (entries[1] >= gradients || (objectives == 1 && entries[1] > 0));
        ensure!(is_whole, "a part that the header declares is missing");
        let mut body = |key| Body { node: nodes[&key], linear: linear.remove(&key).unwrap_or_default() };
        self.file.constraints = (0..constraints).map(|index| body((false, index))).collect();
        self.file.objectives = (0..objectives).map(|index| (body((true, index)), maximised[&index])).collect();
        Ok(())
    }

    /// Returns the numbers of constraints and objectives, and of the entries in their linear parts.
    fn header(&mut self) -> Checked<[usize; 4]> {
        let source = &mut self.source;
        ensure!(!source.bytes.starts_with(b"\x1f\x8b"), "the file is gzipped; unpack it first");
        let kind = source.letter()?.to_ascii_lowercase();
        ensure!(b"gbzh".contains(&kind), "this is not a .nl file, which starts like \"g3\" or \"b3\"");
        let [variables, constraints, objectives, _, _, logical] = source.counts(3)?;
        ensure!(logical == 0, "a certificate cannot express logical constraints");
        ensure!(variables.max(constraints).max(objectives) <= source.bytes.len(), "the file is too short for these");
        let ([_, _], [_, _]) = (source.counts(2)?, source.counts(2)?);
        let [in_constraints, in_objectives, in_both] = source.counts(3)?;
        let [_, _, byte_order] = source.counts(2)?;
        let [binary, general, both, constraints_only, objectives_only] = source.counts(2)?;

        // The variables come in four groups, by where they are nonlinear. Each group ends with its integers.
        let ends = [0, in_both, in_constraints, in_constraints.max(in_objectives), variables];
        let integers = [both, constraints_only, objectives_only, binary.saturating_add(general)];
        ensure!(ends.is_sorted(), "the counts of nonlinear variables do not fit together");
        for (group, count) in ends.windows(2).zip(integers) {
            ensure!(count <= group[1] - group[0], "there are more integers than variables");
            self.file.is_integer.extend((group[0]..group[1]).map(|index| index >= group[1] - count));
        }
        self.variables = variables;

        let [jacobian, gradients] = source.counts(2)?;
        let ([_, _], [_, _]) = (source.counts(2)?, source.counts(2)?);
        if kind != b'g' {
            ensure!(byte_order <= 2, "the numbers of this binary file are not IEEE");
            source.skip_line();
            let (opcode, integer) = (if kind == b'b' { 4 } else { 2 }, if kind == b'h' { 8 } else { 4 });
            source.binary = Some(Binary { is_big_endian: byte_order == 2, opcode, integer });
        }
        Ok([constraints, objectives, jacobian, gradients])
    }

    /// Tells whether the variable is a new one.
    fn defined_variable(&mut self) -> Checked<bool> {
        let (index, count, _) = (self.source.count()?, self.source.count()?, self.source.integer()?);
        let mut terms = Vec::new();
        for (variable, coefficient) in self.source.pairs(count, usize::MAX)? {
            let factors = vec![self.push(Node::Constant(coefficient)), self.variable(variable)?];
            terms.push(self.push(Node::Call(Operator::Multiply, factors)));
        }
        terms.push(self.expression()?);
        let sum = self.push(Node::Call(Operator::Sum, terms));
        Ok(index >= self.variables && self.defined.insert(index, sum).is_none())
    }

    /// Reads one expression in prefix order.
    fn expression(&mut self) -> Checked<usize> {
        // The calls that wait for operands: each with how many it takes, and those that it has.
        let mut waiting: Vec<(Operator, usize, Vec<usize>)> = Vec::new();
        loop {
            self.source.expect_line()?;
            let mut complete = match self.source.letter()? {
                b'o' => {
                    let (operator, count) = operator(self.source.opcode()?)?;
                    let count =
                        count.map_or_else(|| self.source.expect_line().and_then(|()| self.source.count()), Ok)?;
                    ensure!(count > 0 || operator == Operator::Sum, "min and max need an operand");
                    waiting.push((operator, count, Vec::new()));
                    None
                }
                b'v' => Some(self.source.count().and_then(|index| self.variable(index))?),
                letter => Some(self.source.constant(letter).map(|value| self.push(Node::Constant(value)))?),
            };
            loop {
                match (waiting.last_mut(), complete) {
                    (None, Some(node)) => return Ok(node),
                    (Some((.., operands)), Some(node)) => operands.push(node),
                    (_, None) => {}
                }
                let Some((operator, _, operands)) = waiting.pop_if(|call| call.2.len() == call.1) else { break };
                complete = Some(self.push(Node::Call(operator, operands)));
            }
        }
    }

    fn variable(&mut self, index: usize) -> Checked<usize> {
        if index < self.variables {
            return Ok(self.push(Node::Variable(index)));
        }
        self.defined.get(&index).copied().ok_or_else(|| format!("there is no variable {index} yet"))
    }

    fn push(&mut self, node: Node) -> usize {
        self.file.nodes.push(node);
        self.file.nodes.len() - 1
    }
}

/// How a binary file stores its numbers. The sizes are in bytes.
#[derive(Clone, Copy)]
struct Binary {
    is_big_endian: bool,
    opcode: usize,
    integer: usize,
}

struct Source<'a> {
    bytes: &'a [u8],
    at: usize,
    binary: Option<Binary>,
}

const CUT_SHORT: &str = "the file ends in the middle of the model";

impl<'a> Source<'a> {
    fn place(&self) -> String {
        match self.binary {
            Some(_) => format!("byte {}", self.at),
            None => format!("line {}", self.bytes[..self.at].split(|&byte| byte == b'\n').count()),
        }
    }

    fn take(&mut self, count: usize) -> Checked<&'a [u8]> {
        let taken = self.bytes[self.at..].get(..count).ok_or(CUT_SHORT)?;
        self.at += count;
        Ok(taken)
    }

    fn take_while(&mut self, test: impl Fn(u8) -> bool) -> &'a [u8] {
        let start = self.at;
        self.at += self.bytes[start..].iter().take_while(|&&byte| test(byte)).count();
        &self.bytes[start..self.at]
    }

    fn skip_line(&mut self) {
        self.take_while(|byte| byte != b'\n');
        self.at = self.bytes.len().min(self.at + 1);
    }

    /// Skips blanks, and tells whether the line has more than a comment left.
    fn has_word(&mut self) -> bool {
        self.take_while(|byte| b" \t\r\x1a".contains(&byte));
        self.bytes.get(self.at).is_some_and(|byte| !b"\n#".contains(byte))
    }

    fn word(&mut self) -> &'a [u8] {
        self.has_word();
        self.take_while(|byte| byte > b' ' && byte != b'#')
    }

    /// False at the end of the file. A binary file has no lines to skip.
    fn next_line(&mut self) -> bool {
        while self.binary.is_none() && self.at < self.bytes.len() {
            self.skip_line();
            if self.has_word() {
                break;
            }
        }
        self.at < self.bytes.len()
    }

    fn expect_line(&mut self) -> Checked<()> {
        if self.next_line() { Ok(()) } else { Err(CUT_SHORT.into()) }
    }

    fn letter(&mut self) -> Checked<u8> {
        Ok(self.take(1)?[0])
    }

    /// An integer that takes `size` bytes in a binary file.
    fn signed(&mut self, size: usize) -> Checked<i64> {
        let Some(Binary { is_big_endian, .. }) = self.binary else {
            return str::from_utf8(self.word())
                .ok()
                .and_then(|word| word.parse().ok())
                .ok_or("expected an integer".into());
        };
        let bytes = self.take(size)?;
        let highest_first = (0..size).map(|place| bytes[if is_big_endian { place } else { size - 1 - place }]);
        let unused_bits = 64 - 8 * size;
        Ok(highest_first.fold(0, |value, byte| value << 8 | i64::from(byte)) << unused_bits >> unused_bits)
    }

    fn integer(&mut self) -> Checked<i64> {
        self.signed(self.binary.map_or(0, |binary| binary.integer))
    }

    fn opcode(&mut self) -> Checked<i64> {
        self.signed(self.binary.map_or(0, |binary| binary.opcode))
    }

    fn count(&mut self) -> Checked<usize> {
        self.index(usize::MAX)
    }

    fn index(&mut self, end: usize) -> Checked<usize> {
        let index = self.integer()?;
        usize::try_from(index).ok().filter(|&index| index < end).ok_or_else(|| format!("{index} is out of range"))
    }

    /// Never NaN.
    fn real(&mut self) -> Checked<f64> {
        let value = match self.binary {
            Some(_) => Some(f64::from_bits(self.signed(8)?.cast_unsigned())),
            None => str::from_utf8(self.word()).ok().and_then(|word| word.parse().ok()),
        };
        value.filter(|value| !value.is_nan()).ok_or("expected a number".into())
    }

    fn constant(&mut self, letter: u8) -> Checked<f64> {
        match letter {
            b'n' => self.real(),
            b's' => Ok(self.signed(2)? as f64),
            b'l' => Ok(self.signed(4)? as f64),
            b'f' | b'h' => Err("a certificate cannot express imported functions or strings".into()),
            _ => Err("expected an expression".into()),
        }
    }

    /// The counts on the next line of the header. Those after the first `required` may be absent or −1, which means 0.
    fn counts<const N: usize>(&mut self, required: usize) -> Checked<[usize; N]> {
        self.expect_line()?;
        let mut counts = [0; N];
        for (position, count) in counts.iter_mut().enumerate() {
            if position < required {
                *count = self.count()?;
            } else if self.has_word() {
                *count = self.integer()?.try_into().unwrap_or(0);
            }
        }
        Ok(counts)
    }

    /// Lines with an index below `end` and a number.
    fn pairs(&mut self, count: usize, end: usize) -> Checked<Vec<(usize, f64)>> {
        (0..count).map(|_| self.expect_line().and_then(|()| Ok((self.index(end)?, self.real()?)))).collect()
    }

    fn ranges(&mut self, count: usize) -> Checked<Vec<Interval>> {
        let range = |_| {
            self.expect_line()?;
            let range = match self.letter()? {
                b'0' => Interval::new(self.real()?, self.real()?),
                b'1' => Interval::at_most(self.real()?),
                b'2' => Interval::at_least(self.real()?),
                b'3' => Interval::ALL,
                b'4' => Interval::point(self.real()?),
                b'5' => return Err("a certificate cannot express complementarity".into()),
                _ => return Err("expected a kind of bound".into()),
            };
            ensure!(range.lo < f64::INFINITY && range.hi > f64::NEG_INFINITY, "a bound is infinite on the wrong side");
            Ok(range)
        };
        (0..count).map(range).collect()
    }

    /// Starting points, the lengths of columns and most suffixes say nothing of the model's points.
    fn skip_segment(&mut self, letter: u8, marks_sets: &mut bool) -> Checked<()> {
        match letter {
            b'x' | b'd' => self.count().and_then(|count| self.pairs(count, usize::MAX)).map(drop),
            b'k' | b'K' => (0..self.integer()?).try_for_each(|_| self.expect_line().and(self.integer()).map(drop)),
            b'S' => {
                let (is_real, count) = (self.integer()? & 4 != 0 || self.binary.is_none(), self.count()?);
                let name = match self.binary {
                    Some(_) => self.signed(4).and_then(|len| self.take(len.try_into().unwrap_or(usize::MAX)))?,
                    None => self.word(),
                };
                ensure!(count == 0 || name != b"sosno", "a certificate cannot express special ordered sets");
                *marks_sets |= count > 0 && matches!(name, b"sos" | b"sosref");
                if is_real {
                    return self.pairs(count, usize::MAX).map(drop);
                }
                (0..count).try_for_each(|_| self.integer().and(self.integer()).map(drop))
            }
            b'F' => Err("a certificate cannot express imported functions".into()),
            _ => Err("expected a segment".into()),
        }
    }
}
