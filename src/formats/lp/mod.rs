//! The reader of LP files, in CPLEX's format as Gurobi, SCIP, HiGHS and Pyomo also write it.

#[cfg(test)]
mod tests;
mod tokens;

use std::fmt::Display;

use tokens::{Cursor, Token};

use super::error::{Place, ReadError, Result};
use super::quadratic::{Column, OrderedSet, Polynomial, QuadraticModel, Row};
use crate::expr::Op;
use crate::index::Var;
use crate::interval::Interval;
use crate::model::{Problem, Sense};

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Objective(Sense),
    Constraints,
    /// Rows that follow from the others, by their author's word.
    Cuts,
    Bounds,
    Integers,
    Binaries,
    Semicontinuous,
    Sets,
    End,
    Refused(&'static str),
}

/// Each heading as its tokens. Longer ones come before their prefixes.
const HEADINGS: &[(&[&str], Section)] = &[
    (&["minimize", "minimise", "minimum", "min"], Section::Objective(Sense::Minimize)),
    (&["maximize", "maximise", "maximum", "max"], Section::Objective(Sense::Maximize)),
    (&["subject to", "such that", "st", "s.t.", "st.", "lazy constraints"], Section::Constraints),
    (&["user cuts"], Section::Cuts),
    (&["bounds", "bound"], Section::Bounds),
    (&["general constraints", "general constraint", "gencons", "genconstrs"], Section::Refused("General Constraints")),
    (&["generals", "general", "gen", "integers", "integer", "int"], Section::Integers),
    (&["binaries", "binary", "bin"], Section::Binaries),
    (&["semi - continuous", "semis", "semi"], Section::Semicontinuous),
    (&["sos"], Section::Sets),
    (&["end"], Section::End),
    (&["pwlobj"], Section::Refused("PWLObj")),
    (&["pwl"], Section::Refused("PWL")),
    (&["scenario"], Section::Refused("Scenario")),
];

pub(crate) fn parse(text: &str, objective_number: usize) -> Result<Problem> {
    let mut reader = Reader { at: Cursor::new(text), model: QuadraticModel::default() };
    reader.objective()?;
    loop {
        let Some((section, after)) = reader.heading() else { return Err(reader.expected("a sign or a section")) };
        let read_item = match section {
            Section::Objective(_) => return Err(reader.error("the file has a second objective")),
            Section::Refused(name) => return Err(reader.refuse(format_args!("the section {name}"))),
            Section::End if after.token == Token::End => return reader.model.finish(objective_number),
            Section::End => return Err(reader.error("the file goes on after End")),
            Section::Constraints => |reader: &mut Reader<'_>| reader.row().map(|row| reader.model.rows.push(row)),
            Section::Cuts => |reader: &mut Reader<'_>| reader.row().map(drop),
            Section::Bounds => |reader: &mut Reader<'_>| reader.bound(),
            Section::Integers => |reader: &mut Reader<'_>| reader.listed(|column| column.is_integer = true),
            Section::Binaries => |reader: &mut Reader<'_>| reader.listed(|column| column.is_binary = true),
            Section::Semicontinuous => {
                |reader: &mut Reader<'_>| reader.listed(|column| column.is_semicontinuous = true)
            }
            Section::Sets => |reader: &mut Reader<'_>| reader.ordered_set(),
        };
        reader.at = after;
        while reader.heading().is_none() {
            read_item(&mut reader)?;
        }
    }
}

struct Reader<'a> {
    at: Cursor<'a>,
    model: QuadraticModel<'a>,
}

impl<'a> Reader<'a> {
    /// The section that starts here, and what follows its heading. An indented name of a variable is no heading.
    fn heading(&self) -> Option<(Section, Cursor<'a>)> {
        let Token::Name(name) = self.at.token else { return None };
        if !self.at.starts_line {
            return None;
        }
        let after = |heading: &str| {
            let is_at = |at: &Cursor<'_>, word| at.is_word(word) || (word == "-" && at.token == Token::Sign('-'));
            heading.split(' ').try_fold(self.at, |at, word| is_at(&at, word).then(|| at.next()))
        };
        let (section, after) = HEADINGS
            .iter()
            .find_map(|(spellings, section)| Some((*section, spellings.iter().find_map(|heading| after(heading))?)))?;
        let is_in_row = !after.starts_line && matches!(after.token, Token::Sign(':') | Token::Comparison(_));
        let is_variable = self.model.find(name).is_some() && (self.at.is_indented || !after.starts_line);
        (after.token == Token::End || !(is_in_row || is_variable)).then_some((section, after))
    }

    fn error(&self, cause: impl Display) -> ReadError {
        ReadError::new(Place::Line(self.at.line), cause)
    }

    fn refuse(&self, what: impl Display) -> ReadError {
        self.error(format_args!("{what} is not supported")).unsupported()
    }

