//! Output files are checked before the solve, and never replace an input.

use crate::support::Folder;

const MODEL: &str = "var x in [1, 2]; minimize f: x;";

/// The run must end before the solve, and leave the folder as it was.
#[track_caller]
fn assert_refused(folder: &Folder, arguments: &[&str], cause: &str) {
    let contents = || Vec::from_iter(folder.files().into_iter().map(|name| std::fs::read(folder.path(&name)).ok()));
    let (before, output) = (contents(), folder.run(arguments));
    assert!(output.status == 2 && output.stderr.contains(cause), "{arguments:?}: {}", output.stderr);
    assert_eq!((output.stdout.as_str(), contents()), ("", before));
}

#[test]
fn a_path_that_cannot_be_written_is_refused_before_the_solve() {
    let folder = Folder::with("a.mod", MODEL);
    for option in ["checkpoint=absent/state", "report=absent/a.html", "logfile=absent/log", "sol:stub=absent/s"] {
        assert_refused(&folder, &["a.mod", option], "cannot write absent/");
    }
    assert_refused(&folder, &["-oa.mod/a.sol", "a.mod"], "cannot write a.mod/a.sol");
    std::fs::create_dir(folder.path("a.sol")).unwrap();
    assert_refused(&folder, &["-s", "a.mod"], "a.sol: it is not a regular file");
}

#[test]
fn no_output_replaces_an_input() {
    let folder = Folder::with("a.run", "model b.mod; solve;");
    folder.write("b.mod", MODEL);
    folder.write("my.opt", "seed=1");
    folder.write("s12.sol", "x 1");
    std::fs::hard_link(folder.path("b.mod"), folder.path("link.html")).unwrap();
    let cases = [
        &["logfile=a.run"][..],
        &["logfile=./b.mod"],
        &["logfile=link.html"],
        &["report=link.html"],
        &["checkpoint=b.mod"],
        &["-o", "b.mod"],
        &["optionfile=my.opt", "logfile=my.opt"],
        &["resume=my.opt", "logfile=my.opt"],
        &["debugsol=s12.sol", "sol:stub=s"],
    ];
    for options in cases {
        assert_refused(&folder, &[&["a.run"], options].concat(), "would overwrite an input");
    }
    let folder = Folder::with_stub("papers/haverly1");
    folder.write("stub.col", "x");
    assert_refused(&folder, &["stub", "logfile=stub.col"], "the log would overwrite an input");
}

#[test]
fn two_outputs_do_not_share_a_file() {
    let arguments = ["a.mod", "report=run.json", "logfile=./run.json"];
    assert_refused(&Folder::with("a.mod", MODEL), &arguments, "named for both the report and the log");
}

#[test]
fn a_script_never_replaces_an_input() {
    for command in
        ["solve; print 1 > b.mod;", "solve; display x >> ./a.run;", "print 1 > ('b' & '.mod'); solve;", "write gb;"]
    {
        let folder = Folder::with("a.run", format!("model b.mod; include b.col\n{command}"));
        folder.write("b.mod", MODEL);
        folder.write("b.col", "");
        assert_refused(&folder, &["a.run"], "the script's output would overwrite an input");
    }
    assert_refused(
        &Folder::with("a.mod", format!("{MODEL} solve; print x > absent/x;")),
        &["a.mod"],
        "cannot write absent/x",
    );
}
