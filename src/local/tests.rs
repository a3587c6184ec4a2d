use super::subproblem::{Shape, Subproblem};
use super::{LocalResult, LocalSettings, LocalSolver, Reduction, pounce};
use crate::expr::ops::{Binary, Unary};
use crate::expr::{Affine, Bounds, Point, Term};
use crate::index::{Col, Id, IdVec, Var};
use crate::interval::Interval;
use crate::stop::Stop;

/// A small model, written term by term.
#[derive(Default)]
pub(crate) struct Model {
    pub terms: IdVec<Col, Term>,
    pub bounds: Bounds,
    pub rows: Vec<(Affine, Interval)>,
    pub objective: Affine,
}

pub(crate) fn sum(entries: &[(Col, f64)]) -> Affine {
    let mut entries = entries.to_vec();
    entries.sort_by_key(|entry| entry.0);
    Affine::new(entries, 0.0)
}

impl Model {
    pub fn variables<const N: usize>(&mut self, range: Interval) -> [Col; N] {
        std::array::from_fn(|_| {
            self.bounds.push(range);
            self.terms.push(Term::Variable(Var::new(self.terms.len())))
        })
    }

    pub fn term(&mut self, term: Term) -> Col {
        self.bounds.push(Interval::ALL);
        self.terms.push(term)
    }

    pub fn apply(&mut self, op: Unary, x: Col) -> Col {
        self.term(Term::Unary(op, x))
    }

    pub fn product(&mut self, a: Col, b: Col) -> Col {
        self.term(Term::Binary(Binary::Product, a, b))
    }

    pub fn row(&mut self, entries: &[(Col, f64)], sides: impl Into<Interval>) {
        self.rows.push((sum(entries), sides.into()));
    }

    pub fn point(&self, first: &[f64]) -> Point {
        first.iter().copied().chain(std::iter::repeat(0.0)).take(self.terms.len()).collect()
    }

    pub fn solver(&self) -> LocalSolver {
        LocalSolver::new(&self.terms, &self.objective, &self.rows, Stop::default()).unwrap()
    }

    pub fn solve(&self, start: &[f64]) -> LocalResult {
        self.solver().solve(&self.bounds, &self.point(start), LocalSettings::default())
    }
}

/// Hock and Schittkowski's problem 71.
pub(crate) fn hs71() -> Model {
    let mut model = Model::default();
    let x: [Col; 4] = model.variables(Interval::new(1.0, 5.0));
    let (outer, inner) = (model.product(x[0], x[3]), model.product(x[1], x[2]));
    let first_three = model.term(Term::Linear(sum(&[(x[0], 1.0), (x[1], 1.0), (x[2], 1.0)])));
    model.objective = sum(&[(model.product(outer, first_three), 1.0), (x[2], 1.0)]);
    let all = model.product(outer, inner);
    model.row(&[(all, 1.0)], Interval::at_least(25.0));
    let squares = x.map(|x| (model.apply(Unary::SQUARE, x), 1.0));
    model.row(&squares, 40.0);
    model
}

fn assert_near(values: &[f64], expected: &[f64]) {
    assert!(values.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5), "{values:?} is not {expected:?}");
}

#[test]
fn both_methods_find_the_point_and_the_duals() {
    let (model, optimum, duals) = (hs71(), [1.0, 4.742_999_6, 3.821_15, 1.379_408_3], [0.552_293_7, -0.161_468_6]);
    let result = model.solve(&[1.0, 5.0, 5.0, 1.0]);
    assert!(result.converged && result.violation < 1e-8 && result.iterations < 15, "{result:?}");
    assert_near(&result.point, &optimum);
    assert_near(&result.duals, &duals);

    let evaluator = &mut model.solver().evaluator;
    let reduction = Reduction::new(evaluator, &(*model.bounds)[..4], 1e-6);
    let shape = &mut Shape::new(evaluator, &reduction, &[1.0, 5.0, 5.0, 1.0], 0.1);
    let solution =
        pounce::solve(&mut Subproblem { evaluator, shape }, LocalSettings::default(), &Stop::default()).unwrap();
    assert!(solution.converged);
    assert_near(&solution.x, &optimum);
    assert_near(&solution.multipliers, &duals.map(|dual| -dual));
}

#[test]
fn rows_that_became_bounds_get_their_duals() {
    let mut model = Model::default();
    let ([x, y], [switch]) = (model.variables(Interval::NON_NEGATIVE), model.variables(Interval::ONE));
    model.objective = sum(&[(model.apply(Unary::SQUARE, x), 1.0), (y, -3.0)]);
    model.row(&[(x, 2.0)], Interval::at_least(4.0));
    model.row(&[(y, 1.0), (switch, -5.0)], Interval::NON_POSITIVE);
    model.row(&[(y, 1.0)], Interval::at_most(9.0));
    let result = model.solve(&[]);
    assert_near(&result.point, &[2.0, 5.0, 1.0]);
    assert_near(&result.duals, &[2.0, -3.0, 0.0]);
}

#[test]
fn more_equations_than_variables_are_solved_or_found_inconsistent() {
    for (product, is_consistent) in [(12.0, true), (11.0, false)] {
        let mut model = Model::default();
        let [x, y] = model.variables(Interval::NON_NEGATIVE);
        let (squares, both) = ([x, y].map(|x| (model.apply(Unary::SQUARE, x), 1.0)), model.product(x, y));
        model.row(&squares, 25.0);
        model.row(&[(x, 1.0), (y, -1.0)], 1.0);
        model.row(&[(both, 1.0)], product);
        model.objective = x.into();
        let result = model.solve(&[7.0, 1.0]);
        assert_eq!((result.converged, result.violation < 1e-7), (is_consistent, is_consistent), "{result:?}");
        assert!(result.iterations < 60);
    }
}

#[test]
fn starts_without_a_finite_value_are_moved() {
    let mut model = Model::default();
    let [x, y] = model.variables(Interval::ALL);
    model.objective = sum(&[(model.apply(Unary::Log, x), -1.0), (x, 1.0), (model.apply(Unary::Cosh, y), 1.0)]);
    for start in [[-3.0, 0.0], [0.0, 1e4], [f64::NAN, f64::INFINITY]] {
        let result = model.solve(&start);
        assert!(result.converged, "{start:?} {result:?}");
        assert_near(&result.point, &[1.0, 0.0]);
    }
}

#[test]
fn repair_reaches_the_rows_from_nearby() {
    let model = hs71();
    let result = model.solver().repair(&model.bounds, &model.point(&[1.0, 4.9, 3.9, 1.2]), 1e-11);
    assert!(result.converged && result.violation <= 1e-11 && result.iterations <= 5, "{result:?}");
    assert!(result.point.iter().zip(model.bounds.iter()).all(|(&x, range)| range.contains(x)));
}

#[test]
fn a_cancelled_solve_takes_no_step() {
    let model = hs71();
    let mut solver = model.solver();
    solver.stop.cancelled.store(true, std::sync::atomic::Ordering::Relaxed);
    let result = solver.solve(
        &model.bounds,
        &model.point(&[]),
        LocalSettings { methods: super::Methods::Both, ..LocalSettings::default() },
    );
    assert_eq!((result.iterations, result.converged), (0, false));
}
