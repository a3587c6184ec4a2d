//! The one tree search: the root, restarts and the node loop.

mod components;
mod contest;
mod curve;
mod driver;
mod elimination;
mod leaf;
mod limits;
mod listing;
mod monitor;
mod pause;
mod ray;
mod review;
mod root;
mod worker;

pub(crate) use driver::{REVIEW_WORK, join, search};
pub(crate) use limits::{MAX_LISTED, reason_to_stop};
pub(crate) use monitor::Monitor;
pub(crate) use review::{Overseer, Review};
pub(crate) use worker::Worker;
