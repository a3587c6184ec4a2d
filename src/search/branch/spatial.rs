//! Spatial branching. The error of each term that keeps the LP's point from being a solution is blamed on its
//! variables, and the one with the most blame, weighted by its pseudocost, is split.

use super::Split;
use crate::expr::{Bounds, Point, Term};
use crate::index::{Col, IdVec};
use crate::interval::Interval;
use crate::reformulate::{Locks, StandardForm, lock_arguments, lock_entries};
use crate::relax::Gap;
use crate::search::worker::Worker;
use crate::tree::{Origin, PseudocostUpdate};

/// A range is not split below this width, relative to its size.
const MIN_WIDTH: f64 = 1e-12;
/// Nor is an infinite range split further out than this.
pub(super) const MAX_POINT: f64 = 1e30;
/// The split point lies this share of the way from the LP's value to the middle (SCIP and Couenne use 0.75).
const PULL_TO_MIDDLE: f64 = 0.5;
/// A range this many times wider than the LP's value is split geometrically.
const HUGE_WIDTH: f64 = 1e5;
/// The next piece of such a range reaches this many times further out.
const GROWTH: f64 = 10.0;
/// A pseudocost changes a score by at most this factor, so that every column with much blame is split in the end.
const MAX_MERIT: f64 = 5.0;
/// Effects on the objective that add up to less than this share of the gap count for that much less.
const RELEVANT_EFFECT: f64 = 0.3;
/// A row counts as violated from this share of the feasibility tolerance on.
const VIOLATED: f64 = 0.01;

#[derive(Clone)]
pub(super) struct State {
    /// The root's box.
    pub reference: Bounds,
    /// Whether a sum that is the argument of a violated term is split itself, in place of its variables.
    splits_sums: bool,
    /// The variables of nonlinear terms, and the integers.
    pub candidates: Vec<Col>,
    truth: Point,
    locks: IdVec<Col, Locks>,
    /// Blame to pass on to a column's arguments, and blame that stays with it.
    passing: Point,
    blame: Point,
}

impl State {
    pub fn new(form: &StandardForm) -> Self {
        let is_argument = form.nonlinear_arguments();
        let variables = form.variable_columns().filter(|&col| is_argument[col]).count();
        let sums =
            form.terms.enumerate().filter(|&(col, term)| is_argument[col] && is_sum_of_variables(form, term)).count();
        let zeros = form.terms.map(|_| 0.0);
        Self {
            reference: form.bounds.clone(),
            splits_sums: sums <= variables,
            candidates: form.variable_columns().filter(|&col| is_argument[col] || form.is_integer(col)).collect(),
            truth: zeros.clone(),
            locks: form.terms.map(|_| Locks::NONE),
            passing: zeros.clone(),
            blame: zeros,
        }
    }

