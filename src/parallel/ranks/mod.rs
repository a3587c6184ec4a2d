//! The tree on several ranks.
//!
//! Rank 0 presolves and solves the root. It then sends the others its form, so that all ranks have the same columns and
//! the same dual reductions, and a node means the same to each. `exchange/` decides which nodes go where.

mod assist;
mod exchange;
mod lead;
mod order;
mod serve;
mod site;
mod wire;

pub(crate) use assist::assist;
pub(super) use lead::lead;
pub(crate) use order::Order;
pub(crate) use serve::serve;
pub(crate) use wire::Uplink;
