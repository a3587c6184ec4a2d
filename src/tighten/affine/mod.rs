//! Contraction by affine arithmetic, after Ninin, Messine and Hansen (2015).
//!
//! On the box, each term is a linear function of its arguments plus an error of its own. The rows become a few dense
//! equations in symbols that range over [−1, 1]: one for each variable, nonlinear term and row. The errors are about a
//! quarter of interval Newton's, and cancel where rows share a term.

mod zonotope;

use crate::expr::ops::{Binary, Side, Unary};
use crate::expr::{Bounds, Point, Term};
use crate::index::{Col, Id};
use crate::interval::{Interval, is_integer};
use crate::propagate::{Domain, Empty};
use crate::reformulate::StandardForm;
use zonotope::Zonotope;

/// The method is dense, and does nothing on a form with more rows or columns than this.
const MAX_ROWS: usize = 100;
const MAX_COLUMNS: usize = 1000;
/// Powers of a variable up to this degree are expanded in Chebyshev polynomials.
const MAX_DEGREE: usize = 8;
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
    /// For each variable, the symbol of its T₂, which those of T₃ and so on follow; then the first symbol of a term.
    chebyshev: Vec<usize>,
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
        domain.charge(self.zonotope.take_work() + 400 * form.terms.len() as u64);
        form.variable_columns().try_for_each(|col| {
            let (centre, radius) =
                (self.forms[col.index()].centre, self.coefficients[col.index() * (self.symbols + 1)]);
            let range =
                if is_possible { self.zonotope.range(col.index()) * radius + centre.into() } else { Interval::EMPTY };
            domain.tighten(col, range, "affine arithmetic")
        })
    }

    fn assign_symbols(&mut self, form: &StandardForm) {
        let mut degrees = vec![1; form.variable_columns().count()];
        let mut terms = 0;
        for col in form.nonlinear_columns() {
            match power_of_variable(form, &form.terms[col]) {
                Some((x, degree)) => degrees[x] = degree.max(degrees[x]),
                None => terms += 1,
            }
        }
        self.symbols = degrees.len();
        for count in degrees.into_iter().map(|degree| degree - 1).chain([terms]) {
            self.chebyshev.push(self.symbols);
            self.symbols += count;
        }
    }

    /// Adds `(c + r·ε)^degree` as a sum of the Chebyshev polynomials `T_k(ε)`. They lie in [−1, 1] and are symbols
    /// that all powers of the variable share.
    fn push_power(&mut self, (x, degree): (usize, usize)) -> Option<()> {
        let (centre, radius) = (self.forms[x].centre, self.coefficients[x * (self.symbols + 1)]);
        let mut series = [0.0; MAX_DEGREE + 2];
        series[0] = 1.0;
        for known in 0..degree {
            // 2 ε T_k = T_|k−1| + T_(k+1).
            let before = std::mem::replace(&mut series, [0.0; MAX_DEGREE + 2]);
            for (k, coefficient) in before[..=known].iter().enumerate() {
                series[k] += centre * coefficient;
                series[k + 1] += 0.5 * radius * coefficient;
                series[k.abs_diff(1)] += 0.5 * radius * coefficient;
            }
        }
        let start = self.coefficients.len();
        self.coefficients.resize(start + self.symbols, 0.0);
        self.coefficients[start + x] = series[1];
        self.coefficients[start + self.chebyshev[x]..][..degree - 1].copy_from_slice(&series[2..=degree]);
        // The sizes of the coefficients add up to at most this, and each factor rounds them up to five times.
        let size = (centre.abs() + radius).powi(degree as i32);
        let error = (4 * degree) as f64 * f64::EPSILON * size + UNDERFLOW;
        self.forms.push(Form { centre: series[0], error, size: size + 2.0 * error });
        (size < MAX_SIZE).then_some(())
    }

    /// None if something is unbounded.
    fn linearise(&mut self, form: &StandardForm, bounds: &Bounds) -> Option<()> {
        if self.chebyshev.is_empty() {
            self.assign_symbols(form);
        }
        self.forms.clear();
        self.coefficients.clear();
        let (middle, mut symbols) = (bounds.map(|range| range.mid()), *self.chebyshev.last()?..);
        for (col, term) in form.terms.enumerate() {
            match term {
                Term::Variable(_) => self.push(&[], bounds[col], Some(col.index())),
                _ if power_of_variable(form, term).is_some() => self.push_power(power_of_variable(form, term)?),
                Term::Linear(sum) => self.push(&sum.entries, sum.constant.into(), None),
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
            self.push(&row.body.entries, Interval::point(row.body.constant) - level, None)?;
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

/// The variable's position and the degree, if the term is a small whole power of one.
fn power_of_variable(form: &StandardForm, term: &Term) -> Option<(usize, usize)> {
    let Term::Unary(Unary::Power(p), x) = *term else { return None };
    (form.is_variable(x) && is_integer(p) && (2.0..=MAX_DEGREE as f64).contains(&p)).then_some((x.index(), p as usize))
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
