//! Each model in `tests/answers/` must be proved to have the answer that its comments state and prove.
//!
//! `# expect:` gives the optimum, or `feasible`, `infeasible` or `unbounded`. `# options:` adds a run with those.

use std::fs;

use crate::support::{Sol, is_close, repository, solve};

fn is_right(sol: &Sol, expected: &str, maximizes: bool) -> bool {
    match expected {
        "feasible" => sol.code == 0,
        "infeasible" => sol.code == 200,
        "unbounded" => sol.code == 300,
        _ => {
            let (optimum, sign): (f64, _) = (expected.parse().unwrap(), if maximizes { -1.0 } else { 1.0 });
            sol.code == 0
                && is_close(sol.objective(), optimum)
                && sign * (sol.bound() - optimum) <= 1e-7 * optimum.abs().max(1.0)
        }
    }
}

#[test]
fn each_model_gets_its_answer() {
    let (mut runs, mut faults) = (0, String::new());
    for path in repository("tests/answers").read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let model = fs::read_to_string(&path).unwrap();
        let note = |start: &str| model.lines().find_map(|line| line.strip_prefix(start));
        for options in [""].into_iter().chain(note("# options: ")) {
            let sol = solve(&model, &options.split_whitespace().chain(["nodelim=100000"]).collect::<Vec<_>>());
            if !is_right(&sol, note("# expect: ").unwrap(), note("maximize ").is_some()) {
                faults += &format!("{} {options}\n{}\n", path.display(), sol.message);
            }
            runs += 1;
        }
    }
    assert!(runs > 20 && faults.is_empty(), "\n{faults}");
}
