//! Contraction by affine arithmetic, after Ninin, Messine and Hansen (2015).
//!
//! On the box, each term is a linear function of its arguments plus an error of its own. The rows become a few dense
//! equations in symbols that range over [−1, 1]: one for each variable, nonlinear term and row. The errors are about a
//! quarter of interval Newton's, and cancel where rows share a term.

mod monomial;
mod zonotope;

use std::sync::Arc;

use crate::expr::ops::{Binary, Side};
use crate::expr::{Affine, Bounds, Point, Term};
use crate::index::{Col, Id};
use crate::interval::Interval;
use crate::propagate::{Domain, Empty};
use crate::reformulate::StandardForm;
use crate::work::cost;
use monomial::{Monomial, Monomials, find_monomials};
use zonotope::Zonotope;

/// The method is dense, and does nothing on a form with more rows or columns than this.
const MAX_ROWS: usize = 100;
const MAX_COLUMNS: usize = 1000;
/// Added to every error, to cover underflow.
const UNDERFLOW: f64 = 1e-290;
const MAX_SIZE: f64 = 1e300;

/// `centre + Σ coefficient · symbol ± error`. The coefficients are kept apart.
#[derive(Clone, Copy, Debug, Default)]
struct Form {
    centre: f64,
    error: f64,
    /// The sum of the sizes of all its numbers.
    size: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct AffineFilter {
    /// One for each column, then one for each row.
    forms: Vec<Form>,
    /// For each form in turn, one for each symbol.
    coefficients: Vec<f64>,
    symbols: usize,
    /// Made on first use.
    monomials: Option<Arc<Monomials>>,
    zonotope: Zonotope,
}

impl AffineFilter {
    pub fn contract(&mut self, form: &StandardForm, domain: &mut Domain) -> Result<(), Empty> {
        if form.rows.len() > MAX_ROWS
            || form.terms.len() > MAX_COLUMNS
            || self.linearise(form, domain.bounds()).is_none()
        {
            return Ok(());
        }
        let variables = form.variable_columns().count();
        let is_possible = self.zonotope.contract(variables);
        domain.charge(self.zonotope.take_work() + cost::affine_forms(form.terms.len()));
        form.variable_columns().try_for_each(|col| {
            let (centre, radius) = self.span(col.index());
            let range =
                if is_possible { self.zonotope.range(col.index()) * radius + centre.into() } else { Interval::EMPTY };
            domain.tighten(col, range, "affine arithmetic")
        })
    }

    fn push_monomial(&mut self, monomial: &Monomial) -> Option<()> {
        let (terms, size, error) = monomial.expand(|x| self.span(x));
        let start = self.coefficients.len();
        self.coefficients.resize(start + self.symbols, 0.0);
        monomial.symbols.iter().zip(&terms[1..]).for_each(|(symbol, &term)| self.coefficients[start + symbol] = term);
        self.forms.push(Form { centre: terms[0], error, size: size + 2.0 * error });
        (size < MAX_SIZE).then_some(())
    }

    /// The centre and the radius of a variable.
    fn span(&self, variable: usize) -> (f64, f64) {
        (self.forms[variable].centre, self.coefficients[variable * (self.symbols + 1)])
    }

