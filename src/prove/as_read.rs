//! Interval evaluation of the model as read.
//!
//! The standard form may be defined where the model is not, as `x/x = 1` is. So a box that is
//! proved on the form is confirmed here. An empty range stands for "may be undefined".

use crate::expr::ops::{Binary, Smoothness, Unary};
use crate::expr::{Node, NodeId, Op};
use crate::index::{IdVec, Var};
use crate::interval::Interval;
use crate::model::{Function, Problem};

/// The objective's range, if every function is defined on the whole box, every logical condition
/// and special ordered set holds on it, and no row is refuted. Equations are widened by `slack`.
pub(crate) fn confirm(problem: &Problem, ranges: &IdVec<Var, Interval>, slack: f64) -> Option<Interval> {
    let mut nodes = IdVec::<NodeId, Interval>::default();
    let mut arguments = Vec::new();
    for id in problem.graph.ids() {
        nodes.push(match problem.graph.node(id) {
            Node::Constant(value) if value.is_finite() => value.into(),
            Node::Constant(_) => Interval::EMPTY,
            Node::Variable(var) => ranges[var],
            Node::Call(op, operands) => {
                arguments.clear();
                arguments.extend(operands.iter().map(|&operand| nodes[operand]));
                range(op, &arguments)
            }
        });
    }
    let of = |function: &Function| {
        let nonlinear = function.nonlinear.map_or(Interval::ZERO, |root| nodes[root]);
        function.linear.iter().fold(nonlinear, |sum, &(var, a)| sum + ranges[var] * a)
    };
    let rows_may_hold =
        problem.constraints.iter().all(|row| !of(&row.body).intersect(row.sides.widen(slack)).is_empty());
    let sets_hold = problem.sos.iter().all(|set| {
        let is_used = |&var: &Var| ranges[var] != Interval::ZERO;
        let ends = set.members.iter().position(is_used).zip(set.members.iter().rposition(is_used));
        ends.is_none_or(|(first, last)| last - first < set.width)
    });
    let conditions_hold = problem.logical.iter().all(|&root| truth(nodes[root]) == Interval::ONE);
    Some(of(&problem.objective)).filter(|range| rows_may_hold && sets_hold && conditions_hold && !range.is_empty())
}

/// 1 if a condition holds on the whole box, 0 if it fails on it, and else both.
fn verdict(holds: bool, fails: bool) -> Interval {
    Interval::new(f64::from(holds), f64::from(!fails))
}

fn truth(x: Interval) -> Interval {
    if x.is_empty() { x } else { verdict(!x.contains(0.0), x == Interval::ZERO) }
}

fn equal(a: Interval, b: Interval) -> Interval {
    verdict(a.is_point() && a == b, a.intersect(b).is_empty())
}

fn choose(condition: Interval, then: Interval, otherwise: Interval) -> Interval {
    match truth(condition) {
        Interval::ONE => then,
        Interval::ZERO => otherwise,
        _ if condition.is_empty() || then.is_empty() || otherwise.is_empty() => Interval::EMPTY,
        _ => then.hull(otherwise),
    }
}

