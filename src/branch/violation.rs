//! Scores for spatial branching. The error of each term that keeps the LP's point from being a solution is shared
//! out among its variables.

use super::point::MAX_POINT;
use crate::expr::{Bounds, Point, Term};
use crate::index::{Col, IdVec};
use crate::interval::Interval;
use crate::reformulate::{Locks, StandardForm, lock_arguments, lock_entries};
use crate::relax::{Gap, Relaxation};

/// A range is not split below this width, relative to its size.
const MIN_WIDTH: f64 = 1e-12;
/// Effects on the objective that add up to less than this share of the gap count for that much less.
const RELEVANT_EFFECT: f64 = 0.3;
/// A row counts as violated from this share of the feasibility tolerance on.
const VIOLATED: f64 = 0.01;

#[derive(Clone)]
pub(super) struct ViolationScores {
    /// The root's box.
    reference: Bounds,
    /// Whether a sum that is the argument of a violated term is split itself, in place of its variables.
    splits_sums: bool,
    /// The violation from which a row counts.
    tolerance: f64,
    truth: Point,
    locks: IdVec<Col, Locks>,
    /// The score to pass on to a column's arguments, and the score that stays with it.
    passing: Point,
    scores: Point,
}

impl ViolationScores {
    pub fn new(form: &StandardForm, feasibility_tolerance: f64) -> Self {
        let is_argument = form.nonlinear_arguments();
        let variables = form.variable_columns().filter(|&col| is_argument[col]).count();
        let sums =
            form.terms.enumerate().filter(|&(col, term)| is_argument[col] && is_sum_of_variables(form, term)).count();
        let zeros = form.terms.map(|_| 0.0);
        Self {
            reference: form.bounds.clone(),
            splits_sums: sums <= variables || sums <= variables + form.parallel_sums().len(),
            tolerance: VIOLATED * feasibility_tolerance,
            truth: zeros.clone(),
            locks: form.terms.map(|_| Locks::NONE),
            passing: zeros.clone(),
            scores: zeros,
        }
    }

    pub fn set_reference(&mut self, bounds: &Bounds) {
        self.reference.clone_from(bounds);
    }

    /// Each term counts by its share of all errors, and by its share of their effect on the objective.
    pub fn at_point(&mut self, relaxation: &Relaxation, bounds: &Bounds, gap: f64) -> &Point {
        let form = relaxation.form;
        self.lock_violations(form, relaxation.point(), bounds);
        self.clear();
        let violated = relaxation.gaps.iter().filter(|gap| self.locks[gap.col].needs(gap.side));
        let measures = |gap: &Gap| {
            // What cuts can remove counts a little, in case they have stalled.
            let error = gap.residual + 1e-3 * gap.error;
            let scale = self.reference[gap.col].width().min(10.0 * (1.0 + relaxation.point()[gap.col].abs()));
            (*gap, error * relaxation.price(gap.col), error / scale.max(1e-9))
        };
        let violated: Vec<(Gap, f64, f64)> = violated.map(measures).collect();
        let (effects, sizes) = violated.iter().fold((1e-300, 1e-300), |sums, term| (sums.0 + term.1, sums.1 + term.2));
        let effects = effects.max(RELEVANT_EFFECT * gap);
        for (gap, effect, size) in violated {
            self.share(form, gap.col, effect / effects + size / sizes, bounds, !gap.is_whole);
        }
        self.pass_down(form, bounds)
    }

    /// Each term that grows along the ray of an unbounded LP counts the same.
    pub fn along_ray(&mut self, relaxation: &Relaxation, bounds: &Bounds) -> &Point {
        let (form, ray) = (relaxation.form, relaxation.lp.ray());
        self.clear();
        form.nonlinear_columns()
            .filter(|&col| ray[col] != 0.0)
            .for_each(|col| self.share(form, col, 1.0, bounds, true));
        self.pass_down(form, bounds)
    }

