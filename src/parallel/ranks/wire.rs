//! The exchange's letters as bytes in the post. All ranks run the same build, so the format is nobody else's concern.

use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::exchange::{self, Letter, Transport};
use super::order::Order;
use super::site::News;
use crate::post::{Packet, Post};
use crate::tree::Subtrees;

/// With nothing to do, rank 0 looks at the clock and the signals this often.
const PATIENCE: Duration = Duration::from_millis(10);

pub(super) type Request = Letter<exchange::Request<Subtrees, News>>;
type Report = Letter<exchange::Report<Subtrees, News>>;

#[derive(Serialize, Deserialize)]
pub(super) enum Down {
    /// Begins the search with this number.
    Order(u64, Box<Order>),
    Request(Request),
}

#[derive(Serialize, Deserialize)]
pub(super) enum Up {
    /// On the search with this number.
    Report(u64, Box<Report>),
    Failure(String),
}

pub(super) fn encode(message: &impl Serialize) -> Vec<u8> {
    postcard::to_extend(message, Vec::new()).expect("every list has a length")
}

pub(super) fn decode<T: DeserializeOwned>(packet: &Packet) -> T {
    postcard::from_bytes(&packet.bytes).expect("all ranks must run the same build of rsglob")
}

/// Rank 0's side of one search.
pub(super) struct Downlink<'p> {
    post: &'p Post,
    search: u64,
    awaited: Option<Packet>,
}

impl<'p> Downlink<'p> {
    /// Sends the order to all other ranks.
    pub fn open(post: &'p Post, order: Order) -> Self {
        let search = post.number_search();
        let bytes = Arc::new(encode(&Down::Order(search, Box::new(order))));
        (1..post.ranks()).for_each(|rank| post.send(rank, bytes.clone()));
        Self { post, search, awaited: None }
    }

    /// Sleeps for a moment, or until there is something to receive.
    pub fn wait(&mut self) {
        self.awaited = self.awaited.take().or_else(|| self.post.receive(PATIENCE));
    }
}

impl Transport<Request, Report> for Downlink<'_> {
    fn send(&mut self, to: usize, request: Request) {
        self.post.send(to, encode(&Down::Request(request)));
    }

    /// The failure of another rank becomes a panic here, as that of a thread does.
    fn receive(&mut self) -> Option<(usize, Report)> {
        loop {
            let packet = self.awaited.take().or_else(|| self.post.receive(Duration::ZERO))?;
            match decode(&packet) {
                Up::Report(search, report) if search == self.search => return Some((packet.from, *report)),
                Up::Report(..) => {}
                Up::Failure(cause) => std::panic::resume_unwind(Box::new(format!("rank {}: {cause}", packet.from))),
            }
        }
    }
}

/// Another rank's side of one search.
pub(crate) struct Uplink {
    post: Arc<Post>,
    search: u64,
    requests: Receiver<Request>,
    awaited: Option<Request>,
}

impl Uplink {
    pub(super) fn new(post: Arc<Post>, search: u64, requests: Receiver<Request>) -> Self {
        Self { post, search, requests, awaited: None }
    }

    pub fn rank(&self) -> usize {
        self.post.rank()
    }

    pub(super) fn ranks(&self) -> usize {
        self.post.ranks()
    }

    /// Sleeps until there is something to receive. Returns false if rank 0 has left the search.
    pub(super) fn wait(&mut self) -> bool {
        self.awaited = self.awaited.take().or_else(|| self.requests.recv().ok());
        self.awaited.is_some()
    }
}

impl Transport<Report, Request> for Uplink {
    fn send(&mut self, to: usize, report: Report) {
        self.post.send(to, encode(&Up::Report(self.search, Box::new(report))));
    }

    fn receive(&mut self) -> Option<(usize, Request)> {
        Some((0, self.awaited.take().or_else(|| self.requests.try_recv().ok())?))
    }
}
