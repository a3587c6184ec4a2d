//! The answer of a solve, as plain Python values.

use std::ops::RangeInclusive;
use std::sync::Arc;

use pyo3::prelude::*;
use rsglob::{Proof, Status, StopReason, Variable};

use crate::node::Node;

#[pyclass(frozen, module = "_rsglob.native")]
pub struct Solution(pub rsglob::Solution);

#[pymethods]
impl Solution {
    fn objective(&self) -> f64 {
        self.0.objective()
    }

    fn violation(&self) -> f64 {
        self.0.violation()
    }

    fn evaluate(&self, node: &Node) -> Option<f64> {
        self.0.evaluate(node.expr())
    }

    fn ranges(&self) -> Option<Vec<(f64, f64)>> {
        Some(self.0.ranges()?.into_iter().map(RangeInclusive::into_inner).collect())
    }

    fn proof(&self) -> &'static str {
        match self.0.proof() {
            Proof::Unique => "unique",
            Proof::Feasible => "feasible",
            _ => "unproved",
        }
    }
}

#[pyclass(frozen, module = "_rsglob.native")]
pub struct Outcome(pub Arc<rsglob::Outcome>);

#[pymethods]
impl Outcome {
    fn status(&self) -> &'static str {
        match self.0.status() {
            Status::Optimal => "optimal",
            Status::Infeasible => "infeasible",
            Status::Unbounded => "unbounded",
            Status::Stopped(StopReason::Interrupt) => "interrupted",
            Status::Stopped(StopReason::Time) => "time limit",
            Status::Stopped(StopReason::Nodes) => "node limit",
            Status::Stopped(StopReason::Memory) => "memory limit",
            Status::Stopped(StopReason::ObjectiveTarget) => "objective target",
            Status::Stopped(StopReason::Cutoff) => "cutoff",
            Status::Stopped(StopReason::Heuristic) => "heuristic",
            Status::Stopped(StopReason::Unproved) => "unproved",
            _ => "unresolved",
        }
    }

    fn solutions(&self) -> Vec<Solution> {
        self.0.solutions().iter().cloned().map(Solution).collect()
    }

    fn bound(&self) -> f64 {
        self.0.bound()
    }

    fn enclosure(&self) -> Option<(f64, f64)> {
        self.0.enclosure().map(RangeInclusive::into_inner)
    }

    fn duals(&self) -> Option<&[f64]> {
        self.0.duals()
    }

    fn reduced_costs(&self) -> Option<&[f64]> {
        self.0.reduced_costs()
    }

    /// Its constraints, and the variables of its lower and its upper bounds.
    fn conflict(&self) -> Option<(Vec<usize>, Vec<usize>, Vec<usize>)> {
        let conflict = self.0.conflict()?;
        let positions = |variables: Vec<Variable>| variables.into_iter().map(Variable::index).collect();
        Some((conflict.constraints, positions(conflict.lower_bounds), positions(conflict.upper_bounds)))
    }

    fn notes(&self) -> &[String] {
        self.0.notes()
    }

    fn nodes(&self) -> u64 {
        self.0.statistics().nodes
    }
}
