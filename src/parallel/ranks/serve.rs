//! The life of a rank other than the first. Each search gets a thread, so that the rank goes on listening.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use super::exchange;
use super::order::Order;
use super::wire::{Down, Request, Up, Uplink, decode, encode};
use crate::post::Post;
use crate::stop::Stop;
use crate::threads::panic_text;

type CarryOut = fn(Order, &Stop, Uplink) -> Result<(), String>;

/// A search under way. Dropping it ends the search.
struct Shift {
    stop: Stop,
    requests: mpsc::Sender<Request>,
}

/// Returns once the job is over.
pub(crate) fn serve(post: &Arc<Post>, carry_out: CarryOut) {
    let mut present = None;
    while let Some(packet) = post.receive(Duration::MAX) {
        match decode(&packet) {
            Down::Order(search, order) => present = Some(Shift::begin(post.clone(), search, *order, carry_out)),
            Down::Request(request) => {
                let is_last = matches!(request.body, exchange::Request::Close);
                present.as_ref().map(|shift| shift.requests.send(request));
                present.take_if(|_| is_last);
            }
        }
    }
}

impl Shift {
    fn begin(post: Arc<Post>, search: u64, order: Order, carry_out: CarryOut) -> Self {
        let (requests, received) = mpsc::channel();
        let shift = Self { stop: Stop::default(), requests };
        let (stop, uplink) = (shift.stop.clone(), Uplink::new(post.clone(), search, received));
        std::thread::spawn(move || {
            let result = catch_unwind(AssertUnwindSafe(|| carry_out(order, &stop, uplink)));
            if let Err(cause) = result.unwrap_or_else(|panic| Err(panic_text(&*panic).into())) {
                post.send(0, encode(&Up::Failure(cause)));
            }
        });
        shift
    }
}

impl Drop for Shift {
    fn drop(&mut self) {
        self.stop.cancelled.store(true, Ordering::Relaxed);
    }
}
