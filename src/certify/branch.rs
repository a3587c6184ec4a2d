//! The choice of a split: fractional integers first, then the columns under violated terms, by reliable pseudocosts.

use super::column::Column;
use super::ledger::{Ledger, Limit};
use super::propagate::propagate;
use super::relaxation::Relaxation;
use crate::expr::Bounds;
use crate::expr::ops::{Binary, Side};
use crate::index::{Col, Id, IdVec};
use crate::interval::Interval;

const INTEGER_TOLERANCE: f64 = 1e-6;
/// A term whose error is below this, for its size, asks for no split.
const MIN_ERROR: f64 = 1e-9;
/// No range is split that is this narrow for its size, or that starts this far out.
const MIN_WIDTH: f64 = 1e-10;
const MAX_POINT: f64 = 1e15;
/// Observations after which a pseudocost stands in for a trial, the most trials at a node, and the pivots of one.
const RELIABLE: f64 = 4.0;
const MAX_TRIALS: usize = 8;
const TRIAL_PIVOTS: usize = 100;
/// A split keeps this share of the range on either side.
const MIN_SHARE: f64 = 0.2;
/// The multiples of its weighted error that a spatial split is taken to gain, at least and at most. Without them one
/// lucky split makes the search cut the same column for ever.
const LEAST_GAIN: f64 = 0.1;
const MOST_GAIN: f64 = 1.0;

/// One side of a split.
#[derive(Clone, Copy, Debug)]
pub(super) struct Branch {
    pub col: Col,
    pub limit: Limit,
    is_fractional: bool,
    /// What the gain is taken to be proportional to: the distance to the next integer, or the weighted error.
    weight: f64,
    parent_value: f64,
}

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: f64,
}

#[derive(Clone)]
pub(super) struct Brancher {
    /// The gain for each unit of weight, by column and then by [`Branch::kind`]. The last are those of all columns.
    gains: Vec<[Mean; 4]>,
    /// What widths are measured against.
    root: Bounds,
}

impl Branch {
    /// A split that removes errors is progress, even while the bound stands still.
    fn least_gain(&self) -> f64 {
        if self.is_fractional { 0.0 } else { LEAST_GAIN * self.weight }
    }

    fn kind(&self) -> usize {
        2 * usize::from(self.is_fractional) + usize::from(self.limit.side == Side::Over)
    }
}

impl Brancher {
    pub fn new(root: Bounds) -> Self {
        Self { gains: vec![Default::default(); root.len() + 1], root }
    }

    /// Learns from the LP's `value` on the box of a branch.
    pub fn observe(&mut self, branch: &Branch, value: f64, cutoff: f64) {
        let gain = (value.min(cutoff) - branch.parent_value).max(0.0) / branch.weight;
        let gain = if !branch.is_fractional && gain > MOST_GAIN { MOST_GAIN } else { gain };
        for place in [branch.col.index(), self.root.len()].into_iter().filter(|_| gain.is_finite()) {
            let mean = &mut self.gains[place][branch.kind()];
            (mean.sum, mean.count) = (mean.sum + gain, mean.count + 1.0);
        }
    }

    /// The two sides of a split, the one to take first ahead. `None` if nothing can be split.
    pub fn choose(&mut self, ledger: &mut Ledger, relaxation: &mut Relaxation, cutoff: f64) -> Option<[Branch; 2]> {
        let value = relaxation.value();
        let mut splits = Vec::new();
        if relaxation.has_point() && value < cutoff {
            splits = fractional(ledger, relaxation);
            if splits.is_empty() {
                splits = self.spatial(ledger, relaxation, cutoff);
            }
        }
        if splits.is_empty() {
            return self.widest(ledger, value);
        }
        let least = 1e-6 * gap(value, cutoff);
        let score = |gains: [f64; 2]| (gains[0] + least + 0.02 * gains[1]) * (gains[1] + least + 0.02 * gains[0]);
        let mut ranked =
            Vec::from_iter(splits.into_iter().map(|split| (split, split.map(|branch| self.gain(&branch)))));
        ranked.sort_by(|a, b| score(b.1).total_cmp(&score(a.1)));
        let mut trials = 0;
        for (split, gains) in ranked.iter_mut().take(2 * MAX_TRIALS) {
            let is_reliable =
                split.iter().all(|branch| self.gains[branch.col.index()][branch.kind()].count >= RELIABLE);
            if is_reliable || trials == MAX_TRIALS || !value.is_finite() {
                continue;
            }
            if trials == 0 {
                relaxation.save();
            }
            trials += 1;
            for (branch, gain) in split.iter().zip(gains.iter_mut()) {
                let reached = try_out(ledger, relaxation, branch, cutoff);
                self.observe(branch, reached, cutoff);
                *gain = if reached >= cutoff { f64::INFINITY } else { (reached - value).max(branch.least_gain()) };
            }
            if gains.contains(&f64::INFINITY) {
                return Some(if gains[0] > gains[1] { *split } else { [split[1], split[0]] });
            }
        }
        let ([a, b], gains) = ranked.into_iter().rev().max_by(|a, b| score(a.1).total_cmp(&score(b.1)))?;
        // With a cutoff both sides must be closed, and the one that ends sooner leaves the LP near the other.
        Some(if (gains[0] > gains[1]) == cutoff.is_finite() { [a, b] } else { [b, a] })
    }

