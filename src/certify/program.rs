//! A model as polynomials in few variables near [−1, 1], and the proof of its bound from sums of squares.
//!
//! The proof is one identity, `z = Σ gᵢ·σᵢ + Σ hⱼ·tⱼ + r`, with inequalities `gᵢ ≥ 0`, sums of squares σᵢ and equations
//! `hⱼ = 0`. Whatever the σᵢ are, exact division gives the tⱼ and r. Good ones leave an r that is all but constant, and
//! then propagation closes the root. So floating point decides only whether a proof is found.

use num_rational::BigRational;
use num_traits::One;

use super::column::{Column, product};
use super::exact::{Form, rational};
use super::ideal::Ideal;
use super::ledger::{Ledger, Open};
use super::polynomial::{Budget, Expansions, Monomial, Polynomial};
use super::propagate::{by_row, open_root, propagate};
use super::system::System;
use super::translate::translate;
use crate::index::{Col, Id};
use crate::interval::Interval;
use crate::model::Problem;

/// A range from propagation is widened by this share, so that it follows again among more rows.
const WIDENING: f64 = 0.1;
/// The centre of a range is rounded to this share of its radius, which keeps coefficients short.
const CENTRE_STEP: f64 = 1.0 / 16.0;

/// `polynomial ≥ 0`.
pub(super) struct Inequality {
    /// `None` for the constant 1.
    column: Option<Col>,
    pub polynomial: Polynomial,
}

/// A polynomial in floating point that is to be squared.
pub(super) type Root<'a> = Vec<(&'a Monomial, f64)>;

/// A whole proof.
pub(super) struct Closure {
    pub steps: String,
    pub bound: f64,
}

/// Its polynomials are remainders of the ideal.
pub(super) struct Program {
    pub variables: Vec<Col>,
    pub ideal: Ideal,
    pub objective: Polynomial,
    /// A bound above this closes the root.
    pub target: f64,
    /// The first is `1 ≥ 0`.
    pub inequalities: Vec<Inequality>,
    writer: Writer,
}

impl Program {
    /// `None` unless the model is polynomial, and the variables that its equations leave are bounded below the cutoff.
    pub fn new(problem: &Problem, cutoff: f64, budget: &mut Budget) -> Option<Self> {
        let (system, bodies) = System::new(problem, translate(problem).ok()?);
        let mut root = Ledger::new(&system).trial();
        open_root(&mut root, cutoff).ok()?;
        let ranges = root.ranges().clone();
        let target = ranges[system.objective].hi;
        let mut writer = Writer { system, expansions: Expansions::default(), links: Vec::new(), cutoff };
        let objective = writer.expand(&writer.system.objective.into(), budget)?;

        let (mut ideal, mut units, mut unbounded) = (Ideal::default(), Vec::new(), Vec::new());
        let mut conditions = Vec::new();
        for col in (0..writer.system.variables).map(Col::new) {
            let widened = if ranges[col].is_bounded() {
                ranges[col].widen(WIDENING * ranges[col].width())
            } else {
                Interval::ALL
            };
            let range = widened.intersect(writer.system.start[col]);
            units.push(writer.unit(col, range, &mut ideal)?);
            unbounded.extend((!range.is_bounded()).then_some(col));
            conditions.push((col.into(), range, None));
        }
        let constraints = bodies.into_iter().zip(&problem.constraints).enumerate();
        conditions.extend(constraints.map(|(row, (body, constraint))| (body, constraint.sides, Some(row))));
        let (equations, others): (Vec<_>, Vec<_>) =
            conditions.into_iter().partition(|condition| condition.1.is_point());
        let equations = equations.into_iter().map(|(body, sides, row)| {
            let column = writer.slack(&body, 1.0, sides.lo, row)?;
            Some((column, writer.expand(&column.into(), budget)?))
        });
        ideal.add_equations(equations.collect::<Option<_>>()?, |col| unbounded.contains(&col), budget)?;
        let mut variables = Vec::from_iter(units.into_iter().filter(|&unit| ideal.keeps(&[unit])));
        variables.sort_unstable();
        (target.is_finite() && !variables.iter().any(|col| unbounded.contains(col))).then_some(())?;

        let mut inequalities = vec![Inequality { column: None, polynomial: Monomial::new().into() }];
        for (body, sides, row) in others {
            let ends = [(1.0, sides.lo), (-1.0, sides.hi)].into_iter().filter(|end| end.1.is_finite());
            let slacks = ends.map(|(sign, end)| writer.slack(&body, sign, end, row)).collect::<Option<Vec<_>>>()?;
            // Two linear sides follow from their product, with squares of no higher degree.
            let columns = match (&slacks[..], ideal.remainder(writer.expand(&body, budget)?, budget)?.degree()) {
                (_, 0) => continue,
                (&[lower, upper], 1) => vec![writer.system.define(product(lower, upper))],
                _ => slacks,
            };
            for column in columns {
                let polynomial = ideal.remainder(writer.expand(&column.into(), budget)?, budget)?;
                inequalities.push(Inequality { column: Some(column), polynomial });
            }
        }
        Some(Self { variables, objective: ideal.remainder(objective, budget)?, ideal, target, inequalities, writer })
    }

