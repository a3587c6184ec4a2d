//! The tree search on several threads.

mod experience;
mod team;
#[cfg(test)]
mod tests;

use crate::heuristics::Incumbents;
use crate::model::StopReason;
use crate::reformulate::StandardForm;
use crate::search::{self, Monitor, Review, Worker};
use crate::tree::{End, Ending, Task};
use crate::work::Work;
use team::Team;

/// The search, with a team joining in once the tree is worth it.
pub(crate) fn search(task: Task, form: StandardForm, incumbents: &mut Incumbents, monitor: &mut Monitor) -> End {
    search::search(task, form, incumbents, monitor, Some(share_out))
}

/// The rest of the search, by a team.
fn share_out(leader: &mut Worker, node_limit: u64, review: &mut Review) -> Ending {
    std::thread::scope(|scope| {
        let mut team = Team::new(scope, leader, node_limit);
        let mut ending = None;
        let goes_on =
            |leader: &Worker| !leader.tree().is_settled(leader.cutoff()) && leader.reason_to_stop(node_limit).is_none();
        while ending.is_none() && goes_on(leader) && team.assign_jobs(leader) {
            team.collect(leader);
            leader.eliminate_if_due();
            ending = review.hold(leader, &team.lent(), None);
        }
        team.disband(leader, review.statistics());
        // The leader can do no more itself, but it tells why.
        let last =
            ending.or_else(|| leader.advance(Work::LEAST, node_limit)).unwrap_or(Ending::Stopped(StopReason::Nodes));
        review.hold(leader, &[], Some(last));
        last
    })
}
