//! The way between the variables of the model and the columns of a form.

use super::form::StandardForm;
use crate::expr::ops::Unary;
use crate::expr::{Affine, Point, Term};
use crate::index::{Col, Id, IdVec, Var};
use crate::interval::{Ball, Interval};

impl StandardForm {
    /// The columns at a point of the model.
    pub fn lift(&self, values: &IdVec<Var, f64>) -> Point {
        let mut point = IdVec::filled(self.terms.len(), 0.0);
        for col in self.variable_columns() {
            if let Term::Variable(var) = self.terms[col] {
                let range = self.column_of(var, values[var].into()).map(|(_, range)| range);
                let least = self.bounds[col].clamp(f64::MIN_POSITIVE.ln());
                point[col] = range.filter(|range| !range.is_empty()).map_or(least, Interval::mid);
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

    /// The model's variables, if the variable columns of `point` give them without any rounding.
    pub fn exact_postsolve(&self, point: &Point) -> Option<IdVec<Var, f64>> {
        let exact = |image: &Affine| {
            let term = |(col, a): (Col, Ball)| self.is_variable(col).then(|| a * point[col].into());
            let value = image.coefficients().try_fold(image.offset(), |sum, entry| Some(sum + term(entry)?))?;
            value.is_exact().then_some(value.mid)
        };
        self.variables.iter().map(exact).collect()
    }

    /// If one variable column decides `var`: that column, and where it is while `var` is in `range`.
    pub fn column_of(&self, var: Var, range: Interval) -> Option<(Col, Interval)> {
        self.argument_of(&self.variables[var], range)
    }

    /// The variable that a variable column stands for, and where it is while the column is in `range`.
    pub fn variable_of(&self, col: Col, range: Interval) -> Option<(Var, Interval)> {
        let Term::Variable(var) = self.terms[col] else { return None };
        Some((var, self.value_of(&self.variables[var], range)?))
    }

    fn term(&self, col: Col) -> &Term {
        self.terms.get(col.index()).unwrap_or_else(|| &self.postsolve_terms[col.index() - self.terms.len()])
    }

    /// Inverts a chain of scales, shifts and exponentials.
    fn argument_of(&self, image: &Affine, range: Interval) -> Option<(Col, Interval)> {
        let [(col, a)] = image.entries[..] else { return None };
        let range = (range - image.offset().enclosure()) / image.radius.about(a).enclosure();
        match self.term(col) {
            Term::Variable(_) => Some((col, range)),
            Term::Linear(sum) => self.argument_of(sum, range),
            &Term::Unary(Unary::Exp, x) => self.argument_of(&x.into(), range.ln()),
            _ => None,
        }
    }

    /// Evaluates such a chain, with its variable column in `range`.
    fn value_of(&self, image: &Affine, range: Interval) -> Option<Interval> {
        let [(col, a)] = image.entries[..] else { return None };
        let inner = match self.term(col) {
            Term::Variable(_) => range,
            Term::Linear(sum) => self.value_of(sum, range)?,
            &Term::Unary(Unary::Exp, x) => self.value_of(&x.into(), range)?.exp(),
            _ => return None,
        };
        Some(inner * image.radius.about(a).enclosure() + image.offset().enclosure())
    }
}
