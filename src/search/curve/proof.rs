//! The proof that a curve stays feasible for all large t while the objective tends to −∞.
//!
//! A row that moves must hold exactly, since a tolerance could buy the whole way. An equation holds by the theorem of
//! Poincaré and Miranda: it has a variable of its own, at whose least and greatest rate it lies on either side.
//!
//! The rows that rest need hold only as the solution at hand shows them to. Where one does not hold exactly, its
//! variables are *loose*: the proof is made for all their values, and so rests on nothing but there being some.

use super::motion::Motion;
use crate::expr::ops::Smoothness;
use crate::expr::{Affine, Bounds, Expansion, Point, Tail};
use crate::index::{Col, IdVec};
use crate::interval::Interval;
use crate::prove::confirm_as_read;
use crate::reformulate::StandardForm;
use crate::tree::Task;
use crate::work::{Work, cost};

/// Curves are judged from t = 2^256 on, where lower orders count for nothing whatever their coefficients.
const MAX_DOUBLINGS: u32 = 256;
/// The model as read is checked at the first t of the proof, and after this many more doublings.
const CHECKS: [u32; 3] = [0, 3, 10];
/// An equation's rate is sought within this factor of 1, and each end narrowed by so many geometric bisections.
const RATE_SPAN: f64 = 1e9;
const BISECTIONS: usize = 10;

/// What keeps a curve from being a proof.
pub(super) struct Faults {
    pub falls: bool,
    /// Whether it keeps to the bounds, the integers and the domains.
    is_admissible: bool,
    pub rows: Vec<usize>,
}

impl Faults {
    pub fn is_none(&self) -> bool {
        self.falls && self.is_admissible && self.rows.is_empty()
    }
}

pub(super) struct Prover<'a> {
    task: Task<'a>,
    form: &'a StandardForm,
    solution: &'a Point,
    /// Where the variables rest that have no motion.
    start: &'a Point,
    /// The last variables in motion, and what rests meanwhile.
    rest: Option<(Vec<Col>, Rest)>,
    left: Work,
}

#[derive(Clone)]
struct Rest {
    ranges: Bounds,
    is_loose: IdVec<Col, bool>,
}

impl<'a> Prover<'a> {
    pub fn new(task: Task<'a>, form: &'a StandardForm, solution: &'a Point, start: &'a Point, budget: Work) -> Self {
        Self { task, form, solution, start, rest: None, left: budget }
    }

