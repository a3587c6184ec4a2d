//! What LP and MPS files both state: named columns, and rows of at most the second degree.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::error::{Place, ReadError, Result};
use super::quote::{excerpt, plain};
use crate::expr::{Graph, NodeId, Op};
use crate::index::{Id, IdVec, Var};
use crate::interval::Interval;
use crate::model::{Constraint, Function, Problem, Sense, Sos, Variable};

/// From this size on a bound or a side is infinite, as it is for the solvers that write these files.
const INFINITE: f64 = 1e20;

#[derive(Clone, Default)]
pub(super) struct Polynomial {
    pub constant: f64,
    pub linear: Vec<(Var, f64)>,
    pub products: Vec<(Var, Var, f64)>,
}

pub(super) struct Row<'a> {
    pub name: &'a str,
    pub line: usize,
    pub body: Polynomial,
    pub sides: Interval,
    /// The row holds only where this binary has this value.
    pub indicator: Option<(Var, bool)>,
}

#[derive(Default)]
pub(super) struct Column {
    /// 0 unless it is given.
    pub lower: Option<f64>,
    pub upper: Option<f64>,
    pub is_integer: bool,
    pub is_binary: bool,
    /// It may also be 0.
    pub is_semicontinuous: bool,
}

pub(super) struct OrderedSet {
    pub line: usize,
    pub width: usize,
    /// With their weights.
    pub members: Vec<(f64, Var)>,
}

#[derive(Default)]
pub(super) struct QuadraticModel<'a> {
    names: IndexSet<&'a str, FxBuildHasher>,
    pub columns: IdVec<Var, Column>,
    pub rows: Vec<Row<'a>>,
    pub sets: Vec<OrderedSet>,
    pub sense: Sense,
    pub objectives: Vec<(&'a str, Polynomial)>,
}

impl<'a> QuadraticModel<'a> {
    pub fn find(&self, name: &str) -> Option<Var> {
        self.names.get_index_of(name).map(Var::new)
    }

    pub fn find_or_add(&mut self, name: &'a str) -> Var {
        let (index, is_new) = self.names.insert_full(name);
        if is_new { self.columns.push(Column::default()) } else { Var::new(index) }
    }

    pub fn name(&self, var: Var) -> String {
        excerpt(self.names[var.index()])
    }

    pub fn finish(mut self, objective_number: usize) -> Result<Problem> {
        let mut problem = Problem::default();
        if objective_number > self.objectives.len().max(1) {
            let cause =
                format!("objno is {objective_number}, but the number of objectives is {}", self.objectives.len());
            return Err(ReadError::new(Place::File, cause));
        }
        if let Some((name, body)) = objective_number.checked_sub(1).and_then(|index| self.objectives.get(index)) {
            (problem.objective, problem.has_objective) = (body.function(&mut problem.graph), true);
            (problem.sense, problem.names.objective) = (self.sense, plain(name).into());
        }
        self.columns.ids().try_for_each(|var| self.add_variable(&mut problem, var))?;
        self.rows.iter().try_for_each(|row| self.add_row(&mut problem, row))?;
        for OrderedSet { line, width, members } in &mut self.sets {
            members.sort_by(|a, b| a.0.total_cmp(&b.0));
            if *width == 2 && members.windows(2).any(|pair| pair[0].0 == pair[1].0) {
                return Err(ReadError::new(Place::Line(*line), "equal weights leave the order of this set open"));
            }
            let members: Vec<_> = members.iter().map(|&(_, var)| var).collect();
            if members.iter().collect::<rustc_hash::FxHashSet<_>>().len() < members.len() {
                return Err(ReadError::new(Place::Line(*line), "this set has the same member twice"));
            }
            problem.sos.push(Sos { width: *width, members });
        }
        Ok(problem)
    }

