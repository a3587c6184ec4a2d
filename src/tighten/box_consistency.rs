//! Box consistency (Benhamou, McAllester and Van Hentenryck 1994): each end of a variable moves inward until its
//! row, evaluated with the other variables' whole ranges, can no longer refute it. Unlike propagation, this does
//! not suffer from the variable's occurring several times.

use std::sync::Arc;

use super::Amount;
use crate::expr::ops::Smoothness;
use crate::expr::{Tape, TapeWork};
use crate::interval::Interval;
use crate::propagate::{Domain, Empty, Mark};
use crate::reformulate::StandardForm;
use crate::stop::Stop;
use crate::work::cost;

/// Pieces that are examined for one end of one variable.
const MAX_PIECES: usize = 12;

#[derive(Clone)]
pub(super) struct BoxConsistency {
    /// The nonlinear rows.
    rows: Arc<[(Tape, Interval)]>,
    scratch: TapeWork<Interval>,
}

impl BoxConsistency {
    pub fn new(form: &StandardForm) -> Self {
        let nonlinear = form.rows.iter().filter(|row| row.body.entries.iter().any(|&(col, _)| !form.is_variable(col)));
        let rows = nonlinear
            .filter_map(|row| Some((Tape::new(&form.terms, std::slice::from_ref(&row.body), |_| false)?, row.sides)));
        Self { rows: rows.collect(), scratch: TapeWork::default() }
    }

    /// Given `since`, it takes only the rows with a variable that has changed since then.
    pub fn contract(
        &mut self,
        domain: &mut Domain,
        precision: Amount,
        since: Option<Mark>,
        stop: &Stop,
    ) -> Result<(), Empty> {
        for (tape, sides) in self.rows.iter().take_while(|_| !stop.is_due()) {
            let is_input = |change: &(_, Interval)| tape.inputs().binary_search(&change.0).is_ok();
            if since.is_some_and(|mark| !domain.changes_since(mark).iter().any(is_input)) {
                continue;
            }
            let ranges = tape.inputs().iter().map(|&col| domain.bounds()[col]).collect();
            let mut row = Row { tape, sides: *sides, ranges, scratch: &mut self.scratch, pieces: 0 };
            for (input, &col) in tape.inputs().iter().enumerate().take_while(|_| !stop.is_due()) {
                let range = domain.bounds()[col];
                if range.width() > precision.of(range) && range.is_bounded() {
                    let range = row.narrow(input, range, precision.of(range), true);
                    let range = row.narrow(input, range, precision.of(range), false);
                    domain.charge(cost::box_consistency(tape.steps(), std::mem::take(&mut row.pieces)));
                    domain.tighten(col, range, "box consistency")?;
                    row.ranges[input] = domain.bounds()[col];
                }
            }
        }
        Ok(())
    }
}

struct Row<'a> {
    tape: &'a Tape,
    sides: Interval,
    ranges: Vec<Interval>,
    scratch: &'a mut TapeWork<Interval>,
    pieces: usize,
}

impl Row<'_> {
    /// `range` without the pieces at one end that the row refutes.
    fn narrow(&mut self, input: usize, range: Interval, precision: f64, from_below: bool) -> Interval {
        // The outermost piece is last.
        let mut pieces = Vec::from_iter((!range.is_empty()).then_some(range));
        for _ in 0..MAX_PIECES {
            let Some(piece) = pieces.pop() else { break };
            let end = if from_below { piece.lo } else { piece.hi };
            self.pieces += 1;
            let at_end = self.value(input, end.into());
            if !at_end.intersect(self.sides).is_empty() {
                pieces.push(piece);
                break;
            }
            let piece = self.newton_step(input, piece, end, at_end);
            if piece.width() > precision {
                let halves = [Interval::new(piece.lo, piece.mid()), Interval::new(piece.mid(), piece.hi)];
                pieces.extend([halves[usize::from(from_below)], halves[usize::from(!from_below)]]);
            } else if !piece.is_empty() {
                pieces.push(piece);
                break;
            }
        }
        pieces.into_iter().fold(Interval::EMPTY, Interval::hull)
    }

    fn value(&mut self, input: usize, range: Interval) -> Interval {
        self.ranges[input] = range;
        self.tape.evaluate_at(self.scratch, self.ranges.iter().copied());
        self.tape.value(self.scratch, 0)
    }

    /// The part of `piece` that the mean-value form about `end` leaves.
    fn newton_step(&mut self, input: usize, piece: Interval, end: f64, at_end: Interval) -> Interval {
        if self.value(input, piece).intersect(self.sides).is_empty() {
            return Interval::EMPTY;
        }
        if self.tape.smoothness(self.scratch, 0) < Smoothness::Continuous {
            return piece;
        }
        self.tape.differentiate(self.scratch);
        let slope = self.tape.gradient(self.scratch, 0)[input];
        ((self.sides - at_end).divide_within(slope, piece - end.into()) + end.into()).intersect(piece)
    }
}
