//! LP and MPS files, gzipped files, and formats that are not read.

use std::fs;
use std::io::Write;

use crate::support::{Folder, assert_close, repository};

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

#[test]
fn every_matrix_gives_the_optimum_that_it_states() {
    for path in repository("tests/matrices").read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let (text, ending) = (fs::read_to_string(&path).unwrap(), path.extension().unwrap().to_str().unwrap());
        let optimum = text.split_once("Optimum: ").unwrap().1.lines().next().unwrap().parse().unwrap();
        let from_windows = format!("\u{feff}{}", text.to_uppercase().replace('\n', "\r\n"));
        let files = [
            (format!("a.{ending}"), text.clone().into_bytes()),
            (format!("a.{ending}.gz"), gzipped(text.to_lowercase().as_bytes())),
            (format!("a.{}", ending.to_uppercase()), from_windows.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ];
        for (name, bytes) in files {
            let folder = Folder::with(&name, bytes);
            folder.run(&["-s", &name]).succeeds();
            let sol = folder.sol("a.sol");
            assert_eq!(sol.code, 0, "{path:?} as {name}");
            assert_close(&[sol.objective(), sol.bound()], &[optimum; 2]);
        }
    }
}

#[test]
fn every_input_may_be_gzipped() {
    let packed = gzipped(&fs::read(repository("nl-fixtures/papers/haverly1.nl")).unwrap());
    assert_close(&[Folder::with("stub.nl.gz", &packed).solve(&[]).objective()], &[400.0]);
    Folder::with("a.nl.gz", &packed[..packed.len() - 9]).run(&["a.nl.gz"]).fails_with("a.nl.gz: cannot read the file");

    let folder = Folder::with("a.mod.gz", gzipped(b"param p; var x >= p; minimize f: x;"));
    folder.write("a.dat.gz", gzipped(b"param p := 7;"));
    assert!(folder.run(&["a.mod.gz", "a.dat.gz"]).succeeds().contains("objective 7"));
}

#[test]
fn another_format_is_named_with_a_way_to_convert_it() {
    Folder::with("a.gms", "Variables x;")
        .run(&["a.gms"])
        .fails_with("a.gms: GAMS source is not read: rsglob reads .nl");
    Folder::with("a.osil", "<osil/>").run(&["a.osil"]).fails_with("can read it and write a .nl file");
    Folder::new().run(&["a.lp"]).fails_with("a.lp: cannot read the file");
    Folder::with("a.lp", "min x\nst\n x >=\nend").run(&["a.lp"]).fails_with("a.lp, line 4: expected a number");
}

#[test]
fn any_model_is_written_as_a_nl_file_with_the_same_optimum() {
    for (model, optimum) in [("tests/matrices/choices.mps", -8.75), ("ampl-scripts/haverly.mod", 400.0)] {
        let folder = Folder::new();
        let printed = folder.run(&["-e", repository(model).to_str().unwrap(), "justwriteprob=stub.nl"]).succeeds();
        assert_eq!((printed.as_str(), folder.files().join(" ").as_str()), ("", "stub.col stub.nl stub.row"));
        assert_close(&[folder.solve(&["writeprob=again.nl"]).objective()], &[optimum]);
        assert_eq!(folder.read("again.col"), folder.read("stub.col"));
        assert_eq!(folder.run(&["stub.nl", "writeprob=stub.nl"]).status, 2);
    }
}