    fn add_variable(&self, problem: &mut Problem, var: Var) -> Result<()> {
        let (column, name) = (&self.columns[var], plain(self.names[var.index()]));
        let stated = Interval::new(column.lower.unwrap_or(0.0), column.upper.unwrap_or(f64::INFINITY));
        let mut bounds = with_infinities(stated)
            .ok_or_else(|| ReadError::new(Place::File, format_args!("{}: {WRONG_INFINITY}", self.name(var))))?;
        if column.is_binary {
            bounds = Interval::new(bounds.lo.max(0.0), bounds.hi.min(1.0));
        }
        if column.is_semicontinuous && !(bounds.lo <= 0.0 && 0.0 <= bounds.hi) {
            let (graph, zero) = (&mut problem.graph, Interval::point(0.0));
            let node = graph.variable(var);
            let cases = [zero, bounds].map(|range| lies_in(graph, node, range));
            problem.logical.push(graph.call(Op::Or, &cases));
            problem.names.logical.push(format!("{name} is semicontinuous"));
            bounds = Interval::new(bounds.lo.min(0.0), bounds.hi.max(0.0));
        }
        problem.variables.push(Variable::new(bounds, column.is_integer || column.is_binary));
        problem.names.variables.push(name.into());
        Ok(())
    }

    fn add_row(&self, problem: &mut Problem, row: &Row<'_>) -> Result<()> {
        let error = |cause: &str| ReadError::new(Place::Line(row.line), cause);
        let (sides, name) = (with_infinities(row.sides).ok_or_else(|| error(WRONG_INFINITY))?, plain(row.name).into());
        let graph = &mut problem.graph;
        let Some((var, value)) = row.indicator else {
            problem.constraints.push(Constraint::new(row.body.function(graph), sides));
            problem.names.constraints.push(name);
            return Ok(());
        };
        let Variable { integer, bounds, .. } = problem.variables[var];
        if !integer || bounds.lo < 0.0 || bounds.hi > 1.0 {
            return Err(error(&format!("the indicator {} is not a binary variable", self.name(var))));
        }
        let (switch, body) = (graph.variable(var), row.body.node(graph));
        let parts =
            [lies_in(graph, switch, Interval::point(value.into())), lies_in(graph, body, sides), graph.constant(1.0)];
        problem.logical.push(graph.call(Op::IfThenElse, &parts));
        problem.names.logical.push(name);
        Ok(())
    }
}

impl Polynomial {
    fn function(&self, graph: &mut Graph) -> Function {
        let linear = self.linear.iter().copied().filter(|&(_, coefficient)| coefficient != 0.0).collect();
        let terms = self.other_terms(graph);
        Function { linear, nonlinear: (!terms.is_empty()).then(|| graph.call(Op::Sum, &terms)) }
    }

    fn node(&self, graph: &mut Graph) -> NodeId {
        let mut terms = self.other_terms(graph);
        for &(var, coefficient) in &self.linear {
            let factors = [graph.constant(coefficient), graph.variable(var)];
            terms.push(graph.call(Op::Multiply, &factors));
        }
        graph.call(Op::Sum, &terms)
    }

    /// Those that are not linear.
    fn other_terms(&self, graph: &mut Graph) -> Vec<NodeId> {
        let mut terms = Vec::from_iter((self.constant != 0.0).then(|| graph.constant(self.constant)));
        for &(a, b, coefficient) in self.products.iter().filter(|product| product.2 != 0.0) {
            let operands =
                [graph.variable(a.min(b)), if a == b { graph.constant(2.0) } else { graph.variable(a.max(b)) }];
            let factors =
                [graph.constant(coefficient), graph.call(if a == b { Op::Power } else { Op::Multiply }, &operands)];
            terms.push(graph.call(Op::Multiply, &factors));
        }
        terms
    }
}

const WRONG_INFINITY: &str = "a lower bound cannot be 1e20 or more, nor an upper bound -1e20 or less";

fn with_infinities(range: Interval) -> Option<Interval> {
    let end = |end: f64| if end.abs() >= INFINITE { f64::INFINITY.copysign(end) } else { end };
    (range.lo < INFINITE && range.hi > -INFINITE).then(|| Interval::new(end(range.lo), end(range.hi)))
}

fn lies_in(graph: &mut Graph, node: NodeId, range: Interval) -> NodeId {
    let both = [(Op::GreaterEqual, range.lo), (Op::LessEqual, range.hi)];
    let ends = if range.lo == range.hi { &[(Op::Equal, range.lo)][..] } else { &both };
    let compare = |&(op, end): &(Op, f64)| {
        let operands = [node, graph.constant(end)];
        graph.call(op, &operands)
    };
    let comparisons: Vec<_> = ends.iter().filter(|(_, end)| end.is_finite()).map(compare).collect();
    if let [only] = comparisons[..] { only } else { graph.call(Op::And, &comparisons) }
}
