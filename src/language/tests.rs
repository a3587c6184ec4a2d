use super::*;
use crate::model::{Options, Sense};

/// Runs `work` on a thread with the stack that the language needs.
fn with_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).unwrap().join().unwrap()
    })
}

fn problem(text: &str) -> std::result::Result<Problem, String> {
    let read = || {
        let mut script = Script::from_text(text)?;
        script.run_to_solve()?;
        script.problem(1)
    };
    with_stack(read).map_err(|error| error.to_string())
}

/// What `display items` prints after `text`, without the labels.
fn displayed(text: &str, items: &str) -> String {
    let printed = printed(&format!("{text}; display {items}"));
    printed.lines().map(|line| line.rsplit_once(" = ").unwrap().1).collect::<Vec<_>>().join(" ")
}

/// What the commands print before anything is solved.
fn printed(text: &str) -> String {
    let mut script = Script::from_text(&format!("{text}; solve;")).unwrap();
    script.run_to_solve().unwrap();
    script
        .effects()
        .take()
        .into_iter()
        .filter_map(|effect| if let Effect::Print(text) = effect { Some(text) } else { None })
        .collect()
}

fn objective_at(problem: &Problem, point: &[f64]) -> Option<f64> {
    problem.check(&point.to_vec().into(), &Options::default()).map(|solution| solution.objective())
}

#[test]
fn precedence_is_that_of_ampl() {
    let cases = [
        ("-2^2, 2^-1, 2^3^2, 2**3*2, 7-2-1, 8/2/2, 1d1, .5e1", "-4 0.5 512 16 4 2 10 5"),
        ("7 div 2, -7 mod 2, 1 + 2 less 5 + 1, 2 * -3", "3 -1 1 -6"),
        ("sum{i in 1..3} i * 2 + 1, prod{i in 1..4} i, -sum{i in 1..2} i^2 - 1", "13 24 -6"),
        ("min{i in 2..4} i + 1, max(1, 5, 2), sum{i in 1..0} 1, sum{i in 1..3, j in i..3: j > 1} 1", "3 5 0 5"),
        ("if 1 < 2 then 3 else 4 + 5, if 1 > 2 then 3, 1 + if 0 then 1 else 2 * 3", "3 0 7"),
        ("(not 1 = 2 and 0 or 1), (1 or 1/0), ('a' < 'b'), (forall{i in 1..3} i > 0)", "1 1 1 1"),
        ("round(2.567, 1), round(2.5), trunc(-1.5), <<1, 2; -1, 0, 1>> 5, -Infinity", "2.6 2 -1 2 -Infinity"),
    ];
    for (items, expected) in cases {
        assert_eq!(displayed("", items), expected, "{items}");
    }
}

#[test]
fn sets_are_ordered_and_combine() {
    let sets =
        "set A := 1..7 by 3; set B := {4, 'x'}; set P := {i in A, j in A: i < j}; set N{i in A} := {(i, j) in P}";
    assert_eq!(displayed(sets, "A union B, A diff B, A inter B, A symdiff B"), "{1, 4, 7, 'x'} {1, 7} {4} {1, 7, 'x'}");
    assert_eq!(displayed(sets, "P, N, card(A cross B)"), "{(1,4), (1,7), (4,7)} {4, 7} {7} {} 6");
    assert_eq!(displayed(sets, "setof{(i, j) in P} j - i, ((1, 7) in P), (2 not in A)"), "{3, 6} 1 1");
}

