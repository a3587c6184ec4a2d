//! Translates a .nl file into columns and rows, exactly. Equal terms share a column.

use std::collections::HashMap;

use num_traits::{One, Signed, Zero};

use crate::Checked;
use crate::column::{Binary, Column};
use crate::function::Function;
use crate::interval::Interval;
use crate::linear::{Form, Rational, enclose, exact, limited};
use crate::nl::{Body, File, Node, Operator};

/// A coefficient is taken out of a whole power up to this exponent.
const MAX_FOLDED_EXPONENT: f64 = 8.0;
/// Terms that may be copied or scaled, for each node of the file and besides. Only deeply nested sums need more.
const TERMS_PER_NODE: usize = 50;
const SPARE_TERMS: usize = 10_000_000;

pub struct Model {
    /// The variables come first, and the objective last. That is negated if the model maximises.
    pub columns: Vec<Column>,
    /// The body of each constraint.
    pub constraints: Vec<Form>,
    pub is_maximised: bool,
}

/// `objective` counts from 1. With 0 the objective is the constant 0.
pub fn translate(file: &File, objective: usize) -> Checked<Model> {
    ensure!(objective <= file.objectives.len(), "the model has no objective {objective}");
    let objective = objective.checked_sub(1).map(|index| &file.objectives[index]);
    let mut translator = Translator {
        nodes: &file.nodes,
        columns: vec![Column::Variable; file.bounds.len()],
        known: HashMap::new(),
        forms: HashMap::new(),
        uses: vec![0; file.nodes.len()],
        terms_left: SPARE_TERMS + TERMS_PER_NODE * file.nodes.len(),
    };
    let operands =
        file.nodes.iter().flat_map(|node| if let Node::Call(_, operands) = node { &operands[..] } else { &[] });
    let bodies = file.constraints.iter().chain(objective.map(|(body, _)| body));
    operands.chain(bodies.map(|body| &body.node)).for_each(|&node| translator.uses[node] += 1);

    let constraints = file.constraints.iter().map(|body| translator.body(body)).collect::<Checked<_>>()?;
    let (value, is_maximised) = match objective {
        Some((body, is_maximised)) => (translator.body(body)?, *is_maximised),
        None => (Form::default(), false),
    };
    translator.columns.push(Column::Sum(if is_maximised { Form::default().minus(value)? } else { value }));
    Ok(Model { columns: translator.columns, constraints, is_maximised })
}

struct Translator<'a> {
    nodes: &'a [Node],
    columns: Vec<Column>,
    /// The columns by their definitions in print, which tells any two numbers apart.
    known: HashMap<String, usize>,
    /// The forms of the nodes that are translated and still needed, and how often each node is.
    forms: HashMap<usize, Form>,
    uses: Vec<usize>,
    terms_left: usize,
}

