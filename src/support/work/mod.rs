//! Deterministic work, and budgets in it.

mod budget;

pub(crate) use budget::{Allowance, Backoff};