    fn gain(&self, branch: &Branch) -> f64 {
        let means = [branch.col.index(), self.root.len()].map(|place| self.gains[place][branch.kind()]);
        let rate = means.iter().find(|mean| mean.count > 0.0).map_or(1.0, |mean| mean.sum / mean.count);
        (branch.weight * rate).max(branch.least_gain())
    }

    /// Weighs each term's error by its price, and shares that among its arguments by their widths.
    fn spatial(&self, ledger: &Ledger, relaxation: &Relaxation, cutoff: f64) -> Vec<[Branch; 2]> {
        let (system, ranges, point, value) = (ledger.system(), ledger.ranges(), relaxation.point(), relaxation.value());
        let (prices, gap) = (relaxation.prices(), gap(value, cutoff));
        let (mut weights, mut splits) = (IdVec::filled(ranges.len(), 0.0), Vec::new());
        let mut is_argument = IdVec::filled(ranges.len(), false);
        for (col, column) in system.columns().enumerate().rev() {
            let is_candidate = col.index() < system.variables || (is_argument[col] && self.breaks_at_zero(ledger, col));
            if is_candidate && weights[col] > 0.0 {
                let at = if self.breaks_at_zero(ledger, col) { Some(0.0) } else { None };
                splits.extend(split(
                    ledger,
                    col,
                    at.unwrap_or_else(|| inner_point(ranges[col], point[col])),
                    weights[col],
                    value,
                ));
            }
            let error = column.value(point) - point[col];
            let is_needed = error.is_nan() || system.needs(col, if error > 0.0 { Side::Under } else { Side::Over });
            if column.is_term() && is_needed && (error.is_nan() || error.abs() > MIN_ERROR * (1e-3 + point[col].abs()))
            {
                let share = (error.abs() / ranges[col].width().min(1e3 * (1.0 + point[col].abs()))).min(1.0);
                weights[col] += (error.abs() * prices[col]).max(0.0).min(10.0 * gap) + 0.01 * gap * share;
                column.arguments().for_each(|argument| is_argument[argument] = true);
            }
            let shares = match system.definitions[col] {
                _ if weights[col] == 0.0 => continue,
                Some(row) => {
                    let others = system.rows[row].terms.iter().filter(|term| term.0 != col);
                    Vec::from_iter(
                        others.map(|&(other, a)| (other, a.magnitude() * ranges[other].width().min(MAX_POINT))),
                    )
                }
                None => column.arguments().map(|other| (other, self.relative_width(ledger, other))).collect(),
            };
            let (total, weight) = (shares.iter().map(|share| share.1).sum::<f64>(), weights[col]);
            shares.iter().filter(|_| total > 0.0).for_each(|&(other, share)| weights[other] += weight * share / total);
        }
        splits
    }

    /// Whether a term has a pole or a kink inside the column's range, at zero.
    fn breaks_at_zero(&self, ledger: &Ledger, col: Col) -> bool {
        let (system, range) = (ledger.system(), ledger.ranges()[col]);
        let breaks = |&term: &Col| match system.columns()[term] {
            Column::Unary(op, x) => x == col && op.breakpoint(range, 0.0) == Some(0.0),
            Column::Binary(Binary::Quotient, _, divisor) => divisor == col,
            _ => false,
        };
        range.surrounds(0.0) && system.terms_of[col].iter().any(breaks)
    }

    fn relative_width(&self, ledger: &Ledger, col: Col) -> f64 {
        let range = ledger.ranges()[col];
        let unit = self.root[col].width().min(1e2 * (1.0 + range.magnitude()));
        if !range.is_bounded() {
            2.0
        } else if is_too_narrow(range) {
            0.0
        } else {
            range.width() / unit
        }
    }

