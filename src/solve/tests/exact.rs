//! Rigorous mode on random rational models, checked in rational arithmetic.
//!
//! Each model has a planted point that lies within one rounding of every side, in a box that is often tiny, so any
//! step that rounds the wrong way is likely to lose it.

use std::ops::RangeInclusive;

use fastrand::Rng;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::{check_seeds, grid, pick};
use crate::expr::ops::{Binary, Unary};
use crate::expr::{Affine, Term};
use crate::index::{Col, Id, IdVec};
use crate::interval::Interval;
use crate::interval::tests::{exact, holds};
use crate::model::{Options, Problem, Proof};
use crate::propagate::probe;
use crate::reformulate::{StandardForm, Structure, translate};
use crate::relax::{Relaxation, Solved};
use crate::stop::Stop;
use crate::strategy::Plan;
use crate::technique::Technique;
use crate::work::Work;
use crate::{Expr, Variable};

/// `(variable + shift)^exponent`.
type Factor = (usize, f64, i32);

/// Terms `coefficient · Π factor`.
struct Polynomial(Vec<(f64, Vec<Factor>)>);

impl Polynomial {
    /// Of a kind that some step of presolve or some family of cuts looks for. `is_positive` speaks of all variables.
    fn new(rng: &mut Rng, variables: usize, is_positive: bool) -> Self {
        let is_round = rng.bool();
        let number = |rng: &mut Rng| match is_round {
            true => pick(rng, &[-3.0, -2.0, -1.0, -1.0, 0.5, 1.0, 1.0, 4.0]),
            false => (rng.f64() - 0.5) * 10f64.powi(rng.i32(-1..3)),
        };
        let [x, y, z] = [(); 3].map(|()| rng.usize(..variables));
        let power = |j: usize, exponent: i32| (j, 0.0, exponent);
        Self(match rng.usize(..if is_positive { 9 } else { 7 }) {
            0 | 1 => {
                let factor = |rng: &mut Rng| (rng.usize(..variables), if rng.bool() { 0.0 } else { rng.f64() }, 1);
                (0..3).map(|_| (number(rng), (0..rng.usize(1..4)).map(|_| factor(rng)).collect())).collect()
            }
            2 | 3 => (rng.usize(..variables)..variables).map(|j| (number(rng), vec![power(j, 1)])).collect(),
            // Sums of few or many squares, multiplied out and rounded.
            4 | 5 => {
                let bases: Vec<Vec<f64>> =
                    (0..rng.usize(1..7)).map(|_| (0..variables).map(|_| number(rng)).collect()).collect();
                let sign = pick(rng, &[1.0, 1.0, -1.0]);
                let entry = |i: usize, j: usize| {
                    let sum: f64 = bases.iter().map(|base| base[i] * base[j]).sum();
                    (if i == j { sign } else { 2.0 * sign } * sum, vec![power(i, 1), power(j, 1)])
                };
                (0..variables).flat_map(|i| (0..=i).map(move |j| (i, j))).map(|(i, j)| entry(i, j)).collect()
            }
            6 => vec![(number(rng), vec![power(x, rng.i32(2..4))])],
            7 => vec![(number(rng).abs(), vec![power(x, 2)]), (-number(rng).abs(), vec![power(y, 1), power(z, 1)])],
            _ => vec![(number(rng).abs(), vec![power(x, pick(rng, &[-1, 3, 4])), power(y, -1), power(z, -1)])],
        })
    }

    fn expr(&self, x: &[Variable]) -> Expr {
        let term = |(c, factors): &(f64, Vec<Factor>)| {
            factors.iter().fold(Expr::from(*c), |p, &(j, shift, exponent)| p * (x[j] + shift).powi(exponent))
        };
        self.0.iter().map(term).sum()
    }

    fn value(&self, x: &[f64]) -> BigRational {
        let term = |(c, factors): &(f64, Vec<Factor>)| {
            factors.iter().fold(exact(*c), |p, &(j, shift, exponent)| p * (exact(x[j]) + exact(shift)).pow(exponent))
        };
        self.0.iter().map(term).sum()
    }
}

struct Model {
    problem: Problem,
    planted: Vec<f64>,
    bounds: Vec<Interval>,
    objective: Polynomial,
    rows: Vec<(Polynomial, Interval)>,
}

impl Model {
    /// About this share of the variables are integers.
    fn new(seed: u64, integer_share: f64) -> Self {
        let (rng, mut problem) = (&mut Rng::with_seed(seed), Problem::new());
        let (count, reach) = (rng.usize(2..5), pick(rng, &[1e-9, 1e-4, 1.0, 5.0, 5.0, f64::INFINITY]));
        let (is_positive, is_round) = (rng.u8(..3) == 0, rng.bool());
        let whole = if is_positive { Interval::at_least(0.125) } else { Interval::ALL };
        let (mut x, mut planted, mut bounds) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..count {
            let (value, range);
            if rng.f64() < integer_share {
                value = f64::from(rng.i8(if is_positive { 2..4 } else { -1..3 }));
                range = Interval::new(value - f64::from(rng.bool()), value + f64::from(rng.u8(..3)));
                x.push(problem.integer("", range.lo as i64..=range.hi as i64));
            } else {
                let drawn = whole.clamp(if is_positive { 3.0 * rng.f64() } else { 6.0 * rng.f64() - 3.0 });
                value = if is_round { (8.0 * drawn).round() / 8.0 } else { drawn };
                let [below, above] = [(); 2].map(|()| if rng.u8(..3) == 0 { 0.0 } else { reach * rng.f64() });
                range = Interval::new(value - below, value + above).intersect(whole);
                x.push(problem.continuous("", range.lo..=range.hi));
            }
            planted.push(value);
            bounds.push(range);
        }
        let objective = Polynomial::new(rng, count, is_positive);
        problem.minimize(objective.expr(&x));
        let mut rows = Vec::new();
        for _ in 0..rng.usize(..4) {
            let body = Polynomial::new(rng, count, is_positive);
            let (value, near) = (body.value(&planted), body.value(&planted).to_f64().unwrap());
            let lo = if exact(near) <= value { near } else { near.next_down() };
            let hi = if exact(near) >= value { near } else { near.next_up() };
            let sides = pick(rng, &[Interval::at_most(hi), Interval::at_least(lo), Interval::new(lo, hi)]);
            problem.constrain("", body.expr(&x), sides.lo..=sides.hi);
            rows.push((body, sides));
        }
        Self { problem, planted, bounds, objective, rows }
    }

