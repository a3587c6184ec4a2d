//! Checks a certificate of a bound on a mixed-integer nonlinear program, as rsglob writes one with `certificate=FILE`.
//!
//! It shares no code with the solver. `docs/certificate-format.md` specifies every rule. To audit it, read the modules
//! in the order of their declarations: each uses only those before it.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

/// Returns early with the cause of a refusal.
macro_rules! ensure {
    ($condition:expr, $($cause:tt)+) => {
        // A comparison with NaN is false, and so refuses.
        let holds: bool = $condition;
        if !holds {
            return Err(format!($($cause)+));
        }
    };
}

mod interval;

mod function;

mod linear;

mod nl;

mod column;

mod model;

mod identity;

mod plane;

mod point;

mod proof;

mod certificate;

mod command;

#[cfg(test)]
mod tests;

use std::io::BufRead;

pub use certificate::Verdict;
pub use command::run;
pub use point::Point;

/// A value, or the cause of a refusal.
type Checked<T> = Result<T, String>;

/// What `certificate` proves of the .nl file with the contents `model`.
///
/// # Errors
///
/// The first step that fails, or what is wrong with either file, in one line for people.
pub fn check(model: &[u8], certificate: impl BufRead) -> Result<Verdict, String> {
    let file = nl::read(model).map_err(|cause| format!("the model: {cause}"))?;
    certificate::check(&file, certificate)
}
