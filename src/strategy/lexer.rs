//! The tokens of a strategy, and errors that say where they are and what was expected there.

use super::words::Words;

/// How much of a wrong token an error shows.
const SHOWN_LETTERS: usize = 30;

pub(super) type Result<T> = std::result::Result<T, String>;

/// Stands at a token: a word, a number, one other character, or nothing at the end.
pub(super) struct Lexer<'a> {
    text: &'a str,
    start: usize,
    pub token: &'a str,
    /// All that has been looked for in vain at this token.
    expected: Vec<&'static str>,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut lexer = Self { text, start: 0, token: "", expected: Vec::new() };
        lexer.advance();
        lexer
    }

    fn advance(&mut self) {
        let mut rest = self.text[self.start + self.token.len()..].trim_start();
        while rest.starts_with('#') {
            rest = rest.trim_start_matches(|letter| letter != '\n' && letter != '\r').trim_start();
        }
        let is_number = rest.starts_with(|first: char| first.is_ascii_digit() || first == '.');
        let is_part = |(at, letter): (usize, char)| {
            let is_exponent_sign = is_number && "+-".contains(letter) && rest[..at].ends_with(['e', 'E']);
            letter.is_alphanumeric() || "_.".contains(letter) || is_exponent_sign
        };
        let end = rest.char_indices().find(|&place| !is_part(place));
        let length = end.map_or(rest.len(), |(at, letter)| if at == 0 { letter.len_utf8() } else { at });
        (self.start, self.token) = (self.text.len() - rest.len(), &rest[..length]);
        self.expected.clear();
    }

    /// Passes the token if it is `wanted`.
    pub fn accept(&mut self, wanted: &'static str) -> bool {
        let is_there = self.token == wanted;
        if is_there {
            self.advance()
        } else {
            self.expected.push(wanted)
        }
        is_there
    }

    pub fn expect(&mut self, wanted: &'static str) -> Result<()> {
        if self.accept(wanted) { Ok(()) } else { Err(self.unexpected()) }
    }

    pub fn choose<T: Copy>(&mut self, words: Words<T>) -> Option<T> {
        words.iter().find(|entry| self.accept(entry.0)).map(|entry| entry.1)
    }

    /// A number that `is_valid`, or an error that expects `what`.
    pub fn number(&mut self, what: &str, is_valid: impl Fn(f64) -> bool) -> Result<f64> {
        let value = self.token.parse().ok().filter(|&value: &f64| value.is_finite() && is_valid(value));
        let value = value.ok_or_else(|| self.mismatch(what))?;
        self.advance();
        Ok(value)
    }

    /// The error for a token that is none of those looked for.
    pub fn unexpected(&self) -> String {
        let quoted: Vec<String> = self.expected.iter().map(|word| format!("\"{word}\"")).collect();
        match quoted.split_last() {
            Some((last, others)) if !others.is_empty() => self.mismatch(&format!("{} or {last}", others.join(", "))),
            _ => self.mismatch(&quoted.concat()),
        }
    }

    pub fn mismatch(&self, what: &str) -> String {
        let shown: String = self.token.chars().take(SHOWN_LETTERS).collect();
        let found = if shown.is_empty() { "the end of the file".into() } else { format!("{shown:?}") };
        self.error_at(self.start, &format!("expected {what}, found {found}"))
    }

    pub fn position(&self) -> usize {
        self.start
    }

    pub fn error_at(&self, position: usize, cause: &str) -> String {
        let before = &self.text[..position];
        let column = before.rsplit('\n').next().map_or(0, |line| line.chars().count()) + 1;
        format!("line {}, column {column}: {cause}", before.matches('\n').count() + 1)
    }
}
