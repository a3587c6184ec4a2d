//! The executable on the stored sample of each version, and on damaged files.

use std::fs;
use std::process::Command;

const MODEL: &[u8] = include_bytes!("samples/version1.nl");
const CERTIFICATE: &[u8] = include_bytes!("samples/version1.proof");

/// The exit status, the output and the errors.
fn run(model: &[u8], certificate: &[u8]) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    let paths = [("model.nl", model), ("model.proof", certificate)].map(|(name, bytes)| {
        fs::write(folder.path().join(name), bytes).unwrap();
        folder.path().join(name)
    });
    let output = Command::new(env!("CARGO_BIN_EXE_rsglob-check")).args(paths).output().unwrap();
    let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, errors)
}

#[test]
fn the_sample_of_version_1_is_accepted() {
    assert_eq!(run(MODEL, CERTIFICATE), (0, include_str!("samples/version1.txt").into(), String::new()));
    let text = str::from_utf8(CERTIFICATE).unwrap();
    let steps = "sum product identity combine corner plane narrow refute cutoff split defer resume point bound";
    assert!(steps.split(' ').all(|step| text.contains(&format!("\n{step} "))), "the sample lacks a kind of step");
}

#[test]
fn sets_that_the_violation_leaves_out_are_named() {
    for suffix in ["S0 1 sos\n0 16", "S4 1 sosref\n0 1.5"] {
        let model = str::from_utf8(MODEL).unwrap().replacen("\nC0", &format!("\n{suffix}\nC0"), 1);
        let (status, out, _) = run(model.as_bytes(), CERTIFICATE);
        assert!(status == 0 && out.ends_with("the suffixes sos and sosref mark\n"), "{out}");
    }
}

#[test]
fn a_refusal_is_one_line_and_status_1() {
    let long_line = [&b"rsglob-certificate 1\nobjective 1\n"[..], &vec![b' '; 65 << 20]].concat();
    let cases: [(&[u8], &[u8], &str); 9] = [
        (MODEL, b"", "cut short"),
        (MODEL, &CERTIFICATE[..CERTIFICATE.len() - 1], "cut short"),
        (MODEL, &[CERTIFICATE, b"\n"].concat(), "last line"),
        (MODEL, b"rsglob-certificate 2\n", "version 1"),
        (MODEL, b"rsglob-certificate 1\nobjective 2\n", "no objective 2"),
        (MODEL, b"\x1b[2J\xff\n", "\\x1b[2J\\xff"),
        (MODEL, &long_line, "longer than 64 MB"),
        (CERTIFICATE, MODEL, "not a .nl file"),
        (b"g3 1 1 0\n99999999999 1 1\n", CERTIFICATE, "too short"),
    ];
    for (model, certificate, cause) in cases {
        let (status, out, errors) = run(model, certificate);
        assert!(status == 1 && out.is_empty() && errors.lines().count() == 1 && errors.contains(cause), "{errors}");
    }
}

#[test]
fn damaged_bytes_cause_no_panic_and_no_better_bound() {
    let (mut random, true_bound) =
        (fastrand::Rng::with_seed(1), rsglob_check::check(MODEL, CERTIFICATE).unwrap().bound);
    let mut refused = 0;
    for round in 0..200 {
        let mut files = [MODEL.to_vec(), CERTIFICATE.to_vec()];
        let file = &mut files[round % 2];
        let place = random.usize(..file.len());
        match random.usize(..4) {
            0 => file.truncate(place),
            1 => _ = file.remove(place),
            2 => file.insert(place, b"0123456789-e.\n "[random.usize(..15)]),
            _ => file[place] = random.u8(..),
        }
        match rsglob_check::check(&files[0], &files[1][..]) {
            Ok(verdict) => assert!(verdict.bound <= true_bound),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 100, "only {refused} were refused");
}
