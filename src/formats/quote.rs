//! Text from a file, made fit for a message.

use std::borrow::Cow;

/// The text without control characters, which could break a line of a .sol file or command a terminal.
pub(crate) fn plain(text: &str) -> Cow<'_, str> {
    if text.contains(char::is_control) { text.replace(char::is_control, " ").into() } else { text.into() }
}

/// The start of a word, quoted for an error message.
pub(crate) fn excerpt(text: &str) -> String {
    format!("{:?}", text.chars().take(40).collect::<String>())
}
