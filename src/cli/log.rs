//! What the user reads, at the terminal and in `logfile`.

use std::fs::File;
use std::io::{self, Write};

use super::Failure;
use super::monitor::Sample;
use crate::formats::result::Gap;
use crate::formats::{SOLVER, plain};
use crate::model::{Options, Outcome, Problem, Proof, Sense, Solution};
use crate::number::{counted, percent, rounded, rounded_outward};

/// Without a new solution, the progress table gets a row after this many seconds or a tenth of the time so far.
const ROW_INTERVAL: f64 = 1.0;
/// Without any row, a line names the phase after this many seconds. Past the root, it waits for a fifth of the time so far.
const PHASE_INTERVAL: f64 = 2.0;
/// How many variables are printed unless `wantsol` asks for all.
const SHORT_LISTING: usize = 40;
const DIGITS: usize = 10;

/// Prints a line. A closed pipe is no reason to lose the .sol file, so errors are ignored.
pub(super) fn print(line: &str) {
    let _ = writeln!(io::stdout(), "{line}");
}

/// Prints a script's text, less the control characters that could command a terminal.
pub(super) fn print_part(text: &str) {
    let text = text.replace(|letter: char| letter.is_control() && letter != '\n' && letter != '\t', " ");
    let _ = write!(io::stdout(), "{text}").and_then(|()| io::stdout().flush());
}

pub(super) fn print_error(message: &str) {
    let _ = writeln!(io::stderr(), "rsglob: {message}");
}

pub(super) struct Log {
    pub level: usize,
    file: Option<File>,
    samples_seen: usize,
    /// The time of the last row of the progress table.
    last_row: Option<f64>,
    /// The time of the last line on the phase.
    last_phase: f64,
    is_past_root: bool,
}

impl Log {
    pub fn open(options: &Options, appends: bool) -> Result<Self, Failure> {
        let open = |path| File::options().create(true).write(true).append(appends).truncate(!appends).open(path);
        let file = options.log_file.as_ref().map(|path| open(path).map_err(|error| Failure::output(path, &error)));
        Ok(Self {
            level: options.output_level,
            file: file.transpose()?,
            samples_seen: 0,
            last_row: None,
            last_phase: 0.0,
            is_past_root: false,
        })
    }

    fn wants(&self, level: usize) -> bool {
        level <= self.level.max(self.file.is_some().into())
    }

    /// Writes to the log file, and to the terminal too if `shown`.
    pub fn write(&mut self, shown: bool, text: &str) {
        if shown {
            print(text);
        }
        if let Some(Err(error)) = self.file.as_mut().map(|file| writeln!(file, "{text}")) {
            print_error(&format!("cannot write the log file: {error}"));
            self.file = None;
        }
    }

    fn line(&mut self, text: &str) {
        self.write(self.level >= 1, text);
    }

    pub fn model_size(&mut self, problem: &Problem) {
        if self.wants(1) {
            self.line(&format!("{SOLVER}: {}", describe_size(problem)));
        }
    }

    pub fn ranks(&mut self, options: &Options) {
        if let Some(post) = options.ranks.as_ref().filter(|_| self.wants(1)) {
            self.line(&format!("{} ranks of {}", post.ranks(), counted(options.threads, "thread")));
        }
    }

    /// Adds rows for the samples that are new since the last call. `is_final` forces a row for the last of them.
    pub fn progress(&mut self, samples: &[Sample], is_final: bool) {
        for (position, sample) in samples.iter().enumerate().skip(self.samples_seen) {
            let is_due = self.last_row.is_none_or(|last| sample.seconds >= last + ROW_INTERVAL.max(0.1 * last));
            if self.wants(1) && (is_due || sample.is_new_solution || (is_final && position + 1 == samples.len())) {
                if self.last_row.replace(sample.seconds).is_none() {
                    self.line(&format!(
                        "\n{}",
                        row(' ', ["time", "nodes", "open", "best", "bound", "gap"].map(String::from))
                    ));
                }
                self.line(&progress_row(sample));
            }
        }
        self.samples_seen = samples.len();
        self.is_past_root = samples.last().is_some_and(|sample| sample.progress.nodes > 1);
        if is_final && self.wants(1) {
            self.line("");
        }
    }

    /// Says what the solver is busy with, if the log has been silent for long.
    pub fn phase(&mut self, seconds: f64, phase: &str) {
        let last = self.last_row.unwrap_or(0.0).max(self.last_phase);
        let interval = if self.is_past_root { PHASE_INTERVAL.max(0.2 * last) } else { PHASE_INTERVAL };
        if self.wants(1) && seconds >= last + interval {
            self.last_phase = seconds;
            self.line(&format!("{seconds:9.2}  busy with {phase}"));
        }
    }

