//! Expressions and indexings, parsed by precedence. The recursion is cut off at a stated depth.

use super::lexer::{Token, unquote};
use super::parser::Parser;
use crate::expr::Op;
use crate::formats::quote::excerpt;
use crate::language::syntax::{
    Class, Entity, Expr, Indexing, Item, Kind, Location, MAX_DIMENSION, Result, SetOp, SolveResult,
};
use crate::language::value::Value;
use crate::number::counted;

/// How deep operators and brackets may nest.
const MAX_NESTING: usize = 1000;

/// AMPL's precedences, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Level {
    Implication,
    Or,
    And,
    Comparison,
    Membership,
    Union,
    Intersection,
    Cross,
    Range,
    Sum,
    Product,
    Power,
}

pub(super) fn comparison(spelling: &str) -> Option<Op> {
    Some(match spelling {
        "<" => Op::Less,
        "<=" => Op::LessEqual,
        "=" | "==" => Op::Equal,
        "!=" | "<>" => Op::NotEqual,
        ">=" => Op::GreaterEqual,
        ">" => Op::Greater,
        _ => return None,
    })
}

/// The operators that associate to the left, with their own level and that of their right operand.
fn chained(spelling: &str) -> Option<(Op, Level, Level)> {
    Some(match spelling {
        "or" | "||" => (Op::Or, Level::Or, Level::And),
        "and" | "&&" => (Op::And, Level::And, Level::Comparison),
        "+" => (Op::Sum, Level::Sum, Level::Product),
        "-" => (Op::Subtract, Level::Sum, Level::Product),
        "less" => (Op::Excess, Level::Sum, Level::Product),
        "*" => (Op::Multiply, Level::Product, Level::Power),
        "/" => (Op::Divide, Level::Product, Level::Power),
        "div" => (Op::IntegerDivide, Level::Product, Level::Power),
        "mod" => (Op::Remainder, Level::Product, Level::Power),
        _ => return None,
    })
}

fn chained_on_sets(spelling: &str) -> Option<(SetOp, Level, Level)> {
    Some(match spelling {
        "union" => (SetOp::Union, Level::Union, Level::Intersection),
        "diff" => (SetOp::Difference, Level::Union, Level::Intersection),
        "symdiff" => (SetOp::SymmetricDifference, Level::Union, Level::Intersection),
        "inter" => (SetOp::Intersection, Level::Intersection, Level::Cross),
        "cross" => (SetOp::Product, Level::Cross, Level::Range),
        _ => return None,
    })
}

fn infix_level(spelling: &str) -> Option<Level> {
    match spelling {
        "==>" | "<==" | "<==>" => Some(Level::Implication),
        "in" | "not" => Some(Level::Membership),
        ".." => Some(Level::Range),
        "^" | "**" => Some(Level::Power),
        _ => (comparison(spelling).map(|_| Level::Comparison))
            .or_else(|| chained(spelling).map(|found| found.1))
            .or_else(|| chained_on_sets(spelling).map(|found| found.1)),
    }
}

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

/// The operator of a function with this many arguments.
fn function(name: &str, arguments: usize) -> Option<Op> {
    Some(match (name, arguments) {
        ("abs", 1) => Op::Abs,
        ("sqrt", 1) => Op::Sqrt,
        ("exp", 1) => Op::Exp,
        ("log", 1) => Op::Log,
        ("log10", 1) => Op::Log10,
        ("sin", 1) => Op::Sin,
        ("cos", 1) => Op::Cos,
        ("tan", 1) => Op::Tan,
        ("asin", 1) => Op::Asin,
        ("acos", 1) => Op::Acos,
        ("atan", 1) => Op::Atan,
        ("atan2", 2) => Op::Atan2,
        ("sinh", 1) => Op::Sinh,
        ("cosh", 1) => Op::Cosh,
        ("tanh", 1) => Op::Tanh,
        ("asinh", 1) => Op::Asinh,
        ("acosh", 1) => Op::Acosh,
        ("atanh", 1) => Op::Atanh,
        ("logistic", 1) => Op::Logistic,
        ("signpow", 2) => Op::SignedPower,
        ("floor", 1) => Op::Floor,
        ("ceil", 1) => Op::Ceil,
        ("round", 1 | 2) => Op::Round,
        ("trunc", 1 | 2) => Op::Truncate,
        ("precision", 2) => Op::Precision,
        ("min", 1..) => Op::Min,
        ("max", 1..) => Op::Max,
        ("alldiff", _) => Op::AllDifferent,
        _ => return None,
    })
}

