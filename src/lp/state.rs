//! What an LP knows of its last solve and its last proof, and a copy of that to go back to.

use super::factor::{Factor, Workspace};
use super::sparse::{Entry, Marks, Scatter};
use super::variable::Variable;
use crate::index::{Col, IdVec, id_type};
use crate::interval::{Interval, Rigour};

id_type! {
    /// A row's position in the LP.
    Row
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LpStatus {
    Optimal,
    /// The duals prove a bound of at least the cutoff.
    Cutoff,
    Infeasible,
    Unbounded,
    /// The iterations ran out, or the run is to stop.
    Limit,
    Failed,
}

/// What holds of the vectors in an LP.
#[derive(Clone, Copy, Debug)]
pub(super) struct State {
    pub status: LpStatus,
    /// Scaled, and without the shifts.
    pub objective: f64,
    /// The factors are those of the nonbasic variables.
    pub factorised: bool,
    /// The duals belong to the basis and the costs.
    pub priced: bool,
    pub shifted: bool,
    /// The costs have changed since the last solve.
    pub new_costs: bool,
    /// The number of variables whose bounds cross.
    pub empty_ranges: usize,
}

#[derive(Clone, Default)]
pub(super) struct Proof {
    /// The last bound, while the LP is unchanged.
    pub known: Option<(Rigour, f64)>,
    /// Scaled, by row.
    pub multipliers: Vec<Entry>,
    /// For each column its reduced cost, and the sum of the absolute terms in that.
    pub sums: Vec<(f64, f64)>,
    pub reduced_costs: Vec<(Col, f64)>,
    pub duals: Vec<(Row, f64)>,
    pub infeasibility: f64,
    /// The last bound lost much to a suspect reduced cost.
    pub leaks: bool,
    /// The columns whose reduced costs counted as zero, in order.
    pub excused: Vec<usize>,
    /// Margins have been tried on the last bound.
    pub is_final: bool,
    pub mending: Mending,
}

/// Buffers of its own let a proof be mended in the middle of a pivot.
#[derive(Clone, Default)]
pub(super) struct Mending {
    pub space: Workspace,
    pub duals: Vec<Entry>,
    pub by_row: Scatter,
}

impl Proof {
    pub fn forget(&mut self) {
        self.known = None;
    }
}

#[derive(Clone, Default)]
pub(crate) struct Snapshot {
    pub(super) state: Option<State>,
    pub(super) costs: Vec<Entry>,
    pub(super) cost_scale: f64,
    pub(super) bounds: Vec<Interval>,
    pub(super) variables: Vec<Variable>,
    pub(super) suspects: Marks,
    pub(super) factor: Factor,
    pub(super) point: IdVec<Col, f64>,
    pub(super) certificate: Vec<Entry>,
}
