//! Bounding one box: load a node, tighten it, solve its relaxation with rounds of cuts, and try a child.

mod bounder;
mod effort;
mod integers;
mod path;
mod separation;
mod shaving;
mod stand_in;

pub(crate) use bounder::Bounder;
pub(crate) use effort::Tally;
pub(crate) use integers::{INTEGRAL, fractionality};
pub(crate) use separation::PrimalSide;
pub(crate) use shaving::shave_objective;
