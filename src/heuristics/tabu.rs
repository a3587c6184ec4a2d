//! Tabu search by single flips, for models whose variables are all binary and whose rows are linear in them.
//! The objective may be any polynomial. Rows are kept by a penalty that grows while they are violated.

use super::heuristic::{Boxed, Call, Heuristic, Situation};
use super::primal::Primal;
use crate::expr::ops::Binary;
use crate::expr::{Point, Term};
use crate::index::{Col, IdVec};
use crate::reformulate::{Settings, StandardForm};
use crate::work::{Work, cost};

/// A flipped variable stays for this many steps, plus up to as many again at random.
const TENURE: usize = 5;
/// The factor by which the penalty rises in a step outside the rows, and falls in a step inside.
const PENALTY_STEP: f64 = 1.1;
/// The least work for a tabu search, for each column.
const MIN_WORK_PER_COLUMN: Work = Work::micros(10);

/// `None` if the model is of another kind.
#[derive(Clone)]
struct Tabu<'a>(Option<TabuSearch<'a>>);

pub(super) fn new<'a>(form: &'a StandardForm, _: &Settings) -> Boxed<'a> {
    Box::new(Tabu(TabuSearch::new(form)))
}

impl Heuristic for Tabu<'_> {
    fn applies(&self, _: &Situation, _: &Primal) -> bool {
        self.0.is_some()
    }

    fn run(&mut self, call: Call, primal: &mut Primal) {
        let work = (call.work / 2).max(primal.form().terms.len() as u64 * MIN_WORK_PER_COLUMN);
        if let Some(found) = self.0.as_ref().and_then(|flips| flips.search(call.relaxation.point(), call.seed, work)) {
            primal.offer(&found);
        }
        primal.charge(work);
    }
}

#[derive(Clone, Debug)]
struct TabuSearch<'a> {
    form: &'a StandardForm,
    /// The objective's monomials.
    monomials: Vec<(f64, Vec<Col>)>,
    in_monomials: IdVec<Col, Vec<usize>>,
    in_rows: IdVec<Col, Vec<(usize, f64)>>,
}

struct Walk {
    point: Point,
    value: f64,
    /// The objective's change when each variable goes from 0 to 1.
    gains: IdVec<Col, f64>,
    activities: Vec<f64>,
    violation: f64,
}

impl<'a> TabuSearch<'a> {
    fn new(form: &'a StandardForm) -> Option<Self> {
        let is_linear = form.rows.iter().flat_map(|row| &row.body.entries).all(|&(col, _)| form.is_variable(col));
        let is_polynomial = form.objective.entries.iter().any(|&(col, _)| !form.is_variable(col));
        if !(is_linear && is_polynomial && form.variable_columns().all(|col| form.is_binary(col))) {
            return None;
        }
        let count = form.variable_columns().count();
        let (mut in_monomials, mut in_rows) = (IdVec::filled(count, Vec::new()), IdVec::filled(count, Vec::new()));
        let mut monomials = Vec::new();
        for &(col, cost) in &form.objective.entries {
            let mut factors = vec![col];
            while let Some(position) = factors.iter().position(|&col| !form.is_variable(col)) {
                let Term::Binary(Binary::Product, x, y) = form.terms[factors.swap_remove(position)] else {
                    return None;
                };
                factors.extend([x, y]);
                (factors.len() <= count).then_some(())?;
            }
            factors.sort_unstable();
            factors.dedup();
            factors.iter().for_each(|&x| in_monomials[x].push(monomials.len()));
            monomials.push((cost, factors));
        }
        for (index, row) in form.rows.iter().enumerate() {
            row.body.entries.iter().for_each(|&(col, a)| in_rows[col].push((index, a)));
        }
        Some(Self { form, monomials, in_monomials, in_rows })
    }

    /// The best feasible point met on a walk from `start` that takes about `work`.
    fn search(&self, start: &Point, seed: u64, work: Work) -> Option<Point> {
        let mut walk = self.origin();
        self.in_rows.ids().filter(|&col| start[col] > 0.5).for_each(|col| self.flip(&mut walk, col));
        let mut random = fastrand::Rng::with_seed(seed);
        let mut free_at = self.in_rows.map(|_| 0);
        let tenure = TENURE.max(free_at.len() / 20).min(free_at.len() / 3);
        let mut penalty = self.monomials.iter().map(|(cost, _)| cost.abs()).fold(0.0, f64::max);
        let (entries, factors) =
            (self.in_rows.iter().map(Vec::len).sum(), self.in_monomials.iter().map(Vec::len).sum());
        let step_work = cost::tabu_step(free_at.len(), entries, factors);
        let mut best: Option<(f64, Point)> = None;
        for step in 0..work / step_work {
            let record = best.as_ref().map_or(f64::INFINITY, |best| best.0);
            let moves = self.in_rows.ids().filter_map(|col| {
                let (change, violation) =
                    ((1.0 - 2.0 * walk.point[col]) * walk.gains[col], self.violation_after(&walk, col));
                let is_allowed = free_at[col] <= step || (violation < 1e-9 && walk.value + change < record - 1e-9);
                is_allowed.then(|| ((change + penalty * violation) + 1e-9 * penalty * random.f64(), col))
            });
            let Some((_, col)) = moves.min_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
            self.flip(&mut walk, col);
            free_at[col] = step + 1 + tenure + random.usize(0..=tenure);
            let is_feasible = walk.violation < 1e-9;
            penalty = if is_feasible { penalty / PENALTY_STEP } else { penalty * PENALTY_STEP }.clamp(1e-6, 1e12);
            if is_feasible && walk.value < record - 1e-9 {
                best = Some((walk.value, walk.point.clone()));
            }
        }
        best.map(|(_, point)| point)
    }

    fn origin(&self) -> Walk {
        let mut gains = self.in_rows.map(|_| 0.0);
        self.monomials
            .iter()
            .filter(|(_, factors)| factors.len() == 1)
            .for_each(|(cost, factors)| gains[factors[0]] += cost);
        let activities: Vec<f64> = self.form.rows.iter().map(|row| row.body.constant).collect();
        let violation = self.form.rows.iter().map(|row| row.sides.distance(row.body.constant)).sum();
        Walk { point: self.form.terms.map(|_| 0.0), value: 0.0, gains, activities, violation }
    }

    fn violation_after(&self, walk: &Walk, col: Col) -> f64 {
        let direction = 1.0 - 2.0 * walk.point[col];
        self.in_rows[col].iter().fold(walk.violation, |total, &(row, a)| {
            let (sides, activity) = (self.form.rows[row].sides, walk.activities[row]);
            total + sides.distance(activity + direction * a) - sides.distance(activity)
        })
    }

    fn flip(&self, walk: &mut Walk, col: Col) {
        let direction = 1.0 - 2.0 * walk.point[col];
        walk.violation = self.violation_after(walk, col);
        walk.value += direction * walk.gains[col];
        walk.point[col] += direction;
        self.in_rows[col].iter().for_each(|&(row, a)| walk.activities[row] += direction * a);
        for (cost, factors) in self.in_monomials[col].iter().map(|&index| &self.monomials[index]) {
            let others = factors.iter().copied().filter(|other| *other != col);
            let mut zeros = others.clone().filter(|&other| walk.point[other] == 0.0);
            match (zeros.next(), zeros.next()) {
                (None, _) => others.for_each(|other| walk.gains[other] += direction * cost),
                (Some(only), None) => walk.gains[only] += direction * cost,
                _ => {}
            }
        }
    }
}
