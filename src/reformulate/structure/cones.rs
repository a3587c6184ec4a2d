//! Second-order cones, disaggregated: `Σ a·t² + c ≤ b·y·z` becomes `Σ a·t²/y + c/y ≤ b·z`, one column per quotient.
//! A few tangents on each quotient then act like exponentially many on the whole cone.

use crate::expr::ops::{Binary, Unary};
use crate::expr::{Affine, Term};
use crate::index::Col;
use crate::interval::{Ball, Interval, Rigour};
use crate::reformulate::builder::Builder;
use crate::reformulate::form::{LinearRow, StandardForm};
use crate::reformulate::halves;
use crate::reformulate::locks::all_locks;

/// A smaller constant may be a rounded zero, and would exclude y = 0. Leaving it out only widens the cone.
const MIN_CONSTANT: f64 = 1e-9;
/// A cone that is widened by more than the root of this no longer says all that its row does.
const MAX_DEFICIT: f64 = 1e-14;

/// `Σ a·t² + constant` with all numbers positive.
struct Squares {
    terms: Vec<(Col, Ball)>,
    constant: f64,
    /// How far the true constant may be below zero, through its error.
    deficit: f64,
}

impl Squares {
    fn of(form: &StandardForm, entries: impl Iterator<Item = (Col, Ball)>, constant: Ball) -> Option<Self> {
        let base = |(col, a): (Col, Ball)| match form.terms[col] {
            Term::Unary(Unary::Power(2.0), t) if a.mid > 0.0 => Some((t, a)),
            _ if a.mid > 0.0 && form.is_binary(col) => Some((col, a)),
            _ => None,
        };
        let (terms, least) = (entries.map(base).collect::<Option<_>>()?, constant.enclosure().lo);
        let kept = if least < MIN_CONSTANT { 0.0 } else { least };
        (constant.mid >= 0.0).then_some(Self { terms, constant: kept, deficit: (-least).max(0.0) })
    }

    /// Adds the implied row for `self ≤ y · z`, where y and z are not negative.
    fn bound_by(&self, builder: &mut Builder, y: &Affine, z: &Affine) {
        // y·z + d ≤ (y + √d)(z + √d)
        let shift = Affine::constant(Interval::point(self.deficit).sqrt().hi);
        let (y, z) = (&builder.add(y, &shift), &builder.add(z, &shift));
        let y = builder.column(y);
        let mut terms = self.terms.clone();
        if self.constant > 0.0 {
            terms.push((builder.column(&Affine::constant(1.0)), self.constant.into()));
        }
        let quotient = |(t, a): (Col, Ball)| match t == y {
            true => (a, Affine::from(y)),
            false => (a, builder.define(Term::Binary(Binary::SquareOver, t, y)).into()),
        };
        let quotients: Vec<_> = terms.into_iter().map(quotient).collect();
        let body = builder.sum(quotients.iter().map(|(a, quotient)| (*a, quotient)).chain([((-1.0).into(), z)]));
        let row = builder.row(body, Interval::NON_POSITIVE);
        builder.implied_rows.push(row);
    }
}

/// Adds the implied row for `Σ base² ≤ y·z`, where y and z are not negative.
pub(super) fn bound_squares(builder: &mut Builder, bases: &[Affine], y: &Affine, z: &Affine) {
    let terms = bases.iter().map(|base| (builder.column(base), 1.0.into())).collect();
    Squares { terms, constant: 0.0, deficit: 0.0 }.bound_by(builder, y, z);
}

/// `t·(p·y + q·z) ≤ y·z` with y and z not negative, as in the perspective of a queue's utilisation. Unless y = z = 0,
/// that is the cone `p·q·t² ≤ (y − q·t)(z − p·t)`.
struct HarmonicMean {
    t: Col,
    /// `(y, p)` and `(z, q)`.
    factors: [(Col, Ball); 2],
}

