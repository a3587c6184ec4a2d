//! Rigorous mode, all solutions, and strategy files.

use std::fs;

use crate::support::{Folder, Sol, repository};

/// The ends of the enclosure, as the message prints them.
pub fn enclosure(sol: &Sol) -> (f64, f64) {
    let text = sol.message.split_once("proved to lie in [").expect(&sol.message).1.split_once(']').unwrap().0;
    let (least, most) = text.split_once(", ").unwrap();
    (least.parse().unwrap(), most.parse().unwrap())
}

fn ranges(sol: &Sol) -> Vec<(f64, f64)> {
    sol.suffix("boxlb", 4).values().copied().zip(sol.suffix("boxub", 4).values().copied()).collect()
}

fn proof(sol: &Sol) -> f64 {
    sol.suffix("proved", 3)[&0]
}

/// The main .sol file, and one for each solution.
fn list(folder: &Folder, options: &[&str]) -> (Sol, Vec<Sol>) {
    let sol = folder.solve(&[&["allsolutions=1", "sol:stub=S"], options].concat());
    let listed = (1..=sol.suffix("nsol", 3)[&0] as usize).map(|rank| folder.sol(&format!("S{rank}.sol"))).collect();
    (sol, listed)
}

fn strategy(name: &str) -> String {
    format!("strategy={}", repository(&format!("tests/strategies/{name}.cfg")).display())
}

#[test]
fn the_icos_problem_is_enclosed_to_nine_digits() {
    let sol = Folder::with_stub("papers/icos_problem2").solve(&["rigorous=1", "mipgap=1e-9", "mipgapabs=0"]);
    let (least, most) = enclosure(&sol);
    assert!(sol.code == 0 && least <= 3.000_001_111_110_3 && 3.000_001_111_110_2 <= most, "{sol:?}");
    assert!(most - least <= 1e-9 * most && least <= sol.bound());
    assert!(proof(&sol) == 1.0 && (ranges(&sol)[0].0 - 3.0).abs() < 1e-5);
}

#[test]
fn a_point_that_is_feasible_only_within_the_tolerance_is_not_taken() {
    let model = "var x in [-10, 10]; var y in [-10, 10]; maximize f: -x; a: y >= x^2; b: y <= x^2 * (x - 2) - 1e-9;";
    let sol = Folder::with("stub.mod", model).solve(&["rigorous=1"]);
    let (least, most) = enclosure(&sol);
    assert!(sol.code == 0 && least <= -3.0 && (-3.0..-2.999).contains(&(most + 1e-9)), "{sol:?}");
}

#[test]
fn a_degenerate_equation_is_reported_and_eqtol_proves_its_neighbour() {
    let folder = Folder::with(
        "stub.mod",
        "var x in [0, 3]; var y in [0, 3]; minimize f: x + y; a: (x^2 - 2)^2 = 0; b: x * y >= 1;",
    );
    let sol = folder.solve(&["rigorous=1", "threads=2", "timelim=60"]);
    assert!(sol.code == 101 && proof(&sol) == 0.0 && sol.message.contains("feasible only within feastol"), "{sol:?}");
    assert!(enclosure(&sol).1 == f64::INFINITY && (2.12..=2.121_320_4).contains(&sol.bound()));
    let sol = folder.solve(&["rigorous=1", "eqtol=1e-8"]);
    assert!(sol.code == 0 && sol.message.contains("widened to |h| <= 1e-8"), "{sol:?}");
}

#[test]
fn a_value_that_simplification_invents_is_not_proved() {
    let sol = Folder::with("stub.mod", "var x in [0, 1]; minimize f: x / x + x;").solve(&["rigorous=1"]);
    assert!(sol.bound() <= 1.0 && (sol.primals.is_empty() || sol.primals[0] > 0.0), "{sol:?}");
}

