//! Bytes between the processes of one job. Those from one rank to another arrive in their order.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::time::Duration;

pub(crate) struct Packet {
    pub from: usize,
    #[cfg_attr(not(feature = "mpi"), expect(dead_code))]
    pub to: usize,
    pub bytes: Arc<Vec<u8>>,
}

/// One rank's end.
#[derive(Debug)]
pub(crate) struct Post {
    rank: usize,
    cores: usize,
    /// One for each rank.
    outboxes: Vec<Sender<Packet>>,
    inbox: Mutex<Receiver<Packet>>,
    searches: AtomicU64,
}

impl Post {
    #[cfg(any(test, feature = "mpi"))]
    pub fn new(rank: usize, cores: usize, outboxes: Vec<Sender<Packet>>, inbox: Receiver<Packet>) -> Self {
        Self { rank, cores, outboxes, inbox: Mutex::new(inbox), searches: AtomicU64::new(0) }
    }

    pub fn rank(&self) -> usize {
        self.rank
    }

    pub fn ranks(&self) -> usize {
        self.outboxes.len()
    }

    /// How many cores each rank has to itself.
    pub fn cores(&self) -> usize {
        self.cores
    }

    /// A number that tells the messages of a new search from the late ones of an earlier search.
    pub fn number_search(&self) -> u64 {
        self.searches.fetch_add(1, Ordering::Relaxed)
    }

    /// Does not wait. Nothing is sent once the job is over.
    pub fn send(&self, to: usize, bytes: impl Into<Arc<Vec<u8>>>) {
        _ = self.outboxes[to].send(Packet { from: self.rank, to, bytes: bytes.into() });
    }

    /// `None` if nothing has come within that time, or the job is over.
    pub fn receive(&self, patience: Duration) -> Option<Packet> {
        self.inbox.lock().ok()?.recv_timeout(patience).ok()
    }
}
