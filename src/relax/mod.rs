//! The linear relaxation and its cuts.

pub(crate) mod integer;