    pub fn form(&self) -> &'a StandardForm {
        self.form
    }

    pub fn is_spent(&self) -> bool {
        self.left == Work::ZERO
    }

    fn charge(&mut self, work: Work) {
        self.left = self.left.saturating_sub(work);
    }

    pub fn variables_of(&self, sum: &Affine) -> Vec<Col> {
        self.variables_under([sum])
    }

    fn variables_under<'s>(&self, sums: impl IntoIterator<Item = &'s Affine>) -> Vec<Col> {
        let mut is_used = self.form.terms.map(|_| false);
        sums.into_iter().flat_map(|sum| &sum.entries).for_each(|&(col, _)| is_used[col] = true);
        for (col, term) in self.form.terms.enumerate().rev() {
            if is_used[col] {
                term.arguments().for_each(|argument| is_used[argument] = true);
            }
        }
        self.form.variable_columns().filter(|&col| is_used[col]).collect()
    }

    /// Loosens variables until each resting row holds exactly or has only loose ones. `None` if the work runs out.
    fn rest(&mut self, curve: &[Motion]) -> Option<Rest> {
        let (form, cols): (_, Vec<Col>) = (self.form, curve.iter().map(|motion| motion.col).collect());
        if let Some((_, rest)) = self.rest.as_ref().filter(|(known, _)| *known == cols) {
            return Some(rest.clone());
        }
        let (mut moves, mut is_loose) = (form.terms.map(|_| false), form.terms.map(|_| false));
        cols.iter().for_each(|&col| moves[col] = true);
        form.terms.enumerate().for_each(|(col, term)| moves[col] |= term.arguments().any(|argument| moves[argument]));
        while !self.is_spent() {
            self.charge(cost::enclosures(form.terms.len() + form.rows.len()));
            let range = |col: Col| if is_loose[col] { form.bounds[col] } else { self.start[col].into() };
            let ranges = form.ranges_over(form.terms.ids().map(range).collect());
            let resting = form.rows.iter().filter(|row| !row.body.entries.iter().any(|&(col, _)| moves[col]));
            let doubtful = resting.filter(|row| {
                let range = row.body.range(&ranges);
                range.is_empty() || !row.sides.encloses(range)
            });
            let loose = self.variables_under(doubtful.map(|row| &row.body));
            if loose.iter().all(|&col| is_loose[col]) {
                return Some(self.rest.insert((cols, Rest { ranges, is_loose })).1.clone());
            }
            loose.into_iter().for_each(|col| is_loose[col] = true);
        }
        None
    }

    /// `None` once the work has run out.
    pub fn faults(&mut self, curve: &[Motion]) -> Option<Faults> {
        let rest = self.rest(curve).filter(|_| !self.is_spent())?;
        Some(self.faults_on(curve, &rest.ranges, Tail::after(MAX_DOUBLINGS)))
    }

    fn faults_on(&mut self, curve: &[Motion], ranges: &Bounds, tail: Tail) -> Faults {
        let form = self.form;
        let mut expansion = Expansion::new(&form.terms, ranges, tail, curve.iter().map(Motion::series));
        let has_equations = curve.iter().any(|motion| motion.equation.is_some());
        let fits = |motion: &Motion| {
            tail.stays_within(&motion.series().1, form.bounds[motion.col])
                && (!form.is_integer(motion.col) || motion.is_whole())
        };
        let falls = tail.falls_for_ever(&expansion.sum(&form.objective));
        let needed = if has_equations { Smoothness::Continuous } else { Smoothness::Defined };
        let is_admissible = falls && expansion.smoothness >= needed && curve.iter().all(fits);
        let mut rows = Vec::new();
        for (index, row) in form.rows.iter().enumerate().filter(|_| falls) {
            let holds = match curve.iter().position(|motion| motion.equation == Some(index)) {
                Some(solver) => self.changes_side(curve, solver, ranges, tail),
                None => !expansion.moves_in(&row.body) || tail.stays_within(&expansion.sum(&row.body), row.sides),
            };
            rows.extend((!holds).then_some(index));
        }
        self.charge(expansion.work + cost::scan_for_motion(form.rows.len()));
        Faults { falls, is_admissible, rows }
    }

    /// Whether the equation of the motion `solver` is at most its upper side at one end of the rate, and at least its
    /// lower side at the other.
    fn changes_side(&mut self, curve: &[Motion], solver: usize, ranges: &Bounds, tail: Tail) -> bool {
        let Some(row) = curve[solver].equation.map(|row| &self.form.rows[row]) else { return false };
        let [first, second] = [curve[solver].rate.lo, curve[solver].rate.hi].map(|rate| {
            let face = Motion { rate: rate.into(), ..curve[solver] };
            let given = curve.iter().chain([&face]).map(Motion::series);
            let mut expansion = Expansion::new(&self.form.terms, ranges, tail, given);
            let value = expansion.sum(&row.body);
            self.charge(expansion.work);
            (tail.signs(&value, row.sides.hi).hi <= 0.0, tail.signs(&value, row.sides.lo).lo >= 0.0)
        });
        (first.0 && second.1) || (first.1 && second.0)
    }

    /// The motion with a narrow range of rates within which it solves `row`, if there is one.
    pub fn solve_by(&mut self, curve: &[Motion], motion: Motion, row: usize) -> Option<Motion> {
        let mut curve = [curve, &[Motion { equation: Some(row), ..motion }]].concat();
        let (rest, solver) = (self.rest(&curve)?, curve.len() - 1);
        let mut solves = |[least, most]: [f64; 2]| {
            curve[solver].rate = motion.rate * Interval::point(least).hull(most.into());
            self.changes_side(&curve, solver, &rest.ranges, Tail::after(MAX_DOUBLINGS)).then_some(curve[solver])
        };
        let mut ends = [RATE_SPAN.recip(), RATE_SPAN];
        let mut solving = solves(ends)?;
        for side in 0..2 {
            let mut too_far = ends[1 - side];
            for _ in 0..BISECTIONS {
                let mut trial = ends;
                trial[side] = (ends[side] * too_far).sqrt();
                match solves(trial) {
                    Some(narrower) => (ends, solving) = (trial, narrower),
                    None => too_far = trial[side],
                }
            }
        }
        Some(solving)
    }

    /// Presolve may have dropped a term that is undefined all along the curve. So the model as read must be defined at
    /// some of its points, and break no row there.
    pub fn holds_as_read(&mut self, curve: &[Motion]) -> bool {
        let Some(rest) = self.rest(curve) else { return false };
        let first =
            Tail::earliest(Tail::FIRST, MAX_DOUBLINGS, |tail| self.faults_on(curve, &rest.ranges, tail).is_none());
        let (form, Task { problem, options, .. }) = (self.form, self.task);
        let slack = 2.0 * (options.feasibility_tolerance + options.equation_tolerance);
        CHECKS.into_iter().all(|later| {
            let resting = |col: Col| if rest.is_loose[col] { self.solution[col] } else { self.start[col] };
            let mut ranges: Bounds = form.terms.ids().map(|col| resting(col).into()).collect();
            curve.iter().for_each(|motion| ranges[motion.col] = motion.at_start(Tail::after(first + later)));
            let mut ranges = form.ranges_over(ranges);
            form.postsolve_terms.iter().for_each(|term| _ = ranges.push(term.range(&ranges)));
            let bounds = problem.variables.iter().map(|variable| variable.bounds.widen(slack));
            let values: IdVec<_, _> = form
                .variables
                .iter()
                .zip(bounds)
                .map(|(image, bounds)| image.range(&ranges).intersect(bounds))
                .collect();
            values.iter().all(|value| !value.is_empty()) && confirm_as_read(problem, &values, slack).is_some()
        })
    }
}
