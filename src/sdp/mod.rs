//! Semidefinite programs with many sparse rows, by the alternating direction method of multipliers.
//!
//! The unknowns are the entries of a matrix `Z = vv'`, relaxed to `Z ⪰ 0`, and some extra numbers. All of `v` and the
//! extras lie in [−1, 1]. An iteration projects roughly onto the rows and roughly onto the cone. Nothing rests on
//! either, since [`Sdp::prove_bound`] holds for any multipliers.

mod cone;
mod dense;
mod face;
pub(crate) mod interior;
mod proof;
mod rows;
mod shape;
mod shift;
#[cfg(test)]
mod tests;

use faer::MatRef;

pub(crate) use face::Equation;
pub(crate) use shape::{Shape, Slot};
pub(crate) use shift::least_shift;

use crate::interval::Interval;
use crate::work::{Work, cost};
use cone::Cone;
use face::Face;
use rows::Rows;

/// Each step goes this far towards the projection onto the rows. Anything below 2 converges.
const OVERSHOOT: f64 = 1.6;
/// The penalty follows this multiple of the ratio between the dual and the primal matrix, in the mean of their sizes
/// (Lorenz and Tran-Dinh 2019) and of their moves. It is set anew after so many iterations. Tuned on MINLPLib.
const PENALTY_BALANCE: f64 = 0.35;
const PENALTY_PERIOD: usize = 5;
/// A proof lags if it is this many times further from the objective than that has moved since the last one. The penalty
/// then falls by the step, down to this share. Tuned on graph partitioning and linear ordering.
const LAG: f64 = 30.0;
const LEAN_STEP: f64 = 0.8;
const LEAST_LEAN: f64 = 0.03;
/// The projection onto the rows gets as much work as that onto the cone, in at most so many sweeps.
const MAX_SWEEPS: usize = 4;

#[derive(Clone)]
pub(crate) struct Sdp {
    shape: Shape,
    /// Times the share of each slot, so that they form the symmetric cost matrix.
    costs: Vec<f64>,
    trace: f64,
    rows: Rows,
    face: Face,
    cone: Cone,
    /// The iterates on the side of the rows and of the cone, and the dual matrix over the penalty.
    on_rows: Vec<f64>,
    in_cone: Vec<f64>,
    dual: Vec<f64>,
    penalty: f64,
    /// The last two when the penalty was set.
    earlier: [Vec<f64>; 2],
    /// What the last proof had to add to the diagonal.
    shift: f64,
    /// A factor on the penalty, which falls while the proofs lag behind an objective that has settled.
    lean: f64,
    last_objective: f64,
    work: Work,
}

impl Sdp {
    /// The `objective` names each slot at most once, and is not zero. `trace` bounds `|v|²`.
    pub fn new(shape: Shape, objective: &[(Slot, f64)], trace: f64) -> Self {
        let zeros = vec![0.0; shape.len()];
        let mut costs = zeros.clone();
        objective.iter().for_each(|&(slot, cost)| costs[slot] = cost * shape.share(slot));
        let penalty = shape.norm(&costs) / shape.order as f64;
        Self {
            shape,
            costs,
            trace,
            rows: Rows::default(),
            face: Face::new(shape.order, &[]),
            cone: Cone::new(shape.order),
            on_rows: zeros.clone(),
            in_cone: zeros.clone(),
            earlier: [zeros.clone(), zeros.clone()],
            dual: zeros,
            penalty,
            shift: penalty,
            lean: 1.0,
            last_objective: 0.0,
            work: Work::ZERO,
        }
    }

