use super::parse;
use crate::model::{Problem, Sense};

const INF: f64 = f64::INFINITY;

/// A model with the objective x + 2y and the row x + y ≥ 0, then `more`. A comma starts an indented line.
fn read(more: &str) -> Result<Problem, String> {
    let text = format!("NAME a b\nROWS,N f,G c\nCOLUMNS,x f 1 c 1,y f 2,y c 1\n{more}\nENDATA");
    parse(&text.replace(',', "\n "), 1).map_err(|error| error.to_string())
}

/// The objective and the row at x = 3 and y = 5.
fn values(more: &str) -> [f64; 2] {
    let (problem, point) = (read(more).unwrap(), vec![3.0, 5.0].into());
    [&problem.objective, &problem.constraints[0].body].map(|body| body.value(&point, &problem.graph.evaluate(&point)))
}

#[test]
fn every_quadratic_section_has_its_own_factor() {
    let same =
        ["QUADOBJ,x x 2,x y 1", "QUADOBJ,x x 2,x y 1,y x 1", "QMATRIX,x x 2,x y 1,y x 1", "QSECTION f,x x 2,y x 1"];
    for matrix in same {
        assert_eq!(values(matrix), [13.0 + 9.0 + 15.0, 8.0], "{matrix}");
    }
    assert_eq!(values("QCMATRIX c,x x 2,x y 1,y x 1"), [13.0, 8.0 + 18.0 + 30.0]);
    assert_eq!(values("RHS,rhs f 1D1 $ the negated constant"), [3.0, 8.0]);
}

#[test]
fn a_range_depends_on_the_kind_of_row() {
    for (kind, range, lo, hi) in [("G", -2, 5.0, 7.0), ("L", 2, 3.0, 5.0), ("E", 2, 5.0, 7.0), ("E", -2, 3.0, 5.0)] {
        let text = format!("ROWS\n {kind} c\nCOLUMNS\n x c 1\nRHS\n c 5\nRANGES\n r c {range}\nENDATA");
        let sides = parse(&text, 1).unwrap().constraints[0].sides;
        assert_eq!((sides.lo, sides.hi), (lo, hi), "{kind} {range}");
    }
}

#[test]
fn bounds_and_markers_reach_the_variables() {
    let marked = "COLUMNS,m 'MARKER' 'INTORG',x c 0,m 'MARKER' 'INTEND'";
    let cases = [
        ("BOUNDS,UP b x 4,LO x -1".into(), (-1.0, 4.0, false)),
        ("BOUNDS,UP b x -4,MI b x".into(), (-INF, -4.0, false)),
        ("bounds,fr x".into(), (-INF, INF, false)),
        ("BOUNDS,BV b x".into(), (0.0, 1.0, true)),
        ("BOUNDS,LI b x 2,UI b x 1e30".into(), (2.0, INF, true)),
        ("BOUNDS,LO b x 2,SC b x 3".into(), (0.0, 3.0, false)),
        (marked.into(), (0.0, 1.0, true)),
        (format!("{marked}\nBOUNDS,LO b x 0"), (0.0, INF, true)),
    ];
    for (more, expected) in cases {
        let x = read(&more).unwrap().variables.iter().next().unwrap().clone();
        assert_eq!((x.bounds.lo, x.bounds.hi, x.integer), expected, "{more}");
    }
}

#[test]
fn the_fixed_layout_has_names_with_blanks() {
    let text = "*SENSE:Maximize\nNAME\nROWS\n N  my cost\n L  row 1\nCOLUMNS
    x 1       my cost            1.5   row 1               2.\nRHS\n              row 1                4\nENDATA";
    let problem = parse(text, 1).unwrap();
    assert_eq!((&problem.names.variables[0][..], &problem.names.constraints[0][..]), ("x 1", "row 1"));
    assert_eq!((problem.constraints[0].sides.hi, problem.sense), (4.0, Sense::Maximize));
}

#[test]
fn what_could_be_misread_is_refused_with_its_line() {
    let cases = [
        ("RHS,r d 1", "line 10: there is no row \"d\""),
        ("RHS,r c 1;5", "\"1;5\" is not a number"),
        ("RHS,r c 1,s c 2", "a second vector"),
        ("BOUNDS,UP b x -1", "\"x\" has a negative upper bound and no lower one"),
        ("QUADOBJ,x y 1,y x 2", "two different entries"),
        ("GENCONS", "the section GENCONS is not supported"),
        ("BONDS", "\"BONDS\" is no section"),
        ("INDICATORS,IF c x 1", "\"x\" is not a binary variable"),
        ("ENDATA\nQUADOBJ,x x 1", "goes on after ENDATA"),
    ];
    for (more, cause) in cases {
        let error = read(more).unwrap_err();
        assert!(error.contains(cause), "{more}: {error}");
    }
    assert!(parse("ROWS\n N f\nCOLUMNS\n x f 1", 1).unwrap_err().cause().contains("is it cut short?"));
}
