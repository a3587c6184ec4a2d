//! `to_come`, `net_in` and `net_out`: the terms that later variables bring to a constraint or an objective.

use rustc_hash::FxHashMap;

use super::evaluate::Evaluator;
use crate::expr::Op;
use crate::language::syntax::{Entity, Location, Result};
use crate::language::value::{Tuple, Value};

impl Evaluator<'_> {
    /// For the member of `row` whose dummy indices are set.
    pub fn terms_to_come(&mut self, row: Entity, at: Location) -> Result<Value> {
        if !self.tables().gathered.contains_key(&row) {
            let sums = self.gather(row, at)?;
            self.tables().gathered.insert(row, sums);
        }
        let key = Tuple::from(&self.scope.dummies[..self.declarations[row].indexing.dimension]);
        Ok(self.tables().gathered[&row].get(&key).cloned().unwrap_or(Value::Number(0.0)))
    }

    fn gather(&mut self, row: Entity, at: Location) -> Result<FxHashMap<Tuple, Value>> {
        let (declarations, store) = (self.declarations, self.store);
        let mut terms = indexmap::IndexMap::<Tuple, Vec<Value>, rustc_hash::FxBuildHasher>::default();
        for entry in declarations[row].entries.iter().filter(|entry| store.declared.contains(&entry.variable)) {
            let at = entry.coefficient.at;
            self.for_each_member(entry.variable, &mut |this, key| {
                let variable = this.look_up(entry.variable, key.into(), at)?;
                this.for_each(&entry.indexing, &mut |this, _| {
                    let (member, coefficient) = (this.tuple(&entry.subscripts)?, this.number(&entry.coefficient)?);
                    this.within(row, &member, at, |this| this.spend(8, at))?;
                    let term = this.apply(Op::Multiply, &[Value::Number(coefficient), variable.clone()], at)?;
                    terms.entry(member).or_default().push(term);
                    Ok(())
                })
            })?;
        }
        terms.into_iter().map(|(member, terms)| Ok((member, self.apply(Op::Sum, &terms, at)?))).collect()
    }
}
