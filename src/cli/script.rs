//! Runs .mod, .dat and .run files. Each `solve` has its own options and its own time limit.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use rustc_hash::FxHashSet;

use super::run::{Invocation, Run};
use super::{Failure, log, outputs};
use crate::formats::nl::Header;
use crate::language::{Effect, Effects, Script};
use crate::model::{Problem, Status, StopReason};

pub(super) fn run(invocation: &mut Invocation) -> Result<(), Failure> {
    let (files, limit) = (invocation.arguments.files.clone(), invocation.arguments.options("")?.options.time_limit);
    let mut script = match invocation.supervisor.run(&invocation.stop(limit), move || Script::open(&files)) {
        Ok(script) => script?,
        Err(status) => return end_early(invocation, status),
    };
    invocation.inputs = script.files().into();
    let mut world = World {
        effects: script.effects(),
        checked: FxHashSet::default(),
        solver_options: String::new(),
        failure: None,
    };
    script.outputs().iter().try_for_each(|path| world.check(invocation, path))?;
    loop {
        let work = move || (script.run_to_solve(), script);
        let advanced = invocation.supervisor.watch(&invocation.stop(limit), work, || world.follow(invocation));
        world.follow(invocation);
        world.failure.take().map_or(Ok(()), Err)?;
        script = match advanced {
            Ok((Ok(true), _)) if invocation.has_solved && invocation.stop(limit).is_cancelled() => {
                return end_early(invocation, Status::Stopped(StopReason::Interrupt));
            }
            Ok((Ok(true), script)) => script,
            Ok((ended, _)) => return Ok(ended.map(drop)?),
            Err(status) => return end_early(invocation, status),
        };
        world.note_options(script.solver_options());
        let Some(solved) = solve(invocation, script)? else { return Ok(()) };
        (script, invocation.started, invocation.has_solved) = (solved, Instant::now(), true);
    }
}

/// Returns the script, unless it is not to go on.
fn solve(invocation: &Invocation, mut script: Script) -> Result<Option<Script>, Failure> {
    let mut run = Run::new(invocation, script.solver_options())?;
    if script.is_solve_redirected() {
        run.silence();
    }
    let objective_number = run.options.objective_number;
    let (problem, mut script) = match run.supervise(move || (script.problem(objective_number), script)) {
        Ok((problem, script)) => (Arc::new(problem?), script),
        Err(status) if invocation.has_solved => return end_early(invocation, status).map(|()| None),
        Err(status) => return run.end_unread(status, &Header::describing(&Problem::default())).map(|()| None),
    };
    let outcome = run.solve(&problem, &Header::describing(&problem), !script.has_more_output())?;
    Ok(outcome.inspect(|outcome| script.accept(outcome)).map(|_| script))
}

/// The files of an earlier solve stay as they are.
fn end_early(invocation: &Invocation, status: Status) -> Result<(), Failure> {
    let cause = match status {
        _ if !invocation.has_solved => {
            return Run::new(invocation, "")?.end_unread(status, &Header::describing(&Problem::default()));
        }
        Status::Failed(cause) => return Err(Failure::input(cause)),
        Status::Stopped(StopReason::Time) => "the time limit",
        _ => "an interrupt",
    };
    log::print(&format!("The rest of the script was not run, because of {cause}."));
    Ok(())
}

/// Carries out a script's effects.
struct World {
    effects: Effects,
    checked: FxHashSet<PathBuf>,
    /// Those of the last solve, which may name further inputs.
    solver_options: String,
    /// After one, nothing more is carried out.
    failure: Option<Failure>,
}

impl World {
    fn note_options(&mut self, solver_options: &str) {
        if self.solver_options != solver_options {
            self.solver_options = solver_options.into();
            self.checked.clear();
        }
    }

    fn follow(&mut self, invocation: &Invocation) {
        for effect in self.effects.take() {
            if self.failure.is_none() {
                self.failure = self.carry_out(invocation, effect).err();
            }
        }
    }

    fn carry_out(&mut self, invocation: &Invocation, effect: Effect) -> Result<(), Failure> {
        match effect {
            Effect::Print(text) => log::print_part(&text),
            Effect::Warning(warning) => log::print_error(&warning),
            Effect::Write { path, text, appends } => {
                self.check(invocation, &path)?;
                let file = File::options().create(true).write(true).append(appends).truncate(!appends).open(&path);
                file.and_then(|mut file| file.write_all(text.as_bytes()))
                    .map_err(|error| Failure::output(&path, &error))?;
            }
            Effect::WriteModel(path, problem) => {
                outputs::model_files(&path).iter().try_for_each(|path| self.check(invocation, path))?;
                outputs::write_model(&path, &problem)?;
            }
        }
        Ok(())
    }

    fn check(&mut self, invocation: &Invocation, path: &Path) -> Result<(), Failure> {
        if self.checked.insert(path.into()) {
            invocation.check_outputs(&invocation.arguments.options(&self.solver_options)?, Some(path))?;
        }
        Ok(())
    }
}
