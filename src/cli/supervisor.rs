//! Runs work on a thread of its own, so that the executable answers in time even if that work hangs or panics.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use crate::language::STACK_BYTES;
use crate::model::{Status, StopReason};
use crate::stop::Stop;
use crate::threads::panic_text;

/// How often the limits and the log are looked at.
const POLL: Duration = Duration::from_millis(20);
/// How long work may go on after a limit or signal. The rest of half a second is for writing the answer.
const GRACE: Duration = Duration::from_millis(250);
/// Under AMPL one Ctrl-C can arrive twice, so only the third signal ends the process at once.
const SIGNALS_TO_QUIT: u32 = 3;

#[derive(Default)]
pub(super) struct Supervisor {
    cancelled: Arc<AtomicBool>,
}

impl Supervisor {
    pub fn catching_signals() -> Self {
        #[cfg(unix)]
        outlive_hang_up_if_detached();
        let supervisor = Self::default();
        let (cancelled, mut signals) = (supervisor.cancelled.clone(), 0);
        let installed = ctrlc::set_handler(move || {
            cancelled.store(true, Ordering::Relaxed);
            signals += 1;
            if signals == SIGNALS_TO_QUIT {
                std::process::exit(1);
            }
        });
        installed.unwrap_or_else(|error| log::warn!("signals cannot be caught: {error}"));
        supervisor
    }

    pub fn stop(&self, started: Instant, seconds: f64) -> Stop {
        Stop::after(started, seconds, self.cancelled.clone())
    }

    pub fn run<T: Send + 'static>(&self, stop: &Stop, work: impl FnOnce() -> T + Send + 'static) -> Result<T, Status> {
        self.watch(stop, work, || {})
    }

    /// The result of `work`, or why there is none. `poll` is called at intervals in the meantime.
    pub fn watch<T: Send + 'static>(
        &self,
        stop: &Stop,
        work: impl FnOnce() -> T + Send + 'static,
        mut poll: impl FnMut(),
    ) -> Result<T, Status> {
        let (sender, receiver) = mpsc::sync_channel(1);
        let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn(move || drop(sender.send(work())));
        let worker = worker.map_err(|error| Status::Failed(format!("cannot start a thread: {error}")))?;
        let mut due_since = None;
        loop {
            match receiver.recv_timeout(POLL) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => poll(),
                Err(RecvTimeoutError::Disconnected) => return Err(panicked(worker)),
            }
            if stop.is_due() && due_since.get_or_insert_with(Instant::now).elapsed() >= GRACE {
                return Err(Status::Stopped(if stop.is_cancelled() {
                    StopReason::Interrupt
                } else {
                    StopReason::Time
                }));
            }
        }
    }
}

/// `ctrlc` catches SIGHUP even under `nohup`, which is known by its leaving no stream on the terminal.
#[cfg(unix)]
fn outlive_hang_up_if_detached() {
    use std::io::{IsTerminal, stderr, stdin, stdout};

    use nix::sys::signal::{SigSet, Signal};

    if !(stdin().is_terminal() || stdout().is_terminal() || stderr().is_terminal()) {
        SigSet::from(Signal::SIGHUP).thread_block().unwrap_or_else(|error| log::warn!("cannot block SIGHUP: {error}"));
    }
}

fn panicked(worker: thread::JoinHandle<()>) -> Status {
    let panic = worker.join().err();
    Status::Failed(format!("internal error: {}", panic.as_deref().map_or("a panic", panic_text)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_failure() {
        let result: Result<(), _> = Supervisor::default().run(&Stop::default(), || panic!("pivot {}", 3));
        assert_eq!(result, Err(Status::Failed("internal error: pivot 3".into())));
    }

    #[test]
    fn work_that_ignores_the_limit_is_left_behind() {
        let (supervisor, (_keep_waiting, never)) = (Supervisor::default(), mpsc::channel::<()>());
        let result = supervisor.run(&supervisor.stop(Instant::now(), 0.0), move || never.recv());
        assert_eq!(result, Err(Status::Stopped(StopReason::Time)));
    }
}
