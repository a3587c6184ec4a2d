//! The result of a local method.

/// A point in all variables, with a multiplier for every row: `∇f + Σ multiplier · ∇row = 0`.
#[derive(Debug)]
pub(super) struct Solution {
    pub x: Vec<f64>,
    pub multipliers: Vec<f64>,
    pub converged: bool,
    pub iterations: usize,
}

impl Solution {
    pub fn unsolved(x: Vec<f64>, rows: usize) -> Self {
        Self { x, multipliers: vec![0.0; rows], converged: false, iterations: 0 }
    }
}
