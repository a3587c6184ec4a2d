//! The operands that start with a word: references, calls and iterated operators.

use super::expression::Level;
use super::lexer::Token;
use super::parser::Parser;
use crate::expr::Op;
use crate::formats::quote::excerpt;
use crate::language::built_in::{Family, Part, Suffix};
use crate::language::functions::{Function, Ordered};
use crate::language::syntax::{BuiltIn, Class, Entity, Expr, Kind, Location, Result, SetOp, Subject};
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
        if let Some((family, suffix)) = Family::find(word) {
            let (subject, subscripts) = (Subject::Family(family), self.subscripts(Subject::Family(family))?);
            let suffix = if suffix == Suffix::Name { suffix } else { self.computed_suffix(subject)? };
            if suffix == Suffix::Plain && self.uses.is_in_model {
                return Err(at.refuse(format_args!("{word} in a variable, an objective or a constraint")));
            }
            return Ok(Kind::Suffixed(subject, subscripts, suffix));
        }
        Ok(Kind::BuiltIn(match word {
            "solve_result" => BuiltIn::LastSolve(Part::Word),
            "solve_result_num" => BuiltIn::LastSolve(Part::Number),
            "solve_message" => BuiltIn::LastSolve(Part::Message),
            "solve_exitcode" => BuiltIn::LastSolve(Part::ExitCode),
            "_solve_time" | "_solve_elapsed_time" => BuiltIn::LastSolve(Part::Seconds),
            "_total_solve_time" | "_total_solve_elapsed_time" => BuiltIn::TotalSeconds,
            "_ampl_time" | "_ampl_elapsed_time" => BuiltIn::OwnSeconds,
            "_nvars" => BuiltIn::Count(Family::Variables),
            "_ncons" => BuiltIn::Count(Family::Constraints),
            "_nobjs" => BuiltIn::Count(Family::Objectives),
            _ if word.starts_with('_') => return Err(at.refuse(excerpt(word))),
            _ if Function::find(word).is_some() => {
                return Err(at.error(format_args!("{word} needs its arguments in round brackets")));
            }
            _ if iterated(word).is_some() || word == "setof" => {
                return Err(at.error(format_args!("{word} needs an indexing in braces")));
            }
            _ => return Err(at.error(format_args!("{} is not declared", excerpt(word)))),
        }))
    }

    fn reference(&mut self, entity: Entity) -> Result<Kind> {
        self.uses.entities.push(entity);
        let (subject, subscripts) = (Subject::Entity(entity), self.subscripts(Subject::Entity(entity))?);
        if self.token != Token::Symbol(".") {
            return Ok(Kind::Reference(entity, subscripts));
        }
        Ok(Kind::Suffixed(subject, subscripts, self.computed_suffix(subject)?))
    }

    /// `.name`, if it follows.
    pub fn suffix(&mut self, subject: Subject) -> Result<Suffix> {
        if !self.accept(".")? {
            return Ok(Suffix::Plain);
        }
        let (at, name, declarations) = (self.lexer.at, self.word()?, &self.program.declarations);
        if matches!(subject, Subject::Entity(entity) if matches!(declarations[entity].class, Class::Set(_) | Class::Parameter))
        {
            return Err(at.error("a set or a parameter has no suffixes"));
        }
        let declared = || self.suffixes.contains(name).then(|| Suffix::Stored(name.into()));
        Suffix::find(subject.family(declarations), name)
            .or_else(declared)
            .ok_or_else(|| at.refuse(format_args!("the suffix {}", excerpt(name))))
    }

    fn computed_suffix(&mut self, subject: Subject) -> Result<Suffix> {
        match self.suffix(subject)? {
            Suffix::Missing(name) => Err(self.lexer.at.refuse(format_args!("the suffix {name:?}"))),
            suffix => Ok(suffix),
        }
    }

    pub fn subscripts(&mut self, subject: Subject) -> Result<Vec<Expr>> {
        let at = self.lexer.at;
        let subscripts = if self.token == Token::Symbol("[") { self.list("]")? } else { Vec::new() };
        let (name, dimension) =
            (subject.name(&self.program.declarations), subject.dimension(&self.program.declarations));
        if subscripts.len() != dimension {
            let needed = counted(dimension, "subscript");
            return Err(at.error(format_args!("{} needs {needed}, not {}", excerpt(name), subscripts.len())));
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
