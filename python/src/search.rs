//! A solve on a thread of its own, so that Python's thread stays free for signals and callbacks.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use rsglob::{Cancellation, Event, Options, Progress, Status};

use crate::outcome::{Outcome, Solution};
use crate::problem::Problem;

pyo3::create_exception!(rsglob, SolveError, PyRuntimeError, "The solver refused the model, or failed.");

/// As much as the executable gives its solver.
const STACK_BYTES: usize = 64 << 20;
/// The library would ignore these without a word.
const EXECUTABLE_OPTIONS: [&str; 7] = ["logfile", "report", "wantsol", "show", "objno", "optionfile", "sol:stub"];
const PANICKED: &str = "internal error: the solver panicked, and wrote the cause to standard error";

#[derive(IntoPyObject)]
enum News {
    Solution(Solution),
    End(Outcome),
}

#[pyclass(frozen, module = "_rsglob.native")]
pub struct Search {
    cancellation: Cancellation,
    /// It closes when the solve ends.
    solutions: Mutex<Receiver<rsglob::Solution>>,
    /// Kept rather than sent, since Ctrl-C makes Python drop whatever a call returns.
    outcome: Arc<OnceLock<Arc<rsglob::Outcome>>>,
    /// Only the latest is kept, since there may be one for every node.
    progress: Arc<Mutex<Option<Progress>>>,
    /// Whether `outlev` asks for a log.
    #[pyo3(get)]
    is_verbose: bool,
}

#[pymethods]
impl Search {
    /// Starts the solve.
    #[new]
    fn new(problem: &Problem, settings: Vec<(String, String)>) -> PyResult<Self> {
        let (problem, options) = (problem.snapshot(), options(&settings)?);
        let (sender, solutions) = mpsc::channel();
        let search = Self {
            cancellation: Cancellation::new(),
            solutions: Mutex::new(solutions),
            outcome: Arc::default(),
            progress: Arc::default(),
            is_verbose: is_set(&options, "outlev"),
        };
        let (cancellation, latest, end) =
            (search.cancellation.clone(), search.progress.clone(), search.outcome.clone());
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            let outcome = problem.solve_with(&options, &cancellation, |event| match event {
                Event::Solution(solution) => _ = sender.send(solution.clone()),
                Event::Progress(progress) => *lock(&latest) = Some(progress),
                _ => {}
            });
            // Or else the next change would copy the problem.
            drop(problem);
            _ = end.set(outcome.into());
        })?;
        Ok(search)
    }

    /// The next better solution or the outcome, or `None` if neither comes within this time.
    fn wait(&self, py: Python<'_>, seconds: f64) -> PyResult<Option<News>> {
        match py.detach(|| lock(&self.solutions).recv_timeout(Duration::from_secs_f64(seconds))) {
            Ok(solution) => Ok(Some(News::Solution(Solution(solution)))),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => {
                let outcome = self.outcome.get().ok_or_else(|| SolveError::new_err(PANICKED))?;
                match outcome.status() {
                    Status::Failed(cause) => Err(SolveError::new_err(cause.clone())),
                    _ => Ok(Some(News::End(Outcome(outcome.clone())))),
                }
            }
        }
    }

    /// The nodes processed, the nodes waiting, and the bound.
    fn progress(&self) -> Option<(u64, usize, f64)> {
        lock(&self.progress).map(|progress| (progress.nodes, progress.open_nodes, progress.bound))
    }

    fn cancel(&self) {
        self.cancellation.cancel();
    }
}

fn options(settings: &[(String, String)]) -> PyResult<Options> {
    let mut options = Options::default();
    for (name, value) in settings {
        options.set(name, value).map_err(|error| PyValueError::new_err(error.to_string()))?;
    }
    match EXECUTABLE_OPTIONS.into_iter().find(|name| is_set(&options, name)) {
        Some(name) => Err(PyValueError::new_err(format!("only the rsglob executable takes the option {name}"))),
        None => Ok(options),
    }
}

fn is_set(options: &Options, name: &str) -> bool {
    options.get(name) != Options::default().get(name)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
