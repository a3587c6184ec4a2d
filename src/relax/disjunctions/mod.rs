//! Disjunctive cuts for big-M and hull models: a cost is at least the plane below its least values in the cases of a choice.
//!
//! A choice is the few binaries of one row, and a case gives each of them a value. The least value of a cost in a case is
//! proved by a small LP on the rows around the choice. That sees what propagation cannot, such as a distance that is at least
//! `|x − y|` while the case keeps x and y apart.

mod surroundings;

use rustc_hash::FxHashSet;

use super::cut::CutStore;
use super::separator::{Round, Separator, Setup};
use crate::expr::Bounds;
use crate::index::{Col, Id, IdVec};
use crate::interval::{Interval, Rigour};
use crate::lp::{Limits, Lp, LpStatus, Row};
use crate::reformulate::LinearRow;
use crate::stop::Stop;
use crate::technique::Technique;
use crate::work::{Work, cost};
use surroundings::{Role, Surroundings};

/// Four binaries say on which side of each other two rectangles lie.
const MAX_BINARIES: usize = 4;
/// For the least values of all choices. A layout of ten rectangles takes a fifth of it.
const MAX_WORK: Work = Work::millis(60);
/// A cut must be violated by this share of the spread of the least values.
const MIN_VIOLATION: f64 = 1e-2;

/// The least values of one cost.
#[derive(Clone)]
struct Table {
    cost: Col,
    binaries: Vec<Col>,
    /// Each case that may be feasible, with a bit for each binary, and its value.
    cases: Vec<(usize, f64)>,
}

#[derive(Clone)]
struct Disjunctions {
    roles: IdVec<Col, Role>,
    model_rows: usize,
    /// The choices that the LP has not yet left open.
    waiting: Vec<Vec<Col>>,
    tables: Vec<Table>,
    spent: Work,
    stop: Stop,
}

pub(super) fn separator(setup: &Setup) -> Option<Box<dyn Separator>> {
    let form = setup.form;
    setup.inexact(Technique::Disjunctions)?;
    let role = |col: Col| if form.is_integer(col) { Role::Integer } else { Role::Continuous };
    let mut roles: IdVec<Col, Role> = form.terms.ids().map(role).collect();
    for &(col, a) in form.objective.entries.iter().filter(|&&(col, _)| form.is_variable(col) && !form.is_integer(col)) {
        roles[col] = if a > 0.0 { Role::Cost } else { Role::Continuous };
    }
    let binaries = |row: &LinearRow| -> Vec<Col> {
        row.body.entries.iter().map(|&(col, _)| col).filter(|&col| form.is_binary(col)).collect()
    };
    let mut choices: Vec<_> = form.rows.iter().map(binaries).filter(|choice| choice.len() <= MAX_BINARIES).collect();
    // The widest go first, and each binary belongs to one.
    choices.sort_by_key(|choice| std::cmp::Reverse(choice.len()));
    let mut taken = FxHashSet::default();
    choices.retain(|choice| {
        let is_new = !choice.is_empty() && choice.iter().all(|col| !taken.contains(col));
        taken.extend(choice.iter().copied().filter(|_| is_new));
        is_new
    });
    (roles.contains(&Role::Cost) && !choices.is_empty()).then_some(())?;
    let (model_rows, stop) = (setup.model_rows, setup.settings.stop.clone());
    Some(Box::new(Disjunctions { roles, model_rows, waiting: choices, tables: Vec::new(), spent: Work::ZERO, stop }))
}

impl Separator for Disjunctions {
    fn find_cuts(&mut self, round: &mut Round) -> Work {
        let before = self.spent;
        if round.is_root {
            let is_open =
                |choice: &mut Vec<Col>| choice.iter().any(|&col| (0.01..0.99).contains(&round.store.point[col]));
            for choice in self.waiting.extract_if(.., is_open).collect::<Vec<_>>() {
                if self.spent < MAX_WORK {
                    self.tabulate(choice, round.lp, round.store.bounds);
                }
            }
        }
        let work: Work = self.tables.iter().map(|table| table.separate(&mut round.store, &self.stop)).sum();
        work + (self.spent - before)
    }
}

