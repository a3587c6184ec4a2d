//! What goes into a solve and what comes out.

mod check;
mod enclosure;
mod keyword;
mod options;
mod outcome;
mod problem;
mod sent;
mod setting;
mod summands;

pub(crate) use check::SentSolution;
pub use check::Solution;
pub(crate) use enclosure::Enclosure;
pub use enclosure::Proof;
pub use keyword::OptionError;
pub use options::Options;
pub(crate) use options::{KEYWORDS, Keyword};
pub(crate) use outcome::{Conflict, Duals};
pub use outcome::{Event, Outcome, Progress, Statistics, Status, StopReason};
pub(crate) use problem::{Complementarity, Constraint, Function, Sos, Variable};
pub use problem::{Problem, Sense};
pub(crate) use sent::{SentOptions, SentProblem};
pub(crate) use setting::{Method, MilpSolver, Relaxation, Show};
