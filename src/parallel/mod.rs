//! The tree search on several threads, and on several ranks.

mod experience;
mod ranks;
mod team;
#[cfg(test)]
mod tests;

use crate::heuristics::Incumbents;
use crate::reformulate::StandardForm;
use crate::search::{self, Monitor, Overseer, Review, Worker};
use crate::tree::{End, Ending, Task};
pub(crate) use ranks::{Order, Uplink, assist, serve};

/// The search, with a team and other ranks joining in once the tree is worth it.
pub(crate) fn search(task: Task, form: StandardForm, incumbents: &mut Incumbents, monitor: &mut Monitor) -> End {
    search::search(task, form, incumbents, monitor, Some(share_out))
}

/// The rest of the search.
fn share_out(leader: &mut Worker, node_limit: u64, review: &mut Review) -> Ending {
    if let Some(post) = &leader.task().options.ranks {
        return ranks::lead(post, leader, node_limit, review);
    }
    let last = team::search(leader, node_limit, review);
    review.hold(leader, &[], Some(last));
    last
}
