//! A way back to an earlier vertex, for strong branching and dives.

use super::{Lp, Snapshot};
use crate::index::Id;
use crate::work::cost;

impl Lp {
    pub fn save(&self, snapshot: &mut Snapshot) {
        snapshot.state = Some(self.state);
        snapshot.costs.clone_from(&self.costs);
        snapshot.cost_scale = self.cost_scale;
        snapshot.bounds.clone_from(&self.bounds);
        snapshot.variables.clone_from(&self.variables);
        snapshot.suspects.copy_from(&self.suspects);
        snapshot.factor.copy_from(&self.factor);
        snapshot.point.clone_from(&self.point);
        snapshot.certificate.clone_from(&self.certificate);
    }

    /// Brings back the costs, bounds, sides, basis, factors and solution, and drops the rows added
    /// since. The rows that were there at the save must still be.
    pub fn restore(&mut self, snapshot: &Snapshot) {
        let Some(state) = snapshot.state else { return };
        let rows = snapshot.variables.len() - self.col_count();
        assert!(rows <= self.row_count(), "rows were removed since the snapshot");
        if rows < self.row_count() {
            self.retain_rows(|row| row.index() < rows);
        }
        self.state = state;
        self.costs.clone_from(&snapshot.costs);
        self.cost_scale = snapshot.cost_scale;
        self.bounds.clone_from(&snapshot.bounds);
        self.variables.clone_from(&snapshot.variables);
        self.suspects.copy_from(&snapshot.suspects);
        self.factor.copy_from(&snapshot.factor);
        self.point.clone_from(&snapshot.point);
        self.certificate.clone_from(&snapshot.certificate);
        self.proof.forget();
        self.work += cost::restore_snapshot(self.variables.len());
    }
}
