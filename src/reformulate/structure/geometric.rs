//! Geometric programs. In the logarithms y of positive columns a monomial is `exp(a·y)`, so a row
//! "posynomial ≤ monomial" is convex: `Σ exp(a·y + b) ≤ 1`. That is added as an implied row, beside the model's own.
//!
//! The LP then holds the convex relaxation with no need of bounds. The exponents a are exact or carry their errors, as
//! the b do, and a column gets a logarithm only if it is proved positive at every feasible point.

use crate::expr::ops::{Binary, Unary};
use crate::expr::{Affine, Bounds, Term};
use crate::index::{Col, IdVec};
use crate::interval::{Ball, Interval};
use crate::reformulate::builder::Builder;
use crate::reformulate::form::{LinearRow, StandardForm};
use crate::reformulate::monomial::{Factor, all_factors};
use crate::reformulate::{Settings, halves};
use crate::technique::{Inexact, Technique};

/// Sweeps over the rows in search of positive columns. Each passes at least one link of a chain.
const MAX_SWEEPS: usize = 20;

/// A positive multiple of a column that is not negative, or a positive constant.
type Summand = (Option<Col>, Ball);

/// `Σ summands ≤ limit`.
struct Inequality {
    summands: Vec<Summand>,
    limit: Summand,
}

impl Inequality {
    /// `sign · body ≤ side`, if just one term or the constant is negative.
    fn new(form: &StandardForm, body: &Affine, (sign, side): (f64, f64)) -> Option<Self> {
        let constant = body.offset() * sign.into() - side.into();
        let has_signs = (constant == Ball::default() || !constant.enclosure().contains(0.0))
            && body.entries.iter().all(|&(col, _)| form.bounds[col].lo >= 0.0);
        has_signs.then_some(())?;
        let terms = body.coefficients().map(|(col, a)| (Some(col), a * sign.into())).chain([(None, constant)]);
        let (summands, limits): (Vec<_>, Vec<_>) = terms.filter(|(_, a)| a.mid != 0.0).partition(|(_, a)| a.mid > 0.0);
        let [(col, a)] = limits[..] else { return None };
        Some(Self { summands, limit: (col, -a) })
    }

    fn all_of(form: &StandardForm, row: &LinearRow) -> Vec<Self> {
        halves(row.sides).filter_map(|half| Self::new(form, &row.body, half)).collect()
    }
}

/// Which columns are positive at every feasible point.
fn positive_columns(form: &StandardForm, inequalities: &[Inequality]) -> IdVec<Col, bool> {
    let mut is_positive = form.bounds.map(|range| range.lo > 0.0);
    let mark_nonzero = |is_positive: &mut IdVec<Col, bool>, col: Col| is_positive[col] |= form.bounds[col].lo >= 0.0;
    form.terms.iter().filter_map(Term::nonzero_argument).for_each(|col| mark_nonzero(&mut is_positive, col));
    let is_monomial = |term: &Term| {
        matches!(term, Term::Unary(Unary::Power(_), _) | Term::Binary(Binary::Product | Binary::Quotient, ..))
    };
    for _ in 0..MAX_SWEEPS {
        let before = is_positive.clone();
        for (col, term) in form.terms.enumerate() {
            is_positive[col] |= matches!(term, Term::Unary(Unary::Exp, _))
                || (is_monomial(term) && term.arguments().all(|argument| is_positive[argument]));
        }
        for Inequality { summands, limit } in inequalities {
            if let Some(col) = limit.0 {
                is_positive[col] |= summands.iter().any(|&(col, _)| col.is_none_or(|col| is_positive[col]));
            }
        }
        for (col, term) in form.terms.enumerate().rev() {
            if is_positive[col] && is_monomial(term) {
                term.arguments().for_each(|argument| mark_nonzero(&mut is_positive, argument));
            }
        }
        if is_positive == before {
            break;
        }
    }
    is_positive
}

struct Logarithms<'a> {
    form: &'a StandardForm,
    is_positive: IdVec<Col, bool>,
}

