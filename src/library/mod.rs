//! The library's interface: building, reading and solving a [`Problem`].

mod expression;

use std::ops::{Bound, RangeBounds};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

pub use expression::{Expr, Variable};

use crate::formats::{ModelFile, ReadError, option_files};
use crate::index::Id;
use crate::interval::Interval;
use crate::language::{self, Script};
use crate::model::{self, Constraint, Event, Function, Options, Outcome, Problem, Sense, Solution, Status};
use crate::solve::solve;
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
    /// A problem with no variables, no constraints and no objective.
    pub fn new() -> Self {
        Self::default()
    }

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

    /// Adds a real variable, with bounds such as `0.0..=1.0`, `0.0..` or `..`. The end points always belong to it.
    ///
    /// # Panics
    /// If a bound is NaN, a lower bound +∞ or an upper bound −∞.
    pub fn continuous(&mut self, name: impl Into<String>, bounds: impl RangeBounds<f64>) -> Variable {
        self.add_variable(name.into(), interval(bounds), false)
    }

    /// Adds an integer variable, with bounds such as `0..=1`, `0..10`, `1..` or `..`.
    pub fn integer(&mut self, name: impl Into<String>, bounds: impl RangeBounds<i64>) -> Variable {
        let closed = |bound: Bound<&i64>, inward: f64| match bound {
            Bound::Excluded(&end) => Bound::Included(end as f64 + inward),
            other => other.map(|&end| end as f64),
        };
        self.add_variable(
            name.into(),
            interval((closed(bounds.start_bound(), 1.0), closed(bounds.end_bound(), -1.0))),
            true,
        )
    }

    fn add_variable(&mut self, name: String, bounds: Interval, integer: bool) -> Variable {
        self.names.variables.resize(self.variables.len(), String::new());
        self.names.variables.push(name);
        Variable(self.variables.push(model::Variable::new(bounds, integer)))
    }

    /// Every variable with its name, in the order of [`Solution::point`].
    pub fn variables(&self) -> impl ExactSizeIterator<Item = (Variable, String)> {
        self.variables.ids().map(|var| (Variable(var), self.variable_name(var).into()))
    }

    /// Suggests a value from which to start looking for solutions.
    pub fn set_start(&mut self, variable: Variable, value: f64) {
        self.variables[variable.0].start = Some(value).filter(|value| value.is_finite());
    }

    /// Requires `body` to lie in `sides`, such as `..=4.0`, `1.0..` or `2.0..=2.0`. The end points always belong to it.
    /// Returns the constraint's position in [`Outcome::duals`].
    ///
    /// # Panics
    /// For the sides that [`Problem::continuous`] refuses, and for a variable that this problem does not have.
    pub fn constrain(&mut self, name: impl Into<String>, body: impl Into<Expr>, sides: impl RangeBounds<f64>) -> usize {
        let constraint = Constraint::new(self.function(&body.into()), interval(sides));
        self.names.constraints.resize(self.constraints.len(), String::new());
        self.names.constraints.push(name.into());
        self.constraints.push(constraint);
        self.constraints.len() - 1
    }

    /// Makes this the objective, to be as small as possible.
    pub fn minimize(&mut self, objective: impl Into<Expr>) {
        self.set_objective(Sense::Minimize, &objective.into());
    }

    /// Makes this the objective, to be as large as possible.
    pub fn maximize(&mut self, objective: impl Into<Expr>) {
        self.set_objective(Sense::Maximize, &objective.into());
    }

    /// The direction of the objective, if there is one.
    pub fn sense(&self) -> Option<Sense> {
        self.has_objective.then_some(self.sense)
    }

    fn set_objective(&mut self, sense: Sense, objective: &Expr) {
        (self.objective, self.sense, self.has_objective) = (self.function(objective), sense, true);
        self.names.objective.clear();
    }

    fn function(&mut self, expr: &Expr) -> Function {
        assert!(expr.variables().all(|var| var.index() < self.variables.len()), "a variable of another problem");
        let root = expr.add_to(&mut self.graph);
        Function::split(&mut self.graph, root).0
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
            Ok(()) => solve(self, &options, &stop, &mut observer),
            Err(error) => Outcome::new(Status::Failed(error.to_string()), self.sense),
        }
    }
}

impl Solution {
    /// The value of one variable.
    pub fn value(&self, variable: Variable) -> f64 {
        self.values()[variable.0]
    }
}

fn interval(range: impl RangeBounds<f64>) -> Interval {
    let end = |bound: Bound<&f64>, open: f64| match bound {
        Bound::Included(&end) | Bound::Excluded(&end) => end,
        Bound::Unbounded => open,
    };
    let interval = Interval::new(end(range.start_bound(), f64::NEG_INFINITY), end(range.end_bound(), f64::INFINITY));
    assert!(interval.lo < f64::INFINITY && interval.hi > f64::NEG_INFINITY, "the range {interval:?} is not valid");
    interval
}

/// Runs the example in the manual.
#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct Manual;
