//! One search on rank 0, which keeps the limits, the bound and the checkpoints.

use std::time::{Duration, Instant};

use super::exchange::{Effort, Hub, Site};
use super::order::Order;
use super::site::{News, Search, work};
use super::wire::Downlink;
use crate::model::{Statistics, StopReason};
use crate::post::Post;
use crate::search::{Overseer, Review, Worker};
use crate::tree::{Ending, Node, Queue, Subtrees};

/// How long the last reports may take after a limit or signal. The executable waits 250 ms for the whole solve.
const LAST_CALL: Duration = Duration::from_millis(100);

/// The rest of the search, by all ranks.
pub(in crate::parallel) fn lead(post: &Post, leader: &mut Worker, node_limit: u64, review: &mut Review) -> Ending {
    let hub = Hub::new(post.ranks(), leader.task().options.threads);
    let as_team = hub.searches_too();
    let downlink = Downlink::open(post, Order::new(leader));
    let mut lead =
        Lead { hub, downlink, review, start: Instant::now(), counted: Effort::default(), census_start: None };
    let ending = work(leader, node_limit, as_team, &mut lead);
    lead.close(leader);
    ending
}

struct Lead<'r, 'm, 'a> {
    hub: Hub<Subtrees, News>,
    downlink: Downlink<'r>,
    review: &'r mut Review<'m, 'a>,
    start: Instant,
    /// The effort of the other ranks, as far as it is in the statistics.
    counted: Effort,
    /// Since when the nodes are being gathered for a checkpoint.
    census_start: Option<Instant>,
}

impl Lead<'_, '_, '_> {
    /// Trades with the other ranks, and passes on what they have reported. Returns how many nodes are open here.
    fn tend(&mut self, leader: &mut Worker, lent: &[&Queue]) -> usize {
        let mut search = Search { leader, lent, retired: &Statistics::default(), is_out_of_memory: false };
        self.hub.tend(self.start.elapsed(), &mut search, &mut self.downlink);
        let open = search.standing().open;
        self.count_effort(leader);
        self.review.publish(leader, lent, self.hub.abroad());
        if let Some(parts) = self.hub.finish_census()
            && let Some(start) = self.census_start.take()
        {
            let mut queue = Queue::default();
            parts.into_iter().flat_map(Subtrees::into_nodes).for_each(|node| queue.push(node));
            self.review.save_checkpoint(leader, &[&queue], start);
        }
        open
    }

    fn count_effort(&mut self, leader: &mut Worker) {
        let (effort, total) = (self.hub.efforts().sum::<Effort>(), self.review.statistics());
        let counted = std::mem::replace(&mut self.counted, effort);
        total.nodes += effort.nodes - counted.nodes;
        total.lp_iterations += effort.lp_iterations - counted.lp_iterations;
        total.cuts += effort.cuts - counted.cuts;
        total.local_solves += effort.local_solves - counted.local_solves;
        leader.count_help(0, effort.work - counted.work);
    }

    fn begin_checkpoint_if_due(&mut self, leader: &mut Worker, lent: &[&Queue], is_last: bool) {
        if (is_last || self.census_start.is_none()) && self.review.is_checkpoint_due(leader.task(), is_last) {
            self.census_start = Some(Instant::now());
            let search = Search { leader, lent, retired: &Statistics::default(), is_out_of_memory: false };
            self.hub.begin_census(&search, &mut self.downlink);
        }
    }

    /// A rank that does not answer in time keeps the bound of its last report, and the last checkpoint stands.
    fn close(mut self, leader: &mut Worker) {
        self.begin_checkpoint_if_due(leader, &[], true);
        self.hub.close(&mut self.downlink);
        let mut due_since = None;
        loop {
            self.tend(leader, &[]);
            let is_late = leader.task().settings.stop.is_due()
                && due_since.get_or_insert_with(Instant::now).elapsed() > LAST_CALL;
            if self.hub.is_over() || is_late {
                break;
            }
            self.downlink.wait();
        }
        log::debug!("the other ranks processed {:?} nodes", Vec::from_iter(self.hub.efforts().map(|rank| rank.nodes)));
        // The whole box stands for the nodes that have stayed abroad.
        let (open, bound) = self.hub.abroad();
        leader.tree_mut().adopt((open > 0).then(|| Node::root(bound)).into_iter());
    }
}

impl Overseer for Lead<'_, '_, '_> {
    /// Waits while only other ranks have something to do.
    fn hold(&mut self, leader: &mut Worker, lent: &[&Queue], ending: Option<Ending>) -> Option<Ending> {
        loop {
            self.begin_checkpoint_if_due(leader, lent, false);
            let (open, (abroad, _)) = (self.tend(leader, lent), self.hub.abroad());
            if open + abroad == 0 || leader.tree().is_settled(leader.cutoff()) {
                return Some(Ending::Exhausted);
            }
            let fits = leader.review_memory(lent) && !self.hub.is_any_out_of_memory();
            let node_limit = leader.task().budget.nodes.saturating_sub(self.review.statistics().nodes);
            let reason = leader.reason_to_stop(node_limit).or((!fits).then_some(StopReason::Memory));
            let ending = ending.filter(|&ending| ending != Ending::Exhausted).or(reason.map(Ending::Stopped));
            if ending.is_some() || (open > 0 && self.hub.should_search()) {
                return ending;
            }
            self.downlink.wait();
        }
    }

    fn statistics(&mut self) -> &mut Statistics {
        self.review.statistics()
    }
}
