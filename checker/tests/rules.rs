//! Each rule on a small model: the strongest true step passes, and a slightly stronger or a misplaced one does not.

use rsglob_check::{Verdict, check};

/// A model of two variables, of which the last `integers` are integer. It minimises `objective` subject to `body`.
fn model(integers: usize, bounds: [&str; 2], objective: &str, (body, sides): (&str, &str)) -> String {
    let header = format!("g3 1 1 0\n2 1 1 0 0\n1 1\n0 0\n2 2 2\n0 0 0 1\n0 0 {integers} 0 0\n0 0\n0 0\n0 0 0 0 0\n");
    let [body, objective] = [body, objective].map(|words| words.replace(' ', "\n"));
    format!("{header}C0\n{body}\nO0 0\n{objective}\nr\n{sides}\nb\n{}\n{}\n", bounds[0], bounds[1])
}

const NO_ROW: (&str, &str) = ("n0", "3");

/// The steps are separated by semicolons.
fn verdict(model: &str, steps: &str) -> Result<Verdict, String> {
    check(model.as_bytes(), format!("rsglob-certificate 1\nobjective 1\n{}\n", steps.replace("; ", "\n")).as_bytes())
}

#[track_caller]
fn passes(model: &str, steps: &str) {
    let steps = if steps.contains("bound") { steps.into() } else { format!("{steps}; bound -inf") };
    verdict(model, &steps).unwrap();
}

/// The last step must be the one that fails.
#[track_caller]
fn fails(model: &str, steps: &str, cause: &str) {
    let (refusal, line) = (verdict(model, steps).unwrap_err(), 2 + steps.split("; ").count());
    assert!(refusal.contains(cause) && refusal.contains(&format!("line {line} ")), "{refusal}");
}

#[test]
fn a_row_narrows_a_column() {
    // Minimise x with x + y ≥ 3 and y ≤ 2. The objective is column 2, and has row 1.
    let model = &model(0, ["3", "1 2"], "v0", ("o0 v0 v1", "2 3"));
    passes(model, "narrow 0 >= 1 r 0; narrow 2 >= 1 r 1; bound 1");
    passes(model, "combine 0 1 1 -1; narrow 2 >= 1 r 2; bound 1");
    fails(model, "narrow 0 >= 1.0000000000000002 r 0", "only proved");
    fails(model, "narrow 0 <= 1e300 r 0", "only proved");
    fails(model, "narrow 2 >= 1 r 0", "no coefficient");
    fails(model, "combine 0 1 1 -1.0000000000000002; narrow 2 >= 0 r 2", "only proved");
    fails(model, "combine 0 0; refute r 2", "no contradiction");
    fails(model, "combine 0 nan", "finite");
    fails(model, "narrow 0 >= 1 r 0; narrow 2 >= 1 r 1; bound 1.0000000000000002", "only 1.0");
    fails(model, "bound nan", "only -inf");
    fails(model, "narrow 2 >= 1 c 2", "only proved");
    fails(model, "narrow 0 >= 1 c 2", "may hold a solution");
}

#[test]
fn a_maximum_has_an_upper_bound() {
    let model = &model(0, ["0 1 4", "3"], "v0", NO_ROW).replace("O0 0", "O0 1");
    passes(model, "narrow 2 >= -4 r 1; bound 4");
    passes(model, "bound inf");
    fails(model, "narrow 2 >= -4 r 1; bound 3.9", "only 4.0");
    fails(model, "narrow 2 >= -4 r 1; bound -inf", "only 4.0");
}

#[test]
fn every_part_of_a_split_counts() {
    let model = &model(1, ["0 0 4", "0 0 4"], "o0 v0 v1", NO_ROW);
    let first = "split 7 0 >= 1; narrow 2 >= 1 r 1";
    passes(model, &format!("{first}; resume 7; narrow 2 >= 0 r 1; bound 0"));
    fails(model, &format!("{first}; bound 0"), "only -inf");
    fails(model, &format!("{first}; resume 7; narrow 2 >= 0 r 1; bound 1"), "only 0.0");
    fails(model, &format!("{first}; split 7 0 >= 2"), "already");
    fails(model, &format!("{first}; resume 7; resume 7"), "no deferred box");
    fails(model, "split 7 0 >= 1; resume 7; narrow 2 >= 0 r 1; defer 8; cutoff 0", "closed");
    fails(model, "defer 0; resume 0; product 0 1", "before any box");
    // Only an integer leaves a gap.
    passes(model, "split 0 1 <= 1.5; resume 0; narrow 2 >= 2 r 1");
    fails(model, "split 0 0 <= 1.5; resume 0; narrow 2 >= 1.6 r 1", "only proved");
    fails(model, "split 0 1 <= 2; resume 0; narrow 2 >= 3.1 r 1", "only proved");
    passes(model, "cutoff -1; refute r 1; bound -1");
    fails(model, "cutoff -1; refute r 1; bound -0.9", "only -1.0");
}

#[test]
fn a_plane_holds_only_on_its_box() {
    let model = &model(0, ["0 -1 2", "0 1 3"], "o2 v0 v1", NO_ROW);
    passes(model, "corner 2 -1 1; narrow 2 >= -3 r 2");
    fails(model, "corner 2 -1 1; narrow 2 >= -2.9 r 2", "only proved");
    passes(model, "split 0 0 >= 0; corner 2 0 1; narrow 2 >= 0 r 2");
    fails(model, "split 0 0 >= 0; corner 2 0 1; resume 0; narrow 2 >= -1 r 2", "names no row");
    fails(model, "corner 3 0 0", "neither");
}

