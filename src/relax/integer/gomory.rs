//! Gomory's mixed-integer cuts: rounding applied to rows of the simplex tableau.

use super::combination::Combination;
use super::numerics::fractionality;
use super::round::{Methods, Round};
use super::{Effort, IntegerCut};
use crate::index::{Col, IdVec};
use crate::lp::{Lp, Position, Row};
use crate::work::cost;

/// As in SCIP.
const MIN_FRACTIONALITY: f64 = 0.01;
/// Tableau rows tried, at the root and in the tree.
const TRIES: (usize, usize) = (200, 20);
/// A row whose largest term in the tableau row is below this is there through rounding alone.
const NOISE: f64 = 1e-12;

/// The multipliers of the rows that make up one row of the tableau.
type TableauRow = Vec<(Row, f64)>;

/// The rows of the most fractional basic integers.
pub(super) fn tableau_rows(lp: &mut Lp, integer: &IdVec<Col, bool>, effort: Effort) -> Vec<TableauRow> {
    let basic = lp.point().enumerate().filter(|&(col, _)| integer[col] && lp.col_position(col) == Position::Basic);
    let mut candidates: Vec<(f64, Col)> = basic.map(|(col, &value)| (fractionality(value), col)).collect();
    candidates.retain(|&(fractionality, _)| fractionality >= MIN_FRACTIONALITY);
    candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
    candidates.truncate(effort.pick(TRIES.0, TRIES.1));
    let row_of = |(_, col)| {
        let mut multipliers = Vec::new();
        lp.tableau_multipliers(col, &mut multipliers);
        multipliers.retain(|&(row, multiplier)| lp.row(row).any(|(_, a)| (multiplier * a).abs() > NOISE));
        multipliers
    };
    candidates.into_iter().map(row_of).collect()
}

pub(super) fn separate<'a>(
    lp: &Lp,
    tableau: impl Iterator<Item = &'a TableauRow>,
    round: &mut Round,
    out: &mut Vec<IntegerCut>,
) {
    let mut combination = Combination::new(lp.col_count());
    for multipliers in tableau {
        if multipliers.len() > 2 * round.max_length()
            || multipliers.iter().any(|&(row, _)| round.rows[row].slack.is_infinite())
        {
            continue;
        }
        combination.clear();
        for &(row, multiplier) in multipliers {
            combination.add_row(lp, row, multiplier);
            round.work += cost::gomory_row(lp.row(row).len());
        }
        round.cut_from(lp, &combination, Methods { mir: true, cover: true }, out);
    }
}
