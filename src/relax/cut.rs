//! The one door for cuts: each is cleaned, checked against the known solution, and then competes for the LP.

use std::sync::Arc;

use crate::expr::{Bounds, Point};
use crate::index::{Col, IdVec};
use crate::interval::round::add_up;
use crate::interval::{Interval, Rigour};
use crate::propagate::DebugSolution;
use crate::tolerance::reach;

/// A term whose whole range is below this share of the cut's violation is moved to the right-hand side.
const NEGLIGIBLE: f64 = 1e-3;
/// The largest ratio of two coefficients. Past it the small ones go to the right-hand side, or the cut is dropped.
const MAX_RANGE: f64 = 1e13;
/// A violation below this share of the largest term is rounding error.
const NOISE: f64 = 1e-12;
/// A cut is scaled up until it is violated by this much, so that the LP's absolute tolerance cannot absorb it.
const VISIBLE_VIOLATION: f64 = 1e-5;
const MAX_SCALE: f64 = 1e4;

/// `Σ a·x ≤ limit`, on the box of the node that made it.
#[derive(Debug)]
pub(crate) struct Cut {
    pub entries: Box<[(Col, f64)]>,
    pub limit: f64,
}

impl Cut {
    pub fn violation(&self, point: &Point) -> f64 {
        self.entries.iter().map(|&(col, a)| a * point[col]).sum::<f64>() - self.limit
    }

    pub fn norm(&self) -> f64 {
        self.entries.iter().map(|&(_, a)| a * a).sum::<f64>().sqrt()
    }

    /// Roughly the memory that it takes.
    pub fn bytes(&self) -> usize {
        48 + 16 * self.entries.len()
    }
}

/// The cuts found against one point.
pub(super) struct CutStore<'a> {
    pub point: &'a Point,
    /// The box on which the cuts hold.
    pub bounds: &'a Bounds,
    pub debug_solution: Option<&'a DebugSolution>,
    /// Each with its efficacy: the point's distance from it.
    pub found: &'a mut Vec<(f64, Arc<Cut>)>,
    /// The cut being put together.
    pub entries: &'a mut Vec<(Col, f64)>,
    /// What the rounding of its enclosed coefficients adds to its limit.
    pub excess: f64,
    pub rigour: Rigour,
}

impl CutStore<'_> {
    /// Takes `entries ≤ limit` if the point violates it by more than `min_violation`. `family` is for `debugsol`.
    pub fn offer(&mut self, limit: f64, min_violation: f64, family: &'static str) -> bool {
        let cut = self.clean(if self.excess == 0.0 { limit } else { add_up(limit, self.excess) }, min_violation);
        if let Some(debug_solution) = self.debug_solution
            && let Some(cut) =
                cut.as_ref().filter(|cut| debug_solution.violates(&cut.entries, Interval::at_most(cut.limit)))
        {
            debug_solution.report(|| format!("{family} made {cut:?}"));
        }
        self.discard();
        let Some(mut cut) = cut else { return false };
        let violation = cut.violation(self.point);
        let efficacy = violation / cut.norm().max(f64::MIN_POSITIVE);
        if violation > 0.0 && violation < VISIBLE_VIOLATION {
            let scale = (VISIBLE_VIOLATION / violation).min(MAX_SCALE).log2().ceil().exp2();
            cut.entries.iter_mut().for_each(|(_, a)| *a *= scale);
            cut.limit *= scale;
        }
        self.found.push((efficacy, Arc::new(cut)));
        true
    }

    /// Drops the cut being put together.
    pub fn discard(&mut self) {
        self.entries.clear();
        self.excess = 0.0;
    }

    /// Adds a term whose true coefficient lies in `a`. The limit pays for the difference on the whole box.
    pub fn put_enclosed(&mut self, col: Col, a: Interval) {
        let (rounded, rest) = a.as_slope_on(self.bounds[col]);
        self.entries.push((col, rounded));
        self.excess = add_up(self.excess, -rest.lo);
    }

    /// Adds the term `a·b·col`. An epsilon of [`Self::size_on_box`] covers its rounding, except for an underflow or on
    /// a range without end. So rigorous mode encloses it.
    #[inline]
    pub fn put_product(&mut self, col: Col, a: f64, b: f64) {
        match self.rigour {
            Rigour::Tolerant => self.entries.push((col, a * b)),
            Rigour::Rigorous => self.put_enclosed(col, Interval::point(a) * b),
        }
    }

    /// What a relative error in each coefficient of the cut being put together is multiplied by.
    pub fn size_on_box(&self) -> f64 {
        self.entries.iter().map(|&(col, a)| a.abs() * reach(self.bounds[col], self.point[col])).sum()
    }

    /// Merges equal columns and removes harmful terms, all with rounding that only loosens the cut.
    fn clean(&mut self, limit: f64, min_violation: f64) -> Option<Cut> {
        let (point, bounds) = (self.point, self.bounds);
        let (mut activity, mut size, mut largest) = (0.0, limit.abs(), 0.0_f64);
        for &(col, a) in self.entries.iter() {
            activity += a * point[col];
            size = size.max((a * point[col]).abs());
            largest = largest.max(a.abs());
        }
        let violation = activity - limit;
        let is_violated =
            |violation: f64| violation > min_violation && (min_violation < 0.0 || violation > NOISE * size);
        if !(is_violated(violation) && size.is_finite()) {
            return None;
        }
        let mut limit = Interval::point(limit);
        self.entries.sort_unstable_by_key(|&(col, _)| col);
        self.entries.dedup_by(|&mut (col, a), kept| {
            if col == kept.0 {
                let sum = Interval::point(kept.1) + a.into();
                kept.1 += a;
                limit = limit + (Interval::point(kept.1) - sum) * bounds[col];
            }
            col == kept.0
        });
        let negligible = NEGLIGIBLE * violation.abs().min(largest) / self.entries.len() as f64;
        self.entries.retain(|&(col, a)| {
            let stays = a.abs() * MAX_RANGE > largest && a.abs() * bounds[col].width() > negligible.min(1e-9 * largest);
            if !stays {
                limit = limit - bounds[col] * a;
            }
            stays
        });
        let cut = Cut { entries: self.entries.as_slice().into(), limit: limit.hi };
        (limit.hi.is_finite() && is_violated(cut.violation(point))).then_some(cut)
    }
}

/// Keeps up to `count` of the most efficacious cuts, no two with a cosine above `max_cosine`.
/// `dense` is all zero before and after.
pub(super) fn select(found: &mut Vec<(f64, Arc<Cut>)>, count: usize, max_cosine: f64, dense: &mut IdVec<Col, f64>) {
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    found.truncate(4 * count);
    let mut norms: Vec<f64> = Vec::new();
    for candidate in 0..found.len() {
        if norms.len() == count {
            break;
        }
        let cut = &found[candidate].1;
        let norm = cut.norm();
        cut.entries.iter().for_each(|&(col, a)| dense[col] = a);
        let is_parallel = |((_, kept), kept_norm): (&(f64, Arc<Cut>), &f64)| {
            kept.entries.iter().map(|&(col, a)| a * dense[col]).sum::<f64>() > max_cosine * norm * kept_norm
        };
        let is_new = !found.iter().zip(&norms).any(is_parallel);
        cut.entries.iter().for_each(|&(col, _)| dense[col] = 0.0);
        if is_new {
            found.swap(norms.len(), candidate);
            norms.push(norm);
        }
    }
    found.truncate(norms.len());
}
