//! The files that a run writes. They are checked before the solve, so that neither its work nor an input is lost.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::Failure;
use crate::certify::{Source, model_copy};
use crate::formats::nl::NlWriter;
use crate::model::{Options, Problem};

/// Fails unless every output can be written without replacing one of the `inputs` or another output.
pub(super) fn check(
    options: &Options,
    source: Source,
    sol: Option<&Path>,
    by_script: Option<&Path>,
    inputs: &[PathBuf],
) -> Result<(), Failure> {
    let named = [("the .sol file", sol), ("the report", options.report.as_deref()), (SCRIPT, by_script)];
    let named =
        named.into_iter().chain([(CHECKPOINT, options.checkpoint.as_deref()), (LOG, options.log_file.as_deref())]);
    let mut outputs: Vec<_> = named.filter_map(|(role, path)| Some((role, path?.to_owned()))).collect();
    for path in model_copies(options) {
        outputs.extend(model_files(path).map(|path| ("the written model", path)));
    }
    if let Some(path) = &options.certificate {
        outputs.push(("the certificate", path.clone()));
        outputs.extend((source == Source::Other).then(|| ("the certificate's model", model_copy(path))));
    }
    let by_options = [&options.strategy_file, &options.debug_solution_file].into_iter().flatten();
    let inputs: Vec<_> = inputs.iter().chain(by_options).collect();
    if let Some(stub) = &options.solution_stub {
        let others = inputs.iter().copied().chain(&options.resume).chain(outputs.iter().map(|(_, path)| path));
        let mut numbers: Vec<_> = others.filter_map(|path| pool_number(stub, path)).chain([1]).collect();
        numbers.sort_unstable();
        numbers.dedup();
        outputs.extend(numbers.into_iter().map(|number| ("a solution of the pool", pool_file(stub, number))));
    }
    for (position, (role, path)) in outputs.iter().enumerate() {
        let refusal = |cause: String| Failure::output(path, &io::Error::other(cause));
        // A search may carry on in the checkpoint that it resumes.
        let resumed = options.resume.iter().filter(|_| *role != CHECKPOINT);
        if inputs.iter().copied().chain(resumed).any(|input| is_same_file(input, path)) {
            return Err(refusal(format!("{role} would overwrite an input")));
        }
        if let Some((other, _)) = outputs[..position].iter().find(|(_, other)| is_same_file(other, path)) {
            return Err(refusal(format!("it is named for both {other} and {role}")));
        }
        let is_written_in_place = [LOG, SCRIPT].contains(role) && path.exists();
        let writable = if is_written_in_place { check_writable(path) } else { check_replaceable(path) };
        writable.map_err(|error| Failure::output(path, &error))?;
    }
    Ok(())
}

const CHECKPOINT: &str = "the checkpoint";
const SCRIPT: &str = "the script's output";
const LOG: &str = "the log";

pub(super) fn model_copies(options: &Options) -> impl Iterator<Item = &PathBuf> {
    options.model_copy.iter().chain(&options.model_copy_only)
}

/// A .nl file, and the files with the names of its variables and rows.
pub(super) fn model_files(path: &Path) -> [PathBuf; 3] {
    ["nl", "col", "row"].map(|ending| path.with_extension(ending))
}

pub(super) fn write_model(path: &Path, problem: &Problem) -> Result<(), Failure> {
    let (writer, [model, variables, rows]) = (NlWriter::new(problem), model_files(path));
    write_atomically(&model, |out| writer.write_model(out))?;
    write_atomically(&variables, |out| writer.write_variable_names(out))?;
    write_atomically(&rows, |out| writer.write_row_names(out))
}

/// The file for the solution with this number, counted from 1.
pub(super) fn pool_file(stub: &Path, number: usize) -> PathBuf {
    let mut path = stub.to_owned();
    path.as_mut_os_string().push(format!("{number}.sol"));
    path
}

/// The number of the solution whose file would have the name of `path`.
fn pool_number(stub: &Path, path: &Path) -> Option<usize> {
    let first = pool_file(stub, 1);
    let prefix = first.file_name()?.to_str()?.strip_suffix("1.sol")?;
    path.file_name()?.to_str()?.strip_prefix(prefix)?.strip_suffix(".sol")?.parse().ok().filter(|&number| number > 0)
}

/// Sees through links and other spellings of a path, also of a file that is yet to be made.
fn is_same_file(a: &Path, b: &Path) -> bool {
    if a.exists() || b.exists() {
        return a.is_file() && b.is_file() && same_file::is_same_file(a, b).unwrap_or(false);
    }
    let folder = |path: &Path| fs::canonicalize(path.with_file_name(".")).ok();
    a.file_name() == b.file_name() && folder(a).is_some_and(|found| Some(found) == folder(b))
}

/// A device or a pipe is taken on trust, since opening it may wait or end its reader.
fn check_writable(path: &Path) -> io::Result<()> {
    if path.is_file() || path.is_dir() { File::options().append(true).open(path).map(drop) } else { Ok(()) }
}

fn check_replaceable(path: &Path) -> io::Result<()> {
    let names_a_folder = path.file_name().is_none() || path.to_string_lossy().ends_with(std::path::is_separator);
    if names_a_folder || (path.exists() && !path.is_file()) {
        return Err(io::Error::other("it is not a regular file"));
    }
    let probe = temporary_beside(path);
    File::create(&probe).and_then(|_| fs::remove_file(&probe))
}

fn temporary_beside(path: &Path) -> PathBuf {
    path.with_file_name(format!(".rsglob-{}.tmp", std::process::id()))
}

/// A reader finds the old file or the whole new one, never a part.
pub(super) fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Failure> {
    let temporary = temporary_beside(path);
    let written = File::create(&temporary).and_then(|file| {
        let mut out = BufWriter::new(file);
        write(&mut out)?;
        out.flush()
    });
    written.and_then(|()| fs::rename(&temporary, path)).map_err(|error| {
        let _ = fs::remove_file(&temporary);
        Failure::output(path, &error)
    })
}