fn range(op: Op, x: &[Interval]) -> Interval {
    let unary = |op: Unary, x: Interval| if op.is_defined_on(x) { op.range(x) } else { Interval::EMPTY };
    let binary =
        |op: Binary, a, b| if op.smoothness(a, b) == Smoothness::Partial { Interval::EMPTY } else { op.range(a, b) };
    let ends = |f: fn(f64) -> f64, x: Interval| Interval::new(f(x.lo), f(x.hi));
    let sum = |terms: &mut dyn Iterator<Item = Interval>| terms.fold(Interval::ZERO, |sum, term| sum + term);
    let max = |a: Interval, b: Interval| Interval::new(a.lo.max(b.lo), a.hi.max(b.hi));
    match op {
        Op::IfThenElse => choose(x[0], x[1], x[2]),
        Op::And => x.iter().rfold(Interval::ONE, |rest, &a| choose(a, rest, Interval::ZERO)),
        Op::Or => x.iter().rfold(Interval::ZERO, |rest, &a| choose(a, Interval::ONE, rest)),
        _ if x.iter().any(|a| a.is_empty()) => Interval::EMPTY,
        Op::Sum => sum(&mut x.iter().copied()),
        Op::Subtract => x[0] - x[1],
        Op::Negate => -x[0],
        Op::Multiply => x[0] * x[1],
        Op::Divide => binary(Binary::Quotient, x[0], x[1]),
        Op::Power => binary(Binary::Power, x[0], x[1]),
        Op::SignedPower => {
            binary(Binary::Power, x[0].abs(), x[1]) * ends(|a| f64::from(a > 0.0) - f64::from(a < 0.0), x[0])
        }
        Op::Atan2 => binary(Binary::Atan2, x[0], x[1]),
        Op::Sqrt => unary(Unary::Power(0.5), x[0]),
        Op::Exp => unary(Unary::Exp, x[0]),
        Op::Log => unary(Unary::Log, x[0]),
        Op::Abs => unary(Unary::Abs, x[0]),
        Op::Sin => unary(Unary::Sin, x[0]),
        Op::Cos => unary(Unary::Cos, x[0]),
        Op::Tan => unary(Unary::Tan, x[0]),
        Op::Asin => unary(Unary::Asin, x[0]),
        Op::Acos => unary(Unary::Acos, x[0]),
        Op::Atan => unary(Unary::Atan, x[0]),
        Op::Sinh => unary(Unary::Sinh, x[0]),
        Op::Cosh => unary(Unary::Cosh, x[0]),
        Op::Tanh => unary(Unary::Tanh, x[0]),
        Op::Asinh => unary(Unary::Asinh, x[0]),
        Op::Acosh => unary(Unary::Acosh, x[0]),
        Op::Atanh => unary(Unary::Atanh, x[0]),
        Op::Logistic => unary(Unary::Logistic, x[0]),
        Op::Log10 => unary(Unary::Log, x[0]) / Interval::point(10.0).ln(),
        Op::Min => -x.iter().fold(-x[0], |most, &a| max(most, -a)),
        Op::Max => x.iter().copied().fold(x[0], max),
        Op::Excess => max(x[0] - x[1], Interval::ZERO),
        Op::PiecewiseLinear => piecewise_linear(&x[..x.len() - 1], x[x.len() - 1]),
        Op::Floor => ends(f64::floor, x[0]),
        Op::Ceil => ends(f64::ceil, x[0]),
        Op::Round => to_places(x[0], x[1], f64::round_ties_even),
        Op::Truncate => to_places(x[0], x[1], f64::trunc),
        Op::Precision if x[0] == Interval::ZERO || x[1].hi < 1.0 => x[0],
        Op::Precision => {
            let places = ends(f64::trunc, x[1]) - Interval::ONE - ends(f64::floor, range(Op::Log10, &[x[0].abs()]));
            to_places(x[0], places, f64::round_ties_even)
        }
        Op::IntegerDivide => ends(f64::trunc, binary(Binary::Quotient, x[0], x[1])),
        Op::Remainder => x[0] - x[1] * range(Op::IntegerDivide, x),
        Op::Less => verdict(x[0].hi < x[1].lo, x[0].lo >= x[1].hi),
        Op::LessEqual => verdict(x[0].hi <= x[1].lo, x[0].lo > x[1].hi),
        Op::Greater | Op::GreaterEqual => range(op.mirrored(), &[x[1], x[0]]),
        Op::Equal => equal(x[0], x[1]),
        Op::NotEqual => Interval::ONE - equal(x[0], x[1]),
        Op::Not => Interval::ONE - truth(x[0]),
        Op::Iff => equal(truth(x[0]), truth(x[1])),
        Op::Count => sum(&mut x.iter().copied().map(truth)),
        Op::NumberOf => sum(&mut x[1..].iter().map(|&a| equal(a, x[0]))),
        Op::AllDifferent => {
            let mut sorted = x.to_vec();
            sorted.sort_by(|a, b| a.lo.total_cmp(&b.lo));
            let neighbours = || sorted.windows(2).map(|pair| equal(pair[0], pair[1]));
            verdict(neighbours().all(|same| same == Interval::ZERO), neighbours().any(|same| same == Interval::ONE))
        }
    }
}

fn to_places(x: Interval, places: Interval, to_integer: fn(f64) -> f64) -> Interval {
    if !places.is_point() {
        return Interval::EMPTY;
    }
    let scale = Interval::point(10.0).powf(places.lo.trunc());
    let scaled = x * scale;
    Interval::new(to_integer(scaled.lo), to_integer(scaled.hi)) / scale
}

/// The integral of the slopes from 0 to `x`.
fn piecewise_linear(slopes_and_breakpoints: &[Interval], x: Interval) -> Interval {
    let mut piece = Interval::at_most(f64::NEG_INFINITY);
    slopes_and_breakpoints.chunks(2).fold(Interval::ZERO, |sum, given| {
        piece = Interval::new(piece.hi, given.get(1).map_or(f64::INFINITY, |end| end.lo));
        sum + given[0] * (Interval::new(piece.clamp(x.lo), piece.clamp(x.hi)) - piece.clamp(0.0).into())
    })
}
