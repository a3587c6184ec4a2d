//! What a worker has learnt about the model, in a form that several can pool.

use std::ops::{Add, Sub};

use super::branch::Pseudocosts;
use super::worker::Worker;
use crate::ration::Backoff;

/// The counts by which optional work is rationed.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub nodes: u64,
    /// Of the search proper, and the parts of it that went into optional steps and into strong branching.
    pub work: u64,
    pub optional_work: u64,
    pub strong_work: u64,
}

impl Tally {
    pub fn plus(self, other: Self) -> Self {
        self.combine(other, u64::add)
    }

    fn minus(self, other: Self) -> Self {
        self.combine(other, u64::sub)
    }

    fn combine(self, other: Self, op: fn(u64, u64) -> u64) -> Self {
        Self {
            nodes: op(self.nodes, other.nodes),
            work: op(self.work, other.work),
            optional_work: op(self.optional_work, other.optional_work),
            strong_work: op(self.strong_work, other.strong_work),
        }
    }
}

#[derive(Clone)]
pub(super) struct Experience {
    tally: Tally,
    pseudocosts: [Pseudocosts; 2],
    /// Of OBBT and of each family of cuts.
    backoffs: Vec<Backoff>,
}

fn backoffs<'w>(worker: &'w mut Worker) -> impl Iterator<Item = &'w mut Backoff> {
    std::iter::once(&mut worker.obbt_backoff).chain(worker.relaxation.backoffs())
}

impl Experience {
    pub fn of(worker: &mut Worker) -> Self {
        let backoffs = backoffs(worker).map(|backoff| backoff.clone()).collect();
        Self { tally: worker.tally(), pseudocosts: worker.brancher.pseudocosts.clone(), backoffs }
    }

    pub fn teach(&self, worker: &mut Worker) {
        worker.elsewhere = worker.elsewhere.plus(self.tally.minus(worker.tally()));
        worker.brancher.pseudocosts.clone_from(&self.pseudocosts);
        backoffs(worker).zip(&self.backoffs).for_each(|(own, pooled)| own.follow(pooled));
    }

    /// Adds what `worker` has learnt since it was taught `base`.
    pub fn absorb(&mut self, worker: &mut Worker, base: &Self) {
        self.tally = self.tally.plus(worker.tally().minus(base.tally));
        let tables = self.pseudocosts.iter_mut().zip(&worker.brancher.pseudocosts).zip(&base.pseudocosts);
        tables.for_each(|((pooled, learnt), base)| pooled.absorb(learnt, base));
        let backoffs = self.backoffs.iter_mut().zip(backoffs(worker)).zip(&base.backoffs);
        backoffs.for_each(|((pooled, learnt), base)| pooled.absorb(learnt, base));
    }
}
