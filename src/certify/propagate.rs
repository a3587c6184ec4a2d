//! Bound propagation in steps that a certificate can state. Floating point finds them, and the ledger proves them.

use std::collections::VecDeque;

use super::column::Column;
use super::exact::Row;
use super::ledger::{Ledger, Limit, Open};
use crate::expr::ops::Side;
use crate::index::{Col, Id};
use crate::interval::Interval;
use crate::work::cost;

/// Visits for each row and column, after which bounds that still creep are left as they are.
const VISITS: usize = 12;
/// By how much of its size, plus a constant, an inverse's bound is given way until the checker's test confirms it.
const RETREATS: [(f64, f64); 3] = [(1e-12, 1e-40), (1e-9, 1e-12), (1e-5, 1e-6)];

/// Visits every row and term, and then what changes.
pub(super) fn propagate_all(ledger: &mut Ledger) -> Open {
    let system = ledger.system();
    let definition = |(col, column): (Col, &Column)| match column.is_term() {
        true => Some(system.rows.len() + col.index()),
        false => system.definitions[col],
    };
    run(ledger, system.columns().enumerate().filter_map(definition).chain(0..system.rows.len()))
}

/// Follows the changes since the last propagation.
pub(super) fn propagate(ledger: &mut Ledger) -> Open {
    run(ledger, std::iter::empty())
}

/// The tasks are the rows, and after them the columns.
fn run(ledger: &mut Ledger, first: impl Iterator<Item = usize>) -> Open {
    let system = ledger.system();
    let rows = system.rows.len();
    let mut queue = Queue { tasks: VecDeque::new(), is_waiting: vec![false; rows + system.columns().len()] };
    first.for_each(|task| queue.push(task));
    for _ in 0..VISITS * queue.is_waiting.len() {
        for col in ledger.take_changed() {
            system.terms_of[col].iter().for_each(|term| queue.push(rows + term.index()));
            system.rows_of[col].iter().for_each(|&row| queue.push(row));
        }
        let Some(task) = queue.tasks.pop_front() else { break };
        queue.is_waiting[task] = false;
        match system.rows.get(task) {
            Some(row) => by_row(ledger, task, row)?,
            None => by_term(ledger, Col::new(task - rows))?,
        }
    }
    Ok(())
}

struct Queue {
    tasks: VecDeque<usize>,
    is_waiting: Vec<bool>,
}

impl Queue {
    fn push(&mut self, task: usize) {
        if !std::mem::replace(&mut self.is_waiting[task], true) {
            self.tasks.push_back(task);
        }
    }
}

/// Narrows every column that the row with this number can.
pub(super) fn by_row(ledger: &mut Ledger, number: usize, row: &Row) -> Open {
    ledger.charge(cost::certified_row(row.terms.len()));
    if row.sides.is_empty() {
        return ledger.refute_by_row(number, row);
    }
    for sign in [1.0, -1.0] {
        // The row as `Σ a · x ≤ side`.
        let side = if sign > 0.0 { row.sides.hi } else { -row.sides.lo };
        if side == f64::INFINITY {
            continue;
        }
        let least = |ledger: &Ledger, (col, a): (Col, Interval)| match (sign * a.mid(), ledger.ranges()[col]) {
            (0.0, _) => 0.0,
            (a, range) => a * if a > 0.0 { range.lo } else { range.hi },
        };
        let (mut slack, mut unbounded) = (side, 0);
        for &term in &row.terms {
            match least(ledger, term) {
                f64::NEG_INFINITY => unbounded += 1,
                amount => slack -= amount,
            }
        }
        if unbounded == 0 && slack < 0.0 {
            ledger.refute_by_row(number, row)?;
        }
        for &(col, coefficient) in row.terms.iter().filter(|_| unbounded <= 1) {
            let (a, own) = (sign * coefficient.mid(), least(ledger, (col, coefficient)));
            let room = match unbounded {
                0 => slack + own,
                _ if own == f64::NEG_INFINITY => slack,
                _ => continue,
            };
            if ledger
                .is_worthwhile(col, Limit { side: if a > 0.0 { Side::Over } else { Side::Under }, value: room / a })
            {
                ledger.narrow_by_row(number, row, (col, coefficient))?;
            }
        }
    }
    Ok(())
}

fn by_term(ledger: &mut Ledger, term: Col) -> Open {
    ledger.charge(cost::certified_term());
    ledger.narrow_term(term)?;
    let ranges = ledger.ranges();
    match ledger.system().columns()[term] {
        Column::Unary(op, x) => narrow_argument(ledger, term, x, op.inverse(ranges[term], ranges[x])),
        Column::Binary(op, a, b) => {
            let [first, second] = op.inverse(ranges[term], ranges[a], ranges[b]);
            narrow_argument(ledger, term, a, first)?;
            narrow_argument(ledger, term, b, second)
        }
        Column::Variable | Column::Sum(_) => Ok(()),
    }
}

fn narrow_argument(ledger: &mut Ledger, term: Col, argument: Col, wanted: Interval) -> Open {
    let wanted = ledger.system().rounded(argument, wanted);
    for side in [Side::Under, Side::Over] {
        let Limit { value, .. } = Limit::of(wanted, side);
        let exact = ledger.system().is_integer[argument].then_some((0.0, 0.0));
        for (share, constant) in exact.into_iter().chain(RETREATS) {
            let limit = Limit { side, value: value - side.sign() * (share * value.abs() + constant) };
            if !ledger.is_worthwhile(argument, limit) || ledger.narrow_argument(term, argument, limit)? {
                break;
            }
        }
    }
    Ok(())
}
