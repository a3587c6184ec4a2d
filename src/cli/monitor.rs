//! What the solver has reported so far: the material for the progress table, the report and a rescued answer.

use std::time::Instant;

use crate::model::{Event, Outcome, Progress, Sense, Solution, Status};

/// Samples of the bound are this fraction of the elapsed time apart, so that a long run keeps only a few thousand.
const SAMPLE_SPACING: f64 = 0.01;
/// A solution that is better by less than this fraction gets no row of its own.
const NOISE: f64 = 1e-8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub seconds: f64,
    pub progress: Progress,
    pub is_new_solution: bool,
}

pub(super) struct Monitor {
    started: Instant,
    sense: Sense,
    best: Option<Solution>,
    latest: Progress,
    pub samples: Vec<Sample>,
    pub phase: &'static str,
}

impl Monitor {
    pub fn new(started: Instant, sense: Sense) -> Self {
        let latest = Progress { nodes: 0, open_nodes: 0, best: None, bound: sense.trivial_bound() };
        Self { started, sense, best: None, latest, samples: Vec::new(), phase: "reformulation" }
    }

    pub fn record(&mut self, event: Event<'_>) {
        let is_new_solution = match event {
            Event::Solution(solution) => {
                let sign = self.sense.sign();
                let earlier = self.latest.best;
                let is_better =
                    self.best.as_ref().is_none_or(|best| sign * solution.objective() < sign * best.objective());
                if is_better {
                    self.best = Some(solution.clone());
                }
                is_better
                    && earlier.is_none_or(|earlier| (earlier - solution.objective()).abs() > NOISE * earlier.abs())
            }
            Event::Progress(progress) => {
                self.latest = progress;
                false
            }
            Event::Phase(phase) => return self.phase = phase,
        };
        self.latest.best = self.best.as_ref().map(Solution::objective);
        let seconds = self.started.elapsed().as_secs_f64();
        if is_new_solution || self.samples.last().is_none_or(|last| seconds >= last.seconds * (1.0 + SAMPLE_SPACING)) {
            self.samples.push(Sample { seconds, progress: self.latest, is_new_solution });
        }
    }

    /// The outcome of a solver that did not return: its best solution and its last bound.
    pub fn rescue(&self, status: Status) -> Outcome {
        let mut outcome = Outcome::new(status, self.sense);
        let (sign, Progress { bound, best, nodes, .. }) = (self.sense.sign(), self.latest);
        outcome.bound = sign * (sign * bound).min(best.map_or(f64::INFINITY, |best| sign * best));
        outcome.solutions.extend(self.best.clone());
        outcome.statistics.nodes = nodes;
        outcome
    }

    /// Adds a last sample with the final figures.
    pub fn finish(&mut self, outcome: &Outcome) {
        let progress = Progress {
            nodes: outcome.statistics.nodes,
            open_nodes: if matches!(outcome.status, Status::Stopped(_)) { self.latest.open_nodes } else { 0 },
            best: outcome.best().map(Solution::objective),
            bound: outcome.bound,
        };
        self.samples.push(Sample { seconds: self.started.elapsed().as_secs_f64(), progress, is_new_solution: false });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Options, Problem};

    #[test]
    fn a_rescued_outcome_has_the_best_point_and_the_last_bound() {
        let mut problem = Problem::new();
        let x = problem.continuous("x", 0.0..=9.0);
        problem.maximize(x);
        let mut monitor = Monitor::new(Instant::now(), Sense::Maximize);
        assert_eq!(monitor.rescue(Status::Failed(String::new())).bound, f64::INFINITY);
        monitor.record(Event::Progress(Progress { nodes: 4, open_nodes: 2, best: None, bound: 9.0 }));
        for value in [2.0, 5.0, 3.0] {
            monitor.record(Event::Solution(&problem.check(&vec![value].into(), &Options::default()).unwrap()));
        }
        let outcome = monitor.rescue(Status::Failed(String::new()));
        assert_eq!((outcome.best().unwrap().point(), outcome.bound, outcome.statistics.nodes), (&[5.0][..], 9.0, 4));
    }
}
