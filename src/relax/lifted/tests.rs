//! Bounds on random quadratic models, against an enumeration.

use fastrand::Rng;

use super::Lifted;
use crate::expr::Point;
use crate::interval::Interval;
use crate::library::{Expr, Variable};
use crate::model::{Options, Problem};
use crate::reformulate::{StandardForm, translate};
use crate::technique::Inexact;

const VARIABLES: usize = 9;

/// Binaries under assignments, orders and knapsacks, and up to two continuous variables in no linear row.
fn random_form(rng: &mut Rng) -> StandardForm {
    let (mut problem, binaries) = (Problem::new(), VARIABLES - rng.usize(..3));
    let mut declare = |k: usize| match k < binaries {
        true => problem.integer(format!("x{k}"), 0..=1),
        false => problem.continuous(format!("x{k}"), -0.3..=0.1 + 5.0 * rng.f64()),
    };
    let x: Vec<Variable> = (0..VARIABLES).map(&mut declare).collect();
    let quadratic = |rng: &mut Rng| {
        let pairs = (0..VARIABLES).flat_map(|i| (0..i).map(move |j| (i, j)));
        pairs.map(|(i, j)| x[i] * x[j] * (0.1 * f64::from(rng.i8(-20..=20)))).sum::<Expr>()
    };
    for row in 0..rng.usize(..4) {
        let (name, first) = (format!("c{row}"), rng.usize(..binaries - 2));
        let [a, b, c] = [0, 1, 2].map(|k| x[first + k]);
        match rng.u8(..4) {
            0 => _ = problem.constrain(name, a + b + c, 1.0..=1.0),
            1 => _ = problem.constrain(name, a + b - c, 0.0..=1.0),
            2 => _ = problem.constrain(name, 0.3 * a + 0.4 * b + 0.7 * c, ..=0.75),
            _ => _ = problem.constrain(name, quadratic(rng), ..=0.55),
        }
    }
    problem.minimize(quadratic(rng) + x.iter().map(|&x| x * (rng.f64() - 0.5)).sum::<Expr>());
    translate(&problem, &Options::default()).unwrap()
}

#[test]
fn no_bound_passes_the_best_vertex_and_most_reach_it() {
    let mut tight = 0;
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let form = random_form(rng);
        let mut lifted = Lifted::new(&form, &form.bounds, Inexact::under(form.rigour).unwrap()).unwrap();
        let mut domain = form.domain(1e-6, None);
        for fixed in form.required_integers().take(3) {
            let vertex = |bits: u32| {
                let end = |(k, range): (usize, &Interval)| {
                    if k < VARIABLES && bits >> k & 1 == 1 { range.hi } else { range.lo }
                };
                form.completed(domain.bounds().iter().enumerate().map(end).collect::<Point>())
            };
            let feasible = (0..1 << VARIABLES).map(vertex).filter(|point| form.violation(point) == 0.0);
            let best = feasible.map(|point| form.objective.value(&point)).fold(f64::INFINITY, f64::min);
            lifted.load(domain.bounds());
            (0..12).for_each(|_| _ = lifted.advance(&mut domain));
            assert!(lifted.bound() <= best + 1e-12, "seed {seed}: {} against {best}", lifted.bound());
            tight += usize::from(lifted.bound() > best - 0.02);
            domain.assume(fixed, f64::from(rng.u8(..4) == 0).into()).unwrap();
        }
    }
    assert!(tight > 100, "{tight}");
}

#[test]
fn a_row_of_decimals_that_the_box_has_settled_excludes_nothing() {
    for sides in [0.3..=0.3, f64::NEG_INFINITY..=0.3] {
        let mut problem = Problem::new();
        let [a, b, x, y, z] = ["a", "b", "x", "y", "z"].map(|name| problem.integer(name, 0..=1));
        problem.constrain("budget", 0.1 * a + 0.2 * b, sides);
        problem.minimize(x * y + y * z + x * z - x - y - z);
        let form = translate(&problem, &Options::default()).unwrap();
        let mut domain = form.domain(1e-6, None);
        form.variable_columns().take(2).for_each(|col| domain.assume(col, Interval::ONE).unwrap());
        let mut lifted = Lifted::new(&form, domain.bounds(), Inexact::under(form.rigour).unwrap()).unwrap();
        lifted.load(domain.bounds());
        (0..30).for_each(|_| _ = lifted.advance(&mut domain));
        assert!((-1.01..=-1.0).contains(&lifted.bound()), "{}", lifted.bound());
    }
}
