//! When to run which heuristic. Each has a share of the search's work, which grows with its success.

use super::driver::search;
use super::monitor::Monitor;
use super::worker::Worker;
use crate::expr::{Bounds, Point};
use crate::heuristics::{
    FlipSearch, Linkage, Neighbourhoods, Polisher, Rule, dive, neighbourhood, pump, round_with_propagation,
};
use crate::model::Event;
use crate::ration::Allowance;
use crate::reformulate::{Settings, StandardForm};
use crate::relax::Solved;
use crate::technique::Technique;
use crate::tree::{Budget, Ending, Node, Purpose, Task};

/// Heuristics are paid as if the search had done this much more, in rough nanoseconds.
const HEAD_START: u64 = 1_000_000;
/// Until a solution is known, their shares are this many times larger.
const URGENCY: u64 = 3;
/// Sub-problems and extra start points wait until the search has done this much, since an easy model is done by then.
const WARM_UP: u64 = 5_000_000;
/// The least work for a tabu search, for each column.
const FLIP_WORK_PER_COLUMN: u64 = 10_000;
/// The most runs of a scout, in case they take no work.
const SCOUT_RUNS: usize = 100;
/// Nodes for a sub-problem.
const NEIGHBOURHOOD_NODES: u64 = 500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Heuristic {
    Flip,
    Repair,
    SubNlp,
    Rounding,
    Dive,
    Pump,
    Multistart,
    Neighbourhood,
}

/// In the order in which they run, each with the technique that it belongs to and its share of the work.
const SCHEDULE: [(Heuristic, Technique, f64); 8] = [
    (Heuristic::Flip, Technique::FlipSearch, 0.03),
    (Heuristic::Repair, Technique::SubNlp, 0.03),
    (Heuristic::SubNlp, Technique::SubNlp, 0.07),
    (Heuristic::Rounding, Technique::Diving, 0.02),
    (Heuristic::Dive, Technique::Diving, 0.05),
    (Heuristic::Pump, Technique::Pump, 0.03),
    (Heuristic::Multistart, Technique::Multistart, 0.03),
    (Heuristic::Neighbourhood, Technique::Neighbourhoods, 0.12),
];

#[derive(Clone)]
pub(super) struct Primal<'a> {
    pub polisher: Polisher<'a>,
    flips: Option<FlipSearch<'a>>,
    linkage: Linkage,
    neighbourhoods: Neighbourhoods,
    allowances: [Allowance; SCHEDULE.len()],
    pub random: fastrand::Rng,
    /// Fixing the integers leaves a nonlinear problem.
    needs_local_solves: bool,
    /// A local optimum whose tangents the LP has not seen yet.
    local_optimum: Option<Point>,
    /// The share of the integers that a random neighbourhood fixes.
    fixing_share: f64,
    /// Work done outside the worker's own domain and relaxation, apart from local solves.
    side_work: u64,
    /// The longest heuristic that fits into the present shift, and the longest that had to wait for a later one.
    room: u64,
    postponed: u64,
    /// It runs the heuristics whose place in the schedule is `.0` modulo `.1` on behalf of its whole team.
    turn: (usize, usize),
}

impl<'a> Primal<'a> {
    pub fn new(form: &'a StandardForm, settings: &'a Settings) -> Self {
        let is_argument = form.nonlinear_arguments();
        Self {
            polisher: Polisher::new(form, settings),
            flips: FlipSearch::new(form),
            linkage: Linkage::new(settings.seed),
            neighbourhoods: Neighbourhoods::new(settings.seed),
            allowances: SCHEDULE.map(|(_, _, share)| Allowance::new(share)),
            random: fastrand::Rng::with_seed(settings.seed),
            needs_local_solves: form.variable_columns().any(|col| is_argument[col] && !form.is_integer(col)),
            local_optimum: None,
            fixing_share: 0.7,
            side_work: 0,
            room: u64::MAX,
            postponed: 0,
            turn: (0, 1),
        }
    }

    pub fn reseed(&mut self, seed: u64) {
        self.random.seed(seed);
        self.side_work += std::mem::replace(&mut self.linkage, Linkage::new(seed)).work;
        self.neighbourhoods = Neighbourhoods::new(seed);
    }

