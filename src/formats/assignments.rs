//! Solver options as AMPL, Pyomo and JuMP spell them.

use std::path::{Path, PathBuf};

use super::error::{Place, ReadError};
use super::quote;
use super::{SOLVER, text};
use crate::model::{Keyword, OptionError, Options};

/// How many option files one run may read. It ends a file that names itself.
const MAX_FILES: usize = 16;

/// Applies assignments to options. The last assignment wins.
pub(crate) struct Assignments {
    pub options: Options,
    /// Each assignment, as it is shown back to the user.
    pub echo: Vec<String>,
    /// The answers to `name=?` and `version`.
    pub answers: Vec<String>,
    /// The option files that were read.
    pub files: Vec<PathBuf>,
}

impl Assignments {
    pub fn new(options: Options) -> Self {
        Self { options, echo: Vec::new(), answers: Vec::new(), files: Vec::new() }
    }

    /// Reads `name=value`, `name = value` and `name value`, with values in quotes if need be.
    pub fn read_text(&mut self, mut text: &str) -> Result<(), OptionError> {
        loop {
            text = text.trim_start();
            if text.starts_with('#') {
                text = text.split_once('\n').unwrap_or_default().1;
                continue;
            }
            if text.is_empty() {
                return Ok(());
            }
            let (name, rest) = text.split_at(text.find(|c: char| c.is_whitespace() || c == '=').unwrap_or(text.len()));
            if self.read_flag(name) {
                text = rest;
                continue;
            }
            let (value, rest) = split_value(rest.trim_start().strip_prefix('=').unwrap_or(rest))
                .ok_or_else(|| OptionError(format!("the value of {} has no closing quote", quote::excerpt(name))))?;
            self.assign(name, &value)?;
            text = rest;
        }
    }

    /// Reads command-line words. A value is all that follows the first `=`, less one pair of quotes, or the next word.
    pub fn read_words(&mut self, words: &[String]) -> Result<(), OptionError> {
        let mut words = words.iter().filter(|word| *word != "=").peekable();
        while let Some(word) = words.next() {
            if !self.read_flag(word) {
                let next = || (word.as_str(), words.next_if(|next| !next.contains('=')).map_or("", String::as_str));
                let (name, value) = word.split_once('=').unwrap_or_else(next);
                let unquoted = ['"', '\''].iter().find_map(|&quote| value.strip_prefix(quote)?.strip_suffix(quote));
                self.assign(name.trim(), unquoted.unwrap_or(value.trim()))?;
            }
        }
        Ok(())
    }

    /// Whether the number of threads was given, and not left to the machine.
    pub fn counts_threads(&self) -> bool {
        let is_threads = |name| Keyword::find(name).is_ok_and(|keyword| keyword.names[0] == "threads");
        let last = self.echo.iter().filter_map(|text| text.split_once('=')).rfind(|&(name, _)| is_threads(name));
        last.is_some_and(|(_, count)| count.parse() != Ok(0.0))
    }

    fn read_flag(&mut self, word: &str) -> bool {
        let is_version = ["version", "tech:version"].iter().any(|name| word.eq_ignore_ascii_case(name));
        self.answers.extend(is_version.then(version));
        is_version
    }

    fn assign(&mut self, name: &str, value: &str) -> Result<(), OptionError> {
        if value == "?" {
            self.answers.push(format!("{name}={}", (Keyword::find(name)?.get)(&self.options)));
            return Ok(());
        }
        self.options.set(name, value)?;
        self.echo.push(format!("{name}={value}"));
        self.options.option_file.take().map_or(Ok(()), |path| self.read_file(&path))
    }

    fn read_file(&mut self, path: &Path) -> Result<(), OptionError> {
        self.files.push(path.into());
        if self.files.len() > MAX_FILES {
            return Err(OptionError(format!("more than {MAX_FILES} option files; does one name itself?")));
        }
        let text = text::read(path).map_err(|error| OptionError(error.to_string()))?;
        (1..).zip(text.lines()).try_for_each(|(number, line)| match self.read_text(line) {
            Err(error) if self.files.len() <= MAX_FILES => {
                Err(OptionError(ReadError::new(Place::Line(number), error).in_file(path).to_string()))
            }
            result => result,
        })
    }
}

pub(crate) fn version() -> String {
    format!("{SOLVER} ({} {})", std::env::consts::OS, std::env::consts::ARCH)
}

/// The value at the start of `text`, and what follows it. In quotes, a doubled quote stands for one.
fn split_value(text: &str) -> Option<(String, &str)> {
    let start = text.trim_start();
    let Some(quote) = start.chars().next().filter(|letter| ['"', '\''].contains(letter)) else {
        let (word, rest) = start.split_at(start.find(char::is_whitespace).unwrap_or(start.len()));
        // Pyomo writes an empty value as `name= other=1`.
        let is_next_assignment = start.len() < text.len() && (word.contains('=') || word.starts_with('#'));
        return Some(if is_next_assignment { (String::new(), text) } else { (word.into(), rest) });
    };
    let (mut value, mut rest) = (String::new(), start);
    loop {
        let (piece, after) = rest[1..].split_once(quote)?;
        value += piece;
        rest = after;
        if !rest.starts_with(quote) {
            return Some((value, rest));
        }
        value.push(quote);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Vec<String>, String> {
        let mut assignments = Assignments::new(Options::default());
        assignments.read_text(text).map_err(|error| error.to_string())?;
        Ok([assignments.echo, assignments.answers].concat())
    }

    #[test]
    fn every_spelling_is_read() {
        let text = "TimeLim 5\nmipgap = 1e-3 logfile='it''s a.log' debugsol= seed=7 # a remark\n seed=?";
        let expected = ["TimeLim=5", "mipgap=1e-3", "logfile=it's a.log", "debugsol=", "seed=7", "seed=7"];
        assert_eq!(read(text).unwrap(), expected);
    }

    #[test]
    fn mistakes_are_named() {
        assert!(read("timelimt=5").unwrap_err().contains("the nearest is \"timelim"));
        assert!(read("timelim=-1").unwrap_err().contains("needs a number, 0 or more"));
        assert!(read("mipgap=0,01").unwrap_err().contains("not \"0,01\""));
        assert!(read("logfile='open").unwrap_err().contains("no closing quote"));
        assert!(read("=").unwrap_err().contains("unknown option"));
    }
}
