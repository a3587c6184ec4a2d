//! A deterministic global solver for nonconvex mixed-integer nonlinear programs.

mod index;
mod stop;

mod interval;

mod expr;
mod model;

pub use model::{
    Event, OptionError, Options, Outcome, Problem, Progress, Sense, Solution, Statistics, Status, StopReason,
};
