//! Planes under random sums of terms, against the model's own values.

use fastrand::Rng;

use super::sweep::Sweep;
use crate::expr::{Affine, Point};
use crate::interval::Interval;
use crate::library::{Expr, Variable};
use crate::model::{Options, Problem};
use crate::reformulate::{Locks, translate};

fn random_term(variables: &[Variable], depth: u32, rng: &mut Rng) -> Expr {
    if depth == 0 {
        return variables[rng.usize(..variables.len())] * (rng.f64() - 0.3) + rng.f64();
    }
    let [a, b] = [(); 2].map(|()| random_term(variables, rng.u32(..depth), rng));
    match rng.u8(..8) {
        0 => a * b,
        1 => (a - b).powi(2),
        2 => (0.1 * a).exp(),
        3 => a.sin() - b,
        4 => a / (b.powi(2) + 0.3),
        5 => (a.abs() + 0.1).ln(),
        6 => a.powi(3),
        _ => a - 0.7 * b,
    }
}

#[test]
fn a_plane_stays_below_the_objective_and_nears_it_on_a_small_box() {
    let mut close = 0;
    for seed in 0..400 {
        let (rng, mut problem) = (&mut Rng::with_seed(seed), Problem::new());
        let width = [3.0, 1e-4][seed as usize % 2];
        let ranges = [(); 3].map(|()| Interval::point(4.0 * rng.f64() - 2.0).widen(width));
        let variables = [0, 1, 2].map(|k| problem.continuous(format!("x{k}"), ranges[k].lo..=ranges[k].hi));
        problem.minimize((0..6).map(|_| random_term(&variables, 3, rng) * (rng.f64() - 0.3)).sum::<Expr>());
        let form = translate(&problem, &Options::default()).unwrap();
        let (needs, bounds) = (form.terms.map(|_| Locks::BOTH), form.forward_ranges());
        let mut sample = || ranges.map(|range| range.clamp(range.lo + (1.4 * rng.f64() - 0.2) * range.width()));
        let excess = |plane: &Affine, values: [f64; 3]| {
            let point: Point = form.lift(&values.into_iter().collect());
            let value = form.objective.value(&point);
            (plane.value(&point) - value) / (1.0 + value.abs())
        };
        let at = sample();
        let plane = Sweep::new(&form).plane(&form, &needs, &bounds, &at).unwrap();
        assert!((0..100).all(|_| excess(&plane, sample()) <= 1e-12), "seed {seed}");
        close += usize::from(width < 1.0 && excess(&plane, at) > -1e-6);
    }
    assert!(close > 180, "{close}");
}