    fn is_feasible(&self, point: &[f64]) -> bool {
        self.rows.iter().all(|(body, sides)| holds(*sides, &body.value(point)))
    }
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
            Term::Binary(Binary::Quotient, a, b) => &point[a] / &point[b],
            Term::Binary(Binary::SquareOver, a, _) if point[a] == exact(0.0) => exact(0.0),
            Term::Binary(Binary::SquareOver, a, b) => point[a].pow(2) / &point[b],
            _ => panic!("{term:?} is not rational"),
        });
    }
    point
}

fn options() -> Options {
    Options { rigorous: true, threads: 1, node_limit: 50, ..Options::default() }
}

fn ensure(holds: bool, what: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(format!("{what} is false at the planted point")) }
}

/// Returns whether the relaxation got any cuts.
fn check_relaxation(seed: u64) -> Result<bool, String> {
    let Model { problem, planted, objective, .. } = Model::new(seed, 0.3);
    let plan = Plan::new(&problem, &options()).unwrap();
    let settings = crate::solve::settings(&problem, &options(), &plan, &Stop::default());
    let settings = settings.without(Technique::DualReductions);
    let (form, structure) =
        Structure::prepare(translate(&problem, &options()).unwrap(), &settings, f64::INFINITY).unwrap();
    let rows = form.rows.iter().chain(&form.implied_rows).cloned().chain(form.definitions());
    ensure(rows.into_iter().all(|row| row.body.is_exact()) && form.objective.is_exact(), "an exact form")?;
    // A product of three reciprocals is written with logarithms, which no rational can follow.
    if form.terms.iter().any(|term| matches!(term, Term::Unary(Unary::Log, _))) {
        return Ok(false);
    }
    let (point, objective) = (lift(&form, &planted), objective.value(&planted));
    let loss = &objective - value(&form.objective, &point);
    ensure(holds(Interval::new(0.0, 1e-6), &loss), "the objective")?;
    let mut domain = settings.domain(&form, f64::INFINITY);
    domain.propagate().unwrap();
    let probed = probe(&mut domain, form.required_integers(), Work::millis(10), &settings.stop).unwrap();
    ensure(domain.bounds().enumerate().all(|(col, &range)| holds(range, &point[col])), "a bound")?;

    let mut relaxation = Relaxation::new(&form, &structure, &settings, domain.bounds());
    relaxation.add_families(&settings, &probed.implications);
    relaxation.seed(&domain);
    for _ in 0..4 {
        if let Solved::Optimal(_) = relaxation.solve(&domain, 1000).unwrap() {
            ensure(holds(Interval::at_least(relaxation.prove(&domain).unwrap()), &objective), "the LP's bound")?;
            (0..relaxation.family_count()).for_each(|family| _ = relaxation.separate_family(family, &domain, true, 1));
            relaxation.separate(&domain, 0.0);
        }
    }
    relaxation.support_at(&form.lift(&planted.into()), &domain);
    let lp = &relaxation.lp;
    ensure(lp.rows().all(|row| holds(lp.sides(row), &dot(lp.row(row), &point))), "a row")?;
    Ok(relaxation.cut_count() > 0)
}

#[test]
fn random_models_get_rigorous_rows_and_bounds_that_hold_exactly() {
    check_seeds(0.5, check_relaxation);
}

/// Returns whether a point was proved that can be checked: one that is its whole box.
fn check_enclosure(model: &Model, least: &BigRational) -> Result<bool, String> {
    let outcome = model.problem.solve(&options());
    ensure(outcome.bound() < f64::INFINITY && holds(Interval::at_least(outcome.bound()), least), "the bound")?;
    let is_point = |ranges: Vec<RangeInclusive<f64>>| ranges.iter().all(|range| range.start() == range.end());
    let proved = outcome.solutions().iter().filter(|solution| solution.proof() != Proof::Unproved);
    let points: Vec<_> = proved.filter(|solution| solution.ranges().is_some_and(is_point)).collect();
    for solution in &points {
        assert!(model.is_feasible(solution.point()));
        assert!(model.objective.value(solution.point()) <= exact(solution.objective()));
    }
    Ok(!points.is_empty())
}

#[test]
fn random_models_get_enclosures_that_hold_exactly() {
    check_seeds(0.25, |seed| {
        let model = Model::new(seed, 0.3);
        check_enclosure(&model, &model.objective.value(&model.planted))
    });
}

/// Dual reductions may lose the planted point, but not the optimum.
#[test]
fn random_models_in_integers_get_a_rigorous_bound_below_their_exact_optimum() {
    check_seeds(0.7, |seed| {
        let model = Model::new(seed, 1.0);
        let axis = |range: &Interval| (range.lo as i32..=range.hi as i32).map(f64::from).collect();
        let points = grid(&model.bounds.iter().map(axis).collect::<Vec<_>>());
        let values = points.iter().filter(|point| model.is_feasible(point)).map(|point| model.objective.value(point));
        check_enclosure(&model, &values.min().expect("the planted point is feasible"))
    });
}
