//! The state of a proof, and the rules by which a step changes it.
//!
//! A *solution* is a point that satisfies the model exactly, together with the values of all columns there. Every rule
//! keeps these three true:
//!
//! 1. Each solution lies in the present box, lies in a deferred box, or has an objective of at least `floor`.
//! 2. Each row holds at all solutions in the present box.
//! 3. Each shared row holds at all solutions in the deferred boxes too.

use std::collections::HashMap;

use crate::column::{Binary, Column};
use crate::interval::Interval;
use crate::linear::{Form, Row};
use crate::model::Model;
use crate::nl::File;
use crate::{Checked, identity, plane};

/// The most intervals that the rows may hold at a time, and the deferred boxes. Either then takes about 1 GB.
const MAX_TERMS: usize = 40_000_000;
const MAX_DEFERRED_RANGES: usize = 64_000_000;
/// What a row or a box counts for besides its intervals.
const OVERHEAD: usize = 4;
/// What a column counts for, and each fraction in its definition.
const DEFINITION_TERMS: usize = 10;

/// What a bound or a contradiction follows from.
#[derive(Clone, Copy)]
pub enum Reason {
    Row(usize),
    /// The definition of this column.
    Column(usize),
}

pub struct Proof {
    columns: Vec<Column>,
    is_integer: Vec<bool>,
    objective: usize,
    /// The present box. The ends of an integer's range are whole, and no range is empty unless the box is closed.
    ranges: Vec<Interval>,
    /// The present box holds no solution that is still to be accounted for.
    is_closed: bool,
    deferred: HashMap<u64, Vec<Interval>>,
    floor: f64,
    rows: Vec<Row>,
    /// How many rows there were when the first box was deferred.
    shared_rows: Option<usize>,
    terms: usize,
    factors_left: usize,
    /// For each column its place in the row that is being added up. `None` between steps.
    places: Vec<Option<usize>>,
}

impl Proof {
    pub fn new(file: &File, model: &Model) -> Checked<Self> {
        let variables = file.bounds.len();
        let mut proof = Self {
            columns: vec![Column::Variable; variables],
            is_integer: file.is_integer.clone(),
            objective: model.columns.len() - 1,
            ranges: vec![Interval::ALL; variables],
            is_closed: false,
            deferred: HashMap::new(),
            floor: f64::INFINITY,
            rows: Vec::new(),
            shared_rows: None,
            terms: 0,
            factors_left: identity::MAX_FACTORS,
            places: vec![None; variables],
        };
        file.bounds.iter().enumerate().for_each(|(variable, &bounds)| proof.narrow(variable, bounds));
        model.constraints.iter().zip(&file.sides).try_for_each(|(body, &sides)| proof.add_row(body.within(sides)?))?;
        for column in &model.columns[variables..] {
            // A point at which a part of the model has no value is no solution.
            if let Column::Function(function, argument) = *column {
                proof.narrow(argument, function.domain());
            }
            proof.define(column.clone())?;
        }
        Ok(proof)
    }

