//! The translation that the certificate format prescribes. A checker makes the same columns in the same order.

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashMap;

use super::column::{Column, Columns, product};
use super::exact::{Form, enclosure, rational};
use crate::expr::ops::{Binary, Unary};
use crate::expr::{Graph, Node, NodeId, Op};
use crate::index::{Col, Id, IdVec};
use crate::interval::is_integer;
use crate::model::{Function, Problem};

/// A whole power up to this exponent gives up its base's coefficient.
const MAX_FOLDED_EXPONENT: f64 = 8.0;
const TOO_LONG: &str = "a coefficient that is too large for a double, or too long a fraction";

pub(super) struct Translation {
    /// The last is the objective, to be minimised.
    pub columns: Columns,
    /// The body of each constraint.
    pub bodies: Vec<Form>,
}

/// Fails with the name of a part that the format cannot express.
pub(super) fn translate(problem: &Problem) -> Result<Translation, &'static str> {
    let parts = [
        (problem.logical.len(), "logical constraints"),
        (problem.complementarities.len(), "complementarity"),
        (problem.sos.len(), "special ordered sets"),
    ];
    if let Some(&(_, name)) = parts.iter().find(|part| part.0 > 0) {
        return Err(name);
    }
    let graph = &problem.graph;
    let mut uses = IdVec::filled(graph.len(), 0);
    problem.roots().chain(graph.ids().flat_map(|id| operands(graph, id)).copied()).for_each(|id| uses[id] += 1);
    let columns = Columns::new(problem.variables.len());
    let mut translator = Translator { graph, columns, forms: FxHashMap::default(), uses };
    let bodies = problem.constraints.iter().map(|row| translator.function(&row.body)).collect::<Result<_, _>>()?;
    let objective = translator.function(&problem.objective)?.scaled(&rational(problem.sense.sign()));
    let mut columns = translator.columns;
    columns.list.push(Column::Sum(objective));
    let fit = columns.list.iter().all(|column| !matches!(column, Column::Sum(form) if !form.fits()));
    if fit { Ok(Translation { columns, bodies }) } else { Err(TOO_LONG) }
}

fn operands(graph: &Graph, id: NodeId) -> &[NodeId] {
    if let Node::Call(_, operands) = graph.node(id) { operands } else { &[] }
}

struct Translator<'a> {
    graph: &'a Graph,
    columns: Columns,
    /// A node's form is kept until its last use.
    forms: FxHashMap<NodeId, Form>,
    uses: IdVec<NodeId, usize>,
}

