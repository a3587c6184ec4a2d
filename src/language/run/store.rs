//! The values that a script has set.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::formats::suffix::Input;
use crate::language::syntax::Entity;
use crate::language::value::{Tuple, Value};

/// What data statements, commands and solves have set.
#[derive(Default)]
pub(super) struct Store {
    pub declared: IndexSet<Entity, FxBuildHasher>,
    /// For a constraint, its dual value.
    pub values: FxHashMap<(Entity, Tuple), Value>,
    pub defaults: FxHashMap<Entity, Value>,
    pub fixed: FxHashSet<(Entity, Tuple)>,
    pub suffixes: FxHashMap<(Entity, Tuple), Vec<(Input, f64)>>,
    /// The result code and the bound.
    pub last_solve: Option<(u16, f64)>,
}
