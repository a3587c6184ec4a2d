//! Independent pieces of work, each on a thread of its own.
//!
//! Waking a thread took 0.1 to 2 ms on a virtual machine, as long as many pieces do. So threads are kept, and stay
//! awake for a moment between pieces. That changes no result.

use std::cell::Cell;
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder, Yield};

/// About what waking a thread costs. Polling for 15 ms made no run on MINLPLib faster, and took a seventh more CPU time.
const AWAKE: Duration = Duration::from_millis(1);

thread_local! {
    /// The threads that have worked beside this one.
    static POOL: Cell<Option<ThreadPool>> = const { Cell::new(None) };
    static IS_STANDING_BY: Cell<bool> = const { Cell::new(false) };
}

/// Runs `own` on this thread and `other` on each of the `pieces` beside it. A panic in any is passed on.
pub(crate) fn side_by_side<A, P: Send, B: Send>(
    own: impl FnOnce() -> A,
    pieces: impl IntoIterator<Item = P>,
    other: impl Fn(P) -> B + Sync,
) -> (A, Vec<B>) {
    let pieces: Vec<P> = pieces.into_iter().collect();
    let Some(pool) = take_pool(pieces.len()) else { return (own(), pieces.into_iter().map(other).collect()) };
    let other = &other;
    let results = pool.in_place_scope(|scope| {
        let start = |piece| {
            let (sender, result) = mpsc::channel();
            scope.spawn(move |_| _ = sender.send(other(piece)));
            result
        };
        let results: Vec<_> = pieces.into_iter().map(start).collect();
        pool.spawn_broadcast(|_| stand_by());
        (own(), results.iter().filter_map(receive).collect())
    });
    POOL.set(Some(pool));
    results
}

/// `None` if no thread is wanted, or none can be started.
fn take_pool(threads: usize) -> Option<ThreadPool> {
    if threads == 0 {
        return None;
    }
    let kept = POOL.take().filter(|pool| pool.current_num_threads() >= threads);
    kept.or_else(|| ThreadPoolBuilder::new().num_threads(threads).build().ok())
}

/// Keeps a thread of the pool looking for pieces.
fn stand_by() {
    if IS_STANDING_BY.replace(true) {
        return;
    }
    let mut last_piece = Instant::now();
    while last_piece.elapsed() < AWAKE {
        match rayon::yield_now() {
            Some(Yield::Executed) => last_piece = Instant::now(),
            _ => std::thread::yield_now(),
        }
    }
    IS_STANDING_BY.set(false);
}

/// The next message, or `None` once nobody can send one.
pub(crate) fn receive<T>(receiver: &Receiver<T>) -> Option<T> {
    let start = Instant::now();
    while start.elapsed() < AWAKE {
        match receiver.try_recv() {
            Err(TryRecvError::Empty) => std::thread::yield_now(),
            result => return result.ok(),
        }
    }
    receiver.recv().ok()
}

/// What a panic has said.
pub(crate) fn panic_text(panic: &(dyn std::any::Any + Send)) -> &str {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    formatted.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("a panic")
}

#[cfg(test)]
mod tests {
    use super::side_by_side;

    #[test]
    fn results_keep_their_order_and_a_panic_is_passed_on() {
        assert_eq!(side_by_side(|| 7, 1..2, |piece| 10 * piece), (7, vec![10]));
        assert_eq!(side_by_side(|| 7, 1..5, |piece| 10 * piece), (7, vec![10, 20, 30, 40]));
        let panic = std::panic::catch_unwind(|| side_by_side(|| 7, 1..3, |piece| assert!(piece != 2, "the second")));
        assert_eq!(panic.unwrap_err().downcast_ref(), Some(&"the second"));
        assert_eq!(side_by_side(|| 7, 1..3, |piece| piece), (7, vec![1, 2]));
    }
}
