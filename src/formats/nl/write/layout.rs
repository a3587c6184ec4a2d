//! The order in which a .nl file must list variables, rows and shared expressions.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::expr::{Node, NodeId, Op};
use crate::index::{IdVec, Var};
use crate::interval::Interval;
use crate::model::{Function, Problem};

/// A shared expression of more lines than this becomes a defined variable, so that the file cannot grow exponentially.
const LONGEST_REPEATED: usize = 20;
/// A condition is repeated for longer, since as a defined variable it is a number and has no tolerance.
const LONGEST_REPEATED_CONDITION: usize = 10_000;

/// Where an expression occurs, in the order of the file's groups.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Use {
    Both,
    Constraints,
    Objective,
    Neither,
}

impl Use {
    fn add(&mut self, other: Self) {
        *self = if *self == Self::Neither || *self == other { other } else { Self::Both };
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Continuous,
    /// Only among the linear variables.
    Binary,
    Integer,
}

pub(super) struct Layout {
    /// With where each occurs nonlinearly.
    pub variables: Vec<(Use, Kind, Var)>,
    pub positions: IdVec<Var, usize>,
    /// The constraints' numbers, the nonlinear ones first.
    pub rows: Vec<usize>,
    pub nonlinear_rows: usize,
    pub defined: Vec<(Use, NodeId)>,
    /// The number by which a defined variable is referred to.
    pub numbers: IdVec<NodeId, Option<usize>>,
}

impl Layout {
    pub fn new(problem: &Problem) -> Self {
        let (uses, mut nonlinear) = (uses(problem), IdVec::filled(problem.variables.len(), Use::Neither));
        for id in problem.graph.ids() {
            if let Node::Variable(var) = problem.graph.node(id) {
                nonlinear[var] = uses[id].0;
            }
        }
        let kind = |var: Var| match &problem.variables[var] {
            variable if !variable.integer => Kind::Continuous,
            variable if nonlinear[var] == Use::Neither && variable.bounds == Interval::UNIT => Kind::Binary,
            _ => Kind::Integer,
        };
        let mut variables: Vec<_> = problem.variables.ids().map(|var| (nonlinear[var], kind(var), var)).collect();
        variables.sort_unstable();
        let mut positions = IdVec::filled(variables.len(), 0);
        variables.iter().enumerate().for_each(|(position, &(.., var))| positions[var] = position);

        // A constant makes a row count as nonlinear: SCIP crashes on a linear row that has one.
        let (mut rows, linear): (Vec<_>, Vec<_>) =
            (0..problem.constraints.len()).partition(|&row| problem.constraints[row].body.nonlinear.is_some());
        let nonlinear_rows = rows.len();
        rows.extend(linear);

        let (defined, mut numbers) = (defined(problem, &uses), IdVec::filled(problem.graph.len(), None));
        (variables.len()..).zip(&defined).for_each(|(number, &(_, id))| numbers[id] = Some(number));
        Self { variables, positions, rows, nonlinear_rows, defined, numbers }
    }

    /// The linear coefficients by position, with 0 for a variable that occurs only nonlinearly.
    pub fn gradient(&self, problem: &Problem, function: &Function) -> BTreeMap<usize, f64> {
        let (mut gradient, mut seen) = (BTreeMap::new(), FxHashSet::default());
        function.linear.iter().for_each(|&(var, a)| *gradient.entry(self.positions[var]).or_default() += a);
        let mut unseen = Vec::from_iter(function.nonlinear);
        while let Some(id) = unseen.pop() {
            match problem.graph.node(id) {
                Node::Variable(var) => _ = gradient.entry(self.positions[var]).or_default(),
                Node::Call(_, operands) if seen.insert(id) => unseen.extend(operands),
                _ => {}
            }
        }
        gradient
    }
}

/// Where and how often each node is used.
fn uses(problem: &Problem) -> IdVec<NodeId, (Use, usize)> {
    let mut uses = IdVec::filled(problem.graph.len(), (Use::Neither, 0));
    let count = |(place, times): &mut (Use, usize), by: Use| {
        place.add(by);
        *times += 1;
    };
    let rows = problem.constraints.iter().filter_map(|row| row.body.nonlinear).chain(problem.logical.iter().copied());
    rows.for_each(|root| count(&mut uses[root], Use::Constraints));
    problem.objective.nonlinear.inspect(|&root| count(&mut uses[root], Use::Objective));
    for id in problem.graph.ids().rev() {
        if let (Node::Call(_, operands), (place, 1..)) = (problem.graph.node(id), uses[id]) {
            operands.iter().for_each(|&operand| count(&mut uses[operand], place));
        }
    }
    uses
}

/// The nodes that are written as defined variables. Each comes after those that it uses.
fn defined(problem: &Problem, uses: &IdVec<NodeId, (Use, usize)>) -> Vec<(Use, NodeId)> {
    let (mut defined, mut lines) = (Vec::new(), IdVec::filled(problem.graph.len(), 1));
    for id in problem.graph.ids().filter(|&id| uses[id].1 > 0) {
        let Node::Call(op, operands) = problem.graph.node(id) else { continue };
        // The argument of a piecewise-linear term must be a variable.
        let argument = operands.last().filter(|_| op == Op::PiecewiseLinear);
        defined.extend(argument.filter(|&&argument| !matches!(problem.graph.node(argument), Node::Variable(_))));
        let length = 1 + operands.iter().map(|&operand| lines[operand]).sum::<usize>();
        if uses[id].1 > 1 && length > if op.is_condition() { LONGEST_REPEATED_CONDITION } else { LONGEST_REPEATED } {
            defined.push(id);
        } else {
            lines[id] = length;
        }
    }
    let mut defined: Vec<_> = defined.into_iter().map(|id: NodeId| (uses[id].0, id)).collect();
    defined.sort_unstable();
    defined.dedup();
    defined
}
