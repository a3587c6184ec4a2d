//! One solve, from its options to its files.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::Failure;
use super::advice::{advice, missing_duals};
use super::arguments::Arguments;
use super::log::{self, Log};
use super::monitor::{Monitor, Sample};
use super::outputs::{self, pool_file, write_atomically};
use super::report::Report;
use super::supervisor::Supervisor;
use crate::certify::{Source, solve};
use crate::formats::assignments::Assignments;
use crate::formats::input::companion;
use crate::formats::nl::Header;
use crate::formats::sol::Sol;
use crate::formats::{SOLVER, option_files, plain, result};
use crate::model::{Options, Outcome, Problem, Proof, Show, Status};
use crate::post::Post;
use crate::stop::Stop;
use crate::strategy::Plan;
use crate::{number, reformulate};

/// The bits of `wantsol`.
const WRITE_SOL: usize = 1;
const PRINT_PRIMALS: usize = 2;
const PRINT_DUALS: usize = 4;
const OMIT_MESSAGE: usize = 8;
/// How many of all the solutions are printed without `wantsol=2`.
const LISTED_SOLUTIONS: usize = 50;

/// What the solves of one command line share.
pub(super) struct Invocation {
    pub arguments: Arguments,
    /// The files of the model, which no output may replace.
    pub inputs: Vec<PathBuf>,
    pub supervisor: Supervisor,
    pub ranks: Option<Arc<Post>>,
    /// The start of the process, or the end of the last solve.
    pub started: Instant,
    pub has_solved: bool,
    pub source: Source,
}

impl Invocation {
    pub fn stop(&self, seconds: f64) -> Stop {
        self.supervisor.stop(self.started, seconds)
    }

    fn sol_file(&self, options: &Options) -> Option<PathBuf> {
        let Arguments { for_client, writes_sol, sol_file, files, .. } = &self.arguments;
        let is_wanted = *for_client || *writes_sol || options.want_solution & WRITE_SOL != 0;
        sol_file.clone().or(is_wanted.then(|| companion(&files[0], "sol")))
    }

    /// Checks the files that the options ask for, and one that a script does.
    pub fn check_outputs(&self, assignments: &Assignments, by_script: Option<&Path>) -> Result<(), Failure> {
        let (options, inputs) = (&assignments.options, [&self.inputs[..], &assignments.files].concat());
        outputs::check(options, self.source, self.sol_file(options).as_deref(), by_script, &inputs)
    }
}

pub(super) struct Run<'a> {
    pub options: Options,
    arguments: &'a Arguments,
    supervisor: &'a Supervisor,
    source: Source,
    sol_file: Option<PathBuf>,
    started: Instant,
    stop: Stop,
    log: Log,
}

/// What a run ends with.
struct Ending<'a> {
    /// `None` if the model was not read to its end.
    problem: Option<&'a Problem>,
    header: &'a Header,
    outcome: &'a Outcome,
    samples: &'a [Sample],
}

impl<'a> Run<'a> {
    pub fn new(invocation: &'a Invocation, from_model: &str) -> Result<Self, Failure> {
        let &Invocation { ref arguments, ref supervisor, started, has_solved, source, .. } = invocation;
        let mut assignments = arguments.options(from_model)?;
        invocation.check_outputs(&assignments, None)?;
        if let Some(post) = invocation.ranks.as_ref().filter(|_| !assignments.counts_threads()) {
            assignments.options.threads = post.cores();
        }
        let options = Options { ranks: invocation.ranks.clone(), ..assignments.options };
        let sol_file = invocation.sol_file(&options);
        let mut log = Log::open(&options, has_solved)?;
        // Pyomo passes every option twice.
        let mut seen = rustc_hash::FxHashSet::default();
        assignments.echo.reverse();
        assignments.echo.retain(|assignment| seen.insert(assignment.clone()));
        // A printed strategy must be all that is printed, to run as a file. Later solves repeat no mere command line.
        let echoes =
            arguments.echoes_options && options.show != Show::Strategy && !(has_solved && from_model.is_empty());
        assignments.echo.iter().rev().for_each(|assignment| log.write(echoes, &plain(assignment)));
        assignments.answers.iter().for_each(|answer| log.write(true, answer));
        Ok(Self {
            stop: invocation.stop(options.time_limit),
            options,
            arguments,
            supervisor,
            source,
            sol_file,
            started,
            log,
        })
    }

    /// Keeps the log and the message from the terminal.
    pub fn silence(&mut self) {
        self.log.level = 0;
        self.options.want_solution |= OMIT_MESSAGE;
    }

    pub fn supervise<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Result<T, Status> {
        self.supervisor.run(&self.stop, work)
    }