impl Logarithms<'_> {
    /// The factors of a column, if they are all positive.
    fn factors(&self, col: Col) -> Option<Vec<Factor>> {
        let factors = all_factors(&self.form.terms, &self.form.bounds, col, 1.0);
        factors.iter().all(|&(base, _)| self.is_positive[base]).then_some(factors)
    }

    fn has_logarithm(&self, (col, _): Summand) -> bool {
        col.is_none_or(|col| self.factors(col).is_some())
    }

    fn of(&self, (col, a): Summand, builder: &mut Builder) -> Option<Affine> {
        let mut parts = vec![(1.0, Affine::constant(builder.value_at(Unary::Log, a)?))];
        for (base, exponent) in col.map_or(Some(Vec::new()), |col| self.factors(col))? {
            let logarithm = match self.form.terms[base] {
                Term::Unary(Unary::Exp, x) => builder.inline(x),
                _ => builder.define(Term::Unary(Unary::Log, base)).into(),
            };
            parts.push((exponent, logarithm));
        }
        Some(builder.sum(parts.iter().map(|(exponent, logarithm)| (*exponent, logarithm))))
    }

    /// A summand that may be zero is left out, which only weakens the row.
    fn add_row(&self, inequality: &Inequality, builder: &mut Builder) -> Option<()> {
        let limit = self.of(inequality.limit, builder)?;
        let logarithms: Vec<Affine> = inequality.summands.iter().filter_map(|&term| self.of(term, builder)).collect();
        let ratios: Vec<Affine> = logarithms.iter().map(|logarithm| builder.subtract(logarithm, &limit)).collect();
        let row = match &ratios[..] {
            [] => return None,
            [ratio] => builder.row(ratio.clone(), Interval::NON_POSITIVE),
            _ => {
                let shares: Vec<Affine> = ratios.iter().map(|ratio| exponential(ratio, builder)).collect();
                let total = builder.total(&shares);
                builder.row(total, Interval::at_most(1.0))
            }
        };
        builder.implied_rows.push(row);
        Some(())
    }

    /// Holds a term of the objective to its exponential, from the side on which the objective presses.
    fn link(&self, (col, cost): (Col, f64), builder: &mut Builder) -> Option<()> {
        let logarithm = self.of((Some(col), 1.0.into()), builder)?;
        let value = exponential(&logarithm, builder);
        let excess = builder.sum([(cost.signum(), &value), (-cost.signum(), &col.into())]);
        if !excess.entries.is_empty() {
            builder.implied_rows.push(builder.row(excess, Interval::NON_POSITIVE));
        }
        Some(())
    }

    /// Whether the LP needs the logarithms: there is nothing but such rows, or some product has an unbounded factor and
    /// at least half of the objective's terms are monomials. With fewer, the rows only slowed the LP down.
    fn pays(&self, inequalities: &[Inequality]) -> bool {
        let form = self.form;
        let in_rows = inequalities.iter().flat_map(|row| row.summands.iter().chain([&row.limit])).filter_map(|s| s.0);
        let in_objective = form.objective.entries.iter().map(|&(col, _)| col);
        let monomials = in_rows.chain(in_objective.clone()).filter_map(|col| self.factors(col));
        let products: Vec<_> = monomials.filter(|factors| factors.len() > 1).collect();
        let is_covered = |row: &LinearRow| {
            let found = Inequality::all_of(form, row);
            let is_whole = |row: &Inequality| row.summands.iter().chain([&row.limit]).all(|&s| self.has_logarithm(s));
            found.len() == halves(row.sides).count() && found.iter().all(is_whole)
        };
        let has_posynomial_costs = form.objective.entries.iter().all(|&(_, cost)| cost > 0.0);
        let is_pure = || {
            form.required_integers().next().is_none()
                && (has_posynomial_costs || form.objective.entries.len() == 1)
                && in_objective.clone().all(|col| self.factors(col).is_some())
                && form.rows.iter().all(is_covered)
        };
        let is_open = products.iter().flatten().any(|&(base, _)| !form.bounds[base].is_bounded());
        let covered_costs = in_objective.clone().filter(|&col| self.factors(col).is_some()).count();
        !products.is_empty() && ((is_open && 2 * covered_costs >= form.objective.entries.len()) || is_pure())
    }
}

impl StandardForm {
    /// Whether `bounds` show a product that is to be maximised, and has no upper bound, to be positive. Only then do its
    /// factors have logarithms, and it mostly takes a solution to show it.
    pub fn gains_logarithms(&self, bounds: &Bounds, settings: &Settings) -> bool {
        let [(col, cost)] = self.objective.entries[..] else { return false };
        let is_product = matches!(self.terms[col], Term::Binary(Binary::Product | Binary::Quotient, ..));
        let has_gained = self.bounds[col].lo == 0.0 && bounds[col].lo > 0.0 && !bounds[col].is_bounded();
        settings.uses(Technique::Geometric)
            && Inexact::under(self.rigour).is_some()
            && cost < 0.0
            && is_product
            && has_gained
    }
}

/// With no simplification, which would lead back to the monomial.
fn exponential(exponent: &Affine, builder: &mut Builder) -> Affine {
    let exponent = builder.column(exponent);
    builder.define(Term::Unary(Unary::Exp, exponent)).into()
}

pub(super) fn add_logarithmic_rows(form: &StandardForm, builder: &mut Builder, _: Inexact) {
    if !form.terms.iter().any(|term| matches!(term, Term::Binary(Binary::Product | Binary::Quotient, ..))) {
        return;
    }
    let rows = form.rows.iter().cloned().chain(form.definitions());
    let mut inequalities: Vec<_> = rows.flat_map(|row| Inequality::all_of(form, &row)).collect();
    let logarithms = Logarithms { form, is_positive: positive_columns(form, &inequalities) };
    inequalities.retain(|row| logarithms.has_logarithm(row.limit));
    if logarithms.pays(&inequalities) {
        inequalities.iter().for_each(|inequality| _ = logarithms.add_row(inequality, builder));
        form.objective.entries.iter().for_each(|&entry| _ = logarithms.link(entry, builder));
    }
}
