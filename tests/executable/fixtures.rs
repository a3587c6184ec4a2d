//! Every model in `nl-fixtures/` must give the answer in its folder's `reference.csv`.

use crate::support::{Folder, Sol, assert_close, is_close, repository};

/// What is false or missing in an answer.
fn fault(sol: &Sol, sense: &str, status: &str, optimum: Option<f64>) -> Option<&'static str> {
    let hundreds = match status {
        "optimal" => 0,
        "infeasible" => 2,
        "unbounded" => 3,
        _ => 5,
    };
    let sign = if sense == "min" { 1.0 } else { -1.0 };
    match optimum {
        _ if sol.code / 100 != hundreds => Some("wrong status"),
        Some(optimum) if !is_close(sol.objective(), optimum) => Some("wrong objective"),
        Some(optimum) if sign * (sol.bound() - optimum) > 1e-6 * optimum.abs().max(1.0) => {
            Some("the bound passes the optimum")
        }
        Some(optimum) if !is_close(sol.bound(), optimum) => Some("the gap is open"),
        _ => None,
    }
}

fn check(folder: &str, wanted: impl Fn(&str) -> bool, options: &[&str]) {
    check_on(None, folder, wanted, options);
}

pub fn check_on(ranks: Option<usize>, folder: &str, wanted: impl Fn(&str) -> bool, options: &[&str]) {
    let table = std::fs::read_to_string(repository(&format!("nl-fixtures/{folder}/reference.csv"))).unwrap();
    let rows: Vec<Vec<_>> =
        table.lines().skip(1).map(|line| line.split(',').collect()).filter(|row: &Vec<_>| wanted(row[0])).collect();
    assert!(!rows.is_empty());
    let faults = rows.iter().filter_map(|row| {
        let mut folder = Folder::with_stub(&format!("{folder}/{}", row[0]));
        folder.ranks = ranks;
        // The time limit only keeps a broken solver from hanging the tests.
        let sol = folder.solve(&[&["threads=1", "timelim=120"], options].concat());
        fault(&sol, row[1], row[2], row[3].parse().ok()).map(|fault| format!("{}: {fault}\n{}\n", row[0], sol.message))
    });
    let faults: String = faults.collect();
    assert!(faults.is_empty(), "\n{faults}");
}

#[test]
fn examples_of_the_papers() {
    check("papers", |_| true, &[]);
}

#[test]
fn examples_of_the_papers_with_alpha_bb() {
    check(
        "papers",
        |name| ["haverly", "mhw4d", "ts_example"].iter().any(|start| name.starts_with(start)),
        &["relaxation=alphabb"],
    );
}

#[test]
fn traps() {
    check("traps", |_| true, &[]);
}

#[test]
fn units() {
    check("units", |name| name != "bits_compare", &[]);
}

/// The proof is too long for a test.
#[test]
fn an_infeasible_model_with_huge_coefficients_gets_no_point() {
    let sol = Folder::with_stub("units/bits_compare").solve(&["threads=1", "nodelim=200"]);
    assert!([200, 474].contains(&sol.code), "{}", sol.message);
}

#[test]
fn formats() {
    check("formats", |_| true, &[]);
    assert_close(&Folder::with_stub("formats/compl_types").solve(&[]).primals, &[1.0, 2.0, 3.0, 1.0, 7.0, 1.0]);
}
