//! The columns and rows that hold everywhere: the model's own, and those that the certificate defines.

use std::fmt::Write;

use num_traits::Signed;

use super::column::{Column, Columns};
use super::exact::{Form, Row};
use super::translate::Translation;
use crate::expr::Bounds;
use crate::expr::ops::{Binary, Monotonicity, Side, Unary};
use crate::index::{Col, Id, IdVec};
use crate::interval::{Interval, is_integer};
use crate::model::Problem;

/// From which sides a column has to be estimated: `[under, over]`.
pub(super) type Locks = [bool; 2];

pub(super) struct System {
    columns: Columns,
    pub is_integer: IdVec<Col, bool>,
    /// In the certificate's order, so the constraints come first.
    pub rows: Vec<Row>,
    /// The rows that hold each column, and the terms that take it or are it.
    pub rows_of: IdVec<Col, Vec<usize>>,
    pub terms_of: IdVec<Col, Vec<Col>>,
    /// The row of each sum.
    pub definitions: IdVec<Col, Option<usize>>,
    pub locks: IdVec<Col, Locks>,
    /// The box that a proof starts from.
    pub start: Bounds,
    pub variables: usize,
    pub objective: Col,
    /// The steps that lead from the model to this system.
    pub steps: String,
}

impl System {
    pub fn new(problem: &Problem, Translation { columns, bodies }: Translation) -> (Self, Vec<Form>) {
        let rows = bodies.iter().zip(&problem.constraints).map(|(body, constraint)| body.row(constraint.sides));
        let mut system = Self {
            objective: Col::new(columns.list.len() - 1),
            variables: problem.variables.len(),
            is_integer: IdVec::default(),
            rows: Vec::new(),
            rows_of: columns.list.map(|_| Vec::new()),
            terms_of: IdVec::default(),
            definitions: IdVec::default(),
            locks: IdVec::default(),
            start: IdVec::default(),
            columns,
            steps: String::new(),
        };
        rows.for_each(|row| _ = system.add_row(row));
        for col in system.columns.list.ids() {
            system.register(col);
            if let Some(variable) = problem.variables.get(col.index()) {
                (system.start[col], system.is_integer[col]) = (variable.bounds, variable.integer);
            }
            if let Column::Unary(op, x) = system.columns.list[col] {
                system.start[x] = system.start[x].intersect(op.domain());
            }
        }
        system.start = system.start.enumerate().map(|(col, &range)| system.rounded(col, range)).collect();
        (system, bodies)
    }

    pub fn columns(&self) -> &IdVec<Col, Column> {
        &self.columns.list
    }

    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (Col, &Column)> {
        self.columns.list.enumerate().filter(|(_, column)| column.is_term())
    }

    pub fn objective_row(&self) -> usize {
        self.definitions[self.objective].expect("the objective is a sum")
    }

    pub fn rounded(&self, col: Col, range: Interval) -> Interval {
        if self.is_integer[col] { range.integers() } else { range }
    }

    pub fn find(&self, column: &Column) -> Option<Col> {
        self.columns.find(column)
    }

    /// The column of a sum that fits the format, a product or a square.
    pub fn define(&mut self, column: Column) -> Col {
        let col = self.columns.find_or_add(column);
        if col.index() == self.start.len() {
            _ = match (&self.columns.list[col], self.columns.list[col].factors()) {
                (Column::Sum(form), _) => writeln!(self.steps, "sum {form}"),
                (_, Some((a, b))) => writeln!(self.steps, "product {} {}", a.index(), b.index()),
                _ => unreachable!("a certificate defines only sums and products"),
            };
            self.rows_of.push(Vec::new());
            self.register(col);
        }
        col
    }

    /// Adds the row `form = 0`, which must hold as an identity of polynomials.
    pub fn add_identity(&mut self, form: &Form) {
        if form.fits() {
            _ = writeln!(self.steps, "identity {form}");
            self.add_row(form.row(Interval::ZERO));
        }
    }

    /// Asks for the estimators that keep `form` from being too small or too large, down to the variables.
    pub fn lock(&mut self, form: &Form, locks: Locks, ranges: &Bounds) {
        let shares = |form: &Form, locks: Locks| {
            Vec::from_iter(form.terms().map(|(col, a)| (col, if a.is_positive() { locks } else { flipped(locks) })))
        };
        let mut unvisited = shares(form, locks);
        while let Some((col, locks)) = unvisited.pop() {
            let earlier = self.locks[col];
            self.locks[col] = [earlier[0] || locks[0], earlier[1] || locks[1]];
            let range = |col: Col| ranges.get(col.index()).copied().unwrap_or(Interval::ALL);
            let along = |slope: Interval| match () {
                () if slope.lo >= 0.0 => locks,
                () if slope.hi <= 0.0 => flipped(locks),
                () => [true; 2],
            };
            match self.columns.list[col] {
                _ if self.locks[col] == earlier => {}
                Column::Variable => {}
                Column::Sum(ref form) => unvisited.extend(shares(form, locks)),
                Column::Unary(op, x) => unvisited.push(match op.monotonicity(range(x)) {
                    Monotonicity::Increasing => (x, locks),
                    Monotonicity::Decreasing => (x, flipped(locks)),
                    Monotonicity::Unknown => (x, [true; 2]),
                }),
                Column::Binary(Binary::Product, a, b) => unvisited.extend([(a, along(range(b))), (b, along(range(a)))]),
                Column::Binary(_, a, b) => unvisited.extend([(a, [true; 2]), (b, [true; 2])]),
            }
        }
    }

    pub fn needs(&self, col: Col, side: Side) -> bool {
        self.locks[col][usize::from(side == Side::Over)]
    }

    fn register(&mut self, col: Col) {
        let column = &self.columns.list[col];
        let is_whole = match *column {
            Column::Variable => false,
            Column::Sum(ref form) => {
                form.constant.is_integer() && form.terms().all(|(col, a)| a.is_integer() && self.is_integer[col])
            }
            Column::Unary(Unary::Power(p), x) => p > 0.0 && is_integer(p) && self.is_integer[x],
            Column::Unary(op, x) => op == Unary::Abs && self.is_integer[x],
            Column::Binary(op, a, b) => op == Binary::Product && self.is_integer[a] && self.is_integer[b],
        };
        self.is_integer.push(is_whole);
        self.start.push(Interval::ALL);
        self.locks.push([false; 2]);
        self.terms_of.push(Vec::from_iter(column.is_term().then_some(col)));
        column.arguments().for_each(|argument| self.terms_of[argument].push(col));
        let row = if let Column::Sum(form) = column {
            Some(form.clone().minus(col.into()).row(Interval::ZERO))
        } else {
            None
        };
        let definition = row.map(|row| self.add_row(row));
        self.definitions.push(definition);
    }

    fn add_row(&mut self, row: Row) -> usize {
        row.terms.iter().for_each(|&(col, _)| self.rows_of[col].push(self.rows.len()));
        self.rows.push(row);
        self.rows.len() - 1
    }
}

pub(super) fn flipped([under, over]: Locks) -> Locks {
    [over, under]
}
