//! Expressions and indexings, parsed by precedence. The recursion is cut off at a stated depth.

use super::lexer::{Token, unquote};
use super::parser::Parser;
use crate::expr::Op;
use crate::language::functions::{Function, Text};
use crate::language::syntax::{BuiltIn, Expr, Kind, Result, SetOp};
use crate::language::value::Value;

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
    Join,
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
        "in" | "within" | "not" => Some(Level::Membership),
        ".." => Some(Level::Range),
        "&" => Some(Level::Join),
        "^" | "**" => Some(Level::Power),
        _ => (comparison(spelling).map(|_| Level::Comparison))
            .or_else(|| chained(spelling).map(|found| found.1))
            .or_else(|| chained_on_sets(spelling).map(|found| found.1)),
    }
}

pub(super) fn starts_operand(token: Token<'_>) -> bool {
    match token {
        Token::Symbol(symbol) => ["(", "{", "+", "-", "!", "<<", "$"].contains(&symbol),
        Token::Word(word) => infix_level(word).is_none() && !["else", "complements"].contains(&word),
        _ => token != Token::End,
    }
}

impl Parser<'_> {
    /// An expression whose operators are at `level` or tighter.
    pub fn expression(&mut self, level: Level) -> Result<Expr> {
        self.nested(|this| {
            let left = Expr { at: this.lexer.at, kind: this.operand()? };
            this.with_operators(left, level)
        })
    }

    /// Runs `parse` one level deeper.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= MAX_NESTING {
            return Err(self
                .lexer
                .at
                .refuse(format_args!("an expression or a command nested over {MAX_NESTING} deep")));
        }
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    /// The expression that starts with `left`.
    fn with_operators(&mut self, mut left: Expr, level: Level) -> Result<Expr> {
        // Each round takes a looser operator than the one before, which bounds the depth of the tree.
        let mut last = None;
        while let Some(next) = infix_level(self.token.spelling()).filter(|&next| next >= level) {
            if last.is_some_and(|last| next >= last) {
                return Err(self.lexer.at.error(format_args!("{} needs brackets here", self.token)));
            }
            left = Expr { at: self.lexer.at, kind: self.infix(left, next)? };
            last = Some(next);
        }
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
                if !self.accept("within")? {
                    self.expect("in")?;
                }
                let kind = Kind::In([left, self.expression(Level::Union)?].into());
                if negated { Kind::Call(Op::Not, vec![Expr { at, kind }]) } else { kind }
            }
            Level::Range => {
                let to = self.after_token(Level::Sum)?;
                let step = if self.accept("by")? { self.expression(Level::Sum)? } else { Expr::number(to.at, 1.0) };
                Kind::Range([left, to, step].into())
            }
            Level::Join => {
                let mut parts = vec![left];
                while self.accept("&")? {
                    parts.push(self.expression(Level::Sum)?);
                }
                Kind::Function(Function::Text(Text::Join), parts)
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
        let ops = match ops[..] {
            [op] => return Ok(Kind::Call(op, operands)),
            [first @ (Op::Less | Op::LessEqual), second @ (Op::Less | Op::LessEqual)] => Some([first, second]),
            [first @ (Op::Greater | Op::GreaterEqual), second @ (Op::Greater | Op::GreaterEqual)] => {
                operands.reverse();
                Some([second.mirrored(), first.mirrored()])
            }
            _ => None,
        };
        let between = ops.zip(operands.try_into().ok()).map(|(ops, parts)| Kind::Between(ops, parts));
        between.ok_or_else(|| self.lexer.at.error("only a <= b <= c and a >= b >= c may have more than one comparison"))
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
            Token::Symbol("$") => {
                self.uses.state = true;
                Kind::BuiltIn(BuiltIn::Option(self.advance().and_then(|_| self.word())?.into()))
            }
            Token::Word("if") => {
                let condition = self.after_token(Level::Or)?;
                self.branches(condition)?
            }
            Token::Word(word) => self.advance().and_then(|_| self.named(word, at))?,
            _ => return Err(self.expected("an expression")),
        })
    }

    /// `then … else …`, after its condition.
    pub fn branches(&mut self, condition: Expr) -> Result<Kind> {
        self.expect("then")?;
        let then = self.expression(Level::Union)?;
        let level = if then.set_dimension(&self.program.declarations).is_some() { Level::Union } else { Level::Range };
        let otherwise = if self.accept("else")? { self.expression(level)? } else { Expr::number(condition.at, 0.0) };
        Ok(Kind::Call(Op::IfThenElse, vec![condition, then, otherwise]))
    }

    /// The items between the current token and `closing`.
    pub fn list(&mut self, closing: &str) -> Result<Vec<Expr>> {
        self.advance()?;
        let items = self.items(Level::Implication)?;
        self.expect(closing).map(|()| items)
    }

    pub fn items(&mut self, level: Level) -> Result<Vec<Expr>> {
        let mut items = vec![self.item(level)?];
        while self.accept(",")? {
            items.push(self.item(level)?);
        }
        Ok(items)
    }

    /// An expression, or `{indexing} item`, which stands for a list.
    pub fn item(&mut self, level: Level) -> Result<Expr> {
        if self.token != Token::Symbol("{") {
            return self.expression(level);
        }
        self.nested(|this| {
            let (at, scope, braces) = (this.lexer.at, this.dummies.len(), this.members_or_indexing()?);
            let kind = match this.is_at_operand() {
                true => Kind::Each(this.as_indexing(braces, at)?, this.item(level)?.into()),
                false => braces,
            };
            this.dummies.truncate(scope);
            this.with_operators(Expr { at, kind }, level)
        })
    }

    pub fn is_at_operand(&self) -> bool {
        starts_operand(self.token)
    }

    /// `<<breakpoints; slopes>> argument`, or `… (argument, zero)`.
    fn piecewise_linear(&mut self) -> Result<Kind> {
        let (breakpoints, slopes) = (self.list(";")?, self.items(Level::Sum)?);
        self.expect(">>")?;
        let arguments = match self.expression(Level::Power)? {
            Expr { kind: Kind::Tuple(pair), .. } if pair.len() == 2 => pair,
            argument => vec![argument],
        };
        Ok(Kind::PiecewiseLinear([breakpoints, slopes, arguments].into()))
    }
}
