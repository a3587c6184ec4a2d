use std::fs::File;
use std::path::{Path, PathBuf};

use super::*;
use crate::index::IdVec;
use crate::model::Options;

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("nl-fixtures")
}

/// A model with two variables in [0, 4] and one objective, then `more`.
fn model(objective: &str, more: &str) -> Vec<u8> {
    let header = "g3 1 1 0\n 2 0 1 0 0\n 0 1\n 0 0\n 0 2 0\n 0 0 0 1\n 0 0 0 0 0\n 0 0\n 0 0\n 0 0 0 0 0\n";
    format!("{header}O0 0\n{objective}b\n0 0 4\n0 0 4\n{more}").replace(',', "\n").into_bytes()
}

fn objective_at(bytes: Vec<u8>, point: [f64; 2]) -> f64 {
    parse(bytes, 1).unwrap().check(&point.to_vec().into(), &Options::default()).unwrap().objective()
}

/// `values.csv` holds what the AMPL Solver Library computes. `RSGLOB_FORMATS` can name another folder with such a file.
#[test]
fn functions_have_the_values_of_the_ampl_solver_library() {
    let folder = std::env::var_os("RSGLOB_FORMATS").map_or(fixtures().join("formats"), PathBuf::from);
    let table = std::fs::read_to_string(folder.join("values.csv")).unwrap();
    assert!(table.lines().count() > 20);
    for line in table.lines().skip(1) {
        let [file, kind, index, expected] = line.split(',').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let index: usize = index.parse().unwrap();
        let problem = NlFile::open(&folder.join(file)).unwrap().read(if kind == "O" { index + 1 } else { 1 }).unwrap();
        let size = problem.variables.len();
        let point: IdVec<_, _> = (1..=size).map(|i| 0.3 + 0.4 * i as f64 / (size + 1) as f64).collect();
        let nodes = problem.graph.evaluate(&point);
        let value = match kind {
            "O" => problem.objective.value(&point, &nodes),
            "C" => problem.constraints[index].body.value(&point, &nodes),
            _ => nodes[problem.logical[index]],
        };
        let agrees = expected.parse().map_or(value.is_nan(), |x: f64| (value - x).abs() <= 1e-9 * (1.0 + x.abs()));
        assert!(agrees, "{line}: found {value}");
    }
}

#[test]
fn rare_opcodes_are_read() {
    assert_eq!(objective_at(model("o77,v0,", ""), [3.0, 0.0]), 9.0);
    assert_eq!(objective_at(model("o1,o76,v0,n3,o78,n2,v1,", ""), [3.0, 4.0]), 11.0);
    assert_eq!(objective_at(model("o0,o79,v1,o80,o16,v0,n0.5,", ""), [4.0, 0.0]), -1.5);
    assert_eq!(objective_at(model("o0,o54,0,o54,1,v0,", ""), [2.0, 0.0]), 2.0);
}

#[test]
fn the_form_with_wide_integers_is_read() {
    let mut bytes = model("", "");
    bytes.truncate(bytes.iter().position(|&byte| byte == b'O').unwrap());
    bytes[0] = b'h';
    let (zero, one) = (0_i64.to_le_bytes(), 1_i64.to_le_bytes());
    let times_seven = [&b"o"[..], &2_i16.to_le_bytes(), b"l", &7_i32.to_le_bytes(), b"v", &one].concat();
    bytes.extend([&b"O"[..], &zero, &zero, &times_seven, b"b33"].concat());
    assert_eq!(objective_at(bytes, [0.0, 3.0]), 21.0);
}

#[test]
fn an_expression_a_million_deep_is_read_and_evaluated() {
    assert_eq!(objective_at(model(&("o0,n1,".repeat(1_000_000) + "v1,"), ""), [0.0, 2.0]), 1_000_002.0);
}

#[test]
fn suffixes_give_hints_and_sets() {
    let suffixes = "S0 1 priority,1 7,S4 1 alpha,0 0.5,S0 2 sosno,0 -3,1 -3,S4 1 ref,0 2.5,S3 1 mine,0 1,x1,1 3,";
    let problem = parse(model("v0,", suffixes), 1).unwrap();
    let [x, y] = &*problem.variables else { panic!() };
    assert_eq!((x.alpha, x.priority, x.start, y.alpha, y.priority, y.start), (Some(0.5), 0, None, None, 7, Some(3.0)));
    assert_eq!((problem.sos[0].width, &problem.sos[0].members), (2, &problem.variables.ids().rev().collect()));
}