    /// Without guidance from the LP: a free column, whose rounding errors defeat a proof, or else the widest variable.
    fn widest(&self, ledger: &Ledger, value: f64) -> Option<[Branch; 2]> {
        let (system, ranges) = (ledger.system(), ledger.ranges());
        let splits = (0..system.variables).map(Col::new).filter_map(|col| {
            let is_nonlinear = !system.terms_of[col].is_empty()
                || system.rows_of[col].iter().any(|&row| {
                    let defined = system.rows[row].terms.last().map(|term| term.0);
                    defined.is_some_and(|sum| system.definitions[sum] == Some(row) && !system.terms_of[sum].is_empty())
                });
            let priority = match ranges[col] {
                Interval::ALL if !system.rows_of[col].is_empty() => 3.0,
                range if is_nonlinear || system.is_integer[col] => {
                    self.relative_width(ledger, col)
                        / if range.is_bounded() { 1.0 } else { 1.0 + range.mignitude().ln_1p() }
                }
                _ => return None,
            };
            Some((priority, split(ledger, col, inner_point(ranges[col], ranges[col].mid()), f64::NAN, value)?))
        });
        splits.max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }
}

pub(super) fn fractional(ledger: &Ledger, relaxation: &Relaxation) -> Vec<[Branch; 2]> {
    let (system, point) = (ledger.system(), relaxation.point());
    let is_fractional = |&col: &Col| {
        system.is_integer[col]
            && (point[col] - point[col].round()).abs() > INTEGER_TOLERANCE
            && ledger.ranges()[col].surrounds(point[col])
    };
    let splits = (0..system.variables).map(Col::new).filter(is_fractional).filter_map(|col| {
        let weigh =
            |branch: Branch| Branch { is_fractional: true, weight: (branch.limit.value - point[col]).abs(), ..branch };
        Some(split(ledger, col, point[col], 0.0, relaxation.value())?.map(weigh))
    });
    splits.collect()
}

/// What there is to gain, or a stand-in for it where an end is missing.
fn gap(value: f64, cutoff: f64) -> f64 {
    [cutoff - value, 1.0 + value.abs()].into_iter().find(|gap| gap.is_finite()).unwrap_or(1.0)
}

fn try_out(ledger: &mut Ledger, relaxation: &mut Relaxation, branch: &Branch, cutoff: f64) -> f64 {
    let mut trial = ledger.trial();
    trial.split(0, branch.col, branch.limit);
    let rounds = if branch.is_fractional { 1 } else { 2 };
    let value =
        propagate(&mut trial).map_or(f64::INFINITY, |()| relaxation.estimate(&mut trial, cutoff, TRIAL_PIVOTS, rounds));
    ledger.charge(trial.work());
    value
}

fn split(ledger: &Ledger, col: Col, at: f64, weight: f64, parent_value: f64) -> Option<[Branch; 2]> {
    let range = ledger.ranges()[col];
    let ends = if ledger.system().is_integer[col] {
        let below = at.floor().min(range.hi - 1.0);
        (range.contains(below) && at.abs() < MAX_POINT).then_some([below, below + 1.0])
    } else {
        (range.surrounds(at) && !is_too_narrow(range) && at.abs() < MAX_POINT).then_some([at, at])
    }?;
    let branch = |side, value| Branch { col, limit: Limit { side, value }, is_fractional: false, weight, parent_value };
    Some([branch(Side::Over, ends[0]), branch(Side::Under, ends[1])])
}

fn is_too_narrow(range: Interval) -> bool {
    range.is_bounded() && range.width() <= MIN_WIDTH * (1e-6 + range.magnitude())
}

/// A point near `wanted` that leaves a fair part of the range on both sides. A vast range is cut at a moderate size.
fn inner_point(range: Interval, wanted: f64) -> f64 {
    let nearest = range.clamp(0.0);
    let reach = 1.0 + nearest.abs();
    if range.width() > 1e6 * reach {
        let near = range.intersect(Interval::point(nearest).widen(1e3 * reach));
        let inner = Interval::new(range.lo + reach, range.hi - reach);
        return inner.clamp(near.clamp(wanted));
    }
    let margin = MIN_SHARE * range.width();
    Interval::new(range.lo + margin, range.hi - margin).clamp(0.75 * wanted + 0.25 * range.mid())
}
