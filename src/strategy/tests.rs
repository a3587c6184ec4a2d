use super::parser::parse;
use super::plan::Goal;
use super::{BranchRule, LocalMethod, Plan, Start};
use crate::model::{Options, Problem};
use crate::prove::ExistenceTest;
use crate::technique::Technique;
use crate::tighten::{Amount, Reduction};

/// Files that users have stored must keep their meaning, so this one is never edited.
#[test]
fn the_stored_sample_keeps_its_meaning() {
    let plan = parse(include_str!("../../tests/strategies/stored.cfg"), 1e-4).unwrap();
    let inner = Reduction::FixedPoint {
        progress: Amount::Percent(5.0),
        is_lazy: true,
        steps: vec![Reduction::Natural, Reduction::Narrow(Amount::Absolute(0.0))],
    };
    let slice = Reduction::Slice(Amount::Absolute(1e-3), vec![inner]);
    let outer = Reduction::FixedPoint { progress: Amount::Absolute(0.1), is_lazy: false, steps: vec![slice] };
    assert_eq!(
        plan.reduction,
        [Reduction::Propagate, outer, Reduction::Linear, Reduction::Newton(Amount::Absolute(1e-8))]
    );
    assert_eq!((plan.goal, plan.tolerance, plan.proof), (Goal::Optimum, 1e-3, Some(ExistenceTest::Krawczyk)));
    assert!(plan.quadrification.halves_products && plan.quadrification.expands_powers);
    assert_eq!(plan.branching, [BranchRule::Smear, BranchRule::Violation, BranchRule::RoundRobin]);
    let used: Vec<_> =
        Technique::ALL.iter().filter(|&&part| plan.techniques.has(part)).map(|part| part.word()).collect();
    assert!(
        used.len() == 6
            && ["presolve", "obbt", "alphabb", "gomory", "diving", "strong"].iter().all(|word| used.contains(word))
    );

    let [first, second] = &plan.local_calls[..] else { panic!("{plan:?}") };
    assert_eq!((first.method, first.is_initial, first.period), (LocalMethod::InteriorPoint, true, None));
    assert_eq!((&first.starts[..], first.test), (&[Start::Given, Start::Random(3)][..], Some(ExistenceTest::Miranda)));
    assert_eq!((second.method, second.period, second.test), (LocalMethod::Projection, Some(7), None));
    assert_eq!(parse(&plan.to_string(), 0.5).unwrap(), plan);
}

#[test]
fn the_defaults_print_as_strategies_that_mean_the_same() {
    for (rigorous, all_solutions, has_objective) in
        [(false, false, true), (true, false, true), (false, true, true), (false, true, false)]
    {
        let problem = Problem { has_objective, ..Problem::default() };
        let plan = Plan::new(&problem, &Options { rigorous, all_solutions, relative_gap: 1e-7, ..Options::default() })
            .unwrap();
        let from_file = Options { strategy: Some(plan.to_string()), ..Options::default() };
        assert_eq!(Plan::new(&problem, &from_file).unwrap(), plan);
    }
}

#[test]
fn mistakes_get_their_place_and_what_was_expected() {
    let deep = format!("search(reduction: {}nat{})", "fp(1, ".repeat(100_000), ")".repeat(100_000));
    let cases = [
        ("", "line 1, column 1: expected \"optimize\" or \"search\", found the end of the file"),
        ("search(\n  # é\n  branching: [pgd, é]", "line 3, column 20: expected \"]\", \"pseudocost\", \"large\""),
        ("search(tolerance: -1)", "line 1, column 19: expected a number, found \"-\""),
        ("search(tolerance: nan)", "column 19: expected a number"),
        ("search(reduction: obbt)", "\"lfp\", found \"obbt\""),
        ("search(options: [] branching: [])", "column 20: expected each section only once"),
        ("optimize(upper_bounding: [ipopt([period(0)], [mid])])", "column 41: expected a whole number"),
        ("optimize(reduction: quad(quad_mid), lower_bounding: quadopt(quad_left))", "column 60: expected the same"),
        ("search(); search();", "column 11: expected the end of the file"),
        (&deep, "column 115: expected reductions nested at most 16 deep"),
    ];
    for (text, expected) in cases {
        let error = parse(text, 0.0).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}