impl Translator<'_> {
    /// Translates the operands of each call from left to right, and then the call.
    fn body(&mut self, body: &Body) -> Checked<Form> {
        let mut stack = vec![(body.node, false)];
        while let Some((node, has_operands)) = stack.pop() {
            let form = match &self.nodes[node] {
                _ if self.forms.contains_key(&node) => continue,
                &Node::Constant(value) => Form::constant(exact(value)?),
                &Node::Variable(index) => Form::column(index),
                Node::Call(operator, operands) if has_operands => {
                    let operands = operands.iter().map(|&operand| self.take(operand)).collect::<Checked<_>>()?;
                    self.call(*operator, operands)?
                }
                Node::Call(_, operands) => {
                    stack.push((node, true));
                    stack.extend(operands.iter().rev().map(|&operand| (operand, false)));
                    continue;
                }
            };
            self.forms.insert(node, form);
        }
        let add = |sum: Form, &(index, a): &(usize, f64)| sum.plus(Form::column(index).times(&exact(a)?)?);
        body.linear.iter().try_fold(self.take(body.node)?, add)
    }

    fn take(&mut self, node: usize) -> Checked<Form> {
        self.uses[node] -= 1;
        if self.uses[node] == 0 {
            return self.forms.remove(&node).ok_or("an operand was not translated".into());
        }
        self.spend(self.forms[&node].terms.len())?;
        Ok(self.forms[&node].clone())
    }

    fn spend(&mut self, terms: usize) -> Checked<()> {
        self.terms_left = self.terms_left.checked_sub(terms).ok_or("the sums of the model are nested too deeply")?;
        Ok(())
    }

    fn call(&mut self, operator: Operator, operands: Vec<Form>) -> Checked<Form> {
        let sizes = operands.iter().map(|form| form.terms.len());
        // A sum or a difference is built in the place of its first operand, or of a longer one.
        self.spend(match operator {
            Operator::Sum => 0,
            _ => sizes.skip(usize::from(operator == Operator::Subtract)).sum(),
        })?;
        let mut operands = operands.into_iter();
        let a = operands.next().unwrap_or_default();
        match operator {
            Operator::Sum => operands.try_fold(a, Form::plus),
            Operator::Min | Operator::Max => operands.try_fold(a, |a, b| self.extreme(operator, a, b)),
            Operator::Subtract => operands.try_fold(a, Form::minus),
            Operator::Multiply => operands.try_fold(a, |a, b| self.multiply(a, b)),
            Operator::Divide => operands.try_fold(a, |a, b| self.divide(a, b)),
            Operator::Power => operands.try_fold(a, |a, b| self.power(a, b)),
            Operator::Atan2 => operands.try_fold(a, |a, b| Ok(self.binary(Binary::Angle, a, b))),
            Operator::Excess => operands.try_fold(a, |a, b| self.extreme(Operator::Max, a.minus(b)?, Form::default())),
            Operator::SignedPower => match operands.next().and_then(|b| as_double(&b)).filter(|&p| p > 0.0) {
                Some(p) => Ok(self.function(Function::SignedPower(p), a)),
                None => Err("a certificate cannot express signpow unless its exponent is a positive number".into()),
            },
            Operator::Negate => Form::default().minus(a),
            Operator::Function(Function::Power(p)) => self.power(a, Form::constant(exact(p)?)),
            Operator::Function(function) => Ok(self.function(function, a)),
            Operator::Log10 => {
                let logarithms = [a, Form::constant(exact(10.0)?)].map(|form| self.function(Function::Log, form));
                self.call(Operator::Divide, logarithms.into())
            }
            Operator::Logistic => {
                let (one, decay) = (Form::constant(Rational::one()), Form::default().minus(a)?);
                let denominator = self.function(Function::Exp, decay).plus(one.clone())?;
                self.divide(one, denominator)
            }
        }
    }

    /// `(a + b ± |a − b|) / 2`, as a column of its own.
    fn extreme(&mut self, operator: Operator, a: Form, b: Form) -> Checked<Form> {
        let (distance, sum) = (self.function(Function::Abs, a.clone().minus(b.clone())?), a.plus(b)?);
        let twice = if operator == Operator::Max { sum.plus(distance) } else { sum.minus(distance) };
        Ok(Form::column(self.column(twice?.times(&exact(0.5)?)?)))
    }

    fn multiply(&mut self, a: Form, b: Form) -> Checked<Form> {
        match (a.as_constant(), b.as_constant()) {
            (Some(factor), _) => b.times(factor),
            (_, Some(factor)) => a.times(factor),
            _ => {
                let ((s, i), (t, j)) = (self.multiple(a), self.multiple(b));
                let square = Column::Function(Function::Power(2.0), i);
                let product = if i == j { square } else { Column::Binary(Binary::Product, i.min(j), i.max(j)) };
                Form::column(self.intern(product)).times(&(s * t))
            }
        }
    }

    fn divide(&mut self, a: Form, b: Form) -> Checked<Form> {
        if let Some(divisor) = b.as_constant().filter(|divisor| !divisor.is_zero()) {
            return a.times(&divisor.recip());
        }
        if let Some(dividend) = a.as_constant() {
            let (t, j) = self.multiple(b);
            return self.function(Function::Power(-1.0), Form::column(j)).times(&(dividend / t));
        }
        let ((s, i), (t, j)) = (self.multiple(a), self.multiple(b));
        Form::column(self.intern(Column::Binary(Binary::Quotient, i, j))).times(&(s / t))
    }

    fn power(&mut self, base: Form, exponent: Form) -> Checked<Form> {
        match as_double(&exponent) {
            Some(0.0) => Ok(Form::constant(Rational::one())),
            Some(1.0) => Ok(base),
            Some(p) if p.fract() == 0.0 && p.abs() <= MAX_FOLDED_EXPONENT => {
                if let Some(base) = base.as_constant().filter(|base| !base.is_zero()) {
                    return limited(base.pow(p as i32)).map(Form::constant);
                }
                let (s, i) = self.multiple(base);
                self.function(Function::Power(p), Form::column(i)).times(&limited(s.pow(p as i32))?)
            }
            Some(p) => Ok(self.function(Function::Power(p), base)),
            None if base.as_constant().is_some_and(Signed::is_positive) => {
                let logarithm = self.function(Function::Log, base);
                self.multiply(exponent, logarithm).map(|product| self.function(Function::Exp, product))
            }
            None => Ok(self.binary(Binary::Power, base, exponent)),
        }
    }

    fn function(&mut self, function: Function, argument: Form) -> Form {
        let column = Column::Function(function, self.column(argument));
        Form::column(self.intern(column))
    }

    fn binary(&mut self, binary: Binary, a: Form, b: Form) -> Form {
        let column = Column::Binary(binary, self.column(a), self.column(b));
        Form::column(self.intern(column))
    }

    /// A coefficient, which is not zero, and a column whose product is `form`.
    fn multiple(&mut self, form: Form) -> (Rational, usize) {
        form.as_multiple().unwrap_or_else(|| (Rational::one(), self.column(form)))
    }

    fn column(&mut self, form: Form) -> usize {
        match form.as_multiple() {
            Some((coefficient, column)) if coefficient.is_one() => column,
            _ => self.intern(Column::Sum(form)),
        }
    }

    fn intern(&mut self, column: Column) -> usize {
        *self.known.entry(format!("{column:?}")).or_insert_with(|| {
            self.columns.push(column);
            self.columns.len() - 1
        })
    }
}

/// The value of a constant that a double holds exactly.
fn as_double(form: &Form) -> Option<f64> {
    enclose(form.as_constant()?).ok().filter(|range: &Interval| range.lo == range.hi).map(|range| range.lo)
}
