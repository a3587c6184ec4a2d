//! The one feasibility check, and so the only source of a [`Solution`].

use std::cell::LazyCell;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::{Enclosure, Options, Problem, Proof, Sos};
use crate::expr::{Graph, Node, NodeId, Op};
use crate::index::{IdVec, Var};
use crate::tolerance::{EVALUATION_ERROR, SIDE_ERROR};

/// A point that passed the feasibility check on the model as written.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    values: IdVec<Var, f64>,
    objective: f64,
    violation: f64,
    enclosure: Option<Enclosure>,
}

/// A solution on its way to another rank. [`Solution`] has no serialised form, which would be a public one.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct SentSolution(#[serde(with = "SolutionFields")] pub Solution);

#[derive(Serialize, Deserialize)]
#[serde(remote = "Solution")]
struct SolutionFields {
    values: IdVec<Var, f64>,
    objective: f64,
    violation: f64,
    enclosure: Option<Enclosure>,
}

impl Solution {
    /// With a box around it, and the objective's worst value at the point that the box is proved to hold.
    pub(crate) fn enclosed(self, enclosure: Enclosure, objective: f64) -> Self {
        Self { enclosure: Some(enclosure), objective, ..self }
    }

    pub(crate) fn enclosure(&self) -> Option<&Enclosure> {
        self.enclosure.as_ref()
    }

    /// With `rigorous` or `allsolutions`, the box around the point that [`Solution::proof`] speaks of.
    pub fn ranges(&self) -> Option<Vec<RangeInclusive<f64>>> {
        Some(self.enclosure()?.ranges.iter().map(|range| range.lo..=range.hi).collect())
    }

    /// What is proved of [`Solution::ranges`].
    pub fn proof(&self) -> Proof {
        self.enclosure().map_or(Proof::Unproved, |enclosure| enclosure.proof)
    }

    pub(crate) fn values(&self) -> &IdVec<Var, f64> {
        &self.values
    }

    /// The value of each variable, in the problem's order.
    pub fn point(&self) -> &[f64] {
        &self.values
    }

    /// The objective's value, or 0 if the problem has none.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// The largest absolute violation of a bound or constraint.
    pub fn violation(&self) -> f64 {
        self.violation
    }
}

/// The largest violation so far.
struct Violation {
    largest: f64,
    tolerance: f64,
    /// The tolerance shrinks with terms that are smaller than 1.
    is_relative: bool,
}

impl Violation {
    /// `None` unless `excess` is within the tolerance and the rounding error of terms of this size.
    fn allow(&mut self, excess: f64, size: impl FnOnce() -> f64) -> Option<()> {
        self.largest = self.largest.max(excess);
        if excess <= 0.0 || (excess <= self.tolerance && !self.is_relative) {
            return Some(());
        }
        let size = size();
        let tolerance = if self.is_relative { self.tolerance * size.min(1.0) } else { self.tolerance };
        (size.is_finite() && excess <= tolerance + EVALUATION_ERROR * size).then_some(())
    }
}

fn has_underflow(graph: &Graph, nodes: &IdVec<NodeId, f64>) -> bool {
    nodes.enumerate().any(|(id, &value)| value == 0.0 && matches!(graph.node(id), Node::Call(Op::Exp, _)))
}

impl Problem {
    /// The point with its integers rounded, if it is feasible within the tolerances and the objective is defined there.
    pub(crate) fn check(&self, point: &IdVec<Var, f64>, options: &Options) -> Option<Solution> {
        self.check_within(
            point,
            options,
            Violation { largest: 0.0, tolerance: options.feasibility_tolerance, is_relative: false },
        )
    }

    /// The same with a tolerance that is this share of `feastol`, and less for a row whose terms are all small.
    pub(crate) fn check_strictly(&self, point: &IdVec<Var, f64>, options: &Options, share: f64) -> Option<Solution> {
        self.check_within(
            point,
            options,
            Violation { largest: 0.0, tolerance: share * options.feasibility_tolerance, is_relative: true },
        )
    }

    fn check_within(&self, point: &IdVec<Var, f64>, options: &Options, mut violation: Violation) -> Option<Solution> {
        let mut values = point.clone();
        for (var, variable) in self.variables.enumerate() {
            if variable.integer {
                values[var] = point[var].round();
                if (values[var] - point[var]).abs() > options.integer_tolerance {
                    return None;
                }
            }
            values[var] += 0.0;
            values[var].is_finite().then_some(())?;
            violation.allow(variable.bounds.distance(values[var]), || values[var].abs())?;
        }
        self.sos.iter().try_for_each(|set| violation.allow(sos_violation(set, &values), || 1.0))?;

        // The linear rows come first, since they need no pass over the graph.
        let mut check_rows = |nodes: &IdVec<NodeId, f64>, nonlinear: bool| {
            let has_underflow = LazyCell::new(|| has_underflow(&self.graph, nodes));
            let mut rows = self.constraints.iter().filter(|row| row.body.nonlinear.is_some() == nonlinear);
            rows.try_for_each(|row| {
                let value = Some(row.body.value(&values, nodes)).filter(|value| value.is_finite())?;
                let slack = if row.sides.is_point() { options.equation_tolerance } else { 0.0 };
                let size = || row.body.largest_summand(&self.graph, &values, nodes);
                // A row whose terms have all underflowed may be missed by all of them.
                let has_vanished =
                    nonlinear && value == 0.0 && !row.sides.surrounds(0.0) && *has_underflow && size() == 0.0;
                let excess = row.sides.distance(value) - slack;
                violation.allow(if has_vanished { excess.max(f64::MIN_POSITIVE) } else { excess }, size)
            })
        };
        check_rows(&IdVec::default(), false)?;
        let nodes = self.graph.evaluate(&values);
        check_rows(&nodes, true)?;

        for pair in &self.complementarities {
            let (x, bounds) = (values[pair.variable], pair.bounds(self));
            let body = &self.constraints[pair.constraint].body;
            let residual = body.value(&values, &nodes).min(x - bounds.lo).max(x - bounds.hi);
            violation.allow(residual.abs(), || body.largest_summand(&self.graph, &values, &nodes).max(x.abs()))?;
        }
        if !self.logical.is_empty() {
            let distances = truth_distances(&self.graph, &nodes);
            self.logical.iter().try_for_each(|&root| violation.allow(distances[root].to_true, || 1.0))?;
        }
        let objective = self.objective_at(&values, &nodes) + 0.0;
        objective.is_finite().then_some(Solution { values, objective, violation: violation.largest, enclosure: None })
    }

