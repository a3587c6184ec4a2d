//! A limit or a signal leaves the best point and a true bound.

use crate::support::{Folder, Sol};

/// Spreads 14 points over a square, which takes far longer to prove than any test runs.
pub const SPREAD: &str = "
    var x{i in 1..14} in [0, 1] := i / 14;
    var y{i in 1..14} in [0, 1] := (i mod 4) / 3;
    var d in [0, 2] := 0;
    maximize spread: d;
    s.t. apart{i in 1..14, j in i+1..14}: (x[i] - x[j])^2 + (y[i] - y[j])^2 >= d;";

/// The best 14 points are 2(4 − √3)/13 apart (Wengerodt 1987).
pub fn assert_true_and_unproved(sol: &Sol) {
    let optimum = (2.0 * (4.0 - 3.0_f64.sqrt()) / 13.0).powi(2);
    assert!(sol.primals.len() == 29 && sol.objective() <= optimum + 1e-5 && sol.bound() >= optimum, "{}", sol.message);
}

#[test]
fn a_node_limit_ends_with_advice() {
    let sol = Folder::with("stub.mod", SPREAD).solve(&["nodelim=3"]);
    assert!(sol.code == 404 && sol.message.ends_with("A larger nodelim may finish the proof."), "{}", sol.message);
    assert_true_and_unproved(&sol);
}

#[test]
fn a_time_limit_has_the_words_that_jump_looks_for() {
    let sol = Folder::with("stub.mod", SPREAD).solve(&["timelim=2"]);
    assert!(sol.code == 402 && sol.message.contains("time limit, feasible solution"), "{}", sol.message);
    assert_true_and_unproved(&sol);
}

#[test]
fn no_time_at_all_still_leaves_a_true_bound() {
    let sol = Folder::with_stub("papers/kissing_d3_n6").solve(&["timelim=0"]);
    assert!([402, 472].contains(&sol.code) && sol.bound() >= 2.0, "{}", sol.message);
}

#[test]
fn a_target_and_a_cutoff_end_the_search() {
    let sol = Folder::with("stub.mod", SPREAD).solve(&["bestobjstop=0.001"]);
    assert!(sol.code == 406 && sol.objective() >= 0.001, "{}", sol.message);
    let sol = Folder::with_stub("papers/haverly1").solve(&["cutoff=401"]);
    assert!(sol.code == 475 && sol.bound() >= 400.0 - 1e-6, "{}", sol.message);
}

#[cfg(unix)]
#[test]
fn a_signal_ends_the_run_with_a_sol_file() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    for signal in ["INT", "TERM"] {
        let folder = Folder::with("stub.mod", SPREAD);
        let mut child =
            folder.command(&["stub.mod", "-AMPL", "outlev=1", "timelim=120"]).stdout(Stdio::piped()).spawn().unwrap();
        // Reading stops at the first solution, so the solver also meets a closed pipe.
        BufReader::new(child.stdout.take().unwrap()).lines().find(|line| line.as_ref().unwrap().starts_with('*'));
        assert!(Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap().success());
        assert!(child.wait().unwrap().success());
        let sol = folder.sol("stub.sol");
        assert_eq!(sol.code, 401, "{}", sol.message);
        assert_true_and_unproved(&sol);
    }
}
