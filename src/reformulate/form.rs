//! Smith's standard form: linear rows over columns, each a variable or defined by one operator.

use crate::expr::{Affine, Bounds, Point, Term};
use crate::index::{Col, Id, IdVec, Var};
use crate::interval::{Interval, Rigour};
use crate::propagate::{DebugSolution, Domain};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Integrality {
    Continuous,
    /// Integer whenever the required ones are.
    Implied,
    Required,
}

/// `body ∈ sides`.
#[derive(Clone, Debug)]
pub(crate) struct LinearRow {
    pub body: Affine,
    pub sides: Interval,
    /// The user has declared that the row, as a function of the variables, bounds a convex set.
    pub declared_convex: bool,
}

impl LinearRow {
    pub fn new(body: Affine, sides: Interval) -> Self {
        Self { body, sides, declared_convex: false }
    }

    /// The sides for the body without its constant.
    pub fn limits(&self) -> Interval {
        self.sides - self.body.constant.into()
    }
}

/// Minimise `objective` over the `rows`, where each column is what its term says. Variables come first.
#[derive(Clone, Debug)]
pub(crate) struct StandardForm {
    pub terms: IdVec<Col, Term>,
    /// Constraints for the variables. For a defined column they follow from the rest.
    pub bounds: Bounds,
    pub integrality: IdVec<Col, Integrality>,
    pub rows: Vec<LinearRow>,
    /// Rows that follow from the others and only strengthen the relaxation.
    pub implied_rows: Vec<LinearRow>,
    pub objective: Affine,
    /// Postsolve: each variable of the model in terms of the columns.
    pub variables: IdVec<Var, Affine>,
    /// Further columns, numbered after the others, that only postsolve needs.
    pub postsolve_terms: Vec<Term>,
    pub rigour: Rigour,
}

impl StandardForm {
    pub fn is_variable(&self, col: Col) -> bool {
        matches!(self.terms.get(col.index()), Some(Term::Variable(_)))
    }

    pub fn is_nonlinear(&self, col: Col) -> bool {
        !matches!(self.terms[col], Term::Variable(_) | Term::Linear(_))
    }

    pub fn is_integer(&self, col: Col) -> bool {
        self.integrality[col] != Integrality::Continuous
    }

    pub fn is_binary(&self, col: Col) -> bool {
        self.is_integer(col) && self.bounds[col] == Interval::UNIT
    }

    pub fn variable_columns(&self) -> impl Iterator<Item = Col> + Clone {
        self.terms.ids().take_while(|&col| self.is_variable(col))
    }

    pub fn nonlinear_columns(&self) -> impl Iterator<Item = Col> + Clone {
        self.terms.ids().filter(|&col| self.is_nonlinear(col))
    }

    pub fn required_integers(&self) -> impl Iterator<Item = Col> + Clone {
        self.terms.ids().filter(|&col| self.integrality[col] == Integrality::Required)
    }

    /// Whether each column is an argument of a nonlinear term, directly or through linear ones.
    pub fn nonlinear_arguments(&self) -> IdVec<Col, bool> {
        let mut marked = IdVec::filled(self.terms.len(), false);
        for (col, term) in self.terms.enumerate().rev() {
            if marked[col] || self.is_nonlinear(col) {
                term.arguments().for_each(|argument| marked[argument] = true);
            }
        }
        marked
    }

    /// Sets each defined column to its true value at the variables' values.
    pub fn complete(&self, point: &mut Point) {
        for (col, term) in self.terms.enumerate() {
            if !matches!(term, Term::Variable(_)) {
                point[col] = term.value_despite_noise(point);
            }
        }
    }

    /// The columns at a point of the model.
    pub fn lift(&self, values: &IdVec<Var, f64>) -> Point {
        let mut point = IdVec::filled(self.terms.len(), 0.0);
        for col in self.variable_columns() {
            if let Term::Variable(var) = self.terms[col] {
                let image = &self.variables[var];
                point[col] = (values[var] - image.constant) / image.entries[0].1;
            }
        }
        self.complete(&mut point);
        point
    }

    /// The model's variables at a completed point.
    pub fn postsolve(&self, point: &Point) -> IdVec<Var, f64> {
        let mut point = point.clone();
        self.postsolve_terms.iter().for_each(|term| _ = point.push(term.value(&point)));
        self.variables.map(|image| image.value(&point))
    }

    /// The largest violation of a row at a completed point.
    pub fn violation(&self, point: &Point) -> f64 {
        self.rows.iter().map(|row| row.sides.distance(row.body.value(point))).fold(0.0, f64::max)
    }

    /// The range of each column over the box of the variables, with no help from the rows.
    pub fn forward_ranges(&self) -> Bounds {
        let mut ranges = self.bounds.clone();
        for col in self.terms.ids().filter(|&col| !self.is_variable(col)) {
            ranges[col] = self.terms[col].range(&ranges);
        }
        ranges
    }

    /// A domain over the bounds with all constraints queued. `tolerance` is the violation allowed on a row.
    pub fn domain(&self, tolerance: f64, debug_solution: Option<DebugSolution>) -> Domain {
        let integer = self.terms.ids().map(|col| self.is_integer(col)).collect();
        let mut domain = Domain::new(&self.terms, self.bounds.clone(), integer, self.rigour, debug_solution);
        for row in self.rows.iter().chain(&self.implied_rows) {
            domain.add_row(&row.body.entries, row.limits(), tolerance);
        }
        domain.add_cutoff_row(&self.objective.entries, -self.objective.constant, 1.0);
        domain
    }

    /// The rows as the local solvers and the provers take them.
    pub fn constraints(&self) -> Vec<(Affine, Interval)> {
        self.rows.iter().map(|row| (row.body.clone(), row.sides)).collect()
    }
}