#[test]
fn every_form_of_data_gives_the_same_table() {
    let model = "set I; set J; param a{I, J}; data; set I := p q-1; set J := 1, 2;";
    let forms = [
        "param a := p 1 1  p 2 -2  q-1 1 3  q-1 2 0",
        "param a default 0 := [p,*] 1 1 2 -2 [*,1] 'q-1' +3",
        "param a := [p,1] 1 [p,2] -2 [q-1,1] 3 [q-1,2] 0",
        "param a default 0: 1 2 := p 1 -2 q-1 3 .",
        "param a (tr): p q-1 := 1 1 3  2 -2 0",
        "param a: 1 := p 1 q-1 3 : 2 := p -2 q-1 0",
        "param: a := p 1 1  p 2 -2  q-1 1 3  q-1 2 0",
    ];
    for form in forms {
        assert_eq!(displayed(&format!("{model} {form}"), "a"), "1 -2 3 0", "{form}");
    }
    let with_set = "set A dimen 2; param c{A}; param d{A} default 9; data; param: A: c d := 1 2 5 . 2 1 6 7";
    assert_eq!(displayed(with_set, "A, c, d"), "{(1,2), (2,1)} 5 6 9 7");
    assert_eq!(displayed("set A within 1..3 cross 1..3; data; set A := (1,2) (3,*) 1 2", "A"), "{(1,2), (3,1), (3,2)}");
}

#[test]
fn let_and_recursion_compute_parameters() {
    assert_eq!(displayed("param f{i in 0..5} := if i = 0 then 1 else i * f[i-1]", "f[5]"), "120");
    let shift =
        "param a{1..3} default 0; param s := sum{i in 1..3} a[i]; let a[1] := 5; let {i in 2..3} a[i] := a[i-1]";
    assert_eq!(displayed(shift, "a, s"), "5 5 0 10");
}

#[test]
fn declarations_become_a_problem() {
    let text = "var x{i in 1..2} >= -i, <= 4, := i; var k in {1, 3}; var b binary; var f; var d = x[1] * x[2];
                maximize gain: d + 2*k - b + f; s.t. ring: 1 <= d + x[1] <= 8; cap{i in 1..2}: 3 >= x[i];
                subject to rule: b = 1 ==> x[1] <= 1; fix f := 2; let k.priority := 5;";
    let problem = problem(text).unwrap();
    assert_eq!(problem.names.variables, ["x[1]", "x[2]", "k", "b", "f"]);
    assert_eq!(problem.names.constraints, ["ring", "cap[1]", "cap[2]"]);
    assert_eq!((problem.sense, problem.variables.iter().map(|x| x.priority).sum()), (Sense::Maximize, 5));
    assert_eq!(
        problem.variables.iter().map(|x| x.start).collect::<Vec<_>>(),
        [Some(1.0), Some(2.0), None, None, Some(2.0)]
    );
    assert_eq!(objective_at(&problem, &[2.0, 3.0, 3.0, 0.0, 2.0]), Some(14.0));
    assert_eq!(objective_at(&problem, &[1.0 + 1e-9, 0.0, 1.0, 1.0, 2.0]), Some(3.0));
    let infeasible = [
        [2.0, 3.0, 2.0, 0.0, 2.0],
        [2.0, 3.0, 3.0, 1.0, 2.0],
        [3.0, 3.0, 3.0, 0.0, 2.0],
        [1.0, 3.5, 3.0, 0.0, 2.0],
        [2.0, 3.0, 3.0, 0.0, 1.0],
    ];
    assert_eq!(infeasible.map(|point| objective_at(&problem, &point)), [None; 5]);
}

