//! The LP of a box. Nothing in it is trusted: it only finds planes and multipliers for the ledger.

use std::sync::Arc;

use super::exact::Row;
use super::ledger::{Ledger, Limit, Open};
use super::plane::Plane;
use super::propagate::{by_row, propagate};
use crate::expr::ops::Side;
use crate::expr::{Bounds, Point};
use crate::index::{Col, Id, IdVec};
use crate::interval::{Interval, Rigour};
use crate::lp::{self, Limits, Lp, LpStatus, Position, Snapshot};
use crate::stop::Stop;
use crate::work::{Work, cost};

/// A plane must cut the point off by this much, plus this share of its terms. The LP's own tolerance is near the first.
const MIN_VIOLATION: f64 = 1e-9;
const MIN_RELATIVE_VIOLATION: f64 = 1e-9;
/// It must also remove this share of its term's error, or else only a split helps.
const MIN_REMOVED: f64 = 0.01;
/// A coefficient below this share of its row's largest is what rounding left of a zero.
const NEGLIGIBLE: f64 = 1e-14;
/// A plane goes once it has been slack after this many solves in a row.
const MAX_AGE: u32 = 3;
/// Rounds of planes end once one closes less than this share of the gap.
const MIN_PROGRESS: f64 = 0.03;
/// The LP aims this far beyond the cutoff, for its size, since a proof loses a little to rounding.
const OVERSHOOT: f64 = 1e-9;

/// A plane with its row on the box where it was made, which holds on all boxes within that.
pub(super) type Cut = Arc<(Plane, Row)>;

#[derive(Clone)]
struct Held {
    cut: Cut,
    age: u32,
    /// Its row in the certificate, if that has been stated since the last box was resumed.
    stated: Option<(usize, Row)>,
}

/// The LP has the system's rows in their order, and then the cuts. The objective's own column is in none of them: the
/// objective's row has only the costs, and no sides unless other costs take their place.
#[derive(Clone)]
pub(super) struct Relaxation {
    lp: Lp,
    cuts: Vec<Held>,
    costs: Vec<(Col, f64)>,
    constant: f64,
    status: LpStatus,
    snapshot: Snapshot,
}

impl Relaxation {
    pub fn new(ledger: &mut Ledger, stop: Stop) -> Self {
        let system = ledger.system();
        let objective_row = system.objective_row();
        let mut rows = Vec::from_iter(system.rows.iter().map(|row| (entries(row), row.sides)));
        rows[objective_row].0.retain(|entry| entry.0 != system.objective);
        rows[objective_row].1 = Interval::ALL;
        let mut lp = Lp::new(ledger.ranges(), rows.iter().map(|(entries, sides)| (&entries[..], *sides)), stop);
        let (costs, constant) = (rows.swap_remove(objective_row).0, -system.rows[objective_row].sides.mid());
        lp.set_costs(&costs);
        let mut relaxation =
            Self { lp, cuts: Vec::new(), costs, constant, status: LpStatus::Limit, snapshot: Snapshot::default() };

        let middle = ledger.ranges().map(|range| if range.magnitude() < 1e6 { range.mid() } else { range.clamp(1.0) });
        for (col, _) in system.terms() {
            let sides = [Side::Under, Side::Over].into_iter().filter(|&side| system.needs(col, side));
            for plane in sides.filter_map(|side| Plane::new(system, col, side, ledger.ranges(), &middle)) {
                let row = plane.row(system, ledger.ranges());
                if row.sides.mignitude().is_finite() {
                    relaxation.add(Arc::new((plane, row)));
                }
            }
        }
        relaxation
    }

    pub fn point(&self) -> &Point {
        self.lp.point()
    }

    /// Whether the point satisfies the LP.
    pub fn has_point(&self) -> bool {
        matches!(self.status, LpStatus::Optimal | LpStatus::Unbounded)
    }

    /// An estimate of the least objective on the box.
    pub fn value(&self) -> f64 {
        match self.status {
            LpStatus::Infeasible => f64::INFINITY,
            LpStatus::Unbounded | LpStatus::Failed => f64::NEG_INFINITY,
            _ => self.lp.objective() + self.constant,
        }
    }

    pub fn work(&self) -> Work {
        self.lp.work()
    }

    pub fn iterations(&self) -> u64 {
        self.lp.iterations()
    }

    /// For each column, about how much the objective depends on it through the rows.
    pub fn prices(&self) -> IdVec<Col, f64> {
        let mut prices = IdVec::filled(self.lp.col_count(), 0.0);
        if self.status != LpStatus::Optimal {
            return prices;
        }
        self.costs.iter().for_each(|&(col, cost)| prices[col] = cost.abs());
        for row in self.lp.rows().filter(|&row| self.lp.dual(row) != 0.0) {
            self.lp.row(row).for_each(|(col, a)| prices[col] += (a * self.lp.dual(row)).abs());
        }
        prices
    }

