//! What a node keeps of its parent's LP, to start from after the search has been elsewhere.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Relaxation;
use super::cut::Cut;
use crate::index::Id;
use crate::lp::Position;
use crate::work::cost;

/// Slack cuts up to this age are kept too, since the children tend to need them again.
const MAX_KEPT_AGE: u32 = 1;
const POSITIONS: [Position; 4] = [Position::Basic, Position::Lower, Position::Upper, Position::Free];

#[derive(Debug, Default)]
pub(crate) struct WarmStart {
    cuts: Box<[Arc<Cut>]>,
    /// Of the columns, the model's rows and the cuts, at two bits each.
    positions: Box<[u8]>,
}

impl WarmStart {
    /// Its memory, without the cuts that are `seen` already.
    pub fn bytes(&self, seen: &mut FxHashSet<*const Cut>) -> usize {
        let new_cuts = self.cuts.iter().filter(|cut| seen.insert(Arc::as_ptr(cut)));
        size_of::<Self>()
            + self.positions.len()
            + size_of_val(&*self.cuts)
            + new_cuts.map(|cut| cut.bytes()).sum::<usize>()
    }

    fn position(&self, index: usize) -> Position {
        POSITIONS[usize::from(self.positions[index / 4] >> (2 * (index % 4)) & 3)]
    }
}

impl Relaxation<'_> {
    pub fn warm_start(&self) -> WarmStart {
        let lp = &self.lp;

        let kept =
            self.cut_rows().filter(|&(row, held)| held.age <= MAX_KEPT_AGE || lp.row_position(row) != Position::Basic);
        let rows = lp.rows().take(self.model_rows).chain(kept.clone().map(|(row, _)| row));
        let all = self.form.terms.ids().map(|col| lp.col_position(col)).chain(rows.map(|row| lp.row_position(row)));
        let mut positions = Vec::with_capacity((lp.col_count() + lp.row_count()).div_ceil(4));
        for (index, position) in all.enumerate() {
            if index % 4 == 0 {
                positions.push(0);
            }
            positions[index / 4] |= (position as u8) << (2 * (index % 4));
        }

        WarmStart { cuts: kept.map(|(_, held)| held.cut.clone()).collect(), positions: positions.into() }
    }

    /// Replaces the cuts and the basis. The cuts must hold on the node that is solved next.
    pub fn restore(&mut self, warm: &WarmStart) {
        // Relatives share their oldest cuts, which can stay where they are.
        let mut shared = 0;
        self.retain_cuts(|_, held| {
            let is_next = warm.cuts.get(shared).is_some_and(|cut| Arc::ptr_eq(cut, &held.cut));
            shared += usize::from(is_next);
            is_next
        });
        self.cuts.iter_mut().for_each(|held| held.age = 0);
        warm.cuts[shared..].iter().for_each(|cut| self.append(cut.clone()));
        let cols = self.lp.col_count();
        self.lp.set_basis(|col| warm.position(col.index()), |row| warm.position(cols + row.index()));
        self.work += cost::warm_start(cols + self.lp.row_count());
    }
}
