//! Rank 0: it books the reports, passes on solutions, balances the ranks and takes the census for a checkpoint.

use std::time::Duration;

use super::account::{Account, Down};
use super::balance::Balance;
use super::message::{Answer, Effort, Nodes, Request, Site, report_interval};

/// With more ranks the hub only lends, since all of them would wait for its longest nodes.
const MAX_RANKS_TO_SEARCH: usize = 32;
/// The bounds are evened out again after this part of the time so far, so that it costs a long search little.
const EVENING_DIVISOR: u32 = 100;

pub(crate) struct Hub<N, S> {
    /// Of rank 1 and so on.
    accounts: Vec<Account<N, S>>,
    threads: usize,
    next_evening: Duration,
    /// The nodes of the census so far.
    census: Option<Vec<N>>,
    is_closed: bool,
}

impl<N: Nodes, S> Hub<N, S> {
    pub fn new(ranks: usize, threads: usize) -> Self {
        let accounts = (1..ranks).map(Account::new).collect();
        Self { accounts, threads, next_evening: Duration::ZERO, census: None, is_closed: false }
    }

    /// Call between nodes, and whenever a letter has come.
    pub fn tend(&mut self, now: Duration, site: &mut impl Site<N, S>, transport: &mut impl Down<N, S>) {
        while let Some((rank, letter)) = transport.receive() {
            self.accounts[rank - 1].deliver(letter);
            self.read_reports(rank, site);
        }
        if self.is_closed {
            return;
        }
        let value = site.standing().value;
        self.accounts.iter_mut().for_each(|account| account.tell(value, || site.news(1), transport));
        let (hub_searches, interval) = (self.searches_too(), report_interval(self.accounts.len() + 1));
        let mut balance = Balance { accounts: &mut self.accounts, threads: self.threads, hub_searches };
        balance.feed(site, transport);
        if now >= self.next_evening {
            self.next_evening = now + interval.max(now / EVENING_DIVISOR);
            balance.even_out(site, transport);
        }
    }

    fn read_reports(&mut self, rank: usize, site: &mut impl Site<N, S>) {
        let account = &mut self.accounts[rank - 1];
        while let Some((news, answer)) = account.read() {
            site.learn(news);
            match answer {
                Some(Answer::Given(nodes)) => {
                    self.census.iter_mut().filter(|_| account.owes_copy()).for_each(|parts| parts.push(nodes.clone()));
                    site.take(nodes);
                }
                Some(Answer::Copied(nodes)) => self.census.get_or_insert_default().push(nodes),
                Some(Answer::Closed) | None => {}
            }
        }
    }

    /// Whether it searches beside the other ranks.
    pub fn searches_too(&self) -> bool {
        self.accounts.len() < MAX_RANKS_TO_SEARCH
    }

    /// Any hub does while no other rank can.
    pub fn should_search(&self) -> bool {
        self.searches_too() || self.abroad().0 == 0
    }

    /// The number of nodes that the other ranks had at their last reports or have been lent since, and their bound.
    pub fn abroad(&self) -> (usize, f64) {
        let add =
            |(open, bound): (usize, f64), account: &Account<N, S>| (open + account.open(), bound.min(account.bound()));
        self.accounts.iter().fold((0, f64::INFINITY), add)
    }

    pub fn efforts(&self) -> impl Iterator<Item = Effort> {
        self.accounts.iter().map(Account::effort)
    }

    pub fn is_any_out_of_memory(&self) -> bool {
        self.accounts.iter().any(Account::is_out_of_memory)
    }

    /// Starts to gather the open nodes while the search goes on, as Chandy and Lamport's snapshot does: its own now, each
    /// rank's when it reads the request, and those that a rank has given back in between. So each is there once.
    pub fn begin_census(&mut self, site: &impl Site<N, S>, transport: &mut impl Down<N, S>) {
        self.census = Some(vec![site.copy()]);
        self.accounts.iter_mut().for_each(|account| account.ask_for_copy(transport));
    }

    /// The open nodes, once all have come.
    pub fn finish_census(&mut self) -> Option<Vec<N>> {
        self.census.take_if(|_| !self.accounts.iter().any(Account::owes_copy))
    }

    /// Ends the search on all ranks. It goes on booking their reports.
    pub fn close(&mut self, transport: &mut impl Down<N, S>) {
        self.is_closed = true;
        self.accounts.iter_mut().for_each(|account| _ = account.send(Request::Close, transport));
    }

    /// Whether each rank that has had any nodes has sent its last report.
    pub fn is_over(&self) -> bool {
        !self.accounts.iter().any(Account::is_involved)
    }
}
