//! The proof against planted points, and the method against a known optimum.

use fastrand::Rng;

use super::{Equation, Sdp, Shape, Slot};
use crate::interval::Interval;

fn random_function(shape: Shape, rng: &mut Rng) -> Vec<(Slot, f64)> {
    let scale = 10_f64.powi(rng.i32(-6..6));
    let slots: Vec<Slot> = shape.runs().flatten().filter(|_| rng.u8(..3) == 0).collect();
    slots.into_iter().map(|slot| (slot, scale * (rng.f64() - 0.5))).collect()
}

#[test]
fn no_bound_passes_a_planted_point() {
    let mut close = 0;
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let shape = Shape { order: rng.usize(3..12), extras: rng.usize(..3) };
        let mut draw =
            |count| (0..count).map(|_| [1.0, -1.0, 2.0 * rng.f64() - 1.0][rng.usize(..3)]).collect::<Vec<_>>();
        let (mut v, extras) = (draw(shape.order), draw(shape.extras));
        v[0] = 1.0;
        let unknown = |slot: Slot| match slot.checked_sub(shape.extra(0)) {
            Some(index) => Interval::point(extras[index]),
            None => Interval::point(v[slot % shape.order]) * v[slot / shape.order],
        };
        let value =
            |function: &[(Slot, f64)]| function.iter().fold(Interval::ZERO, |sum, &(slot, a)| sum + unknown(slot) * a);
        let objective = random_function(shape, rng);
        let mut sdp = Sdp::new(shape, &objective, shape.order as f64);
        sdp.add_row(&[(0, 1.0)], Interval::ONE);
        // With a row for the objective itself, the planted point is optimal.
        let rows = (0..rng.usize(..20)).map(|_| random_function(shape, rng)).chain([objective.clone()]);
        rows.for_each(|row| sdp.add_row(&row, Interval::at_least(value(&row).lo)));
        let equation = |_| {
            let mut entries: Vec<_> = (1..shape.order).map(|place| (place, rng.f64() - 0.5)).collect();
            let sum = value(&entries);
            entries.push((0, -sum.lo));
            Equation { entries, error: sum.width() }
        };
        sdp.set_equations(&(0..seed % 4).map(equation).collect::<Vec<_>>());
        let (truth, size) = (value(&objective), objective.iter().map(|(_, cost)| cost.abs()).sum::<f64>());
        let bounds = [0, 1, 5, 30, 200].map(|iterations| {
            sdp.iterate(iterations);
            sdp.prove_bound()
        });
        assert!(bounds.iter().all(|&bound| bound <= truth.hi), "seed {seed}: {bounds:?} against {truth:?}");
        close += usize::from(bounds[4] > truth.lo - 1e-3 * size);
    }
    assert!(close > 100, "{close}");
}

#[test]
fn the_pentagon_gets_its_known_bound() {
    let shape = Shape { order: 5, extras: 0 };
    let edges: Vec<_> = (0..5).map(|i| (shape.entry(i, (i + 1) % 5), 1.0)).collect();
    let mut sdp = Sdp::new(shape, &edges, 5.0);
    (0..5).for_each(|i| sdp.add_row(&[(shape.entry(i, i), 1.0)], Interval::ONE));
    sdp.iterate(200);
    let (bound, optimum) = (sdp.prove_bound(), 5.0 * (0.8 * std::f64::consts::PI).cos());
    assert!((optimum - 1e-4..=optimum).contains(&bound), "{bound}");
}
