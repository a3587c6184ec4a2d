//! `certificate=FILE`: what a run writes is accepted by the checker, and says what the run said.

use std::fs;
use std::io::BufReader;

use rsglob_check::Verdict;

use crate::limits::SPREAD;
use crate::support::{Folder, is_close};

#[track_caller]
fn check(folder: &Folder, model: &str) -> Verdict {
    let certificate = BufReader::new(fs::File::open(folder.path("proof")).unwrap());
    rsglob_check::check(&fs::read(folder.path(model)).unwrap(), certificate).unwrap()
}

#[test]
fn the_optimum_is_proved_within_the_gap() {
    let fixtures =
        [("haverly1", 400.0), ("mhw4d", 0.029_310_83), ("ts_example1", -1_117.666_2), ("yuan1988", 7.667_18)];
    for (name, optimum) in fixtures {
        let folder = Folder::with_stub(&format!("papers/{name}"));
        let (sol, verdict) = (folder.solve(&["certificate=proof"]), check(&folder, "stub.nl"));
        assert!([0, 101].contains(&sol.code) && sol.bound() == verdict.bound, "{}", sol.message);
        let point = verdict.point.unwrap();
        assert!(
            is_close(verdict.bound, optimum) && is_close(*point.objective.end(), optimum) && point.violation < 1e-6
        );
        assert_eq!(folder.files(), ["proof", "stub.nl", "stub.sol"]);
    }
}

#[test]
fn sums_of_squares_take_the_place_of_a_large_tree() {
    let folder = Folder::with_stub("papers/rump4");
    let sol = folder.solve(&["certificate=proof", "threads=2", "nodelim=20000"]);
    let bound = check(&folder, "stub.nl").bound;
    assert!(bound == sol.bound() && (0.017_427..0.017_429_18).contains(&bound), "{}", sol.message);
    assert!(!folder.read("proof").contains("split"));
}

#[test]
fn every_operator_is_covered() {
    let functions = "abs exp log log10 sqrt sin cos tan asin acos atan sinh cosh tanh asinh atanh";
    let calls = functions.split(' ').map(|name| format!("{name}(x)"));
    let others = ["acosh(1 + x)", "atan2(x, y)", "x^y", "2^x", "x / y", "min(x, y, 0.5)", "max(x, y)", "(x less y)"];
    let model = format!(
        "var x in [0.1, 0.9]; var y in [0.2, 0.6]; minimize f: {};",
        Vec::from_iter(calls.chain(others.map(String::from))).join(" - ")
    );
    let folder = Folder::with("stub.mod", model);
    let sol = folder.solve(&["certificate=proof"]);
    assert!(sol.code == 0 && sol.message.contains("for the model in proof.nl"), "{}", sol.message);
    assert_eq!(check(&folder, "proof.nl").bound, sol.bound());
}

#[test]
fn infeasibility_is_proved() {
    let folder = Folder::with("stub.mod", "var x{1..3} integer; s.t. ball: sum{i in 1..3} (x[i] - 0.5)^2 <= 0.7;");
    assert_eq!(folder.solve(&["certificate=proof"]).code, 200);
    assert!(check(&folder, "proof.nl").is_infeasible());
}

#[test]
fn binary_files_are_read_alike() {
    // The header of a binary file is text. Its body: minimise x² − x for x in [−1, 2].
    let header = |kind: char, order: u8| {
        format!("{kind}3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 {order} 1\n0 0 0 0 0\n0 1\n0 0\n0 0 0 0 0\n")
    };
    for (kind, order, opcode, integer) in [('b', 1, 4, 4), ('b', 2, 4, 4), ('z', 1, 2, 4), ('h', 1, 2, 8)] {
        let number = |value: u64, size: usize| match order {
            1 => value.to_le_bytes()[..size].to_vec(),
            _ => value.to_be_bytes()[8 - size..].to_vec(),
        };
        let (real, zero) = (|value: f64| number(value.to_bits(), 8), number(0, integer));
        let objective = [b"O", &zero[..], &zero, b"o", &number(5, opcode), b"v", &zero, b"s", &number(2, 2)].concat();
        let rest = [b"b0", &real(-1.0)[..], &real(2.0), b"G", &zero, &number(1, integer), &zero, &real(-1.0)].concat();
        let folder = Folder::with("stub.nl", [header(kind, order).into_bytes(), objective, rest].concat());
        folder.solve(&["certificate=proof"]);
        assert!(is_close(check(&folder, "stub.nl").bound, -0.25));
    }
}