impl Translator<'_> {
    fn function(&mut self, function: &Function) -> Result<Form, &'static str> {
        // Each node on the path, with the number of its operands that have been visited.
        let mut path = Vec::from_iter(function.nonlinear.map(|root| (root, 0)));
        while let Some((id, visited)) = path.pop() {
            match operands(self.graph, id).get(visited) {
                _ if self.forms.contains_key(&id) => {}
                Some(&operand) => path.extend([(id, visited + 1), (operand, 0)]),
                None => {
                    let form = self.node(id)?;
                    self.forms.insert(id, form);
                }
            }
        }
        let mut form = function.nonlinear.map(|root| self.take(root)).unwrap_or_default();
        function.linear.iter().for_each(|&(var, a)| form.add_term(rational(a), Col::new(var.index())));
        Some(form).filter(Form::fits).ok_or(TOO_LONG)
    }

    fn take(&mut self, id: NodeId) -> Form {
        self.uses[id] -= 1;
        let form = if self.uses[id] == 0 { self.forms.remove(&id) } else { self.forms.get(&id).cloned() };
        form.expect("operands are translated first")
    }

    fn node(&mut self, id: NodeId) -> Result<Form, &'static str> {
        let (op, operands) = match self.graph.node(id) {
            Node::Constant(value) => return BigRational::from_float(value).map(Form::from).ok_or("an infinite number"),
            Node::Variable(var) => return Ok(Col::new(var.index()).into()),
            Node::Call(op, operands) => (op, operands),
        };
        let mut forms = Vec::from_iter(operands.iter().map(|&operand| self.take(operand))).into_iter();
        let mut next = || forms.next().unwrap_or_default();
        let form = match op {
            Op::Sum => return Ok(forms.fold(Form::default(), Form::plus)),
            Op::Subtract => return Ok(next().minus(next())),
            Op::Negate => Form::default().minus(next()),
            Op::Multiply => self.multiply(next(), next()),
            Op::Divide => self.divide(next(), next()),
            Op::Power => self.power(next(), next()),
            Op::Sqrt => self.unary(Unary::Power(0.5), next()),
            Op::Atan2 => self.binary(Binary::Atan2, next(), next()),
            Op::Min | Op::Max => forms.reduce(|a, b| self.extreme(op, a, b)).unwrap_or_default(),
            Op::Excess => self.extreme(Op::Max, next().minus(next()), Form::default()),
            Op::SignedPower => match (next(), double(&next())) {
                (base, Some(p)) if p > 0.0 => self.unary(Unary::SignedPower(p), base),
                _ => return Err("signpow unless its exponent is a positive number"),
            },
            Op::Log10 => {
                let (dividend, divisor) =
                    (self.unary(Unary::Log, next()), self.unary(Unary::Log, rational(10.0).into()));
                self.divide(dividend, divisor)
            }
            Op::Logistic => {
                let exponential = self.unary(Unary::Exp, Form::default().minus(next()));
                self.divide(BigRational::one().into(), exponential.plus(BigRational::one().into()))
            }
            _ => self.unary(elementary(op)?, next()),
        };
        Some(form).filter(Form::fits).ok_or(TOO_LONG)
    }

    /// The mean of the two, plus or minus half their distance.
    fn extreme(&mut self, op: Op, a: Form, b: Form) -> Form {
        let distance = self.unary(Unary::Abs, a.clone().minus(b.clone()));
        let signed = if op == Op::Max { distance } else { Form::default().minus(distance) };
        self.column(a.plus(b).plus(signed).scaled(&rational(0.5))).into()
    }

    fn multiply(&mut self, a: Form, b: Form) -> Form {
        if let Some(factor) = a.value() {
            return b.scaled(factor);
        }
        if let Some(factor) = b.value() {
            return a.scaled(factor);
        }
        let ((x, a), (y, b)) = (self.scaled_column(a), self.scaled_column(b));
        Form::term(a * b, self.columns.find_or_add(product(x, y)))
    }

    fn divide(&mut self, a: Form, b: Form) -> Form {
        match (a.value(), b.value()) {
            (_, Some(divisor)) if !divisor.is_zero() => a.scaled(&divisor.recip()),
            (Some(dividend), _) => {
                let (y, b) = self.scaled_column(b);
                self.unary(Unary::Power(-1.0), y.into()).scaled(&(dividend / b))
            }
            (None, _) => {
                let ((x, a), (y, b)) = (self.scaled_column(a), self.scaled_column(b));
                self.binary(Binary::Quotient, x.into(), y.into()).scaled(&(a / b))
            }
        }
    }

    fn power(&mut self, base: Form, exponent: Form) -> Form {
        let folds = |p: f64| is_integer(p) && p.abs() <= MAX_FOLDED_EXPONENT;
        match (base.value(), double(&exponent)) {
            (_, Some(0.0)) => BigRational::one().into(),
            (_, Some(1.0)) => base,
            (Some(value), Some(p)) if folds(p) && !value.is_zero() => value.pow(p as i32).into(),
            (_, Some(p)) if folds(p) => {
                let (x, a) = self.scaled_column(base);
                self.unary(Unary::Power(p), x.into()).scaled(&a.pow(p as i32))
            }
            (_, Some(p)) => self.unary(Unary::Power(p), base),
            (Some(value), None) if value.is_positive() => {
                let rate = self.unary(Unary::Log, base);
                let growth = self.multiply(exponent, rate);
                self.unary(Unary::Exp, growth)
            }
            (_, None) => self.binary(Binary::Power, base, exponent),
        }
    }

    fn unary(&mut self, op: Unary, argument: Form) -> Form {
        let x = self.column(argument);
        self.columns.find_or_add(Column::Unary(op, x)).into()
    }

    fn binary(&mut self, op: Binary, a: Form, b: Form) -> Form {
        let (a, b) = (self.column(a), self.column(b));
        self.columns.find_or_add(Column::Binary(op, a, b)).into()
    }

    fn scaled_column(&mut self, form: Form) -> (Col, BigRational) {
        match form.only_term() {
            Some((col, coefficient)) => (col, coefficient.clone()),
            None => (self.column(form), BigRational::one()),
        }
    }

    fn column(&mut self, form: Form) -> Col {
        let plain = form.only_term().filter(|term| term.1.is_one()).map(|term| term.0);
        plain.unwrap_or_else(|| self.columns.find_or_add(Column::Sum(form)))
    }
}

fn double(form: &Form) -> Option<f64> {
    form.value().filter(|_| form.fits()).map(enclosure).filter(|range| range.is_point()).map(|range| range.lo)
}

/// The functions that are columns as they stand. All other operators that remain are refused.
fn elementary(op: Op) -> Result<Unary, &'static str> {
    Ok(match op {
        Op::Abs => Unary::Abs,
        Op::Exp => Unary::Exp,
        Op::Log => Unary::Log,
        Op::Sin => Unary::Sin,
        Op::Cos => Unary::Cos,
        Op::Tan => Unary::Tan,
        Op::Asin => Unary::Asin,
        Op::Acos => Unary::Acos,
        Op::Atan => Unary::Atan,
        Op::Sinh => Unary::Sinh,
        Op::Cosh => Unary::Cosh,
        Op::Tanh => Unary::Tanh,
        Op::Asinh => Unary::Asinh,
        Op::Acosh => Unary::Acosh,
        Op::Atanh => Unary::Atanh,
        Op::PiecewiseLinear => return Err("a piecewise-linear term"),
        Op::Floor => return Err("floor"),
        Op::Ceil => return Err("ceil"),
        Op::Round => return Err("round"),
        Op::Truncate => return Err("trunc"),
        Op::Precision => return Err("precision"),
        Op::IntegerDivide => return Err("div"),
        Op::Remainder => return Err("mod"),
        _ => return Err("if, a condition or a count"),
    })
}
