//! Cuts from single rows, and from paths of rows that eliminate continuous columns far from their bounds.

use super::combination::Combination;
use super::numerics::TOLERANCE;
use super::round::{Methods, Round};
use super::{Context, IntegerCut};
use crate::index::{Col, Id, IdVec};
use crate::lp::{Lp, Row};
use crate::work::cost;

/// Rows on a path, at the root and in the tree. SCIP adds up to 6 and 3 to the first.
const PATH_ROWS: (usize, usize) = (7, 4);
/// Starting rows in a row that may give no cut.
const FAILURES: (usize, usize) = (1000, 60);
const CUTS: (usize, usize) = (500, 50);
/// A row that joins a path may be this slack.
const MAX_SLACK: f64 = 0.1;
/// The limit, either way, on the ratio of two coefficients that cancel.
const MAX_MULTIPLIER: f64 = 1e6;
/// Rows remembered for the elimination of each column.
const CHOICES: usize = 4;

/// Starts from every `parts`-th row, from the one at `part` on.
pub(super) fn separate(
    lp: &Lp,
    model_rows: usize,
    round: &mut Round,
    context: &Context,
    (part, parts): (usize, usize),
    out: &mut Vec<IntegerCut>,
) {
    let pick = |(root, tree)| context.effort.pick(root, tree);
    let methods = Methods { mir: context.families.mir, cover: context.families.cover };
    let path_rows = if methods.mir { pick(PATH_ROWS) } else { 1 };
    let network = Network::new(lp, round);
    let mut combination = Combination::new(lp.col_count());
    let (first_cut, mut failures) = (out.len(), 0);
    for start in network.starts(lp, model_rows, round).skip(part).step_by(parts) {
        combination.clear();
        combination.add_row(lp, start, 1.0);
        failures += 1;
        loop {
            if round.cut_from(lp, &combination, methods, out) {
                failures = 0;
                break;
            }
            let extends = combination.rows.len() < path_rows && round.rows[start].slack <= MAX_SLACK;
            let Some((row, multiplier)) = extends.then(|| network.next_row(&combination)).flatten() else { break };
            combination.add_row(lp, row, multiplier);
        }
        if parts * failures >= pick(FAILURES) || parts * (out.len() - first_cut) >= pick(CUTS) {
            break;
        }
    }
}

/// A row that can eliminate a column: its cost, the row, and the column's coefficient there.
type Choice = (f64, Row, f64);

/// Which columns are in the way of a cut, and which rows can remove them.
struct Network {
    /// For a continuous column its distance from the nearest bound, and 0 for an integer.
    distances: IdVec<Col, f64>,
    /// The best rows for each column, best first.
    choices: IdVec<Col, [Option<Choice>; CHOICES]>,
}

impl Network {
    fn new(lp: &Lp, round: &mut Round) -> Self {
        let distance = |col| if round.integer[col] { 0.0 } else { round.bound_distance(col) };
        let distances: IdVec<Col, f64> = round.point.ids().map(distance).collect();
        let mut choices = distances.map(|_| [None; CHOICES]);
        for (row, facts) in round.rows.enumerate().filter(|(_, facts)| facts.slack <= MAX_SLACK) {
            let len = lp.row(row).len();
            round.work += cost::aggregation_row(len);
            if len > round.max_length() {
                continue;
            }
            // A good row is tight, brings few new obstacles, and is short.
            let obstacles = lp.row(row).filter(|&(col, _)| distances[col] > TOLERANCE);
            let slackness = if facts.slack > TOLERANCE { 10.0 + 100.0 * facts.slack } else { 0.0 };
            let inequality = 0.5 * f64::from(!facts.sides.is_point());
            let cost = slackness + obstacles.clone().count() as f64 + inequality + 0.01 * len as f64;
            for (col, coefficient) in obstacles {
                let list: &mut [Option<Choice>] = &mut choices[col];
                if let Some(place) = list.iter().position(|old| old.is_none_or(|old| cost < old.0)) {
                    list[place..].rotate_right(1);
                    list[place] = Some((cost, row, coefficient));
                }
            }
        }
        Self { distances, choices }
    }

    /// The model's rows and the tight cuts, the most promising first.
    fn starts(&self, lp: &Lp, model_rows: usize, round: &Round) -> impl Iterator<Item = Row> + use<> {
        let mut starts = Vec::new();
        for (row, facts) in round.rows.enumerate() {
            let own = row.index() < model_rows;
            if facts.slack <= TOLERANCE || (own && facts.slack.is_finite()) {
                let obstacles = lp.row(row).filter(|&(col, _)| self.distances[col] > TOLERANCE).count();
                let rank = (facts.slack > TOLERANCE, !own, lp.dual(row) == 0.0, obstacles);
                starts.push((rank, row));
            }
        }
        starts.sort_unstable();
        starts.into_iter().map(|(_, row)| row)
    }

    /// The row, with its multiplier, that eliminates the column that costs the cut most.
    fn next_row(&self, combination: &Combination) -> Option<(Row, f64)> {
        let (mut best, mut worst_distance) = (None, TOLERANCE);
        for (col, coefficient, _) in combination.cols.iter() {
            let distance = self.distances[col] * coefficient.abs();
            if distance > worst_distance {
                let offers = self.choices[col].iter().flatten().map(|&(_, row, other)| (row, -coefficient / other));
                let mut fit = offers.filter(|&(row, multiplier)| {
                    (1.0 / MAX_MULTIPLIER..MAX_MULTIPLIER).contains(&multiplier.abs())
                        && combination.rows.iter().all(|&(used, _)| used != row)
                });
                if let Some(offer) = fit.next() {
                    (best, worst_distance) = (Some(offer), distance);
                }
            }
        }
        best
    }
}