    /// None if something is unbounded.
    fn linearise(&mut self, form: &StandardForm, bounds: &Bounds) -> Option<()> {
        let (monomials, shared) = &*self.monomials.get_or_insert_with(|| find_monomials(form).into()).clone();
        self.symbols = shared + form.nonlinear_columns().filter(|&col| monomials[col].is_none()).count();
        self.forms.clear();
        self.coefficients.clear();
        let remainder = |sum: &Affine| Interval::point(sum.constant).widen(sum.radius.at(sum.size(bounds)));
        let (middle, mut symbols) = (bounds.map(|range| range.mid()), *shared..);
        for (col, term) in form.terms.enumerate() {
            match term {
                Term::Variable(_) => self.push(&[], bounds[col], Some(col.index())),
                _ if monomials[col].is_some() => self.push_monomial(monomials[col].as_ref()?),
                Term::Linear(sum) => self.push(&sum.entries, remainder(sum), None),
                _ => match linear_part(term, col, bounds, &middle) {
                    Some((slopes, rest)) if rest.width() < bounds[col].width() => {
                        self.push(&slopes, rest, symbols.next())
                    }
                    _ => self.push(&[], bounds[col], symbols.next()),
                },
            }?;
        }
        self.zonotope.reset(self.symbols, form.rows.len());
        for row in &form.rows {
            let values = row.body.range(bounds).intersect(row.sides);
            let level = if values.is_empty() { row.sides } else { values };
            self.push(&row.body.entries, remainder(&row.body) - level, None)?;
            let (last, coefficients) =
                (self.forms.last()?, &self.coefficients[self.coefficients.len() - self.symbols..]);
            self.zonotope.add_row(coefficients, last.centre, last.error);
        }
        Some(())
    }

    /// Adds the form of `Σ slope · column + rest`. Given a `symbol`, that takes the width of `rest`.
    fn push(&mut self, slopes: &[(Col, f64)], rest: Interval, symbol: Option<usize>) -> Option<()> {
        let (start, radius) = (self.coefficients.len(), (rest - rest.mid().into()).magnitude());
        self.coefficients.resize(start + self.symbols, 0.0);
        let (known, own) = self.coefficients.split_at_mut(start);
        let mut form = Form { centre: rest.mid(), error: 0.0, size: rest.mid().abs() + radius };
        match symbol {
            Some(symbol) => own[symbol] = radius,
            None => form.error = radius,
        }
        for &(col, slope) in slopes {
            let other = self.forms[col.index()];
            own.iter_mut().zip(&known[col.index() * self.symbols..]).for_each(|(own, other)| *own += slope * other);
            form.centre += slope * other.centre;
            form.error += slope.abs() * other.error;
            form.size += slope.abs() * other.size;
        }
        // A sum of k products is off by less than k·ε/2 of their sizes.
        let rounding =
            if slopes.is_empty() { 0.0 } else { (slopes.len() + 2) as f64 * f64::EPSILON * form.size + UNDERFLOW };
        form.error += rounding;
        form.size = form.centre.abs() + form.error + own.iter().map(|coefficient| coefficient.abs()).sum::<f64>();
        self.forms.push(form);
        (rest.is_bounded() && form.size < MAX_SIZE).then_some(())
    }
}

/// Slopes by the arguments of a term with one or two, and the range of what they leave of it on the box.
fn linear_part(term: &Term, col: Col, bounds: &Bounds, middle: &Point) -> Option<([(Col, f64); 2], Interval)> {
    let arguments = match *term {
        Term::Binary(Binary::Product, a, b) => {
            let offsets = (bounds[a] - middle[a].into()) * (bounds[b] - middle[b].into());
            return Some(([(a, middle[b]), (b, middle[a])], offsets - Interval::point(middle[a]) * middle[b]));
        }
        Term::Unary(_, x) => [x, col],
        Term::Binary(_, a, b) if a != b => [a, b],
        _ => return None,
    };
    let [under, over] = [Side::Under, Side::Over].map(|side| term.estimate(side, bounds[col], bounds, middle, false));
    let planes = [under?, over?];
    let mut rests = planes.map(|plane| Interval::point(plane.constant));
    let slopes = arguments.map(|x| {
        let own = planes.map(|plane| plane.entries().iter().find(|entry| entry.0 == x).map_or(0.0, |entry| entry.1));
        let slope = 0.5 * own[0] + 0.5 * own[1];
        rests = [0, 1].map(|side| rests[side] + (Interval::point(own[side]) - slope.into()) * bounds[x]);
        (if x == col { arguments[0] } else { x }, slope)
    });
    Some((slopes, Interval::new(rests[0].lo, rests[1].hi))).filter(|(_, rest)| !rest.is_empty())
}
