//! Tells the observer of solutions and progress, and keeps the statistics.

use std::time::Instant;

use crate::heuristics::Incumbents;
use crate::model::{Event, Progress, Sense, Statistics};

pub(crate) struct Monitor<'a> {
    sense: Sense,
    observer: &'a mut dyn FnMut(Event<'_>),
    /// The value of the last solution published.
    published: f64,
    /// The best bound published. It holds for the whole model.
    bound: f64,
    /// The search covers only part of the model, so that its bounds say nothing of the whole.
    is_partial: bool,
    statistics: Statistics,
    /// Trouble that did not stop the search.
    warning: Option<String>,
    phase_start: Instant,
}

impl<'a> Monitor<'a> {
    pub fn new(sense: Sense, observer: &'a mut dyn FnMut(Event<'_>)) -> Self {
        let (published, bound) = (f64::INFINITY, f64::NEG_INFINITY);
        Self {
            sense,
            observer,
            published,
            bound,
            is_partial: false,
            warning: None,
            statistics: Statistics::default(),
            phase_start: Instant::now(),
        }
    }

    pub fn bound(&self) -> f64 {
        self.bound
    }

    pub fn is_partial(&self) -> bool {
        self.is_partial
    }

    pub fn set_partial(&mut self, is_partial: bool) {
        self.is_partial = is_partial;
    }

    pub fn statistics(&mut self) -> &mut Statistics {
        &mut self.statistics
    }

    /// Those of the workers that have retired.
    pub fn nodes(&self) -> u64 {
        self.statistics.nodes
    }

    /// Forgets the nodes and the bound, for a search of a larger model.
    pub fn start_over(&mut self) {
        (self.statistics.nodes, self.bound) = (0, f64::NEG_INFINITY);
    }

    pub fn set_warning(&mut self, warning: Option<String>) {
        self.warning = warning;
    }

    pub fn take_warning(&mut self) -> Option<String> {
        self.warning.take()
    }

    pub fn publish_solution(&mut self, incumbents: &Incumbents) {
        if let Some(best) = incumbents.best().filter(|_| incumbents.value() < self.published) {
            self.published = incumbents.value();
            (self.observer)(Event::Solution(best));
        }
    }

    /// `nodes` are those not yet in the statistics.
    pub fn publish(&mut self, incumbents: &Incumbents, bound: f64, nodes: u64, open_nodes: usize) {
        self.publish_solution(incumbents);
        if !self.is_partial {
            self.bound = self.bound.max(bound);
        }
        (self.observer)(Event::Progress(Progress {
            nodes: self.statistics.nodes + nodes,
            open_nodes,
            best: incumbents.best().map(|best| best.objective()),
            bound: self.sense.sign() * self.bound.min(incumbents.value()),
        }));
    }

    /// Tells the observer what the search is busy with.
    pub fn begin(&mut self, phase: &'static str) {
        (self.observer)(Event::Phase(phase));
    }

    pub fn record_root_bound(&mut self, bound: f64) {
        if !self.is_partial {
            self.statistics.root_bound = Some(self.sense.sign() * bound);
        }
    }

    /// Books the time since the last call under `phase`.
    pub fn end_phase(&mut self, phase: &'static str) {
        let seconds = std::mem::replace(&mut self.phase_start, Instant::now()).elapsed().as_secs_f64();
        match self.statistics.seconds.iter_mut().find(|(name, _)| *name == phase) {
            Some((_, total)) => *total += seconds,
            None => self.statistics.seconds.push((phase, seconds)),
        }
    }

    pub fn finish(self) -> Statistics {
        self.statistics
    }
}
