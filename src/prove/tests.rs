use std::f64::consts::SQRT_2;

use super::{ExistenceTest, Newton, Obstacle, ProvedBox, Prover};
use crate::expr::ops::Unary;
use crate::index::{Col, Id};
use crate::interval::Interval;
use crate::interval::tests::exact;
use crate::local::tests::{Model, hs71};
use crate::stop::Stop;

const TESTS: [ExistenceTest; 4] =
    [ExistenceTest::Krawczyk, ExistenceTest::HansenSengupta, ExistenceTest::Miranda, ExistenceTest::Borsuk];

fn prove(model: &Model, near: &[f64], test: ExistenceTest) -> Result<ProvedBox, Obstacle> {
    let mut prover = Prover::new(&model.terms, &model.objective, &model.rows, Stop::default()).unwrap();
    prover.prove_feasible(&model.bounds, &model.point(near), test)
}

/// `x² + y² = 4` and `x = y`.
fn circle_and_line() -> Model {
    let mut model = Model::default();
    let [x, y] = model.variables(Interval::new(-10.0, 10.0));
    let squares = [x, y].map(|x| (model.apply(Unary::SQUARE, x), 1.0));
    model.row(&squares, 4.0);
    model.row(&[(x, 1.0), (y, -1.0)], 0.0);
    model
}

#[test]
fn every_test_encloses_an_irrational_root_tightly() {
    for test in TESTS {
        let x = prove(&circle_and_line(), &[SQRT_2 - 4e-6, SQRT_2 + 6e-6], test).unwrap().ranges()[Col::new(0)];
        assert!(exact(x.lo).pow(2) < exact(2.0) && exact(2.0) < exact(x.hi).pow(2) && x.width() < 1e-14, "{test:?}");
    }
}

#[test]
fn an_optimum_with_active_rows_and_bounds_is_proved() {
    let model = hs71();
    for test in TESTS {
        let objective = prove(&model, &model.solve(&[1.0, 5.0, 5.0, 1.0]).point, test).unwrap().objective();
        assert!(Interval::new(17.014_017_28, 17.014_017_35).encloses(objective), "{objective:?}");
    }
}

#[test]
fn near_misses_are_never_proved() {
    for test in TESTS {
        let mut model = Model::default();
        let [x] = model.variables(Interval::ALL);
        let square = model.apply(Unary::SQUARE, x);
        model.row(&[(square, 1.0)], -1e-30);
        assert!(prove(&model, &[1e-9], test).is_err());

        let mut model = circle_and_line();
        model.bounds[Col::new(0)] = Interval::new(2f64.sqrt(), 2.0);
        assert!(prove(&model, &[2f64.sqrt(); 2], test).is_err(), "the float is above the root");

        let mut model = Model::default();
        let [x, y] = model.variables(Interval::ALL);
        model.row(&[(x, 1.0)], 0.1);
        model.row(&[(y, 1.0)], 0.2);
        model.row(&[(x, 1.0), (y, 1.0)], 0.1 + 0.2);
        assert_eq!(prove(&model, &[0.1, 0.2], test).unwrap_err(), Obstacle::DependentEquation);
    }
}

#[test]
fn redundant_equations_and_inequalities_forced_tight_are_proved() {
    let mut model = circle_and_line();
    let ([x, y], [flow], [switch]) =
        ([0, 1].map(Col::new), model.variables(Interval::NON_NEGATIVE), model.variables(Interval::ZERO));
    let [z] = model.variables(Interval::ALL);
    model.row(&[(x, 0.3), (y, -0.3)], 0.0);
    model.row(&[(x, 0.1), (z, 0.7)], Interval::at_least(1.0));
    model.row(&[(y, 0.1), (z, 0.7)], Interval::at_most(1.0));
    model.row(&[(flow, 1.0), (switch, -1e6)], Interval::NON_POSITIVE);
    let near = [SQRT_2 - 6e-8, SQRT_2 - 6e-8, 0.0, 0.0, 1e-8, 0.0, 1.226_540_9];
    assert_eq!(prove(&model, &near, ExistenceTest::default()).unwrap().ranges()[flow], Interval::ZERO);
}

#[test]
fn newton_narrows_refutes_and_isolates() {
    let model = circle_and_line();
    let mut newton = Newton::new(&model.terms, &model.rows).unwrap();
    let mut ranges = [Interval::new(1.0, 2.0); 2];
    assert!((0..6).all(|_| newton.contract(&mut ranges)));
    assert!(ranges.iter().all(|range| range.contains(2f64.sqrt()) && range.width() < 1e-14));
    assert!(!newton.contract(&mut [Interval::new(1.5, 1.6); 2]));

    let region = newton.uniqueness_box(&ranges, &[Interval::ALL; 2]).unwrap();
    assert!(region.iter().all(|range| range.width() > 1.0 && !range.contains(-2f64.sqrt())));
}