    /// The cuts that a box within this one should start with.
    pub fn binding_cuts(&self) -> Vec<Cut> {
        self.cuts.iter().filter(|held| held.age <= 1).map(|held| held.cut.clone()).collect()
    }

    /// Turns to a resumed box with these cuts.
    pub fn load(&mut self, mut cuts: Vec<Cut>) {
        cuts.sort_by_key(Arc::as_ptr);
        let mut is_held = vec![false; cuts.len()];
        self.retain(|held| {
            cuts.binary_search_by_key(&Arc::as_ptr(&held.cut), Arc::as_ptr).map(|place| is_held[place] = true).is_ok()
        });
        self.cuts.iter_mut().for_each(|held| (held.age, held.stated) = (0, None));
        let mut missing = Vec::from_iter(cuts.into_iter().zip(is_held).filter(|pair| !pair.1).map(|pair| pair.0));
        // Addresses differ from run to run.
        missing.sort_by(|a, b| {
            a.0.col
                .cmp(&b.0.col)
                .then(a.1.sides.lo.total_cmp(&b.1.sides.lo))
                .then(a.1.sides.hi.total_cmp(&b.1.sides.hi))
        });
        missing.into_iter().for_each(|cut| self.add(cut));
    }

    /// Solves with up to `rounds` rounds of planes, and hands the ledger what the duals prove.
    pub fn bound(&mut self, ledger: &mut Ledger, cutoff: f64, rounds: usize) -> Open {
        self.retain(|held| held.age < MAX_AGE);
        let limits = Limits { cutoff: self.overshot(cutoff), ..Limits::default() };
        self.solve_rounds(ledger, limits, rounds);
        self.prove(ledger, true)?;
        if self.status == LpStatus::Cutoff {
            self.solve_rounds(ledger, Limits::default(), 1);
            self.prove(ledger, true)?;
        }
        propagate(ledger)
    }

    /// The LP's value on the box of a trial, after a short solve. The LP then returns to its last [`Self::save`].
    pub fn estimate(&mut self, trial: &mut Ledger, cutoff: f64, iterations: usize, rounds: usize) -> f64 {
        let (cuts, status) = (self.cuts.len(), self.status);
        self.solve_rounds(trial, Limits { cutoff: self.overshot(cutoff), iterations }, rounds);
        let value = self.value();
        self.lp.restore(&self.snapshot);
        self.cuts.truncate(cuts);
        self.status = status;
        value
    }

    pub fn save(&mut self) {
        self.lp.save(&mut self.snapshot);
    }

    /// Minimises and maximises each of the columns below the cutoff, for about `work` in all.
    pub fn tighten(&mut self, ledger: &mut Ledger, columns: &[Col], cutoff: f64, work: Work) -> Open {
        let objective_row = lp::Row::new(ledger.system().objective_row());
        self.lp.set_sides(objective_row, Interval::at_most(cutoff - self.constant));
        let result = self.tighten_each(ledger, columns, self.lp.work() + work);
        self.lp.set_sides(objective_row, Interval::ALL);
        self.lp.set_costs(&self.costs);
        result
    }

    fn tighten_each(&mut self, ledger: &mut Ledger, columns: &[Col], deadline: Work) -> Open {
        let mut goals = Vec::from_iter(columns.iter().rev().flat_map(|&col| [(col, Side::Over), (col, Side::Under)]));
        // No bound can be moved past a point of the LP.
        let may_gain = |ledger: &Ledger, point: &Point, (col, side): (Col, Side)| {
            ledger.is_worthwhile(col, Limit { side, value: point[col] - side.sign() * MIN_VIOLATION })
        };
        while self.lp.work() < deadline {
            if self.has_point() {
                goals.retain(|&goal| may_gain(ledger, self.lp.point(), goal));
            }
            let Some((col, side)) = goals.pop() else { break };
            self.lp.set_costs(&[(col, side.sign())]);
            self.solve(ledger.ranges(), Limits::default());
            match self.status {
                LpStatus::Limit => break,
                LpStatus::Optimal if !may_gain(ledger, self.lp.point(), (col, side)) => {}
                _ => self.prove(ledger, false).and_then(|()| propagate(ledger))?,
            }
        }
        Ok(())
    }

    fn overshot(&self, cutoff: f64) -> f64 {
        cutoff - self.constant + OVERSHOOT * (1e-2 + cutoff.abs())
    }

    fn solve_rounds(&mut self, ledger: &mut Ledger, limits: Limits, rounds: usize) {
        let mut last = f64::NEG_INFINITY;
        for round in 0..=rounds {
            self.solve(ledger.ranges(), limits);
            let value = self.lp.objective();
            let gap = if limits.cutoff.is_finite() { limits.cutoff - value } else { 1.0 + value.abs() };
            let goes_on = match self.status {
                LpStatus::Optimal => {
                    value < limits.cutoff && (round <= rounds / 4 + 1 || value - last > MIN_PROGRESS * gap)
                }
                status => status == LpStatus::Unbounded && round <= rounds / 4,
            };
            if !ledger.is_trial() {
                self.age();
            }
            if round == rounds || !goes_on || !self.separate(ledger) {
                break;
            }
            last = value;
        }
    }

