//! A real search as the exchange sees it.

use serde::{Deserialize, Serialize};

use super::exchange::{Effort, Nodes, Site, Standing};
use crate::heuristics::Findings;
use crate::model::Statistics;
use crate::parallel::team;
use crate::search::{Overseer, REVIEW_WORK, Worker};
use crate::tree::{Ending, Queue, Subtrees};

/// Works on whatever nodes `worker` has, until the `overseer` ends the search.
pub(super) fn work(worker: &mut Worker, node_limit: u64, as_team: bool, overseer: &mut dyn Overseer) -> Ending {
    let mut ending = None;
    loop {
        if let Some(ending) = overseer.hold(worker, &[], ending) {
            return ending;
        }
        ending = if as_team && worker.threads() > 1 {
            Some(team::search(worker, node_limit, overseer))
        } else {
            worker.eliminate_if_due();
            worker.advance(REVIEW_WORK, node_limit)
        };
    }
}

/// With the open nodes, it accounts for all that a rank has borrowed.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct News {
    findings: Findings,
    /// The least bound of the nodes that were given up.
    unresolved: f64,
}

pub(super) struct Search<'s, 'a> {
    pub leader: &'s mut Worker<'a>,
    /// To its team.
    pub lent: &'s [&'s Queue],
    /// What former members of the team have done.
    pub retired: &'s Statistics,
    pub is_out_of_memory: bool,
}

impl Search<'_, '_> {
    fn queues(&self) -> impl Iterator<Item = &Queue> {
        self.lent.iter().copied().chain([self.leader.tree().queue()])
    }
}

impl Nodes for Subtrees {
    fn bounds(&self) -> impl Iterator<Item = f64> {
        self.bounds()
    }
}

impl Site<Subtrees, News> for Search<'_, '_> {
    fn standing(&self) -> Standing {
        Standing {
            open: self.queues().map(Queue::len).sum(),
            bound: self.queues().map(Queue::bound).fold(f64::INFINITY, f64::min),
            cutoff: self.leader.cutoff(),
            value: self.leader.incumbents().value(),
            is_out_of_memory: self.is_out_of_memory,
        }
    }

    fn effort(&self) -> Effort {
        let mut total = self.retired.clone();
        self.leader.report_effort(&mut total);
        let Statistics { lp_iterations, cuts, local_solves, .. } = total;
        Effort { nodes: self.leader.nodes(), work: self.leader.total_work(), lp_iterations, cuts, local_solves }
    }

    fn give(&mut self, count: usize, limit: f64) -> Subtrees {
        Subtrees::of(&self.leader.tree_mut().spare(count, limit))
    }

    fn take(&mut self, subtrees: Subtrees) {
        self.leader.tree_mut().adopt(subtrees.into_nodes());
    }

    fn copy(&self) -> Subtrees {
        Subtrees::of(self.queues().flat_map(Queue::iter))
    }

    fn news(&mut self, solutions: usize) -> News {
        News { findings: self.leader.findings(solutions), unresolved: self.leader.tree().unresolved() }
    }

    fn learn(&mut self, news: News) {
        self.leader.learn(news.findings);
        self.leader.tree_mut().give_up(news.unresolved);
    }
}
