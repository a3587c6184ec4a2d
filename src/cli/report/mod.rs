//! `report=FILE`: one run as data for scripts, or as a page.

mod chart;
mod html;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;

use super::log::describe_size;
use super::monitor::Sample;
use crate::formats::SOLVER;
use crate::formats::result::{self, Gap};
use crate::index::Var;
use crate::model::{KEYWORDS, Options, Outcome, Problem, Sense, Solution};

/// The fields are those of the JSON file, where an infinite number is `null`.
#[derive(Serialize)]
pub(super) struct Report<'a> {
    format: u32,
    solver: &'static str,
    model: Cow<'a, str>,
    description: String,
    sense: Option<&'static str>,
    /// Those that differ from their defaults.
    options: BTreeMap<&'static str, String>,
    result: &'static str,
    code: u16,
    message: &'a [String],
    objective: Option<f64>,
    bound: f64,
    absolute_gap: f64,
    relative_gap: f64,
    /// Near an objective of 0 the relative gap says nothing.
    #[serde(skip)]
    is_near_zero: bool,
    violation: Option<f64>,
    seconds: f64,
    statistics: Work,
    phases: Vec<Phase>,
    history: Vec<Moment>,
    variables: Vec<VariableRow<'a>>,
    wide_variables: Vec<VariableRow<'a>>,
    duals: Vec<Dual<'a>>,
    /// The objective of each kept solution, best first.
    solution_objectives: Vec<f64>,
    conflict: Vec<String>,
}

#[derive(Serialize)]
struct Work {
    nodes: u64,
    lp_iterations: u64,
    local_solves: u64,
    cuts: u64,
    root_bound: Option<f64>,
}

#[derive(Serialize)]
struct Phase {
    name: &'static str,
    seconds: f64,
}

#[derive(Serialize)]
struct Moment {
    seconds: f64,
    nodes: u64,
    open_nodes: usize,
    best: Option<f64>,
    bound: f64,
}

#[derive(Serialize)]
struct VariableRow<'a> {
    name: Cow<'a, str>,
    value: Option<f64>,
    lower: f64,
    upper: f64,
    integer: bool,
}

#[derive(Serialize)]
struct Dual<'a> {
    name: Cow<'a, str>,
    value: f64,
}

impl<'a> Report<'a> {
    pub fn new(
        model: &'a Path,
        problem: &'a Problem,
        options: &Options,
        outcome: &Outcome,
        message: &'a [String],
        samples: &[Sample],
        seconds: f64,
    ) -> Self {
        let (code, gap, best, work) = (result::code(outcome), Gap::of(outcome), outcome.best(), &outcome.statistics);
        let variable_row = |var: Var| VariableRow {
            name: problem.variable_name(var),
            value: best.map(|best| best.values()[var]),
            lower: problem.variables[var].bounds.lo,
            upper: problem.variables[var].bounds.hi,
            integer: problem.variables[var].integer,
        };
        let moment = |&Sample { seconds, progress, .. }| Moment {
            seconds,
            nodes: progress.nodes,
            open_nodes: progress.open_nodes,
            best: progress.best,
            bound: progress.bound,
        };
        let defaults = Options::default();
        let changed = KEYWORDS.iter().filter(|keyword| (keyword.get)(options) != (keyword.get)(&defaults));
        let duals = outcome.duals().unwrap_or_default().iter().enumerate();
        Self {
            format: 1,
            solver: SOLVER,
            model: model.to_string_lossy(),
            description: describe_size(problem),
            sense: problem.has_objective.then_some(if problem.sense == Sense::Minimize {
                "minimize"
            } else {
                "maximize"
            }),
            options: changed.map(|keyword| (keyword.names[0], (keyword.get)(options))).collect(),
            result: result::class(code),
            code,
            message,
            objective: best.map(Solution::objective),
            bound: outcome.bound,
            absolute_gap: gap.absolute,
            relative_gap: gap.relative,
            is_near_zero: gap.absolute.is_finite() && gap.relative > if code == 0 { options.relative_gap } else { 1.0 },
            violation: best.map(Solution::violation),
            seconds,
            statistics: Work {
                nodes: work.nodes,
                lp_iterations: work.lp_iterations,
                local_solves: work.local_solves,
                cuts: work.cuts,
                root_bound: work.root_bound,
            },
            phases: work.seconds.iter().map(|&(name, seconds)| Phase { name, seconds }).collect(),
            history: samples.iter().map(moment).collect(),
            variables: problem.variables.ids().map(variable_row).collect(),
            wide_variables: outcome.wide_variables.iter().copied().map(variable_row).collect(),
            duals: duals.map(|(row, &value)| Dual { name: problem.constraint_name(row), value }).collect(),
            solution_objectives: outcome.solutions.iter().map(Solution::objective).collect(),
            conflict: outcome.iis.as_ref().map(|conflict| conflict.describe(problem)).unwrap_or_default(),
        }
    }

    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        serde_json::to_writer_pretty(&mut *out, self)?;
        writeln!(out)
    }
}