    fn expected(&self, what: &str) -> ReadError {
        match self.at.token {
            Token::End => self.error("the file ends without End; is it cut short?"),
            found => self.error(format_args!("expected {what}, found {found}")),
        }
    }

    fn advance(&mut self) {
        self.at = self.at.next();
    }

    fn accept(&mut self, sign: char) -> bool {
        (self.at.token == Token::Sign(sign)).then(|| self.advance()).is_some()
    }

    fn is_at_label(&self) -> bool {
        matches!(self.at.token, Token::Name(_)) && self.at.next().token == Token::Sign(':')
    }

    fn label(&mut self) -> &'a str {
        let (Token::Name(name), true) = (self.at.token, self.is_at_label()) else { return "" };
        self.at = self.at.next().next();
        name
    }

    fn variable(&mut self) -> Result<Var> {
        let Token::Name(name) = self.at.token else { return Err(self.expected("a variable")) };
        self.advance();
        Ok(self.model.find_or_add(name))
    }

    fn comparison(&mut self) -> Result<Op> {
        let Token::Comparison(op) = self.at.token else { return Err(self.expected("a sign or a comparison")) };
        self.advance();
        Ok(op)
    }

    /// The product of any signs.
    fn sign(&mut self) -> Option<f64> {
        let mut next = || if self.accept('-') { Some(-1.0) } else { self.accept('+').then_some(1.0) };
        std::iter::from_fn(&mut next).reduce(|a, b| a * b)
    }

    /// A number with its sign, which may be infinite.
    fn limit(&mut self) -> Result<f64> {
        let sign = self.sign().unwrap_or(1.0);
        let size = match self.at.token {
            Token::Number(size) => size,
            _ if self.at.is_word("inf") || self.at.is_word("infinity") => f64::INFINITY,
            _ => return Err(self.expected("a number")),
        };
        self.advance();
        Ok(sign * size)
    }

    /// The `1 <=` of `1 <= x`, as the comparison of x with 1.
    fn leading_limit(&mut self) -> Option<(Op, f64)> {
        let start = self.at;
        let found = self.limit().and_then(|limit| Ok((self.comparison()?.mirrored(), limit))).ok();
        if found.is_none() {
            self.at = start;
        }
        found
    }

    fn trailing_limit(&mut self) -> Result<(Op, f64)> {
        Ok((self.comparison()?, self.limit()?))
    }

    fn objective(&mut self) -> Result<()> {
        let Some((Section::Objective(sense), after)) = self.heading() else {
            let is_lp_solve = self.at.token == Token::Sign('/') || self.is_at_label();
            let remedy = "lp_solve's own LP format, which lp_solve -wfmps turns into MPS,";
            return Err(if is_lp_solve { self.refuse(remedy) } else { self.expected("Minimize or Maximize") });
        };
        self.at = after;
        if self.at.is_word("multi") && self.at.next().next().is_word("objectives") {
            return Err(self.refuse("a file with multi-objectives"));
        }
        let objective = (self.label(), self.polynomial(true)?);
        self.model.sense = sense;
        self.model.objectives.push(objective);
        Ok(())
    }

    /// A sum of terms, which may be empty.
    fn polynomial(&mut self, is_objective: bool) -> Result<Polynomial> {
        let mut sum = Polynomial::default();
        let is_empty = self.heading().is_some() || matches!(self.at.token, Token::Comparison(_));
        let mut next_sign = self.sign().or((!is_empty).then_some(1.0));
        while let Some(sign) = next_sign {
            if self.accept('[') {
                self.bracket(sign, &mut sum, is_objective)?;
            } else {
                self.term(sign, &mut sum)?;
            }
            next_sign = self.sign();
        }
        Ok(sum)
    }

    /// What follows a `[`: quadratic terms, `]`, and in the objective `/ 2`.
    fn bracket(&mut self, sign: f64, sum: &mut Polynomial, is_objective: bool) -> Result<()> {
        let mut inner = Polynomial::default();
        let mut next_sign = self.sign().or((self.at.token != Token::Sign(']')).then_some(1.0));
        while let Some(sign) = next_sign {
            self.term(sign, &mut inner)?;
            if inner.constant != 0.0 || !inner.linear.is_empty() {
                return Err(self.error("only squares and products may stand in square brackets"));
            }
            next_sign = self.sign();
        }
        if !self.accept(']') {
            return Err(self.expected("a sign or ']'"));
        }
        let is_halved = self.accept('/');
        let lacks_two = if is_halved { self.at.token != Token::Number(2.0) } else { is_objective };
        if lacks_two {
            return Err(self.expected("\"/ 2\" after the square brackets"));
        }
        let factor = if is_halved { sign / self.limit()? } else { sign };
        sum.products.extend(inner.products.into_iter().map(|(a, b, coefficient)| (a, b, factor * coefficient)));
        Ok(())
    }

    fn term(&mut self, mut coefficient: f64, sum: &mut Polynomial) -> Result<()> {
        if let Token::Number(size) = self.at.token {
            coefficient *= size;
            if !(sum.constant + coefficient).is_finite() {
                return Err(self.error("a coefficient must be finite"));
            }
            self.advance();
            if !self.accept('*') && (!matches!(self.at.token, Token::Name(_)) || self.heading().is_some()) {
                sum.constant += coefficient;
                return Ok(());
            }
        }
        let var = self.variable()?;
        if self.accept('*') {
            sum.products.push((var, self.variable()?, coefficient));
        } else if !self.accept('^') {
            sum.linear.push((var, coefficient));
        } else if self.limit()? == 2.0 {
            sum.products.push((var, var, coefficient));
        } else {
            return Err(self.refuse("a power other than 2"));
        }
        Ok(())
    }

    fn row(&mut self) -> Result<Row<'a>> {
        let (line, name) = (self.at.line, self.label());
        let mut indicator = None;
        if self.at.next().token == Token::Comparison(Op::Equal) && self.at.next().next().next().token == Token::Arrow {
            let (var, (_, value)) = (self.variable()?, self.trailing_limit()?);
            if value != 0.0 && value != 1.0 {
                return Err(self.error("an indicator must be compared with 0 or 1"));
            }
            indicator = Some((var, value == 1.0));
            self.advance();
        }
        let (leading, body) = (self.leading_limit(), self.polynomial(false)?);
        let trailing = self.trailing_limit()?;
        let (lower, upper) = self.limits([leading, Some(trailing)])?;
        // Otherwise `x >= 2 y` would be read as two constraints.
        if !self.at.starts_line && !self.is_at_label() {
            return Err(self.expected("the end of the line after the right side, which must be one number"));
        }
        let sides = Interval::new(lower.unwrap_or(f64::NEG_INFINITY), upper.unwrap_or(f64::INFINITY));
        Ok(Row { name, line, body, sides, indicator })
    }

    /// The lower and upper limit that the comparisons before and after an expression give.
    fn limits(&self, comparisons: [Option<(Op, f64)>; 2]) -> Result<(Option<f64>, Option<f64>)> {
        let side = |other: Op| {
            let mut limits = comparisons.iter().flatten().filter(|(op, _)| *op != other).map(|&(_, limit)| limit);
            let first = limits.next();
            limits.next().map_or(Ok(first), |_| Err(self.error("the two comparisons must point the same way")))
        };
        Ok((side(Op::LessEqual)?, side(Op::GreaterEqual)?))
    }

    fn bound(&mut self) -> Result<()> {
        let (leading, var) = (self.leading_limit(), self.variable()?);
        let (lower, upper) = if leading.is_none() && self.at.is_word("free") {
            self.advance();
            (Some(f64::NEG_INFINITY), Some(f64::INFINITY))
        } else {
            let has_trailing = leading.is_none() || matches!(self.at.token, Token::Comparison(_));
            let trailing = has_trailing.then(|| self.trailing_limit()).transpose()?;
            self.limits([leading, trailing])?
        };
        let column = &mut self.model.columns[var];
        (column.lower, column.upper) = (lower.or(column.lower), upper.or(column.upper));
        Ok(())
    }

    fn listed(&mut self, mark: fn(&mut Column)) -> Result<()> {
        // A misspelt heading would put the names after it into the wrong list.
        let is_new = matches!(self.at.token, Token::Name(name) if self.model.find(name).is_none());
        if is_new && self.at.starts_line && !self.at.is_indented {
            return Err(self.error(format_args!("{} is neither a section nor a variable used above", self.at.token)));
        }
        let var = self.variable()?;
        mark(&mut self.model.columns[var]);
        match (self.heading(), self.at.token) {
            (Some((_, after)), Token::Name(name)) if after.token != Token::End && self.model.find(name).is_some() => {
                Err(self.error(format_args!("{} could be a section or a variable; rename the variable", self.at.token)))
            }
            _ => Ok(()),
        }
    }

    /// `name: S1:: x:1 y:2`.
    fn ordered_set(&mut self) -> Result<()> {
        let line = self.at.line;
        if self.at.next().next().token != Token::Sign(':') {
            self.label();
        }
        let width =
            ["S1", "S2"].iter().position(|kind| self.at.is_word(kind)).ok_or_else(|| self.expected("S1 or S2"))?;
        self.advance();
        if !(self.accept(':') && self.accept(':')) {
            return Err(self.expected("\"::\""));
        }
        let mut members = Vec::new();
        while self.is_at_label() && matches!(self.at.next().next().token, Token::Number(_) | Token::Sign('+' | '-')) {
            let var = self.variable()?;
            self.advance();
            members.push((self.limit()? + 0.0, var));
        }
        self.model.sets.push(OrderedSet { line, width: width + 1, members });
        Ok(())
    }
}
