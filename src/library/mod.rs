//! The library's interface: building, reading and solving a [`Problem`].

mod answer;
mod build;
mod condition;
mod expression;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

pub use answer::Conflict;
pub use condition::Condition;
pub use expression::{Expr, Variable};

use crate::certify::{Source, solve};
use crate::formats::{ModelFile, ReadError, option_files};
use crate::language::{self, Script};
use crate::model::{Event, Options, Outcome, Problem, Status};
use crate::stop::Stop;

/// Ends a solve early, from its callback or from another thread. Clones share their state.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// One that has not been cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes every solve that uses this return soon, with its best solution and a valid bound.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Problem {
    /// Reads a .nl, LP or MPS file, or a .mod or .run file up to its first `solve`. The first objective is taken.
    ///
    /// ```
    /// let problem = rsglob::Problem::read("ampl-scripts/haverly.mod")?;
    /// let outcome = problem.solve(&rsglob::Options::default());
    /// assert!((outcome.best().unwrap().objective() - 400.0).abs() < 0.1);
    /// # Ok::<(), rsglob::ReadError>(())
    /// ```
    pub fn read(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        let path = path.as_ref();
        if !language::is_source(path) {
            return ModelFile::open(path)?.read(1);
        }
        let read = || {
            let mut script = Script::open(&[path.into()])?;
            script.run_to_solve()?;
            script.problem(1)
        };
        std::thread::scope(|scope| {
            let reader = std::thread::Builder::new().stack_size(language::STACK_BYTES).spawn_scoped(scope, read)?;
            reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    /// Finds the global optimum. The options that concern the executable's output have no effect here.
    pub fn solve(&self, options: &Options) -> Outcome {
        self.solve_with(options, &Cancellation::new(), |_| {})
    }

    /// Like [`Problem::solve`], but reports to `observer` on the calling thread and can be cancelled.
    ///
    /// ```
    /// use rsglob::{Cancellation, Event, Options, Problem};
    ///
    /// let mut problem = Problem::new();
    /// let x = problem.continuous("x", -10.0..=10.0);
    /// problem.minimize(x.sin() + (x * 10.0 / 3.0).sin());
    ///
    /// // Any solution will do.
    /// let cancellation = Cancellation::new();
    /// let outcome = problem.solve_with(&Options::default(), &cancellation, |event| match event {
    ///     Event::Solution(_) => cancellation.cancel(),
    ///     Event::Progress(progress) => println!("{} nodes, bound {}", progress.nodes, progress.bound),
    ///     _ => {}
    /// });
    /// assert!(outcome.bound() <= outcome.best().unwrap().objective());
    /// ```
    pub fn solve_with(
        &self,
        options: &Options,
        cancellation: &Cancellation,
        mut observer: impl FnMut(Event<'_>),
    ) -> Outcome {
        let (mut options, stop) =
            (options.clone(), Stop::after(Instant::now(), options.time_limit, cancellation.0.clone()));
        match option_files::load(&mut options, self) {
            Ok(()) => solve(self, Source::Other, &options, &stop, &mut observer),
            Err(error) => Outcome::new(Status::Failed(error.to_string()), self.sense),
        }
    }
}

/// Runs the example in the manual.
#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct Manual;
