//! The command line: two files in, a few lines and an exit status out.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufReader, Read, Write};

use crate::{Checked, Verdict, check};

const USAGE: &str = "usage: rsglob-check MODEL.nl CERTIFICATE";
/// A model takes some 50 times its file's size in memory.
const MAX_MODEL_BYTES: u64 = 64 << 20;

/// The body of the executable, for the Python wheel too. Returns the exit status.
#[doc(hidden)]
pub fn run(arguments: impl Iterator<Item = OsString>) -> u8 {
    let text = match &Vec::from_iter(arguments)[..] {
        [model, certificate] => check_files(model, certificate).map(|verdict| describe(&verdict)),
        [flag] if flag == "--version" => Ok(format!("rsglob-check {}", env!("CARGO_PKG_VERSION"))),
        [flag] if flag == "--help" => Ok(USAGE.into()),
        _ => Err(USAGE.into()),
    };
    match text.and_then(|text| writeln!(io::stdout(), "{text}").map_err(|error| error.to_string())) {
        Ok(()) => 0,
        Err(cause) => {
            _ = writeln!(io::stderr(), "rsglob-check: {cause}");
            1
        }
    }
}

fn check_files(model: &OsString, certificate: &OsString) -> Checked<Verdict> {
    let unreadable = |path: &OsString, error: io::Error| format!("cannot read {path:?}: {error}");
    let mut bytes = Vec::new();
    let read = File::open(model).and_then(|file| file.take(MAX_MODEL_BYTES + 1).read_to_end(&mut bytes));
    let length = read.map_err(|error| unreadable(model, error))? as u64;
    ensure!(length <= MAX_MODEL_BYTES, "the model is larger than {} MB", MAX_MODEL_BYTES >> 20);
    check(&bytes, BufReader::new(File::open(certificate).map_err(|error| unreadable(certificate, error))?))
}

/// Each number is printed so that it reads back as the same double.
fn describe(verdict: &Verdict) -> String {
    let &Verdict { objective, is_maximised, bound, ref point } = verdict;
    let mut lines = vec![match objective {
        0 if verdict.is_infeasible() => "proved: no point satisfies the model exactly".into(),
        _ if verdict.is_infeasible() => {
            format!("proved: no point satisfies the model exactly and gives objective {objective} a value")
        }
        0 => "no bound: the certificate is about no objective".into(),
        _ if bound.is_infinite() => format!("no bound: the certificate claims none for objective {objective}"),
        _ => {
            let side = if is_maximised { "at most" } else { "at least" };
            format!("proved: objective {objective} is {side} {bound:?} wherever the model is satisfied exactly")
        }
    }];
    if let Some(point) = point {
        let (least, most) = (point.objective.start(), point.objective.end());
        lines.extend((objective > 0).then(|| format!("the point's objective lies in [{least:?}, {most:?}]")));
        lines.push(format!("the point's largest violation is at most {:?}", point.violation));
        lines.extend(
            point.ignores_sets.then(|| "that leaves out the sets that the suffixes sos and sosref mark".into()),
        );
    }
    lines.join("\n")
}
