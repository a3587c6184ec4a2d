//! Threads, the memory limit, and checkpoints.

use std::fs;
use std::process::Stdio;
use std::time::Duration;

use crate::support::{Folder, assert_close, repository};

/// Its proof takes many thousand nodes.
pub const MODEL: &str = "papers/rump4";
pub const OPTIMUM: f64 = 0.017_429_173;

#[test]
fn threads_repeat_their_run_exactly() {
    let folder = Folder::with_stub(MODEL);
    let [first, second] = [(); 2].map(|()| folder.solve(&["threads=3", "nodelim=500"]));
    assert!(first.code == 404 && first.message.contains("500 branching nodes"), "{}", first.message);
    assert_eq!((&first.message, &first.primals), (&second.message, &second.primals));
    assert_ne!(first.message, folder.solve(&["threads=1", "nodelim=500"]).message);
    assert!(first.bound() <= OPTIMUM);
}

#[test]
fn threads_reach_the_same_optimum() {
    let sol = Folder::with_stub("papers/rump3").solve(&["threads=2", "mipgap=0.01"]);
    assert!(sol.code == 0 && sol.bound() <= 1.0 / 9.0, "{}", sol.message);
    assert_close(&[sol.objective()], &[1.0 / 9.0]);
}

#[test]
fn the_memory_limit_ends_the_search_with_a_bound() {
    let sol = Folder::with_stub(MODEL).solve(&["threads=1", "memlim=1"]);
    assert!(sol.code == 410 && sol.bound() <= OPTIMUM && sol.bound().is_finite(), "{}", sol.message);
}

/// A knapsack on which rounding and cuts leave a tree of some hundred nodes. Enumeration gives its optimum.
const KNAPSACK: &str = "
var x{1..14} binary;
minimize miss: abs(sum{i in 1..14} (1000 + 37*i^2 + 11*i^3) * x[i] - 70001) + abs(sum{i in 1..14} (5000 - 19*i^2) * x[i] - 25003);";

fn knapsack_optimum() -> f64 {
    let miss = |chosen: i32| {
        let total = |weight: fn(i32) -> i32| (1..=14).filter(|i| chosen >> (i - 1) & 1 == 1).map(weight).sum::<i32>();
        (total(|i| 1000 + 37 * i * i + 11 * i * i * i) - 70001).abs() + (total(|i| 5000 - 19 * i * i) - 25003).abs()
    };
    (0..1 << 14).map(miss).min().unwrap().into()
}

#[test]
fn a_search_resumed_again_and_again_ends_at_the_optimum() {
    let folder = Folder::with("stub.mod", KNAPSACK);
    let mut sol = folder.solve(&["threads=1", "nodelim=20", "checkpoint=state"]);
    assert_eq!(sol.code, 404);
    for (limit, threads) in [(40, "threads=1"), (80, "threads=3"), (160, "threads=2"), (1_000_000, "threads=1")] {
        let bound = sol.bound();
        sol = folder.solve(&[threads, &format!("nodelim={limit}"), "checkpoint=state", "resume=state"]);
        assert!(bound <= sol.bound() && sol.bound() <= knapsack_optimum(), "{}", sol.message);
    }
    assert_eq!((sol.code, sol.objective()), (0, knapsack_optimum()));
    assert_eq!(folder.files(), ["state", "stub.mod", "stub.sol"]);
}

/// Each stop saves boxes in the model's variables, and each start turns them into scaled or logarithmic columns.
#[test]
fn a_search_in_other_units_resumes_to_its_maximum() {
    for (model, optimum) in [("units/cstr_arrhenius", 1_414.008_857_97), ("units/sinr_watts", 4.394_128_759_27)] {
        let folder = Folder::with_stub(model);
        let mut sol = folder.solve(&["threads=1", "nodelim=2", "checkpoint=state"]);
        assert_eq!(sol.code % 10, 4, "{}", sol.message);
        for limit in [4, 8, 16, 100_000] {
            let bound = sol.bound();
            sol = folder.solve(&["threads=1", &format!("nodelim={limit}"), "checkpoint=state", "resume=state"]);
            assert!(bound >= sol.bound() && sol.bound() >= optimum * (1.0 - 1e-9), "{}", sol.message);
        }
        assert_eq!(sol.code, 0, "{}", sol.message);
        assert_close(&[sol.objective()], &[optimum]);
    }
}

