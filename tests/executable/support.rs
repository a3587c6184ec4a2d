//! A scratch folder to run in, and a reader of .sol files that shares no code with the writer.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Open MPI's, for any user and more ranks than cores, over shared memory and the loopback interface.
const MPIRUN_SWITCHES: &str = "--allow-run-as-root --oversubscribe --bind-to none --mca plm isolated --mca pml ob1 \
    --mca btl self,vader --mca btl_vader_single_copy_mechanism none --mca oob_tcp_if_include lo";

pub struct Folder {
    directory: tempfile::TempDir,
    /// `None` runs the executable without `mpirun`.
    pub ranks: Option<usize>,
}

pub struct Output {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Self {
        Self { directory: tempfile::tempdir().unwrap(), ranks: None }
    }

    /// A folder with a copy of `nl-fixtures/<fixture>.nl` as `stub.nl`.
    pub fn with_stub(fixture: &str) -> Self {
        Self::with("stub.nl", fs::read(repository(&format!("nl-fixtures/{fixture}.nl"))).unwrap())
    }

    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.write(name, contents);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn files(&self) -> Vec<String> {
        let mut names: Vec<_> = self
            .directory
            .path()
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let executable = env!("CARGO_BIN_EXE_rsglob");
        let mut command = Command::new(if self.ranks.is_some() { "mpirun" } else { executable });
        if let Some(ranks) = self.ranks {
            command.args(MPIRUN_SWITCHES.split(' ')).args(["-n", &ranks.to_string(), executable]);
        }
        command.args(arguments).current_dir(self.directory.path()).env_remove("rsglob_options");
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Output {
        self.run_with(arguments, &[])
    }

    pub fn run_with(&self, arguments: &[&str], environment: &[(&str, &str)]) -> Output {
        let output = self.command(arguments).envs(environment.iter().copied()).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Output { status: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    /// Runs `rsglob <model> -AMPL <options>`, where the model is `stub` or `stub.mod`, and reads `stub.sol`.
    pub fn solve(&self, options: &[&str]) -> Sol {
        let model = if self.path("stub.mod").exists() { "stub.mod" } else { "stub" };
        self.run(&[&[model, "-AMPL"], options].concat()).succeeds();
        self.sol("stub.sol")
    }

    pub fn sol(&self, name: &str) -> Sol {
        Sol::parse(&self.read(name))
    }
}

impl Output {
    #[track_caller]
    pub fn succeeds(self) -> String {
        assert_eq!((self.status, self.stderr.as_str()), (0, ""), "{}", self.stdout);
        self.stdout
    }

    /// The run must have ended with status 1 and one line that holds `cause`.
    #[track_caller]
    pub fn fails_with(self, cause: &str) {
        assert!(self.status == 1 && self.stderr.lines().count() == 1 && self.stderr.contains(cause), "{}", self.stderr);
    }
}

#[derive(Debug)]
pub struct Sol {
    pub message: String,
    pub options: Vec<f64>,
    pub duals: Vec<f64>,
    pub primals: Vec<f64>,
    pub objective_index: usize,
    pub code: u32,
    /// By name and kind.
    pub suffixes: BTreeMap<(String, u32), BTreeMap<usize, f64>>,
}

impl Sol {
    fn parse(text: &str) -> Self {
        let (message, rest) = text.split_once("\n\nOptions\n").unwrap();
        let (numbers, rest) = rest.split_once("objno ").unwrap();
        let mut numbers = numbers.lines().map(|line| line.parse::<f64>().unwrap());
        let count = numbers.next().unwrap() as usize;
        let has_tolerance = numbers.clone().nth(1) == Some(3.0);
        let mut take = |count: usize| numbers.by_ref().take(count).collect::<Vec<_>>();
        let (mut options, sizes) = (take(count - 2 * usize::from(has_tolerance)), take(4));
        options.extend(take(has_tolerance.into()));
        let (duals, primals) = (take(sizes[1] as usize), take(usize::MAX));
        assert!([0.0, sizes[0]].contains(&sizes[1]) && [0.0, sizes[2]].contains(&sizes[3]));
        assert_eq!(primals.len(), sizes[3] as usize);

        let mut lines = rest.lines().map(|line| line.split(' ').collect::<Vec<_>>());
        let result = lines.next().unwrap();
        let mut suffixes = BTreeMap::new();
        while let Some(head) = lines.next() {
            let name = lines.next().unwrap()[0];
            assert_eq!((head[0], head[3].parse()), ("suffix", Ok(name.len() + 1)));
            let entries = lines.by_ref().take(head[2].parse().unwrap());
            let entries = entries.map(|entry| (entry[0].parse().unwrap(), entry[1].parse().unwrap())).collect();
            suffixes.insert((name.into(), head[1].parse().unwrap()), entries);
        }
        let (objective_index, code) = (result[0].parse().unwrap(), result[1].parse().unwrap());
        Self { message: message.into(), options, duals, primals, objective_index, code, suffixes }
    }

    pub fn suffix(&self, name: &str, kind: u32) -> &BTreeMap<usize, f64> {
        &self.suffixes[&(name.into(), kind)]
    }

    pub fn bound(&self) -> f64 {
        self.suffix("bestbound", 7)[&0]
    }

    /// The value in the message, or 0 if there is none.
    pub fn objective(&self) -> f64 {
        objective_in(&self.message).unwrap_or(0.0)
    }
}

/// Solves the text of a .mod file on one thread.
pub fn solve(model: &str, options: &[&str]) -> Sol {
    Folder::with("stub.mod", model).solve(&[&["threads=1"], options].concat())
}

pub fn objective_in(message: &str) -> Option<f64> {
    message.split_once("; objective ")?.1.lines().next()?.parse().ok()
}

/// Equal within the default gap and what the feasibility tolerance can buy.
pub fn is_close(value: f64, expected: f64) -> bool {
    (value - expected).abs() <= 2e-4 * expected.abs().max(0.1)
}

#[track_caller]
pub fn assert_close(values: &[f64], expected: &[f64]) {
    let close = values.len() == expected.len() && values.iter().zip(expected).all(|(&a, &b)| is_close(a, b));
    assert!(close, "found {values:?}, expected {expected:?}");
}
