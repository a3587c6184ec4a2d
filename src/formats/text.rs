//! Text files as people save them: any Unicode encoding, any line ends.

use std::path::Path;

use super::error::{ReadError, Result};
use super::input::Input;

/// The largest text file other than a .nl file, in megabytes.
const MAX_MEGABYTES: u64 = 256;

pub(crate) fn read(path: &Path) -> Result<String> {
    let read = || {
        let mut bytes = Vec::new();
        Input::open(path)?.read_rest(&mut bytes, MAX_MEGABYTES)?;
        Ok(decode(&bytes))
    };
    read().map_err(|error: ReadError| error.in_file(path))
}

/// The text with `\n` for line ends. Bytes that are not Unicode are taken as Latin-1: that can misspell a name or a
/// comment, but never changes a number.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [_, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, ..] => utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [_, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, ..] => utf16(bytes, u16::from_be_bytes),
        _ => str::from_utf8(bytes).map_or_else(|_| mixed(bytes), String::from),
    };
    // DOS tools end a file with Ctrl-Z. Joined files have byte-order marks in the middle.
    text.trim_end_matches('\x1a')
        .replace('\u{feff}', "")
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

fn mixed(bytes: &[u8]) -> String {
    let chunks = bytes.utf8_chunks();
    chunks.flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().map(|&byte| char::from(byte)))).collect()
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    char::decode_utf16(units).map(|letter| letter.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}
