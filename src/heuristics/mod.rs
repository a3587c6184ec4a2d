//! Ways to find solutions. None of them proves anything.

mod dive;
mod flip;
mod incumbents;
mod linkage;
pub(crate) mod neighbourhood;
mod polish;
mod pump;
mod sample;
mod vns;

pub(crate) use dive::{Rule, dive, round_with_propagation};
pub(crate) use flip::FlipSearch;
pub(crate) use incumbents::Incumbents;
pub(crate) use linkage::Linkage;
pub(crate) use polish::Polisher;
pub(crate) use pump::pump;
pub(crate) use sample::start_point;
pub(crate) use vns::Neighbourhoods;
