//! The types of options' values: how each is read, checked and shown.

use std::fmt::Display;
use std::path::PathBuf;

/// The type of an option's value.
pub(super) trait Setting: Sized {
    /// Fails with what was expected.
    fn parse(text: &str) -> Result<Self, String>;
    fn show(&self) -> String;
}

impl Setting for f64 {
    fn parse(text: &str) -> Result<Self, String> {
        text.parse().ok().filter(|value: &f64| !value.is_nan()).ok_or_else(|| "a number".into())
    }

    fn show(&self) -> String {
        crate::number::exact(*self)
    }
}

/// Also takes `1e6` and `100.0`, as scripts write them. The largest value stands for infinity.
impl Setting for u64 {
    fn parse(text: &str) -> Result<Self, String> {
        let whole = || text.parse().ok().filter(|&value: &f64| value >= 0.0 && value == value.floor());
        text.parse()
            .ok()
            .or_else(|| whole().map(|value| value as u64))
            .ok_or_else(|| "a whole number, 0 or more".into())
    }

    fn show(&self) -> String {
        if *self == u64::MAX { f64::INFINITY.show() } else { self.to_string() }
    }
}

impl Setting for usize {
    fn parse(text: &str) -> Result<Self, String> {
        Ok(u64::parse(text)?.try_into().unwrap_or(usize::MAX))
    }

    fn show(&self) -> String {
        (*self as u64).show()
    }
}

impl Setting for bool {
    fn parse(text: &str) -> Result<Self, String> {
        match text.to_ascii_lowercase().as_str() {
            "1" | "true" | "yes" | "on" => Ok(true),
            "0" | "false" | "no" | "off" => Ok(false),
            _ => Err("0 or 1".into()),
        }
    }

    fn show(&self) -> String {
        u8::from(*self).to_string()
    }
}

impl Setting for PathBuf {
    fn parse(text: &str) -> Result<Self, String> {
        Ok(text.into())
    }

    fn show(&self) -> String {
        self.display().to_string()
    }
}

/// The empty text clears the value.
impl<T: Setting> Setting for Option<T> {
    fn parse(text: &str) -> Result<Self, String> {
        (!text.is_empty()).then(|| T::parse(text)).transpose()
    }

    fn show(&self) -> String {
        self.as_ref().map(T::show).unwrap_or_default()
    }
}

/// Declares a [`Setting`] that is one of a few words.
macro_rules! choice {
    ($name:ident { $($variant:ident = $word:literal),+ }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum $name {
            $($variant),+
        }

        impl Setting for $name {
            fn parse(text: &str) -> Result<Self, String> {
                match text.to_ascii_lowercase().as_str() {
                    $($word => Ok(Self::$variant),)+
                    _ => Err(format!("one of {}", [$($word),+].join(", "))),
                }
            }

            fn show(&self) -> String {
                match self {
                    $(Self::$variant => $word.into()),+
                }
            }
        }
    };
}

choice!(Method { Global = "global", Multistart = "multistart", Vns = "vns", Local = "local" });
choice!(Relaxation { Auto = "auto", McCormick = "mccormick", AlphaBb = "alphabb" });
choice!(MilpSolver { Internal = "internal", Cbc = "cbc" });
choice!(Show { Nothing = "nothing", Standard = "standard", Strategy = "strategy" });

impl MilpSolver {
    pub(super) fn available(self) -> Result<Self, String> {
        require(self, self != Self::Cbc || cfg!(feature = "cbc"), "internal (this build lacks the cargo feature cbc)")
    }
}

fn require<T>(value: T, holds: bool, expected: impl Display) -> Result<T, String> {
    if holds { Ok(value) } else { Err(expected.to_string()) }
}

pub(super) fn any<T>(value: T) -> Result<T, String> {
    Ok(value)
}

pub(super) fn non_negative(value: f64) -> Result<f64, String> {
    require(value, value >= 0.0, "a number, 0 or more")
}

pub(super) fn positive<T: Copy + Default + PartialOrd>(value: T) -> Result<T, String> {
    require(value, value > T::default(), "a number above 0")
}

pub(super) fn below_half(value: f64) -> Result<f64, String> {
    require(value, value > 0.0 && value < 0.5, "a number between 0 and 0.5")
}

pub(super) fn at_most<const LIMIT: usize>(value: usize) -> Result<usize, String> {
    require(value, value <= LIMIT, format_args!("a whole number up to {LIMIT}"))
}