    fn solve(&mut self, ranges: &Bounds, limits: Limits) {
        ranges.enumerate().for_each(|(col, &range)| self.lp.set_bounds(col, range));
        self.status = self.lp.solve(limits);
    }

    /// Adds the planes that cut the point off, and tells whether there are any.
    fn separate(&mut self, ledger: &mut Ledger) -> bool {
        let (system, before, point) = (ledger.system(), self.cuts.len(), self.lp.point().clone());
        for (col, column) in system.terms() {
            let error = column.value(&point) - point[col];
            let side = if error < 0.0 { Side::Over } else { Side::Under };
            let side = if error.is_nan() && !system.needs(col, side) { side.opposite() } else { side };
            if error.abs() <= MIN_VIOLATION || !system.needs(col, side) {
                continue;
            }
            ledger.charge(cost::certified_plane());
            let Some(plane) = Plane::new(system, col, side, ledger.ranges(), &point) else { continue };
            let row = plane.row(system, ledger.ranges());
            let terms = row.terms.iter().map(|&(col, a)| a.lo * point[col]);
            let (activity, size) = terms.fold((0.0, 0.0), |(sum, size), term: f64| (sum + term, size + term.abs()));
            let own = row.terms.iter().find(|term| term.0 == col).map_or(0.0, |term| term.1.lo.abs());
            let worthwhile = Some(MIN_REMOVED * own * error.abs()).filter(|share| share.is_finite()).unwrap_or(0.0);
            if row.sides.distance(activity) > (MIN_VIOLATION + MIN_RELATIVE_VIOLATION * size).max(worthwhile)
                && size.is_finite()
            {
                self.add(Arc::new((plane, row)));
            }
        }
        self.cuts.len() > before
    }

    /// States the planes that have multipliers, adds the rows up, and narrows the box by their sum.
    fn prove(&mut self, ledger: &mut Ledger, has_own_costs: bool) -> Open {
        if matches!(self.status, LpStatus::Unbounded | LpStatus::Failed) {
            return Ok(());
        }
        let is_weak =
            |bound: f64| bound == f64::NEG_INFINITY || (self.status == LpStatus::Infeasible && bound < f64::INFINITY);
        let mut bound = self.lp.prove_bound(Rigour::Rigorous);
        if is_weak(bound) {
            bound = self.lp.prove_bound(Rigour::Tolerant);
        }
        let (system, duals) = (ledger.system(), self.lp.proved_duals());
        let (first_cut, objective_row) = (system.rows.len(), system.objective_row());
        for held in duals.iter().filter_map(|dual| dual.0.index().checked_sub(first_cut)) {
            let held = &mut self.cuts[held];
            if held.stated.is_none() {
                ledger.charge(cost::certified_plane());
                held.stated = ledger.add_plane(&held.cut.0);
            }
        }
        let multiple = |&(row, dual): &(lp::Row, f64)| match row.index().checked_sub(first_cut) {
            _ if dual == 0.0 || !dual.is_finite() => None,
            None => Some((row.index(), &system.rows[row.index()], -dual)),
            Some(held) => self.cuts[held].stated.as_ref().map(|(number, row)| (*number, row, -dual)),
        };
        let objective =
            (has_own_costs && bound < f64::INFINITY).then(|| (objective_row, &system.rows[objective_row], 1.0));
        let (number, sum) =
            ledger.add_combination(&Vec::from_iter(objective.into_iter().chain(duals.iter().filter_map(multiple))));
        by_row(ledger, number, &sum)
    }

    fn add(&mut self, cut: Cut) {
        self.lp.add_row(&entries(&cut.1), cut.1.sides);
        self.cuts.push(Held { cut, age: 0, stated: None });
    }

    fn age(&mut self) {
        for (row, held) in self.lp.rows().rev().zip(self.cuts.iter_mut().rev()) {
            held.age = if self.lp.row_position(row) == Position::Basic { held.age + 1 } else { 0 };
        }
    }

    fn retain(&mut self, keep: impl FnMut(&Held) -> bool) {
        let (first_cut, kept) = (self.lp.row_count() - self.cuts.len(), Vec::from_iter(self.cuts.iter().map(keep)));
        self.lp.retain_rows(|row| row.index().checked_sub(first_cut).is_none_or(|held| kept[held]));
        let mut kept = kept.into_iter();
        self.cuts.retain(|_| kept.next() == Some(true));
    }
}

fn entries(row: &Row) -> Vec<(Col, f64)> {
    let largest = row.terms.iter().fold(0.0, |largest, term| term.1.magnitude().max(largest));
    let is_kept = |a: f64| a != 0.0 && (row.terms.len() <= 3 || a.abs() > NEGLIGIBLE * largest);
    row.terms.iter().map(|&(col, a)| (col, a.mid())).filter(|entry| is_kept(entry.1)).collect()
}