#[test]
fn a_line_is_proved_piece_by_piece() {
    let square = |integers| model(integers, ["3", "3"], "o5 v1 n2", NO_ROW);
    passes(&square(0), "plane 2 2 >= -1 1");
    fails(&square(0), "plane 2 2 >= -0.9999999999999999 1", "only proved");
    fails(&square(0), "plane 2 2 <= 1e300 1", "only proved");
    fails(&square(0), "plane 2 2 >= -1 2 1", "must not fall");
    passes(&square(1), "plane 2 1 >= 0 0.5");
    fails(&square(0), "plane 2 1 >= 0 0.5", "only proved");
    // 1/x falls on both sides of its pole, and its values at the ends say nothing.
    let reciprocal = &model(0, ["0 -1 1", "3"], "o3 n1 v0", NO_ROW);
    fails(reciprocal, "plane 2 0 >= -1e300", "only proved");
    fails(reciprocal, "plane 2 0 >= -1e300 0", "only proved");
    passes(reciprocal, "split 0 0 >= 0; plane 2 0 >= 0.999");
    fails(reciprocal, "split 0 0 >= -0; plane 2 0 <= 1e300", "only proved");
    fails(&model(0, ["0 1 2", "3"], "o38 v0", NO_ROW), "plane 2 0 >= -1e300", "only proved");
}

#[test]
fn a_domain_counts_only_if_the_model_uses_it() {
    let root = &model(0, ["0 -2 -1", "3"], "o39 v0", NO_ROW);
    assert!(verdict(root, "bound inf").unwrap().is_infeasible());
    assert!(check(root.as_bytes(), &b"rsglob-certificate 1\nobjective 0\nbound inf\n"[..]).is_err());
    let unused = &model(0, ["0 -2 -1", "3"], "v0", NO_ROW).replace("C0", "V2 0 0\no39\nv0\nC0");
    fails(unused, "bound inf", "only -inf");
    // A negative base has powers with whole exponents.
    fails(&model(0, ["0 -2 -1", "0 2 3"], "o5 v0 v1", NO_ROW), "narrow 2 >= -7.9 c 2", "only proved");
    fails(&model(0, ["0 -2 -1", "3"], "o5 v0 n3", NO_ROW), "refute c 2", "no contradiction");
    passes(&model(0, ["0 -1 0", "3"], "o43 v0", NO_ROW), "refute c 2; bound inf");
    fails(&model(0, ["0 -1 0", "3"], "o39 v0", NO_ROW), "refute c 2", "no contradiction");
}

#[test]
fn an_argument_is_narrowed_by_what_its_term_cannot_be() {
    let model = &model(0, ["3", "3"], "v0", ("o5 v0 n2", "1 4"));
    passes(model, "narrow 2 <= 4 r 0; narrow 0 >= -2.000001 c 2");
    fails(model, "narrow 2 <= 4 r 0; narrow 0 >= -1.999999 c 2", "may hold a solution");
    fails(model, "narrow 2 <= 4 r 0; narrow 1 >= 5 c 2", "may hold a solution");
}

#[test]
fn an_identity_is_exact() {
    // Column 2 is x·y, and 3 the objective.
    let model = &model(0, ["3", "3"], "o2 v0 v1", NO_ROW);
    let squares = "sum 0 0 1/3 1 1; product 4 4; product 0 0; product 1 1";
    passes(model, &format!("{squares}; identity 0 5 -1 6 1/9 2 2/3 7 1"));
    fails(model, &format!("{squares}; identity 0 5 -1 6 1/9 2 0.6666666666666666 7 1"), "no identity");
    fails(model, "identity 1e-300", "no identity");
    fails(model, "sum 1/0", "positive");
    fails(model, "sum 0 4 1", "names no row or column");
    let tower = String::from_iter((4..44).map(|column| format!("product {column} {column}; ")));
    fails(model, &format!("sum 0 0 1; {tower}identity 0 44 1"), "too large");
}

#[test]
fn the_point_is_evaluated() {
    let model = &model(1, ["0 0 4", "0 0 4"], "o3 v1 v0", ("o0 v0 v1", "2 3"));
    let point = |values: &str| verdict(model, &format!("point {values}; bound -inf")).unwrap().point.unwrap();
    assert_eq!((point("4 2").objective, point("4 2").violation), (0.5..=0.5, 0.0));
    assert_eq!(["1 1", "4.5 1", "3 1.25"].map(|values| point(values).violation), [1.0, 0.5, 0.25]);
    fails(model, "point 0 0", "not proved to have a value");
    fails(model, "point 1", "2 variables");
}

#[test]
fn what_the_format_cannot_express_is_refused_by_name() {
    let plain = model(0, ["3", "3"], "v0", NO_ROW);
    let cases = [
        (model(0, ["3", "3"], "o13 v0", NO_ROW), "floor"),
        (model(0, ["3", "3"], "o35 o22 v0 v1 v0 v1", NO_ROW), "if"),
        (model(0, ["3", "3"], "o80 v0 v1", NO_ROW), "signpow"),
        (model(0, ["3", "3"], "v0", ("v0", "5 1 2")), "complementarity"),
        (plain.replace("2 1 1 0 0", "2 1 1 0 0 1"), "logical constraints"),
        (plain.replace("C0", "S0 1 sosno\n0 1\nC0"), "special ordered sets"),
        (plain.replace("C0", "F0 1 1 gamma\nC0"), "imported functions"),
    ];
    for (model, name) in cases {
        let refusal = verdict(&model, "bound -inf").unwrap_err();
        assert!(refusal.contains(&format!("cannot express {name}")), "{refusal}");
    }
}

#[test]
fn a_deep_expression_takes_no_stack() {
    passes(&model(0, ["3", "3"], &format!("{}v0", "o16 ".repeat(100_000)), NO_ROW), "bound -inf");
}