    /// `entries` name each slot at most once.
    pub fn add_row(&mut self, entries: &[(Slot, f64)], sides: Interval) {
        self.rows.push(self.shape, entries, sides);
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// Drops the rows from `first` on that have had no multiplier for a while.
    pub fn drop_slack_rows(&mut self, first: usize) {
        self.rows.drop_slack(first);
    }

    /// Replaces the equations on `v`.
    pub fn set_equations(&mut self, equations: &[Equation]) {
        self.face = Face::new(self.shape.order, equations);
        self.cone.move_to(&self.face);
        self.work += cost::sdp_face(self.shape.order, equations.len());
    }

    pub fn iterate(&mut self, count: usize) {
        for iteration in 1..=count {
            self.step();
            if iteration % PENALTY_PERIOD == 0 {
                self.balance_penalty();
            }
        }
    }

    fn step(&mut self) {
        let Self { shape, costs, on_rows, in_cone, dual, .. } = self;
        let step = self.penalty.recip();
        for run in shape.runs() {
            let others = in_cone[run.clone()].iter().zip(&dual[run.clone()]).zip(&costs[run.clone()]);
            on_rows[run].iter_mut().zip(others).for_each(|(z, ((x, u), c))| *z = x + u - step * c);
        }
        let cone_work = cost::sdp_iteration(shape.order, self.cone.width(), self.face.rank());
        let sweeps = (cone_work / cost::sdp_sweep(self.rows.entries())).clamp(1, MAX_SWEEPS);
        self.rows.project(on_rows, sweeps);
        for run in shape.runs() {
            let others = in_cone[run.clone()].iter().zip(&on_rows[run.clone()]);
            dual[run].iter_mut().zip(others).for_each(|(u, (x, z))| *u = x + OVERSHOOT * (z - x) - *u);
        }
        dense::mirror(shape.matrix_mut(dual));
        self.cone.project(shape.matrix(dual), &self.face, shape.matrix_mut(in_cone));
        in_cone[shape.extra(0)..].copy_from_slice(&dual[shape.extra(0)..]);
        for run in shape.runs() {
            dual[run.clone()].iter_mut().zip(&in_cone[run]).for_each(|(u, x)| *u = x - *u);
        }
        self.work += cone_work + sweeps as u64 * cost::sdp_sweep(self.rows.entries());
    }

    fn balance_penalty(&mut self) {
        let Self { shape, dual, in_cone, earlier: [earlier_primal, earlier_dual], .. } = self;
        let sizes = shape.norm(dual) / shape.norm(in_cone);
        let moves = shape.distance(dual, earlier_dual) / shape.distance(in_cone, earlier_primal);
        let ratio = self.lean * PENALTY_BALANCE * (sizes * moves).sqrt();
        if ratio.is_normal() {
            let factor = ratio.sqrt().clamp(0.5, 2.0);
            self.penalty *= factor;
            dual.iter_mut().for_each(|u| *u /= factor);
            self.rows.scale_multipliers(factor.recip());
        }
        earlier_primal.clone_from(in_cone);
        earlier_dual.clone_from(dual);
    }

    /// Takes note of a proved `bound`. A lower penalty makes the multipliers more accurate, and the matrix less so.
    pub fn weigh_proof(&mut self, bound: f64) {
        let objective = self.objective();
        let drift = (objective - std::mem::replace(&mut self.last_objective, objective)).abs();
        let factor = if objective - bound > LAG * drift { LEAN_STEP } else { LEAN_STEP.recip() };
        self.lean = (self.lean * factor).clamp(LEAST_LEAN, 1.0);
    }

    /// The matrix, which about satisfies the rows.
    pub fn matrix(&mut self) -> MatRef<'_, f64> {
        dense::mirror(self.shape.matrix_mut(&mut self.on_rows));
        self.shape.matrix(&self.on_rows)
    }

    pub fn value(&self, slot: Slot) -> f64 {
        self.on_rows[slot]
    }

    /// The objective at the iterate. It proves nothing.
    pub fn objective(&self) -> f64 {
        let term = |slot: Slot| self.costs[slot] * self.in_cone[slot];
        let once: f64 = (0..self.shape.order).map(|i| self.shape.entry(i, i)).map(term).sum::<f64>()
            + (self.shape.extra(0)..self.shape.len()).map(term).sum::<f64>();
        2.0 * self.shape.runs().flatten().map(term).sum::<f64>() - once
    }

    /// A random vector whose second moments are about the matrix.
    pub fn sample(&mut self) -> Vec<f64> {
        self.cone.sample()
    }

    /// The work since the last call.
    pub fn take_work(&mut self) -> Work {
        std::mem::take(&mut self.work)
    }
}
