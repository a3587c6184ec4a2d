//! What a round of integer cuts is asked for, and what it returns.

use crate::expr::Bounds;
use crate::index::Col;
use crate::interval::Rigour;
use crate::propagate::Implication;

/// `Σ coefficient · column ≤ side`.
pub(crate) type IntegerCut = (Vec<(Col, f64)>, f64);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Families {
    pub gomory: bool,
    pub mir: bool,
    pub cover: bool,
    pub clique: bool,
    pub implied_bound: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    Root,
    Tree,
}

impl Effort {
    pub fn pick<T>(self, root: T, tree: T) -> T {
        if self == Self::Root { root } else { tree }
    }
}

pub(crate) struct Context<'a> {
    /// The box on which the rows hold, and the cuts must.
    pub bounds: &'a Bounds,
    /// The same in every call.
    pub implications: &'a [Implication],
    pub families: Families,
    pub effort: Effort,
    pub threads: usize,
    pub rigour: Rigour,
}