#[test]
fn mistakes_are_placed_and_named() {
    let cases = [
        ("var x;\nminimize f: x + y;", "line 2: \"y\" is not declared"),
        ("var x\nminimize f: x;", "line 2: expected an attribute or \";\", found \"minimize\""),
        ("var x{1..2};\n\nc: x[3] <= 1;", "line 3: there is no x[3]"),
        ("var x{1..2}; c: x <= 1;", "\"x\" needs 1 subscript, not 0"),
        ("param a; var x >= a;", "a has no value"),
        ("param a > 0; var x >= a; data; param a := -1;", "the value of a breaks its declaration"),
        ("param a{1..2}; var x; data;\nparam a := 3 1;", "line 2: there is no a[3]"),
        ("param a; var x; data; param a := 1,5;", "a has a value already"),
        ("var x >= log(0);", "log(0) is undefined"),
        ("var x; c: x + 1;", "a constraint needs a comparison"),
        ("var x; c: x \u{2264} 1;", "the character '\u{2264}' (U+2264) cannot be used here"),
        ("var x; param n := 2; check n > 2;", "this check fails"),
        ("var x; var y; c: x >= 0 complements y;", "complements needs two inequalities"),
        ("minimize f: 1; var x obj f 2;", "\"f\" must be declared with to_come"),
        ("node n{1..2};\narc x from n[3];", "line 2: there is no n[3]"),
        ("var x; var y <= x;", "expected a number, found an expression in the variables"),
        ("var x; break;", "break stands in no loop"),
        ("var x; param n := card S;", "card needs its arguments in round brackets"),
        ("param n default 0; if n > 0 then var x; minimize f: x;", "the declaration of x has not been run"),
        ("var x; reset; minimize f: x;", "\"x\" is not declared"),
        ("var x; if 1 then exit 3; solve;", "gives up with exit 3"),
        ("var x; option relax_integrality yes;", "needs a number"),
        ("var x >= <<5; 3, 1>> -1e308;", "is undefined"),
        ("var x; /* open", "this comment is never closed"),
        ("", "the model has no variables"),
    ];
    for (text, expected) in cases {
        let error = problem(text).unwrap_err();
        assert!(error.contains(expected), "{text}: {error}");
    }
}

#[test]
fn the_rest_of_ampl_and_oversized_models_are_refused_with_advice() {
    let cases = [
        ("var x;\nshell 'ls';".into(), "line 2: the statement \"shell\""),
        ("var x; let x := x.unbdd;".into(), "the suffix \"unbdd\""),
        ("data ('a' & 1);".into(), "a file whose name is computed"),
        ("var x; write mfile;".into(), "anything but a .nl file"),
        (format!("var x; {}", "if 1 then ".repeat(100_000)), "nested over 1000 deep"),
        ("var x := erf(0);".into(), "the function \"erf\""),
        ("var x := match('a', 'a*');".into(), "the regular expression \"a*\""),
        ("var x; option abs_boundtol 1;".into(), "the option \"abs_boundtol\""),
        ("var x{1..1e12};".into(), "over 10000000 combinations"),
        ("var x{1..1e5, 1..1e5};".into(), "over 10000000 combinations"),
        ("var x{1..2e6};".into(), "over 1000000 members"),
        ("var x; minimize f: sum{i in 1..1e5} sum{j in 1..1e5} x;".into(), "over 10000000 combinations"),
        (format!("var {}{{1..1e6}};", "x".repeat(100_000)), "operations to expand"),
        ("var x; display (1..1e9); solve;".into(), "over 1000000 members"),
        ("var x >= x.lb;".into(), "circular"),
        ("var x{1.._nvars};".into(), "circular"),
        ("minimize f; var x obj f f.val;".into(), "circular"),
        ("param a := a + 1; var x >= a;".into(), "circular"),
        ("set S{i in 1..2} := {j in S[i]}; var x{S[1]};".into(), "circular"),
        (format!("var x; minimize f: {}x;", "(".repeat(100_000)), "nested over 1000 deep"),
    ];
    for (text, expected) in cases {
        let error = problem(&text).unwrap_err();
        assert!(error.contains(expected) && error.ends_with("run the model through AMPL"), "{error}");
    }
}

#[test]
fn a_long_sum_is_not_a_deep_one() {
    let problem = problem(&format!("var x; minimize f: x{};", " + x*x - x/2".repeat(50_000))).unwrap();
    assert_eq!(objective_at(&problem, &[2.0]), Some(150_002.0));
}

