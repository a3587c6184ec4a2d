//! The node loop of a proof on one thread: depth first, below a cutoff.

use super::branch::{Branch, Brancher, fractional};
use super::column::Column;
use super::goal::Goal;
use super::ledger::{Closed, Ledger, Open};
use super::propagate::{open_root, propagate};
use super::relaxation::{Cut, Relaxation};
use super::system::System;
use crate::expr::Bounds;
use crate::index::{Col, Id};
use crate::stop::Stop;
use crate::work::Work;

/// Rounds of planes at the root, and below it where an integer is fractional or none is.
const ROOT_ROUNDS: usize = 60;
const INTEGER_ROUNDS: usize = 2;
const SPATIAL_ROUNDS: usize = 12;
/// Passes of bound tightening at the root, and the work of one. They end once one shrinks the box by less than this.
const ROOT_PASSES: usize = 20;
const PASS_WORK: Work = Work::millis(150);
const MIN_SHRINKAGE: f64 = 0.1;
/// Below the root, bound tightening may take this share of the work.
const TIGHTENING_SHARE: f64 = 0.15;

/// A box that the certificate has deferred.
pub(super) struct Node {
    pub name: u64,
    pub bound: f64,
    ranges: Bounds,
    cuts: Vec<Cut>,
    branch: Option<Branch>,
}

impl Node {
    pub fn bytes(&self) -> usize {
        // A cut is counted in full, though other nodes share most.
        size_of::<Self>() + size_of_val(&*self.ranges) + 200 * self.cuts.len()
    }
}

#[derive(Clone)]
pub(super) struct Prover<'a> {
    pub goal: Goal<'a>,
    ledger: Ledger<'a>,
    relaxation: Relaxation,
    brancher: Brancher,
    stop: Stop,
    /// The name of the next box that this prover defers, and the step to the one after it.
    names: (u64, u64),
    nodes: u64,
    tightening: Work,
}

impl<'a> Prover<'a> {
    /// Works on the root. Returns it deferred, unless it is closed.
    pub fn start(system: &'a System, goal: Goal<'a>, stop: &Stop) -> (Self, Option<Node>) {
        let mut ledger = Ledger::new(system);
        let propagated = open_root(&mut ledger, goal.cutoff());
        let unused = &mut Ledger::new(system);
        let relaxation = Relaxation::new(if propagated.is_ok() { &mut ledger } else { unused }, stop.clone());
        let brancher = Brancher::new(ledger.ranges().clone());
        let mut prover = Self {
            goal,
            ledger,
            relaxation,
            brancher,
            stop: stop.clone(),
            names: (0, 1),
            nodes: 0,
            tightening: Work::ZERO,
        };
        let root = propagated.and_then(|()| prover.bound_root()).ok().map(|()| prover.defer(None));
        prover.brancher = Brancher::new(prover.ledger.ranges().clone());
        (prover, root)
    }

    /// A copy for the thread with this number, among `threads`.
    pub fn fork(&self, thread: usize, threads: usize) -> Self {
        Self { names: (self.names.0 + thread as u64, threads as u64), ..self.clone() }
    }

    pub fn take_text(&mut self) -> String {
        self.ledger.take_text()
    }

    /// The least bound of what this prover has cut off or given up.
    pub fn floor(&self) -> f64 {
        self.ledger.floor()
    }

    pub fn nodes(&self) -> u64 {
        self.nodes
    }

    pub fn iterations(&self) -> u64 {
        self.relaxation.iterations()
    }

    pub fn work(&self) -> Work {
        self.ledger.work() + self.relaxation.work()
    }

    /// Works on the last box of the stack and those that come of it, for about `work` and at most `nodes` nodes.
    pub fn dive(&mut self, stack: &mut Vec<Node>, work: Work, nodes: u64) {
        let (deadline, last_node) = (self.work() + work, self.nodes.saturating_add(nodes));
        let is_over = |prover: &Self| prover.work() > deadline || prover.nodes >= last_node || prover.stop.is_due();
        while !is_over(self)
            && let Some(Node { name, ranges, cuts, mut branch, .. }) = stack.pop()
        {
            self.ledger.resume(name, ranges, branch.map(|branch| branch.col));
            self.relaxation.load(cuts);
            while let Ok([first, second]) = self.process(branch) {
                let name = self.name();
                let rest = self.ledger.split(name, first.col, first.limit);
                stack.push(self.node(name, rest, Some(second)));
                branch = Some(first);
                if is_over(self) {
                    stack.push(self.defer(branch));
                    break;
                }
            }
        }
    }

