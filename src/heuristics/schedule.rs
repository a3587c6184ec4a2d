//! When to run which heuristic. Each has a share of the search's work, which grows with its success.

use super::HEURISTICS;
use super::heuristic::{Boxed, Call, Situation};
use super::incumbents::Incumbents;
use super::outlook::Outlook;
use super::primal::Primal;
use super::sample::start_point;
use super::scripted::ScriptedSolves;
use crate::bound::{Bounder, PrimalSide};
use crate::reformulate::{Settings, StandardForm};
use crate::relax::Solved;
use crate::technique::Technique;
use crate::tree::Node;
use crate::work::{Allowance, Work};

/// Heuristics are paid as if the search had done this much more.
const HEAD_START: Work = Work::millis(1);
/// The work of an ordinary run grows with the search's, up to this.
const LONGEST_RUN: Work = Work::millis(2000);
/// Until a solution is known, their shares are this many times larger. Then they are this many times smaller, since
/// the tree finds the next ones itself. Where it has no hope, the [`Outlook`] makes up for that. Tuned on MINLPLib.
const URGENCY: u64 = 3;
const CONTENTMENT: u64 = 4;
/// Sub-problems and extra start points wait until the search has done this much, since an easy model is done by then.
const WARM_UP: Work = Work::millis(5);
/// A run counts as at least this much, so that one which gives up at once is not repeated without end.
const LEAST_RUN: Work = Work::micros(2);
/// The most runs beside the root, in case they take no work.
const MAX_CONCURRENT_RUNS: usize = 100;

#[derive(Clone)]
pub(crate) struct Schedule<'a> {
    /// Both in the order of [`HEURISTICS`].
    heuristics: Vec<Boxed<'a>>,
    allowances: Vec<Allowance>,
    outlook: Outlook,
    scripted: ScriptedSolves,
    /// The longest heuristic that fits into the present job, and the longest that had to wait for a later one.
    room: Work,
    postponed: Work,
    /// It runs the heuristics whose place in the list is `.0` modulo `.1` on behalf of its whole team.
    turn: (usize, usize),
}

impl<'a> Schedule<'a> {
    pub fn new(form: &'a StandardForm, settings: &Settings) -> Self {
        Self {
            heuristics: HEURISTICS.iter().map(|entry| (entry.new)(form, settings)).collect(),
            allowances: HEURISTICS.iter().map(|entry| Allowance::new(entry.share)).collect(),
            outlook: Outlook::new(form.terms.len()),
            scripted: ScriptedSolves::default(),
            room: Work::UNLIMITED,
            postponed: Work::ZERO,
            turn: (0, 1),
        }
    }

    pub fn reseed(&mut self, seed: u64) {
        self.heuristics.iter_mut().for_each(|heuristic| heuristic.reseed(seed));
    }

    /// Leaves most heuristics to the other members of a team, so that together they do what one worker would.
    pub fn specialise(&mut self, member: usize, members: usize) {
        let groups = members.min(HEURISTICS.len());
        self.turn = (member % groups, groups);
    }

    /// The length of the next job. It is longer than `usual` if a heuristic needs that, so that nobody waits for it.
    pub fn plan_job(&mut self, usual: Work) -> Work {
        let length = usual.max(std::mem::take(&mut self.postponed));
        self.room = length + length / 2;
        length
    }

    /// The strategy's first local solves, and one from the user's start point if there is one.
    pub fn run_before_root(&self, bounder: &Bounder, primal: &mut Primal) {
        self.scripted.run_initial(bounder, primal);
        let task = primal.task();
        let has_start = task.problem.variables.iter().any(|variable| variable.start.is_some_and(|start| start != 0.0));
        if has_start && !task.is_heuristic() && task.settings.uses(Technique::SubNlp) {
            primal.solve_sub_nlp(&primal.form().lift(&start_point(task.problem)));
        }
    }

    /// Runs the heuristics that are due. Returns whether that has added cuts, so that the LP needs solving again.
    pub fn run_at_node(&mut self, node: &Node, solved: Solved, bounder: &mut Bounder, primal: &mut Primal) -> bool {
        if !primal.task().plan.optimises() {
            return false;
        }
        self.scripted.run_periodic(bounder, primal);
        let is_integral = bounder.is_integral();
        if is_integral {
            primal.offer(bounder.relaxation().point());
        }
        for (index, entry) in HEURISTICS.iter().enumerate() {
            if self.is_affordable(index, bounder, primal)
                && primal.task().settings.uses(entry.technique)
                && node.bound <= primal.cutoff()
                && self.heuristics[index].applies(&situation(solved, is_integral, bounder, primal), primal)
                && self.has_room_for(index, bounder.tally().work / 16)
                && self.heuristics[index].is_new_start(bounder.relaxation().point(), primal)
            {
                self.run_and_record(index, node, bounder, primal);
            }
        }
        let optimum = primal.take_local_optimum().filter(|_| is_integral && node.bound <= primal.cutoff());
        optimum.is_some_and(|point| bounder.add_tangents(&point))
    }

    /// Takes note of the search's progress, with so many nodes `open`.
    pub fn observe(&mut self, bounder: &Bounder, bound: f64, open: usize, incumbents: &Incumbents) {
        self.outlook.observe(bounder.work(), bound, (bounder.tally().nodes, open), incumbents);
    }

