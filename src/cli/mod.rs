//! The executable: arguments, signals, the log and reports.

mod advice;
mod arguments;
mod help;
mod log;
mod monitor;
mod report;
mod run;
mod supervisor;

use std::fmt::Display;
use std::mem::ManuallyDrop;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Instant;

use arguments::{Arguments, Request};
use run::Run;
use supervisor::Supervisor;

use crate::ampl::language::{self, Script};
use crate::ampl::nl::{Header, NlFile};
use crate::ampl::{ReadError, assignments};
use crate::model::{OptionError, Status, StopReason};

/// Why the executable ends with a nonzero status. The statuses are those of AMPL's own solver library.
struct Failure {
    status: u8,
    message: String,
}

impl Failure {
    fn input(cause: impl Display) -> Self {
        Self { status: 1, message: cause.to_string() }
    }

    fn output(path: &Path, error: &std::io::Error) -> Self {
        Self { status: 2, message: format!("cannot write {}: {error}", path.display()) }
    }
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        Self::input(error)
    }
}

impl From<OptionError> for Failure {
    fn from(error: OptionError) -> Self {
        Self::input(error)
    }
}

/// The body of the `rsglob` executable. It is not part of the library's interface.
#[doc(hidden)]
pub fn run_command_line() -> ExitCode {
    let started = Instant::now();
    let result = Arguments::parse(std::env::args_os().skip(1)).and_then(|request| {
        let text = match request {
            Request::Solve(arguments) => return solve(&arguments, started),
            Request::Version => assignments::version(),
            Request::Usage => help::USAGE.into(),
            Request::Keywords(filter) => help::keywords(&filter),
            Request::ResultCodes => help::result_codes(),
        };
        log::print(&text);
        Ok(())
    });
    result.map_or_else(
        |failure| {
            log::print_error(&failure.message);
            failure.status.into()
        },
        |()| ExitCode::SUCCESS,
    )
}

fn solve(arguments: &Arguments, started: Instant) -> Result<(), Failure> {
    let supervisor = Supervisor::catching_signals();
    if language::is_source(&arguments.files[0]) {
        run_script(arguments, &supervisor, started)
    } else {
        solve_nl_file(&arguments.files[0], Run::new(arguments, "", &supervisor, started)?)
    }
}

fn solve_nl_file(path: &Path, run: Run<'_>) -> Result<(), Failure> {
    let file = NlFile::open(path)?;
    let (header, objective_number) = (file.header.clone(), run.options.objective_number);
    match run.supervise(move || file.read(objective_number)) {
        // The problem is never dropped: the operating system frees its memory faster.
        Ok(Ok(problem)) => run.solve(&ManuallyDrop::new(Arc::new(problem)), &header, true).map(drop),
        Ok(Err(error)) if !error.is_unsupported() => Err(error.into()),
        Ok(Err(error)) => run.end_unread(Status::Failed(error.cause().into()), &header),
        Err(status) => run.end_unread(status, &header),
    }
}

/// Runs the statements of .mod, .dat and .run files. Each `solve` has its own options and its own time limit.
fn run_script(arguments: &Arguments, supervisor: &Supervisor, mut started: Instant) -> Result<(), Failure> {
    let (files, limit) = (arguments.files.clone(), arguments.options("")?.options.time_limit);
    let unread = |status| match status {
        Status::Stopped(StopReason::Time) => Failure::input("the time limit was reached while the model was read"),
        Status::Failed(cause) => Failure::input(cause),
        _ => Failure::input("interrupted while the model was read"),
    };
    let mut script =
        supervisor.run(&supervisor.stop(started, limit), move || Script::open(&files)).map_err(unread)??;
    loop {
        let reached_solve;
        let advance = move || (script.run_to_solve(), script);
        (reached_solve, script) = supervisor.run(&supervisor.stop(started, limit), advance).map_err(unread)?;
        script.take_output().iter().for_each(|line| log::print(line));
        if !reached_solve? {
            return Ok(());
        }
        let run = Run::new(arguments, script.solver_options(), supervisor, started)?;
        let objective_number = run.options.objective_number;
        let problem;
        (problem, script) = run.supervise(move || (script.problem(objective_number), script)).map_err(unread)?;
        let problem = Arc::new(problem?);
        match run.solve(&problem, &Header::describing(&problem), !script.has_more_displays())? {
            Some(outcome) => script.accept(&outcome),
            None => return Ok(()),
        }
        started = Instant::now();
    }
}
