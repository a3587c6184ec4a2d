//! The standard form as text, for `show=standard`.

use std::fmt::Write;

use super::form::StandardForm;
use super::translate;
use crate::expr::ops::{Binary, Unary};
use crate::expr::{Affine, Term};
use crate::index::{Col, Id};
use crate::interval::Interval;
use crate::model::{Options, Problem};

/// The model after symbolic reformulation and before presolve, or what keeps it from having a standard form.
pub(crate) fn show_standard_form(problem: &Problem, options: &Options) -> String {
    match translate(problem, options) {
        Ok(form) => Printer { problem, first_defined: form.variable_columns().count(), form: &form }.print(),
        Err(unsupported) => unsupported + "\n",
    }
}

struct Printer<'a> {
    problem: &'a Problem,
    form: &'a StandardForm,
    first_defined: usize,
}

impl Printer<'_> {
    fn print(&self) -> String {
        let form = self.form;
        let mut text = format!("minimize\n  {}\nsubject to\n", self.affine(&form.objective));
        let first_constraint = form.rows.len() - self.problem.constraints.len();
        for (index, row) in form.rows.iter().enumerate() {
            let name =
                index.checked_sub(first_constraint).map_or("implied".into(), |i| self.problem.constraint_name(i));
            _ = writeln!(text, "  {name}: {}", confined(&self.affine(&row.body), row.sides));
        }
        text += "where\n";
        for (col, term) in form.terms.enumerate().skip(self.first_defined) {
            _ = writeln!(text, "  {} = {}", self.name(col), self.term(term));
        }
        text += "bounds\n";
        for col in form.terms.ids() {
            let kind = if form.is_integer(col) { ", integer" } else { "" };
            _ = writeln!(text, "  {}{kind}", confined(&self.name(col), form.bounds[col]));
        }
        text
    }

    fn name(&self, col: Col) -> String {
        match self.form.terms[col] {
            Term::Variable(var) => self.problem.variable_name(var).into(),
            _ => format!("_w{}", col.index() - self.first_defined + 1),
        }
    }

    fn term(&self, term: &Term) -> String {
        let names: Vec<String> = term.arguments().map(|col| self.name(col)).collect();
        match *term {
            Term::Variable(var) => self.problem.variable_name(var).into(),
            Term::Linear(ref affine) => self.affine(affine),
            Term::Unary(Unary::Power(p), _) => format!("{}^{p}", names[0]),
            Term::Unary(Unary::SignedPower(p), _) => format!("signpow({}, {p})", names[0]),
            Term::Unary(function, _) => format!("{}({})", function.name(), names[0]),
            Term::Binary(Binary::Product, ..) => names.join(" * "),
            Term::Binary(Binary::Quotient, ..) => names.join(" / "),
            Term::Binary(Binary::SquareOver, ..) => names.join("^2 / "),
            Term::Binary(Binary::Power, ..) => names.join("^"),
            Term::Binary(Binary::Atan2, ..) => format!("atan2({})", names.join(", ")),
            Term::Select { condition, then, otherwise } => {
                format!("if {} then {} else {}", self.name(condition), self.name(then), self.name(otherwise))
            }
        }
    }

    fn affine(&self, affine: &Affine) -> String {
        let terms = affine.entries.iter().map(|&(col, a)| match a.abs() {
            1.0 => (a, self.name(col)),
            size => (a, format!("{size} {}", self.name(col))),
        });
        let has_constant = affine.constant != 0.0 || affine.entries.is_empty();
        let constant = has_constant.then(|| (affine.constant, affine.constant.abs().to_string()));
        terms.chain(constant).fold(String::new(), |text, (a, term)| {
            let sign = [["", "-"], [" + ", " - "]][usize::from(!text.is_empty())][usize::from(a < 0.0)];
            text + sign + &term
        })
    }
}

fn confined(body: &str, Interval { lo, hi }: Interval) -> String {
    match (lo.is_finite(), hi.is_finite()) {
        _ if lo == hi => format!("{body} = {lo}"),
        (true, true) => format!("{lo} <= {body} <= {hi}"),
        (true, false) => format!("{body} >= {lo}"),
        (false, true) => format!("{body} <= {hi}"),
        (false, false) => format!("{body} free"),
    }
}
