//! Models whose structure the solver should see, and the methods that prove nothing.

use crate::support::{Folder, assert_close, solve};

#[test]
fn convex_models_close_at_the_root() {
    let cases = [
        ("minimize f: x^2 + x*y + y^2 - 3*x;", -3.0),
        ("minimize f: log(exp(x) + exp(y)); s.t. c: x + y = 0;", 2.0_f64.ln()),
        ("minimize f: sqrt((x - 3)^2 + (y - 4)^2); s.t. c: x^2 + y^2 <= 1;", 4.0),
        ("var t in [0.1, 9]; minimize f: (x - 1)^2/t + t; s.t. c: x >= 3;", 4.0),
        ("var a in [0, 9]; var b in [0, 9]; maximize f: sqrt(a*b); s.t. c: a + 4*b <= 8;", 2.0),
        ("var a in [0.1, 9]; var b in [0.1, 9]; minimize f: a*log(a/b) + b - 2*a;", 9.0 * (1.0_f64.ln() - 1.0)),
        ("var a >= 1; var b >= 1; maximize f: x; s.t. mean: x*a + x*b <= a*b; s.t. c: a + 4*b <= 18;", 2.0),
        ("var t >= 0; minimize f: t; s.t. cone: x^2 + y^2 <= t^2; s.t. c: 3*x + 4*y >= 10;", 2.0),
    ];
    for (model, optimum) in cases {
        let sol = solve(&format!("var x; var y; {model}"), &["nodelim=1"]);
        assert_eq!(sol.code, 0, "{model}\n{}", sol.message);
        assert_close(&[sol.objective()], &[optimum]);
    }
}

/// The variable t and its row have to vanish without a trace, or the products would stay.
#[test]
fn an_objective_variable_hides_no_convexity_in_a_large_model() {
    let model = "var x{1..50} in [-9, 9]; var t; minimize f: t; s.t. c: sum{i in 1..50} x[i] = 50;
        s.t. d: t >= sum{i in 1..50, j in 1..50} (if i = j then 1 else 0.5) * x[i] * x[j];";
    let sol = solve(model, &["nodelim=1"]);
    assert_eq!(sol.code, 0, "{}", sol.message);
    assert_close(&[sol.objective()], &[1275.0]);
}

#[test]
fn independent_parts_do_not_multiply_their_trees() {
    let model = "var x{1..30} in [-2, 2]; var y{1..30} in [-2, 2];
        minimize f: sum{i in 1..30} (4*x[i]^2 - 2.1*x[i]^4 + x[i]^6/3 + x[i]*y[i] - 4*y[i]^2 + 4*y[i]^4);";
    let sol = solve(model, &["nodelim=10000"]);
    assert_eq!(sol.code, 0, "{}", sol.message);
    assert_close(&[sol.objective()], &[-30.0 * 1.031_628_45]);
}

/// A sequence of signs with little autocorrelation in each window of four. The relaxation is far from tight.
#[test]
fn a_chain_of_small_integers_needs_no_tree() {
    let model = "var x{1..60} binary; minimize energy: sum{i in 1..57, d in 1..3}
        (sum{j in i..i+3-d} (2*x[j] - 1) * (2*x[j+d] - 1))^2;";
    let energy = |window: usize| {
        let sign = |place: usize| (window >> place & 1) as f64 * 2.0 - 1.0;
        (1..4).map(|d| (0..4 - d).map(|j| sign(j) * sign(j + d)).sum::<f64>().powi(2)).sum::<f64>()
    };
    let extend = |least: [f64; 8], _| {
        std::array::from_fn(|last| {
            (0..2).map(|first| last << 1 | first).map(|w| least[w & 7] + energy(w)).fold(1e9, f64::min)
        })
    };
    let optimum = (0..57).fold([0.0; 8], extend).into_iter().fold(f64::INFINITY, f64::min);
    for mode in ["rigorous=0", "rigorous=1"] {
        let sol = solve(model, &["nodelim=1", mode]);
        assert_eq!((sol.code / 100, sol.objective()), (0, optimum), "{}", sol.message);
    }
}

#[test]
fn a_growing_polynomial_needs_no_bounds() {
    let sol = solve("var x; var y; minimize f: 4*x^2 - 2.1*x^4 + x^6/3 + x*y - 4*y^2 + 4*y^4;", &["nodelim=10000"]);
    assert_eq!(sol.code, 0, "{}", sol.message);
    assert_close(&[sol.objective()], &[-1.031_628_45]);
}

