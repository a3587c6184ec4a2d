//! The items of a .nl file, whichever way they are encoded.

use std::fmt::Display;

use crate::formats::error::{Place, ReadError, Result};
use crate::formats::quote::excerpt;

/// A stream of letters and numbers. In text, they are grouped in lines.
pub(super) trait Source {
    /// Moves to the next group. False at the end of the file.
    fn next_line(&mut self) -> bool;
    fn letter(&mut self) -> Result<u8>;
    fn integer(&mut self) -> Result<i64>;
    /// Never NaN.
    fn real(&mut self) -> Result<f64>;
    fn name(&mut self) -> Result<&[u8]>;
    fn place(&self) -> Place;

    fn opcode(&mut self) -> Result<i64> {
        self.integer()
    }

    /// The constant after the letter `s` (2 bytes) or `l` (4 bytes).
    fn small_integer(&mut self, _bytes: usize) -> Result<i64> {
        self.integer()
    }

    fn error(&self, cause: impl Display) -> ReadError {
        ReadError::new(self.place(), cause)
    }

    #[inline]
    fn expect_line(&mut self) -> Result<()> {
        if self.next_line() { Ok(()) } else { Err(self.error(TRUNCATED)) }
    }

    #[inline]
    fn count(&mut self) -> Result<usize> {
        let count = self.integer()?;
        count.try_into().map_err(|_| self.error(format_args!("expected a count, found {count}")))
    }

    /// The position of one of `len` things.
    #[inline]
    fn index(&mut self, len: usize, thing: &str) -> Result<usize> {
        let index = self.integer()?;
        let valid = usize::try_from(index).ok().filter(|&index| index < len);
        valid.ok_or_else(|| self.error(format_args!("there is no {thing} {index}: the header declares {len}")))
    }

    #[inline]
    fn finite(&mut self) -> Result<f64> {
        let value = self.real()?;
        if value.is_finite() { Ok(value) } else { Err(self.error("expected a finite number")) }
    }
}

const TRUNCATED: &str = "the file ends in the middle of the model";

pub(super) struct Text<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> Text<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0 }
    }

    /// The offset of the next line.
    #[inline]
    pub fn line_end(&self) -> usize {
        self.bytes[self.at..].iter().position(|&byte| byte == b'\n').map_or(self.bytes.len(), |len| self.at + len + 1)
    }

    /// Skips blanks, and tells whether more than a comment is left on this line.
    #[inline]
    pub fn has_field(&mut self) -> bool {
        loop {
            match self.bytes.get(self.at) {
                Some(b' ' | b'\t' | b'\r' | b'\x1a') => self.at += 1,
                Some(b'\n' | b'#') | None => return false,
                Some(_) => return true,
            }
        }
    }

    #[inline]
    fn word(&mut self) -> &'a [u8] {
        self.has_field();
        let rest = &self.bytes[self.at..];
        let len = rest.iter().position(|&byte| byte <= b' ' || byte == b'#').unwrap_or(rest.len());
        self.at += len;
        &rest[..len]
    }

    #[cold]
    fn expected(&self, what: &str, word: &[u8]) -> ReadError {
        match word {
            [] if self.at == self.bytes.len() => self.error(TRUNCATED),
            [] => self.error(format_args!("expected {what}, found nothing")),
            _ => self.error(format_args!("expected {what}, found {}", excerpt(&String::from_utf8_lossy(word)))),
        }
    }
}

/// The value of up to 15 digits with an optional minus sign, which both `i64` and `f64` hold exactly.
#[inline]
fn short_integer(word: &[u8]) -> Option<i64> {
    let (sign, digits) = word.strip_prefix(b"-").map_or((1, word), |digits| (-1, digits));
    if digits.is_empty() || digits.len() > 15 {
        return None;
    }
    let value =
        digits.iter().try_fold(0, |sum, &byte| byte.is_ascii_digit().then(|| 10 * sum + i64::from(byte - b'0')));
    Some(sign * value?)
}

impl Source for Text<'_> {
    #[inline]
    fn next_line(&mut self) -> bool {
        loop {
            self.at = self.line_end();
            if self.has_field() || self.at == self.bytes.len() {
                return self.at < self.bytes.len();
            }
        }
    }

    #[inline]
    fn letter(&mut self) -> Result<u8> {
        let letter = *self.bytes.get(self.at).ok_or_else(|| self.error(TRUNCATED))?;
        self.at += 1;
        Ok(letter)
    }

    #[inline]
    fn integer(&mut self) -> Result<i64> {
        let word = self.word();
        short_integer(word).ok_or_else(|| self.expected("an integer of up to 15 digits", word))
    }

    #[inline]
    fn real(&mut self) -> Result<f64> {
        let word = self.word();
        let general = || str::from_utf8(word).ok()?.parse().ok().filter(|value: &f64| !value.is_nan());
        short_integer(word).map(|value| value as f64).or_else(general).ok_or_else(|| self.expected("a number", word))
    }

    fn name(&mut self) -> Result<&[u8]> {
        Ok(self.word())
    }

    fn place(&self) -> Place {
        let read = &self.bytes[..self.at.min(self.bytes.len().saturating_sub(1))];
        Place::Line(1 + read.iter().filter(|&&byte| byte == b'\n').count())
    }
}

/// How a binary file stores its numbers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    pub big_endian: bool,
    pub opcode_bytes: usize,
    pub integer_bytes: usize,
}

pub(super) struct Binary<'a> {
    bytes: &'a [u8],
    at: usize,
    /// Where the current group starts.
    start: usize,
    layout: Layout,
}

impl<'a> Binary<'a> {
    pub fn new(bytes: &'a [u8], at: usize, layout: Layout) -> Self {
        Self { bytes, at, start: at, layout }
    }

    /// The next `N` bytes, least significant first.
    #[inline]
    fn take<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = *self.bytes[self.at..].first_chunk().ok_or_else(|| self.error(TRUNCATED))?;
        self.at += N;
        if self.layout.big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    #[inline]
    fn signed(&mut self, bytes: usize) -> Result<i64> {
        Ok(match bytes {
            2 => i16::from_le_bytes(self.take()?).into(),
            4 => i32::from_le_bytes(self.take()?).into(),
            _ => i64::from_le_bytes(self.take()?),
        })
    }
}

impl Source for Binary<'_> {
    #[inline]
    fn next_line(&mut self) -> bool {
        self.start = self.at;
        self.at < self.bytes.len()
    }

    #[inline]
    fn letter(&mut self) -> Result<u8> {
        self.take().map(u8::from_le_bytes)
    }

    #[inline]
    fn integer(&mut self) -> Result<i64> {
        self.signed(self.layout.integer_bytes)
    }

    #[inline]
    fn real(&mut self) -> Result<f64> {
        let value = f64::from_le_bytes(self.take()?);
        if value.is_nan() { Err(self.error("expected a number, found NaN")) } else { Ok(value) }
    }

    fn name(&mut self) -> Result<&[u8]> {
        let len = usize::try_from(self.signed(4)?).unwrap_or(usize::MAX);
        let name = self.bytes[self.at..].get(..len).ok_or_else(|| self.error(TRUNCATED))?;
        self.at += len;
        Ok(name)
    }

    fn place(&self) -> Place {
        Place::Byte(self.start)
    }

    #[inline]
    fn opcode(&mut self) -> Result<i64> {
        self.signed(self.layout.opcode_bytes)
    }

    #[inline]
    fn small_integer(&mut self, bytes: usize) -> Result<i64> {
        self.signed(bytes)
    }
}
