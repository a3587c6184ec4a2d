//! Random systems whose inertia is known, from sparse to dense.

use fastrand::Rng;

use super::Kkt;

/// Each entry of a matrix is there with the probability `density`.
fn pattern(rng: &mut Rng, rows: u32, cols: impl Fn(u32) -> u32, density: f64) -> Vec<(u32, u32)> {
    (0..rows).flat_map(|i| (0..cols(i)).map(move |j| (i, j))).filter(|_| rng.f64() < density).collect()
}

#[test]
fn a_quasidefinite_system_is_solved_and_one_with_another_inertia_refused() {
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let (n, m, density) = (rng.u32(1..150), rng.u32(0..100), [0.01, 0.1, 0.9][seed as usize % 3]);
        let (lower, jacobian) = (pattern(rng, n, |i| i, density), pattern(rng, m, |_| n, density));
        let mut values = |count: usize| (0..count).map(|_| 2.0 * rng.f64() - 1.0).collect::<Vec<f64>>();
        let (curvatures, slopes, expected) = (values(lower.len()), values(jacobian.len()), values((n + m) as usize));
        // The diagonal dominates, so its signs are those of the eigenvalues.
        let size = f64::from(n + m);
        let mut diagonal: Vec<f64> = (0..n + m).map(|i| if i < n { size } else { -size }).collect();

        let mut side: Vec<f64> = diagonal.iter().zip(&expected).map(|(d, x)| d * x).collect();
        let places = lower.iter().copied().chain(jacobian.iter().map(|&(row, j)| (n + row, j)));
        for ((i, j), value) in places.zip(curvatures.iter().chain(&slopes)) {
            side[i as usize] += value * expected[j as usize];
            side[j as usize] += value * expected[i as usize];
        }
        let mut kkt = Kkt::new(n as usize, m as usize, &lower, &jacobian).unwrap();
        assert!(kkt.factor(&diagonal, &curvatures, &slopes), "seed {seed}");
        assert!(kkt.solve(&mut side) < 1e-10);
        assert!(side.iter().zip(&expected).all(|(found, x)| (found - x).abs() < 1e-9), "seed {seed}");

        diagonal[rng.usize(..(n + m) as usize)] *= -1.0;
        assert!(!kkt.factor(&diagonal, &curvatures, &slopes), "seed {seed}");
    }
}