    /// The proof in which each inequality is multiplied by the squares of its `roots`, if that closes the root.
    pub fn prove(self, roots: &[Vec<Root>], budget: &mut Budget) -> Option<Closure> {
        let Self { ideal, inequalities, mut writer, .. } = self;
        let mut rest = Form::from(writer.system.objective);
        for (inequality, roots) in inequalities.iter().zip(roots).filter(|pair| !pair.1.is_empty()) {
            let mut squares = Form::default();
            for root in roots {
                let root = writer.form(&root.iter().map(|&(monomial, a)| (monomial.clone(), rational(a))).collect());
                let root = writer.sum(root)?;
                squares.add_term(BigRational::one(), writer.system.define(product(root, root)));
            }
            rest = rest.minus(match inequality.column {
                Some(column) => writer.multiple(column, squares)?,
                None => squares,
            });
        }
        let (remainder, multiples) = ideal.divide(writer.expand(&rest, budget)?, budget)?;
        for (column, multiple) in multiples {
            let multiple = writer.form(&multiple);
            rest = rest.minus(writer.multiple(column, multiple)?);
        }
        let identity = rest.minus(writer.form(&remainder));
        // This also holds a checker's work to the budget.
        writer.expand(&identity, budget)?.is_zero().then_some(())?;
        writer.system.add_identity(&identity);
        writer.close()
    }
}

/// Defines the proof's columns.
struct Writer {
    system: System,
    expansions: Expansions,
    /// Each slack of a constraint, with the constraint's row and the sign of its body in the slack.
    links: Vec<(Col, usize, f64)>,
    cutoff: f64,
}

impl Writer {
    fn expand(&mut self, form: &Form, budget: &mut Budget) -> Option<Polynomial> {
        self.expansions.of(form, &self.system, budget)
    }

    fn sum(&mut self, form: Form) -> Option<Col> {
        form.fits().then(|| self.system.define(Column::Sum(form)))
    }

    fn multiple(&mut self, col: Col, form: Form) -> Option<Form> {
        let factor = self.sum(form)?;
        Some(self.system.define(product(col, factor)).into())
    }

    fn form(&mut self, polynomial: &Polynomial) -> Form {
        let mut form = Form::default();
        for (monomial, coefficient) in polynomial.terms() {
            match monomial.iter().copied().reduce(|a, b| self.system.define(product(a, b))) {
                Some(col) => form.add_term(coefficient.clone(), col),
                None => form.constant += coefficient,
            }
        }
        form
    }

    /// The column that stands for a variable: one with a range near [−1, 1], if there is such.
    fn unit(&mut self, variable: Col, range: Interval, ideal: &mut Ideal) -> Option<Col> {
        let radius = (0.5 * range.width()).log2().ceil().exp2();
        let centre = (range.mid() / (CENTRE_STEP * radius)).round() * CENTRE_STEP * radius;
        if !(radius.is_normal() && centre.is_finite()) || (centre, radius) == (0.0, 1.0) {
            return Some(variable);
        }
        let (centre, radius) = (rational(centre), rational(radius));
        let unit = self.sum(Form::from(variable).minus(centre.clone().into()).scaled(&radius.recip()))?;
        ideal.change_coordinate(variable, centre, radius, unit);
        Some(unit)
    }

    /// The column `sign · (body − end)`, for the constraint with this row or for a variable.
    fn slack(&mut self, body: &Form, sign: f64, end: f64, row: Option<usize>) -> Option<Col> {
        let slack = self.sum(body.clone().minus(rational(end).into()).scaled(&rational(sign)))?;
        self.links.extend(row.map(|row| (slack, row, sign)));
        Some(slack)
    }

    fn close(self) -> Option<Closure> {
        let mut ledger = Ledger::new(&self.system);
        // A coefficient that is no double cancels only up to rounding, and so its link needs the root's ranges.
        let root = self.link(&mut ledger).and_then(|()| open_root(&mut ledger, self.cutoff));
        root.and_then(|()| self.link(&mut ledger)).and_then(|()| propagate(&mut ledger)).err()?;
        Some(Closure { steps: self.system.steps.clone() + &ledger.take_text(), bound: ledger.floor() })
    }

    /// Gives each slack the range that its constraint allows.
    fn link(&self, ledger: &mut Ledger) -> Open {
        self.links.iter().try_for_each(|&(slack, row, sign)| {
            let (rows, own) = (&self.system.rows, self.system.definitions[slack].expect("a slack is a sum"));
            let (number, difference) = ledger.add_combination(&[(own, &rows[own], 1.0), (row, &rows[row], -sign)]);
            by_row(ledger, number, &difference)
        })
    }
}
