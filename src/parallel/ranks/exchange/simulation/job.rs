//! A whole job in simulated time: the real hub and spokes, each on a replay of the same tree.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::time::Duration;

use fastrand::Rng;

use super::network::{Inbox, Network, Port};
use super::recording::Recording;
use super::replay::Replay;
use crate::parallel::ranks::exchange::{Hub, Letter, Report, Request, Site, Spoke};
use crate::tree::Node;

/// An idle hub looks at the clock this often.
const PATIENCE: Duration = Duration::from_millis(10);

type Down = Letter<Request<Vec<Node>, f64>>;
type Up = Letter<Report<Vec<Node>, f64>>;

/// What the hub does in a turn, beside its trade.
#[derive(Clone, Copy, PartialEq)]
pub enum Errand {
    None,
    Census,
    Close,
}

pub struct Job<'r> {
    pub now: Duration,
    pub hub: Hub<Vec<Node>, f64>,
    /// By rank. There is none for rank 0, or for one that has left.
    spokes: Vec<Option<Spoke<Vec<Node>, f64>>>,
    pub sites: Vec<Replay<'r>>,
    pub network: Network,
    requests: Vec<Inbox<Down>>,
    reports: [Inbox<Up>; 1],
    /// When each rank is done with its turn, and when it has the next.
    busy_until: Vec<Duration>,
    next_turn: Vec<Duration>,
    turns: BTreeSet<(Duration, usize)>,
    is_closed: bool,
}

impl<'r> Job<'r> {
    /// The other ranks solve the root after rank 0 has.
    pub fn new(
        recording: &'r Recording,
        (ranks, threads): (usize, usize),
        latency: RangeInclusive<u64>,
        seed: u64,
    ) -> Self {
        let mean_time = recording.mean_time();
        let starts: Vec<_> = (0..ranks).map(|rank| recording.root_time * if rank == 0 { 1 } else { 2 }).collect();
        let mut sites: Vec<_> = (0..ranks).map(|_| Replay::new(recording, mean_time)).collect();
        sites[0].take((0..recording.roots).map(|id| recording.node(id)).collect());
        Self {
            now: Duration::ZERO,
            hub: Hub::new(ranks, threads),
            spokes: (0..ranks).map(|rank| (rank > 0).then(|| Spoke::new(ranks, threads))).collect(),
            sites,
            network: Network {
                random: Rng::with_seed(seed),
                latency_micros: latency,
                letters: 0,
                arrivals: Vec::new(),
            },
            requests: (0..ranks).map(|_| Inbox::new()).collect(),
            reports: [Inbox::new()],
            turns: starts.iter().copied().zip(0..).collect(),
            busy_until: starts.clone(),
            next_turn: starts,
            is_closed: false,
        }
    }

    /// As the hub sees it.
    pub fn is_exhausted(&self) -> bool {
        self.sites[0].standing().open + self.hub.abroad().0 == 0
    }

    /// Runs up to the end of the hub's next turn.
    pub fn step(&mut self, errand: Errand) {
        while let Some((now, rank)) = self.turns.pop_first() {
            (self.now, self.next_turn[rank]) = (now, Duration::MAX);
            let (time, has_work) = if rank == 0 { self.hub_turn(errand) } else { self.spoke_turn(rank) };
            self.busy_until[rank] = now + time;
            let letter = if rank == 0 { self.reports[0].keys().next() } else { self.requests[rank].keys().next() };
            let wakings = [letter.map(|key| key.0), has_work.then_some(now), (rank == 0).then_some(now + PATIENCE)];
            self.network.arrivals.extend(wakings.into_iter().flatten().map(|time| (rank, time)));
            std::mem::take(&mut self.network.arrivals).into_iter().for_each(|(rank, time)| self.wake(rank, time));
            if rank == 0 {
                return;
            }
        }
    }

    fn wake(&mut self, rank: usize, time: Duration) {
        let time = time.max(self.busy_until[rank]);
        if time < self.next_turn[rank] && (rank == 0 || self.spokes[rank].is_some()) {
            self.turns.remove(&(std::mem::replace(&mut self.next_turn[rank], time), rank));
            self.turns.insert((time, rank));
        }
    }

    /// Returns how long it takes, and whether the rank has searched.
    fn hub_turn(&mut self, errand: Errand) -> (Duration, bool) {
        let (site, now, network) = (&mut self.sites[0], self.now, &mut self.network);
        let (outboxes, inbox) = (&mut self.requests[..], &mut self.reports[0]);
        let mut port = Port { network, rank: 0, now, outboxes, inbox, time: Duration::ZERO };
        if errand != Errand::None {
            self.hub.begin_census(site, &mut port);
        }
        if errand == Errand::Close {
            self.hub.close(&mut port);
            self.is_closed = true;
        }
        self.hub.tend(now, site, &mut port);
        let searches = !self.is_closed && site.standing().open > 0 && self.hub.should_search();
        (port.time + if searches { site.advance() } else { Duration::ZERO }, searches)
    }

    fn spoke_turn(&mut self, rank: usize) -> (Duration, bool) {
        let (site, now, network) = (&mut self.sites[rank], self.now, &mut self.network);
        let (outboxes, inbox) = (&mut self.reports[..], &mut self.requests[rank]);
        let mut port = Port { network, rank, now, outboxes, inbox, time: Duration::ZERO };
        self.spokes[rank].iter_mut().for_each(|spoke| spoke.tend(now, site, &mut port));
        if let Some(spoke) = self.spokes[rank].take_if(|spoke| spoke.is_closed()) {
            spoke.leave(site, &mut port);
        }
        let searches = self.spokes[rank].is_some() && site.standing().open > 0;
        (port.time + if searches { site.advance() } else { Duration::ZERO }, searches)
    }
}