#[test]
fn ordered_sets_have_their_functions() {
    let sets = "set S ordered := {'a', 'b', 'c'}; set C circular := 1..3; set R ordered by reversed S := {'a', 'c'};
                set N ordered by Reals := {3, -1, 2}";
    let cases = [
        ("first(S), last(S), member(2, S), ord('c', S), ord0('z', S)", "a c b 3 0"),
        ("next('a', S, 2), prev('b', S), nextw('c', S), prevw('a', S), next(3, C), prev(1, C, 4)", "c a a c 1 3"),
        ("sum{i in C} i * next(i), sum{s in {t in S: t > 'a'}, j in 1..2} ord(s), R, N", "11 6 {'c', 'a'} {-1, 2, 3}"),
    ];
    for (items, expected) in cases {
        assert_eq!(displayed(sets, items), expected, "{items}");
    }
    assert!(problem(&format!("{sets}; var x >= next(3, 1..3);")).unwrap_err().contains("no member number 4"));
}

#[test]
fn lists_counts_and_strings_have_their_values() {
    let cases = [
        ("union{k in 1..2} {k, k + 1}, inter{k in 1..2} k..3, card{i in 1..5: i > 2}", "{1, 2, 3} {2, 3} 3"),
        ("max(1, {i in 1..3} i^2), numberof 1 in ({i in 1..5} i mod 2), (alldiff({i in 1..2} i, 2))", "9 3 0"),
        ("(exactly 2 {i in 1..3} (i > 1)), (atmost 1 {i in 1..3} (i > 1)), (atleast 1 (1 > 2, 2 > 1))", "1 0 1"),
        ("<<{k in 1..2} k; {k in 1..3} k>> 3, <<1, 2; 1, 2, 3>> (3, 1), (0 < 1 < 1), (2 > 1 >= 1)", "6 5 0 1"),
        ("(1..2 within 0..3), (1 in interval(1, 2]), (2 in {0} union integer[1, 3]), sum{if 1 > 2} 5", "1 0 1 0"),
        ("'a' & 1 + 1, length('größe'), substr('abcd', 2, 2), num(' 1e1'), num0('2.5kg')", "a2 5 bc 10 2.5"),
        ("char(65), ichar('A'), match('abc', 'c'), gsub('aba', 'a', 'xy'), sprintf('%03d', 7)", "A 65 3 xybxy 007"),
    ];
    for (items, expected) in cases {
        assert_eq!(displayed("", items), expected, "{items}");
    }
}

#[test]
fn sets_and_wide_parameters_come_as_tables() {
    let pairs = "set S dimen 2; data; set S";
    for table in [": 1 2 := 1 - + 2 - -", "(tr): 1 2 = 1 - - 2 + -", ":= (*,*): 2 := 1 + 2 -"] {
        assert_eq!(displayed(&format!("{pairs} {table}"), "S"), "{(1,2)}", "{table}");
    }
    assert_eq!(displayed("param a{1..1, 1..2, 1..2}; data; param a: 1 1 2 2 : 1 2 1 2 := 1 5 6 7 8", "a"), "5 6 7 8");
}

#[test]
fn a_band_has_the_members_that_trying_all_would_find() {
    let conditions = [
        "abs(i - j) <= 5",
        "abs(2*j - i) = 4",
        "i - 2 <= j < i + 1 and j != i",
        "(i - j) / -3 > 7 and (j >= 60 and 9 > -j + i)",
        "j * 0 <= 0 and abs(j - i) >= 90",
        "i > 1 and j <= 70 / (i - 1)",
        "0.1 * j = i / 10",
    ];
    for (condition, range) in
        conditions.into_iter().flat_map(|condition| [(condition, "1..99"), (condition, "99..1 by -1")])
    {
        let count =
            |condition: &str| displayed("", &format!("sum{{i in 1..99 by 7, j in {range}: {condition}}} i * j"));
        assert_eq!(count(condition), count(&format!("not not ({condition})")), "{condition} on {range}");
    }
    assert_eq!(displayed("", "card{i in 1..5000, j in 1..5000: abs(i - j) <= 5}"), "54970");
}

#[test]
fn a_product_of_sets_is_not_written_out() {
    let arcs = "set N := 1..1e4; set A within N cross N cross N := setof{i in N} (i, i mod 7 + 1, 1); set B within {N, N} := {}";
    assert_eq!(displayed(arcs, "sum{i in N, (i, j, k) in A} k, card(B), card(N cross N)"), "10000 0 100000000");
}