    /// Closes the present box, gives it up, or returns how to split it.
    fn process(&mut self, branch: Option<Branch>) -> Open<[Branch; 2]> {
        self.nodes += 1;
        let bounded = self.bound(INTEGER_ROUNDS);
        if let Some(branch) = &branch {
            let value = if bounded.is_ok() { self.relaxation.value() } else { f64::INFINITY };
            self.brancher.observe(branch, value, self.goal.cutoff());
        }
        bounded?;
        if fractional(&self.ledger, &self.relaxation).is_empty() {
            self.bound(SPATIAL_ROUNDS)?;
        }
        let may_tighten = self.tightening.as_f64() < TIGHTENING_SHARE * self.work().as_f64();
        if may_tighten && fractional(&self.ledger, &self.relaxation).is_empty() {
            let before = self.work();
            let tightened = self.tighten(false).and_then(|()| self.bound(SPATIAL_ROUNDS));
            self.tightening += self.work().saturating_sub(before);
            tightened?;
        }
        let cutoff = self.lp_cutoff();
        self.brancher.choose(&mut self.ledger, &mut self.relaxation, cutoff).ok_or_else(|| {
            self.ledger.give_up();
            self.goal.settle_for(self.ledger.bound());
            Closed
        })
    }

    fn bound(&mut self, rounds: usize) -> Open {
        loop {
            if self.goal.cutoff() == f64::NEG_INFINITY {
                self.ledger.give_up();
                return Err(Closed);
            }
            self.ledger.cut_off(self.goal.cutoff())?;
            propagate(&mut self.ledger)?;
            let cutoff = self.lp_cutoff();
            self.relaxation.bound(&mut self.ledger, cutoff, rounds)?;
            let is_candidate = self.relaxation.has_point() && fractional(&self.ledger, &self.relaxation).is_empty();
            if !(is_candidate && self.goal.offer(self.relaxation.point())) {
                return Ok(());
            }
        }
    }

    fn bound_root(&mut self) -> Open {
        self.bound(ROOT_ROUNDS)?;
        for _ in 0..ROOT_PASSES {
            let before = self.ledger.ranges().clone();
            self.tighten(true)?;
            self.bound(ROOT_ROUNDS)?;
            let system = self.ledger.system();
            let shrinkages =
                before.enumerate().filter(|&(col, _)| !system.terms_of[col].is_empty()).map(|(col, before)| {
                    let after = self.ledger.ranges()[col];
                    if after == *before {
                        0.0
                    } else {
                        1.0 - (after.width() / before.width()).min(1.0) * f64::from(after.is_bounded())
                    }
                });
            let (total, count) = shrinkages.fold((0.0, 0.0), |(total, count), share| (total + share, count + 1.0));
            if total <= MIN_SHRINKAGE * f64::min(count, 10.0) || self.stop.is_due() {
                break;
            }
        }
        Ok(())
    }

    /// Tightens the linear arguments of terms by the LP, and at the root the variables that lack a bound.
    fn tighten(&mut self, is_root: bool) -> Open {
        let (system, ranges) = (self.ledger.system(), self.ledger.ranges());
        let is_wanted = |&(col, column): &(Col, &Column)| {
            let is_argument = !column.is_term() && !system.terms_of[col].is_empty() && !ranges[col].is_point();
            is_argument || (is_root && col.index() < system.variables && !ranges[col].is_bounded())
        };
        let columns = Vec::from_iter(system.columns().enumerate().filter(is_wanted).map(|pair| pair.0));
        let cutoff = self.lp_cutoff();
        self.relaxation.tighten(&mut self.ledger, &columns, cutoff, PASS_WORK)
    }

    /// The largest objective that is still searched.
    fn lp_cutoff(&self) -> f64 {
        let system = self.ledger.system();
        if system.is_integer[system.objective] { self.goal.cutoff().floor() } else { self.goal.cutoff() }
    }

    fn defer(&mut self, branch: Option<Branch>) -> Node {
        let name = self.name();
        let ranges = self.ledger.defer(name);
        self.node(name, ranges, branch)
    }

    fn node(&self, name: u64, ranges: Bounds, branch: Option<Branch>) -> Node {
        Node {
            name,
            bound: ranges[self.ledger.system().objective].lo,
            ranges,
            cuts: self.relaxation.binding_cuts(),
            branch,
        }
    }

    fn name(&mut self) -> u64 {
        self.names.0 += self.names.1;
        self.names.0 - self.names.1
    }
}
