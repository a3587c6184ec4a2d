//! What the ranks tell each other, and what they ask of their own search. `N` is a set of nodes, and `S` is news.

use std::iter::Sum;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::work::Work;

/// A busy rank reports this often, or so that the hub gets a report at the second interval, whichever is less often.
const REPORT_INTERVAL: Duration = Duration::from_millis(50);
const HUB_INTERVAL: Duration = Duration::from_micros(200);

pub(super) fn report_interval(ranks: usize) -> Duration {
    REPORT_INTERVAL.max(HUB_INTERVAL * ranks as u32)
}

pub(crate) trait Nodes: Clone {
    fn bounds(&self) -> impl Iterator<Item = f64>;
}

/// The search on one rank.
pub(crate) trait Site<N, S> {
    fn standing(&self) -> Standing;

    fn effort(&self) -> Effort;

    /// Parts with at most `count` of its better nodes, whose bounds are at most `limit`.
    fn give(&mut self, count: usize, limit: f64) -> N;

    fn take(&mut self, nodes: N);

    /// Of all its open nodes.
    fn copy(&self) -> N;

    /// What holds for the nodes that it has closed, and its best `solutions`.
    fn news(&mut self, solutions: usize) -> S;

    fn learn(&mut self, news: S);
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Standing {
    /// The number of open nodes, and their least bound.
    pub open: usize,
    pub bound: f64,
    pub cutoff: f64,
    /// Of the best solution.
    pub value: f64,
    pub is_out_of_memory: bool,
}

/// Since the search began.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Effort {
    pub nodes: u64,
    pub work: Work,
    pub lp_iterations: u64,
    pub cuts: u64,
    pub local_solves: u64,
}

impl Sum for Effort {
    fn sum<I: Iterator<Item = Self>>(efforts: I) -> Self {
        efforts.fold(Self::default(), |total, effort| Self {
            nodes: total.nodes + effort.nodes,
            work: total.work + effort.work,
            lp_iterations: total.lp_iterations + effort.lp_iterations,
            cuts: total.cuts + effort.cuts,
            local_solves: total.local_solves + effort.local_solves,
        })
    }
}

/// From the hub.
#[derive(Serialize, Deserialize)]
pub(crate) enum Request<N, S> {
    Take(N),
    Give { count: usize, limit: f64 },
    Learn(S),
    Copy,
    Close,
}

/// To the hub. The first one says that the rank is ready.
#[derive(Serialize, Deserialize)]
pub(crate) struct Report<N, S> {
    /// How many requests it has followed.
    pub(super) followed: u64,
    pub(super) standing: Standing,
    pub(super) effort: Effort,
    pub(super) news: S,
    pub(super) answer: Option<Answer<N>>,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Answer<N> {
    Given(N),
    Copied(N),
    Closed,
}