    /// Solves the problem and reports on it. There is no outcome if the options only ask to show or write it.
    pub fn solve(
        mut self,
        problem: &Arc<Problem>,
        header: &Header,
        lists_solution: bool,
    ) -> Result<Option<Outcome>, Failure> {
        outputs::model_copies(&self.options).try_for_each(|path| outputs::write_model(path, problem))?;
        if self.options.model_copy_only.is_some() {
            return Ok(None);
        }
        option_files::load(&mut self.options, problem)?;
        // A mistake in the strategy is reported by the solve, like any other failure.
        if let Ok(plan) = Plan::new(problem, &self.options) {
            self.options = plan.govern(&self.options);
            if self.options.show == Show::Strategy {
                log::print(&plan.to_string());
                return Ok(None);
            }
        }
        if self.options.show == Show::Standard {
            let (problem, options) = (problem.clone(), self.options.clone());
            match self.supervise(move || reformulate::show_standard_form(&problem, &options)) {
                Ok(text) => log::print(text.trim_end()),
                Err(status) => self.end_unread(status, header)?,
            }
            return Ok(None);
        }
        self.log.model_size(problem);
        self.log.ranks(&self.options);
        let reading_seconds = self.started.elapsed().as_secs_f64();
        let (mut outcome, samples) = self.search(problem);
        outcome.statistics.seconds.insert(0, ("reading", reading_seconds));
        outcome.notes.extend(advice(problem, &self.options, &outcome));
        outcome.notes.extend(missing_duals(
            problem,
            &self.options,
            &outcome,
            self.options.want_solution & PRINT_DUALS != 0,
        ));
        self.log.progress(&samples, true);
        let ended = self.end(&Ending { problem: Some(problem), header, outcome: &outcome, samples: &samples });

        self.log.statistics(&outcome);
        let wanted = if self.arguments.for_client { 0 } else { self.options.want_solution };
        let in_full = wanted & PRINT_PRIMALS != 0;
        if in_full || (lists_solution && !self.arguments.for_client) {
            let listed =
                if self.options.all_solutions { if in_full { usize::MAX } else { LISTED_SOLUTIONS } } else { 1 };
            outcome.solutions.iter().take(listed).for_each(|solution| self.log.solution(problem, solution, in_full));
        }
        if let Some(duals) = outcome.duals().filter(|_| wanted & PRINT_DUALS != 0) {
            self.log.duals(problem, duals);
        }
        ended.map(|()| Some(outcome))
    }

    /// Reports on a model that was not read to its end.
    pub fn end_unread(mut self, status: Status, header: &Header) -> Result<(), Failure> {
        self.end(&Ending { problem: None, header, outcome: &Outcome { status, ..Outcome::default() }, samples: &[] })
    }

    fn search(&mut self, problem: &Arc<Problem>) -> (Outcome, Vec<Sample>) {
        let monitor = Arc::new(Mutex::new(Monitor::new(self.started, problem.sense)));
        let work = {
            let (problem, source, options, stop, monitor) =
                (problem.clone(), self.source, self.options.clone(), self.stop.clone(), monitor.clone());
            move || solve(&problem, source, &options, &stop, &mut |event| lock(&monitor).record(event))
        };
        // The samples are copied so that a slow terminal cannot hold the solver up.
        let mut samples = Vec::new();
        let result = self.supervisor.watch(&self.stop, work, || {
            samples.extend_from_slice(&lock(&monitor).samples[samples.len()..]);
            self.log.progress(&samples, false);
            let phase = lock(&monitor).phase;
            self.log.phase(self.started.elapsed().as_secs_f64(), phase);
        });
        let mut monitor = lock(&monitor);
        let outcome = result.unwrap_or_else(|status| monitor.rescue(status));
        monitor.finish(&outcome);
        (outcome, monitor.samples.clone())
    }

    /// Writes the files, then the message.
    fn end(&mut self, ending: &Ending<'_>) -> Result<(), Failure> {
        let (arguments, wanted) = (self.arguments, self.options.want_solution);
        let digits = std::env::var("objective_precision").ok().and_then(|digits| digits.parse().ok()).unwrap_or(10);
        let message =
            result::message(ending.outcome, ending.problem.is_some_and(|problem| problem.has_objective), digits);
        let written = self.write_files(ending, &message);

        let lines: Vec<_> = message.iter().map(|line| plain(line)).collect();
        self.log.write(!arguments.for_client && wanted & OMIT_MESSAGE == 0, &lines.join("\n"));
        match &ending.outcome.status {
            // With a .sol file, the failure is in its result code.
            Status::Failed(cause) if self.sol_file.is_none() => Err(Failure::input(plain(cause))),
            // CasADi reads no result code, and would take the last lines of the file for a point.
            _ if arguments.sol_file.is_some() && !ending.header.wants_suffixes && ending.outcome.best().is_none() => {
                written.and(Err(Failure::input(result::describe(result::code(ending.outcome)))))
            }
            _ => written,
        }
    }

    fn write_files(&self, ending: &Ending<'_>, message: &[String]) -> Result<(), Failure> {
        let (&Ending { problem, header, outcome, samples }, options) = (ending, &self.options);
        let (knows_sense, may_write_rc) = (problem.is_some(), !self.arguments.is_stub);
        let sol = Sol { header, options, outcome, message, rank: 0, knows_sense, may_write_rc };
        if let Some(path) = &self.sol_file {
            write_atomically(path, |out| sol.write(out))?;
        }
        if let Some(stub) = &options.solution_stub {
            for (rank, solution) in outcome.solutions.iter().enumerate() {
                let (count, objective) = (outcome.solutions.len(), number::exact(solution.objective()));
                let mark = if outcome.is_rigorous && solution.proof() == Proof::Unproved { "; unproved" } else { "" };
                let message = &[format!("{SOLVER}: solution {} of {count}; objective {objective}{mark}", rank + 1)];
                write_atomically(&pool_file(stub, rank + 1), |out| Sol { rank, message, ..sol }.write(out))?;
            }
        }
        if let Some(path) = &options.report {
            let (model, unread) = (&self.arguments.files[0], Problem::default());
            let seconds = self.started.elapsed().as_secs_f64();
            let report = Report::new(model, problem.unwrap_or(&unread), options, outcome, message, samples, seconds);
            let is_json = path.extension().is_some_and(|ending| ending == "json");
            write_atomically(path, |out| if is_json { report.write_json(out) } else { report.write_html(out) })?;
        }
        Ok(())
    }
}

/// A panic in the solver must not hide what it reported before.
fn lock(monitor: &Mutex<Monitor>) -> MutexGuard<'_, Monitor> {
    monitor.lock().unwrap_or_else(PoisonError::into_inner)
}