#[test]
fn a_changed_value_reaches_all_that_was_computed_from_it() {
    let text = "param n default 2; set S := 1..n; param s := sum{i in S} i; param t default s; display t; let n := 3";
    assert_eq!(displayed(text, "t"), "3 6");
}

#[test]
fn random_numbers_have_their_moments_and_keep_their_values() {
    let cases = [
        ("Uniform(2, 4)", 3.0, 1.0 / 3.0),
        ("Normal(1, 4)", 1.0, 4.0),
        ("Exponential()", 1.0, 1.0),
        ("Gamma(0.5)", 0.5, 0.5),
        ("Beta(1, 3)", 0.25, 0.0375),
        ("Poisson(3)", 3.0, 3.0),
        ("Uniform01() - Uniform01()", 0.0, 1.0 / 6.0),
    ];
    for (call, mean, variance) in cases {
        let text = format!("param r{{1..70, 1..70}} := {call}; set S := {{1..70, 1..70}}");
        let found = displayed(
            &text,
            &format!("sum{{(i, j) in S}} r[i, j] / 4900, sum{{(i, j) in S}} (r[i, j] - {mean})^2 / 4900"),
        );
        let found: Vec<f64> = found.split(' ').map(|word| word.parse().unwrap()).collect();
        assert!(
            (found[0] - mean).powi(2) < 0.004 * variance && (found[1] / variance - 1.0).abs() < 0.2,
            "{call}: {found:?}"
        );
    }
    let twice = displayed("var x := 1; minimize f: Normal01() * x; display f", "f");
    assert!(twice.split_once(' ').is_some_and(|(first, second)| first == second && first != "0"), "{twice}");
}

#[test]
fn infinite_data_frees_a_constraint() {
    let text = "param cap := Infinity; var x; minimize f: min(x, cap); a: x - cap <= 0; b: x <= cap or x = 1;";
    assert_eq!(objective_at(&problem(text).unwrap(), &[1e30]), Some(1e30));
    assert!(problem("var x;\nc: Infinity * x <= 1;").unwrap_err().contains("line 2: Infinity can only be a bound"));
}

#[test]
fn a_variable_may_lie_in_a_union_of_intervals() {
    let problem = problem("var x in {0} union interval[2, 3]; var y; c: y in {1, 5};").unwrap();
    let feasible =
        [[0.0, 1.0], [1.0, 1.0], [2.5, 5.0], [2.5, 4.0]].map(|point| objective_at(&problem, &point).is_some());
    assert_eq!(feasible, [true, false, true, false]);
}

#[test]
fn every_form_of_complements_admits_the_same_points_as_its_meaning() {
    let single = "x >= 1 and y <= 2 and (x = 1 or y = 2)";
    let double = "(x = 0 and y >= 1) or (x = 2 and y <= 1) or (0 <= x <= 2 and y = 1)";
    let cases = [
        ("", "x >= 1 complements y <= 2", single),
        ("", "2 >= y complements 1 <= x", single),
        ("", "2*x >= 2 complements y + x <= 2 + x", single),
        (">= 2", "x >= 1 complements 2*y <= 4", single),
        ("<= 2", "1 <= x complements -y >= -2", single),
        ("", "0 <= x <= 2 complements y - 1", double),
        (">= 1", "y - 1 complements 2 >= x >= 0", double),
        ("", "x + y = 2 complements y", "x + y = 2"),
        ("", "y <= 2 complements x >= -Infinity", "y = 2"),
        ("", "x >= 0 complements 2*y >= 2; d: x >= 1 complements 3*y >= 0", "x = 1 and y = 1"),
    ];
    for (bound, form, meaning) in cases {
        let [pair, meant] = [form, meaning].map(|text| problem(&format!("var x {bound}; var y; c: {text};")).unwrap());
        for point in (0..25).map(|k| vec![f64::from(k % 5 - 1), f64::from(k / 5 - 1)]) {
            // A variable that stands in for a side is the last term of the row that defines it.
            let mut extended = [&point[..], &vec![0.0; pair.variables.len() - 2]].concat();
            let rows = pair.constraints.iter().zip(&pair.names.constraints).filter(|(_, name)| name.ends_with(".side"));
            for (stand_in, (row, _)) in (2..).zip(rows) {
                let values = extended.clone().into();
                extended[stand_in] = row.body.value(&values, &pair.graph.evaluate(&values));
            }
            assert_eq!(objective_at(&pair, &extended), objective_at(&meant, &point), "{form} at {point:?}");
        }
    }
}

