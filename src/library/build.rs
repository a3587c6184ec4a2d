//! Building a [`Problem`], and changing it.

use std::ops::{Bound, RangeBounds, RangeInclusive};

use rustc_hash::FxHashSet;

use super::condition::Condition;
use super::expression::{Expr, Part, Variable};
use crate::expr::NodeId;
use crate::index::{Id, Var};
use crate::interval::Interval;
use crate::model::{self, Constraint, Function, Problem, Sense, Sos};

impl Problem {
    /// A problem with no variables, no constraints and no objective.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a real variable, with bounds such as `0.0..=1.0`, `0.0..` or `..`. The end points always belong to it.
    ///
    /// # Panics
    /// If a bound is NaN, a lower bound +∞ or an upper bound −∞.
    pub fn continuous(&mut self, name: impl Into<String>, bounds: impl RangeBounds<f64>) -> Variable {
        self.add_variable(name.into(), interval(bounds), false)
    }

    /// Adds an integer variable, with bounds such as `0..=1`, `0..10`, `1..` or `..`.
    pub fn integer(&mut self, name: impl Into<String>, bounds: impl RangeBounds<i64>) -> Variable {
        let closed = |bound: Bound<&i64>, inward: f64| match bound {
            Bound::Excluded(&end) => Bound::Included(end as f64 + inward),
            other => other.map(|&end| end as f64),
        };
        self.add_variable(
            name.into(),
            interval((closed(bounds.start_bound(), 1.0), closed(bounds.end_bound(), -1.0))),
            true,
        )
    }

    fn add_variable(&mut self, name: String, bounds: Interval, integer: bool) -> Variable {
        add_name(&mut self.names.variables, self.variables.len(), name);
        Variable(self.variables.push(model::Variable::new(bounds, integer)))
    }

    /// Every variable with its name, in the order of [`Solution::point`](crate::Solution::point).
    pub fn variables(&self) -> impl ExactSizeIterator<Item = (Variable, String)> {
        self.variables.ids().map(|var| (Variable(var), self.variable_name(var).into()))
    }

    /// Whether the variable must take a whole number.
    pub fn is_integer(&self, variable: Variable) -> bool {
        self.variables[variable.0].integer
    }

    /// The variable's bounds. One that is absent is infinite.
    pub fn bounds(&self, variable: Variable) -> RangeInclusive<f64> {
        let bounds = self.variables[variable.0].bounds;
        bounds.lo..=bounds.hi
    }

    /// Replaces the variable's bounds, also where they are part of a complementarity constraint that was read.
    /// Wider bounds void the suffixes `alpha` and `convex`, which vouch only for the box that they came with.
    ///
    /// # Panics
    /// For the bounds that [`Problem::continuous`] refuses.
    pub fn set_bounds(&mut self, variable: Variable, bounds: impl RangeBounds<f64>) {
        let new = interval(bounds);
        let old = std::mem::replace(&mut self.variables[variable.0].bounds, new);
        if (new.lo < old.lo || new.hi > old.hi) && !std::mem::replace(&mut self.is_widened, true) {
            self.variables.iter_mut().for_each(|variable| variable.alpha = None);
            self.constraints.iter_mut().for_each(|constraint| constraint.declared_convex = false);
        }
    }

    /// Suggests a value from which to start looking for solutions.
    pub fn set_start(&mut self, variable: Variable, value: f64) {
        self.variables[variable.0].start = Some(value).filter(|value| value.is_finite());
    }

    /// Requires `body` to lie in `sides`, such as `..=4.0`, `1.0..` or `2.0..=2.0`. The end points always belong to it.
    /// Returns the constraint's position in [`Outcome::duals`](crate::Outcome::duals).
    ///
    /// # Panics
    /// For the sides that [`Problem::continuous`] refuses, and for a variable that this problem does not have.
    pub fn constrain(&mut self, name: impl Into<String>, body: impl Into<Expr>, sides: impl RangeBounds<f64>) -> usize {
        let constraint = Constraint::new(self.function(&body.into()), interval(sides));
        add_name(&mut self.names.constraints, self.constraints.len(), name.into());
        self.constraints.push(constraint);
        self.constraints.len() - 1
    }

    /// Replaces the sides of the constraint at this position, and voids its suffix `convex`.
    ///
    /// # Panics
    /// For the sides that [`Problem::continuous`] refuses, and if there is no such constraint.
    pub fn set_sides(&mut self, constraint: usize, sides: impl RangeBounds<f64>) {
        let constraint = &mut self.constraints[constraint];
        (constraint.sides, constraint.declared_convex) = (interval(sides), false);
    }

