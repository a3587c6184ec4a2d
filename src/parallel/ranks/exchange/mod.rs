//! Which nodes go to which rank: two state machines that know neither the solver, nor the network, nor the clock.
//!
//! The open nodes of rank 0, the *hub*, are the pool. It lends from them to ranks that run dry or fall behind in the
//! bound, and asks those with the best bounds for more. Each other rank, a *spoke*, reports how it stands.
//!
//! A node is in one place at a time: on a rank or in a letter. Letters are numbered and read in their order. A report
//! says how many its sender has read, so the hub knows which loans it accounts for. The last reports and the loans
//! beyond them thus cover all nodes abroad. That gives the global bound, and the end of the search.

mod account;
mod balance;
mod hub;
mod line;
mod message;
#[cfg(test)]
mod simulation;
mod spoke;

pub(super) use hub::Hub;
pub(super) use line::{Letter, Transport};
pub(super) use message::{Effort, Nodes, Report, Request, Site, Standing};
pub(super) use spoke::Spoke;
