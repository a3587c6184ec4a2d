//! The present box of a proof, and the one door to it: each change is a step that is written down as it is made.
//!
//! The methods here are all that a certificate's bound rests on. Each computes what a checker will, or less.

use std::fmt::{self, Write};

use super::agenda::Agenda;
use super::exact::Row;
use super::plane::{Plane, Shape};
use super::system::System;
use crate::expr::Bounds;
use crate::expr::ops::Side;
use crate::index::{Col, Id, IdVec};
use crate::interval::Interval;
use crate::work::{Work, cost};

/// A bound is worth a step if it cuts off this share of the range,
const MIN_SHARE: f64 = 0.02;
/// unless the range is this narrow for its size, or the bound this large.
const MIN_WIDTH: f64 = 1e-11;
const MAX_BOUND: f64 = 1e60;

/// The box holds nothing that is still to be searched.
#[derive(Debug)]
pub(super) struct Closed;
pub(super) type Open<T = ()> = Result<T, Closed>;

/// One end of a range: `x ≥ value` on the side `Under`, and `x ≤ value` on the side `Over`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limit {
    pub side: Side,
    pub value: f64,
}

impl Limit {
    pub fn of(range: Interval, side: Side) -> Self {
        Self { side, value: side.sign() * side.orient(range).lo }
    }

    fn range(self) -> Interval {
        self.side.orient(Interval::at_least(self.side.sign() * self.value))
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} {}", if self.side == Side::Under { ">=" } else { "<=" }, Number(self.value))
    }
}

/// The shortest text that reads back as the same double.
#[derive(Clone, Copy)]
pub(super) struct Number(pub f64);

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.0 + 0.0;
        if value == 0.0 || (1e-3..1e16).contains(&value.abs()) {
            write!(out, "{value}")
        } else {
            write!(out, "{value:e}")
        }
    }
}

#[derive(Clone)]
pub(super) struct Ledger<'a> {
    system: &'a System,
    ranges: Bounds,
    /// What the changes of the box have left for propagation to do. No step rests on it.
    agenda: Agenda,
    /// The least objective of what has been cut off or given up.
    floor: f64,
    /// The number of the next row, and of the first that does not outlive its box.
    rows: usize,
    shared_rows: Option<usize>,
    /// `None` in a trial.
    text: Option<String>,
    work: Work,
}

impl<'a> Ledger<'a> {
    pub fn new(system: &'a System) -> Self {
        Self {
            system,
            ranges: system.start.clone(),
            agenda: Agenda::new(system),
            floor: f64::INFINITY,
            rows: system.rows.len(),
            shared_rows: None,
            text: Some(String::new()),
            work: Work::ZERO,
        }
    }

    /// A copy of the box on which steps are tried and not written.
    pub fn trial(&self) -> Self {
        Self { ranges: self.ranges.clone(), agenda: Agenda::new(self.system), text: None, work: Work::ZERO, ..*self }
    }

    pub fn is_trial(&self) -> bool {
        self.text.is_none()
    }

