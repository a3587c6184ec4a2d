//! Builds a standard form anew after some of its parts have been replaced, so that it is simplified again.

use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::form::{Integrality, StandardForm};
use crate::expr::ops::Unary;
use crate::expr::{Affine, Term};
use crate::index::{Col, IdVec};
use crate::interval::{Ball, Interval};

/// Where in a form an affine function stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Site {
    Objective,
    Row(usize),
    Column(Col),
}

impl StandardForm {
    pub(super) fn sites(&self) -> impl Iterator<Item = (Site, &Affine)> {
        let rows = self.rows.iter().enumerate().map(|(index, row)| (Site::Row(index), &row.body));
        let columns = self.terms.enumerate().filter_map(|(col, term)| match term {
            Term::Linear(affine) => Some((Site::Column(col), affine)),
            _ => None,
        });
        rows.chain(columns).chain([(Site::Objective, &self.objective)])
    }
}

/// What becomes of a variable.
#[derive(Clone, Debug, Default)]
pub(super) enum Fate {
    #[default]
    Kept,
    /// It takes only its two bounds, so a binary stands for it.
    AtBound,
    /// Its logarithm stands for it, which leaves out 0.
    Exponential,
    /// It equals a function of columns that are kept. Only a variable outside all terms may depend on a defined column.
    Replaced(Affine),
}

/// `rest + Σ weight · function²`.
#[derive(Clone, Debug, Default)]
pub(super) struct SumOfSquares {
    pub rest: Affine,
    pub squares: Vec<(f64, Affine)>,
}

/// Changes to a form, all stated in its old columns.
#[derive(Default)]
pub(super) struct Changes {
    pub fates: FxHashMap<Col, Fate>,
    pub rewrites: FxHashMap<Site, SumOfSquares>,
    /// Nonlinear columns that equal the product of some sums of variables.
    pub products: FxHashMap<Col, Vec<Affine>>,
    /// The powers of two in which some variables, sums and exponentials are to be measured.
    pub units: FxHashMap<Col, f64>,
}

pub(super) fn rebuild(form: &StandardForm, changes: &Changes) -> StandardForm {
    let mut builder = Builder::new(form.rigour);
    let mut images = IdVec::filled(form.terms.len(), Affine::default());
    let (mut replaced, mut logarithms) = (Vec::new(), Vec::new());
    for (col, term) in form.terms.enumerate() {
        let Term::Variable(var) = *term else { break };
        let bounds = form.bounds[col];
        match changes.fates.get(&col).unwrap_or(&Fate::Kept) {
            Fate::Kept => {
                let unit = changes.units.get(&col).copied().unwrap_or(1.0);
                let variable = builder.variable(var, bounds * unit.recip(), form.integrality[col]);
                images[col] = builder.scale(&variable, unit);
            }
            Fate::Exponential => {
                images[col] = builder.variable(var, bounds.ln(), Integrality::Continuous);
                logarithms.push(col);
            }
            Fate::AtBound => {
                let binary = builder.variable(var, Interval::UNIT, Integrality::Required);
                let width = Ball::from(bounds.hi) - bounds.lo.into();
                images[col] = builder.scale(&binary, width).with_offset(bounds.lo.into());
            }
            Fate::Replaced(value) => replaced.push((col, value)),
        }
    }
    for col in logarithms {
        images[col] = builder.unary(Unary::Exp, &images[col]);
    }
    let (early, late): (Vec<_>, Vec<_>) =
        replaced.into_iter().partition(|(_, value)| value.entries.iter().all(|&(col, _)| form.is_variable(col)));
    for (col, value) in early {
        images[col] = builder.substitute(value, &images);
    }
    let image_at =
        |builder: &mut Builder, images: &IdVec<Col, Affine>, site, value: &Affine| match changes.rewrites.get(&site) {
            Some(rewrite) => builder.sum_of_squares(rewrite, images),
            None if matches!(site, Site::Column(_)) => builder.substitute(value, images),
            None => builder.substitute_in_row(value, images),
        };
    for (col, term) in form.terms.enumerate() {
        let image = match term {
            Term::Variable(_) => continue,
            Term::Linear(value) => image_at(&mut builder, &images, Site::Column(col), value),
            _ => match changes.products.get(&col) {
                Some(factors) => builder.product_of_sums(factors, &images),
                None => builder.apply(term, |argument| &images[argument]),
            },
        };
        images[col] = match changes.units.get(&col) {
            Some(&unit) => builder.in_unit(&image, unit),
            None => builder.reusable(image),
        };
    }
    for (col, value) in late {
        images[col] = builder.substitute(value, &images);
    }
    for (index, old) in form.rows.iter().enumerate().filter(|(_, row)| row.sides != Interval::ALL) {
        let body = image_at(&mut builder, &images, Site::Row(index), &old.body);
        let logarithmic = (!old.declared_convex).then(|| builder.logarithmic_row(&body, old.sides)).flatten();
        let mut row = logarithmic.unwrap_or_else(|| builder.row(body, old.sides));
        row.declared_convex = old.declared_convex;
        builder.rows.push(row);
    }
    let objective = image_at(&mut builder, &images, Site::Objective, &form.objective);
    for term in &form.postsolve_terms {
        let image = builder.apply(term, |argument| &images[argument]);
        images.push(builder.reusable(image));
    }
    let variables = form.variables.map(|value| builder.substitute(value, &images));
    builder.finish(objective, variables)
}

impl Builder {
    /// `value` as about `unit` times one column. An exponential takes the unit into its argument.
    fn in_unit(&mut self, value: &Affine, unit: f64) -> Affine {
        let (scale, col) = match value.entries[..] {
            [(_, _)] if value.offset() == Ball::default() => self.scaled_column(value),
            _ => {
                let measured = self.scale(value, unit.recip());
                return Affine::scaled(self.column(&measured), unit);
            }
        };
        let Term::Unary(Unary::Exp, exponent) = self.terms[col] else { return value.clone() };
        let unit = (unit / scale.mid.abs()).log2().round().exp2();
        let Some(shift) = self.value_at(Unary::Log, unit.into()) else { return value.clone() };
        let shifted = self.subtract(&self.inline(exponent), &Affine::constant(shift));
        let exponential = self.unary(Unary::Exp, &shifted);
        self.scale(&exponential, scale * unit.into())
    }

    fn product_of_sums(&mut self, factors: &[Affine], images: &IdVec<Col, Affine>) -> Affine {
        let factors: Vec<Affine> = factors.iter().map(|factor| self.substitute(factor, images)).collect();
        self.product(&factors.iter().collect::<Vec<_>>(), &[])
    }

    pub fn sum_of_squares(&mut self, sum: &SumOfSquares, images: &IdVec<Col, Affine>) -> Affine {
        let mut parts = vec![(1.0, self.substitute(&sum.rest, images))];
        for (weight, function) in &sum.squares {
            let function = self.substitute(function, images);
            parts.push((*weight, self.power(&function, 2.0)));
        }
        self.sum(parts.iter().map(|(weight, part)| (*weight, part)))
    }
}

impl StandardForm {
    /// The same form without its fixed variables and implied rows, and with the bounds of defined columns made anew.
    pub fn simplified(&self) -> Self {
        rebuild(self, &Changes::default())
    }
}