impl<'a> Parser<'a> {
    /// An expression whose operators are at `level` or tighter.
    pub fn expression(&mut self, level: Level) -> Result<Expr> {
        if self.depth >= MAX_NESTING {
            return Err(self.lexer.at.refuse(format_args!("an expression nested over {MAX_NESTING} deep")));
        }
        self.depth += 1;
        let mut left = Expr { at: self.lexer.at, kind: self.operand()? };
        // Each round takes a looser operator than the one before, which bounds the depth of the tree.
        let mut last = None;
        while let Some(next) = infix_level(self.token.spelling()).filter(|&next| next >= level) {
            if last.is_some_and(|last| next >= last) {
                return Err(self.lexer.at.error(format_args!("{} needs brackets here", self.token)));
            }
            left = Expr { at: self.lexer.at, kind: self.infix(left, next)? };
            last = Some(next);
        }
        self.depth -= 1;
        Ok(left)
    }

    fn infix(&mut self, left: Expr, level: Level) -> Result<Kind> {
        Ok(match level {
            Level::Implication => self.implication(left)?,
            Level::Or | Level::And | Level::Sum | Level::Product => {
                Kind::Chain(left.into(), self.chain(level, chained)?)
            }
            Level::Union | Level::Intersection | Level::Cross => {
                Kind::SetChain(left.into(), self.chain(level, chained_on_sets)?)
            }
            Level::Comparison => self.comparisons(left)?,
            Level::Membership => {
                let (at, negated) = (self.lexer.at, self.accept("not")?);
                self.expect("in")?;
                let kind = Kind::In([left, self.expression(Level::Union)?].into());
                if negated { Kind::Call(Op::Not, vec![Expr { at, kind }]) } else { kind }
            }
            Level::Range => {
                let to = self.after_token(Level::Sum)?;
                let step = if self.accept("by")? { self.expression(Level::Sum)? } else { Expr::number(to.at, 1.0) };
                Kind::Range([left, to, step].into())
            }
            Level::Power => Kind::Call(Op::Power, vec![left, self.after_token(Level::Power)?]),
        })
    }

    fn after_token(&mut self, level: Level) -> Result<Expr> {
        self.advance()?;
        self.expression(level)
    }

    fn chain<O>(&mut self, level: Level, find: fn(&str) -> Option<(O, Level, Level)>) -> Result<Vec<(O, Expr)>> {
        let mut links = Vec::new();
        while let Some((op, _, operand_level)) = find(self.token.spelling()).filter(|found| found.1 == level) {
            links.push((op, self.after_token(operand_level)?));
        }
        Ok(links)
    }

    fn implication(&mut self, left: Expr) -> Result<Kind> {
        let (arrow, always) = (self.token.spelling(), Expr::number(left.at, 1.0));
        let right = self.after_token(Level::Implication)?;
        Ok(match arrow {
            "<==>" => Kind::Call(Op::Iff, vec![left, right]),
            "<==" => Kind::Call(Op::IfThenElse, vec![right, left, always]),
            _ if self.accept("else")? => {
                Kind::Call(Op::IfThenElse, vec![left, right, self.expression(Level::Implication)?])
            }
            _ => Kind::Call(Op::IfThenElse, vec![left, right, always]),
        })
    }

    fn comparisons(&mut self, left: Expr) -> Result<Kind> {
        let (mut ops, mut operands) = (Vec::new(), vec![left]);
        while let Some(op) = comparison(self.token.spelling()) {
            ops.push(op);
            operands.push(self.after_token(Level::Membership)?);
        }
        match ops[..] {
            [op] => return Ok(Kind::Call(op, operands)),
            [Op::LessEqual, Op::LessEqual] => {}
            [Op::GreaterEqual, Op::GreaterEqual] => operands.reverse(),
            _ => operands.clear(),
        }
        let between = operands.try_into().map(Kind::Between);
        between.map_err(|_| self.lexer.at.error("only a <= b <= c and a >= b >= c may have more than one comparison"))
    }

