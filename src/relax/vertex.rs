//! Envelopes of functions that are concave along each edge of the box, such as multilinear ones. Such an envelope is
//! spanned by the values at the vertices, and its facet above a point is the solution of a small LP.

use super::cut::CutStore;
use super::separator::{Round, Separator, Setup};
use crate::expr::TapeWork;
use crate::index::{Col, Id, IdVec};
use crate::interval::Interval;
use crate::lp::{Limits, Lp, LpStatus};
use crate::reformulate::Whole;
use crate::stop::Stop;
use crate::technique::{Inexact, Technique};
use crate::work::{Work, cost};

/// The least violation, as a share of the function's range on the box.
const MIN_VIOLATION: f64 = 1e-3;

#[derive(Clone)]
pub(super) struct VertexEnvelopes {
    /// For each dimension k: maximise `a·p + b` subject to `a·v + b ≤ f(v)` at each vertex v of the unit cube.
    /// The columns are the k slopes and then b.
    facets: Vec<Lp>,
    scratch: TapeWork<f64>,
    values: Vec<f64>,
}

impl VertexEnvelopes {
    pub fn new(functions: &[Whole], stop: &Stop, _: Inexact) -> Option<Self> {
        let facet_lp = |k: usize| {
            let row = |vertex: usize| {
                (0..=k).filter(|&i| i == k || vertex >> i & 1 == 1).map(|i| (Col::new(i), 1.0)).collect()
            };
            let rows: Vec<Vec<_>> = (0..1 << k).map(row).collect();
            let rows = rows.iter().map(|row| (&row[..], Interval::NON_POSITIVE));
            Lp::new(&IdVec::filled(k + 1, Interval::new(-10.0, 10.0)), rows, stop.clone())
        };
        let largest = functions.iter().map(|whole| whole.tape.inputs().len()).max()?;
        Some(Self { facets: (0..=largest).map(facet_lp).collect(), scratch: TapeWork::default(), values: Vec::new() })
    }

    /// Returns the work done.
    pub fn separate(&mut self, functions: &[Whole], store: &mut CutStore) -> Work {
        functions
            .iter()
            .map(|whole| {
                self.separate_one(whole, store)
                    .map_or(cost::vertex_check(), |()| cost::vertex_facet(whole.tape.inputs().len()))
            })
            .sum()
    }

    fn separate_one(&mut self, whole: &Whole, store: &mut CutStore) -> Option<()> {
        let (point, bounds, sign, tape) = (store.point, store.bounds, whole.side.sign(), &whole.tape);
        let inputs = tape.inputs();
        tape.evaluate(&mut self.scratch, |col| point[col]);
        let error = sign * (tape.value(&self.scratch, 0) - whole.value.value(point));
        (error > 1e-6 && inputs.iter().all(|&col| bounds[col].is_bounded())).then_some(())?;
        self.values.clear();
        for vertex in 0..1_usize << inputs.len() {
            let ends = inputs
                .iter()
                .enumerate()
                .map(|(i, &col)| if vertex >> i & 1 == 1 { bounds[col].hi } else { bounds[col].lo });
            tape.evaluate_at(&mut self.scratch, ends);
            self.values.push(Some(sign * tape.value(&self.scratch, 0)).filter(|value| value.is_finite())?);
        }
        let range = self.values.iter().fold(Interval::EMPTY, |range, &value| range.hull(value.into()));
        (error > MIN_VIOLATION * range.width() && range.width() > 1e-9).then_some(())?;

        let lp = &mut self.facets[inputs.len()];
        lp.rows()
            .zip(&self.values)
            .for_each(|(row, value)| lp.set_sides(row, Interval::at_most((value - range.lo) / range.width())));
        let share =
            |col: Col| ((point[col] - bounds[col].lo) / bounds[col].width().max(1e-300)).clamp(1e-4, 1.0 - 1e-4);
        let costs =
            inputs.iter().map(|&col| -share(col)).chain([-1.0]).enumerate().map(|(i, cost)| (Col::new(i), cost));
        lp.set_costs(&costs.collect::<Vec<_>>());
        (lp.solve(Limits { iterations: 200, ..Limits::default() }) == LpStatus::Optimal).then_some(())?;

        // Only the slopes come from the LP. The constant is checked at every vertex.
        let rise =
            |i: usize| if bounds[inputs[i]].width() > 1e-9 { lp.point()[Col::new(i)] * range.width() } else { 0.0 };
        let height = |vertex: usize| (0..inputs.len()).filter(|i| vertex >> i & 1 == 1).map(rise).sum::<f64>();
        let mut limit =
            self.values.iter().enumerate().map(|(vertex, value)| height(vertex) - value).fold(f64::MIN, f64::max);
        let mut size = range.magnitude();
        for (i, &col) in inputs.iter().enumerate().filter(|&(i, _)| rise(i) != 0.0) {
            let slope = rise(i) / bounds[col].width();
            store.entries.push((col, slope));
            limit += slope * bounds[col].lo;
            size += slope.abs() * bounds[col].magnitude();
        }
        store.entries.extend(whole.value.entries.iter().map(|&(col, a)| (col, -sign * a)));
        store.offer(limit + 1e-14 * size, MIN_VIOLATION * range.width(), "a vertex envelope");
        Some(())
    }
}

pub(super) fn separator(setup: &Setup) -> Option<Box<dyn Separator>> {
    let inexact = setup.inexact(Technique::VertexEnvelopes)?;
    Some(Box::new(VertexEnvelopes::new(&setup.structure.edge_concave, &setup.settings.stop, inexact)?))
}

impl Separator for VertexEnvelopes {
    fn find_cuts(&mut self, round: &mut Round) -> Work {
        self.separate(&round.structure.edge_concave, &mut round.store)
    }
}
