//! Making sets, and running through indexings.

use std::sync::Arc;

use super::evaluate::Evaluator;
use crate::language::syntax::{Expr, Indexing, Item, Location, MAX_DIMENSION, Result, SetOp};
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
                let key = Tuple::from(&self.dummies[self.dummies.len() - indexing.dimension..]);
                visit(self, &key)?;
            }
            return Ok(());
        };
        let (set, selection) = (self.set(&item.set)?, self.selection(item)?);
        let (scope, outer) = (self.dummies.len(), self.combinations);
        self.combinations = outer.saturating_mul(set.len());
        if self.combinations > MAX_COMBINATIONS {
            return Err(item.set.at.refuse(format_args!("an indexing with over {MAX_COMBINATIONS} combinations")));
        }
        self.spend(set.len(), item.set.at)?;
        for member in set.members() {
            if member.len() != selection.len() {
                return Err(item.set.at.error("the members of this set differ in their numbers of components"));
            }
            if member.iter().zip(&selection).all(|(atom, wanted)| wanted.as_ref().is_none_or(|wanted| wanted == atom)) {
                self.dummies
                    .extend(member.into_iter().zip(&selection).filter(|pair| pair.1.is_none()).map(|pair| pair.0));
                self.depth += 1;
                self.visit_items(indexing, inner, visit)?;
                self.depth -= 1;
                self.dummies.truncate(scope);
            }
        }
        self.combinations = outer;
        Ok(())
    }

    /// Sets the dummy indices to `key`, and tells whether it is a member.
    pub fn bind(&mut self, indexing: &Indexing, key: &[Atom]) -> Result<bool> {
        let mut free = key.iter();
        for item in &indexing.items {
            let (set, selection) = (self.set(&item.set)?, self.selection(item)?);
            let mut next_dummy = || free.next().cloned().inspect(|atom| self.dummies.push(atom.clone()));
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

    pub fn combine_sets(&mut self, first: &Expr, rest: &[(SetOp, Expr)]) -> Result<Arc<Set>> {
        let mut a = self.set(first)?;
        for (op, operand) in rest {
            let b = self.set(operand)?;
            let size =
                if *op == SetOp::Product { a.len().saturating_mul(b.len()) } else { a.len().saturating_add(b.len()) };
            within_limit(size.max(a.len()), operand.at)?;
            let width =
                [&a, &b].iter().filter_map(|set| set.members().next()).map(|member| member.len()).sum::<usize>();
            if *op == SetOp::Product && width > MAX_DIMENSION {
                return Err(operand.at.error(format_args!("a member can have at most {MAX_DIMENSION} components")));
            }
            self.spend(2 * width * size.max(a.len()), operand.at)?;
            let only_in_a = || a.members().filter(|member| !b.contains(member));
            let combined = match op {
                SetOp::Union => a.members().chain(b.members()).collect(),
                SetOp::Difference => only_in_a().collect(),
                SetOp::SymmetricDifference => {
                    only_in_a().chain(b.members().filter(|member| !a.contains(member))).collect()
                }
                SetOp::Intersection => a.members().filter(|member| b.contains(member)).collect(),
                SetOp::Product => {
                    let pairs = |left: Tuple| b.members().map(move |right| left.iter().cloned().chain(right).collect());
                    a.members().flat_map(pairs).collect()
                }
            };
            a = Arc::new(combined);
        }
        Ok(a)
    }
}

pub(super) fn within_limit(count: usize, at: Location) -> Result<()> {
    if count > MAX_MEMBERS {
        Err(at.refuse(format_args!("a collection of over {MAX_MEMBERS} members")))
    } else {
        Ok(())
    }
}
