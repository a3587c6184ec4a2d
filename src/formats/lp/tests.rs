use super::parse;
use crate::model::Options;

/// The objective at each point, or `None` where it is not feasible.
fn values<const N: usize, const M: usize>(text: &str, points: [[f64; N]; M]) -> [Option<f64>; M] {
    let problem = parse(text, 1).unwrap();
    points.map(|point| problem.check(&point.to_vec().into(), &Options::default()).map(|found| found.objective()))
}

#[test]
fn terms_are_read_in_every_spelling() {
    let objectives = [
        "obj: 2 x - y + 3 + [ 2 x^2 - 8 x * y ] / 2",
        "2x-y+[2x ^ 2-8x*y]/2+3",
        "\\ a remark\n cost:\n+2e0x\n+ -1 y \\ another\n- [ -2 x * x + 4 x * y + 4 y * x ]/2 + 3",
        "2 * x - y + x^2 - 4 x * y + 3",
    ];
    for objective in objectives {
        assert_eq!(
            values(&format!("MINIMIZE {objective}\nsubject to\nEND"), [[3.0, 5.0]]),
            [Some(-47.0)],
            "{objective}"
        );
    }
}

#[test]
fn rows_have_one_or_two_sides() {
    for rows in ["a: x >= 1 b: x =< 2", "1 <= x <= 2", "r: 2 >= x >= 1", "x + 1 > 2\n[x^2] < 4", "x >= 1\n-x => -2"] {
        let found = values(&format!("max x\nst\n{rows}\nend"), [[0.5], [1.0], [2.0], [2.5]]);
        assert_eq!(found, [None, Some(1.0), Some(2.0), None], "{rows}");
    }
}

#[test]
fn bounds_and_kinds_reach_the_variables() {
    let text = "min a + b[1,-2] + c + gen + e + f\nbounds\na free\n-inf <= b[1,-2] <= 1e30\n c = 3\n 2 <= gen\n e <= -1
binary\n f\ngeneral\n gen\nend";
    let problem = parse(text, 1).unwrap();
    let found: Vec<_> = problem.variables.iter().map(|x| (x.bounds.lo, x.bounds.hi, x.integer)).collect();
    let (free, inf) = ((f64::NEG_INFINITY, f64::INFINITY, false), f64::INFINITY);
    assert_eq!(found, [free, free, (3.0, 3.0, false), (2.0, inf, true), (0.0, -1.0, false), (0.0, 1.0, true)]);
}

#[test]
fn indicators_sets_and_semicontinuous_variables_exclude_points() {
    let indicator = "min x + b\nst\n on: b = 0 -> x <= 1\nbinaries\n b\nend";
    assert_eq!(values(indicator, [[2.0, 0.0], [1.0, 0.0], [2.0, 1.0]]), [None, Some(1.0), Some(3.0)]);
    let gap = "min x\nbounds\n 2 <= x <= 3\nsemi-continuous\n x\nend";
    assert_eq!(values(gap, [[0.0], [1.0], [2.0], [4.0]]), [Some(0.0), None, Some(2.0), None]);
    let sets = "min x + y + z\nsos\n s: S2:: x:3 y:1 z:2\n S1:: y:1 z:2\nend";
    assert_eq!(values(sets, [[1.0, 1.0, 0.0], [1.0, 0.0, 1.0], [0.0, 1.0, 1.0]]), [None, Some(2.0), None]);
}

#[test]
fn what_could_be_misread_is_refused_with_its_line() {
    let cases = [
        ("min x\nst\n x >= 1", "line 3: the file ends without End"),
        ("min x\nst\n x >= 2 y\n - z <= 4\nend", "line 3: expected the end of the line"),
        ("min x\nst\n x >= y\nend", "line 3: expected a number, found \"y\""),
        ("min x\nst\n 1 <= x >= 2\nend", "must point the same way"),
        ("min [ x^2 ]\nend", "expected \"/ 2\""),
        ("min [ x^3 ] / 2\nend", "a power other than 2"),
        ("min 1,5 x\nend", "found ','"),
        ("min 2 \u{2212} x\nend", "found '\u{2212}'"),
        ("max: 3x + 2y;", "lp_solve's own LP format"),
        ("min x\nGeneral Constraints\n y = MAX ( x , 1 )\nend", "the section General Constraints is not supported"),
        ("min x\nst\n b = 1 -> x <= 1\nend", "\"b\" is not a binary variable"),
        ("min x + gen\nbinary\nx\ngen\ny\nend", "could be a section or a variable"),
        ("min x\nsos\n S2:: x:1 y:1 z:2\nend", "equal weights"),
        ("min x + y\nbinary\n x\ngenrals\n y\nend", "line 4: \"genrals\" is neither a section nor a variable"),
        ("min x\nend\nbounds", "goes on after End"),
    ];
    for (text, cause) in cases {
        let error = parse(text, 1).unwrap_err().to_string();
        assert!(error.contains(cause), "{text}: {error}");
    }
}
