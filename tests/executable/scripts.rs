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
    folder.write("b.mod", "var x;\n\nprintf 'x';");
    folder.run(&["a.run"]).fails_with("b.mod, line 3: the statement \"printf\" is beyond what rsglob reads itself");
    folder.write("b.mod", "include a.run");
    folder.run(&["a.run"]).fails_with("does one include itself?");
}
