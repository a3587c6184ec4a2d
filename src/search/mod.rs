//! The one tree search.

mod bound;
mod branch;
mod components;
mod driver;
mod elimination;
mod experience;
mod explore;
mod limits;
mod listing;
mod monitor;
mod primal;
mod ray;
mod root;
mod scripted;
mod team;
#[cfg(test)]
mod tests;
mod worker;

pub(crate) use driver::search;
pub(crate) use limits::{MAX_LISTED, reason_to_stop};
pub(crate) use monitor::Monitor;