impl HarmonicMean {
    /// From the row `Σ lesser ≤ greater`.
    fn of(form: &StandardForm, greater: (Col, Ball), lesser: Vec<(Col, Ball)>) -> Option<Self> {
        let factors_of = |col: Col| match form.terms[col] {
            Term::Binary(Binary::Product, y, z) if form.is_binary(z) => Some((z, y)),
            Term::Binary(Binary::Product, y, z) => Some((y, z)),
            _ => None,
        };
        let (y, z) = factors_of(greater.0).filter(|&(y, z)| y != z && lesser.len() == 2)?;
        let partner = |factor: Col| {
            lesser.iter().find_map(|&(col, a)| {
                let (first, second) = factors_of(col)?;
                let other = if first == factor { second } else { (second == factor).then_some(first)? };
                Some((other, a / greater.1))
            })
        };
        let ((t, p), (same, q)) = (partner(y)?, partner(z)?);
        // A row such as t ≤ y rules out y = z = 0 with t > 0.
        let caps_t = |row: &LinearRow| {
            let is_known =
                row.body.entries.len() <= 3 && row.body.entries.iter().all(|entry| [t, y, z].contains(&entry.0));
            let pushes = |sign: f64| row.body.entries.iter().any(|&(col, a)| col == t && sign * a > 0.0);
            is_known
                && row.body.radius.absolute == 0.0
                && halves(row.limits()).any(|(sign, limit)| limit <= 0.0 && pushes(sign))
        };
        let least = [y, z].map(|col| form.bounds[col].lo);
        let is_cone = t == same
            && least.iter().all(|&lo| lo >= 0.0)
            && (least.iter().any(|&lo| lo > 0.0) || form.rows.iter().any(caps_t));
        let is_precise = form.rigour == Rigour::Tolerant || [p, q, p * q].iter().all(|number| number.is_exact());
        (is_cone && is_precise).then_some(Self { t, factors: [(y, p), (z, q)] })
    }

    fn add_cone(&self, builder: &mut Builder) {
        let [(y, p), (z, q)] = self.factors;
        let [y, z] = [(y, q), (z, p)].map(|(col, a)| builder.subtract(&col.into(), &Affine::scaled(self.t, a)));
        Squares { terms: vec![(self.t, p * q)], constant: 0.0, deficit: 0.0 }.bound_by(builder, &y, &z);
    }
}

/// Adds the implied rows for each row that is a cone, and for each norm that must not be underestimated. Returns
/// for each row whether an implied one says all that it does.
pub(super) fn disaggregate(form: &StandardForm, builder: &mut Builder) -> Vec<bool> {
    let mut is_replaced = vec![false; form.rows.len()];
    for (row, is_replaced) in form.rows.iter().zip(&mut is_replaced) {
        for (sign, limit) in halves(row.sides) {
            let entries = row.body.coefficients().map(|(col, a)| (col, a * sign.into()));
            let constant = row.body.offset() * sign.into() - limit.into();
            let mut negative = entries.clone().filter(|&(_, a)| a.mid < 0.0);
            let (Some((product, b)), None) = (negative.next(), negative.next()) else { continue };
            let positive = entries.filter(|&(_, a)| a.mid > 0.0);
            if constant == Ball::default()
                && let Some(mean) = HarmonicMean::of(form, (product, -b), positive.clone().collect())
            {
                mean.add_cone(builder);
                *is_replaced = halves(row.sides).count() == 1;
            }
            let Some(squares) = Squares::of(form, positive, constant) else { continue };
            if let Some((y, z)) = non_negative_factors(form, product)
                && (!squares.terms.is_empty() || squares.constant > 0.0)
            {
                let z = builder.scale(&z, -b);
                squares.bound_by(builder, &y, &z);
                *is_replaced = halves(row.sides).count() == 1 && squares.deficit <= MAX_DEFICIT;
            }
        }
    }
    let locks = all_locks(form, &form.bounds);
    for (norm, term) in form.terms.enumerate() {
        if let Term::Unary(Unary::Power(0.5), inner) = *term
            && let Term::Linear(sum) = &form.terms[inner]
            && let Some(squares) = Squares::of(form, sum.coefficients(), sum.offset())
            && locks[norm].up
        {
            squares.bound_by(builder, &norm.into(), &norm.into());
        }
    }
    is_replaced
}

/// `col` as a product of two factors that are not negative. A binary one goes first.
fn non_negative_factors(form: &StandardForm, col: Col) -> Option<(Affine, Affine)> {
    let (y, z) = match form.terms[col] {
        Term::Unary(Unary::Power(2.0), r) => (r, r),
        Term::Binary(Binary::Product, y, z) if form.is_binary(z) => (z, y),
        Term::Binary(Binary::Product, y, z) => (y, z),
        _ => return None,
    };
    let sign = [1.0, -1.0].into_iter().find(|&sign| [y, z].iter().all(|&col| (form.bounds[col] * sign).lo >= 0.0))?;
    Some((Affine::scaled(y, sign), Affine::scaled(z, sign)))
}