#[test]
fn a_proof_that_needs_bounds_names_the_variable() {
    let sol = solve("var wide; minimize f: wide * sin(wide);", &["nodelim=10000"]);
    assert!(sol.code / 100 == 4 && sol.bound() == f64::NEG_INFINITY && sol.message.contains("wide"), "{}", sol.message);
}

#[test]
fn rows_that_miss_by_less_than_the_tolerance_are_feasible() {
    let rows = |miss: &str| {
        format!(
            "var x in [-1, 1]; var y in [-1, 1]; var z in [-1, 1]; minimize f: x*y*z;
            s.t. a: x + y - z >= {miss}; s.t. b: z + x - 2*y >= 0; s.t. c: y - 2*x >= 0;"
        )
    };
    assert_eq!(solve(&rows("3e-7"), &[]).code, 0);
    assert_eq!(solve(&rows("1e-4"), &[]).code, 200);
}

#[test]
fn the_worked_examples_of_branch_and_cut_need_no_more_nodes_than_published() {
    for (fixture, nodes) in [("papers/ts_example1", "nodelim=7"), ("papers/ts_example2", "nodelim=35")] {
        let sol = Folder::with_stub(fixture).solve(&["threads=1", "mipgap=1e-6", nodes]);
        assert_eq!(sol.code, 0, "{}", sol.message);
    }
}

/// The suffix is a lie here, so the tangent of sin 9x at 0 cuts off the optimum near x = 0.52.
#[test]
fn a_declared_convexity_is_trusted_and_debugsol_finds_the_step() {
    let header = "g3 1 1 0\n 2 1 1 0 0\n 1 0\n 0 0\n 1 0 0\n 0 0 0 1\n 0 0 0 0 0\n 2 2\n 0 0\n 0 0 0 0 0\n";
    let body = "C0\no41\no2\nn9\nv0\nO0 0\nn0\nr\n1 0\nb\n0 -1 1\n0 -2 2\nk1\n1\nJ0 2\n0 0\n1 -1\nG0 2\n0 -0.01\n1 1\n";
    let folder = Folder::with("stub.nl", format!("{header}{body}"));
    let honest = folder.solve(&[]);
    folder.write("known.sol", folder.read("stub.sol"));
    assert_eq!((honest.code, folder.solve(&["debugsol=known.sol"]).code), (0, 0));

    folder.write("stub.nl", format!("{header}S1 1 convex\n0 1\n{body}"));
    assert!(folder.solve(&[]).message.contains("rests on"));
    folder.run(&["stub", "-AMPL", "debugsol=known.sol"]);
    let sol = folder.sol("stub.sol");
    assert!(sol.code == 500 && sol.message.contains("the tangent of a convex function"), "{}", sol.message);
}

#[test]
fn local_methods_list_the_local_optima_and_claim_no_proof() {
    let model = "var x in [-10, 10] := 9; var k integer in [0, 5]; minimize f: sin(3*x) + 0.02*x^2 + (k - 2.2)^2;";
    let local = solve(model, &["method=local"]);
    assert!((400..450).contains(&local.code) && local.primals[0] > 5.0, "{}", local.message);
    let proved = solve(model, &[]);
    for method in ["method=multistart", "method=vns"] {
        let sol = solve(model, &[method, "sol:count=1"]);
        assert!((400..450).contains(&sol.code) && sol.suffix("nsol", 3)[&0] >= 5.0, "{}", sol.message);
        assert_close(&sol.primals, &proved.primals);
    }
}

#[test]
fn local_methods_fit_twelve_spheres_round_one() {
    let model = "var c{1..12, 1..3} in [-2, 2]; var a in [0, 2]; maximize room: a;
        s.t. touches{i in 1..12}: sum{d in 1..3} c[i,d]^2 = 4;
        s.t. apart{i in 1..12, j in i+1..12}: sum{d in 1..3} (c[i,d] - c[j,d])^2 >= 4*a;";
    for method in ["method=multistart", "method=vns"] {
        let sol = solve(model, &[method, "bestobjstop=1"]);
        assert!(sol.code == 406 && sol.objective() >= 1.0, "{}", sol.message);
    }
}
