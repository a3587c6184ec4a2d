//! The parser's place in a file, which its statements, expressions and data all move.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::lexer::{Lexer, Token};
use crate::formats::quote::{self, excerpt};
use crate::language::syntax::{Entity, Error, Expr, Location, Program, Result};

pub(super) type Names = FxHashMap<String, Entity>;

pub(super) struct Dummy<'a> {
    /// Empty in an item without a pattern.
    pub name: &'a str,
    /// The set that it runs through, if it is the only component.
    pub set: Option<Arc<Expr>>,
}

/// What the current statement has referred to.
#[derive(Default)]
pub(super) struct Uses {
    pub entities: Vec<Entity>,
    /// Built-in names or options.
    pub state: bool,
    /// The objective or constraint that is being declared.
    pub row: Option<Entity>,
    pub has_gathered: bool,
}

/// Reads one file into a program.
pub(super) struct Parser<'a> {
    pub program: &'a mut Program,
    pub names: &'a mut Names,
    /// Stands just after `token`.
    pub lexer: Lexer<'a>,
    pub token: Token<'a>,
    /// The dummy indices in scope.
    pub dummies: Vec<Dummy<'a>>,
    pub uses: Uses,
    pub depth: usize,
    pub in_data: bool,
    /// Every token since this was last set, as the label of a displayed expression.
    pub transcript: Option<String>,
}

impl<'a> Parser<'a> {
    /// Returns the current token and moves to the next.
    pub fn advance(&mut self) -> Result<Token<'a>> {
        if let Some(transcript) = &mut self.transcript {
            match self.token {
                Token::Number(value) => *transcript += &crate::number::exact(value),
                Token::Word(word) if transcript.ends_with(char::is_alphanumeric) => *transcript += &format!(" {word} "),
                Token::Word(text) | Token::Quoted(text) | Token::Symbol(text) => *transcript += &quote::plain(text),
                Token::End => {}
            }
        }
        Ok(std::mem::replace(&mut self.token, self.lexer.token()?))
    }

    pub fn peek(&self) -> Result<Token<'a>> {
        self.lexer.clone().token()
    }

    pub fn accept(&mut self, spelling: &str) -> Result<bool> {
        let found = self.token.spelling() == spelling;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub fn expect(&mut self, spelling: &str) -> Result<()> {
        if self.accept(spelling)? { Ok(()) } else { Err(self.expected(&excerpt(spelling))) }
    }

    pub fn expected(&self, what: &str) -> Error {
        match self.token.spelling() {
            "suffix" | "$" | "." => self.lexer.at.refuse(format_args!("this use of {}", self.token)),
            _ => self.lexer.at.error(format_args!("expected {what}, found {}", self.token)),
        }
    }

    pub fn word(&mut self) -> Result<&'a str> {
        let Token::Word(word) = self.token else { return Err(self.expected("a name")) };
        self.advance().map(|_| word)
    }

    pub fn entity(&self, name: &str, at: Location) -> Result<Entity> {
        self.names.get(name).copied().ok_or_else(|| at.error(format_args!("{} is not declared", excerpt(name))))
    }
}
