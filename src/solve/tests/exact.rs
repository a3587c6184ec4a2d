//! Rigorous mode on random polynomial models, checked in rational arithmetic.
//!
//! Each model has a planted point that lies within one rounding of every side, in a box that is often tiny, so any
//! step that rounds the wrong way is likely to lose it.

use fastrand::Rng;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use crate::expr::ops::{Binary, Unary};
use crate::expr::{Affine, Term};
use crate::index::{Col, Id, IdVec};
use crate::interval::Interval;
use crate::interval::tests::{exact, holds};
use crate::model::{Options, Problem, Proof};
use crate::reformulate::{StandardForm, Structure, translate};
use crate::relax::{Relaxation, Solved};
use crate::stop::Stop;
use crate::strategy::Plan;
use crate::{Expr, Variable};

/// Terms `coefficient · Π (variable + shift)`.
struct Polynomial(Vec<(f64, Vec<(usize, f64)>)>);

impl Polynomial {
    fn new(rng: &mut Rng, variables: usize) -> Self {
        let mut term = || {
            let factors =
                (0..rng.usize(1..4)).map(|_| (rng.usize(..variables), if rng.bool() { 0.0 } else { rng.f64() }));
            let factors = factors.collect();
            ((rng.f64() - 0.5) * 10f64.powi(rng.i32(-1..3)), factors)
        };
        Self(vec![term(), term(), term()])
    }

    fn expr(&self, x: &[Variable]) -> Expr {
        let term = |(c, factors): &(f64, Vec<_>)| {
            factors.iter().fold(Expr::from(*c), |p, &(j, shift): &(usize, f64)| p * (x[j] + shift))
        };
        self.0.iter().map(term).sum()
    }

    fn value(&self, x: &[f64]) -> BigRational {
        let term = |(c, factors): &(f64, Vec<_>)| {
            factors.iter().fold(exact(*c), |p, &(j, shift): &(usize, f64)| p * (exact(x[j]) + exact(shift)))
        };
        self.0.iter().map(term).sum()
    }
}

struct Model {
    problem: Problem,
    planted: Vec<f64>,
    objective: Polynomial,
    rows: Vec<(Polynomial, Interval)>,
}

fn model(seed: u64) -> Model {
    let (rng, mut problem) = (&mut Rng::with_seed(seed), Problem::new());
    let (count, reach) = (rng.usize(2..5), [1e-9, 1e-4, 1.0, 5.0][rng.usize(..4)]);
    let planted: Vec<f64> =
        (0..count).map(|j| if j == 3 { f64::from(rng.i8(-3..4)) } else { 6.0 * rng.f64() - 3.0 }).collect();
    let mut variable = |(j, &x): (usize, &f64)| {
        let [below, above] = [(); 2].map(|()| if rng.u8(..3) == 0 { 0.0 } else { reach * rng.f64() });
        if j == 3 { problem.integer("", -3..=3) } else { problem.continuous("", x - below..=x + above) }
    };
    let x: Vec<Variable> = planted.iter().enumerate().map(&mut variable).collect();
    let objective = Polynomial::new(rng, count);
    problem.minimize(objective.expr(&x));
    let mut rows = Vec::new();
    for _ in 0..rng.usize(..4) {
        let body = Polynomial::new(rng, count);
        let near = body.value(&planted).to_f64().unwrap();
        let sides = if rng.bool() { Interval::at_most(near.next_up()) } else { Interval::at_least(near.next_down()) };
        problem.constrain("", body.expr(&x), sides.lo..=sides.hi);
        rows.push((body, sides));
    }
    Model { problem, planted, objective, rows }
}

fn dot(entries: impl Iterator<Item = (Col, f64)>, point: &IdVec<Col, BigRational>) -> BigRational {
    entries.map(|(col, a)| exact(a) * &point[col]).sum()
}

fn value(sum: &Affine, point: &IdVec<Col, BigRational>) -> BigRational {
    dot(sum.entries.iter().copied(), point) + exact(sum.constant)
}

fn lift(form: &StandardForm, planted: &[f64]) -> IdVec<Col, BigRational> {
    let mut point = IdVec::<Col, BigRational>::default();
    for term in form.terms.iter() {
        point.push(match *term {
            Term::Variable(var) => exact(planted[var.index()]),
            Term::Linear(ref sum) => value(sum, &point),
            Term::Unary(Unary::Power(p), x) => point[x].pow(p as i32),
            Term::Binary(Binary::Product, a, b) => &point[a] * &point[b],
            _ => panic!("{term:?} is no polynomial"),
        });
    }
    point
}

fn options() -> Options {
    Options { rigorous: true, threads: 1, node_limit: 50, ..Options::default() }
}

#[test]
fn rigorous_rows_and_bounds_hold_exactly() {
    let mut rows = 0;
    for seed in 0..300 {
        let Model { problem, planted, objective, .. } = model(seed);
        let plan = Plan::new(&problem, &options()).unwrap();
        let settings = crate::solve::settings(&problem, &options(), &plan, &Stop::default());
        let (form, structure) =
            Structure::prepare(translate(&problem, &options()).unwrap(), &settings, f64::INFINITY).unwrap();
        let point = lift(&form, &planted);
        assert_eq!(value(&form.objective, &point), objective.value(&planted), "seed {seed}");
        let mut domain = settings.domain(&form, f64::INFINITY);
        domain.propagate().unwrap();
        assert!(domain.bounds().enumerate().all(|(col, &range)| holds(range, &point[col])), "seed {seed}");

        let mut relaxation = Relaxation::new(&form, &structure, &settings, domain.bounds());
        relaxation.add_families(&settings, &[]);
        relaxation.seed(&domain);
        for _ in 0..4 {
            if let Solved::Optimal(_) = relaxation.solve(&domain, 1000).unwrap() {
                assert!(
                    holds(Interval::at_least(relaxation.prove(&domain).unwrap()), &objective.value(&planted)),
                    "seed {seed}"
                );
                (0..relaxation.family_count())
                    .for_each(|family| _ = relaxation.separate_family(family, &domain, true, 1));
                relaxation.separate(&domain, 0.0);
            }
        }
        let lp = &relaxation.lp;
        assert!(lp.rows().all(|row| holds(lp.sides(row), &dot(lp.row(row), &point))), "seed {seed}");
        rows += lp.row_count();
    }
    assert!(rows > 3000);
}

#[test]
fn rigorous_enclosures_hold_exactly() {
    let mut proved_points = 0;
    for seed in 0..200 {
        let Model { problem, planted, objective, rows } = model(seed);
        let outcome = problem.solve(&options());
        assert!(
            outcome.bound() < f64::INFINITY && holds(Interval::at_least(outcome.bound()), &objective.value(&planted)),
            "seed {seed}"
        );
        // Where the proved box is a single point, that point can be checked.
        let is_point =
            |ranges: Vec<std::ops::RangeInclusive<f64>>| ranges.iter().all(|range| range.start() == range.end());
        for solution in outcome.solutions().iter().filter(|solution| solution.proof() != Proof::Unproved) {
            if solution.ranges().is_some_and(is_point) {
                assert!(rows.iter().all(|(body, sides)| holds(*sides, &body.value(solution.point()))), "seed {seed}");
                assert!(objective.value(solution.point()) <= exact(solution.objective()), "seed {seed}");
                proved_points += 1;
            }
        }
    }
    assert!(proved_points > 50);
}
