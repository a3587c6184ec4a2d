//! The `rsglob-check` executable.

fn main() -> std::process::ExitCode {
    rsglob_check::run(std::env::args_os().skip(1)).into()
}
