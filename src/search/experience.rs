//! What a worker has learnt about the model, in a form that several can pool.

use super::branch::Pseudocosts;
use super::worker::Worker;
use crate::ration::Backoff;

#[derive(Clone)]
pub(super) struct Experience {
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
        Self { pseudocosts: worker.brancher.pseudocosts.clone(), backoffs }
    }

    pub fn teach(&self, worker: &mut Worker) {
        worker.brancher.pseudocosts.clone_from(&self.pseudocosts);
        backoffs(worker).zip(&self.backoffs).for_each(|(own, pooled)| own.follow(pooled));
    }

    /// Adds what `worker` has learnt since it was taught `base`.
    pub fn absorb(&mut self, worker: &mut Worker, base: &Self) {
        let tables = self.pseudocosts.iter_mut().zip(&worker.brancher.pseudocosts).zip(&base.pseudocosts);
        tables.for_each(|((pooled, learnt), base)| pooled.absorb(learnt, base));
        let backoffs = self.backoffs.iter_mut().zip(backoffs(worker)).zip(&base.backoffs);
        backoffs.for_each(|((pooled, learnt), base)| pooled.absorb(learnt, base));
    }
}
