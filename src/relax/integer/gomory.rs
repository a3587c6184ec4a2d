//! Gomory's mixed-integer cuts: rounding applied to rows of the simplex tableau.

use super::combination::Combination;
use super::round::{Methods, Round};
use super::{Effort, IntegerCut, fractionality};
use crate::index::Col;
use crate::lp::{Lp, Position};

/// As in SCIP.
const MIN_FRACTIONALITY: f64 = 0.01;
/// Tableau rows tried, at the root and in the tree.
const TRIES: (usize, usize) = (200, 20);
/// A row whose largest term in the tableau row is below this is there through rounding alone.
const NOISE: f64 = 1e-12;

pub(super) fn separate(lp: &mut Lp, round: &mut Round, effort: Effort, out: &mut Vec<IntegerCut>) {
    let basic =
        round.point.enumerate().filter(|&(col, _)| round.integer[col] && lp.col_position(col) == Position::Basic);
    let mut candidates: Vec<(f64, Col)> = basic.map(|(col, &value)| (fractionality(value), col)).collect();
    candidates.retain(|&(fractionality, _)| fractionality >= MIN_FRACTIONALITY);
    candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
    candidates.truncate(effort.pick(TRIES.0, TRIES.1));

    let mut multipliers = Vec::new();
    let mut combination = Combination::new(lp.col_count());
    for (_, col) in candidates {
        lp.tableau_multipliers(col, &mut multipliers);
        multipliers.retain(|&(row, multiplier)| lp.row(row).any(|(_, a)| (multiplier * a).abs() > NOISE));
        if multipliers.len() > 2 * round.max_length()
            || multipliers.iter().any(|&(row, _)| round.rows[row].slack.is_infinite())
        {
            continue;
        }
        combination.clear();
        for &(row, multiplier) in &multipliers {
            combination.add_row(lp, row, multiplier);
            round.work += 20 + 5 * lp.row(row).len() as u64;
        }
        round.cut_from(lp, &combination, Methods { mir: true, cover: true }, out);
    }
}
