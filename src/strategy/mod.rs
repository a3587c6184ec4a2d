//! Strategies: which parts of the solver run.

mod plan;

pub(crate) use plan::Plan;
