//! One plane under the objective, in the variables alone. It is made of one estimator for each term, as a subgradient
//! of McCormick's composite relaxation is (Mitsos, Chachuat and Barton 2009).
//!
//! The forward pass only chooses the estimators, each of which holds on the whole box. The backward pass substitutes
//! them in interval arithmetic. So the plane holds whatever the forward pass has rounded.

use crate::expr::ops::{Plane, Side};
use crate::expr::{Affine, Bounds, Point, Term};
use crate::index::{Col, IdVec};
use crate::interval::Interval;
use crate::reformulate::{Locks, StandardForm};

/// What stands for a column on one side.
#[derive(Clone, Copy, Debug)]
enum Substitute {
    /// The end of its range.
    Bound,
    Definition,
    Estimator(Plane),
}

#[derive(Clone, Debug)]
pub(super) struct Sweep {
    /// The point, with the true values of the terms.
    truth: Point,
    /// For each column, the values that the relaxation leaves it there.
    relaxed: Bounds,
    /// From below and from above.
    substitutes: IdVec<Col, [Substitute; 2]>,
    weights: Bounds,
    /// Scratch for a point at which to estimate.
    elsewhere: Point,
}

impl Sweep {
    pub fn new(form: &StandardForm) -> Self {
        let zeros = form.terms.map(|_| 0.0);
        Self {
            relaxed: form.bounds.clone(),
            substitutes: form.terms.map(|_| [Substitute::Bound; 2]),
            weights: form.bounds.clone(),
            elsewhere: zeros.clone(),
            truth: zeros,
        }
    }

    /// A function of the variables that is below the objective all over the box, and high where they have the values
    /// `at`. A term is estimated only from the sides in `needs`.
    pub fn plane(
        &mut self,
        form: &StandardForm,
        needs: &IdVec<Col, Locks>,
        bounds: &Bounds,
        at: &[f64],
    ) -> Option<Affine> {
        for (col, &value) in form.variable_columns().zip(at) {
            (self.truth[col], self.relaxed[col]) = (value, value.into());
        }
        for (col, term) in form.terms.enumerate().skip(at.len()) {
            self.truth[col] = bounds[col].clamp(term.value(&self.truth));
            (self.relaxed[col], self.substitutes[col]) = (bounds[col], [Substitute::Bound; 2]);
            for side in needs[col].sides() {
                self.relax(col, term, side, bounds);
            }
        }
        self.substitute(form, bounds, at.len())
    }

    /// After [`Self::plane`]: the terms whose estimators lower it at its point, each by how much. What a term
    /// inherits from its arguments counts for those.
    pub fn losses(&mut self, form: &StandardForm) -> Vec<(Col, f64)> {
        let loss = |col: Col| {
            let (term, weight) = (&form.terms[col], self.weights[col].mid());
            let side = if weight > 0.0 { Side::Under } else { Side::Over };
            term.arguments().for_each(|x| self.elsewhere[x] = self.truth[x]);
            if let Substitute::Estimator(plane) = self.substitutes[col][side as usize] {
                self.go_to_ends(&plane, side);
            }
            let loss = weight * (term.value(&self.elsewhere) - self.end(col, weight));
            (loss > 0.0 && loss.is_finite()).then_some((col, loss))
        };
        form.nonlinear_columns().filter_map(loss).collect()
    }

    /// Takes the column's definition or estimator in place of its bound, if that is tighter at the point.
    fn relax(&mut self, col: Col, term: &Term, side: Side, bounds: &Bounds) {
        let (substitute, value) = match term {
            Term::Linear(sum) => (Substitute::Definition, self.extreme(side, &sum.entries, sum.constant)),
            _ => {
                let Some(plane) = self.estimator(term, side, bounds[col], bounds) else { return };
                (Substitute::Estimator(plane), self.extreme(side, plane.entries(), plane.constant))
            }
        };
        let end = if side == Side::Under { &mut self.relaxed[col].lo } else { &mut self.relaxed[col].hi };
        if side.sign() * value >= side.sign() * *end {
            (*end, self.substitutes[col][side as usize]) = (value, substitute);
        }
    }

    /// The estimator at the true arguments shows in which direction each would rather go. It is taken again there.
    fn estimator(&mut self, term: &Term, side: Side, own: Interval, bounds: &Bounds) -> Option<Plane> {
        let first = term.estimate(side, own, bounds, &self.truth, false)?;
        if term.arguments().all(|x| self.relaxed[x].is_point()) {
            return Some(first);
        }
        term.arguments().for_each(|x| self.elsewhere[x] = self.truth[x]);
        self.go_to_ends(&first, side);
        term.estimate(side, own, bounds, &self.elsewhere, false).or(Some(first))
    }

    fn go_to_ends(&mut self, plane: &Plane, side: Side) {
        plane.entries().iter().for_each(|&(x, slope)| self.elsewhere[x] = self.end(x, side.sign() * slope));
    }

    /// The least relaxed value of a sum for the underside, and else its greatest.
    fn extreme(&self, side: Side, entries: &[(Col, f64)], constant: f64) -> f64 {
        entries.iter().fold(constant, |sum, &(x, a)| sum + a * self.end(x, side.sign() * a))
    }

    /// The relaxed value of the column that makes `slope` times it least.
    fn end(&self, col: Col, slope: f64) -> f64 {
        if slope > 0.0 { self.relaxed[col].lo } else { self.relaxed[col].hi }
    }

    /// Keeps `objective ≥ constant + Σ weight · column` while the columns after the `variables` go, from the last.
    fn substitute(&mut self, form: &StandardForm, bounds: &Bounds, variables: usize) -> Option<Affine> {
        self.weights.fill(Interval::ZERO);
        let mut constant = self.add(&form.objective, 1.0);
        for (col, term) in form.terms.enumerate().rev().take(bounds.len() - variables) {
            let weight = self.round_weight(col, bounds, &mut constant);
            let side = if weight > 0.0 { Side::Under } else { Side::Over };
            constant = match (self.substitutes[col][side as usize], term) {
                _ if weight == 0.0 => continue,
                (Substitute::Definition, Term::Linear(sum)) => constant + self.add(sum, weight),
                (Substitute::Estimator(plane), _) => {
                    for &(x, slope) in plane.entries() {
                        self.weights[x] = self.weights[x] + Interval::point(slope) * weight;
                    }
                    constant + Interval::point(plane.constant) * weight
                }
                _ => constant + bounds[col] * weight,
            };
        }
        let entries = form.variable_columns().map(|col| (col, self.round_weight(col, bounds, &mut constant)));
        let entries: Vec<_> = entries.filter(|&(_, slope)| slope != 0.0).collect();
        constant.lo.is_finite().then(|| Affine::new(entries, constant.lo))
    }

    /// Adds `factor · sum` to the weights, and returns its constant.
    fn add(&mut self, sum: &Affine, factor: f64) -> Interval {
        sum.coefficients().for_each(|(x, a)| self.weights[x] = self.weights[x] + a.enclosure() * factor);
        sum.offset().enclosure() * factor
    }

    /// A finite number for the column's weight. What that leaves out goes into `constant`.
    fn round_weight(&self, col: Col, bounds: &Bounds, constant: &mut Interval) -> f64 {
        let (range, weight) = (self.weights[col], self.weights[col].mid());
        if range != weight.into() {
            *constant = *constant + (range - weight.into()) * bounds[col];
        }
        weight
    }
}
