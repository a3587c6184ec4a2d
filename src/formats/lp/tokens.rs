//! The tokens of an LP file.

use std::fmt;

use crate::expr::Op;
use crate::formats::quote::excerpt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Number(f64),
    Name(&'a str),
    Comparison(Op),
    /// `->`.
    Arrow,
    /// Any other character.
    Sign(char),
    End,
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(value) => write!(out, "the number {}", crate::number::exact(*value)),
            Self::Name(name) => out.write_str(&excerpt(name)),
            Self::Comparison(_) => out.write_str("a comparison"),
            Self::Arrow => out.write_str("\"->\""),
            Self::Sign(sign) => write!(out, "{sign:?}"),
            Self::End => out.write_str("the end of the file"),
        }
    }
}

/// A token and its place.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub token: Token<'a>,
    pub line: usize,
    pub starts_line: bool,
    pub is_indented: bool,
    rest: &'a str,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self::read(text, 1, true)
    }

    pub fn next(&self) -> Self {
        Self::read(self.rest, self.line, false)
    }

    /// Whether the token is this name, in any case.
    pub fn is_word(&self, word: &str) -> bool {
        matches!(self.token, Token::Name(name) if name.eq_ignore_ascii_case(word))
    }

    fn read(mut text: &'a str, mut line: usize, mut starts_line: bool) -> Self {
        let mut is_indented = false;
        while let Some(letter) = text.chars().next().filter(|&letter| letter.is_whitespace() || letter == '\\') {
            let len = if letter == '\\' { text.find('\n').unwrap_or(text.len()) } else { letter.len_utf8() };
            (text, is_indented) = (&text[len..], letter != '\n');
            line += usize::from(letter == '\n');
            starts_line |= letter == '\n';
        }
        let (token, len) = token(text);
        Self { token, line, starts_line, is_indented, rest: &text[len..] }
    }
}

/// The token at the start of `text`, and its length.
fn token(text: &str) -> (Token<'_>, usize) {
    let Some(first) = text.chars().next() else { return (Token::End, 0) };
    match text.as_bytes() {
        [b'<', b'=', ..] | [b'=', b'<', ..] => (Token::Comparison(Op::LessEqual), 2),
        [b'>', b'=', ..] | [b'=', b'>', ..] => (Token::Comparison(Op::GreaterEqual), 2),
        [b'=', b'=', ..] => (Token::Comparison(Op::Equal), 2),
        // In this format `<` means `<=`.
        [b'<', ..] => (Token::Comparison(Op::LessEqual), 1),
        [b'>', ..] => (Token::Comparison(Op::GreaterEqual), 1),
        [b'=', ..] => (Token::Comparison(Op::Equal), 1),
        [b'-', b'>', ..] => (Token::Arrow, 2),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            let len = number_len(text);
            (text[..len].parse().map_or(Token::Sign(first), Token::Number), len)
        }
        _ if is_in_names(first) && !"/.,;".contains(first) => {
            let len = name_len(text);
            (Token::Name(&text[..len]), len)
        }
        _ => (Token::Sign(first), first.len_utf8()),
    }
}

fn is_in_names(letter: char) -> bool {
    letter.is_alphanumeric() || "!\"#$%&()/,.;?@_`'{}|~".contains(letter)
}

/// Square brackets belong to a name that opens them, as in `x[1,-2]`.
fn name_len(text: &str) -> usize {
    let mut open = 0;
    let ends_name = |letter: char| {
        open += i32::from(letter == '[') - i32::from(letter == ']');
        open < 0 || !(is_in_names(letter) || "[]".contains(letter) || (open > 0 && letter == '-'))
    };
    text.find(ends_name).unwrap_or(text.len())
}

/// In `2e3x` it is 3, and in `2ex` it is 1.
fn number_len(text: &str) -> usize {
    let len = text.bytes().take_while(|byte| byte.is_ascii_digit() || *byte == b'.').count();
    let exponent = text[len..].strip_prefix(['e', 'E']).map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest));
    match exponent.filter(|digits| digits.starts_with(|letter: char| letter.is_ascii_digit())) {
        Some(digits) => text.len() - digits.trim_start_matches(|letter: char| letter.is_ascii_digit()).len(),
        None => len,
    }
}