impl Disjunctions {
    /// The `bounds` hold for the whole tree.
    fn tabulate(&mut self, binaries: Vec<Col>, lp: &Lp, bounds: &Bounds) {
        let is_model_row = |row: Row| row.index() < self.model_rows;
        let (found, work) = Surroundings::of(&binaries, lp, is_model_row, &self.roles);
        self.spent += work;
        let Some(surroundings) = found else { return };
        let mut local = surroundings.lp(lp, bounds, &self.stop);
        for (place, cost) in surroundings.costs() {
            local.set_costs(&[(place, 1.0)]);
            let mut least_in = |case: usize| {
                for (bit, &col) in binaries.iter().enumerate() {
                    local.set_bounds(Col::new(bit), bounds[col].intersect(value_in(case, bit).into()));
                }
                local.solve(Limits { iterations: 200, ..Limits::default() });
                local.prove_bound(Rigour::Tolerant).max(bounds[cost].lo)
            };
            let cases = (0..1 << binaries.len()).map(|case| (case, least_in(case)));
            let cases: Vec<_> = cases.filter(|&(_, least)| least < f64::INFINITY).collect();
            let is_telling = |&(_, least): &(usize, f64)| least > bounds[cost].lo + 1e-6 * (1.0 + least.abs());
            if cases.iter().any(is_telling) && cases.iter().all(|(_, least)| least.is_finite()) {
                self.tables.push(Table { cost, binaries: binaries.clone(), cases });
            }
        }
        self.spent += local.work();
    }
}

impl Table {
    /// Offers the highest plane at the store's point that is below all cases. Returns the work done.
    fn separate(&self, store: &mut CutStore, stop: &Stop) -> Work {
        let (point, count) = (store.point, self.binaries.len());
        let range = self.cases.iter().fold(Interval::EMPTY, |range, &(_, least)| range.hull(least.into()));
        let spread = range.width().max(1e-3 * range.magnitude());
        if point[self.cost] >= range.hi - MIN_VIOLATION * spread {
            return cost::vertex_check();
        }
        // The columns are the slopes and then the constant, in units of the spread.
        let ones = |case: usize| (0..=count).filter(move |&bit| bit == count || case >> bit & 1 == 1);
        let rows: Vec<Vec<_>> =
            self.cases.iter().map(|&(case, _)| ones(case).map(|bit| (Col::new(bit), 1.0)).collect()).collect();
        let sides = self.cases.iter().map(|&(_, least)| Interval::at_most((least - range.lo) / spread));
        let slopes: Bounds = (0..=count).map(|_| Interval::SIGNED_UNIT * count as f64).collect();
        let mut lp = Lp::new(&slopes, rows.iter().map(Vec::as_slice).zip(sides), stop.clone());
        let shares = self.binaries.iter().map(|&col| point[col]).chain([1.0]);
        lp.set_costs(&shares.enumerate().map(|(bit, share)| (Col::new(bit), -share)).collect::<Vec<_>>());
        if lp.solve(Limits { iterations: 200, ..Limits::default() }) == LpStatus::Optimal {
            // Only the slopes come from the LP. The constant is proved in every case.
            let slope = |bit: usize| spread * lp.point()[Col::new(bit)];
            let excess = |&(case, least): &(usize, f64)| {
                (0..count).fold(-Interval::point(least), |sum, bit| sum + (slope(bit) * value_in(case, bit)).into()).hi
            };
            store.entries.extend(self.binaries.iter().enumerate().map(|(bit, &col)| (col, slope(bit))));
            store.entries.push((self.cost, -1.0));
            store.offer(
                self.cases.iter().map(excess).fold(f64::MIN, f64::max),
                MIN_VIOLATION * spread,
                "a disjunction",
            );
        }
        cost::vertex_facet(count)
    }
}

fn value_in(case: usize, bit: usize) -> f64 {
    f64::from(case >> bit & 1 == 1)
}
