//! When the hub lends nodes, and when it asks for some. The constants are estimates, and have not been tuned.

use super::account::{Account, Down};
use super::message::{Nodes, Site};

/// The most nodes in one letter. Each starts from the root's LP, so many small subtrees cost more than a few large ones.
const BATCH: usize = 8;
/// A rank is behind if its bound has used this share of the gap.
const BEHIND: f64 = 0.1;

pub(super) struct Balance<'h, N, S> {
    pub accounts: &'h mut [Account<N, S>],
    /// A rank wants a node for each of its threads.
    pub threads: usize,
    pub hub_searches: bool,
}

impl<N: Nodes, S> Balance<'_, N, S> {
    /// Lends to the ranks that run dry, and asks for what the pool lacks.
    pub fn feed(&mut self, site: &mut impl Site<N, S>, transport: &mut impl Down<N, S>) {
        let threads = self.threads;
        let hungry = self.serve(|account| account.open() < threads, f64::INFINITY, site, transport);
        // A hub that only lends keeps a stock, which spares the next hungry rank the wait for a donor.
        let stock = if self.hub_searches { threads } else { self.accounts.len() / 4 };
        let missing = stock.saturating_sub(site.standing().open).div_ceil(BATCH);
        self.ask(hungry + missing, f64::INFINITY, transport);
    }

    /// Spreads the best nodes, so that the global bound rises and few nodes are searched that a solution will prune.
    pub fn even_out(&mut self, site: &mut impl Site<N, S>, transport: &mut impl Down<N, S>) {
        let own = site.standing();
        let bounds = self.accounts.iter().map(Account::bound).chain([own.bound]).filter(|&bound| bound < f64::INFINITY);
        let least = bounds.clone().fold(f64::INFINITY, f64::min);
        let top = if own.cutoff.is_finite() { own.cutoff } else { bounds.fold(least, f64::max) };
        let mark = least + BEHIND * (top - least);
        if mark.is_finite() {
            let behind = self.serve(|account| account.bound() > mark, mark, site, transport);
            self.ask(behind + usize::from(self.hub_searches && own.bound > mark), mark, transport);
        }
    }

    /// Shares the pool's nodes up to `limit` among the ranks that `need` some. Returns how many have got none.
    fn serve(
        &mut self,
        needs: impl Fn(&Account<N, S>) -> bool,
        limit: f64,
        site: &mut impl Site<N, S>,
        transport: &mut impl Down<N, S>,
    ) -> usize {
        let needy: Vec<_> =
            self.accounts.iter_mut().filter(|account| account.is_available() && needs(account)).collect();
        let (mut waiting, hub) = (needy.len(), usize::from(self.hub_searches));
        for account in needy {
            let spare = site.standing().open.saturating_sub(hub * self.threads);
            if spare == 0 || !account.lend(site.give(spare.div_ceil(waiting + hub).min(BATCH), limit), transport) {
                break;
            }
            waiting -= 1;
        }
        waiting
    }

    /// Sees to it that `count` ranks are asked for nodes up to `limit`: the best bounds first, then the most nodes.
    fn ask(&mut self, count: usize, limit: f64, transport: &mut impl Down<N, S>) {
        let wanted = count.saturating_sub(self.accounts.iter().filter(|account| account.is_asked()).count());
        if wanted > 0 {
            let can_give = |account: &Account<N, S>| {
                account.is_available() && account.open() > self.threads && account.bound() <= limit
            };
            let mut donors: Vec<_> = self.accounts.iter_mut().filter(|account| can_give(account)).collect();
            donors.sort_by(|a, b| a.bound().total_cmp(&b.bound()).then(b.open().cmp(&a.open())));
            donors.into_iter().take(wanted).for_each(|donor| donor.ask(BATCH, limit, transport));
        }
    }
}
