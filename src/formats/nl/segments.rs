//! The segments that make up the body of a .nl file, in any order.

use rustc_hash::FxHashSet;

use super::Header;
use super::expression::Expressions;
use super::source::Source;
use crate::expr::{NodeId, Op};
use crate::formats::error::Result;
use crate::formats::quote::excerpt;
use crate::formats::suffix::{self, Input, Inputs, Owner};
use crate::index::{Id, IdVec, Var};
use crate::interval::Interval;
use crate::model::{Complementarity, Constraint, Function, Problem, Sense, Variable};

pub(super) fn read(source: impl Source, header: &Header, objective_number: usize) -> Result<Problem> {
    let mut variables = IdVec::filled(header.variables, Variable::new(Interval::ALL, false));
    header.integers.iter().cloned().flatten().for_each(|index| variables[Var::new(index)].integer = true);
    let mut reader = Reader {
        source,
        header,
        expressions: Expressions::new(header.variables, header.defined_variables),
        variables,
        constraints: vec![Constraint::new(Function::default(), Interval::ALL); header.constraints],
        logical: vec![None; header.logical],
        objectives: vec![Default::default(); header.objectives],
        complementarities: Vec::new(),
        suffixes: Inputs::new(),
        seen: FxHashSet::default(),
        jacobian_entries: 0,
        gradient_entries: 0,
    };
    while reader.source.next_line() {
        reader.segment()?;
    }
    match reader.missing_part() {
        Some(part) => Err(reader.source.error(format_args!("the file ends without {part}; is it cut short?"))),
        None => Ok(reader.finish(objective_number)),
    }
}

struct Reader<'a, S> {
    source: S,
    header: &'a Header,
    expressions: Expressions,
    variables: IdVec<Var, Variable>,
    constraints: Vec<Constraint>,
    logical: Vec<Option<NodeId>>,
    objectives: Vec<(Sense, Function)>,
    complementarities: Vec<Complementarity>,
    suffixes: Inputs,
    /// The letters of the bound segments that were read.
    seen: FxHashSet<u8>,
    jacobian_entries: usize,
    gradient_entries: usize,
}

