//! The operands that start with a word: references, calls and iterated operators.

use super::expression::Level;
use super::lexer::Token;
use super::parser::Parser;
use crate::expr::Op;
use crate::formats::quote::excerpt;
use crate::language::functions::{Function, Ordered};
use crate::language::syntax::{Class, Entity, Expr, Kind, Location, Result, SetOp, SolveResult};
use crate::language::value::Value;
use crate::number::counted;

/// The operators that take an indexing, with the level of their operand.
fn iterated(word: &str) -> Option<(Op, Level)> {
    Some(match word {
        "sum" => (Op::Sum, Level::Product),
        "prod" => (Op::Multiply, Level::Product),
        "min" => (Op::Min, Level::Product),
        "max" => (Op::Max, Level::Product),
        "count" => (Op::Count, Level::Power),
        "alldiff" => (Op::AllDifferent, Level::Sum),
        "exists" => (Op::Or, Level::And),
        "forall" => (Op::And, Level::And),
        _ => return None,
    })
}

impl<'a> Parser<'a> {
    /// What starts with a word, which has just been read.
    pub fn named(&mut self, word: &'a str, at: Location) -> Result<Kind> {
        if let Some(position) = self.dummies.iter().rposition(|dummy| dummy.name == word) {
            return Ok(Kind::Dummy(position));
        }
        let scope = self.dummies.len();
        let kind = match (word, iterated(word), self.token.spelling()) {
            (_, Some((op, level)), "{") => Kind::Iterated(op, self.indexing()?, self.expression(level)?.into()),
            ("setof", _, "{") => Kind::SetOf(self.indexing()?, self.expression(Level::Join)?.into()),
            ("union", _, "{") => {
                Kind::IteratedSets(SetOp::Union, self.indexing()?, self.expression(Level::Intersection)?.into())
            }
            ("inter", _, "{") => {
                Kind::IteratedSets(SetOp::Intersection, self.indexing()?, self.expression(Level::Cross)?.into())
            }
            ("card", _, "{") => Kind::Function(Function::Card, vec![Expr { at, kind: self.braces()? }]),
            _ if self.names.contains_key(word) => self.reference(self.entity(word, at)?)?,
            ("to_come" | "net_in" | "net_out", ..) => self.gathered(word, at)?,
            ("exactly", ..) => self.counting(Op::Equal)?,
            ("atmost", ..) => self.counting(Op::LessEqual)?,
            ("atleast", ..) => self.counting(Op::GreaterEqual)?,
            ("numberof", ..) => self.number_of()?,
            ("interval" | "integer", _, "[" | "(") => self.interval(word == "integer")?,
            ("Reals" | "Integers", ..) => {
                let ends = [f64::NEG_INFINITY, f64::INFINITY].map(|end| (Op::LessEqual, Expr::number(at, end)));
                Kind::Interval { ends: ends.into(), is_integer: word == "Integers" }
            }
            (_, _, "(") => self.call(word, at)?,
            ("Infinity", ..) => Kind::Literal(Value::Number(f64::INFINITY)),
            _ => self.built_in(word, at)?,
        };
        self.dummies.truncate(scope);
        Ok(kind)
    }

    fn built_in(&mut self, word: &str, at: Location) -> Result<Kind> {
        self.uses.state = true;
        match word {
            "solve_result" => Ok(Kind::LastSolve(SolveResult::Word)),
            "solve_result_num" => Ok(Kind::LastSolve(SolveResult::Number)),
            _ if word.starts_with('_') => Err(at.refuse(excerpt(word))),
            _ => Err(at.error(format_args!("{} is not declared", excerpt(word)))),
        }
    }

    fn reference(&mut self, entity: Entity) -> Result<Kind> {
        self.uses.entities.push(entity);
        let subscripts = self.subscripts(entity)?;
        if !self.accept(".")? {
            return Ok(Kind::Reference(entity, subscripts));
        }
        match (self.lexer.at, self.program.declarations[entity].class, self.word()?) {
            (_, Class::Objective(_), "bestbound") => Ok(Kind::LastSolve(SolveResult::Bound)),
            (_, Class::Constraint, "dual") | (_, Class::Variable, "val") => Ok(Kind::Reference(entity, subscripts)),
            (at, _, suffix) => Err(at.refuse(format_args!("the suffix {}", excerpt(suffix)))),
        }
    }