    pub fn system(&self) -> &'a System {
        self.system
    }

    pub fn ranges(&self) -> &Bounds {
        &self.ranges
    }

    /// The objective's lower bound on the box.
    pub fn bound(&self) -> f64 {
        self.ranges[self.system.objective].lo
    }

    pub fn floor(&self) -> f64 {
        self.floor
    }

    pub fn work(&self) -> Work {
        self.work
    }

    pub fn charge(&mut self, work: Work) {
        self.work += work;
    }

    pub fn take_text(&mut self) -> String {
        self.text.as_mut().map(std::mem::take).unwrap_or_default()
    }

    pub fn agenda(&mut self) -> &mut Agenda {
        &mut self.agenda
    }

    /// Whether a step for this limit would be worth its space.
    pub fn is_worthwhile(&self, col: Col, limit: Limit) -> bool {
        let (range, value) = (limit.side.orient(self.ranges[col]), limit.side.sign() * limit.value);
        let value = if self.system.is_integer[col] { value.ceil() } else { value };
        let scale = if range.is_bounded() { range.width() } else { range.lo.abs().max(MIN_SHARE) };
        let is_large = value - range.lo > MIN_SHARE * scale && range.width() > MIN_WIDTH * (1e-3 + value.abs());
        let settles_sign = range.lo < 0.0 && value >= 0.0;
        let is_first = range.lo == f64::NEG_INFINITY && value > range.lo;
        (is_large || settles_sign || is_first || value > range.hi) && value.abs() < MAX_BOUND
    }

    /// Narrows a column by the row with this number, in which it has this coefficient.
    pub fn narrow_by_row(&mut self, number: usize, row: &Row, (col, coefficient): (Col, Interval)) -> Open {
        if coefficient.contains(0.0) {
            return Ok(());
        }
        self.work += cost::certified_row(row.terms.len());
        self.narrow(col, row.slack(&self.ranges, Some(col)) / coefficient, ('r', number))
    }

    pub fn refute_by_row(&mut self, number: usize, row: &Row) -> Open {
        self.work += cost::certified_row(row.terms.len());
        if row.slack(&self.ranges, None).contains(0.0) { Ok(()) } else { self.refute(('r', number)) }
    }

    /// Narrows a term to its values on the box.
    pub fn narrow_term(&mut self, term: Col) -> Open {
        let range = self.system.columns()[term].range(|col| self.ranges[col]);
        if self.within(term, range).is_empty() {
            return self.refute(('c', term.index()));
        }
        self.narrow(term, range, ('c', term.index()))
    }

    /// Holds an argument to `limit` if the term cannot be in its range beyond that, and tells whether it did.
    pub fn narrow_argument(&mut self, term: Col, argument: Col, limit: Limit) -> Open<bool> {
        let beyond = self.beyond(argument, limit);
        let range = |col| if col == argument { beyond } else { self.ranges[col] };
        let holds =
            !beyond.is_empty() && self.system.columns()[term].range(range).intersect(self.ranges[term]).is_empty();
        if holds {
            self.write(format_args!("narrow {} {limit} c {}", argument.index(), term.index()));
            self.apply(argument, limit)?;
        }
        Ok(holds)
    }

    /// States a plane on the present box, and returns its row with its number.
    pub fn add_plane(&mut self, plane: &Plane) -> Option<(usize, Row)> {
        let (row, col) = (plane.row(self.system, &self.ranges), plane.col.index());
        let limit = Some(Limit::of(row.sides, plane.side)).filter(|limit| limit.value.is_finite())?;
        match plane.shape {
            Shape::Corner { p, q, .. } => self.write(format_args!("corner {col} {} {}", Number(p), Number(q))),
            Shape::Line { slope, ref knots, .. } => {
                let knots = Words(knots.iter().map(|&knot| Number(knot)));
                self.write(format_args!("plane {col} {} {limit}{knots}", Number(slope)));
            }
        }
        Some((self.next_row(), row))
    }

    /// The sum of these multiples of rows, each given with its number.
    pub fn add_combination(&mut self, multiples: &[(usize, &Row, f64)]) -> (usize, Row) {
        let mut sum = Row { terms: Vec::new(), sides: Interval::ZERO };
        let mut places = IdVec::filled(self.ranges.len(), usize::MAX);
        for &(_, row, multiplier) in multiples {
            sum.sides = sum.sides + row.sides * multiplier;
            for &(col, coefficient) in &row.terms {
                if places[col] == usize::MAX {
                    places[col] = sum.terms.len();
                    sum.terms.push((col, Interval::ZERO));
                }
                let total = &mut sum.terms[places[col]].1;
                *total = *total + coefficient * multiplier;
            }
            self.work += cost::certified_row(row.terms.len());
        }
        let words = multiples.iter().flat_map(|&(number, _, multiplier)| [Number(number as f64), Number(multiplier)]);
        self.write(format_args!("combine{}", Words(words)));
        (self.next_row(), sum)
    }

    /// Leaves out the points whose objective exceeds `value`, which is not −∞.
    pub fn cut_off(&mut self, value: f64) -> Open {
        let (objective, limit) = (self.system.objective, Limit { side: Side::Over, value });
        if value >= self.ranges[objective].hi {
            return Ok(());
        }
        self.floor = self.floor.min(self.beyond(objective, limit).lo);
        self.write(format_args!("cutoff {}", Number(value)));
        self.apply(objective, limit)
    }

    /// Goes on within `limit`, which must leave points on both sides, and returns the box that is deferred.
    pub fn split(&mut self, name: u64, col: Col, limit: Limit) -> Bounds {
        let mut rest = self.ranges.clone();
        rest[col] = self.beyond(col, limit);
        self.write(format_args!("split {name} {} {limit}", col.index()));
        self.shared_rows.get_or_insert(self.rows);
        self.apply(col, limit).expect("a split leaves points on both sides");
        rest
    }

    pub fn defer(&mut self, name: u64) -> Bounds {
        self.write(format_args!("defer {name}"));
        self.shared_rows.get_or_insert(self.rows);
        self.ranges.clone()
    }

    /// Takes up a deferred box, in which propagation has yet to follow the change of `col`.
    pub fn resume(&mut self, name: u64, ranges: Bounds, col: Option<Col>) {
        self.write(format_args!("resume {name}"));
        self.ranges = ranges;
        self.agenda.clear();
        col.into_iter().for_each(|col| self.agenda.follow(self.system, col));
        self.rows = self.shared_rows.expect("a box has been deferred");
    }

    /// Leaves the box with the bound that it has. That takes no step.
    pub fn give_up(&mut self) {
        self.floor = self.floor.min(self.bound());
    }

    fn narrow(&mut self, col: Col, enclosure: Interval, (kind, number): (char, usize)) -> Open {
        for side in [Side::Under, Side::Over] {
            let limit = Limit::of(self.system.rounded(col, enclosure), side);
            if self.is_worthwhile(col, limit) {
                self.write(format_args!("narrow {} {limit} {kind} {number}", col.index()));
                self.apply(col, limit)?;
            }
        }
        Ok(())
    }

    fn refute(&mut self, (kind, number): (char, usize)) -> Open {
        self.write(format_args!("refute {kind} {number}"));
        Err(Closed)
    }

    fn apply(&mut self, col: Col, limit: Limit) -> Open {
        self.ranges[col] = self.within(col, limit.range());
        self.agenda.follow(self.system, col);
        if self.ranges[col].is_empty() { Err(Closed) } else { Ok(()) }
    }

    fn within(&self, col: Col, range: Interval) -> Interval {
        self.system.rounded(col, self.ranges[col].intersect(range))
    }

    /// The part of a column's range that `limit` cuts off.
    fn beyond(&self, col: Col, Limit { side, value }: Limit) -> Interval {
        let end = side.sign() * value;
        let part = if self.system.is_integer[col] {
            Interval::at_most(end.ceil()) - Interval::ONE
        } else {
            Interval::at_most(end)
        };
        self.within(col, side.orient(part))
    }

    fn next_row(&mut self) -> usize {
        self.rows += 1;
        self.rows - 1
    }

    fn write(&mut self, step: fmt::Arguments<'_>) {
        if let Some(text) = &mut self.text {
            let before = text.len();
            _ = writeln!(text, "{step}");
            self.work += cost::certified_text(text.len() - before);
        }
    }
}

/// Each item after a blank.
pub(super) struct Words<I>(pub I);

impl<I: Iterator<Item = Number> + Clone> fmt::Display for Words<I> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.clone().try_for_each(|word| write!(out, " {word}"))
    }
}
