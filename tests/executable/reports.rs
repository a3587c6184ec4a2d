//! `report=run.json` and `report=run.html`.

use serde_json::{Value, json};

use crate::limits::SPREAD;
use crate::support::{Folder, assert_close};

#[test]
fn the_json_report_agrees_with_the_sol_file() {
    let folder = Folder::with_stub("papers/haverly1");
    let sol = folder.solve(&["report=run.json", "seed=3"]);
    let report: Value = serde_json::from_str(&folder.read("run.json")).unwrap();
    assert_eq!(
        [&report["result"], &report["sense"], &report["options"]["seed"]],
        [&json!("solved"), &json!("maximize"), &json!("3")]
    );
    let values: Vec<_> =
        report["variables"].as_array().unwrap().iter().map(|row| row["value"].as_f64().unwrap()).collect();
    assert_close(&values, &sol.primals);
    let last = report["history"].as_array().unwrap().last().unwrap();
    assert_close(&[&report["objective"], &report["bound"], &last["best"]].map(|x| x.as_f64().unwrap()), &[400.0; 3]);
}

#[test]
fn names_stay_text_in_the_page() {
    let folder = Folder::with_stub("papers/haverly1");
    folder.write("stub.col", "<script>alert(1)</script>\n\"a\" & b\n");
    folder.write("stub.row", "\n\n\n\n\n\n<img src=x>\n");
    folder.solve(&["report=run.html"]);
    let page = folder.read("run.html");
    assert!(
        page.contains("&lt;script&gt;alert(1)") && page.contains("&quot;a&quot; &amp; b") && page.contains("&lt;img")
    );
    assert!(!page.contains("<script") && !page.contains("<img") && page.contains("<svg") && !page.contains("NaN"));
}

#[test]
fn the_page_of_an_unproved_run_shows_what_held_it_back() {
    let folder = Folder::with("stub.mod", SPREAD);
    folder.solve(&["nodelim=20", "report=run.html"]);
    let page = folder.read("run.html");
    assert!(["node limit", "Where the time went", "held the proof back"].iter().all(|part| page.contains(part)));
}

#[test]
fn the_page_gives_the_absolute_gap_near_an_objective_of_zero() {
    let folder = Folder::with("stub.mod", "var x in [-1, 2]; minimize f: x^4 - x^3 + x^2 + 1e-9;");
    folder.solve(&["mipgapabs=100", "report=run.html"]);
    let page = folder.read("run.html");
    assert!(page.contains("<dt>Absolute gap</dt>") && !page.contains("%</dd>"), "{page}");
}
