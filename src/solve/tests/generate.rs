//! Random small models, each built around a planted feasible point.

use fastrand::Rng;

use super::pick;
use crate::expr::{Graph, NodeId, Op};
use crate::index::{Id, IdVec, Var};
use crate::interval::Interval;
use crate::model::{Constraint, Function, Problem, Sense, Variable};

const SMOOTH: &[Op] = &[
    Op::Sqrt,
    Op::Exp,
    Op::Log,
    Op::Log10,
    Op::Abs,
    Op::Negate,
    Op::Sin,
    Op::Cos,
    Op::Tan,
    Op::Asin,
    Op::Acos,
    Op::Atan,
    Op::Sinh,
    Op::Cosh,
    Op::Tanh,
    Op::Asinh,
    Op::Acosh,
    Op::Atanh,
    Op::Logistic,
];
const OF_TWO: &[Op] = &[
    Op::Sum,
    Op::Subtract,
    Op::Multiply,
    Op::Multiply,
    Op::Divide,
    Op::Power,
    Op::Min,
    Op::Max,
    Op::Atan2,
    Op::Excess,
];
const COMPARISONS: &[Op] = &[Op::Less, Op::LessEqual, Op::Equal, Op::NotEqual, Op::GreaterEqual, Op::Greater];
const EXPONENTS: &[f64] = &[2.0, 2.0, 3.0, 4.0, 5.0, -1.0, -2.0, -3.0, 0.5, 1.5, 0.3, -0.5, 0.0, 1.0];

/// Past this size of an intermediate value, rounding alone exceeds the feasibility tolerance and decides whether a row
/// holds. Such points are no evidence outside rigorous mode.
const MAX_VALUE: f64 = 1e10;
/// Twice the default `feastol`.
const STRIP: f64 = 2e-6;

#[derive(Clone, Debug)]
pub enum Expression {
    Constant(f64),
    Variable(usize),
    Call(Op, Vec<Expression>),
}
use Expression::{Call, Constant};

/// What a model's functions are made of.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    General,
    /// With jumps and conditions.
    Broken,
    Quadratic,
    Linear,
    /// The patterns that structure detection looks for, and near misses of them.
    Structured,
}

#[derive(Clone, Debug)]
pub struct Model {
    pub variables: Vec<Variable>,
    pub planted: Vec<f64>,
    rows: Vec<(Expression, Interval)>,
    objective: Expression,
    sense: Sense,
}

/// The same model in other coordinates: variable k becomes number `order[k]` and is multiplied by `scales[k]`.
pub struct View {
    order: Vec<usize>,
    scales: Vec<f64>,
}

impl View {
    pub fn plain(model: &Model) -> Self {
        Self { order: (0..model.planted.len()).collect(), scales: vec![1.0; model.planted.len()] }
    }

    pub fn shuffled(model: &Model, random: &mut Rng) -> Self {
        let mut view = Self::plain(model);
        random.shuffle(&mut view.order);
        for (scale, _) in view.scales.iter_mut().zip(&model.variables).filter(|(_, variable)| !variable.integer) {
            *scale = pick(random, &[1.0, -1.0, 0.25, 8.0, -64.0]);
        }
        view
    }

    /// Each continuous variable in a power of ten of its own.
    pub fn rescaled(model: &Model, random: &mut Rng) -> Self {
        let scale = |variable: &Variable| if variable.integer { 1.0 } else { 10f64.powi(random.i32(-9..=9)) };
        Self { scales: model.variables.iter().map(scale).collect(), ..Self::plain(model) }
    }
}

fn times(a: f64, expression: Expression) -> Expression {
    Call(Op::Multiply, vec![Constant(a), expression])
}

fn power(base: Expression, exponent: f64) -> Expression {
    Call(Op::Power, vec![base, Constant(exponent)])
}

struct Generator {
    random: Rng,
    kind: Kind,
    planted: Vec<f64>,
}

impl Generator {
    fn coefficient(&mut self) -> f64 {
        let size = if self.random.bool() { f64::from(self.random.u8(1..6)) } else { 0.1 + 3.0 * self.random.f64() };
        size * pick(&mut self.random, &[1.0, -1.0])
    }

    fn variable(&mut self) -> Expression {
        Expression::Variable(self.random.usize(..self.planted.len()))
    }

    /// `Σ a · term` with `count` terms. With `is_positive`, so is each a.
    fn sum(&mut self, count: usize, is_positive: bool, mut term: impl FnMut(&mut Self) -> Expression) -> Expression {
        let weighted = |_| {
            let a = self.coefficient();
            times(if is_positive { a.abs() } else { a }, term(self))
        };
        Call(Op::Sum, (0..count).map(weighted).collect())
    }

    fn affine(&mut self) -> Expression {
        if self.random.bool() {
            return self.variable();
        }
        let count = self.random.usize(1..=3);
        Call(Op::Sum, vec![self.sum(count, false, Self::variable), Constant(self.coefficient())])
    }

