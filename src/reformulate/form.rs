//! Smith's standard form: linear rows over columns, each a variable or defined by one operator.

use serde::{Deserialize, Serialize};

use crate::expr::{Affine, Bounds, Point, Term};
use crate::index::{Col, Id, IdVec, Var};
use crate::interval::{Interval, Rigour};
use crate::propagate::{DebugSolution, Domain};
use crate::tolerance::SIDE_ERROR;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Integrality {
    Continuous,
    /// Integer whenever the required ones are.
    Implied,
    Required,
}

/// `body ∈ sides`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct LinearRow {
    pub body: Affine,
    pub sides: Interval,
    /// The user has declared that the body is a convex function of the variables, or a concave one with a lower side.
    pub declared_convex: bool,
}

impl LinearRow {
    pub fn new(body: Affine, sides: Interval) -> Self {
        Self { body, sides, declared_convex: false }
    }

    /// The sides for the body without its constant. The body's radius is not in them.
    pub fn limits(&self) -> Interval {
        self.sides - self.body.constant.into()
    }

    /// Encloses the column of a row that has only one.
    pub fn as_bounds(&self) -> Option<(Col, Interval)> {
        let [(col, a)] = self.body.entries[..] else { return None };
        Some((col, (self.sides - self.body.offset().enclosure()) / self.body.radius.about(a).enclosure()))
    }
}

/// Minimise `objective` over the `rows`, where each column is what its term says. Variables come first.
#[derive(Clone, Debug, Serialize, Deserialize)]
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

    /// The equation of each linear column.
    pub fn definitions(&self) -> impl Iterator<Item = LinearRow> + Clone {
        self.terms.enumerate().filter_map(|(col, term)| Some(LinearRow::new(term.definition(col)?, Interval::ZERO)))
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

    /// For each column, the least column that rows and terms connect it to.
    pub fn connected_parts(&self) -> IdVec<Col, Col> {
        let mut parent: IdVec<Col, Col> = self.terms.ids().collect();
        let mut join = |a: Col, b: Col| {
            let [a, b] = [a, b].map(|mut col| {
                while parent[col] != col {
                    parent[col] = parent[parent[col]];
                    col = parent[col];
                }
                col
            });
            parent[a.max(b)] = a.min(b);
        };
        self.terms.enumerate().for_each(|(col, term)| term.arguments().for_each(|argument| join(col, argument)));
        self.rows.iter().flat_map(|row| row.body.entries.windows(2)).for_each(|pair| join(pair[0].0, pair[1].0));
        parent.ids().for_each(|col| parent[col] = parent[parent[col]]);
        parent
    }

    /// Sets each defined column to its true value at the variables' values.
    pub fn complete(&self, point: &mut Point) {
        for (col, term) in self.terms.enumerate() {
            if !matches!(term, Term::Variable(_)) {
                point[col] = term.value_despite(point, |argument| self.error_at(argument, point));
            }
        }
    }

    /// The point with its variables moved into their bounds, and then completed.
    pub fn completed(&self, mut point: Point) -> Point {
        for col in self.variable_columns() {
            let is_whole = self.integrality[col] == Integrality::Required;
            point[col] = self.bounds[col].clamp(if is_whole { point[col].round() } else { point[col] });
        }
        self.complete(&mut point);
        point
    }

    /// How far rounding may have moved a column of a completed point.
    fn error_at(&self, col: Col, point: &Point) -> f64 {
        match &self.terms[col] {
            Term::Variable(_) => 0.0,
            Term::Linear(sum) => sum.error_at(point),
            _ => 4.0 * f64::EPSILON * point[col].abs(),
        }
    }

    pub fn has_jumps(&self) -> bool {
        self.terms.iter().any(Term::jumps)
    }

    /// The same form with some variables, and all that depends on them alone, fixed at a completed point.
    pub fn fixed_at(&self, point: &Point, is_fixed: impl Fn(Col) -> bool) -> Self {
        let (mut form, mut point) = (self.clone(), point.clone());
        let mut fixed: IdVec<Col, bool> = self.terms.ids().map(is_fixed).collect();
        for col in self.terms.ids().filter(|&col| fixed[col]) {
            form.bounds[col] = point[col].into();
            if !self.is_variable(col) {
                form.terms[col] = Term::Linear(Affine::constant(point[col]));
            }
        }
        for term in &mut form.postsolve_terms {
            let col = point.push(term.value(&point));
            fixed.push(term.arguments().all(|argument| fixed[argument]));
            if fixed[col] && point[col].is_finite() {
                *term = Term::Linear(Affine::constant(point[col]));
            }
        }
        form
    }

    /// The largest violation of a row at a completed point, as far as rounding does not explain it.
    pub fn violation(&self, point: &Point) -> f64 {
        let violation = |row: &LinearRow| match row.sides.distance(row.body.value(point)) {
            excess if excess > SIDE_ERROR && excess.is_finite() => excess - row.body.error_at(point),
            excess => excess,
        };
        self.rows.iter().map(violation).fold(0.0, f64::max)
    }

    /// The range of each column over the box of the variables, with no help from the rows.
    pub fn forward_ranges(&self) -> Bounds {
        self.ranges_over(self.bounds.clone())
    }

    /// The same for the variables' `ranges` that are given.
    pub fn ranges_over(&self, mut ranges: Bounds) -> Bounds {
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
            domain.add_row(&row.body, row.sides, tolerance);
        }
        domain.add_cutoff_row(&self.objective, 1.0);
        domain
    }

    /// The rows as the local solvers and the provers take them.
    pub fn constraints(&self) -> Vec<(Affine, Interval)> {
        self.rows.iter().map(|row| (row.body.clone(), row.sides)).collect()
    }
}
