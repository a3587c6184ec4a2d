//! The rows around a choice. Any set of rows is a relaxation, so they are picked for their use alone.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::expr::Bounds;
use crate::index::{Col, Id, IdVec};
use crate::lp::{Lp, Row};
use crate::stop::Stop;
use crate::tolerance::SIDE_ERROR;
use crate::work::{Work, cost};

/// From a hull's copies of the variables it takes one step to the variables, and another to the costs.
const STEPS: usize = 2;
const MAX_ROW_LENGTH: usize = 8;
const MAX_COLUMNS: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Integer,
    Continuous,
    /// A continuous variable that the objective pushes down.
    Cost,
}

pub(super) struct Surroundings {
    /// The binaries come first.
    cols: IndexSet<Col, FxBuildHasher>,
    rows: IndexSet<Row, FxBuildHasher>,
    /// The places of the costs that are in no row of the binaries. Rounding cuts reach the others.
    costs: Vec<usize>,
}

impl Surroundings {
    /// The short rows of the `binaries`, and then those that bring in at most one more column. None has another integer.
    /// Also returns the work done.
    pub fn of(
        binaries: &[Col],
        lp: &Lp,
        is_wanted: impl Fn(Row) -> bool,
        roles: &IdVec<Col, Role>,
    ) -> (Option<Self>, Work) {
        let mut found = Self { cols: binaries.iter().copied().collect(), rows: IndexSet::default(), costs: Vec::new() };
        let (mut visited, mut seen, mut direct) = (0, 0, 0);
        for step in 0..=STEPS {
            let known = found.cols.len();
            let rows: Vec<Row> =
                (visited..known).flat_map(|place| lp.column(found.cols[place])).map(|(row, _)| row).collect();
            (visited, seen) = (known, seen + rows.len());
            for row in rows.into_iter().filter(|&row| is_wanted(row) && lp.row(row).len() <= MAX_ROW_LENGTH) {
                let is_new = |col: &Col| found.cols.get_index_of(col).is_none_or(|place| place >= known);
                let mut new = lp.row(row).map(|(col, _)| col).filter(is_new);
                if (step == 0 || new.clone().count() <= 1) && new.all(|col| roles[col] != Role::Integer) {
                    found.rows.insert(row);
                    found.cols.extend(lp.row(row).map(|(col, _)| col));
                }
            }
            if found.cols.len() > MAX_COLUMNS {
                return (None, cost::surroundings(seen));
            }
            direct = if step == 0 { found.cols.len() } else { direct };
        }
        found.costs = (direct..found.cols.len()).filter(|&place| roles[found.cols[place]] == Role::Cost).collect();
        (Some(found).filter(|found| !found.costs.is_empty()), cost::surroundings(seen))
    }

    /// Each as a column of [`Self::lp`] and of the form.
    pub fn costs(&self) -> impl Iterator<Item = (Col, Col)> {
        self.costs.iter().map(|&place| (Col::new(place), self.cols[place]))
    }

    /// The rows of `whole`, widened by their errors on the box and by what the rounding of their data may miss.
    pub fn lp(&self, whole: &Lp, bounds: &Bounds, stop: &Stop) -> Lp {
        let local = |(col, a): (Col, f64)| Some((Col::new(self.cols.get_index_of(&col)?), a));
        let entries: Vec<Vec<_>> = self.rows.iter().map(|&row| whole.row(row).filter_map(local).collect()).collect();
        let sides = self.rows.iter().map(|&row| whole.sides(row).widen(whole.row_error(row, bounds) + SIDE_ERROR));
        let bounds = self.cols.iter().map(|&col| bounds[col]).collect();
        Lp::new(&bounds, entries.iter().map(Vec::as_slice).zip(sides), stop.clone())
    }
}