    pub fn column_count(&self) -> usize {
        self.columns.len()
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// Adds a column, which must have a value at every solution. A sum comes with its row.
    pub fn define(&mut self, column: Column) -> Checked<()> {
        ensure!(self.shared_rows.is_none(), "a column must be defined before any box is deferred");
        self.hold(DEFINITION_TERMS)?;
        if let Column::Sum(form) = &column {
            self.hold(DEFINITION_TERMS * form.terms.len())?;
            self.add_row(form.clone().minus(Form::column(self.columns.len()))?.within(Interval::ZERO)?)?;
        }
        self.is_integer.push(column.is_integer(&self.is_integer));
        self.columns.push(column);
        self.ranges.push(Interval::ALL);
        self.places.push(None);
        Ok(())
    }

    pub fn identity(&mut self, form: &Form) -> Checked<()> {
        identity::check(form, &self.columns, &mut self.factors_left)?;
        self.add_row(form.within(Interval::ZERO)?)
    }

    /// Adds the sum of these multiples of rows.
    pub fn combine(&mut self, multiples: &[(usize, f64)]) -> Checked<()> {
        let terms =
            multiples.iter().fold(0, |terms: usize, &(row, _)| terms.saturating_add(self.rows[row].terms.len()));
        ensure!(terms <= MAX_TERMS, "the rows have too many terms");
        let mut sum = Row { terms: Vec::new(), sides: Interval::ZERO };
        for &(row, multiplier) in multiples {
            let (row, multiplier) = (&self.rows[row], Interval::point(multiplier));
            sum.sides = sum.sides + multiplier * row.sides;
            for &(column, coefficient) in &row.terms {
                let place = *self.places[column].get_or_insert_with(|| {
                    sum.terms.push((column, Interval::ZERO));
                    sum.terms.len() - 1
                });
                sum.terms[place].1 = sum.terms[place].1 + multiplier * coefficient;
            }
        }
        sum.terms.iter().for_each(|&(column, _)| self.places[column] = None);
        self.add_row(sum)
    }

    /// For `w = x · y`, adds `w − q · x − p · y = (x − p)(y − q) − p · q`, with the right side enclosed on the box.
    pub fn corner(&mut self, column: usize, p: f64, q: f64) -> Checked<()> {
        let (w, x, y) = match self.columns[column] {
            Column::Binary(Binary::Product, x, y) => (column, x, y),
            Column::Binary(Binary::Quotient, dividend, divisor) => (dividend, column, divisor),
            _ => return Err(format!("column {column} is neither a product nor a quotient")),
        };
        let (p, q) = (Interval::point(p), Interval::point(q));
        let sides = (self.ranges[x] - p) * (self.ranges[y] - q) - p * q;
        self.add_row(Row { terms: vec![(w, Interval::ONE), (x, -q), (y, -p)], sides })
    }

    /// For `w = f(x)`, adds `w − slope · x ∈ sides`.
    pub fn plane(&mut self, column: usize, slope: f64, sides: Interval, knots: &[f64]) -> Checked<()> {
        let Column::Function(function, x) = self.columns[column] else {
            return Err(format!("column {column} is not a function of one column"));
        };
        ensure!(knots.is_sorted(), "the knots must not fall");
        let proved = plane::height(function, slope, self.ranges[x], self.is_integer[x], knots);
        ensure!(sides.encloses(proved), "the height is only proved to lie in [{:?}, {:?}]", proved.lo, proved.hi);
        self.add_row(Row { terms: vec![(column, Interval::ONE), (x, Interval::point(-slope))], sides })
    }

    /// Narrows a column's range to `claim`, which has one finite end.
    pub fn bound(&mut self, column: usize, claim: Interval, reason: Reason) -> Checked<()> {
        let enclosure = match reason {
            Reason::Row(index) => {
                let row = &self.rows[index];
                let place = row.terms.iter().position(|term| term.0 == column && !term.1.contains(0.0));
                let place =
                    place.ok_or_else(|| format!("row {index} has no coefficient of one sign for the column"))?;
                row.remainder(&self.ranges, Some(place)) / row.terms[place].1
            }
            Reason::Column(index) if index == column => self.columns[index].range(|other| self.ranges[other]),
            Reason::Column(index) => {
                // With its argument in the part that is cut off, the column could not have a value in its range.
                let cut_off = self.outside(column, claim);
                let values =
                    self.columns[index].range(|other| if other == column { cut_off } else { self.ranges[other] });
                ensure!(values.meet(self.ranges[index]).is_empty(), "the part that is cut off may hold a solution");
                claim
            }
        };
        let proved = self.narrowed(column, enclosure);
        ensure!(claim.encloses(proved), "the column is only proved to lie in [{:?}, {:?}]", proved.lo, proved.hi);
        self.narrow(column, claim);
        Ok(())
    }

    /// Closes a box that holds no solution.
    pub fn refute(&mut self, reason: Reason) -> Checked<()> {
        let is_refuted = match reason {
            Reason::Row(index) => !self.rows[index].remainder(&self.ranges, None).contains(0.0),
            Reason::Column(index) => {
                self.narrowed(index, self.columns[index].range(|other| self.ranges[other])).is_empty()
            }
        };
        ensure!(is_refuted, "there is no contradiction");
        self.is_closed = true;
        Ok(())
    }

    /// Keeps the objective at most `value`, and accounts for the rest.
    pub fn cut_off(&mut self, value: f64) {
        let kept = Interval::at_most(value);
        let rest = self.outside(self.objective, kept);
        if !rest.is_empty() {
            self.floor = self.floor.min(rest.lo);
        }
        self.narrow(self.objective, kept);
    }

    /// Goes on with the column in `kept`, which has one finite end, and defers the rest of the box.
    pub fn split(&mut self, name: u64, column: usize, kept: Interval) -> Checked<()> {
        let mut rest = self.ranges.clone();
        rest[column] = self.outside(column, kept);
        ensure!(!rest[column].is_empty(), "the split leaves nothing to defer");
        self.narrow(column, kept);
        self.store(name, rest)
    }

    pub fn defer(&mut self, name: u64) -> Checked<()> {
        self.is_closed = true;
        self.store(name, self.ranges.clone())
    }

    /// Accounts for the present box, and takes up a deferred one.
    pub fn resume(&mut self, name: u64) -> Checked<()> {
        let ranges = self.deferred.remove(&name).ok_or_else(|| format!("there is no deferred box {name}"))?;
        self.floor = self.floor.min(self.present_bound());
        (self.ranges, self.is_closed) = (ranges, false);
        for row in self.rows.drain(self.shared_rows.unwrap_or(0)..) {
            self.terms -= OVERHEAD + row.terms.len();
        }
        Ok(())
    }

    /// No solution has an objective below this.
    pub fn proved_bound(&self) -> f64 {
        let deferred = self.deferred.values().map(|ranges| ranges[self.objective].lo);
        deferred.fold(self.floor.min(self.present_bound()), f64::min)
    }

    fn present_bound(&self) -> f64 {
        if self.is_closed { f64::INFINITY } else { self.ranges[self.objective].lo }
    }

    fn store(&mut self, name: u64, ranges: Vec<Interval>) -> Checked<()> {
        ensure!(self.deferred.len() < MAX_DEFERRED_RANGES / (OVERHEAD + ranges.len()), "too many boxes are deferred");
        ensure!(self.deferred.insert(name, ranges).is_none(), "there is already a deferred box {name}");
        self.shared_rows.get_or_insert(self.rows.len());
        Ok(())
    }

    fn add_row(&mut self, row: Row) -> Checked<()> {
        self.hold(OVERHEAD + row.terms.len())?;
        self.rows.push(row);
        Ok(())
    }

    fn hold(&mut self, terms: usize) -> Checked<()> {
        self.terms += terms;
        ensure!(self.terms <= MAX_TERMS, "the rows and columns have too many terms");
        Ok(())
    }

    /// Encloses the values that the column can take in its range and outside `kept`, which has one finite end.
    fn outside(&self, column: usize, kept: Interval) -> Interval {
        let above = |end: f64| match self.is_integer[column] {
            true => Interval::at_least(end.floor()) + Interval::ONE,
            false => Interval::at_least(end),
        };
        self.narrowed(column, if kept.hi.is_finite() { above(kept.hi) } else { -above(-kept.lo) })
    }

    fn narrowed(&self, column: usize, range: Interval) -> Interval {
        let range = range.meet(self.ranges[column]);
        if self.is_integer[column] { range.integers() } else { range }
    }

    fn narrow(&mut self, column: usize, range: Interval) {
        self.ranges[column] = self.narrowed(column, range);
        self.is_closed |= self.ranges[column].is_empty();
    }
}