#[test]
fn rumps_problems_are_enclosed() {
    for (name, optimum) in [("rump2", 0.5), ("rump3", 1.0 / 9.0)] {
        let sol = Folder::with_stub(&format!("papers/{name}")).solve(&["rigorous=1", "mipgap=1e-3"]);
        let (least, most) = enclosure(&sol);
        assert!(sol.code == 0 && least <= optimum && optimum <= most && most - least <= 1e-3 * most, "{sol:?}");
    }
}

#[test]
fn reimers_roots_are_each_listed_once() {
    for (name, count, threads) in
        [("reimer3", 4, "threads=1"), ("reimer4", 8, "threads=1"), ("reimer5", 24, "threads=2")]
    {
        let (sol, listed) = list(&Folder::with_stub(&format!("papers/{name}")), &[threads]);
        assert_eq!((sol.code, listed.len()), (0, count), "{sol:?}");
        for (rank, root) in listed.iter().enumerate() {
            assert!(proof(root) == 2.0 && ranges(root).iter().all(|(lo, hi)| (0.0..1e-8).contains(&(hi - lo))));
            assert!(
                listed[..rank].iter().all(|other| other
                    .primals
                    .iter()
                    .zip(&root.primals)
                    .any(|(a, b)| (a - b).abs() > 1e-4))
            );
        }
    }
}

#[test]
fn lists_tell_what_is_proved() {
    let cases: [(&str, u32, &[f64]); 8] = [
        // On the first cut plane, and on both bounds.
        ("var x in [-1, 1]; a: x^3 = x;", 0, &[2.0; 3]),
        ("var x in [-1, 1]; a: x^2 = 2;", 200, &[]),
        ("var x; var y; a: x^2 + y^2 = 4; b: x * y = 1; c: x >= y;", 0, &[2.0; 2]),
        ("var k integer in [0, 5]; var x in [-3, 3]; a: x^2 = k - 2.5;", 0, &[2.0; 6]),
        ("var x in [-3, 3]; a: (x - 1) * (x^2 - 2)^2 = 0;", 101, &[2.0, 0.0, 0.0]),
        ("var x in [-2, 2]; var y in [-2, 2]; a: x^2 + y^2 = 1;", 101, &[0.0]),
        ("var x in [-2, 2]; var y in [-2, 2]; minimize f: (x^2 - 1)^2 + (y - x / 3)^2;", 0, &[1.0; 2]),
        ("var k {1..3} binary; maximize f: sum {i in 1..3} k[i]; a: sum {i in 1..3} k[i] <= 2;", 0, &[2.0; 3]),
    ];
    for (model, code, proofs) in cases {
        let (sol, listed) = list(&Folder::with("stub.mod", model), &[]);
        assert_eq!((sol.code, &listed.iter().map(proof).collect::<Vec<_>>()[..]), (code, proofs), "{model}\n{sol:?}");
    }
}

#[test]
fn every_strategy_of_the_icos_paper_runs() {
    for name in ["icos_optimize", "icos_audet", "icos_rump", "stored"] {
        let sol = Folder::with_stub("papers/icos_problem2").solve(&[&strategy(name)]);
        let (least, most) = enclosure(&sol);
        assert!(
            sol.code == 0 && least <= 3.000_001_111_2 && 3.000_001_111_1 <= most && most - least < 3.01e-3,
            "{name} {sol:?}"
        );
    }
    for name in ["icos_search", "icos_slice", "icos_reimer"] {
        let sol = Folder::with_stub("papers/reimer3").solve(&[&strategy(name)]);
        assert_eq!((sol.code, sol.suffix("nsol", 3)[&0]), (0, 4.0), "{name} {sol:?}");
    }
}

