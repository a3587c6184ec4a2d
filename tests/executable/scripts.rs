//! Models and scripts in AMPL's own language.

use std::fs;

use crate::support::{Folder, assert_close, objective_in, repository};

/// Each file states its answer in a comment: `# Optimum: value`, or `# Result: words of the message`.
#[test]
fn every_example_gives_the_answer_it_states() {
    let entries = ["ampl-scripts", "tests/models"].iter().flat_map(|folder| repository(folder).read_dir().unwrap());
    let paths = entries.map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().is_some_and(|ending| ending == "mod" || ending == "run")) {
        let text = fs::read_to_string(&path).unwrap();
        let stated = |label| text.lines().find_map(|line| line.strip_prefix(label));
        let printed = Folder::new().run(&[path.to_str().unwrap(), "outlev=0", "timelim=120"]).succeeds();
        println!("{}\n{printed}", path.display());
        match (stated("# Optimum: "), stated("# Result: ")) {
            (Some(optimum), _) => {
                assert!(printed.contains("optimal solution"));
                assert_close(objective_in(&printed).as_slice(), &[optimum.parse().unwrap()]);
            }
            (None, words) => assert!(printed.contains(words.expect("the file states no answer"))),
        }
    }
}

#[test]
fn the_readme_shows_a_model_that_is_tested() {
    let model = fs::read_to_string(repository("ampl-scripts/camel.mod")).unwrap();
    let readme = fs::read_to_string(repository("README.md")).unwrap();
    assert!(model.lines().filter(|line| !line.starts_with('#')).all(|line| readme.contains(line)));
}

#[test]
fn a_script_can_change_the_data_and_solve_again() {
    let folder = Folder::with("a.mod", "param cap; var k integer >= 0 <= 9; maximize f: k^2; c: k <= cap;");
    folder.write("a.dat", "param cap := 3.5;");
    folder.write(
        "a.run",
        "solve; display k, f; let cap := k + 2; solve; display f - 1; let cap := -1; solve; display solve_result;",
    );
    let printed = folder.run(&["-e", "a.mod", "a.dat", "a.run", "outlev=0", "wantsol=8"]).succeeds();
    assert_eq!(printed, "k = 3\nf = 9\nf-1 = 24\nsolve_result = infeasible\n");
}

#[test]
fn the_command_line_overrides_the_models_options() {
    let folder = Folder::with("a.mod", "var x in [0, 1]; option rsglob_options 'seed=1 ' 'nodelim=5';");
    assert!(
        folder.run(&["-e", "a.mod", "seed=2", "seed=?", "nodelim=?"]).succeeds().starts_with("seed=2\nnodelim=5\n")
    );
}

#[test]
fn an_error_names_the_included_file() {
    let folder = Folder::with("a.run", "model b.mod;\nsolve;");
    folder.write("b.mod", "var x;\n\nshell 'ls';");
    folder.run(&["a.run"]).fails_with("b.mod, line 3: the statement \"shell\", which runs another program, is beyond");
    folder.write("b.mod", "include a.run");
    folder.run(&["a.run"]).fails_with("does one include itself?");
}

#[test]
fn include_keeps_the_mode_and_may_stand_within_data() {
    let folder = Folder::with(
        "a.mod",
        "param p; param q{1..2}; data;\ninclude p.txt\nparam q :=\n include q.txt\n; print p + q[2];",
    );
    folder.write("p.txt", "param p := 10;");
    folder.write("q.txt", "1 4\n2 5");
    assert_eq!(folder.run(&["a.mod"]).succeeds(), "15\n");
}

#[test]
fn a_script_writes_its_reports_and_its_model() {
    let model = "var x in [1, 4]; var y >= 0; minimize f: 3*x + y; c: x + y >= 3;";
    let commands = "solve > solver.txt; printf '%.3f %.3f %.3f\\n', x.rc, x.urc, c.dual > out.txt;
                    for {i in 1..2} { print i > out.txt; print i > ('n' & i); } print 3 >> old.txt;
                    print 4 > again.txt; close again.txt; print 5 > again.txt; write gstub; print '\x1b[2J';";
    let folder = Folder::with("a.run", format!("{model} {commands}"));
    ["out.txt", "old.txt"].iter().for_each(|name| folder.write(name, "old\n"));
    assert_eq!(folder.run(&["a.run"]).succeeds(), " [2J\n");
    let written = ["out.txt", "n2", "old.txt", "again.txt", "stub.col"].map(|name| folder.read(name));
    assert_eq!(written, ["2.000 0.000 1.000\n1\n2\n", "2\n", "old\n3\n", "5\n", "x\ny\n"]);
    assert_close(&[objective_in(&folder.read("solver.txt")).unwrap(), folder.solve(&[]).objective()], &[5.0, 5.0]);
}

#[test]
fn what_a_user_could_miss_gets_a_warning() {
    let cases = [
        (
            "param p default 1; var x >= p; solve;\ndata; param p := 2;",
            "line 2: warning: this data follows the last solve",
        ),
        ("var x >= Uniform01();", "line 1: warning: the random numbers are rsglob's own"),
        ("var x; c: x >= 1; d: x <= 0; solve; display c.dual;", "warning: the last solve gave no duals"),
    ];
    for (text, warning) in cases {
        let output = Folder::with("a.mod", text).run(&["a.mod"]);
        assert!(output.status == 0 && output.stderr.contains(warning), "{text}: {}", output.stderr);
    }
}

#[test]
fn an_endless_loop_ends_with_a_message() {
    let folder = Folder::with("a.run", "param s symbolic default '';\nrepeat { let s := s & 'on and on'; } print s;");
    folder
        .run(&["a.run"])
        .fails_with("a.run, line 2: this loop has not ended after 40000000 operations; is it endless?");
}

#[cfg(unix)]
#[test]
fn an_interrupt_ends_a_loop_of_solves_and_keeps_the_last_answer() {
    use std::io::{BufRead, BufReader};

    let folder = Folder::with("a.run", "var x in [1, 2]; minimize f: x; for {1..1e6} { solve; print 'again'; }");
    let mut child = folder.command(&["-s", "a.run", "outlev=0"]).stdout(std::process::Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    lines.find(|line| line == "again").unwrap();
    assert!(std::process::Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap().success());
    assert_eq!(lines.last().unwrap(), "The rest of the script was not run, because of an interrupt.");
    assert!(child.wait().unwrap().success() && folder.path("a.sol").exists());
}