/// The first stop comes before the optimum is found, so a box that is saved in the wrong units loses it.
#[test]
fn a_search_over_rescaled_and_logarithmic_variables_finds_its_optimum_after_resuming() {
    let variables =
        "var p in [0, 1e9]; var c in [0, 1e-8]; var t in [1e-9, 9e-9]; var k in [1e8, 1e18]; var T in [300, 500];";
    // These can be zero, and the rows can hold, whatever the knapsack takes.
    let costs = "(1e9*t - 3)^2 * (1e9*t - 8)^2 + (log(k) - 30)^2";
    let rows = "s.t. charge: p*c = 1 + x[1] + 2*x[2]; s.t. rate: k*exp(-12000/T) = 1 + x[3] + 1e9*t;";
    let model = format!("{variables}{}{rows}", KNAPSACK.replace("miss:", &format!("miss: {costs} +")));
    let folder = Folder::with("stub.mod", model);
    let stopped = folder.solve(&["threads=1", "nodelim=5", "checkpoint=state"]);
    assert!(stopped.code == 404 && stopped.objective() > knapsack_optimum() + 1.0, "{}", stopped.message);
    let sol = folder.solve(&["threads=1", "resume=state"]);
    assert_eq!(sol.code, 0, "{}", sol.message);
    assert_close(&[sol.objective()], &[knapsack_optimum()]);
}

#[test]
fn a_search_that_was_killed_carries_on_from_its_checkpoint() {
    let folder = Folder::with_stub(MODEL);
    let mut child = folder
        .command(&["stub", "-AMPL", "threads=2", "checkpoint=state", "timelim=120"])
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    while !folder.path("state").exists() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(1));
    }
    child.kill().unwrap();
    assert!(!child.wait().unwrap().success() && !folder.path("stub.sol").exists());
    let sol = folder.solve(&["resume=state", "nodelim=300"]);
    assert!(sol.code == 404 && sol.bound() <= OPTIMUM && sol.bound().is_finite(), "{}", sol.message);
}

#[test]
fn a_checkpoint_of_format_1_opens() {
    let folder = Folder::with("stub.mod", KNAPSACK);
    folder.write("state", fs::read(repository("tests/stored/knapsack-v1.checkpoint")).unwrap());
    let stopped = folder.solve(&["nodelim=0", "resume=state"]);
    assert!(stopped.code == 404 && stopped.message.contains("20 branching nodes"), "{}", stopped.message);
    let sol = folder.solve(&["threads=1", "resume=state"]);
    assert_eq!((sol.code, sol.objective()), (0, knapsack_optimum()));
}

#[test]
fn a_damaged_or_foreign_checkpoint_is_refused() {
    let whole = fs::read(repository("tests/stored/knapsack-v1.checkpoint")).unwrap();
    let mut flipped = whole.clone();
    flipped[whole.len() / 2] ^= 1;
    let other_model = KNAPSACK.replace("70001", "70002");
    for (model, bytes, cause) in [
        (KNAPSACK, &flipped[..], "damaged"),
        (KNAPSACK, &whole[..whole.len() - 8], "damaged"),
        (KNAPSACK, &whole[..whole.len() - 3], "damaged"),
        (KNAPSACK, b"", "not a checkpoint"),
        (&other_model, &whole[..], "another model"),
    ] {
        let folder = Folder::with("stub.mod", model);
        folder.write("state", bytes);
        folder.run(&["stub.mod", "-AMPL", "resume=state", "checkpoint=state"]);
        let sol = folder.sol("stub.sol");
        assert!(sol.code == 500 && sol.message.contains(cause), "{}", sol.message);
        assert_eq!(fs::read(folder.path("state")).unwrap(), bytes);
    }
}
