//! Good points on models that are too large or too hard for a proof. Node limits keep the runs repeatable.

use crate::support::{is_close, solve};

/// A pendulum is brought to rest in `n` steps.
fn pendulum(n: usize) -> String {
    format!(
        "param n := {n}; param h := 4 / n;
         var angle {{0..n}} in [-3, 3]; var speed {{0..n}} in [-3, 3]; var torque {{1..n}} in [-1, 1];
         minimize effort: h * sum {{i in 1..n}} (angle[i]^2 + torque[i]^2);
         s.t. first_angle: angle[0] = 1; s.t. first_speed: speed[0] = 0;
         s.t. turn {{i in 1..n}}: angle[i] = angle[i-1] + h * speed[i];
         s.t. swing {{i in 1..n}}: speed[i] = speed[i-1] + h * (torque[i] - sin(angle[i-1]));"
    )
}

#[test]
fn a_large_model_has_its_local_optimum_before_the_first_node() {
    let model = pendulum(2000);
    let (early, local) = (solve(&model, &["nodelim=0"]), solve(&model, &["method=local"]));
    assert!(!early.primals.is_empty() && is_close(early.objective(), local.objective()), "{}", early.message);
}

/// The shortest path through `n` steps from height 0 to height 3 is the straight line, of length 5.
#[test]
fn a_long_convex_model_is_proved_at_the_root() {
    let model = "param n := 4000; var y {0..n} in [-10, 10];
                 minimize length: sum {i in 1..n} sqrt((4 / n)^2 + (y[i] - y[i-1])^2);
                 s.t. from: y[0] = 0; s.t. to: y[n] = 3;";
    let sol = solve(model, &["nodelim=1"]);
    assert!(sol.code == 0 && is_close(sol.objective(), 5.0) && sol.bound() <= 5.0 + 1e-9, "{}", sol.message);
}

/// Thomson's problem. The icosahedron is the proved optimum for 12 charges, and no relaxation comes near it.
#[test]
fn a_hopeless_bound_still_leads_to_the_best_point() {
    let model = "set P := 1..12; var x {P, 1..3} in [-1, 1];
                 minimize energy: sum {i in P, j in P: i < j} 1 / sqrt(sum {k in 1..3} (x[i,k] - x[j,k])^2);
                 s.t. sphere {i in P}: sum {k in 1..3} x[i,k]^2 = 1;";
    let sol = solve(model, &["nodelim=20"]);
    assert!(is_close(sol.objective(), 49.165_253), "{}", sol.message);
}

/// The data are exact for a = 3, k = 0.8 and c = 1, and the last term costs 1 there and more anywhere else.
#[test]
fn a_fit_to_many_points_is_proved_without_a_row_for_each() {
    let model = "param n := 200; param t {i in 1..n} := 6 * i / n;
                 var a in [0, 10]; var k in [0, 4]; var c in [-5, 5];
                 minimize error: sum {i in 1..n} (a * exp(-k * t[i]) + c - 3 * exp(-0.8 * t[i]) - 1)^2 + exp((k - 0.8)^2);
                 s.t. start: a + c <= 8;";
    let sol = solve(model, &["nodelim=2000"]);
    assert!(sol.code == 0 && is_close(sol.objective(), 1.0) && sol.bound() <= 1.0 + 1e-9, "{}", sol.message);
    assert!(sol.message.contains(" 0 simplex iterations"), "{}", sol.message);
}
