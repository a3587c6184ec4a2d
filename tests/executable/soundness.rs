//! Small models on which a step once gave, or nearly gave, a false answer. Most come from the random tests.

use crate::support::{assert_close, solve};

#[track_caller]
fn assert_optimum(model: &str, optimum: f64) {
    let sol = solve(model, &["nodelim=10000"]);
    assert_eq!(sol.code, 0, "{}", sol.message);
    assert_close(&[sol.objective()], &[optimum]);
}

/// For a minimum that need not be proved.
#[track_caller]
fn assert_bound_holds(model: &str, infimum: f64) {
    let sol = solve(model, &["nodelim=1000"]);
    assert!(sol.code < 500 && sol.bound() <= infimum + 1e-6, "{}", sol.message);
}

#[test]
fn a_row_is_not_made_tight_when_its_other_terms_are_unbounded() {
    let slack = solve("var x in [0, 3]; var y >= 0; maximize f: x; s.t. c: x - y <= 1; s.t. d: x + y >= 9;", &[]);
    assert_eq!((slack.code, slack.objective()), (0, 3.0));
    let ray = solve("var x; var y in [-102, 4]; minimize f: 6*y - x; s.t. c: 5*x + y >= -14;", &[]);
    assert_eq!(ray.code, 300, "{}", ray.message);
}

#[test]
fn a_logarithm_that_grows_at_a_pole_gets_no_bound() {
    let sol = solve("var x in [0, 6]; maximize f: x*log(x/(2.3853*x - 1.0672));", &["nodelim=1000"]);
    assert!(sol.code / 100 == 4 && sol.bound() == f64::INFINITY, "{}", sol.message);
}

#[test]
fn the_node_limit_ends_a_search_that_creeps_along_unbounded_integers() {
    let model = "var i integer >= 0; var j integer >= 0; minimize f: i; s.t. c: 0.2 <= 3*i - 3*j <= 2.8;";
    let sol = solve(model, &["nodelim=50", "timelim=60"]);
    assert!([200, 474].contains(&sol.code), "{}", sol.message);
}

/// Tightening makes the row nearly equal at both values of x, which leaves x a coefficient of 1e-8.
#[test]
fn rounding_in_a_nearly_cancelled_row_fixes_no_integer() {
    let model = "var x integer in [-2, -1]; minimize f: x;
        s.t. c: -2.4149057181487787*x - 2.942356415383308 * x * (4.309882390205729*x + 2.4392129454107607)
            * (2.0135019810365358*x + 5) <= -14.023305710200237;";
    assert_optimum(model, -2.0);
}

#[test]
fn a_tiny_slope_beside_cancelling_terms_is_not_taken_for_noise() {
    let model = "var k binary; var x >= 1; minimize f: 27.29*k - x + 5/acosh(x) + abs(27.29*k + x - 27.29);";
    assert_bound_holds(model, -27.29);
}

#[test]
fn a_concave_monomial_gets_no_flat_tangent_at_the_origin() {
    let optimum = 0.6_f64.powf(2.5) - 0.6_f64.powf(1.5);
    assert_optimum("var x in [0, 5]; var y in [0, 4]; minimize f: x + y - 2 * sqrt(x) * y^0.3;", optimum);
}

#[test]
fn a_negative_base_keeps_an_exponent_that_is_whole_but_for_rounding() {
    let model = "var x in [-3, -1]; var k binary; var y in [0, 1];
        minimize f: x^max(3, 7.2763*k + 0.7191*y + 0.1) + 10000*k + y;";
    assert_bound_holds(model, -27.0);
}

#[test]
fn a_root_of_a_maximum_is_defined_where_that_is_zero() {
    let model = "var x in [-6, -5]; var y in [-7, -5];
        minimize f: max(0, 2.6616 - 0.7697*x + 2.268*y) ^ 0.3 + max(0, 0.37*x - 0.3*y + 0.6) ^ 0.3;";
    assert_optimum(model, 0.0);
}