    /// Whether the objective and all constraints have a value.
    pub(crate) fn is_defined_at(&self, point: &IdVec<Var, f64>) -> bool {
        let nodes = self.graph.evaluate(point);
        self.roots().all(|root| !nodes[root].is_nan())
    }

    pub(crate) fn objective_at(&self, point: &IdVec<Var, f64>, nodes: &IdVec<NodeId, f64>) -> f64 {
        let value = self.objective.value(point, nodes);
        let linear = self.objective.linear.iter().map(|&(var, a)| a * point[var]);
        let error =
            f64::EPSILON * linear.chain(nodes.iter().copied()).fold(0.0, |size: f64, term| size.max(term.abs()));
        let cancels = error > SIDE_ERROR * value.abs().max(1.0);
        let compensated = cancels.then(|| self.objective.compensated_value(&self.graph, point, nodes));
        compensated.filter(|compensated| compensated.is_finite()).unwrap_or(value)
    }
}

/// The largest member outside the best choice of neighbours.
fn sos_violation(set: &Sos, point: &IdVec<Var, f64>) -> f64 {
    let size = |position: usize| point[set.members[position]].abs();
    let positions = 0..set.members.len();
    let Some(peak) = positions.clone().max_by(|&a, &b| size(a).total_cmp(&size(b))) else { return 0.0 };
    let largest_outside = |start: usize| {
        positions
            .clone()
            .filter(|position| !(start..start + set.width).contains(position))
            .map(size)
            .fold(0.0, f64::max)
    };
    largest_outside(peak).min(largest_outside((peak + 1).saturating_sub(set.width)))
}

/// How far the comparisons in a condition must be relaxed to make it true, and to make it false.
#[derive(Clone, Copy)]
struct TruthDistance {
    to_true: f64,
    to_false: f64,
}

impl TruthDistance {
    fn exact(value: f64) -> Self {
        let distance = |holds: bool| if holds && !value.is_nan() { 0.0 } else { f64::INFINITY };
        Self { to_true: distance(value != 0.0), to_false: distance(value == 0.0) }
    }

    fn not(self) -> Self {
        Self { to_true: self.to_false, to_false: self.to_true }
    }

    fn choose(self, then: Self, otherwise: Self) -> Self {
        let best = |then: f64, otherwise: f64| self.to_true.max(then).min(self.to_false.max(otherwise));
        Self { to_true: best(then.to_true, otherwise.to_true), to_false: best(then.to_false, otherwise.to_false) }
    }
}

/// Only `≤`, `≥` and `=` can be relaxed, and only under logical operators: `<`, `>` and `≠` hold exactly or not at all.
fn truth_distances(graph: &Graph, values: &IdVec<NodeId, f64>) -> IdVec<NodeId, TruthDistance> {
    let (yes, no) = (TruthDistance::exact(1.0), TruthDistance::exact(0.0));
    let mut distances: IdVec<NodeId, TruthDistance> = values.map(|&value| TruthDistance::exact(value));
    for id in graph.ids() {
        let (exact, of) = (distances[id], |operand: NodeId| distances[operand]);
        let excess = |a: NodeId, b: NodeId| (values[a] - values[b]).max(0.0);
        distances[id] = match graph.node(id) {
            Node::Call(Op::Not, &[a]) => of(a).not(),
            Node::Call(Op::And, operands) => operands.iter().rfold(yes, |rest, &a| of(a).choose(rest, no)),
            Node::Call(Op::Or, operands) => operands.iter().rfold(no, |rest, &a| of(a).choose(yes, rest)),
            Node::Call(Op::Iff, &[a, b]) => of(a).choose(of(b), of(b).not()),
            Node::Call(Op::IfThenElse, &[a, b, c]) => of(a).choose(of(b), of(c)),
            _ if values[id].is_nan() => exact,
            Node::Call(Op::LessEqual, &[a, b]) => TruthDistance { to_true: excess(a, b), ..exact },
            Node::Call(Op::GreaterEqual, &[a, b]) => TruthDistance { to_true: excess(b, a), ..exact },
            Node::Call(Op::Equal, &[a, b]) => TruthDistance { to_true: excess(a, b) + excess(b, a), ..exact },
            Node::Call(Op::Greater, &[a, b]) => TruthDistance { to_false: excess(a, b), ..exact },
            Node::Call(Op::Less, &[a, b]) => TruthDistance { to_false: excess(b, a), ..exact },
            Node::Call(Op::NotEqual, &[a, b]) => TruthDistance { to_false: excess(a, b) + excess(b, a), ..exact },
            _ => exact,
        };
    }
    distances
}
