//! The names of AMPL's suffixes, built-in values and options.

use std::sync::Arc;

/// What is asked of a member of a declaration.
#[derive(Clone, PartialEq)]
pub(crate) enum Suffix {
    /// What the name alone stands for.
    Plain,
    Name,
    Bound(Side),
    Body,
    /// To one bound, or to the nearer one.
    Slack(Option<Side>),
    /// A dual or a reduced cost, or the part of it that belongs to one bound.
    Multiplier(Option<Side>),
    /// Whether it is in the current problem.
    Status,
    Result(Part),
    /// One that the script sets, and that is 0 until then.
    Stored(Arc<str>),
    /// One that a solver could return, but that scripts do not get from rsglob.
    Missing(&'static str),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Side {
    Lower,
    Upper,
}

/// A part of how a solve ended.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Part {
    Word,
    Number,
    Message,
    Bound,
    ExitCode,
    Seconds,
}

/// All the variables, constraints or objectives, as `_var`, `_con` and `_obj` number them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Family {
    Variables,
    Constraints,
    Objectives,
}

const NOT_RETURNED: [&str; 16] = [
    "status",
    "sstatus",
    "up",
    "down",
    "current",
    "unbdd",
    "dunbdd",
    "iis",
    "sensobjlo",
    "sensobjhi",
    "sensrhslo",
    "sensrhshi",
    "absmipgap",
    "relmipgap",
    "nsol",
    "npool",
];
const SET_BY_SCRIPTS: [&str; 6] = ["priority", "alpha", "sosno", "ref", "convex", "relax"];

const VARIABLES: &[Option<Family>] = &[Some(Family::Variables)];
const CONSTRAINTS: &[Option<Family>] = &[Some(Family::Constraints)];
const BOUNDED: &[Option<Family>] = &[Some(Family::Variables), Some(Family::Constraints)];
const SOLVED: &[Option<Family>] = &[Some(Family::Objectives), None];
const ALL: &[Option<Family>] = &[Some(Family::Variables), Some(Family::Constraints), Some(Family::Objectives)];

/// With what has each, where `None` is a problem.
const SUFFIXES: &[(&str, Suffix, &[Option<Family>])] = &[
    ("val", Suffix::Plain, &[Some(Family::Variables), Some(Family::Objectives)]),
    ("init", Suffix::Plain, VARIABLES),
    ("dinit", Suffix::Plain, CONSTRAINTS),
    ("lb", Suffix::Bound(Side::Lower), BOUNDED),
    ("ub", Suffix::Bound(Side::Upper), BOUNDED),
    ("lb0", Suffix::Bound(Side::Lower), BOUNDED),
    ("ub0", Suffix::Bound(Side::Upper), BOUNDED),
    ("body", Suffix::Body, CONSTRAINTS),
    ("slack", Suffix::Slack(None), BOUNDED),
    ("lslack", Suffix::Slack(Some(Side::Lower)), BOUNDED),
    ("uslack", Suffix::Slack(Some(Side::Upper)), BOUNDED),
    ("rc", Suffix::Multiplier(None), VARIABLES),
    ("lrc", Suffix::Multiplier(Some(Side::Lower)), VARIABLES),
    ("urc", Suffix::Multiplier(Some(Side::Upper)), VARIABLES),
    ("dual", Suffix::Multiplier(None), CONSTRAINTS),
    ("ldual", Suffix::Multiplier(Some(Side::Lower)), CONSTRAINTS),
    ("udual", Suffix::Multiplier(Some(Side::Upper)), CONSTRAINTS),
    ("dual", Suffix::Missing("dual"), VARIABLES),
    ("astatus", Suffix::Status, ALL),
    ("result", Suffix::Result(Part::Word), SOLVED),
    ("result_num", Suffix::Result(Part::Number), SOLVED),
    ("message", Suffix::Result(Part::Message), SOLVED),
    ("exitcode", Suffix::Result(Part::ExitCode), SOLVED),
    ("bestbound", Suffix::Result(Part::Bound), SOLVED),
];

impl Suffix {
    pub fn find(family: Option<Family>, name: &str) -> Option<Self> {
        let listed =
            SUFFIXES.iter().find(|entry| entry.0 == name && entry.2.contains(&family)).map(|entry| entry.1.clone());
        let stored = || SET_BY_SCRIPTS.contains(&name).then(|| Self::Stored(name.into()));
        listed.or_else(stored).or_else(|| NOT_RETURNED.into_iter().find(|&other| other == name).map(Self::Missing))
    }

    /// `None` if it says no more than the name alone.
    pub fn spelling(&self, family: Option<Family>) -> Option<&str> {
        match self {
            Self::Plain => None,
            Self::Stored(name) => Some(name),
            _ => SUFFIXES.iter().find(|entry| entry.1 == *self && entry.2.contains(&family)).map(|entry| entry.0),
        }
    }
}

impl Family {
    /// `_var` and `_varname`, and their like.
    pub fn find(name: &str) -> Option<(Self, Suffix)> {
        let (stem, suffix) = name.strip_suffix("name").map_or((name, Suffix::Plain), |stem| (stem, Suffix::Name));
        [Self::Variables, Self::Constraints, Self::Objectives]
            .into_iter()
            .find(|family| family.name() == stem)
            .zip(Some(suffix))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Variables => "_var",
            Self::Constraints => "_con",
            Self::Objectives => "_obj",
        }
    }
}

/// The options of AMPL that decide what is solved, or what becomes of the solution.
pub(crate) const SOLVE_OPTIONS: [&str; 5] =
    ["rsglob_options", "relax_integrality", "solution_precision", "solution_round", "randseed"];
/// Those that cannot change an answer, by the start of their names.
const HARMLESS_OPTIONS: &str = "Cautions auxfiles cmdtrace compl_warn csvdisplay_ display_ dual_initial_guesses eexit expand_ \
    gentimes gutter_width linelim log_ nl_ objective_precision omit_zero_ output_precision pl_linearize presolve print_ prompt \
    reset_initial_guesses send_statuses show_ solve_exitcode_max solver substout times var_bounds version";

pub(crate) fn is_known_option(name: &str) -> bool {
    SOLVE_OPTIONS.contains(&name)
        || ["_options", "_option", "_auxfiles"].iter().any(|ending| name.ends_with(ending))
        || HARMLESS_OPTIONS.split(' ').any(|start| name.starts_with(start))
}
