//! `expand`: objectives, constraints and variables written out with their data.

use super::evaluate::Evaluator;
use super::row::Row;
use crate::expr::{Node, NodeId, Op};
use crate::index::Id;
use crate::interval::Interval;
use crate::language::built_in::Family;
use crate::language::functions::Function;
use crate::language::syntax::{Class, Expr, Location, Result, Slot, Target};
use crate::language::value::Value;
use crate::model::Sense;
use crate::number::exact;

/// How tightly an operator binds, as far as brackets are concerned.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Choice,
    Logic,
    Comparison,
    Sum,
    Product,
    Power,
    Operand,
}

enum Piece {
    Text(&'static str),
    Number(f64),
    /// In brackets if it binds more loosely than this.
    Node(NodeId, Binding),
}

impl Evaluator<'_> {
    pub fn expand(&mut self, targets: &[Target], out: &mut String, at: Location) -> Result<()> {
        for family in [Family::Objectives, Family::Constraints].into_iter().filter(|_| targets.is_empty()) {
            for slot in self.family(family, at)?.iter() {
                if self.is_selected(slot, at)? {
                    self.expand_member(slot, out, at)?;
                }
            }
        }
        targets
            .iter()
            .try_for_each(|target| self.for_each_named(target, &mut |this, slot| this.expand_member(&slot, out, at)))
    }

    fn expand_member(&mut self, slot: &Slot, out: &mut String, at: Location) -> Result<()> {
        let (declaration, name) = (&self.declarations[slot.0], self.name(slot)?);
        self.within(slot.0, &slot.1, at, |this| {
            this.scope.is_symbolic = true;
            let head = match (declaration.class, &declaration.definition) {
                (Class::Variable, None) => {
                    let domain = this.domain(declaration)?;
                    let (integer, (lo, hi)) =
                        (if domain.is_integer { " integer" } else { "" }, (domain.bounds.lo, domain.bounds.hi));
                    format!("var {name}{integer} in [{}, {}]", exact(lo), exact(hi))
                }
                (Class::Variable, _) => format!("var {name} = "),
                (Class::Objective(Sense::Minimize), _) => format!("minimize {name}: "),
                (Class::Objective(Sense::Maximize), _) => format!("maximize {name}: "),
                (Class::Constraint, _) => format!("subject to {name}: "),
                _ => return Err(at.error(format_args!("{name} is no variable, objective or constraint"))),
            };
            this.emit(out, &head, at)?;
            declaration.definition.iter().try_for_each(|formula| this.write_formula(formula, out))?;
            if let Some(complement) = &declaration.complement {
                this.emit(out, " complements ", at)?;
                this.write_formula(complement, out)?;
            }
            this.emit(out, ";\n", at)
        })
    }

    fn write_formula(&mut self, formula: &Expr, out: &mut String) -> Result<()> {
        let at = formula.at;
        let Some(Row { body, sides: Interval { lo, hi } }) = self.row(formula)? else {
            return self.value(formula).and_then(|value| self.write_value(&value, Binding::Choice, out, at));
        };
        let (before, after) = match (exact(lo), exact(hi)) {
            (lower, _) if lo == hi => (String::new(), format!(" = {lower}")),
            (lower, _) if hi == f64::INFINITY => (String::new(), format!(" >= {lower}")),
            (_, upper) if lo == f64::NEG_INFINITY => (String::new(), format!(" <= {upper}")),
            (lower, upper) => (format!("{lower} <= "), format!(" <= {upper}")),
        };
        self.emit(out, &before, at)?;
        self.write_value(&body, Binding::Sum, out, at)?;
        self.emit(out, &after, at)
    }

    fn write_value(&mut self, value: &Value, binding: Binding, out: &mut String, at: Location) -> Result<()> {
        let mut pending = vec![Piece::Node(self.node(value, at)?, binding)];
        while let Some(piece) = pending.pop() {
            let text = match piece {
                Piece::Text(text) => text.into(),
                Piece::Number(value) => exact(value),
                Piece::Node(id, least) => match self.formulas.graph.node(id) {
                    Node::Constant(value) if value < 0.0 && least > Binding::Product => format!("({})", exact(value)),
                    Node::Constant(value) => exact(value),
                    Node::Variable(var) => self.name(&self.formulas.columns[var.index()].clone())?,
                    Node::Call(op, operands) => {
                        let (binding, pieces) = self.pieces(op, operands);
                        let (open, close) = if binding < least { ("(", ")") } else { ("", "") };
                        pending.push(Piece::Text(close));
                        pending.extend(pieces.into_iter().rev());
                        open.into()
                    }
                },
            };
            self.spend(1, at)?;
            self.emit(out, &text, at)?;
        }
        Ok(())
    }