#[test]
fn columns_and_arcs_bring_their_terms_to_earlier_rows() {
    let text = "minimize cost; node a: net_out = 4; node b{1..2}: net_in >= 1; need 'an alias' := 7: to_come + 1 <= 6;
                arc ship{j in 1..2} >= 0 from a to b[j] 1/j, obj cost 10*j; var extra := 2, coeff need 2, obj cost -1;";
    let problem = problem(text).unwrap();
    assert_eq!(problem.names.variables, ["ship[1]", "ship[2]", "extra"]);
    let points = [[2.0, 2.0, 2.5], [3.0, 1.0, 0.0], [2.0, 3.0, 0.0], [2.0, 2.0, 3.0]];
    assert_eq!(points.map(|point| objective_at(&problem, &point)), [Some(57.5), None, None, None]);
    assert_eq!(displayed(text, "cost, need"), "-2 7");
}

#[test]
fn loops_and_branches_run_in_order() {
    let cases = [
        ("for {i in 1..2, j in i..2} printf '%d%d ', i, j", "11 12 22 "),
        ("for {i in 1..4} { if i = 2 then continue; else if i = 4 then break; printf '%d', i }", "13"),
        (
            "for a {i in 1..3} for {j in 1..3} { if j > i then continue a; if i = 3 then break a; printf '%d', j; }",
            "112",
        ),
        ("repeat { let n := n + 1; if n = 2 then continue; printf '%d', n; } until n >= 2", "1"),
        ("repeat while n < 3 { let n := n + 1; for {1..n} printf '*'; printf ' '; }", "* ** *** "),
        (
            "repeat until 1 { printf 'never'; }; if n then print 1; else { print 'a', 0.5, {i in 1..2} i; }",
            "a 0.5 1 2\n",
        ),
        ("let n := 4; data; param n := 4; print n", "4\n"),
        ("print {i in 1..2}: i, -i; if 1 then quit; print 3", "1 -1\n2 -2\n"),
        ("for {k in 1..2} { reset; param p; data; param p := 5; print p + k; }", "6\n7\n"),
        (
            "param p; data; param p := 1; update data p; data; param p := 2; print p; reset data; param p := 3; print p",
            "2\n3\n",
        ),
        (
            "option a_options 'x ' y, b_options (n + 1); option a_options $a_options '!'; print $a_options, $b_options",
            "x y! 1\n",
        ),
    ];
    for (commands, expected) in cases {
        assert_eq!(printed(&format!("param n default 0; {commands}")), expected, "{commands}");
    }
}

#[test]
fn an_endless_loop_is_named() {
    let mut idle = Script::from_text("\nrepeat { for {i in 1..2} continue; }").unwrap();
    assert!(idle.run_to_solve().is_ok_and(|solves| solves), "a solve comes before commands that change nothing");
    let error = idle.with_steps_left(1000).run_to_solve().unwrap_err().to_string();
    assert!(error.contains("line 2: this loop has not ended after 40000000 operations"), "{error}");

    let mut solving = Script::from_text("repeat { solve; }").unwrap();
    let error = std::iter::repeat_with(|| solving.run_to_solve()).find_map(Result::err).unwrap();
    assert!(error.to_string().contains("after 10000 solves"), "{error}");
}