    fn general(&mut self, depth: usize) -> Expression {
        let Some(below) = depth.checked_sub(1) else { return self.affine() };
        match self.random.usize(..if self.kind == Kind::Broken { 14 } else { 10 }) {
            0 => self.affine(),
            1..4 => Call(pick(&mut self.random, SMOOTH), vec![self.general(below)]),
            4..6 => power(self.general(below), pick(&mut self.random, EXPONENTS)),
            6..10 => Call(pick(&mut self.random, OF_TWO), vec![self.general(below), self.general(below)]),
            10 => Call(pick(&mut self.random, &[Op::Floor, Op::Ceil]), vec![self.general(below)]),
            11 => {
                let op = pick(&mut self.random, &[Op::Remainder, Op::IntegerDivide, Op::SignedPower]);
                Call(op, vec![self.general(below), Constant(pick(&mut self.random, &[0.7, 2.0, 3.0]))])
            }
            _ => Call(Op::IfThenElse, vec![self.condition(), self.general(below), self.general(below)]),
        }
    }

    fn condition(&mut self) -> Expression {
        let mut comparison =
            || Call(pick(&mut self.random, COMPARISONS), vec![self.affine(), Constant(self.coefficient())]);
        let (first, second) = (comparison(), comparison());
        match self.random.usize(..6) {
            0 => Call(Op::Not, vec![first]),
            1..3 => Call(pick(&mut self.random, &[Op::And, Op::Or, Op::Iff]), vec![first, second]),
            _ => first,
        }
    }

    fn structured(&mut self) -> Expression {
        let (count, is_positive) = (self.random.usize(2..=4), self.random.usize(..5) > 0);
        let squares = |this: &mut Self| this.sum(count, is_positive, |this| power(this.affine(), 2.0));
        let (x, y) = (self.variable(), self.affine());
        let ratio = Call(Op::Divide, vec![x.clone(), y.clone()]);
        match self.random.usize(..8) {
            0 => Call(Op::Sqrt, vec![squares(self)]),
            1 => Call(Op::Subtract, vec![squares(self), Call(Op::Multiply, vec![x, self.variable()])]),
            2 => Call(Op::Log, vec![self.sum(count, is_positive, |this| Call(Op::Exp, vec![this.affine()]))]),
            3 => Call(Op::Multiply, vec![x, Call(Op::Log, vec![ratio])]),
            4 => {
                let shifted = Call(Op::Sum, vec![ratio, Constant(self.coefficient())]);
                Call(
                    Op::Multiply,
                    vec![y, Call(pick(&mut self.random, &[Op::Exp, Op::Log, Op::Sqrt, Op::Abs]), vec![shifted])],
                )
            }
            5 => Call(Op::Divide, vec![power(x, 2.0), y]),
            _ => (0..count).fold(Constant(1.0), |product, _| {
                Call(
                    Op::Multiply,
                    vec![product, power(self.variable(), pick(&mut self.random, &[1.0, 1.0, -1.0, 0.3, -0.5, 2.0]))],
                )
            }),
        }
    }

    fn term(&mut self) -> Expression {
        match self.kind {
            Kind::Linear => self.variable(),
            Kind::Quadratic if self.random.usize(..4) == 0 => power(self.affine(), 2.0),
            Kind::Quadratic => Call(Op::Multiply, vec![self.variable(), self.affine()]),
            Kind::Structured => self.structured(),
            Kind::General | Kind::Broken => self.general(2),
        }
    }

    /// A function with its value at the planted point, where it is defined, moderate and far from any jump or pole.
    fn function(&mut self) -> (Expression, f64) {
        loop {
            let is_rich = matches!(self.kind, Kind::Linear | Kind::Quadratic);
            let count = self.random.usize(1..=if is_rich { 2 * self.planted.len() } else { 2 });
            let nonlinear =
                if self.random.usize(..4) == 0 { Constant(0.0) } else { self.sum(count, false, Self::term) };
            let count = self.random.usize(0..=3);
            let scale = pick(&mut self.random, &[1.0, 1.0, 1.0, 1.0, 1e3, 1e-2]);
            let function = times(scale, Call(Op::Sum, vec![nonlinear, self.sum(count, false, Self::variable)]));
            let value = function.value(&self.planted);
            if value.abs() < 1e4 * scale {
                return (function, value);
            }
        }
    }
}

impl Expression {
    pub fn value(&self, point: &[f64]) -> f64 {
        match self {
            Constant(value) => *value,
            Self::Variable(k) => point[*k],
            Call(op, operands) => {
                let value = op.value(&operands.iter().map(|operand| operand.value(point)).collect::<Vec<_>>());
                if value.abs() <= MAX_VALUE { value } else { f64::NAN }
            }
        }
    }