    pub fn subscripts(&mut self, entity: Entity) -> Result<Vec<Expr>> {
        let at = self.lexer.at;
        let subscripts = if self.token == Token::Symbol("[") { self.list("]")? } else { Vec::new() };
        let declaration = &self.program.declarations[entity];
        if subscripts.len() != declaration.indexing.dimension {
            let (name, needed) = (excerpt(&declaration.name), counted(declaration.indexing.dimension, "subscript"));
            return Err(at.error(format_args!("{name} needs {needed}, not {}", subscripts.len())));
        }
        Ok(subscripts)
    }

    /// What follows `exactly` and its like: a number, and the conditions whose count is compared with it.
    fn counting(&mut self, comparison: Op) -> Result<Kind> {
        let (limit, at) = (self.expression(Level::Sum)?, self.lexer.at);
        let conditions = Expr { at, kind: Kind::Call(Op::Count, vec![self.item(Level::Power)?]) };
        Ok(Kind::Call(comparison, vec![conditions, limit]))
    }

    /// `numberof value in (list)`.
    fn number_of(&mut self) -> Result<Kind> {
        let value = self.expression(Level::Sum)?;
        self.expect("in")?;
        Ok(Kind::Call(Op::NumberOf, vec![value, self.item(Level::Power)?]))
    }

    /// `[a, b]`, where a round bracket leaves its end out.
    pub fn interval(&mut self, is_integer: bool) -> Result<Kind> {
        let comparison = |bracket: Token<'_>| if "[]".contains(bracket.spelling()) { Op::LessEqual } else { Op::Less };
        let lower = (comparison(self.advance()?), self.expression(Level::Sum)?);
        self.expect(",")?;
        let upper = self.expression(Level::Sum)?;
        if !matches!(self.token, Token::Symbol("]" | ")")) {
            return Err(self.expected("\"]\" or \")\""));
        }
        Ok(Kind::Interval { ends: [lower, (comparison(self.advance()?), upper)].into(), is_integer })
    }

    fn call(&mut self, name: &str, at: Location) -> Result<Kind> {
        let (function, counts) =
            Function::find(name).ok_or_else(|| at.refuse(format_args!("the function {}", excerpt(name))))?;
        let is_empty = self.peek()? == Token::Symbol(")");
        let mut arguments =
            if is_empty { self.advance().and(self.advance()).map(|_| Vec::new())? } else { self.list(")")? };
        if !counts.contains(&arguments.len()) {
            return Err(at.error(format_args!("{name} cannot take {}", counted(arguments.len(), "argument"))));
        }
        match (function, &arguments[..]) {
            (Function::Operator(Op::Round | Op::Truncate), [_]) => arguments.push(Expr::number(at, 0.0)),
            (Function::Ordered(Ordered::Position | Ordered::PositionOrZero | Ordered::Next { .. }), [member]) => {
                let set = self.set_of_dummy(member).ok_or_else(|| at.error(format_args!("{name} needs a set here")))?;
                arguments.push(set);
            }
            _ => {}
        }
        Ok(match function {
            Function::Operator(op) => Kind::Call(op, arguments),
            Function::Random(distribution) => {
                self.program.random_calls.push(at);
                Kind::Random { distribution, call: self.program.random_calls.len(), arguments }
            }
            _ => Kind::Function(function, arguments),
        })
    }

    /// The set that a dummy index runs through.
    fn set_of_dummy(&self, member: &Expr) -> Option<Expr> {
        let Kind::Dummy(position) = member.kind else { return None };
        Some(Expr { at: member.at, kind: Kind::Enclosing(position, self.dummies[position].set.clone()?) })
    }
}
