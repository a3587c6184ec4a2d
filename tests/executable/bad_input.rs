//! Bad input gets one clear message, and files as people save them give the same answer.

use std::fs;

use crate::support::{Folder, repository};

fn haverly() -> String {
    fs::read_to_string(repository("nl-fixtures/papers/haverly1.nl")).unwrap()
}

#[test]
fn a_bad_file_gets_one_message_and_no_sol_file() {
    let binary = fs::read(repository("nl-fixtures/formats/plterm_z.nl")).unwrap();
    let oversized =
        "g3 1 1 0\n 2000000000 0 1\n 0 0\n 0 0\n 0 0 0\n 0 0\n 0 0 0 0 0\n 0 0\n 0 0\n 0 0 0 0 0\nO0 0\nn0\n";
    let cases: [(Vec<u8>, &str); 6] = [
        (Vec::new(), "stub.nl: the file is empty"),
        ("var x;".into(), "stub.nl, line 1: this is not a .nl file"),
        (haverly().replace("\nr\n", "\n?\n").into(), "expected a segment, found '?'"),
        (haverly().split("\nG0").next().unwrap().into(), "is it cut short?"),
        (binary[..binary.len() - 3].into(), "stub.nl, byte "),
        (oversized.into(), "stub.nl, line 2: the header declares more than"),
    ];
    for (contents, cause) in cases {
        let folder = Folder::with("stub.nl", contents);
        folder.run(&["stub", "-AMPL"]).fails_with(cause);
        assert_eq!(folder.files(), ["stub.nl"]);
    }
    Folder::new().run(&["absent", "-AMPL"]).fails_with("absent.nl: cannot read the file");
}

#[test]
fn a_bad_option_gets_one_message() {
    let folder = Folder::with_stub("papers/haverly1");
    folder.write("loop.opt", "optionfile=loop.opt optionfile=loop.opt");
    folder.write("bad.opt", "seed=1\nseed=x");
    let cases = [
        ("mipgpa=1", "unknown option \"mipgpa\"; the nearest is \"mipgap\""),
        ("timelim=soon", "option timelim needs a number, not \"soon\""),
        ("relaxation=exact", "one of auto, mccormick, alphabb"),
        ("report=run.txt", "ends in .json or .html"),
        ("optionfile=loop.opt", "does one name itself?"),
        ("optionfile=bad.opt", "bad.opt, line 2: option seed needs"),
        ("-x", "unknown switch"),
    ];
    for (option, cause) in cases {
        folder.run(&["stub", "-AMPL", option]).fails_with(cause);
    }
    assert_eq!(folder.run(&["stub", "report=absent/run.json"]).status, 2);
}

#[test]
fn an_imported_function_is_refused_by_name() {
    let folder = Folder::with_stub("formats/string_args_bin");
    let sol = folder.solve(&[]);
    assert!(sol.code == 500 && sol.message.contains("imported function \"lookup\"") && sol.primals.is_empty());
    folder.run(&["stub"]).fails_with("imported function \"lookup\"");
}

#[test]
fn an_expression_a_million_deep_is_solved() {
    let header = "g3 1 1 0\n 1 0 1 0 0\n 0 1\n 0 0\n 0 1 0\n 0 0 0 1\n 0 0 0 0 0\n 0 0\n 0 0\n 0 0 0 0 0\n";
    let sol = Folder::with("stub.nl", format!("{header}O0 0\n{}v0\nb\n0 3 4\n", "o16\n".repeat(1_000_000))).solve(&[]);
    assert_eq!((sol.code, sol.primals), (0, vec![3.0]));
}

/// The text as editors on various systems save it.
fn as_saved(text: &str) -> Vec<Vec<u8>> {
    let (marked, windows) = (format!("\u{feff}{text}"), format!("\u{feff}{}", text.replace('\n', "\r\n")));
    vec![
        marked.into(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|letter| u8::try_from(letter).unwrap()).collect(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.trim_end().into(),
    ]
}

#[test]
fn files_as_people_save_them_give_the_same_answer() {
    let model = fs::read_to_string(repository("ampl-scripts/camel.mod")).unwrap();
    let sources = [("stub.nl", haverly().replacen('\n', " # Größe\n", 2)), ("stub.mod", format!("# Größe\n{model}"))];
    for (name, text) in sources {
        let expected = Folder::with(name, &text).solve(&["mipgap=0.01"]);
        for (model, options) in as_saved(&text).into_iter().zip(as_saved("# précis\nmipgap=0.01\n")) {
            let folder = Folder::with(name, model);
            folder.write("my.opt", options);
            let sol = folder.solve(&["optionfile=my.opt"]);
            assert_eq!((&sol.message, &sol.primals), (&expected.message, &expected.primals));
        }
    }
}