/// Presolve eliminates y, and the quotient then misses zero by a rounding error.
#[test]
fn an_angle_keeps_its_value_at_the_origin() {
    let model = "var k integer in [-3, 0]; var y in [-7, 1]; minimize f: -k;
        s.t. line: -1.7207*k - 3.2518*y = 5.4892; s.t. angle: atan2(k/y, 0) <= 0.5;";
    assert_optimum(model, 0.0);
}

#[test]
fn a_function_that_saturates_in_floating_point_proves_no_infeasibility() {
    assert_bound_holds("var x in [0, 60]; minimize f: acosh(tanh(x));", 0.0);
}

/// Tightening leaves the side 8e-17 on the row `switch`, which as a cone would then force k = 1.
#[test]
fn a_rounded_zero_makes_no_cone_exclude_its_tip() {
    let model = "var x integer >= -3; var k binary; minimize f: -5*x - 0.67*k;
        s.t. cap: -10.255268395282078*x - 18.175458518644234*x*k + 25*x^2 <= 87.53840953037943;
        s.t. switch: -2.3461354928142377*k + 2.954512448159502*x*k >= -0.1;
        s.t. root: -0.6022820448858885*x - 0.6432148508991606*k + 3.051075502084123*x^2 = 10.999737918564715;";
    assert_optimum(model, -10.0);
}

#[test]
fn a_variable_that_a_steep_equation_pins_down_is_not_fixed_beside_its_root() {
    let model = "var x in [-4, -2]; minimize f: x; s.t. c: 2000*x + 246.22255661126434*exp(-3*x) = 418795.49247590714;";
    assert_optimum(model, -2.483_57);
}

#[test]
fn a_remainder_of_integers_stays_on_its_jump() {
    for k in -20..0 {
        let model = format!("var k integer in [-20, 9]; minimize f: (k + {})^2 + 0.1 * ((k - 5) mod 3);", -k);
        assert_optimum(&model, 0.1 * f64::from((k - 5) % 3));
    }
}

#[test]
fn rounding_rules_out_no_branch_of_a_condition() {
    let side = 5.0 + 3.0 * (-4.2083_f64 - 1.7936).exp();
    let model = format!(
        "var k integer in [-101, 0]; minimize f: k; s.t. c: 5 + 3 * exp(if k <= -1.27 then -4 else 4.2083*k - 1.7936) = {side};"
    );
    assert_optimum(&model, -1.0);
}

#[test]
fn a_slope_that_huge_cancelling_terms_hide_proves_no_bound() {
    let model = "var x >= -1; var y in [0, 8]; var z <= 5;
        minimize f: 0.02*z - 0.028459866377580724 * min((3.0500865797558405*x - 2*y - 3*z + 2)^4, y^0.5);
        s.t. c: -2.5253430064948357*x + 2*y - 2.299716382387484*z >= -2.163300220432564;";
    assert_bound_holds(model, f64::NEG_INFINITY);
}

/// The equation leaves x a range of 1e-11, and any one value in it would determine y.
#[test]
fn a_nearly_fixed_variable_pins_no_other_down() {
    let model = "var x in [1, 5]; var y in [0.1, 4]; minimize f: -y;
        s.t. c: 4 * log(5.4 * exp(x) + exp(-8*x - 3*y - 3)) = 15.7376;";
    assert_optimum(model, -4.0);
}

/// Rounding a row with coefficients of 1e45 once gave the cut x ≥ 100.
#[test]
fn a_tiny_weight_on_a_huge_item_survives_integer_rounding() {
    let model = "var x integer in [-5, 100]; var y in [-4, 1]; minimize f: 2 * x * x * sinh(x) - 4 * y^3;";
    assert_optimum(model, 50.0 * (-5.0_f64).sinh() - 4.0);
}

/// Only x = 2 is in the domain, and the root is of zero there.
#[test]
fn a_domain_that_rounding_misses_keeps_its_edge() {
    let model = "var x integer in [2, 4] := 4; minimize f: x + (3*x - 5) * sqrt(x / (3*x - 5) - 2);";
    assert_optimum(model, 2.0);
}

