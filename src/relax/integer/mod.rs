//! Cuts that follow from integrality. They are derived from the LP alone, and hold on the given box.

mod aggregation;
mod clique;
mod combination;
mod context;
mod cover;
mod family;
mod gomory;
mod knapsack;
mod mir;
mod numerics;
mod proved_rounding;
mod round;
#[cfg(test)]
mod tests;
mod variable_bounds;

use std::sync::Arc;

use crate::expr::Bounds;
use crate::index::{Col, IdVec};
use crate::interval::Interval;
use crate::lp::{Lp, Row};
use crate::threads::side_by_side;
use crate::work::Work;
use clique::Cliques;
pub(crate) use context::{Context, Effort, Families, IntegerCut};
pub(super) use family::separator;
use numerics::{TOLERANCE, fractionality};
use round::Round;
use variable_bounds::VariableBounds;

/// The least work for a thread in a round, which is several times that of starting it.
const THREAD_WORK: Work = Work::micros(150);

/// What the model's rows and the implications say about binary columns.
struct Structure {
    /// It holds on this box.
    bounds: Bounds,
    implications: usize,
    links: VariableBounds,
    cliques: Cliques,
}

#[derive(Clone)]
pub(crate) struct IntegerCuts {
    model_rows: usize,
    integer: IdVec<Col, bool>,
    structure: Option<Arc<Structure>>,
    work: Work,
    /// That of the last round.
    last_work: Work,
}

impl IntegerCuts {
    /// The first `model_rows` rows of the LP are the model's own, and stay.
    pub fn new(model_rows: usize, integer: IdVec<Col, bool>) -> Self {
        Self { model_rows, integer, structure: None, work: Work::ZERO, last_work: Work::ZERO }
    }

    /// All work so far.
    pub fn work(&self) -> Work {
        self.work
    }

    /// Appends cuts that the LP's point violates. They may repeat one another.
    pub fn separate(&mut self, lp: &mut Lp, context: &Context, out: &mut Vec<IntegerCut>) {
        if !lp.point().enumerate().any(|(col, &value)| self.integer[col] && fractionality(value) > TOLERANCE) {
            return;
        }
        let structure = self.structure(lp, context);
        let Families { gomory, mir, cover, clique, implied_bound } = context.families;
        if clique {
            self.work += structure.cliques.separate(lp.point(), context.effort, out);
        }
        let tableau = if gomory { gomory::tableau_rows(lp, &self.integer, context.effort) } else { Vec::new() };
        let (lp, parts) = (&*lp, context.threads.min(self.last_work / THREAD_WORK).max(1));
        let separate_part = |part: usize| {
            let (mut round, mut cuts) = (Round::new(lp, &self.integer, &structure.links, context), Vec::new());
            if implied_bound && part == 0 {
                round.separate_implied_bounds(&mut cuts);
            }
            if mir || cover {
                aggregation::separate(lp, self.model_rows, &mut round, context, (part, parts), &mut cuts);
            }
            gomory::separate(lp, tableau.iter().skip(part).step_by(parts), &mut round, &mut cuts);
            (cuts, round.work)
        };
        let (own, others) = side_by_side(|| separate_part(0), 1..parts, separate_part);
        self.last_work = Work::ZERO;
        for (cuts, work) in std::iter::once(own).chain(others) {
            out.extend(cuts);
            self.last_work += work;
        }
        self.work += self.last_work;
    }

    fn structure(&mut self, lp: &Lp, context: &Context) -> Arc<Structure> {
        let holds = |known: &Arc<Structure>| {
            known.implications == context.implications.len()
                && known.bounds.iter().zip(context.bounds.iter()).all(|(known, &now)| known.encloses(now))
        };
        let structure = self.structure.take().filter(holds).unwrap_or_else(|| {
            let rows: Vec<Row> = lp.rows().take(self.model_rows).collect();
            let binary = context.bounds.enumerate().map(|(col, &bounds)| self.integer[col] && bounds == Interval::UNIT);
            let binary: IdVec<Col, bool> = binary.collect();
            Arc::new(Structure {
                bounds: context.bounds.clone(),
                implications: context.implications.len(),
                links: VariableBounds::new(lp, &rows, &binary, context),
                cliques: Cliques::new(lp, &rows, &binary, context),
            })
        });
        self.structure.insert(structure).clone()
    }
}
