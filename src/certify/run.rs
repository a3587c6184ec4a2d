//! A run with `certificate=FILE`, from the refusals to the outcome.

use std::path::{Path, PathBuf};
use std::time::Instant;
use std::{fs, io};

use super::file::CertificateFile;
use super::goal::Goal;
use super::ledger::Ledger;
use super::lift::lift;
use super::propagate::open_root;
use super::search::{Search, Standing};
use super::squares::Squares;
use super::system::System;
use super::translate::translate;
use crate::formats::nl::{self, NlWriter};
use crate::index::Id;
use crate::model::{Event, Method, Options, Outcome, Problem, Progress, Proof, Solution, Status, StopReason};
use crate::solve::{self, prove_point};
use crate::stop::Stop;

/// The search for a point has this share of the gaps, so that the proof has room below it,
const POINT_GAP_SHARE: f64 = 0.25;
/// and at most this share of the time and this many nodes. The proof goes on looking for points.
const POINT_TIME_SHARE: f64 = 0.4;
const POINT_NODES: u64 = 5000;

/// Where a problem comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    NlFile,
    /// The certificate is about a .nl file that is written beside it.
    Other,
}

/// The .nl file that goes with a certificate if the model has none.
pub(crate) fn model_copy(certificate: &Path) -> PathBuf {
    let mut path = certificate.to_owned();
    path.as_mut_os_string().push(".nl");
    path
}

/// The solve behind both the library and the executable, with a certificate if the options ask for one.
pub(crate) fn solve(
    problem: &Problem,
    source: Source,
    options: &Options,
    stop: &Stop,
    observer: &mut dyn FnMut(Event<'_>),
) -> Outcome {
    let Some(path) = &options.certificate else { return solve::solve(problem, options, stop, observer) };
    Run { problem, options, stop, observer, path }
        .certify(source)
        .unwrap_or_else(|cause| Outcome::new(Status::Failed(cause), problem.sense))
}

struct Run<'a> {
    problem: &'a Problem,
    options: &'a Options,
    stop: &'a Stop,
    observer: &'a mut dyn FnMut(Event<'_>),
    path: &'a Path,
}

