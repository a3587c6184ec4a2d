//! Deterministic work: its unit, what each operation costs, and budgets in it.

mod budget;
pub(crate) mod cost;
mod unit;

pub(crate) use budget::{Allowance, Backoff};
pub(crate) use unit::Work;
