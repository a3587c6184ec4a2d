//! A point whose terms and weighted violations are kept up to date while single variables move.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::incidence::Incidence;
use crate::expr::{Point, Term};
use crate::index::{Col, IdVec};
use crate::interval::Interval;
use crate::reformulate::StandardForm;
use crate::work::{Work, cost};

/// A row within this distance of its sides holds.
const HOLDS: f64 = 1e-7;

/// The objective is the last row.
struct Row {
    activity: f64,
    sides: Interval,
    /// One over its largest coefficient, and how many of those a unit of violation costs.
    scale: f64,
    weight: f64,
    /// Its place among the violated rows.
    place: Option<usize>,
}

impl Row {
    /// Any violation costs something, so that a move which mends a row beats one that merely spreads it.
    fn cost_at(&self, activity: f64) -> f64 {
        let distance = self.sides.distance(activity);
        if distance <= HOLDS { 0.0 } else { self.weight * (0.1 + (distance * self.scale).sqrt()) }
    }
}

pub(super) struct Walk<'a> {
    form: &'a StandardForm,
    incidence: &'a Incidence,
    point: Point,
    rows: Vec<Row>,
    violated: Vec<usize>,
    /// The changes of the move on trial: to columns, with their old values, and to rows.
    trail: Vec<(Col, f64)>,
    changed_rows: Vec<usize>,
    row_changes: Vec<Option<f64>>,
    /// The terms to evaluate, and for each the change of its sum.
    queue: BinaryHeap<Reverse<Col>>,
    pending: IdVec<Col, Option<f64>>,
    work: Work,
}

impl<'a> Walk<'a> {
    /// From a completed point, unless a term is undefined there.
    pub fn new(form: &'a StandardForm, incidence: &'a Incidence, point: Point) -> Option<Self> {
        point.iter().all(|value| value.is_finite()).then_some(())?;
        let bodies = form.rows.iter().map(|row| (&row.body, row.sides)).chain([(&form.objective, Interval::ALL)]);
        let rows = bodies.map(|(body, sides)| {
            let largest = body.entries.iter().fold(f64::MIN_POSITIVE, |largest, &(_, a)| a.abs().max(largest));
            Row { activity: body.value(&point), sides, scale: 1.0 / largest, weight: 1.0, place: None }
        });
        let rows: Vec<Row> = rows.collect();
        let mut walk = Self {
            form,
            incidence,
            row_changes: vec![None; rows.len()],
            rows,
            violated: Vec::new(),
            trail: Vec::new(),
            changed_rows: Vec::new(),
            queue: BinaryHeap::new(),
            pending: point.map(|_| None),
            work: cost::samples(1, point.len(), form.rows.len()),
            point,
        };
        (0..walk.rows.len()).for_each(|row| walk.classify(row));
        Some(walk)
    }

    pub fn point(&self) -> &Point {
        &self.point
    }

    pub fn work(&self) -> Work {
        self.work
    }

    pub fn violated(&self) -> &[usize] {
        &self.violated
    }

    /// The number of violated rows without the objective.
    pub fn violations(&self) -> usize {
        self.violated.len() - usize::from(self.rows[self.form.rows.len()].place.is_some())
    }

    pub fn objective(&self) -> f64 {
        self.rows[self.form.rows.len()].activity
    }

    /// From now on the objective is a row with this upper side.
    pub fn aim_below(&mut self, value: f64) {
        self.rows[self.form.rows.len()].sides.hi = value;
        self.classify(self.form.rows.len());
    }

    /// The change of a row's activity that would mend it.
    pub fn need(&self, row: usize) -> f64 {
        self.rows[row].sides.clamp(self.rows[row].activity) - self.rows[row].activity
    }

    pub fn raise_weights(&mut self) {
        self.violated.iter().for_each(|&row| self.rows[row].weight += 1.0);
        self.work += cost::trial_move(0, self.violated.len() / 4);
    }