#[test]
fn a_limit_leaves_the_bound_reached_on_any_number_of_threads() {
    for options in [["threads=1", "nodelim=12"], ["threads=3", "nodelim=12"], ["threads=2", "timelim=0.5"]] {
        let folder = Folder::with("stub.mod", SPREAD);
        let sol = folder.solve(&[&["certificate=proof"], &options[..]].concat());
        let bound = check(&folder, "proof.nl").bound;
        assert!(sol.code / 100 == 4 && bound > 0.12, "{}", sol.message);
        assert!(options[1].starts_with("timelim") || (bound == sol.bound() && bound < 2.0), "{}", sol.message);
    }
}

#[cfg(unix)]
#[test]
fn an_interrupt_leaves_a_certificate_that_is_accepted() {
    use std::process::{Command, Stdio};

    // The usual search sees at once that y is 1. A proof by branching alone has billions of boxes.
    let model = "var x{1..41} binary; var y in [0, 1]; minimize f: y + 3; s.t. odd: 2 * sum{i in 1..41} x[i] + y = 41;";
    let folder = Folder::with("stub.mod", model);
    let options = ["stub.mod", "-AMPL", "certificate=proof", "threads=2", "timelim=20"];
    let mut child = folder.command(&options).stdout(Stdio::null()).spawn().unwrap();
    while !fs::read_to_string(folder.path("proof")).is_ok_and(|proof| proof.contains("split")) {
        assert!(child.try_wait().unwrap().is_none(), "the run has ended before its proof branched");
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    assert!(Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap().success());
    assert!(child.wait().unwrap().success());
    let (sol, verdict) = (folder.sol("stub.sol"), check(&folder, "proof.nl"));
    assert!(sol.code == 401 && (3.0..4.0).contains(&verdict.bound), "{}", sol.message);
    assert!(is_close(*verdict.point.unwrap().objective.end(), 4.0));
}

#[test]
fn threads_write_the_same_proof_each_time_also_with_little_memory() {
    for memory in ["memlim=100", "memlim=0.001"] {
        let proofs = [(); 2].map(|()| {
            let folder = Folder::with_stub("papers/rump2");
            folder.solve(&["certificate=proof", "threads=3", memory]);
            assert!(is_close(check(&folder, "stub.nl").bound, 0.5));
            folder.read("proof")
        });
        assert!(proofs[0] == proofs[1]);
    }
}

#[test]
fn what_cannot_be_certified_is_refused_before_the_search() {
    let cases = [
        ("minimize f: floor(x);", "outlev=0", "a certificate cannot express floor"),
        ("minimize f: if x > 1 then x else 2;", "outlev=0", "a certificate cannot express if"),
        ("s.t. c: x <= 1 or x >= 2;", "outlev=0", "a certificate cannot express logical constraints"),
        ("s.t. c: x = 1;", "eqtol=1e-8", "eqtol is not supported"),
        ("s.t. c: x = 1;", "allsolutions=1", "allsolutions is not supported"),
    ];
    for (part, option, cause) in cases {
        let folder = Folder::with("stub.mod", format!("var x in [0, 3]; {part}"));
        let sol = folder.solve(&["certificate=proof", option]);
        assert!(sol.code == 500 && sol.message.contains(cause), "{}", sol.message);
        assert_eq!(folder.files(), ["stub.mod", "stub.sol"]);
    }
    let output = Folder::with_stub("papers/haverly1").run(&["stub.nl", "certificate=stub.nl"]);
    assert!(output.status == 2 && output.stderr.contains("would overwrite an input"), "{}", output.stderr);
}