impl<S: Source> Reader<'_, S> {
    fn segment(&mut self) -> Result<()> {
        let header = self.header;
        match self.source.letter()? {
            b'C' => {
                let row = self.source.index(header.constraints, "constraint")?;
                self.constraints[row].body.nonlinear = self.expression(self.constraints[row].body.nonlinear)?;
            }
            b'L' => {
                let row = self.source.index(header.logical, "logical constraint")?;
                self.logical[row] = self.expression(self.logical[row])?;
            }
            b'O' => {
                let index = self.source.index(header.objectives, "objective")?;
                self.objectives[index].0 = if self.source.integer()? == 0 { Sense::Minimize } else { Sense::Maximize };
                self.objectives[index].1.nonlinear = self.expression(self.objectives[index].1.nonlinear)?;
            }
            b'J' => {
                let row = self.source.index(header.constraints, "constraint")?;
                self.jacobian_entries += linear_part(&mut self.source, header, &mut self.constraints[row].body)?;
            }
            b'G' => {
                let index = self.source.index(header.objectives, "objective")?;
                self.gradient_entries += linear_part(&mut self.source, header, &mut self.objectives[index].1)?;
            }
            b'V' => self.defined_variable()?,
            letter @ (b'r' | b'b') if !self.seen.insert(letter) => return Err(self.source.error(REPEATED)),
            b'r' => self.constraint_sides()?,
            b'b' => self.variable_bounds()?,
            b'x' => self.starting_point()?,
            b'S' => self.suffix()?,
            letter @ (b'd' | b'k' | b'K') => self.skip(letter == b'd')?,
            b'F' => return self.imported_function(),
            other => return Err(self.source.error(format_args!("expected a segment, found {:?}", other as char))),
        }
        Ok(())
    }

    fn expression(&mut self, earlier: Option<NodeId>) -> Result<Option<NodeId>> {
        match earlier {
            None => self.expressions.read(&mut self.source).map(Some),
            Some(_) => Err(self.source.error(REPEATED)),
        }
    }

    fn defined_variable(&mut self) -> Result<()> {
        let index = self.source.index(self.header.variables + self.header.defined_variables, "variable")?;
        let Some(position) = index.checked_sub(self.header.variables) else {
            return Err(self.source.error(format_args!("variable {index} is not a defined variable")));
        };
        let (count, _user) = (self.source.count()?, self.source.integer()?);
        let mut terms = Vec::new();
        for _ in 0..count {
            self.source.expect_line()?;
            let (variable, coefficient) = (self.expressions.variable(&mut self.source)?, self.source.finite()?);
            let coefficient = self.expressions.graph.constant(coefficient);
            terms.push(self.expressions.graph.call(Op::Multiply, &[coefficient, variable]));
        }
        terms.extend(self.expression(self.expressions.defined[position])?);
        let sum = if let [only] = terms[..] { only } else { self.expressions.graph.call(Op::Sum, &terms) };
        self.expressions.defined[position] = Some(sum);
        Ok(())
    }

    fn constraint_sides(&mut self) -> Result<()> {
        for constraint in 0..self.header.constraints {
            self.source.expect_line()?;
            match self.source.letter()? {
                b'5' => {
                    let (flag, number) = (self.source.integer()?, self.source.count()?);
                    if !(1..=self.header.variables).contains(&number) {
                        return Err(self.source.error(format_args!("there is no variable number {number}")));
                    }
                    if !(0..=3).contains(&flag) {
                        return Err(self.source.error(format_args!("{flag} is no kind of complementarity")));
                    }
                    // Bit 1 says that the variable's lower bound takes part, and bit 2 its upper one.
                    let [lower, upper] = [1, 2].map(|bit| if flag & bit == 0 { 0.0 } else { f64::INFINITY });
                    self.constraints[constraint].sides = Interval::new(0.0 - upper, lower);
                    self.complementarities.push(Complementarity { constraint, variable: Var::new(number - 1) });
                }
                kind => self.constraints[constraint].sides = range(&mut self.source, kind)?,
            }
        }
        Ok(())
    }

    fn variable_bounds(&mut self) -> Result<()> {
        for variable in self.variables.iter_mut() {
            self.source.expect_line()?;
            let kind = self.source.letter()?;
            variable.bounds = range(&mut self.source, kind)?;
        }
        Ok(())
    }

    fn starting_point(&mut self) -> Result<()> {
        for _ in 0..self.source.count()? {
            self.source.expect_line()?;
            let var = Var::new(self.source.index(self.header.variables, "variable")?);
            self.variables[var].start = Some(self.source.real()?).filter(|start| start.is_finite());
        }
        Ok(())
    }

    /// Starting duals and the Jacobian's column lengths are of no use to us.
    fn skip(&mut self, with_values: bool) -> Result<()> {
        for _ in 0..self.source.integer()? {
            self.source.expect_line()?;
            self.source.integer()?;
            if with_values {
                self.source.real()?;
            }
        }
        Ok(())
    }

    fn suffix(&mut self) -> Result<()> {
        let (kind, count) = (self.source.integer()?, self.source.count()?);
        let (owner, len, thing) = match kind & 3 {
            0 => (Owner::Variable, self.header.variables, "variable"),
            1 => (Owner::Constraint, self.header.constraints + self.header.logical, "constraint"),
            2 => (Owner::Objective, self.header.objectives, "objective"),
            _ => (Owner::Problem, 1, "problem"),
        };
        let input = Input::find(owner, self.source.name()?);
        for _ in 0..count {
            self.source.expect_line()?;
            let index = self.source.index(len, thing)?;
            // Pyomo may write a real for an integer suffix.
            let is_real = kind & 4 != 0 || self.header.binary.is_none();
            let value = if is_real { self.source.real()? } else { self.source.integer()? as f64 };
            if let Some(input) = input {
                self.suffixes.insert((input, index), input.validate(value).map_err(|cause| self.source.error(cause))?);
            }
        }
        Ok(())
    }

    fn imported_function(&mut self) -> Result<()> {
        let (_index, _kind, _operands) = (self.source.integer()?, self.source.integer()?, self.source.integer()?);
        let name = excerpt(&String::from_utf8_lossy(self.source.name()?));
        let cause = format!("the imported function {name} is not supported: a proof needs its formula");
        Err(self.source.error(cause).unsupported())
    }

    fn missing_part(&self) -> Option<String> {
        let header = self.header;
        let numbered = |letter: char, index: Option<usize>| index.map(|index| format!("the segment {letter}{index}"));
        // AMPL can declare more G entries than it writes, as it does beside logical constraints.
        let lacks_gradient = header.gradient_entries > 0 && self.gradient_entries == 0 && header.logical == 0;
        let part = |missing: bool, part: &str| missing.then(|| part.to_owned());
        numbered('C', self.constraints.iter().position(|row| row.body.nonlinear.is_none()))
            .or_else(|| numbered('L', self.logical.iter().position(Option::is_none)))
            .or_else(|| numbered('O', self.objectives.iter().position(|(_, body)| body.nonlinear.is_none())))
            .or_else(|| part(header.constraints > 0 && !self.seen.contains(&b'r'), "the r segment"))
            .or_else(|| part(header.variables > 0 && !self.seen.contains(&b'b'), "the b segment"))
            .or_else(|| part(self.jacobian_entries < header.jacobian_entries, "all the J entries of its header"))
            .or_else(|| part(lacks_gradient, "a G segment"))
    }

    fn finish(mut self, objective_number: usize) -> Problem {
        let chosen = objective_number.checked_sub(1).and_then(|index| self.objectives.into_iter().nth(index));
        let has_objective = chosen.is_some();
        let (sense, mut objective) = chosen.unwrap_or_default();
        let graph = self.expressions.graph;
        for function in self.constraints.iter_mut().map(|row| &mut row.body).chain([&mut objective]) {
            function.nonlinear.take_if(|&mut root| graph.as_constant(root) == Some(0.0));
        }
        for pair in &self.complementarities {
            let sides = &mut self.constraints[pair.constraint].sides;
            *sides = sides.intersect(Complementarity::sides(self.variables[pair.variable].bounds));
        }
        let mut problem = Problem {
            graph,
            variables: self.variables,
            constraints: self.constraints,
            logical: self.logical.into_iter().flatten().collect(),
            complementarities: self.complementarities,
            objective,
            has_objective,
            sense,
            ..Problem::default()
        };
        suffix::apply(&self.suffixes, &mut problem);
        problem
    }
}

