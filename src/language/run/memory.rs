//! What evaluation keeps from one statement to the next.

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::index::IdVec;
use crate::language::syntax::{Declaration, Entity};
use crate::language::value::{Tuple, Value};

pub(super) type Table = FxHashMap<Entity, FxHashMap<Tuple, Value>>;

pub(super) struct Memory {
    /// The operations since the last solve.
    pub steps: usize,
    /// The checked values of the sets and parameters that depend on data alone.
    pub data: Table,
    /// Gives each declaration and each command the seed of its random numbers.
    pub seeder: Rng,
    pub seeds: FxHashMap<Entity, u64>,
}

impl Default for Memory {
    fn default() -> Self {
        Self { steps: 0, data: FxHashMap::default(), seeder: Rng::with_seed(1), seeds: FxHashMap::default() }
    }
}

impl Memory {
    /// Forgets the values of these members, or of all, and whatever was computed from the entity.
    pub fn forget(&mut self, declarations: &IdVec<Entity, Declaration>, entity: Entity, keys: Option<&[Tuple]>) {
        match (self.data.get_mut(&entity), keys) {
            (Some(values), Some(keys)) => keys.iter().for_each(|key| _ = values.remove(key)),
            _ => _ = self.data.remove(&entity),
        }
        let (mut pending, mut seen) = (declarations[entity].dependents.clone(), FxHashSet::default());
        while let Some(dependent) = pending.pop() {
            self.steps += 1;
            if seen.insert(dependent) {
                self.data.remove(&dependent);
                pending.extend(&declarations[dependent].dependents);
            }
        }
    }
}
