//! The members that a command names, and those that are in the current problem.

use std::sync::Arc;

use super::evaluate::Evaluator;
use super::sets::within_limit;
use super::store::{Selection, Selections};
use crate::language::built_in::Family;
use crate::language::syntax::{Expr, Location, Result, Slot, Subject, Target};

impl Evaluator<'_> {
    /// `subject[subscripts]`, which must exist.
    pub fn slot(&mut self, subject: Subject, subscripts: &[Expr], at: Location) -> Result<Slot> {
        match subject {
            Subject::Entity(entity) => {
                let key = self.tuple(subscripts)?;
                self.within(entity, &key, at, |this| this.spend(8, at)).map(|()| (entity, key))
            }
            Subject::Family(family) => {
                let (number, slots) = (self.number(&subscripts[0])?, self.family(family, at)?);
                let slot = (number >= 1.0 && number.fract() == 0.0).then(|| slots.get(number as usize - 1)).flatten();
                slot.cloned().ok_or_else(|| at.error(format_args!("there is no {}[{number}]", family.name())))
            }
        }
    }

    pub fn slots(&mut self, subject: Subject, at: Location) -> Result<Arc<[Slot]>> {
        let entity = match subject {
            Subject::Entity(entity) => entity,
            Subject::Family(family) => {
                return self.family(family, at).and_then(|slots| self.spend(slots.len(), at).map(|()| slots));
            }
        };
        let mut slots = Vec::new();
        self.for_each_member(entity, &mut |this, key| {
            slots.push((entity, key.into()));
            within_limit(slots.len(), at).and_then(|()| this.spend(4, at))
        })?;
        Ok(slots.into())
    }

    pub fn family(&mut self, family: Family, at: Location) -> Result<Arc<[Slot]>> {
        if let Some(slots) = self.memory.families.get(&family) {
            return Ok(slots.clone());
        }
        let (declarations, store, mut slots) = (self.declarations, self.store, Vec::new());
        self.spend(store.declared.len(), at)?;
        for subject in store.declared.iter().map(|&entity| Subject::Entity(entity)) {
            if subject.family(declarations) == Some(family) {
                // An indexing may itself refer to the family.
                self.depth += 1;
                let members = self.slots(subject, at);
                self.depth -= 1;
                slots.extend_from_slice(&members?);
            }
        }
        Ok(self.memory.families.entry(family).insert_entry(slots.into()).get().clone())
    }

    /// Calls `visit` for each member that the target names, with the target's dummy indices set.
    pub fn for_each_named(
        &mut self,
        target: &Target,
        visit: &mut dyn FnMut(&mut Self, Slot) -> Result<()>,
    ) -> Result<()> {
        self.for_each(&target.indexing, &mut |this, _| match &target.subscripts {
            Some(subscripts) => this.slot(target.subject, subscripts, target.at).and_then(|slot| visit(this, slot)),
            None => this.slots(target.subject, target.at)?.iter().try_for_each(|slot| visit(this, slot.clone())),
        })
    }

    /// Puts what the target names in or out. A whole declaration takes its future members along.
    pub fn select(&mut self, target: &Target, is_in: bool, selections: &mut Selections) -> Result<()> {
        match (target.subject, &target.subscripts) {
            (Subject::Entity(entity), None)
                if target.indexing.items.is_empty() && target.indexing.condition.is_none() =>
            {
                selections.insert(entity, Selection::whole(is_in));
                Ok(())
            }
            _ => self.for_each_named(target, &mut |_, (entity, key)| {
                selections.entry(entity).or_default().members.insert(key, is_in);
                Ok(())
            }),
        }
    }

    /// What the current problem's declaration lists with the present data, and the changes since.
    pub fn selections(&mut self, at: Location) -> Result<Arc<Selections>> {
        if let Some(selections) = &self.selected {
            return Ok(selections.clone());
        }
        let (store, mut selections) = (self.store, Selections::default());
        if let Some((problem, key)) = &store.current {
            let members = &self.declarations[*problem].members;
            self.within(*problem, key, at, |this| {
                members.iter().try_for_each(|member| this.select(member, true, &mut selections))
            })?;
        }
        for (&entity, changes) in store.problems.get(&store.current).into_iter().flat_map(|problem| &problem.changes) {
            self.spend(1 + changes.members.len(), at)?;
            match selections.get_mut(&entity).filter(|_| changes.whole.is_none()) {
                Some(listed) => listed.members.extend(changes.members.clone()),
                None => _ = selections.insert(entity, changes.clone()),
            }
        }
        Ok(self.selected.insert(Arc::new(selections)).clone())
    }

    pub fn is_selected(&mut self, (entity, key): &Slot, at: Location) -> Result<bool> {
        Ok(self.selections(at)?.get(entity).is_some_and(|selection| selection.has(key)))
    }
}