    fn operand(&mut self) -> Result<Kind> {
        let at = self.lexer.at;
        Ok(match self.token {
            Token::Number(value) => self.advance().map(|_| Kind::Literal(Value::Number(value)))?,
            Token::Quoted(text) => self.advance().map(|_| Kind::Literal(Value::Text(unquote(text).into())))?,
            Token::Symbol("+") => self.after_token(Level::Power)?.kind,
            Token::Symbol("-") => Kind::Call(Op::Negate, vec![self.after_token(Level::Power)?]),
            Token::Symbol("!") | Token::Word("not") => Kind::Call(Op::Not, vec![self.after_token(Level::Comparison)?]),
            Token::Symbol("(") => match <[Expr; 1]>::try_from(self.list(")")?) {
                Ok([only]) => only.kind,
                Err(components) => Kind::Tuple(components),
            },
            Token::Symbol("{") => self.braces()?,
            Token::Symbol("<<") => self.piecewise_linear()?,
            Token::Word("if") => {
                let condition = self.after_token(Level::Or)?;
                self.expect("then")?;
                let then = self.expression(Level::Range)?;
                let otherwise =
                    if self.accept("else")? { self.expression(Level::Range)? } else { Expr::number(at, 0.0) };
                Kind::Call(Op::IfThenElse, vec![condition, then, otherwise])
            }
            Token::Word(word) => self.advance().and_then(|_| self.named(word, at))?,
            _ => return Err(self.expected("an expression")),
        })
    }

    /// The expressions between the current token and `closing`.
    fn list(&mut self, closing: &str) -> Result<Vec<Expr>> {
        let mut items = vec![self.after_token(Level::Implication)?];
        while self.token == Token::Symbol(",") {
            items.push(self.after_token(Level::Implication)?);
        }
        self.expect(closing).map(|()| items)
    }

    /// What starts with a word, which has just been read.
    fn named(&mut self, word: &'a str, at: Location) -> Result<Kind> {
        if let Some(position) = self.dummies.iter().rposition(|&dummy| dummy == word) {
            return Ok(Kind::Dummy(position));
        }
        let scope = self.dummies.len();
        let kind = match (word, iterated(word), self.token) {
            (_, Some((op, level)), Token::Symbol("{")) => {
                Kind::Iterated(op, self.indexing()?, self.expression(level)?.into())
            }
            ("setof", _, Token::Symbol("{")) => Kind::SetOf(self.indexing()?, self.expression(Level::Sum)?.into()),
            _ if self.names.contains_key(word) => self.reference(self.entity(word, at)?)?,
            (_, _, Token::Symbol("(")) => self.call(word, at)?,
            ("Infinity", ..) => Kind::Literal(Value::Number(f64::INFINITY)),
            ("solve_result", ..) => Kind::LastSolve(SolveResult::Word),
            ("solve_result_num", ..) => Kind::LastSolve(SolveResult::Number),
            _ if word.starts_with('_') || ["atleast", "atmost", "exactly", "numberof", "interval"].contains(&word) => {
                return Err(at.refuse(excerpt(word)));
            }
            _ => return Err(at.error(format_args!("{} is not declared", excerpt(word)))),
        };
        self.dummies.truncate(scope);
        Ok(kind)
    }