#[test]
fn each_word_changes_the_search_and_not_the_answer() {
    let folder = Folder::with_stub("papers/reimer3");
    let sections = [
        "reduction: nat",
        "reduction: nat, branching: [rr]",
        "reduction: nat, branching: [smear]",
        "reduction: fp(1e-9, nat)",
        "reduction: nat + box(0)",
        "reduction: nat + newton(0)",
        "reduction: nat + affine",
        "reduction: slice(10%, nat)",
        "reduction: quad(quad_left, rlt_xn)",
        "reduction: quad(quad_left)",
        "reduction: quad(quad_mid)",
        "lower_bounding: quadopt(rlt_xn)",
    ];
    let mut efforts = Vec::new();
    for section in sections {
        folder.write("s.cfg", format!("search({section});"));
        let sol = folder.solve(&["strategy=s.cfg", "threads=1"]);
        assert_eq!((sol.code, sol.suffix("nsol", 3)[&0]), (0, 4.0), "{section}");
        let effort = sol.message.lines().find(|line| line.contains("branching nodes")).unwrap().to_owned();
        assert!(!efforts.contains(&effort), "{section}: {effort} after {efforts:?}");
        efforts.push(effort);
    }
}

#[test]
fn the_printed_strategy_runs_unchanged() {
    for (fixture, option) in
        [("papers/haverly1", "seed=0"), ("papers/yuan1988", "rigorous=1"), ("papers/reimer3", "allsolutions=1")]
    {
        let folder = Folder::with_stub(fixture);
        folder.write("s.cfg", folder.run(&["stub", option, "show=strategy"]).succeeds());
        assert_eq!(
            folder.solve(&["strategy=s.cfg", "threads=1"]).message,
            folder.solve(&[option, "threads=1"]).message
        );
    }
}

#[test]
fn a_strategy_file_is_read_as_people_save_it_and_its_mistakes_are_placed() {
    let folder = Folder::with_stub("papers/reimer3");
    let text = fs::read_to_string(repository("tests/strategies/icos_search.cfg")).unwrap().replace('\n', "\r\n");
    folder.write("s.cfg", format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_eq!(folder.solve(&["strategy=s.cfg"]).code, 0);
    folder.write("s.cfg", "search(\n  reduction: newton 3\n);");
    folder.run(&["stub", "strategy=s.cfg"]).fails_with("s.cfg, line 2, column 21: expected \"(\", found \"3\"");
}

#[test]
fn shares_that_add_up_to_one_in_decimals_do_not_stop_a_flow() {
    let model = "var f in [1, 10]; var a; var b; minimize cost: f; A: a = 0.95 * f; B: b = 0.05 * f; C: f = a + b;";
    let sol = Folder::with("stub.mod", model).solve(&["rigorous=1", "nodelim=100"]);
    assert!(sol.code != 0 && sol.code != 200 && proof(&sol) == 0.0 && (sol.objective() - 1.0).abs() < 1e-6, "{sol:?}");
}

#[test]
fn the_lp_helps_to_list_the_roots_of_an_economics_system() {
    let model = "param n := 6; var x{1..n} in [-100, 100]; total: sum{i in 1..n-1} x[i] = -1;
        lag{k in 1..n-1}: (x[k] + sum{i in 1..n-k-1} x[i] * x[i+k]) * x[n] = k;";
    let (sol, listed) = list(&Folder::with("stub.mod", model), &["threads=1"]);
    assert!(sol.code == 0 && listed.len() == 4 && listed.iter().all(|root| proof(root) == 2.0), "{sol:?}");
    assert!(!sol.message.contains(" 0 simplex iterations"), "{sol:?}");
}

#[test]
fn a_box_that_the_lp_shrinks_to_a_point_is_listed() {
    let model = "var x integer in [-1, 2]; var y integer in [-1, 2]; var z integer in [0, 3]; minimize f: z - 2*x*x;
        A: z - y - x*z + y*z - x*y <= 0; B: y - x + 2*x*y + z*z + y*y = 0;";
    let (sol, listed) = list(&Folder::with("stub.mod", model), &["threads=1", "allsolutions=1"]);
    assert!(sol.code == 0 && listed.len() == 1 && sol.objective() == -1.0, "{sol:?}");
}