/// The maximum is 1, where the slope of acos is infinite.
#[test]
fn a_constant_that_cancels_to_the_edge_of_a_domain_stays_on_it() {
    let model = "var x in [2, 5]; var y binary; var z binary; minimize f: -y - z;
        s.t. fix: 0.02*x = 0.0531756433669527;
        s.t. c: 1417 * acos(max(1.644918012530491*x - 4*z - 2.3590273863940294, y)) <= 1e-6;";
    assert_optimum(model, -2.0);
}

/// The multipliers 2/5 and 1/5 prove that no point passes the vertex (8/5, 6/5).
#[test]
fn the_bound_of_a_linear_program_is_its_optimum() {
    let sol = solve("var x >= 0; var y >= 0; maximize f: x + y; s.t. a: x + 2*y <= 4; s.t. b: 3*x + y <= 6;", &[]);
    let is_exact = |value: f64| (value - 2.8).abs() <= 1e-9;
    assert!(sol.code == 0 && is_exact(sol.objective()) && is_exact(sol.bound()), "{}", sol.message);
}

/// The origin misses each row by less than `feastol`. With xy ≥ 4, x + y is at least 4.
#[test]
fn the_tolerance_of_tiny_rows_does_not_buy_the_objective() {
    let start = "var x in [0, 10]; var y in [0, 10]; minimize f: x + y;";
    assert_optimum(&format!("{start} s.t. a: 1e-7*x*y >= 4e-7; s.t. b: 1e-7*x - 1e-7*y <= 1e-7;"), 4.0);
    assert_optimum(&format!("{start} s.t. a: 1e-7*x + 2e-7*y >= 4e-7; s.t. b: 3e-7*x + 1e-7*y >= 6e-7;"), 2.8);
}

/// Each row holds wherever it is defined, which is for x ≤ y at most. There 2x − 3y ≤ −y ≤ 0.
#[test]
fn a_redundant_row_leaves_its_domain_in_the_way_of_a_ray() {
    for row in
        ["sqrt(y - x) >= -1", "(y - x)^1.5 >= 0", "(y - x)^z >= 0", "0 * sqrt(y - x) <= 1", "exp(sqrt(y - x)) >= 0"]
    {
        assert_optimum(
            &format!("var x >= 0; var y >= 0; var z in [0.2, 0.8]; maximize f: 2*x - 3*y; s.t. c: {row};"),
            0.0,
        );
    }
}

/// Each falls without end along a direction in which its whole numbers cancel to the last digit.
#[test]
fn exact_data_that_nearly_cancel_give_no_bound() {
    // The determinant is -1, and the rounded coefficient of z has no part in that.
    let beside_rounding = "var x; var y; var z in [0, 1];
        minimize f: 29999999*x^2 - 6e7*x*y + 30000001*y^2 + 0.1*(3*z + z^2);";
    // The sum of (3*x[i+1] - 22*x[i])^2 is 0 along a line, on which -x[1]^2 is left.
    let chain = "var x{1..16}; minimize f: sum{i in 1..15} (9*x[i+1]^2 - 132*x[i]*x[i+1] + 484*x[i]^2) - x[1]^2;";
    // At -t * (3e7, 29999999) the row is 0 and the objective -t.
    let linear = "var x; var y; minimize f: 3e7*x - 30000001*y; s.t. c: 29999999*x - 3e7*y >= 0;";
    for model in [beside_rounding, chain, linear] {
        let sol = solve(model, &["nodelim=20"]);
        assert!(![0, 2].contains(&(sol.code / 100)), "{model}: {}", sol.message);
    }
}

/// Both rows are tight at (30000001, 3e7).
#[test]
fn rows_with_a_determinant_of_one_are_not_taken_for_parallel() {
    let model = "var x; var y; s.t. c: 29999999*x - 3e7*y <= -1; s.t. d: 3e7*x - 30000001*y >= 0;";
    let sol = solve(model, &["nodelim=20"]);
    assert_ne!(sol.code / 100, 2, "{}", sol.message);
}