impl Run<'_> {
    fn certify(mut self, source: Source) -> Result<Outcome, String> {
        let (problem, options, path) = (self.problem, self.options, self.path);
        solve::refusal(problem, options).map_or(Ok(()), Err)?;
        if let Some(option) = excluded_option(options) {
            return Err(format!("{option} is not supported together with certificate"));
        }
        let refusal = |part| format!("a certificate cannot express {part}");
        let unwritten = |path: &Path, error: io::Error| format!("cannot write {}: {error}", path.display());
        let mut translation = translate(problem).map_err(refusal)?;
        let (mut copy, mut positions) = (None, problem.variables.ids().map(Id::index).collect());
        if source == Source::Other {
            // Writing reorders the model and may round a sum, so the proof is made for what is read back.
            let (writer, mut bytes, path) = (NlWriter::new(problem), Vec::new(), model_copy(path));
            writer
                .write_model(&mut bytes)
                .and_then(|()| fs::write(&path, &bytes))
                .map_err(|error| unwritten(&path, error))?;
            let read = nl::parse(bytes, 1).map_err(|error| error.to_string())?;
            (translation, positions) = (translate(&read).map_err(refusal)?, writer.positions().clone());
            copy = Some(read);
        }
        let written = copy.as_ref().unwrap_or(problem);
        let objective = if copy.is_some() { 1 } else { options.objective_number } * usize::from(written.has_objective);
        let file = CertificateFile::create(path, objective, problem.sense).map_err(|error| unwritten(path, error))?;

        let mut outcome = self.find_point();
        if matches!(outcome.status, Status::Failed(_)) {
            return Ok(outcome);
        }
        let started = Instant::now();
        (self.observer)(Event::Phase("the certificate"));
        let mut goal = Goal::new(problem, options, &positions);
        outcome.best().cloned().into_iter().for_each(|best| goal.accept(best));
        let (mut system, bodies) = System::new(written, translation);
        let mut root = Ledger::new(&system).trial();
        if open_root(&mut root, goal.cutoff()).is_ok() && !self.stop.is_due() {
            let ranges = root.ranges().clone();
            lift(&mut system, &bodies, &ranges, self.stop);
        }
        let is_unbounded = outcome.status == Status::Unbounded;
        let (best, standing, limit) = self
            .prove(&system, Squares::new(written, self.stop), goal, is_unbounded, file)
            .map_err(|error| unwritten(path, error))?;
        outcome.statistics.seconds.push(("certificate", started.elapsed().as_secs_f64()));
        outcome.notes.clear();
        let copy = copy.map_or(String::new(), |_| format!(", for the model in {}", model_copy(path).display()));
        outcome.notes.push(format!("the certificate is in {}{copy}", path.display()));
        Ok(if is_unbounded { outcome } else { self.conclude(outcome, best, standing, limit) })
    }

    /// The usual search. Its bounds are not passed on, since the certificate does not prove them.
    fn find_point(&mut self) -> Outcome {
        let options = Options {
            rigorous: false,
            relative_gap: POINT_GAP_SHARE * self.options.relative_gap,
            absolute_gap: POINT_GAP_SHARE * self.options.absolute_gap,
            node_limit: self.options.node_limit.min(POINT_NODES),
            ..self.options.clone()
        };
        let now = Instant::now();
        let deadline = self.stop.deadline.map(|end| now + end.saturating_duration_since(now).mul_f64(POINT_TIME_SHARE));
        let bound = self.problem.sense.trivial_bound();
        solve::solve(self.problem, &options, &Stop { deadline, ..self.stop.clone() }, &mut |event| match event {
            Event::Progress(progress) => {
                (self.observer)(Event::Progress(Progress { bound, nodes: 0, open_nodes: 0, ..progress }))
            }
            event => (self.observer)(event),
        })
    }

    /// Writes the steps, the point and the bound. Returns the best point, and the limit that ended the search.
    fn prove(
        &mut self,
        system: &System,
        mut squares: Squares,
        goal: Goal,
        is_unbounded: bool,
        mut file: CertificateFile,
    ) -> io::Result<(Option<Solution>, Standing, Option<StopReason>)> {
        let (options, sign) = (self.options, self.problem.sense.sign());
        let mut published = f64::INFINITY;
        let mut search = Search::start(system, goal, options.threads, self.stop);
        let (standing, limit) = loop {
            let (steps, standing, goal) = (search.take_steps(), search.standing(), search.goal());
            if let Some(best) = goal.best().filter(|_| goal.value() < published) {
                published = goal.value();
                file.set_point(system, &goal.as_written(best));
                (self.observer)(Event::Solution(best));
            }
            file.add(steps, standing.bound)?;
            let (best, bound) = (goal.best().map(Solution::objective), sign * standing.bound.min(goal.value()));
            (self.observer)(Event::Progress(Progress {
                nodes: standing.nodes,
                open_nodes: standing.open_nodes,
                best,
                bound,
            }));
            if standing.open_nodes == 0 || standing.bound >= goal.cutoff() || is_unbounded {
                break (standing, None);
            }
            if let limit @ Some(_) = search.limit(options, self.stop) {
                break (standing, limit);
            }
            match squares.close(goal.cutoff(), search.work()) {
                Some(closure) => {
                    file.start_over();
                    search.replace(closure);
                }
                None => search.run_round(options),
            }
        };
        Ok((search.goal().best().cloned(), standing, limit))
    }

    /// The outcome of a rigorous run whose bound is the certificate's.
    fn conclude(
        &self,
        mut outcome: Outcome,
        best: Option<Solution>,
        standing: Standing,
        limit: Option<StopReason>,
    ) -> Outcome {
        let (problem, options, sign) = (self.problem, self.options, self.problem.sense.sign());
        let best = best.filter(|_| standing.bound < f64::INFINITY);
        let closes_gap = |solution: &Solution| {
            let value = sign * solution.objective();
            value - standing.bound <= options.allowed_gap(value)
        };
        let proved = best.as_ref().and_then(|best| prove_point(problem, options, self.stop, best));
        outcome.status = match (&best, limit) {
            _ if standing.bound == f64::INFINITY => Status::Infeasible,
            _ if proved.as_ref().is_some_and(closes_gap) => Status::Optimal,
            (Some(best), _) if closes_gap(best) => Status::Stopped(StopReason::Unproved),
            (_, Some(reason)) => Status::Stopped(reason),
            _ if options.cutoff.is_some_and(|cutoff| standing.bound >= sign * cutoff) => {
                Status::Stopped(StopReason::Cutoff)
            }
            _ => Status::Stopped(StopReason::Unresolved),
        };
        if best.as_ref().map(Solution::point) != outcome.best().map(Solution::point) {
            outcome.duals = None;
        }
        let unproved = best.filter(|_| outcome.status != Status::Optimal);
        outcome.solutions = unproved.into_iter().chain(proved).collect();
        if outcome.best().is_some_and(|best| best.proof() == Proof::Unproved) {
            outcome.notes.push("the bound is proved; the point returned is feasible only within feastol".into());
        }
        outcome.iis = outcome.iis.filter(|_| outcome.status == Status::Infeasible);
        let value = outcome.best().map_or(f64::INFINITY, |best| sign * best.objective());
        (outcome.bound, outcome.is_rigorous) = (sign * standing.bound.min(value) + 0.0, true);
        outcome.statistics.nodes = standing.nodes;
        outcome.statistics.lp_iterations += standing.iterations;
        outcome.statistics.root_bound = Some(sign * standing.root_bound);
        outcome
    }
}

/// An option that changes the claim, or asks for something other than a bound.
fn excluded_option(options: &Options) -> Option<&'static str> {
    let options = [
        (options.all_solutions, "allsolutions"),
        (options.equation_tolerance > 0.0, "eqtol"),
        (options.method != Method::Global, "a method other than global"),
        (options.checkpoint.is_some(), "checkpoint"),
        (options.resume.is_some(), "resume"),
    ];
    options.into_iter().find(|option| option.0).map(|option| option.1)
}