    fn reference(&mut self, entity: Entity) -> Result<Kind> {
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
            let needed = counted(declaration.indexing.dimension, "subscript");
            return Err(at.error(format_args!(
                "{} needs {needed}, not {}",
                excerpt(&declaration.name),
                subscripts.len()
            )));
        }
        Ok(subscripts)
    }

    fn call(&mut self, name: &str, at: Location) -> Result<Kind> {
        let refusal = || at.refuse(format_args!("the function {}", excerpt(name)));
        if name != "card" && function(name, 1).or(function(name, 2)).is_none() {
            return Err(refusal());
        }
        let mut arguments = self.list(")")?;
        match (function(name, arguments.len()), arguments.len()) {
            (None, 1) if name == "card" => Ok(Kind::Card(arguments.remove(0).into())),
            (None, count) => Err(at.error(format_args!("{name} cannot take {}", counted(count, "argument")))),
            (Some(op), count) => {
                if matches!((op, count), (Op::Round | Op::Truncate, 1)) {
                    arguments.push(Expr::number(at, 0.0));
                }
                Ok(Kind::Call(op, arguments))
            }
        }
    }

    /// `<<breakpoints; slopes>> argument`.
    fn piecewise_linear(&mut self) -> Result<Kind> {
        if self.peek()? == Token::Symbol("{") {
            return Err(self.lexer.at.refuse("an indexed list of breakpoints"));
        }
        let mut breakpoints = self.list(";")?;
        let mut slopes = vec![self.expression(Level::Sum)?];
        while self.accept(",")? {
            slopes.push(self.expression(Level::Sum)?);
        }
        self.expect(">>")?;
        if slopes.len() != breakpoints.len() + 1 {
            return Err(self.lexer.at.error("a piecewise-linear term needs one more slope than breakpoints"));
        }
        breakpoints.push(self.expression(Level::Power)?);
        Ok(Kind::Call(Op::PiecewiseLinear, slopes.into_iter().zip(breakpoints).flat_map(<[Expr; 2]>::from).collect()))
    }

    /// `{…}` as a set: its members listed, or an indexing.
    fn braces(&mut self) -> Result<Kind> {
        let scope = self.dummies.len();
        let kind = self.members_or_indexing()?;
        self.dummies.truncate(scope);
        Ok(kind)
    }

    /// `{…}` as an indexing. Its dummy indices stay in scope.
    pub fn indexing(&mut self) -> Result<Indexing> {
        let at = self.lexer.at;
        match self.members_or_indexing()? {
            Kind::Indexed(indexing) => Ok(indexing),
            kind => {
                let mut indexing = Indexing::default();
                self.add_item(&mut indexing, Vec::new(), Expr { at, kind })?;
                Ok(indexing)
            }
        }
    }

    fn members_or_indexing(&mut self) -> Result<Kind> {
        self.expect("{")?;
        let (mut members, mut indexing) = (Vec::new(), Indexing::default());
        let mut more = self.token != Token::Symbol("}");
        while more {
            let (pattern, value) = (self.pattern()?, self.expression(Level::Union)?);
            let is_set = !pattern.is_empty() || value.set_dimension(&self.program.declarations).is_some();
            if indexing.items.is_empty() && (!is_set || !members.is_empty()) && pattern.is_empty() {
                members.push(value);
            } else if members.is_empty() {
                self.add_item(&mut indexing, pattern, value)?;
            } else {
                return Err(value.at.error("a list of members cannot have a dummy index"));
            }
            more = self.accept(",")?;
        }
        if !indexing.items.is_empty() && self.accept(":")? {
            indexing.condition = Some(self.expression(Level::Implication)?.into());
        }
        self.expect("}")?;
        Ok(if indexing.items.is_empty() { Kind::Members(members) } else { Kind::Indexed(indexing) })
    }

    /// The `i in` or `(i, j) in` before a set, if there is one. Each component is a new name or an expression.
    fn pattern(&mut self) -> Result<Vec<(&'a str, Option<Expr>)>> {
        if let (Token::Word(name), Token::Word("in")) = (self.token, self.peek()?) {
            self.advance()?;
            return self.advance().map(|_| vec![(name, None)]);
        }
        let mut pattern = Vec::new();
        if self.token == Token::Symbol("(") && self.token_after_brackets()? == Token::Word("in") {
            while pattern.is_empty() || self.token == Token::Symbol(",") {
                self.advance()?;
                pattern.push(match self.token {
                    Token::Word(name) if !self.dummies.contains(&name) && !self.names.contains_key(name) => {
                        self.advance().map(|_| (name, None))?
                    }
                    _ => ("", Some(self.expression(Level::Sum)?)),
                });
            }
            self.expect(")")?;
            self.expect("in")?;
        }
        Ok(pattern)
    }

    /// Looks ahead no further than a pattern can reach.
    fn token_after_brackets(&self) -> Result<Token<'a>> {
        let (mut lexer, mut open) = (self.lexer, 1);
        for _ in 0..10 * MAX_DIMENSION {
            match lexer.token()? {
                Token::Symbol("(") => open += 1,
                Token::Symbol(")") if open == 1 => return lexer.token(),
                Token::Symbol(")") => open -= 1,
                Token::Symbol(";") | Token::End => break,
                _ => {}
            }
        }
        Ok(Token::End)
    }

    fn add_item(
        &mut self,
        indexing: &mut Indexing,
        mut pattern: Vec<(&'a str, Option<Expr>)>,
        set: Expr,
    ) -> Result<()> {
        let dimension = set.set_dimension(&self.program.declarations).ok_or_else(|| set.at.error("expected a set"))?;
        if pattern.is_empty() {
            pattern.resize_with(dimension, || ("", None));
        }
        if pattern.len() != dimension {
            let components = counted(dimension, "component");
            return Err(set.at.error(format_args!("the members of this set have {components}, not {}", pattern.len())));
        }
        let new_dummies = pattern.iter().filter(|(_, value)| value.is_none()).map(|&(name, _)| name);
        indexing.dimension += new_dummies.clone().count();
        if indexing.dimension.max(indexing.items.len() + 1) > MAX_DIMENSION {
            return Err(set.at.error(format_args!("an indexing can have at most {MAX_DIMENSION} components")));
        }
        self.dummies.extend(new_dummies);
        indexing.items.push(Item { pattern: pattern.into_iter().map(|(_, value)| value).collect(), set });
        Ok(())
    }
}
