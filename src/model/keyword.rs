//! Options by name: looking them up, setting and showing them.

use std::fmt::Display;

use super::options::{KEYWORDS, Keyword, Options};

/// An option that does not exist, or a value that it cannot take.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct OptionError(pub(crate) String);

impl Keyword {
    pub fn find(name: &str) -> Result<&'static Self, OptionError> {
        let name: String = name.chars().take(40).map(|letter| letter.to_ascii_lowercase()).collect();
        KEYWORDS.iter().find(|keyword| keyword.names.contains(&name.as_str())).ok_or_else(|| {
            let names = KEYWORDS.iter().flat_map(|keyword| keyword.names);
            let nearest = names.min_by_key(|known| strsim::damerau_levenshtein(known, &name)).unwrap_or(&"");
            OptionError(format!("unknown option {name:?}; the nearest is {nearest:?}, and rsglob -= lists them all"))
        })
    }
}

impl Options {
    /// Sets an option by its name or a synonym, in any case.
    pub fn set(&mut self, name: &str, value: impl Display) -> Result<&mut Self, OptionError> {
        let value = value.to_string();
        (Keyword::find(name)?.set)(self, &value)
            .map_err(|expected| OptionError(format!("option {name} needs {expected}, not {value:?}")))?;
        Ok(self)
    }

    /// An option's value, as [`Options::set`] takes it.
    pub fn get(&self, name: &str) -> Result<String, OptionError> {
        Ok((Keyword::find(name)?.get)(self))
    }
}