    /// The changes that a move would make to the weighted violation and to the activity of `row`. `None` if it would
    /// leave a term undefined.
    pub fn try_move(&mut self, col: Col, value: f64, row: usize) -> Option<(f64, f64)> {
        let is_defined = self.spread(col, value);
        let (mut cost, effect) = (0.0, self.row_changes[row].unwrap_or(0.0));
        for index in self.changed_rows.drain(..) {
            let (row, change) = (&self.rows[index], self.row_changes[index].take().unwrap_or(0.0));
            cost += row.cost_at(row.activity + change) - row.cost_at(row.activity);
        }
        self.trail.drain(..).for_each(|(col, old)| self.point[col] = old);
        (is_defined && cost.is_finite()).then_some((cost, effect))
    }

    /// Makes a move that has been tried.
    pub fn make_move(&mut self, col: Col, value: f64) {
        self.spread(col, value);
        self.trail.clear();
        while let Some(row) = self.changed_rows.pop() {
            self.rows[row].activity += self.row_changes[row].take().unwrap_or(0.0);
            self.classify(row);
        }
    }

    /// Sets the variable and all terms that depend on it. Returns whether they are defined.
    fn spread(&mut self, col: Col, value: f64) -> bool {
        let mut is_defined = true;
        self.set(col, value);
        while let Some(Reverse(col)) = self.queue.pop() {
            let (term, change) = (&self.form.terms[col], self.pending[col].take().unwrap_or(0.0));
            let value =
                if matches!(term, Term::Linear(_)) { self.point[col] + change } else { term.value(&self.point) };
            is_defined &= value.is_finite();
            if is_defined && value != self.point[col] {
                self.set(col, value);
            }
        }
        is_defined
    }

    fn set(&mut self, col: Col, value: f64) {
        let old = std::mem::replace(&mut self.point[col], value);
        self.trail.push((col, old));
        let (terms, rows) = (&self.incidence.terms[col], &self.incidence.rows[col]);
        for &(user, a) in terms {
            self.queue.extend(self.pending[user].is_none().then_some(Reverse(user)));
            *self.pending[user].get_or_insert(0.0) += a * (value - old);
        }
        for &(row, a) in rows {
            self.changed_rows.extend(self.row_changes[row].is_none().then_some(row));
            *self.row_changes[row].get_or_insert(0.0) += a * (value - old);
        }
        self.work += cost::trial_move(terms.len(), rows.len());
    }

    fn classify(&mut self, index: usize) {
        let row = &mut self.rows[index];
        match (row.place, row.sides.distance(row.activity) > HOLDS) {
            (None, true) => {
                row.place = Some(self.violated.len());
                self.violated.push(index);
            }
            (Some(place), false) => {
                row.place = None;
                self.violated.swap_remove(place);
                self.violated.get(place).inspect(|&&moved| self.rows[moved].place = Some(place));
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::index::Id;
    use crate::model::{Options, Problem};
    use crate::reformulate::translate;

    #[test]
    fn moves_keep_terms_and_violations_as_a_fresh_walk_finds_them() {
        let mut problem = Problem::new();
        let [x, y, z] = ["x", "y", "z"].map(|name| problem.continuous(name, -2.0..=2.0));
        problem.constrain("wave", (x * y + z).sin() + x, ..=0.5);
        problem.constrain("ring", (x + 2.0 * y).powi(2) + z * z, 1.0..=4.0);
        problem.constrain("plane", x - y + z, 0.0..);
        problem.minimize((x + z).exp() * y);
        let form = translate(&problem, &Options::default()).unwrap();
        let (incidence, mut random) = (Incidence::new(&form), fastrand::Rng::with_seed(0));
        let mut walk = Walk::new(&form, &incidence, form.completed(form.bounds.map(|_| 0.0))).unwrap();
        for _ in 0..300 {
            let (col, value, row) = (Col::new(random.usize(..3)), 4.0 * random.f64() - 2.0, random.usize(..3));
            let (before, activity) = (walk.point().clone(), walk.rows[row].activity);
            let (_, effect) = walk.try_move(col, value, row).unwrap();
            assert_eq!(walk.point().to_vec(), before.to_vec());
            walk.make_move(col, value);

            let fresh = Walk::new(&form, &incidence, form.completed(walk.point().clone())).unwrap();
            assert!((fresh.rows[row].activity - activity - effect).abs() < 1e-9);
            assert!(walk.point().iter().zip(fresh.point().iter()).all(|(a, b)| (a - b).abs() < 1e-9));
            let mut violated = walk.violated().to_vec();
            violated.sort_unstable();
            assert_eq!(violated, fresh.violated());
        }
    }
}
