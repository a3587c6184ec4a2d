//! Locks: the directions in which moving a column can break a row or worsen the objective.

use serde::{Deserialize, Serialize};

use super::form::{LinearRow, StandardForm};
use super::halves;
use crate::expr::ops::{Binary, Monotonicity, Side, Unary};
use crate::expr::{Bounds, Term};
use crate::index::{Col, IdVec};
use crate::interval::Interval;

/// A term that is locked upward needs underestimators, and one that is locked downward overestimators.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Locks {
    pub up: bool,
    pub down: bool,
}

impl Locks {
    pub const NONE: Self = Self { up: false, down: false };
    pub const UP: Self = Self { up: true, down: false };
    pub const DOWN: Self = Self { up: false, down: true };
    pub const BOTH: Self = Self { up: true, down: true };

    pub fn needs(self, side: Side) -> bool {
        if side == Side::Under { self.up } else { self.down }
    }

    pub fn sides(self) -> impl Iterator<Item = Side> + Clone {
        [Side::Under, Side::Over].into_iter().filter(move |&side| self.needs(side))
    }

    pub fn add(&mut self, other: Self) {
        *self = Self { up: self.up | other.up, down: self.down | other.down };
    }

    pub fn remove(&mut self, side: Side) {
        *(if side == Side::Under { &mut self.up } else { &mut self.down }) = false;
    }

    /// The locks of an argument whose derivative lies in `slope`.
    pub fn through(self, slope: Interval) -> Self {
        let (rises, falls) = (slope.hi > 0.0, slope.lo < 0.0);
        Self { up: (self.up && rises) || (self.down && falls), down: (self.down && rises) || (self.up && falls) }
    }
}

/// Adds `locks` on `Σ a·x` to its columns.
pub(crate) fn lock_entries(all: &mut IdVec<Col, Locks>, entries: &[(Col, f64)], locks: Locks) {
    entries.iter().for_each(|&(col, a)| all[col].add(locks.through(a.into())));
}

pub(super) fn row_locks(row: &LinearRow) -> Locks {
    let mut locks = Locks::NONE;
    halves(row.sides).for_each(|(sign, _)| locks.add(Locks::UP.through(sign.into())));
    locks
}

/// The locks that `rows` put directly on columns, with `objective` on the objective.
pub(super) fn direct_locks<'a>(
    form: &StandardForm,
    rows: impl IntoIterator<Item = &'a LinearRow>,
    objective: Locks,
) -> IdVec<Col, Locks> {
    let mut all = IdVec::filled(form.terms.len(), Locks::NONE);
    lock_entries(&mut all, &form.objective.entries, objective);
    rows.into_iter().for_each(|row| lock_entries(&mut all, &row.body.entries, row_locks(row)));
    all
}

/// Passes the `locks` of a term on to its arguments, by its monotonicity over `bounds`.
pub(crate) fn lock_arguments(all: &mut IdVec<Col, Locks>, term: &Term, locks: Locks, bounds: &Bounds) {
    let mut pass = |col: Col, slope: Interval| all[col].add(locks.through(slope));
    match *term {
        Term::Linear(ref affine) => affine.entries.iter().for_each(|&(col, a)| pass(col, a.into())),
        Term::Unary(function, x) => match function.monotonicity(bounds[x]) {
            Monotonicity::Increasing => pass(x, Interval::NON_NEGATIVE),
            Monotonicity::Decreasing => pass(x, Interval::NON_POSITIVE),
            Monotonicity::Unknown => pass(x, Interval::ALL),
        },
        Term::Binary(Binary::Product, x, y) => {
            pass(x, bounds[y]);
            pass(y, bounds[x]);
        }
        Term::Binary(Binary::Quotient, x, y) if bounds[y].lo >= 0.0 || bounds[y].hi <= 0.0 => {
            pass(x, bounds[y]);
            pass(y, -bounds[x]);
        }
        Term::Select { condition, then, otherwise } => {
            pass(condition, Interval::ALL);
            pass(then, Interval::UNIT);
            pass(otherwise, Interval::UNIT);
        }
        _ => term.arguments().for_each(|col| pass(col, Interval::ALL)),
    }
}

/// The locks of every column, by monotonicity over `bounds`.
pub(super) fn all_locks(form: &StandardForm, bounds: &Bounds) -> IdVec<Col, Locks> {
    let mut all = direct_locks(form, &form.rows, Locks::UP);
    for (col, term) in form.terms.enumerate().rev() {
        let locks = all[col];
        lock_arguments(&mut all, term, locks, bounds);
    }
    all
}

impl StandardForm {
    /// Locks that a variable may rely on to move anywhere within its bounds. Beyond what the rows and `objective`
    /// cause, a term that cannot be evaluated all over the box locks its arguments both ways.
    pub fn safe_locks(&self, objective: Locks) -> IdVec<Col, Locks> {
        let (mut all, ranges) = (direct_locks(self, &self.rows, objective), self.forward_ranges());
        for (col, term) in self.terms.enumerate().rev() {
            if is_safe_on(term, &ranges, ranges[col]) {
                let locks = all[col];
                lock_arguments(&mut all, term, locks, &ranges);
            } else {
                term.arguments().for_each(|argument| all[argument] = Locks::BOTH);
            }
        }
        all
    }
}

/// Whether the term can be evaluated all over the box, so that moving an argument cannot make the model undefined.
fn is_safe_on(term: &Term, ranges: &Bounds, own: Interval) -> bool {
    let overflows = !own.is_bounded() && term.arguments().all(|col| ranges[col].is_bounded());
    !overflows
        && match *term {
            Term::Unary(Unary::XLogX, x) => ranges[x].lo > 0.0,
            Term::Unary(function, x) => !function.jumps() && function.is_defined_on(ranges[x]),
            Term::Binary(Binary::Quotient, _, y) => !ranges[y].contains(0.0),
            Term::Binary(function, ..) => function == Binary::Product,
            _ => true,
        }
}
