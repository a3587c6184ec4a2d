//! Making sets, and running through indexings.

use std::sync::Arc;

use super::evaluate::Evaluator;
use crate::language::syntax::{Entity, Expr, Indexing, Item, Location, MAX_DIMENSION, Result, SetOp};
use crate::language::value::{Atom, Set, Tuple};

/// The most members of a set that is written out, and the most variables or constraints.
pub(super) const MAX_MEMBERS: usize = 1_000_000;
/// The largest product of the sizes of sets that are run through inside one another.
const MAX_COMBINATIONS: usize = 10_000_000;

type Visitor<'v, 'a> = dyn FnMut(&mut Evaluator<'a>, &[Atom]) -> Result<()> + 'v;

impl<'a> Evaluator<'a> {
    /// Calls `visit` for each member, with the dummy indices set to it.
    pub fn for_each(&mut self, indexing: &Indexing, visit: &mut Visitor<'_, 'a>) -> Result<()> {
        self.visit_items(indexing, &indexing.items, visit)
    }

    /// Calls `visit` for each member of a declaration, where that was declared.
    pub fn for_each_member(&mut self, entity: Entity, visit: &mut Visitor<'_, 'a>) -> Result<()> {
        let indexing = &self.declarations[entity].indexing;
        self.in_declaration(entity, |this| this.for_each(indexing, visit))
    }

    pub fn map<T>(
        &mut self,
        indexing: &Indexing,
        mut f: impl FnMut(&mut Self, &[Atom]) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut results = Vec::new();
        self.for_each(indexing, &mut |this, key| f(this, key).map(|result| results.push(result)))?;
        Ok(results)
    }

    fn visit_items(&mut self, indexing: &Indexing, items: &[Item], visit: &mut Visitor<'_, 'a>) -> Result<()> {
        let Some((item, inner)) = items.split_first() else {
            if self.holds(indexing)? {
                let key = Tuple::from(&self.scope.dummies[self.scope.dummies.len() - indexing.dimension..]);
                visit(self, &key)?;
            }
            return Ok(());
        };
        let (set, selection) = (self.set(&item.set)?, self.selection(item)?);
        if ![0, selection.len()].contains(&set.width()) {
            return Err(item.set.at.error("the members of this set differ in their numbers of components"));
        }
        let slices = selection.iter().enumerate().filter_map(|(component, atom)| set.slice(component, atom.as_ref()?));
        let slice = slices.min_by_key(|slice| slice.len());
        let condition = indexing.condition.as_deref().filter(|_| selection == [None]);
        let places = slice.map_or_else(|| self.band(&set, condition), |slice| 0..slice.len());

        let (scope, outer) = (self.scope.dummies.len(), self.scope.combinations);
        self.scope.combinations = outer.max(1).saturating_mul(places.len());
        if self.scope.combinations > MAX_COMBINATIONS {
            return Err(item.set.at.refuse(format_args!("an indexing with over {MAX_COMBINATIONS} combinations")));
        }
        self.spend(places.len(), item.set.at)?;
        for member in places.map(|place| set.member(slice.map_or(place, |slice| slice[place]))) {
            if member.iter().zip(&selection).all(|(atom, wanted)| wanted.as_ref().is_none_or(|wanted| wanted == atom)) {
                let free = member.into_iter().zip(&selection).filter(|pair| pair.1.is_none());
                self.scope.dummies.extend(free.map(|pair| pair.0));
                self.depth += 1;
                let visited = self.visit_items(indexing, inner, visit);
                self.depth -= 1;
                self.scope.dummies.truncate(scope);
                visited?;
            }
        }
        self.scope.combinations = outer;
        Ok(())
    }

    /// Sets the dummy indices to `key`, and tells whether it is a member.
    pub fn bind(&mut self, indexing: &Indexing, key: &[Atom]) -> Result<bool> {
        let mut free = key.iter();
        for item in &indexing.items {
            let (set, selection) = (self.set(&item.set)?, self.selection(item)?);
            let mut next_dummy = || free.next().cloned().inspect(|atom| self.scope.dummies.push(atom.clone()));
            let member: Option<Tuple> = selection.into_iter().map(|wanted| wanted.or_else(&mut next_dummy)).collect();
            if !member.is_some_and(|member| set.contains(&member)) {
                return Ok(false);
            }
        }
        self.holds(indexing)
    }

    /// The values that the item's pattern asks for.
    fn selection(&mut self, item: &Item) -> Result<Vec<Option<Atom>>> {
        item.pattern.iter().map(|wanted| wanted.as_ref().map(|wanted| self.atom(wanted)).transpose()).collect()
    }

    fn holds(&mut self, indexing: &Indexing) -> Result<bool> {
        indexing.condition.as_ref().map_or(Ok(true), |condition| Ok(self.number(condition)? != 0.0))
    }

    pub fn range(&mut self, [from, to, step]: &[Expr; 3]) -> Result<Set> {
        let (at, from, to, step) = (from.at, self.number(from)?, self.number(to)?, self.number(step)?);
        if step == 0.0 || !(from + step).is_finite() {
            return Err(at.error("a range needs a finite start and a finite step other than 0"));
        }
        // The margin keeps 0.3 in `0 .. 0.3 by 0.1`, though 0.3 / 0.1 < 3 in floating point.
        Ok(Set::Range { from, step, len: (((to - from) / step + 1e-9).floor() + 1.0) as usize })
    }

    pub fn set_of(
        &mut self,
        indexing: &Indexing,
        at: Location,
        mut member: impl FnMut(&mut Self, &[Atom]) -> Result<Tuple>,
    ) -> Result<Set> {
        let mut count = 0;
        let members = self.map(indexing, |this, key| {
            count += 1;
            let member = member(this, key)?;
            this.spend(4 * member.len(), at)?;
            within_limit(count, at).map(|()| member)
        })?;
        Ok(Set::from_iter(members))
    }

    /// The set that an indexing runs through. A product of whole sets is not written out.
    pub fn members_of(&mut self, indexing: &Indexing, at: Location) -> Result<Arc<Set>> {
        let scope = self.scope.dummies.len();
        let is_whole = |item: &Item| item.pattern.iter().all(Option::is_none);
        match indexing.items.split_first() {
            Some((first, rest))
                if indexing.condition.is_none()
                    && indexing.items.iter().all(is_whole)
                    && rest.iter().all(|item| item.set.is_settled_before(scope)) =>
            {
                rest.iter().try_fold(self.set(&first.set)?, |product, item| {
                    // As in a loop, a set after an empty one is not looked at.
                    if product.len() == 0 { Ok(product) } else { self.combine_with(SetOp::Product, product, &item.set) }
                })
            }
            Some(_) => self.set_of(indexing, at, |_, key| Ok(key.into())).map(Arc::new),
            None => Err(at.error("an indexing with \"if\" is no set")),
        }
    }

    pub fn combine_sets(&mut self, first: &Expr, rest: &[(SetOp, Expr)]) -> Result<Arc<Set>> {
        rest.iter().try_fold(self.set(first)?, |a, (op, operand)| self.combine_with(*op, a, operand))
    }

    /// `union {…} set` and `inter {…} set`.
    pub fn combine_each(&mut self, op: SetOp, indexing: &Indexing, set: &Expr) -> Result<Arc<Set>> {
        let (sets, at) = (self.map(indexing, |this, _| this.set(set))?, set.at);
        if op == SetOp::Union {
            return self.written_out(&sets, at, sets.iter().flat_map(|set| set.members()));
        }
        let first = sets.first().ok_or_else(|| at.error("an intersection needs at least one set"))?;
        self.written_out(&sets, at, first.members().filter(|member| sets.iter().all(|set| set.contains(member))))
    }

    fn combine_with(&mut self, op: SetOp, a: Arc<Set>, operand: &Expr) -> Result<Arc<Set>> {
        let (b, at) = (self.set(operand)?, operand.at);
        let (both, only_in_a) = ([a.clone(), b.clone()], a.members().filter(|member| !b.contains(member)));
        match op {
            SetOp::Union => self.written_out(&both, at, a.members().chain(b.members())),
            SetOp::Difference => self.written_out(&both, at, only_in_a),
            SetOp::SymmetricDifference => {
                self.written_out(&both, at, only_in_a.chain(b.members().filter(|member| !a.contains(member))))
            }
            SetOp::Intersection => self.written_out(&both, at, a.members().filter(|member| b.contains(member))),
            SetOp::Product if a.width() + b.width() > MAX_DIMENSION => {
                Err(at.error(format_args!("a member can have at most {MAX_DIMENSION} components")))
            }
            SetOp::Product => Ok(Arc::new(Set::product(a.clone(), b.clone()))),
        }
    }

    /// The set of `members`, which come from `sets`.
    fn written_out(
        &mut self,
        sets: &[Arc<Set>],
        at: Location,
        members: impl Iterator<Item = Tuple>,
    ) -> Result<Arc<Set>> {
        let width = sets.iter().map(|set| set.width()).max().unwrap_or(0);
        if sets.iter().any(|set| ![0, width].contains(&set.width())) {
            return Err(at.error("these sets differ in their numbers of components"));
        }
        let size = sets.iter().fold(0, |size: usize, set| size.saturating_add(set.len()));
        within_limit(size, at)?;
        self.spend(2 * width * size, at)?;
        Ok(Arc::new(members.collect()))
    }
}

pub(super) fn within_limit(count: usize, at: Location) -> Result<()> {
    if count > MAX_MEMBERS {
        Err(at.refuse(format_args!("a collection of over {MAX_MEMBERS} members")))
    } else {
        Ok(())
    }
}