    pub fn statistics(&mut self, outcome: &Outcome) {
        if self.wants(2) {
            let work = &outcome.statistics;
            let counts = [("local solves", work.local_solves), ("cuts", work.cuts)];
            let mut rows: Vec<_> = counts.iter().map(|(name, count)| (name.to_string(), count.to_string())).collect();
            rows.extend(work.root_bound.map(|bound| ("root bound".into(), rounded(bound, DIGITS))));
            rows.extend(work.seconds.iter().map(|(phase, seconds)| (phase.to_string(), format!("{seconds:.3} s"))));
            self.line(&table(&rows));
        }
    }

    /// Prints every variable if `in_full`, and otherwise a screenful at `outlev=1`.
    pub fn solution(&mut self, problem: &Problem, solution: &Solution, in_full: bool) {
        let size = problem.variables.len();
        if size == 0 || !(in_full || self.wants(1)) {
            return;
        }
        let shown = |var, value| match solution.enclosure().map(|enclosure| enclosure.ranges[var]) {
            Some(range) if !range.is_point() => {
                format!("[{}, {}]", rounded_outward(range.lo, false), rounded_outward(range.hi, true))
            }
            _ => rounded(value, DIGITS),
        };
        let limit = if in_full { size } else { SHORT_LISTING };
        let listed = solution.values().enumerate().filter(|&(_, &value)| size <= limit || value != 0.0).take(limit);
        let rows: Vec<_> = listed.map(|(var, &value)| (problem.variable_name(var).into(), shown(var, value))).collect();
        let mut text = table(&rows);
        if solution.enclosure().is_some() && solution.proof() == Proof::Unproved {
            text += "\nThis box is unproved.";
        }
        if rows.len() < size {
            let rest = if rows.len() < limit { "are 0" } else { "are left out" };
            text += &format!("\nThe other {} variables {rest}; wantsol=2 prints them all.", size - rows.len());
        }
        self.write(in_full || self.level >= 1, &text);
    }

    pub fn duals(&mut self, problem: &Problem, duals: &[f64]) {
        let named = |(row, &dual)| (format!("{}.dual", problem.constraint_name(row)), rounded(dual, DIGITS));
        self.write(true, &table(&duals.iter().enumerate().map(named).collect::<Vec<_>>()));
    }
}

pub(super) fn describe_size(problem: &Problem) -> String {
    let constants = problem.constant_nodes();
    let nonlinear =
        problem.constraints.iter().filter(|row| row.body.nonlinear.is_some_and(|id| constants[id].is_nan()));
    let integers = problem.variables.iter().filter(|variable| variable.integer).count();
    let share = |count: usize, kind: &str| if count > 0 { format!(" ({count} {kind})") } else { String::new() };
    let mut parts = vec![
        counted(problem.variables.len(), "variable") + &share(integers, "integer"),
        counted(problem.constraints.len(), "constraint") + &share(nonlinear.count(), "nonlinear"),
    ];
    let others = [
        (problem.logical.len(), "logical constraint"),
        (problem.complementarities.len(), "complementarity condition"),
        (problem.sos.len(), "special ordered set"),
    ];
    parts.extend(others.into_iter().filter(|&(count, _)| count > 0).map(|(count, noun)| counted(count, noun)));
    let goal = match problem.sense {
        _ if !problem.has_objective => "find a feasible point",
        Sense::Minimize => "minimize",
        Sense::Maximize => "maximize",
    };
    format!("{}; {goal} {}", parts.join(", "), problem.names.objective).trim_end().into()
}

fn progress_row(Sample { seconds, progress, is_new_solution }: &Sample) -> String {
    let finite =
        |value: Option<f64>| value.filter(|value| value.is_finite()).map_or("-".into(), |value| rounded(value, DIGITS));
    let gap = Gap::new(progress.best, progress.bound).relative;
    let cells = [
        format!("{seconds:.2}"),
        progress.nodes.to_string(),
        progress.open_nodes.to_string(),
        finite(progress.best),
        finite(Some(progress.bound)),
        if gap < 100.0 { percent(gap) } else { "-".into() },
    ];
    row(if *is_new_solution { '*' } else { ' ' }, cells)
}

fn row(mark: char, [time, nodes, open, best, bound, gap]: [String; 6]) -> String {
    format!("{mark}{time:>8} {nodes:>10} {open:>9} {best:>17} {bound:>17} {gap:>10}")
}

/// Names and values in two columns, after an empty line.
fn table(rows: &[(String, String)]) -> String {
    let width = rows.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0).min(40);
    rows.iter().map(|(name, value)| format!("\n{:width$}  {value}", plain(name))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_silent_root_names_its_phase_every_two_seconds() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let options = Options { log_file: Some(file.path().into()), output_level: 0, ..Options::default() };
        let Ok(mut log) = Log::open(&options, false) else { panic!("the log does not open") };
        (1..=600).for_each(|second| log.phase(f64::from(second), "cuts"));
        let text = std::fs::read_to_string(file.path()).unwrap();
        assert_eq!((text.lines().count(), text.lines().next()), (300, Some("     2.00  busy with cuts")));
    }
}
