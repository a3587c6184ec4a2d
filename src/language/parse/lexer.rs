//! The tokens of models, of data sections and of commands.

use std::fmt;

use crate::formats::quote::excerpt;
use crate::language::syntax::{Location, Result};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Token<'a> {
    Number(f64),
    Word(&'a str),
    /// A string, with its quotes.
    Quoted(&'a str),
    Symbol(&'static str),
    #[default]
    End,
}

impl<'a> Token<'a> {
    /// The text of a word or symbol, and nothing for the other tokens.
    pub fn spelling(self) -> &'a str {
        match self {
            Self::Word(text) | Self::Symbol(text) => text,
            _ => "",
        }
    }
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(value) => write!(out, "the number {}", crate::number::exact(*value)),
            Self::Word(text) | Self::Symbol(text) => out.write_str(&excerpt(text)),
            Self::Quoted(text) => write!(out, "the string {}", excerpt(&unquote(text))),
            Self::End => out.write_str("the end of the file"),
        }
    }
}

/// Longer symbols come before their prefixes.
const SYMBOLS: [&str; 36] = [
    "<==>", "==>", "<==", ":=", "..", "**", "<=", ">=", "==", "!=", "<>", "&&", "||", "<<", ">>", "+", "-", "*", "/",
    "^", "<", ">", "=", "!", "(", ")", "[", "]", "{", "}", ",", ":", ";", ".", "&", "$",
];