    /// The name of each constraint with sides, in the order of [`Outcome::duals`](crate::Outcome::duals).
    pub fn constraints(&self) -> impl ExactSizeIterator<Item = String> {
        (0..self.constraints.len()).map(|row| self.constraint_name(row).into())
    }

    /// Requires a condition to hold. An indicator constraint is `b.equal_to(1.0).implies(…)`.
    ///
    /// # Panics
    /// For a variable that this problem does not have.
    pub fn require(&mut self, name: impl Into<String>, condition: Condition) {
        let root = self.node(&condition.into());
        add_name(&mut self.names.logical, self.logical.len(), name.into());
        self.logical.push(root);
    }

    /// The name of each condition that is required.
    pub fn conditions(&self) -> impl ExactSizeIterator<Item = String> {
        (0..self.logical.len()).map(|index| self.constraint_name(self.constraints.len() + index).into())
    }

    /// Requires `a ≥ 0` and `b ≥ 0`, with at least one of them 0. It adds three constraints of this name.
    ///
    /// # Panics
    /// For a variable that this problem does not have.
    pub fn complement(&mut self, name: impl Into<String>, a: impl Into<Expr>, b: impl Into<Expr>) {
        let (name, a, b): (String, Expr, Expr) = (name.into(), a.into(), b.into());
        // The last implies the first two, which propagation and the LP could otherwise use only after branching.
        self.constrain(&name, &a, 0.0..);
        self.constrain(&name, &b, 0.0..);
        self.constrain(name, a.min(b), 0.0..=0.0);
    }

    /// Adds a special ordered set of type 1: at most one member is nonzero.
    ///
    /// # Panics
    /// If a member comes twice, or is not of this problem.
    pub fn sos1(&mut self, members: impl IntoIterator<Item = Variable>) {
        self.add_ordered_set(1, members);
    }

    /// Adds a special ordered set of type 2: at most two members are nonzero, and they are neighbours.
    ///
    /// # Panics
    /// As [`Problem::sos1`].
    pub fn sos2(&mut self, members: impl IntoIterator<Item = Variable>) {
        self.add_ordered_set(2, members);
    }

    fn add_ordered_set(&mut self, width: usize, members: impl IntoIterator<Item = Variable>) {
        let members: Vec<_> = members.into_iter().map(|member| self.own(member.0)).collect();
        assert!(FxHashSet::from_iter(&members).len() == members.len(), "a member of an ordered set comes twice");
        self.sos.push(Sos { width, members });
    }

    /// Makes this the objective, to be as small as possible.
    pub fn minimize(&mut self, objective: impl Into<Expr>) {
        self.set_objective(Sense::Minimize, &objective.into());
    }

    /// Makes this the objective, to be as large as possible.
    pub fn maximize(&mut self, objective: impl Into<Expr>) {
        self.set_objective(Sense::Maximize, &objective.into());
    }

    /// The direction of the objective, if there is one.
    pub fn sense(&self) -> Option<Sense> {
        self.has_objective.then_some(self.sense)
    }

    fn set_objective(&mut self, sense: Sense, objective: &Expr) {
        (self.objective, self.sense, self.has_objective) = (self.function(objective), sense, true);
        self.names.objective.clear();
    }

    fn function(&mut self, expr: &Expr) -> Function {
        let root = self.node(expr);
        Function::split(&mut self.graph, root).0
    }

    fn node(&mut self, expr: &Expr) -> NodeId {
        expr.fold(|part| match part {
            Part::Constant(value) => self.graph.constant(value),
            Part::Variable(var) => self.graph.variable(self.own(var)),
            Part::Call(op, operands) => self.graph.call(op, operands),
        })
    }

    fn own(&self, var: Var) -> Var {
        assert!(var.index() < self.variables.len(), "a variable of another problem");
        var
    }
}

/// The list may be short, if the problem was read without names.
fn add_name(names: &mut Vec<String>, position: usize, name: String) {
    names.resize(position, String::new());
    names.push(name);
}

fn interval(range: impl RangeBounds<f64>) -> Interval {
    let end = |bound: Bound<&f64>, open: f64| match bound {
        Bound::Included(&end) | Bound::Excluded(&end) => end,
        Bound::Unbounded => open,
    };
    let interval = Interval::new(end(range.start_bound(), f64::NEG_INFINITY), end(range.end_bound(), f64::INFINITY));
    assert!(interval.lo < f64::INFINITY && interval.hi > f64::NEG_INFINITY, "the range {interval:?} is not valid");
    interval
}
