//! What is to become of a node that has not been pruned.

use crate::tree::Children;

pub(crate) enum Decision {
    Split(Children),
    /// Looking for a branch has shrunk the box.
    SolveAgain,
    /// The run is ending.
    Postpone,
    /// Nothing can be split.
    GiveUp,
}