#[test]
fn every_cut_of_a_file_is_refused() {
    for name in ["papers/haverly1.nl", "traps/defined_vars.nl", "formats/plterm_z.nl", "formats/ops_numeric_be.nl"] {
        let bytes = std::fs::read(fixtures().join(name)).unwrap();
        // The last line of a text file may lack its newline, so a cut inside its last number cannot be seen.
        let whole = if bytes[0] == b'g' { bytes.iter().rposition(|&byte| byte == b' ').unwrap() } else { bytes.len() };
        let accepted: Vec<_> = (0..whole).filter(|&len| parse(bytes[..len].to_vec(), 1).is_ok()).collect();
        assert_eq!(accepted, [0; 0], "{name}");
    }
}

#[test]
fn mistakes_are_placed_and_named() {
    let cases = [
        ("o99,v0,", "", "line 12: there is no operator 99"),
        ("v2,", "", "line 12: there is no variable 2"),
        ("n1;5,", "", "line 12: expected a number, found \"1;5\""),
        ("nNaN,", "", "line 12: expected a number"),
        ("o11,0,", "", "line 13: this operator cannot have 0 operands"),
        ("o54,500000000,v0,", "", "line 15: expected an expression"),
        ("o64,3,n1,n5,n2,n4,n3,v0,", "", "breakpoints in rising order"),
        ("v0,", "O0 1,v1,", "line 16: this segment comes for the second time"),
        ("v0,", "S4 1 alpha,0 -1,", "line 17: the suffix alpha must be"),
    ];
    for (objective, more, expected) in cases {
        let error = parse(model(objective, more), 1).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

/// The values of all functions by name, at a point that depends on the variables' names alone.
fn described(problem: &Problem) -> std::collections::BTreeMap<String, String> {
    let names = problem.variables.ids().map(|var| problem.variable_name(var));
    let point: IdVec<_, _> =
        names.map(|name| 0.3 + f64::from(name.bytes().map(u32::from).sum::<u32>() % 7) / 9.0).collect();
    let (nodes, name) = (problem.graph.evaluate(&point), |var| problem.variable_name(var).to_string());
    let value = |body: &crate::model::Function| format!("{:.9e}", body.value(&point, &nodes));
    let rows = problem.constraints.iter().map(|row| format!("{} {:?}", value(&row.body), row.sides));
    let rows = rows.chain(problem.logical.iter().map(|&root| (nodes[root] != 0.0).to_string()));
    let pairs = problem.complementarities.iter();
    let sets =
        problem.sos.iter().map(|set| (set.members.iter().map(|&var| name(var)).collect(), set.width.to_string()));
    (rows.enumerate().map(|(row, text)| (problem.constraint_name(row).into(), text)))
        .chain(problem.variables.enumerate().map(|(var, variable)| (name(var), format!("{variable:?}"))))
        .chain(
            pairs
                .map(|pair| (format!("{} complements", problem.constraint_name(pair.constraint)), name(pair.variable))),
        )
        .chain(sets)
        .chain([(format!("{:?}", problem.sense), value(&problem.objective))])
        .collect()
}

fn written_and_read(problem: &Problem) -> Problem {
    let (folder, writer) = (tempfile::tempdir().unwrap(), NlWriter::new(problem));
    let create = |name| File::create(folder.path().join(name)).unwrap();
    writer.write_model(&mut create("a.nl")).unwrap();
    writer.write_variable_names(&mut create("a.col")).unwrap();
    writer.write_row_names(&mut create("a.row")).unwrap();
    NlFile::open(&folder.path().join("a.nl")).unwrap().read(1).unwrap()
}

#[test]
fn every_fixture_reads_back_as_it_was_written() {
    let folders = ["formats", "papers", "traps"].map(|folder| fixtures().join(folder).read_dir().unwrap());
    let paths = folders.into_iter().flatten().map(|entry| entry.unwrap().path());
    let problems: Vec<_> = paths.filter_map(|path| NlFile::open(&path).ok()?.read(1).ok()).collect();
    assert!(problems.len() > 50);
    for problem in problems {
        assert_eq!(described(&written_and_read(&problem)), described(&problem));
    }
}

#[test]
fn a_shared_expression_is_written_once() {
    let mut problem = parse(model("o41,v0,", ""), 1).unwrap();
    for _ in 0..200 {
        let root = problem.objective.nonlinear.unwrap();
        problem.objective.nonlinear = Some(problem.graph.call(crate::expr::Op::Atan2, &[root, root]));
    }
    assert_eq!(described(&written_and_read(&problem)), described(&problem));
}

#[test]
fn a_row_with_a_constant_is_listed_among_the_nonlinear_ones() {
    let problem = crate::formats::lp::parse("min x\nst\n plain: x >= 1\n shifted: x + 3 <= 9\nend", 1).unwrap();
    assert_eq!(written_and_read(&problem).names.constraints, ["shifted", "plain"]);
}
