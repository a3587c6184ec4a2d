//! The parser's place in its files, which its statements, expressions and data all move.

use std::cell::OnceCell;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::{Lexer, Token};
use crate::formats::quote::{self, excerpt};
use crate::formats::text;
use crate::language::program::Program;
use crate::language::syntax::{Entity, Error, Expr, Location, Result};

/// How many files a program may read, and how much text in all. They end a file that includes itself.
const MAX_FILES: usize = 1000;
const MAX_MEGABYTES: usize = 1024;

/// The text of every file, from which the tokens borrow.
pub(super) struct Texts(Vec<OnceCell<String>>);

impl Default for Texts {
    fn default() -> Self {
        Self(vec![OnceCell::new(); MAX_FILES])
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Mode {
    pub in_data: bool,
    /// Whether it was only a command that ended data mode.
    pub has_had_data: bool,
}

/// The positions of the jumps that wait for a loop's end.
pub(super) struct OpenLoop<'a> {
    pub name: &'a str,
    pub breaks: Vec<usize>,
    pub continues: Vec<usize>,
}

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
    /// Whether a variable would stand for itself here, and not for its value.
    pub is_in_model: bool,
}

/// Reads files into a program.
#[derive(Default)]
pub(super) struct Parser<'a> {
    texts: &'a [OnceCell<String>],
    pub program: Program,
    pub names: FxHashMap<String, Entity>,
    /// Those that the script has declared.
    pub suffixes: FxHashSet<&'a str>,
    /// Stands just after `token`.
    pub lexer: Lexer<'a>,
    pub token: Token<'a>,
    pub mode: Mode,
    /// The files that go on when the one that they include has ended.
    pub includers: Vec<(Lexer<'a>, Mode)>,
    /// The dummy indices in scope.
    pub dummies: Vec<Dummy<'a>>,
    pub loops: Vec<OpenLoop<'a>>,
    /// The number of statements after each command that stands in no block.
    pub command_ends: Vec<usize>,
    pub uses: Uses,
    pub depth: usize,
    /// Every token since this was last set, as the label of a displayed expression.
    pub transcript: Option<String>,
}

impl<'a> Parser<'a> {
    pub fn new(texts: &'a Texts) -> Self {
        Self { texts: &texts.0, ..Self::default() }
    }

    /// `at` is where the file is named.
    pub fn open(&mut self, path: &Path, at: Location) -> Result<Lexer<'a>> {
        self.keep(path, text::read(path).map_err(|error| at.wrap(error))?, at)
    }

    pub fn keep(&mut self, path: &Path, text: String, at: Location) -> Result<Lexer<'a>> {
        let (number, kept) = (self.program.files.len(), self.texts.iter().map_while(OnceCell::get));
        if number == MAX_FILES || kept.map(String::len).sum::<usize>() + text.len() > MAX_MEGABYTES << 20 {
            return Err(
                at.error(format_args!("more than {MAX_FILES} files or {MAX_MEGABYTES} MB; does one include itself?"))
            );
        }
        self.program.files.push(path.into());
        Ok(Lexer::new(self.texts[number].get_or_init(|| text), number as u32))
    }

    /// Opens the file whose name comes next, if one does. It is looked for beside the current one first.
    pub fn named_file(&mut self) -> Result<Option<Lexer<'a>>> {
        if self.lexer.is_before(['('])? {
            return Err(self.lexer.at.refuse("reading a file whose name is computed"));
        }
        let (Some(name), at) = (self.lexer.argument("")?, self.lexer.at) else { return Ok(None) };
        let beside = self.program.files[at.file as usize].with_file_name(&name);
        let path = [beside, name.clone().into()].into_iter().find(|path| path.is_file());
        self.open(&path.ok_or_else(|| at.error(format_args!("there is no file {name:?}")))?, at).map(Some)
    }

    /// Makes the text of the file whose name comes next stand in its place.
    pub fn include(&mut self) -> Result<()> {
        let included = self.named_file()?.ok_or_else(|| self.lexer.at.error("include needs the name of a file"))?;
        self.includers.push((std::mem::replace(&mut self.lexer, included), self.mode));
        Ok(())
    }

    /// The next token, whichever file it is in. At the start of a line, `include` may even stand within a statement.
    pub fn read_token(&mut self, read: fn(&mut Lexer<'a>) -> Result<Token<'a>>) -> Result<Token<'a>> {
        loop {
            match read(&mut self.lexer)? {
                Token::End => match self.includers.pop() {
                    Some(includer) => (self.lexer, self.mode) = includer,
                    None => return Ok(Token::End),
                },
                word @ Token::Word("include")
                    if self.lexer.starts_line(word) && !self.names.contains_key("include") =>
                {
                    self.include()?
                }
                token => return Ok(token),
            }
        }
    }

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
        let next = self.read_token(Lexer::token)?;
        Ok(std::mem::replace(&mut self.token, next))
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
            "suffix" | "environ" | "." => self.lexer.at.refuse(format_args!("this use of {}", self.token)),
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