    /// The width as a share of the root's, or 0 if the range cannot be split.
    fn relative_width(&self, col: Col, bounds: &Bounds) -> f64 {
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
    fn find_culprits(&mut self, form: &StandardForm, point: &Point, bounds: &Bounds, tolerance: f64) {
        form.variable_columns().for_each(|col| self.truth[col] = bounds[col].clamp(point[col]));
        form.complete(&mut self.truth);
        self.locks.fill(Locks::NONE);
        let objective = Interval::at_most(form.objective.value(point));
        for (body, sides) in form.rows.iter().map(|row| (&row.body, row.sides)).chain([(&form.objective, objective)]) {
            let value = body.value(&self.truth);
            let locks = Locks { up: value > sides.hi + tolerance, down: value < sides.lo - tolerance };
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

    fn pass_blame_down(&mut self, form: &StandardForm, bounds: &Bounds) {
        for col in form.terms.ids().rev() {
            if self.passing[col] > 0.0 {
                self.share(form, col, self.passing[col], bounds, false);
            }
        }
    }

    /// Shares `amount` among the term's arguments, by their part in its width.
    fn share(&mut self, form: &StandardForm, col: Col, amount: f64, bounds: &Bounds, is_direct: bool) {
        let term = &form.terms[col];
        let weight = |state: &Self, (argument, a): (Col, f64)| match (term, state.relative_width(argument, bounds)) {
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
            *(if stays { &mut self.blame[argument] } else { &mut self.passing[argument] }) += part;
        }
    }
}

fn is_sum_of_variables(form: &StandardForm, term: &Term) -> bool {
    matches!(term, Term::Linear(sum) if sum.entries.len() > 1 && term.arguments().all(|col| form.is_variable(col)))
}

impl Worker<'_> {
    /// `None` if no term is to blame.
    pub(super) fn branch_on_violation(&mut self, value: f64) -> Option<Split> {
        self.relaxation.separate(&self.domain, 1e-3 * self.gap_above(value));
        self.assign_blame(self.gap_above(value));
        let (state, pseudocosts) = (&self.brancher.spatial, &self.brancher.pseudocosts[1]);
        let score = |col: Col| {
            let [down, up] = pseudocosts.of(col);
            let merit = (0.5 * (down + up) / pseudocosts.mean().max(1e-300)).clamp(1.0 / MAX_MERIT, MAX_MERIT);
            let merit = if self.brancher.uses_pseudocosts { merit } else { 1.0 };
            (self.brancher.priorities[col], state.blame[col] * merit)
        };
        let blamed = state.blame.ids().filter(|&col| state.blame[col] > 0.0);
        let best = blamed.max_by(|&a, &b| score(a).partial_cmp(&score(b)).unwrap_or(std::cmp::Ordering::Equal));
        let col = best?;
        let unit = (self.gap_above(value) * state.blame[col]) as f32;
        let update = PseudocostUpdate { is_spatial: true, is_up: false, unit, parent_value: value };
        Some(self.split_range(col, Some(update)))
    }

    /// Each term counts by its share of all errors, and by its share of their effect on the objective.
    fn assign_blame(&mut self, gap: f64) {
        let (form, relaxation, bounds) = (self.form, &self.relaxation, self.domain.bounds());
        let state = &mut self.brancher.spatial;
        state.find_culprits(form, relaxation.point(), bounds, VIOLATED * self.task.settings.tolerance);
        state.passing.fill(0.0);
        state.blame.fill(0.0);
        let culprits = relaxation.gaps.iter().filter(|gap| state.locks[gap.col].needs(gap.side));
        let measures = |gap: &Gap| {
            // What cuts can remove counts a little, in case they have stalled.
            let error = gap.residual + 1e-3 * gap.error;
            let scale = state.reference[gap.col].width().min(10.0 * (1.0 + relaxation.point()[gap.col].abs()));
            (*gap, error * relaxation.price(gap.col), error / scale.max(1e-9))
        };
        let culprits: Vec<(Gap, f64, f64)> = culprits.map(measures).collect();
        let (effects, sizes) =
            culprits.iter().fold((1e-300, 1e-300), |sums, culprit| (sums.0 + culprit.1, sums.1 + culprit.2));
        let effects = effects.max(RELEVANT_EFFECT * gap);
        for (gap, effect, size) in culprits {
            state.share(form, gap.col, effect / effects + size / sizes, bounds, !gap.is_whole);
        }
        state.pass_blame_down(form, bounds);
    }

    /// Splits a variable of the terms that grow along the ray of an unbounded LP.
    pub(super) fn branch_on_ray(&mut self) -> Option<Split> {
        let (form, bounds, state) = (self.form, self.domain.bounds(), &mut self.brancher.spatial);
        let ray = self.relaxation.lp.ray();
        state.passing.fill(0.0);
        state.blame.fill(0.0);
        form.nonlinear_columns()
            .filter(|&col| ray[col] != 0.0)
            .for_each(|col| state.share(form, col, 1.0, bounds, true));
        state.pass_blame_down(form, bounds);
        let blamed = state.blame.ids().filter(|&col| state.blame[col] > 0.0);
        let col = blamed.max_by(|&a, &b| state.blame[a].total_cmp(&state.blame[b]))?;
        Some(self.split_range(col, None))
    }

    /// The last resort, which needs no LP: the widest integer or nonlinear variable.
    pub(super) fn branch_on_widest(&mut self) -> Option<Split> {
        let state = &self.brancher.spatial;
        let widths = state.candidates.iter().map(|&col| (state.relative_width(col, self.domain.bounds()), col));
        let (_, col) = widths.filter(|&(width, _)| width > 0.0).max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(self.split_range(col, None))
    }

    fn split_range(&mut self, col: Col, update: Option<PseudocostUpdate>) -> Split {
        self.split_near(col, self.relaxation.point()[col], update)
    }

    pub(super) fn split_near(&mut self, col: Col, value: f64, update: Option<PseudocostUpdate>) -> Split {
        self.brancher.splits[col] += 1;
        let range = self.domain.bounds()[col];
        let value = range.clamp(Some(value).filter(|value| value.abs() < MAX_POINT).unwrap_or(0.0));
        let point = self.breakpoint(col, value).unwrap_or_else(|| split_point(range, value));
        let sides = match self.form.is_integer(col) {
            true if point.abs() < 1e15 => {
                let below = point.floor().min(range.hi - 1.0);
                [Interval::at_most(below), Interval::at_least(below + 1.0)]
            }
            _ => [Interval::at_most(point), Interval::at_least(point)],
        };
        let mut children = [0, 1].map(|side| {
            let update = update.map(|update| PseudocostUpdate { is_up: side == 1, ..update });
            (Origin { change: (col, sides[side]), update }, f64::NEG_INFINITY)
        });
        let is_finite = sides.map(|side| side.intersect(range).is_bounded());
        if if is_finite[0] == is_finite[1] { value < point } else { is_finite[0] } {
            children.reverse();
        }
        Split { children }
    }

    /// A kink, pole or jump of a violated term of this column.
    fn breakpoint(&self, col: Col, value: f64) -> Option<f64> {
        self.relaxation.gaps.iter().find_map(|gap| match self.form.terms[gap.col] {
            Term::Unary(function, x) if x == col => function.breakpoint(self.domain.bounds()[col], value),
            _ => None,
        })
    }
}

fn split_point(range: Interval, value: f64) -> f64 {
    let near = range.clamp(0.0);
    let reach = GROWTH * near.abs().max(1.0);
    if range.width() > HUGE_WIDTH * reach {
        return match (range.lo < near - reach, range.hi > near + reach) {
            (true, true) => 0.0,
            // The geometric mean of a finite range, else a step outward that grows with the distance from zero.
            (_, is_up) => {
                let step = if range.is_bounded() { (reach * range.width()).sqrt() } else { reach.max(near * near) };
                near + if is_up { step } else { -step }
            }
        };
    }
    let point = value + PULL_TO_MIDDLE * (range.mid() - value);
    // A sign is worth more than an even split.
    let zero_is_near =
        range.lo < -0.1 * range.width() && range.hi > 0.1 * range.width() && point.abs() < 0.2 * range.width();
    if zero_is_near { 0.0 } else { point }
}
