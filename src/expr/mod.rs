//! Expressions: the graph of a model as written, and the terms of its standard form.

mod affine;
mod asymptote;
mod decimal;
mod graph;
mod op;
pub(crate) mod ops;
mod point;
mod tape;
mod term;

pub(crate) use affine::Affine;
pub(crate) use asymptote::{Expansion, Order, Series, Tail};
pub(crate) use graph::{Graph, Node, NodeId};
pub(crate) use op::Op;
pub(crate) use point::{Bounds, Point};
pub(crate) use tape::{Tape, TapeWork};
pub(crate) use term::Term;