    fn pieces(&self, op: Op, operands: &[NodeId]) -> (Binding, Vec<Piece>) {
        use Binding::{Choice, Comparison, Logic, Operand, Power, Product, Sum};
        use Piece::{Node as Part, Text};
        let joined = |operands: &[NodeId], sign, first, rest| -> Vec<Piece> {
            let later = operands.iter().skip(1).flat_map(|&operand| [Text(sign), Part(operand, rest)]);
            operands.first().map(|&operand| Part(operand, first)).into_iter().chain(later).collect()
        };
        let listed = |operands: &[NodeId]| joined(operands, ", ", Choice, Choice);
        let (sign, binding, first, rest) = match (op, operands) {
            (Op::Sum, [first, rest @ ..]) => {
                let signed = rest.iter().flat_map(|&term| match self.formulas.graph.node(term) {
                    Node::Call(Op::Negate, &[negated]) => [Text(" - "), Part(negated, Product)],
                    Node::Constant(value) if value < 0.0 => [Text(" - "), Piece::Number(-value)],
                    _ => [Text(" + "), Part(term, Sum)],
                });
                return (Sum, [Part(*first, Sum)].into_iter().chain(signed).collect());
            }
            (Op::Negate, &[a]) => return (Sum, vec![Text("-"), Part(a, Product)]),
            (Op::Not, &[a]) => return (Logic, vec![Text("not "), Part(a, Operand)]),
            (Op::IfThenElse, &[a, b, c]) => {
                return (
                    Choice,
                    vec![Text("if "), Part(a, Logic), Text(" then "), Part(b, Sum), Text(" else "), Part(c, Sum)],
                );
            }
            (Op::NumberOf, [value, rest @ ..]) => {
                let head = [Text("numberof "), Part(*value, Sum), Text(" in (")];
                return (Operand, head.into_iter().chain(listed(rest)).chain([Text(")")]).collect());
            }
            (Op::PiecewiseLinear, [constants @ .., argument]) => {
                let [slopes, breakpoints] =
                    [0, 1].map(|first| listed(&Vec::from_iter(constants.iter().copied().skip(first).step_by(2))));
                let parts = [
                    vec![Text("<<")],
                    breakpoints,
                    vec![Text("; ")],
                    slopes,
                    vec![Text(">> "), Part(*argument, Operand)],
                ];
                return (Product, parts.into_iter().flatten().collect());
            }
            (Op::Subtract, _) => (" - ", Sum, Sum, Product),
            (Op::Excess, _) => (" less ", Comparison, Sum, Product),
            (Op::Multiply, _) => ("*", Product, Product, Power),
            (Op::Divide, _) => ("/", Product, Product, Power),
            (Op::IntegerDivide, _) => (" div ", Product, Product, Power),
            (Op::Remainder, _) => (" mod ", Product, Product, Power),
            (Op::Power, _) => ("^", Power, Operand, Operand),
            (Op::And, _) => (" and ", Logic, Comparison, Comparison),
            (Op::Or, _) => (" or ", Logic, Comparison, Comparison),
            (Op::Iff, _) => (" <==> ", Choice, Logic, Logic),
            (Op::Less, _) => (" < ", Comparison, Sum, Sum),
            (Op::LessEqual, _) => (" <= ", Comparison, Sum, Sum),
            (Op::Equal, _) => (" = ", Comparison, Sum, Sum),
            (Op::NotEqual, _) => (" != ", Comparison, Sum, Sum),
            (Op::GreaterEqual, _) => (" >= ", Comparison, Sum, Sum),
            (Op::Greater, _) => (" > ", Comparison, Sum, Sum),
            _ => {
                let head = [Text(Function::Operator(op).name()), Text("(")];
                return (Operand, head.into_iter().chain(listed(operands)).chain([Text(")")]).collect());
            }
        };
        (binding, joined(operands, sign, first, rest))
    }
}
