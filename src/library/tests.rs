use crate::{Condition, Expr, Options, Problem, Solution, Status};

fn optimum(problem: &Problem, expected: f64) -> Solution {
    let outcome = problem.solve(&Options::default());
    assert_eq!(*outcome.status(), Status::Optimal);
    let best = outcome.best().unwrap();
    assert!((best.objective() - expected).abs() < 1e-3, "{} is not {expected}", best.objective());
    best.clone()
}

#[test]
fn an_indicator_switches_a_constraint() {
    let mut problem = Problem::new();
    let (x, open) = (problem.continuous("x", 0.0..=10.0), problem.integer("open", 0..=1));
    problem.require("closed", open.equal_to(0.0).implies(x.at_most(2.0)));
    problem.maximize(x - 9.0 * open);
    assert_eq!(optimum(&problem, 2.0).value(open), 0.0);
    problem.maximize(x - 7.0 * open);
    assert_eq!(optimum(&problem, 3.0).value(open), 1.0);
}

#[test]
fn conditions_are_joined_and_counted() {
    let mut problem = Problem::new();
    let k = [0, 1, 2].map(|_| problem.integer("", 1..=5));
    problem.require("apart", Condition::all_different(k));
    problem.require("logic", !k[0].greater_than(3.0) & (k[1].less_than(2.0) | k[2].equal_to(4.0)));
    problem.constrain("few", k.iter().map(|k| k.at_least(4.0)).sum::<Expr>(), ..=1.0);
    problem.maximize(3.0 * k[0] + 2.0 * k[1] + k[2]);
    assert_eq!(optimum(&problem, 17.0).point(), [3.0, 2.0, 4.0]);
}

#[test]
fn one_of_two_complements_is_zero() {
    let mut problem = Problem::new();
    let (x, y) = (problem.continuous("x", ..=4.0), problem.continuous("y", ..=3.0));
    problem.complement("pair", x - 1.0, y);
    problem.maximize(x + 2.0 * y);
    optimum(&problem, 7.0);
    problem.minimize(x + y);
    optimum(&problem, 1.0);
}

#[test]
fn ordered_sets_limit_the_nonzero_members() {
    let mut problem = Problem::new();
    let x = [0; 4].map(|_| problem.continuous("", 0.0..=1.0));
    problem.maximize(x.iter().zip([4.0, 3.0, 1.0, 5.0]).map(|(x, gain)| gain * x).sum::<Expr>());
    problem.sos2(x);
    optimum(&problem, 7.0);
    problem.sos1(x);
    optimum(&problem, 5.0);
}

#[test]
fn bounds_and_sides_change_between_solves() {
    let mut problem = Problem::new();
    let (x, y) = (problem.continuous("x", 0.0..=9.0), problem.continuous("y", 0.0..=9.0));
    let fence = problem.constrain("fence", x + y, ..=4.0);
    problem.maximize(x * y);
    optimum(&problem, 4.0);
    problem.set_sides(fence, ..=6.0);
    optimum(&problem, 9.0);
    problem.set_bounds(x, ..=1.0);
    optimum(&problem, 5.0);
}

#[test]
fn only_wider_bounds_void_what_the_user_vouched_for() {
    let mut problem = Problem::new();
    let x = problem.continuous("x", 0.0..=2.0);
    let row = problem.constrain("cube", x.powi(3), ..=1.0);
    problem.constraints[row].declared_convex = true;
    problem.set_bounds(x, 0.5..=2.0);
    assert!(problem.constraints[row].declared_convex);
    problem.set_bounds(x, -2.0..=2.0);
    assert!(!problem.constraints[row].declared_convex);
}

#[test]
fn a_conflict_numbers_the_conditions_after_the_constraints() {
    let mut problem = Problem::new();
    let (x, y) = (problem.continuous("x", 0.0..=9.0), problem.continuous("y", 0.0..=9.0));
    problem.require("far", x.at_least(5.0) | y.at_most(-1.0));
    problem.constrain("harmless", x - y, ..=20.0);
    problem.constrain("near", x, ..=4.0);
    let conflict = problem.solve(Options::default().set("iisfind", 1).unwrap()).conflict().unwrap();
    let names: Vec<_> = problem.constraints().chain(problem.conditions()).collect();
    assert_eq!(conflict.constraints.iter().map(|&index| &names[index]).collect::<Vec<_>>(), ["near", "far"]);
    assert_eq!((conflict.lower_bounds, conflict.upper_bounds), (vec![y], vec![]));
}

#[test]
fn formulas_may_be_deep_and_shared() {
    let mut problem = Problem::new();
    let x = problem.continuous("x", 1.0..=2.0);
    problem.minimize(x);
    let best = optimum(&problem, 1.0);
    let deep = (0..300_000).fold(Expr::from(0.0), |sum, _| sum + 1.0);
    let doubled = (0..100).fold(Expr::from(1.0), |half, _| &half + &half);
    assert_eq!((best.evaluate(&deep), best.evaluate(&doubled)), (Some(3e5), Some(2.0_f64.powi(100))));
    assert_eq!(best.evaluate((x - 3.0).ln()), None);
    problem.constrain("shared", doubled, 0.0..);
    assert!(problem.graph.len() < 300);
}