    pub fn credit(&mut self, work: Work, bound: f64, incumbents: &Incumbents) {
        self.outlook.credit(work, bound, incumbents);
    }

    /// If work is owed to the heuristics, runs the one that is furthest behind its share. Returns whether it has.
    pub fn run_extra(&mut self, node: &Node, solved: Solved, bounder: &mut Bounder, primal: &mut Primal) -> bool {
        let task = primal.task();
        if !self.outlook.is_owing() || task.is_heuristic() || !task.plan.optimises() || node.bound > primal.cutoff() {
            return false;
        }
        let situation =
            Situation { is_warm: true, is_extra: true, ..situation(solved, bounder.is_integral(), bounder, primal) };
        let is_ready = |&index: &usize| {
            let heuristic = &self.heuristics[index];
            !heuristic.needs_integral_point()
                && task.settings.uses(HEURISTICS[index].technique)
                && heuristic.applies(&situation, primal)
        };
        // One that has not run yet is taken to cost half of what the others do.
        let means: Vec<Work> = self.allowances.iter().filter_map(Allowance::mean_work).collect();
        let guess = means.iter().copied().sum::<Work>() / (2 * means.len() as u64 + 1);
        let load = |index: usize| match &self.allowances[index] {
            _ if self.heuristics[index].goes_first(primal) => -1.0,
            allowance => allowance.load(allowance.mean_work().unwrap_or(guess)),
        };
        let Some(index) = (0..HEURISTICS.len()).filter(is_ready).min_by(|&a, &b| load(a).total_cmp(&load(b))) else {
            self.outlook.write_off();
            return false;
        };
        let work = self.run_and_record(index, node, bounder, primal);
        self.outlook.pay(work);
        true
    }

    /// Returns the work that the run has taken.
    fn run_and_record(&mut self, index: usize, node: &Node, bounder: &mut Bounder, primal: &mut Primal) -> Work {
        let (start, before) = (total_work(bounder, primal), primal.incumbents().value());
        self.run(index, node.depth(), bounder, primal);
        let (work, value) = ((total_work(bounder, primal) - start).max(LEAST_RUN), primal.incumbents().value());
        let has_improved = primal.incumbents().improves_on(before);
        self.allowances[index].record(work, has_improved);
        let level = if has_improved { log::Level::Debug } else { log::Level::Trace };
        log::log!(level, "{} took {work} and left {value} at node {}", HEURISTICS[index].name, bounder.nodes());
        work
    }

    /// Runs the heuristics that need no tree in turn, for about `work`, on a copy of the root.
    pub fn run_concurrently(&mut self, work: Work, bounder: &mut Bounder, primal: &mut Primal) {
        let (settings, is_integral) = (primal.task().settings, bounder.is_integral());
        let end = total_work(bounder, primal) + work;
        let fits = |&index: &usize| {
            self.heuristics[index].runs_concurrently(is_integral, primal) && settings.uses(HEURISTICS[index].technique)
        };
        let chosen: Vec<usize> = (0..HEURISTICS.len()).filter(fits).collect();
        for &index in chosen.iter().cycle().take(MAX_CONCURRENT_RUNS) {
            if total_work(bounder, primal) >= end || settings.stop.is_due() {
                break;
            }
            self.run(index, 0, bounder, primal);
            // The dives vary their rule from the second node on.
            bounder.count_nodes(1);
        }
    }

    fn is_affordable(&self, index: usize, bounder: &Bounder, primal: &Primal) -> bool {
        let (member, groups) = self.turn;
        let paying_work = if self.heuristics[index].needs_integral_point() && !bounder.integers().is_empty() {
            Some(bounder.work())
        } else {
            (index % groups == member).then(|| bounder.tally().work)
        };
        let earned = |work: Work| {
            if primal.has_solution() { work / CONTENTMENT + HEAD_START } else { URGENCY * (work + HEAD_START) }
        };
        paying_work.is_some_and(|work| self.allowances[index].permits(earned(work)))
    }

    /// Whether a run of the heuristic fits into the present job. If not, the next one will make room.
    fn has_room_for(&mut self, index: usize, first_guess: Work) -> bool {
        let work = self.allowances[index].mean_work().unwrap_or(first_guess);
        if work > self.room {
            self.postponed = self.postponed.max(work);
        }
        work <= self.room
    }

    fn run(&mut self, index: usize, depth: u32, bounder: &mut Bounder, primal: &mut Primal) {
        let (tally, is_root, seed) = (bounder.tally(), bounder.nodes() <= 1, primal.random().u64(..));
        let (domain, relaxation) = bounder.lend();
        let work = (tally.work / 8 + HEAD_START).min(LONGEST_RUN);
        self.heuristics[index].run(Call { domain, relaxation, depth, is_root, nodes: tally.nodes, seed, work }, primal);
    }
}

fn total_work(bounder: &Bounder, primal: &Primal) -> Work {
    bounder.work() + primal.work()
}

fn situation(solved: Solved, is_integral: bool, bounder: &Bounder, primal: &Primal) -> Situation {
    let tally = bounder.tally();
    Situation {
        solved,
        is_integral,
        has_integers: !bounder.integers().is_empty(),
        is_root: bounder.nodes() <= 1,
        is_extra: false,
        is_warm: tally.work > WARM_UP && tally.nodes > 10 && !primal.task().is_heuristic(),
    }
}
