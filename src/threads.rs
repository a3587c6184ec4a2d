//! Independent pieces of work, each on a thread of its own.

/// Runs `own` on this thread and `other` on each of the `pieces` beside it. A panic in any is passed on.
pub(crate) fn side_by_side<A, P: Send, B: Send>(
    own: impl FnOnce() -> A,
    pieces: impl IntoIterator<Item = P>,
    other: impl Fn(P) -> B + Sync,
) -> (A, Vec<B>) {
    std::thread::scope(|scope| {
        let other = &other;
        let threads: Vec<_> = pieces.into_iter().map(|piece| scope.spawn(move || other(piece))).collect();
        let own = own();
        let joined =
            threads.into_iter().map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        (own, joined.collect())
    })
}
