//! Letters that each take a random time, so that they overtake each other.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::time::Duration;

use fastrand::Rng;

use crate::parallel::ranks::exchange::Transport;

/// What sending or receiving a letter takes from a rank's time.
const HANDLING: Duration = Duration::from_micros(20);

/// The letters on their way to one rank, by their arrival, each with its sender.
pub type Inbox<T> = BTreeMap<(Duration, u64), (usize, T)>;

pub struct Network {
    pub random: Rng,
    pub latency_micros: RangeInclusive<u64>,
    pub letters: u64,
    /// Whom the latest letters reach, and when.
    pub arrivals: Vec<(usize, Duration)>,
}

/// The network as one rank sees it, for one turn.
pub struct Port<'n, Out, In> {
    pub network: &'n mut Network,
    pub rank: usize,
    pub now: Duration,
    /// Those of the ranks that it writes to, by their numbers.
    pub outboxes: &'n mut [Inbox<Out>],
    pub inbox: &'n mut Inbox<In>,
    /// What it has spent on letters.
    pub time: Duration,
}

impl<Out, In> Transport<Out, In> for Port<'_, Out, In> {
    fn send(&mut self, to: usize, message: Out) {
        let network = &mut *self.network;
        self.time += HANDLING;
        let arrival = self.now + self.time + Duration::from_micros(network.random.u64(network.latency_micros.clone()));
        network.letters += 1;
        network.arrivals.push((to, arrival));
        self.outboxes[to].insert((arrival, network.letters), (self.rank, message));
    }

    fn receive(&mut self) -> Option<(usize, In)> {
        let letter = self.inbox.first_entry().filter(|letter| letter.key().0 <= self.now)?.remove();
        self.time += HANDLING;
        Some(letter)
    }
}