    /// Each term or variable counts by what it costs the bound.
    pub fn of_losses(&mut self, form: &StandardForm, losses: &[(Col, f64)], bounds: &Bounds) -> &Point {
        self.clear();
        for &(col, loss) in losses {
            match form.is_variable(col) {
                true => self.scores[col] += loss * self.relative_width(col, bounds),
                false => self.share(form, col, loss, bounds, false),
            }
        }
        self.pass_down(form, bounds)
    }

    fn clear(&mut self) {
        self.passing.fill(0.0);
        self.scores.fill(0.0);
    }

    /// The width as a share of the root's, or 0 if the range cannot be split.
    pub fn relative_width(&self, col: Col, bounds: &Bounds) -> f64 {
        let range = bounds[col];
        if range.is_bounded() {
            let is_splittable = range.width() > MIN_WIDTH * range.magnitude().max(1e-3);
            f64::from(is_splittable) * range.width()
                / self.reference[col].width().min(1e3 * range.magnitude().max(1.0)).max(range.width())
        } else {
            f64::from(range.clamp(0.0).abs() < MAX_POINT) * 100.0
        }
    }

    /// Locks the columns in the directions in which their errors hide a violation or flatter the objective.
    fn lock_violations(&mut self, form: &StandardForm, point: &Point, bounds: &Bounds) {
        form.variable_columns().for_each(|col| self.truth[col] = bounds[col].clamp(point[col]));
        form.complete(&mut self.truth);
        self.locks.fill(Locks::NONE);
        let objective = Interval::at_most(form.objective.value(point));
        for (body, sides) in form.rows.iter().map(|row| (&row.body, row.sides)).chain([(&form.objective, objective)]) {
            let value = body.value(&self.truth);
            let locks = Locks { up: value > sides.hi + self.tolerance, down: value < sides.lo - self.tolerance };
            let locks = if value.is_nan() { Locks::BOTH } else { locks };
            if locks != Locks::NONE {
                lock_entries(&mut self.locks, &body.entries, locks);
            }
        }
        for (col, term) in form.terms.enumerate().rev() {
            let locks = self.locks[col];
            if locks != Locks::NONE {
                lock_arguments(&mut self.locks, term, locks, bounds);
            }
        }
    }

    fn pass_down(&mut self, form: &StandardForm, bounds: &Bounds) -> &Point {
        for col in form.terms.ids().rev() {
            if self.passing[col] > 0.0 {
                self.share(form, col, self.passing[col], bounds, false);
            }
        }
        &self.scores
    }

    /// Shares `amount` among the term's arguments, by their part in its width.
    fn share(&mut self, form: &StandardForm, col: Col, amount: f64, bounds: &Bounds, is_direct: bool) {
        let term = &form.terms[col];
        let weight = |scores: &Self, (argument, a): (Col, f64)| match (term, scores.relative_width(argument, bounds)) {
            (Term::Linear(_), share) if share > 0.0 => (a.abs() * bounds[argument].width()).min(1e30),
            (_, share) => share,
        };
        let arguments = || {
            let coefficient = move |k: usize| if let Term::Linear(sum) = term { sum.entries[k].1 } else { 1.0 };
            term.arguments().enumerate().map(move |(k, argument)| (argument, coefficient(k)))
        };
        let total: f64 = arguments().map(|argument| weight(self, argument)).sum();
        for (argument, a) in arguments().filter(|_| total > 0.0) {
            let part = amount * weight(self, (argument, a)) / total;
            let has_break =
                matches!(*term, Term::Unary(function, _) if function.breakpoint(bounds[argument], 0.0).is_some());
            let is_sum = self.splits_sums && is_sum_of_variables(form, &form.terms[argument]);
            let stays = form.is_variable(argument) || (is_direct && (has_break || is_sum));
            *(if stays { &mut self.scores[argument] } else { &mut self.passing[argument] }) += part;
        }
    }
}

fn is_sum_of_variables(form: &StandardForm, term: &Term) -> bool {
    matches!(term, Term::Linear(sum) if sum.entries.len() > 1 && term.arguments().all(|col| form.is_variable(col)))
}