#[test]
fn commands_choose_what_is_in_the_problem() {
    let model = "var x{1..2} integer >= 0 := 1; var y := 7; minimize f: x[1] + y; maximize g{i in 1..2}: x[i]; c{i in 1..2}: x[i] <= y;";
    let cases = [
        ("drop c[1]; objective g[2];", "x[1]! x[2]! y / c[2] / g[2]"),
        ("drop c; restore {i in 1..1} c[i]; drop f; fix x; unfix x[2];", "x[1]=1 x[2]! y / c[1] / g[1]"),
        ("let x[1].relax := 1; fix _var[3] := 2;", "x[1] x[2]! y=2 / c[1] c[2] / f"),
        ("problem P: x, g, c; option relax_integrality 1;", "x[1] x[2] / c[1] c[2] / g[1]"),
        ("problem P: x; option relax_integrality 1; problem Initial;", "x[1]! x[2]! y / c[1] c[2] / f"),
        ("problem P{i in 1..2}: x[i], g[i], c[i]; solve P[2];", "x[1]=1 x[2]! / c[2] / g[2]"),
        ("problem P; var z; d: z >= y; problem Q: y; solve P;", "z / d / "),
    ];
    for (commands, expected) in cases {
        let problem = problem(&format!("{model} {commands}")).unwrap();
        let variables =
            problem.variables.iter().zip(&problem.names.variables).map(|(variable, name)| match variable.bounds {
                bounds if bounds.is_point() => format!("{name}={}", bounds.lo),
                _ => format!("{name}{}", if variable.integer { "!" } else { "" }),
            });
        let (variables, names) = (Vec::from_iter(variables).join(" "), &problem.names);
        assert_eq!(
            format!("{variables} / {} / {}", names.constraints.join(" "), names.objective),
            expected,
            "{commands}"
        );
    }
}

#[test]
fn suffixes_describe_the_current_point() {
    let model =
        "var x in [1, 4] := 3; var y{1..2} := 1; suffix note; a: 2*(x + 1) <= y[1] + 9; b: 0 <= x^2 - 1 <= 10; drop b";
    let cases = [
        ("x.lb, x.ub, x.slack, x.lslack, x.note", "1 4 1 2 0"),
        ("a.body, a.lb, a.ub, a.slack, b.body, b.lb, b.slack", "5 -Infinity 7 2 9 1 2"),
        ("_nvars, _ncons, _varname, _con.astatus, _var[1] + 1", "3 2 x y[1] y[2] in drop 4"),
    ];
    for (items, expected) in cases {
        assert_eq!(displayed(model, items), expected, "{items}");
    }
    let held = problem("var x := 2; var y; minimize f: y - x.val;").unwrap();
    assert_eq!(objective_at(&held, &[9.0, 5.0]), Some(3.0));
}

#[test]
fn display_expand_and_show_name_what_they_print() {
    let model = "param p{1..3}; let p[2] := 1/3; var x{1..2} >= 0; var k binary;";
    let cases = [
        (
            "display p, {i in 1..1} (x[i].lb, 2*i), {1, 2}",
            "p[2] = 0.3333333333\nx[1].lb = 0\n2*i [1] = 2\n{1,2} = {1, 2}\n",
        ),
        ("option display_precision 2, omit_zero_rows 1; display p, x, k", "p[2] = 0.33\nk = 0\n"),
        ("display(p); printf('%d%s', 1, 'a')", "p[2] = 0.3333333333\n1a"),
        ("display x.sstatus", "x.sstatus is not computed by rsglob\n"),
        (
            "c: 1 <= sum{i in 1..2} i*x[i] - (k - 1)^2/exp(-k) <= 2; expand",
            "subject to c: 1 <= 1*x[1] + 2*x[2] - (k - 1)^2/exp(-k) <= 2;\n",
        ),
        (
            "c: k = 1 or not x[1] >= 2; expand c, k",
            "subject to c: k = 1 or (not (x[1] >= 2));\nvar k integer in [0, 1];\n",
        ),
        ("show x; show", "var x{1..2} >= 0;\nparameters: p\nvariables: x k\n"),
    ];
    for (commands, expected) in cases {
        assert_eq!(printed(&format!("{model} {commands}")), expected, "{commands}");
    }
}
