//! The executable: arguments, signals, the log and reports.

mod advice;
mod arguments;
mod failure;
mod help;
mod log;
mod monitor;
#[cfg(feature = "mpi")]
mod mpi;
mod outputs;
mod report;
mod run;
mod script;
mod supervisor;

use std::mem::ManuallyDrop;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Instant;

use arguments::{Arguments, Request};
use failure::Failure;
use run::{Invocation, Run};
use supervisor::Supervisor;

use crate::certify::Source;
use crate::formats::input::companion;
use crate::formats::nl::Header;
use crate::formats::{ModelFile, assignments};
use crate::language;
use crate::model::{Problem, Status};
use crate::post::Post;

/// The body of the `rsglob` executable. It is not part of the library's interface.
#[doc(hidden)]
pub fn run_command_line() -> ExitCode {
    run_with_arguments(std::env::args_os().skip(1)).into()
}

/// The same for the Python wheel, whose process has the interpreter's arguments too. Returns the exit status.
#[doc(hidden)]
pub fn run_with_arguments(arguments: impl Iterator<Item = std::ffi::OsString>) -> u8 {
    let (started, supervisor) = (Instant::now(), Supervisor::catching_signals());
    #[cfg(feature = "mpi")]
    let job = mpi::Job::join(supervisor.stop(started, f64::INFINITY).cancelled);
    #[cfg(feature = "mpi")]
    let ranks = job.as_ref().and_then(mpi::Job::post);
    #[cfg(not(feature = "mpi"))]
    let ranks: Option<Arc<Post>> = None;
    if let Some(post) = ranks.as_ref().filter(|post| post.rank() > 0) {
        crate::solve::serve(post);
        return 0;
    }
    let result = Arguments::parse(arguments).and_then(|request| {
        let text = match request {
            Request::Solve(arguments) => return solve(arguments, supervisor, ranks, started),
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
            failure.status
        },
        |()| 0,
    )
}

fn solve(
    arguments: Arguments,
    supervisor: Supervisor,
    ranks: Option<Arc<Post>>,
    started: Instant,
) -> Result<(), Failure> {
    let inputs = arguments.files.clone();
    let mut invocation =
        Invocation { arguments, inputs, supervisor, ranks, started, has_solved: false, source: Source::Other };
    if language::is_source(&invocation.arguments.files[0]) {
        script::run(&mut invocation)
    } else {
        solve_model_file(&mut invocation)
    }
}

fn solve_model_file(invocation: &mut Invocation) -> Result<(), Failure> {
    let path = &invocation.arguments.files[0];
    let file = ModelFile::open(path)?;
    let given = file.header().cloned();
    invocation.source = if given.is_some() { Source::NlFile } else { Source::Other };
    invocation.inputs.extend(given.iter().flat_map(|_| ["col", "row"].map(|ending| companion(path, ending))));
    let header = |problem: &Problem| given.clone().unwrap_or_else(|| Header::describing(problem));
    let run = Run::new(invocation, "")?;
    let objective_number = run.options.objective_number;
    let status = match run.supervise(move || file.read(objective_number)) {
        Ok(Ok(problem)) => {
            // The problem is never dropped: the operating system frees its memory faster.
            let problem = ManuallyDrop::new(Arc::new(problem));
            return run.solve(&problem, &header(&problem), true).map(drop);
        }
        // The client that wrote the file shows the cause to its user.
        Ok(Err(error)) if error.is_unsupported() && given.is_some() => Status::Failed(error.cause().into()),
        Ok(Err(error)) => return Err(error.into()),
        Err(status) => status,
    };
    run.end_unread(status, &header(&Problem::default()))
}
