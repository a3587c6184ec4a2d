//! The two things that end a run from outside: the clock and a cancellation.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Polled by every loop that can run for long.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stop {
    pub deadline: Option<Instant>,
    pub cancelled: Arc<AtomicBool>,
}

impl Stop {
    /// Due `seconds` after `start`, or never if that is beyond the clock's range.
    pub fn after(start: Instant, seconds: f64, cancelled: Arc<AtomicBool>) -> Self {
        Self {
            deadline: Duration::try_from_secs_f64(seconds).ok().and_then(|limit| start.checked_add(limit)),
            cancelled,
        }
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    pub fn is_due(&self) -> bool {
        self.is_cancelled() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}
