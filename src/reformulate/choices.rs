//! Sizes from a catalogue. Where `x = v₀ + Σ (vₖ − v₀)·bₖ` and at most one binary is 1, any function of x is as linear in
//! the binaries as x is: `f(x) = f(v₀) + Σ (f(vₖ) − f(v₀))·bₖ`.

use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::form::{LinearRow, StandardForm};
use super::functions::{MAX_CHORD_SLOPE, survives_step};
use super::presolve::solved_for;
use super::rebuild::{Changes, rebuild};
use crate::expr::ops::{Binary, Unary};
use crate::expr::{Affine, Term};
use crate::index::Col;
use crate::interval::{Ball, Interval};
use crate::technique::Inexact;

/// The values of a column.
struct Catalogue {
    /// With no binary at 1, unless a row rules that out.
    default: Option<Ball>,
    entries: Vec<(Col, Ball)>,
}

/// The form with such functions as sums, if it has any. A square stays, since it may make a quadratic convex, and so
/// does a function that is continued to a point where the model is undefined.
pub(super) fn tabulate_functions(form: &StandardForm, _: Inexact) -> Option<StandardForm> {
    let catalogues = catalogues(form);
    (!catalogues.is_empty()).then_some(())?;
    let builder = Builder::extending(form);
    let factors = |term: &Term| {
        let Term::Unary(function, x) = *term else { return None };
        (!matches!(function, Unary::Power(2.0) | Unary::XLogX | Unary::LogMean) && !function.jumps()).then_some(())?;
        let table = |x: Col| catalogues.get(&x)?.table(function, &builder);
        match (function, &form.terms[x]) {
            // A fractional power is defined on both factors only if neither is negative.
            (Unary::Power(_), &Term::Binary(Binary::Product, a, b)) => Some(vec![table(a)?, table(b)?]),
            _ => Some(vec![table(x)?]),
        }
    };
    let products: FxHashMap<_, _> =
        form.terms.enumerate().filter_map(|(col, term)| Some((col, factors(term)?))).collect();
    (!products.is_empty()).then(|| rebuild(form, &Changes { products, ..Changes::default() }))
}

/// Of the linear columns and the variables that an equation defines.
fn catalogues(form: &StandardForm) -> FxHashMap<Col, Catalogue> {
    let is_binary = |&(col, _): &(Col, f64)| form.is_variable(col) && form.is_binary(col);
    let is_clique = |row: &&LinearRow| {
        row.body.is_exact()
            && row.limits().hi == 1.0
            && row.body.entries.iter().all(|entry| entry.1 == 1.0 && is_binary(entry))
    };
    let mut cliques: FxHashMap<Col, Vec<&LinearRow>> = FxHashMap::default();
    for row in form.rows.iter().filter(is_clique) {
        row.body.entries.iter().for_each(|&(col, _)| cliques.entry(col).or_default().push(row));
    }
    let catalogue = |value: &Affine| {
        let (first, _) = *value.entries.first()?;
        let holds_all = |row: &&&LinearRow| {
            value.entries.iter().all(|(col, _)| row.body.entries.binary_search_by_key(col, |entry| entry.0).is_ok())
        };
        let clique = cliques.get(&first).into_iter().flatten().find(holds_all);
        (clique.is_some() || (value.entries.len() == 1 && is_binary(&value.entries[0]))).then_some(())?;
        let is_forced =
            |row: &&LinearRow| row.limits() == Interval::ONE && row.body.entries.len() == value.entries.len();
        let entries = value.coefficients().map(|(col, a)| (col, a + value.offset())).collect();
        Some(Catalogue { default: (!clique.is_some_and(is_forced)).then(|| value.offset()), entries })
    };
    let defined = form.rows.iter().filter(|row| row.sides.is_point()).filter_map(|row| {
        let mut others = row.body.entries.iter().filter(|entry| !is_binary(entry));
        let (Some(&(col, a)), None) = (others.next(), others.next()) else { return None };
        Some((col, catalogue(&solved_for(row, col, a, form.rigour).filter(|_| form.is_variable(col))?)?))
    });
    let linear = form.terms.enumerate().filter_map(|(col, term)| match term {
        Term::Linear(value) => Some((col, catalogue(value)?)),
        _ => None,
    });
    defined.chain(linear).collect()
}

impl Catalogue {
    /// The function as a sum over the binaries, unless it is undefined at some value or rounding would swallow one.
    fn table(&self, function: Unary, builder: &Builder) -> Option<Affine> {
        let value_at = |x: Ball| builder.value_at(function, x).filter(|_| function.domain().encloses(x.enclosure()));
        let base = self.default.map_or(Some(Ball::default()), value_at)?;
        let mut table = Affine::constant(base);
        for &(col, x) in &self.entries {
            let value = value_at(x)?;
            let step = value - base;
            let fits = builder.is_coefficient(step) && step.mid.abs() < MAX_CHORD_SLOPE;
            (fits && survives_step(step.mid.abs(), [base, value].map(|end| end.mid.abs()))).then_some(())?;
            if step != Ball::default() {
                table.entries.push((col, step.mid));
                table.radius.relative = table.radius.relative.max(step.relative_radius());
            }
        }
        Some(table)
    }
}
