//! The one table of options. The fields, the parser, `rsglob -=` and `docs/options.md` all come from it.

use std::path::PathBuf;
use std::sync::Arc;

use super::setting::{Method, MilpSolver, Relaxation, Setting, Show, any, at_most, below_half, non_negative, positive};
use crate::post::Post;

/// One row of the option table.
pub(crate) struct Keyword {
    /// The main name, then its synonyms.
    pub names: &'static [&'static str],
    pub help: &'static str,
    /// Fails with what was expected.
    pub(super) set: fn(&mut Options, &str) -> Result<(), String>,
    pub get: fn(&Options) -> String,
}

/// Each entry is `field: type = default, check, [name, synonyms…];` below its help text.
macro_rules! options {
    ($($(#[doc = $help:literal])+ $field:ident: $type:ty = $default:expr, $check:expr, $names:expr;)+) => {
        /// The settings of a solve, under the names that `rsglob -=` lists.
        ///
        /// ```
        /// let mut options = rsglob::Options::default();
        /// options.set("timelim", 60)?.set("relaxation", "alphabb")?;
        /// assert_eq!(options.get("lim:time")?, "60");
        /// # Ok::<(), rsglob::OptionError>(())
        /// ```
        #[derive(Clone, Debug)]
        pub struct Options {
            $($(#[doc = $help])+ pub(crate) $field: $type,)+
            /// The point in `debug_solution_file`.
            pub(crate) debug_solution: Option<Vec<f64>>,
            /// The text of `strategy_file`.
            pub(crate) strategy: Option<String>,
            /// On the first of several ranks, the way to the others.
            pub(crate) ranks: Option<Arc<Post>>,
        }

        impl Default for Options {
            fn default() -> Self {
                Self { $($field: $default,)+ debug_solution: None, strategy: None, ranks: None }
            }
        }

        pub(crate) const KEYWORDS: &[Keyword] = &[$(Keyword {
            names: &$names,
            help: concat!($($help),+),
            set: |options, text| {
                options.$field = $check(<$type>::parse(text)?)?;
                Ok(())
            },
            get: |options| options.$field.show(),
        }),+];
    };
}

options! {
    /// Stop after this many seconds of wall-clock time, reading included.
    time_limit: f64 = f64::INFINITY, non_negative, ["timelim", "timelimit", "lim:time", "maxtime"];
    /// Stop after this many branch-and-bound nodes.
    node_limit: u64 = u64::MAX, any, ["nodelim", "nodelimit", "lim:nodes"];
    /// Megabytes that the search tree may take.
    memory_limit: f64 = f64::INFINITY, positive, ["memlim", "memlimit", "lim:mem"];
    /// A solution is optimal once the bound is within this fraction of its objective.
    relative_gap: f64 = 1e-4, non_negative, ["mipgap", "mip:gap"];
    /// A solution is optimal once the bound is within this distance of its objective.
    absolute_gap: f64 = 1e-6, non_negative, ["mipgapabs", "mip:gapabs"];
    /// The largest absolute violation of a constraint or bound in a solution.
    feasibility_tolerance: f64 = 1e-6, below_half, ["feastol", "alg:feastol"];
    /// A value this close to an integer is rounded to it.
    integer_tolerance: f64 = 1e-6, below_half, ["inttol", "intfeastol", "mip:inttol"];
    /// Look only for solutions whose objective is better than this.
    cutoff: Option<f64> = None, any, ["cutoff", "alg:cutoff"];
    /// Stop at the first solution whose objective is at least this good.
    objective_stop: Option<f64> = None, any, ["bestobjstop", "mip:bestobjstop"];
    /// Which objective to optimise, counted from 1. With 0, any feasible point will do.
    objective_number: usize = 1, any, ["objno", "obj:no"];

    /// `global` proves the optimum. `multistart`, `vns` (variable neighbourhood search) and `local` (one local
    /// solve) only look for good points.
    method: Method = Method::Global, any, ["method", "alg:method"];
    /// How nonconvex terms are bounded: `mccormick` by envelopes alone, `alphabb` by αBB underestimators, `auto`
    /// by what suits the model.
    relaxation: Relaxation = Relaxation::Auto, any, ["relaxation"];
    /// What solves a purely linear model: `internal`, or `cbc` in a build with the cargo feature of that name.
    milp_solver: MilpSolver = MilpSolver::Internal, MilpSolver::available, ["milpsolver"];
    /// 1: enclose the optimum in an interval that holds whatever the rounding.
    rigorous: bool = false, any, ["rigorous"];
    /// Solve rigorously, and write a proof of the bound to this file, which `rsglob-check` verifies.
    certificate: Option<PathBuf> = None, any, ["certificate"];
    /// In rigorous mode, solve the problem with each equation h = 0 widened to −eqtol ≤ h ≤ eqtol.
    equation_tolerance: f64 = 0.0, non_negative, ["eqtol"];
    /// 1: find every solution of a system, or every global optimiser.
    all_solutions: bool = false, any, ["allsolutions"];
    /// A file in the strategy language that says how to search.
    strategy_file: Option<PathBuf> = None, any, ["strategy"];
    /// 1: for an infeasible model, return a small set of conflicting constraints and bounds in the suffix `iis`.
    find_iis: bool = false, any, ["iisfind", "iis", "alg:iisfind"];
    /// How many threads to use. The default, or 0, is one for each core. MPI ranks share the cores.
    threads: usize = cores(), thread_count, ["threads", "tech:threads"];
    /// The seed of every random choice.
    seed: u64 = 0, any, ["seed", "tech:seed"];
    /// Save the state of the search in this file, at intervals and when a limit or signal ends the run.
    checkpoint: Option<PathBuf> = None, any, ["checkpoint"];
    /// Carry on from this checkpoint file.
    resume: Option<PathBuf> = None, any, ["resume"];

    /// How many of the best distinct solutions to keep.
    pool_limit: usize = 10, positive, ["poollimit", "sol:poollimit"];
    /// Write the kept solutions to this name followed by `1.sol`, `2.sol` and so on, best first.
    solution_stub: Option<PathBuf> = None, any, ["sol:stub", "solstub", "solutionstub"];
    /// 1: return the number of kept solutions in the suffixes `nsol` and `npool`.
    count_solutions: bool = false, any, ["sol:count", "countsolutions"];
    /// Without `-AMPL`, the sum of 1 (write the .sol file), 2 (print every variable), 4 (print the duals) and
    /// 8 (omit the message).
    want_solution: usize = 0, at_most::<15>, ["wantsol", "tech:wantsol"];
    /// 0: the result only. 1: also the model's size and a progress table. 2: also statistics. Without `-AMPL` the
    /// default is 1.
    output_level: usize = 0, any, ["outlev", "tech:outlev"];
    /// Write the log to this file too, at `outlev=1` or more.
    log_file: Option<PathBuf> = None, any, ["logfile", "tech:logfile"];
    /// Write a report of the run: data for scripts if the name ends in `.json`, a page if it ends in `.html`.
    report: Option<PathBuf> = None, report_name, ["report"];
    /// Write the model as a text file with this name, which ends in `.nl`, before it is solved. Its names go to a
    /// `.col` and a `.row` file beside it.
    model_copy: Option<PathBuf> = None, nl_name, ["writeprob", "writemodel", "tech:writemodel"];
    /// Write the model as `writeprob` does, and do not solve it.
    model_copy_only: Option<PathBuf> = None, nl_name, ["justwriteprob", "justwritemodel", "tech:writemodelonly"];
    /// `standard`: print the reformulated model and stop. `strategy`: print the strategy in use and stop.
    show: Show = Show::Nothing, any, ["show"];
    /// Read further options from this file. A `#` starts a comment.
    option_file: Option<PathBuf> = None, any, ["optionfile", "tech:optionfile", "option:file"];
    /// A known solution, as a .sol file or lines of `name value`. Any step that excludes it is reported.
    debug_solution_file: Option<PathBuf> = None, any, ["debugsol"];
    /// Accepted for scripts written for other solvers. The suffixes `bestbound`, `absmipgap` and `relmipgap` are
    /// always returned.
    return_bound: usize = 1, any, ["bestbound", "return_bound", "mip:bestbound", "return_mipgap", "mip:return_gap"];
}

impl Options {
    /// How far a bound may lie below a solution with this objective that is to count as optimal.
    pub(crate) fn allowed_gap(&self, value: f64) -> f64 {
        self.absolute_gap.max(self.relative_gap.min(1e3) * value.abs())
    }
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

fn thread_count(count: usize) -> Result<usize, String> {
    if count == 0 { Ok(cores()) } else { at_most::<1024>(count) }
}

fn report_name(path: Option<PathBuf>) -> Result<Option<PathBuf>, String> {
    let known = |path: &PathBuf| path.extension().is_some_and(|ending| ending == "json" || ending == "html");
    if path.as_ref().is_none_or(known) { Ok(path) } else { Err("a file name that ends in .json or .html".into()) }
}

fn nl_name(path: Option<PathBuf>) -> Result<Option<PathBuf>, String> {
    let known = |path: &PathBuf| path.extension().is_some_and(|ending| ending == "nl");
    if path.as_ref().is_none_or(known) { Ok(path) } else { Err("a file name that ends in .nl".into()) }
}
