//! Elimination against an enumeration of all points.

use fastrand::Rng;

use super::Elimination;
use crate::expr::ops::{Binary, Unary};
use crate::expr::{Affine, Point, Term};
use crate::index::{Col, Id, IdVec, Var};
use crate::interval::{Interval, Rigour};
use crate::reformulate::{Integrality, LinearRow, StandardForm};
use crate::stop::Stop;

const VARIABLES: usize = 9;

fn random_form(random: &mut Rng) -> StandardForm {
    let mut terms: IdVec<Col, Term> = (0..VARIABLES).map(|var| Term::Variable(Var::new(var))).collect();
    for _ in 0..20 {
        let [x, y] = [terms.len(), VARIABLES].map(|end| Col::new(random.usize(..end)));
        terms.push(if random.u8(..16) == 0 { Term::Unary(Unary::Log, y) } else { Term::Binary(Binary::Product, x, y) });
    }
    let sum = |random: &mut Rng, share: f64| {
        let entry = |col| (random.f64() < share).then(|| (col, random.f64() - 0.5));
        Affine::new(terms.ids().filter_map(entry).collect(), random.f64())
    };
    let range = |random: &mut Rng| Interval::new(random.i8(-1..=1).into(), random.i8(1..=2).into());
    StandardForm {
        bounds: terms.map(|term| if matches!(term, Term::Variable(_)) { range(random) } else { Interval::ALL }),
        integrality: terms.map(|_| Integrality::Required),
        rows: (0..random.usize(..4)).map(|_| LinearRow::new(sum(random, 0.1), Interval::at_most(0.4))).collect(),
        objective: sum(random, 1.0),
        implied_rows: Vec::new(),
        variables: IdVec::default(),
        postsolve_terms: Vec::new(),
        rigour: Rigour::Tolerant,
        terms,
    }
}

fn value(form: &StandardForm, mut point: Point) -> f64 {
    form.complete(&mut point);
    let is_feasible = point.iter().all(|value| value.is_finite()) && form.violation(&point) == 0.0;
    if is_feasible { form.objective.value(&point) } else { f64::INFINITY }
}

/// The least value with the variables before `first` as in `point`.
fn enumerate(form: &StandardForm, point: &mut Point, first: usize) -> f64 {
    if first == VARIABLES {
        return value(form, point.clone());
    }
    let Interval { lo, hi } = form.bounds[Col::new(first)];
    (lo as i8..=hi as i8).fold(f64::INFINITY, |least, choice| {
        point[Col::new(first)] = choice.into();
        least.min(enumerate(form, point, first + 1))
    })
}

#[test]
fn elimination_finds_the_minimum_and_a_bound_just_below_it() {
    let mut infeasible = 0;
    for seed in 0..200 {
        let form = random_form(&mut Rng::with_seed(seed));
        let least = enumerate(&form, &mut form.terms.map(|_| 0.0), 0);
        let plan = Elimination::plan(&form, &form.bounds, f64::INFINITY).unwrap();
        let minimum = plan.run(&form, 0.0, &Stop::default()).unwrap();
        if least == f64::INFINITY {
            assert_eq!(minimum.bound, least, "seed {seed}");
            infeasible += 1;
        } else {
            let (found, noise) = (value(&form, minimum.point), 1e-12 * (1.0 + least.abs()));
            assert!(found <= least + noise && (least - minimum.bound).abs() <= 1e3 * noise, "seed {seed}");
        }
    }
    assert!((1..150).contains(&infeasible), "{infeasible}");
}