    /// Whether the argument of a jump is beside it, by so little that the solver may leave the point out.
    fn is_in_strip(&self, point: &[f64]) -> bool {
        let Call(op, operands) = self else { return false };
        let (of, fraction) = (|k: usize| operands[k].value(point), |value: f64| value - value.round());
        let distance = match op {
            Op::Floor | Op::Ceil => fraction(of(0)),
            Op::Remainder | Op::IntegerDivide => fraction(of(0) / of(1)),
            _ if COMPARISONS.contains(op) => of(0) - of(1),
            _ => 0.0,
        };
        (distance != 0.0 && distance.abs() < STRIP) || operands.iter().any(|operand| operand.is_in_strip(point))
    }

    fn add_to(&self, graph: &mut Graph, view: &View) -> NodeId {
        match self {
            Constant(value) => graph.constant(*value),
            Self::Variable(k) => {
                let operands = [graph.variable(Var::new(view.order[*k])), graph.constant(view.scales[*k])];
                graph.call(Op::Divide, &operands)
            }
            Call(op, operands) => {
                let operands: Vec<_> = operands.iter().map(|operand| operand.add_to(graph, view)).collect();
                graph.call(*op, &operands)
            }
        }
    }
}

impl Model {
    pub fn random(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let kind = pick(
            &mut random,
            &[Kind::General, Kind::General, Kind::Broken, Kind::Quadratic, Kind::Linear, Kind::Structured],
        );
        let count = random.usize(1..=if matches!(kind, Kind::Linear | Kind::Quadratic) { 7 } else { 4 });
        let integer_share = pick(&mut random, &[0.0, 0.3, 0.6, 1.0]);
        let (variables, planted) =
            (0..count).map(|_| random_variable(&mut random, integer_share, kind == Kind::Structured)).unzip();
        let mut generator = Generator { random, kind, planted };
        let row = |generator: &mut Generator| {
            let (body, value) = generator.function();
            // Enough slack that the planted point is feasible in exact arithmetic too, equations apart.
            let slack = pick(&mut generator.random, &[1e-9, 0.1, 1.0]) * (1.0 + value.abs());
            let sides = [
                Interval::at_most(value + slack),
                Interval::at_least(value - slack),
                Interval::point(value).widen(slack),
                value.into(),
            ];
            (body, sides[pick(&mut generator.random, &[0, 0, 0, 1, 1, 1, 2, 3])])
        };
        let rows = (0..generator.random.usize(0..=count + 1)).map(|_| row(&mut generator)).collect();
        let (objective, _) = generator.function();
        let sense = pick(&mut generator.random, &[Sense::Minimize, Sense::Maximize]);
        Self { variables, planted: generator.planted, rows, objective, sense }
    }

    pub fn problem(&self, view: &View) -> Problem {
        let mut problem = Problem { sense: self.sense, has_objective: true, ..Problem::default() };
        let mut variables = self.variables.clone();
        for (k, variable) in self.variables.iter().enumerate() {
            variables[view.order[k]] = Variable::new(variable.bounds * view.scales[k], variable.integer);
        }
        problem.variables = IdVec::from(variables);
        let mut function =
            |body: &Expression| Function { linear: Vec::new(), nonlinear: Some(body.add_to(&mut problem.graph, view)) };
        problem.constraints = self.rows.iter().map(|(body, sides)| Constraint::new(function(body), *sides)).collect();
        problem.objective = function(&self.objective);
        problem
    }

    pub fn is_in_strip(&self, point: &[f64]) -> bool {
        self.rows.iter().map(|row| &row.0).chain([&self.objective]).any(|function| function.is_in_strip(point))
    }

    /// The objective to minimise, if the point meets every row with no tolerance.
    pub fn value_if_feasible(&self, point: &[f64]) -> Option<f64> {
        let is_feasible = self.rows.iter().all(|(body, sides)| sides.contains(body.value(point)));
        is_feasible.then(|| self.sense.sign() * self.objective.value(point)).filter(|value| value.is_finite())
    }
}

fn random_variable(random: &mut Rng, integer_share: f64, is_positive: bool) -> (Variable, f64) {
    let integer = random.f64() < integer_share;
    if integer && random.bool() {
        return (Variable::new(Interval::UNIT, true), f64::from(random.bool()));
    }
    let value = if is_positive { 0.6 + 3.0 * random.f64() } else { 6.0 * random.f64() - 3.0 };
    let value = if integer { value.round() } else { value };
    let mut reach = || pick(random, &[0.0, 1.0, 1.0, 2.0, 2.0, 2.0, 5.0, 5.0, 5.0, 100.0, f64::INFINITY]);
    let mut bounds = Interval::new((value - reach()).floor(), (value + reach()).ceil());
    if is_positive && random.usize(..5) > 0 {
        bounds.lo = bounds.lo.max(if integer || random.bool() { 0.0 } else { 0.1 });
    }
    (Variable::new(bounds, integer), value)
}