    /// Leaves most heuristics to the other members of a team, so that together they do what one worker would.
    pub fn specialise(&mut self, member: usize, members: usize) {
        let groups = members.min(SCHEDULE.len());
        self.turn = (member % groups, groups);
    }

    /// The length of the next shift. It is longer than `usual` if a heuristic needs that, so that nobody waits for it.
    pub fn plan_shift(&mut self, usual: u64) -> u64 {
        let length = usual.max(std::mem::take(&mut self.postponed));
        self.room = length + length / 2;
        length
    }

    /// Whether a run of the heuristic fits into the present shift. If not, the next one will make room.
    fn has_room_for(&mut self, index: usize, first_guess: u64) -> bool {
        let work = self.allowances[index].mean_work().unwrap_or(first_guess);
        if work > self.room {
            self.postponed = self.postponed.max(work);
        }
        work <= self.room
    }

    pub fn work(&self) -> u64 {
        self.side_work + self.polisher.work + self.linkage.work
    }

    pub fn local_solves(&self) -> u64 {
        self.polisher.solves
    }
}

impl Worker<'_> {
    /// A local solve from the user's start point, if there is one.
    pub(super) fn try_start_point(&mut self) {
        self.run_initial_solvers();
        let Task { problem, settings, budget, .. } = self.task;
        let has_start = problem.variables.iter().any(|variable| variable.start.is_some_and(|start| start != 0.0));
        if has_start && budget.purpose != Purpose::Improvement && settings.uses(Technique::SubNlp) {
            self.polish(&self.form.lift(&crate::heuristics::start_point(problem)));
        }
    }

    /// Runs the heuristics that are due. Returns whether that has added cuts, so that the LP needs solving again.
    pub(super) fn look_for_solutions(&mut self, node: &Node, solved: Solved) -> bool {
        if !self.task.plan.relaxes() {
            return false;
        }
        self.run_periodic_solvers();
        let is_integral = self.brancher.is_integral(self.relaxation.point());
        if is_integral {
            self.incumbents.offer(self.form, self.relaxation.point());
        }
        for (index, (heuristic, technique, _)) in SCHEDULE.into_iter().enumerate() {
            let Some(paying_work) = self.paying_work(index) else { continue };
            let urgency = if self.incumbents.best().is_none() { URGENCY } else { 1 };
            if self.primal.allowances[index].permits(urgency * (paying_work + HEAD_START))
                && self.task.settings.uses(technique)
                && node.bound <= self.cutoff()
                && self.applies(heuristic, solved, is_integral)
                && self.primal.has_room_for(index, self.tally().work / 16)
                && (heuristic != Heuristic::SubNlp || self.primal.polisher.visit(self.relaxation.point()))
            {
                let (work, value) = (self.total_work(), self.incumbents.value());
                self.run(heuristic, node);
                let has_improved =
                    self.incumbents.value() + self.incumbents.allowed_gap(self.incumbents.value()) < value;
                self.primal.allowances[index].record(self.total_work() - work, has_improved);
                if has_improved {
                    log::debug!("{heuristic:?} found {} at node {}", self.incumbents.value(), self.nodes);
                }
            }
        }
        let optimum = self.primal.local_optimum.take().filter(|_| is_integral && node.bound <= self.cutoff());
        let cuts = self.relaxation.cut_count();
        optimum.inspect(|point| self.relaxation.support_at(point, &self.domain));
        self.relaxation.cut_count() > cuts
    }

    /// The work of the search that pays for this worker's runs of a heuristic, if it has any. Integral points can be
    /// too rare to leave to one member of a team, so each tries its own.
    fn paying_work(&self, index: usize) -> Option<u64> {
        let (member, groups) = self.primal.turn;
        if matches!(SCHEDULE[index].0, Heuristic::Repair | Heuristic::SubNlp) && self.brancher.integer_count() > 0 {
            Some(self.work())
        } else {
            (index % groups == member).then(|| self.tally().work)
        }
    }

    /// Runs the heuristics that need no tree in turn, for about `work`.
    pub(super) fn scout(mut self, root: &Node, work: u64) -> Self {
        let end = self.total_work() + work;
        let has_integers = !self.brancher.is_integral(self.relaxation.point());
        let fits = |&&(heuristic, technique, _): &&(Heuristic, Technique, f64)| {
            let applies = match heuristic {
                Heuristic::Dive | Heuristic::Neighbourhood => has_integers,
                Heuristic::Multistart => self.primal.needs_local_solves && !has_integers,
                _ => false,
            };
            applies && self.task.settings.uses(technique)
        };
        let heuristics: Vec<Heuristic> = SCHEDULE.iter().filter(fits).map(|entry| entry.0).collect();
        for &heuristic in heuristics.iter().cycle().take(SCOUT_RUNS) {
            if self.total_work() >= end || self.task.settings.stop.is_due() {
                break;
            }
            self.run(heuristic, root);
            // The dives vary their rule from the second node on.
            self.nodes += 1;
        }
        self
    }

    fn applies(&self, heuristic: Heuristic, solved: Solved, is_integral: bool) -> bool {
        let is_fractional = !is_integral && matches!(solved, Solved::Optimal(_));
        let tally = self.tally();
        let is_warm = tally.work > WARM_UP && tally.nodes > 10 && self.task.budget.purpose != Purpose::Improvement;
        let primal = &self.primal;
        match heuristic {
            Heuristic::Flip => primal.flips.is_some(),
            Heuristic::Repair => is_integral && primal.needs_local_solves && self.nodes > 1,
            Heuristic::SubNlp => is_integral && primal.needs_local_solves,
            Heuristic::Rounding | Heuristic::Dive => is_fractional,
            Heuristic::Pump => is_fractional && self.incumbents.best().is_none(),
            Heuristic::Multistart => {
                primal.needs_local_solves && (is_warm || (solved == Solved::Unbounded && self.nodes <= 1))
            }
            Heuristic::Neighbourhood => is_warm && self.brancher.integer_count() > 0,
        }
    }

    fn run(&mut self, heuristic: Heuristic, node: &Node) {
        let point = self.relaxation.point().clone();
        let seed = self.primal.random.u64(..);
        let effort = self.tally().work / 8 + HEAD_START;
        match heuristic {
            Heuristic::Flip => {
                let effort = (effort / 2).max(FLIP_WORK_PER_COLUMN * self.form.terms.len() as u64);
                let found = self.primal.flips.as_ref().and_then(|flips| flips.search(&point, seed, effort));
                found.inspect(|found| _ = self.incumbents.offer(self.form, found));
                self.primal.side_work += effort;
            }
            Heuristic::Repair => {
                let repaired = self.primal.polisher.repair(&self.form.bounds, &point);
                let value = self.cutoff();
                if let Some(repaired) = repaired.filter(|found| self.incumbents.offer(self.form, found))
                    && self.incumbents.value() < value
                {
                    self.polish(&repaired);
                }
            }
            // Inside the node's box a local solve finds other optima than from the same start on the whole box.
            Heuristic::SubNlp if node.depth() % 2 == 1 => {
                let result = self.primal.polisher.solve(self.domain.bounds(), &point, false);
                result
                    .filter(|result| self.incumbents.offer(self.form, &result.point))
                    .inspect(|result| self.polish(&result.point));
            }
            Heuristic::SubNlp => self.polish(&point),
            Heuristic::Rounding | Heuristic::Dive | Heuristic::Pump => {
                self.find_integral_point(heuristic, seed, 4 * effort)
            }
            Heuristic::Multistart => self.restart_locally(seed),
            Heuristic::Neighbourhood => self.search_neighbourhood(&point, seed, effort),
        }
    }

    /// A local solve on the whole box with the integers fixed.
    fn polish(&mut self, start: &Point) {
        let (value, thorough) =
            (self.cutoff(), self.incumbents.best().is_none() && self.primal.polisher.solves % 4 == 3);
        let Some(result) = self.primal.polisher.solve(&self.form.bounds, start, thorough) else { return };
        self.incumbents.offer(self.form, &result.point);
        if result.converged && self.cutoff() < value {
            self.primal.local_optimum = Some(result.point);
        }
    }

    /// Works on a copy of the LP, and leaves the domain as it was.
    fn find_integral_point(&mut self, heuristic: Heuristic, seed: u64, work: u64) {
        let (mut relaxation, domain) = (self.relaxation.clone(), &mut self.domain);
        let (mark, lp_work, domain_work) = (domain.mark(), relaxation.work(), domain.work());
        let best = self.incumbents.best().map(|best| self.form.lift(best.values()));
        let found = match heuristic {
            Heuristic::Pump => pump(&mut relaxation, domain, seed, work),
            Heuristic::Rounding => {
                let is_rounded = round_with_propagation(domain, self.form.required_integers(), relaxation.point()) == 0;
                relaxation.sync(domain);
                let is_solved = is_rounded && matches!(relaxation.solve(domain, 1000), Ok(Solved::Optimal(_)));
                is_solved.then(|| relaxation.point().clone())
            }
            _ => {
                let rule = match (if self.nodes <= 1 && best.is_none() { 0 } else { seed % 4 }, &best) {
                    (0, _) => Rule::Upward,
                    (1, _) => Rule::Nearest,
                    (2, Some(best)) => Rule::Guided(best),
                    _ => Rule::Random(seed),
                };
                dive(&mut relaxation, domain, rule, work)
            }
        };
        domain.undo(mark);
        self.primal.side_work +=
            relaxation.work() - lp_work + domain.refund_since(domain_work) + 100 * relaxation.lp.row_count() as u64;
        if let Some(point) = found {
            self.incumbents.offer(self.form, &point);
            if self.primal.needs_local_solves && self.primal.polisher.visit(&point) {
                self.polish(&point);
            }
        }
    }

    /// A local solve from a new basin of the box, or from a neighbourhood of the best solution.
    fn restart_locally(&mut self, seed: u64) {
        let (form, primal) = (self.form, &mut self.primal);
        if let Some(best) =
            self.incumbents.best().filter(|_| seed.is_multiple_of(2)).map(|best| form.lift(best.values()))
        {
            let mut start = primal.neighbourhoods.next_start(form, &best);
            form.required_integers().for_each(|col| start[col] = best[col]);
            self.polish(&start);
        } else if let Some(start) = primal.linkage.next_start(form)
            && let Some(result) = primal.polisher.solve_and_round(&mut self.domain, &start, false)
        {
            self.incumbents.offer(form, &result.point);
        }
    }

    fn search_neighbourhood(&mut self, point: &Point, seed: u64, work: u64) {
        let (form, bounds) = (self.form, &self.form.bounds);
        let best = self.incumbents.best().map(|best| form.lift(best.values()));
        let is_random = best.is_some() && seed.is_multiple_of(3);
        let confined: Option<Bounds> = match &best {
            Some(best) if is_random => {
                neighbourhood::around_solution(form, bounds, best, self.primal.fixing_share, seed)
            }
            Some(best) if seed % 3 == 1 || self.tally().nodes > 100 => {
                neighbourhood::between(form, bounds, point, best)
            }
            _ => neighbourhood::around_relaxation(form, bounds, point),
        };
        self.primal.side_work += 100 * form.terms.len() as u64;
        let Some(bounds) = confined else { return };
        let unwanted = [Technique::Components, Technique::Restarts, Technique::Probing];
        let settings = self.task.settings;
        let settings =
            Settings { techniques: settings.techniques.without(&unwanted), known: None, seed, ..settings.clone() };
        let budget = Budget { nodes: NEIGHBOURHOOD_NODES, work, purpose: Purpose::Improvement };
        let mut ignore = |_: Event<'_>| {};
        let monitor = &mut Monitor::new(self.task.problem.sense, &mut ignore);
        let part = StandardForm { bounds, ..form.clone() }.simplified();
        let end = search(
            Task { settings: &settings, budget, resumed: None, ..self.task },
            part,
            &mut self.incumbents,
            monitor,
        );
        self.primal.side_work += end.work;
        if is_random {
            let step = if end.ending == Ending::Exhausted { -0.03 } else { 0.05 };
            self.primal.fixing_share = (self.primal.fixing_share + step).clamp(0.45, 0.95);
        }
    }
}