const REPEATED: &str = "this segment comes for the second time";

/// Reads a J or G segment, and returns its number of entries.
fn linear_part(source: &mut impl Source, header: &Header, function: &mut Function) -> Result<usize> {
    let count = source.count()?;
    if !function.linear.is_empty() {
        return Err(source.error(REPEATED));
    }
    for position in 0..count {
        source.expect_line()?;
        let (var, coefficient) = (Var::new(source.index(header.variables, "variable")?), source.finite()?);
        if coefficient != 0.0 {
            if function.linear.is_empty() {
                function.linear.reserve_exact((count - position).min(header.variables));
            }
            function.linear.push((var, coefficient));
        }
    }
    Ok(count)
}

/// The rest of a line of an r or b segment.
fn range(source: &mut impl Source, kind: u8) -> Result<Interval> {
    let range = match kind {
        b'0' => Interval::new(source.real()?, source.real()?),
        b'1' => Interval::at_most(source.real()?),
        b'2' => Interval::at_least(source.real()?),
        b'3' => Interval::ALL,
        b'4' => Interval::point(source.real()?),
        other => return Err(source.error(format_args!("expected a kind of bound, found {:?}", other as char))),
    };
    if range.lo == f64::INFINITY || range.hi == f64::NEG_INFINITY {
        return Err(source.error("a lower bound cannot be Infinity, nor an upper bound -Infinity"));
    }
    Ok(range)
}
