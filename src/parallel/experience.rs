//! What a worker has learnt about the model, in a form that several can pool.

use crate::bound::{Bounder, Tally};
use crate::branch::{Brancher, Pseudocosts};
use crate::work::Backoff;

type Learners<'w, 'a> = (&'w mut Bounder<'a>, &'w mut Brancher<'a>);

#[derive(Clone)]
pub(super) struct Experience {
    tally: Tally,
    pseudocosts: [Pseudocosts; 2],
    /// Of OBBT and of each family of cuts.
    backoffs: Vec<Backoff>,
}

impl Experience {
    pub fn of((bounder, brancher): Learners) -> Self {
        let backoffs = bounder.backoffs().map(|backoff| backoff.clone()).collect();
        Self { tally: bounder.tally(), pseudocosts: brancher.pseudocosts().clone(), backoffs }
    }

    pub fn teach(&self, (bounder, brancher): Learners) {
        bounder.set_tally(self.tally);
        brancher.pseudocosts().clone_from(&self.pseudocosts);
        bounder.backoffs().zip(&self.backoffs).for_each(|(own, pooled)| own.follow(pooled));
    }

    /// Adds what a worker has learnt since it was taught `base`.
    pub fn absorb(&mut self, (bounder, brancher): Learners, base: &Self) {
        self.tally = self.tally + (bounder.tally() - base.tally);
        let tables = self.pseudocosts.iter_mut().zip(&*brancher.pseudocosts()).zip(&base.pseudocosts);
        tables.for_each(|((pooled, learnt), base)| pooled.absorb(learnt, base));
        let backoffs = self.backoffs.iter_mut().zip(bounder.backoffs()).zip(&base.backoffs);
        backoffs.for_each(|((pooled, learnt), base)| pooled.absorb(learnt, base));
    }
}
