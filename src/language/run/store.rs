//! What a script has declared and set.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::expr::Op;
use crate::language::syntax::{Entity, Slot};
use crate::language::value::{Tuple, Value};
use crate::model::Sense;

pub(super) type OptionValues = FxHashMap<String, Arc<str>>;

/// What declarations, data statements, commands and solves have set.
#[derive(Default)]
pub(super) struct Store {
    pub declared: IndexSet<Entity, FxBuildHasher>,
    /// Positions in the program's checks.
    pub checks: IndexSet<usize, FxBuildHasher>,
    /// For a constraint, its dual value.
    pub values: FxHashMap<Slot, Value>,
    pub defaults: FxHashMap<Entity, Value>,
    pub reduced_costs: FxHashMap<Slot, f64>,
    /// The variables and constraints whose last solve gave them no multiplier.
    pub unpriced: FxHashSet<Entity>,
    pub suffixes: FxHashMap<Slot, FxHashMap<Arc<str>, f64>>,
    /// `None` is the problem `Initial`.
    pub current: Option<Slot>,
    pub problems: FxHashMap<Option<Slot>, NamedProblem>,
    /// The options when a problem was declared, with which each of its members starts.
    pub inherited: FxHashMap<Entity, OptionValues>,
    pub last_solve: Option<Arc<Solved>>,
    /// The last solve of each objective and declared problem.
    pub solves: FxHashMap<Slot, Arc<Solved>>,
    pub total_seconds: f64,
}

#[derive(Default)]
pub(super) struct NamedProblem {
    /// What has been put in or taken out since its declaration.
    pub changes: Selections,
    pub options: OptionValues,
}

/// The members that are in a problem. A variable that is not is held at its value.
pub(super) type Selections = FxHashMap<Entity, Selection>;

#[derive(Clone, Default)]
pub(super) struct Selection {
    /// For the members that are not named one by one.
    pub whole: Option<bool>,
    pub members: FxHashMap<Tuple, bool>,
}

impl Selection {
    pub fn whole(is_in: bool) -> Self {
        Self { whole: Some(is_in), members: FxHashMap::default() }
    }

    pub fn has(&self, key: &Tuple) -> bool {
        self.members.get(key).copied().or(self.whole).unwrap_or(false)
    }
}

pub(super) struct Solved {
    pub code: u16,
    pub bound: f64,
    pub message: String,
    pub sense: Sense,
    pub seconds: f64,
}

impl Store {
    pub fn problem(&mut self, name: Option<Slot>) -> &mut NamedProblem {
        let inherited = name.as_ref().and_then(|(entity, _)| self.inherited.get(entity));
        let fresh = || NamedProblem { options: inherited.cloned().unwrap_or_default(), ..NamedProblem::default() };
        self.problems.entry(name).or_insert_with(fresh)
    }

    pub fn current_problem(&mut self) -> &mut NamedProblem {
        self.problem(self.current.clone())
    }

    /// Empty if it is not set.
    pub fn option(&self, name: &str) -> &str {
        self.problems.get(&self.current).and_then(|problem| problem.options.get(name)).map_or("", |value| value)
    }

    pub fn numeric_option(&self, name: &str) -> Option<f64> {
        self.option(name).trim().parse().ok()
    }

    pub fn is_on(&self, option: &str) -> bool {
        self.numeric_option(option).is_some_and(|value| value != 0.0)
    }

    pub fn suffix(&self, slot: &Slot, name: &str) -> f64 {
        self.suffixes.get(slot).and_then(|values| values.get(name)).copied().unwrap_or(0.0)
    }

    /// The value as the options `prefix_round` and `prefix_precision` would have it, if one is set.
    pub fn rounded(&self, prefix: &str, value: f64) -> Option<f64> {
        let setting =
            |op: Op, ending| Some(op.strict_value(&[value, self.numeric_option(&format!("{prefix}_{ending}"))?]) + 0.0);
        setting(Op::Round, "round").or_else(|| setting(Op::Precision, "precision"))
    }
}
