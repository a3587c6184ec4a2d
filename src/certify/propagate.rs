//! Bound propagation in steps that a certificate can state. Floating point finds them, and the ledger proves them.

use super::agenda::Task;
use super::column::Column;
use super::exact::Row;
use super::ledger::{Closed, Ledger, Limit, Open};
use crate::expr::ops::Side;
use crate::index::Col;
use crate::interval::Interval;
use crate::work::cost;

/// Visits for each row and column, after which bounds that still creep are left as they are.
const VISITS: usize = 12;
/// By how much of its size, plus a constant, an inverse's bound is given way until the checker's test confirms it.
const RETREATS: [(f64, f64); 3] = [(1e-12, 1e-40), (1e-9, 1e-12), (1e-5, 1e-6)];

/// Propagates before the cutoff too, so that a bound which needs no search is proved in full.
pub(super) fn open_root(ledger: &mut Ledger, cutoff: f64) -> Open {
    if ledger.ranges().iter().any(|range| range.is_empty()) {
        return Err(Closed);
    }
    propagate_all(ledger)?;
    ledger.cut_off(cutoff)?;
    propagate(ledger)
}

/// Visits every definition and row, and then what changes.
fn propagate_all(ledger: &mut Ledger) -> Open {
    let (system, agenda) = (ledger.system(), ledger.agenda());
    let definition = |(col, column): (Col, &Column)| match column.is_term() {
        true => Some(Task::Term(col)),
        false => system.definitions[col].map(Task::Row),
    };
    let definitions = system.columns().enumerate().filter_map(definition);
    agenda.clear();
    definitions.chain((0..system.rows.len()).map(Task::Row)).for_each(|task| agenda.push(task));
    propagate(ledger)
}

/// Follows the changes since the last propagation.
pub(super) fn propagate(ledger: &mut Ledger) -> Open {
    let system = ledger.system();
    for _ in 0..VISITS * (system.rows.len() + system.columns().len()) {
        match ledger.agenda().pop() {
            Some(Task::Row(row)) => by_row(ledger, row, &system.rows[row])?,
            Some(Task::Term(term)) => by_term(ledger, term)?,
            None => break,
        }
    }
    ledger.agenda().clear();
    Ok(())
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
