//! What evaluation keeps from one statement to the next.

use std::sync::Arc;
use std::time::Instant;

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::index::IdVec;
use crate::language::built_in::Family;
use crate::language::syntax::{Declaration, Entity, Location, Slot};
use crate::language::value::{Tuple, Value};

pub(super) type Table = FxHashMap<Entity, FxHashMap<Tuple, Value>>;

pub(super) struct Memory {
    pub started: Instant,
    /// The operations since the last solve.
    pub steps: usize,
    /// The checked values of the sets and parameters that depend on data alone.
    pub data: Table,
    /// The members that `_var`, `_con` and `_obj` number.
    pub families: FxHashMap<Family, Arc<[Slot]>>,
    /// Where a multiplier was read that the last solve did not give.
    pub unpriced_use: Option<Location>,
    /// Gives each declaration and each command the seed of its random numbers.
    pub seeder: Rng,
    pub seeds: FxHashMap<Entity, u64>,
}

impl Default for Memory {
    fn default() -> Self {
        let (data, families, seeds) = Default::default();
        Self { started: Instant::now(), steps: 0, data, families, unpriced_use: None, seeder: Rng::with_seed(1), seeds }
    }
}

impl Memory {
    /// Forgets the values of these members, and whatever was computed from the entity.
    pub fn forget<'k>(
        &mut self,
        declarations: &IdVec<Entity, Declaration>,
        entity: Entity,
        keys: impl Iterator<Item = &'k Tuple>,
    ) {
        if let Some(values) = self.data.get_mut(&entity) {
            keys.for_each(|key| _ = values.remove(key));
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
