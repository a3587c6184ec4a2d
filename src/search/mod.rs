//! The tree search.

#[cfg(feature = "cbc")]
pub(crate) mod cbc;
pub(crate) mod iis;

use crate::model::{Event, Options, Outcome, Problem, Status};
use crate::stop::Stop;

pub(crate) fn solve(problem: &Problem, _: &Options, _: &Stop, _: &mut dyn FnMut(Event<'_>)) -> Outcome {
    Outcome::new(Status::Failed("the search is not built yet".into()), problem.sense)
}