#[derive(Clone, Copy, Default)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    rest: &'a str,
    /// The line of the last token.
    pub at: Location,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, file: u32) -> Self {
        Self { text, rest: text, at: Location { file, line: 1 } }
    }

    pub fn token(&mut self) -> Result<Token<'a>> {
        self.skip_blanks()?;
        let rest = self.rest;
        let Some(first) = rest.chars().next() else { return Ok(Token::End) };
        if rest.strip_prefix('.').unwrap_or(rest).starts_with(|letter: char| letter.is_ascii_digit()) {
            let text = self.take(number_len(rest));
            parse_number(text)
                .map(Token::Number)
                .ok_or_else(|| self.at.error(format!("{} is not a number", excerpt(text))))
        } else if rest.starts_with("s.t.") {
            Ok(Token::Word(self.take(4)))
        } else if first.is_alphabetic() || first == '_' {
            Ok(Token::Word(self.take_while(|letter| letter.is_alphanumeric() || letter == '_')))
        } else if first == '"' || first == '\'' {
            self.quoted(first)
        } else if let Some(symbol) = SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol)) {
            self.take(symbol.len());
            Ok(Token::Symbol(symbol))
        } else {
            Err(self.at.error(format!("the character {first:?} (U+{:04X}) cannot be used here", u32::from(first))))
        }
    }

    /// In data, signs and points are parts of words, and a word that reads as a number is one.
    pub fn data_token(&mut self) -> Result<Token<'a>> {
        self.skip_blanks()?;
        Ok(match self.take_while(|letter| letter.is_alphanumeric() || "_+-.".contains(letter)) {
            "" => self.token()?,
            "." => Token::Symbol("."),
            word => parse_number(word).map_or(Token::Word(word), Token::Number),
        })
    }

    /// A file name or an option's value, with or without quotes. A bare one also ends at one of `ends`.
    pub fn argument(&mut self, ends: &str) -> Result<Option<String>> {
        self.skip_blanks()?;
        match self.take_while(|letter| !letter.is_whitespace() && !";'\"#".contains(letter) && !ends.contains(letter)) {
            "" if self.rest.starts_with(['"', '\'']) => match self.token()? {
                Token::Quoted(text) => Ok(Some(unquote(text))),
                _ => Ok(None),
            },
            word => Ok((!word.is_empty()).then(|| word.into())),
        }
    }

    pub fn is_before<const N: usize>(&mut self, letters: [char; N]) -> Result<bool> {
        self.skip_blanks().map(|()| self.rest.starts_with(letters))
    }

    /// Moves past the bracket that closes the one just read, and tells whether it came within `most` tokens.
    /// `visit` sees the tokens that are in no further brackets.
    pub fn skip_group(&mut self, most: usize, mut visit: impl FnMut(Token<'a>)) -> Result<bool> {
        let mut open = 1;
        for _ in 0..most {
            match self.token()? {
                Token::Symbol("(" | "{" | "[" | "<<") => open += 1,
                Token::Symbol(")" | "}" | "]" | ">>") if open == 1 => return Ok(true),
                Token::Symbol(")" | "}" | "]" | ">>") => open -= 1,
                Token::Symbol(";") if open == 1 => break,
                Token::End => break,
                token if open == 1 => visit(token),
                _ => {}
            }
        }
        Ok(false)
    }

    pub fn skip_rest(&mut self) {
        self.rest = "";
    }

    /// The place before `token`, which must be the word that was read last.
    pub fn before(&self, token: Token<'_>) -> (u32, usize) {
        (self.at.file, self.text.len() - self.rest.len() - token.spelling().len())
    }

    /// Empty if the place is in another file.
    pub fn text_since(&self, (file, start): (u32, usize)) -> &'a str {
        if file == self.at.file { &self.text[start..self.text.len() - self.rest.len()] } else { "" }
    }

    /// Whether only blanks precede `word`, which was read last, on its line.
    pub fn starts_line(&self, word: Token<'_>) -> bool {
        let before = self.text[..self.before(word).1].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with('\n')
    }

    fn skip_blanks(&mut self) -> Result<()> {
        loop {
            self.take_while(char::is_whitespace);
            if self.rest.starts_with('#') {
                self.take_while(|letter| letter != '\n');
            } else if let Some(comment) = self.rest.strip_prefix("/*") {
                self.take(4 + comment.find("*/").ok_or_else(|| self.at.error("this comment is never closed"))?);
            } else {
                return Ok(());
            }
        }
    }

    fn quoted(&mut self, quote: char) -> Result<Token<'a>> {
        let mut len = 0;
        // A doubled quote stands for one.
        while self.rest[len..].starts_with(quote) {
            len += 2 + self.rest[len + 1..].find(quote).ok_or_else(|| self.at.error("this string is never closed"))?;
        }
        Ok(Token::Quoted(self.take(len)))
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|letter| !belongs(letter)).unwrap_or(self.rest.len()))
    }

    fn take(&mut self, len: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(len);
        self.rest = rest;
        self.at.line += taken.bytes().filter(|&byte| byte == b'\n').count() as u32;
        taken
    }
}

pub(super) fn unquote(text: &str) -> String {
    let quote = &text[..1];
    text[1..text.len() - 1].replace(&quote.repeat(2), quote).replace("\\\n", "")
}

/// The length of the number that starts `text`. In `1..5` it is 1.
fn number_len(text: &str) -> usize {
    let digits_end = |from: usize| from + text[from..].bytes().take_while(u8::is_ascii_digit).count();
    let mut end = digits_end(0);
    if text[end..].starts_with('.') && !text[end..].starts_with("..") {
        end = digits_end(end + 1);
    }
    if text[end..].starts_with(['e', 'E', 'd', 'D']) {
        let digits = end + 1 + usize::from(text[end + 1..].starts_with(['+', '-']));
        if digits_end(digits) > digits {
            return digits_end(digits);
        }
    }
    end
}

/// Fortran's `1d5` is a number in AMPL; `inf` and `nan` are not.
fn parse_number(text: &str) -> Option<f64> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let is_numeral =
        unsigned == "Infinity" || unsigned.starts_with(|letter: char| letter.is_ascii_digit() || letter == '.');
    is_numeral.then(|| text.parse().or_else(|_| text.replace(['d', 'D'], "e").parse()).ok())?
}
