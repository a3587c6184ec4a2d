//! Exact values of rows that intervals cannot decide, because they lie exactly on a side.
//!
//! A row is written in rational numbers as a linear form of atoms: the variables that move, and the
//! terms that are not linear in those. If subtracting multiples of the equations that hold leaves
//! a constant, that is the row's value.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::{One, Zero};
use rustc_hash::FxHashMap;

use crate::expr::ops::{Binary, Unary};
use crate::expr::{Affine, Bounds, Term};
use crate::index::{Col, IdVec};
use crate::interval::{Interval, is_integer};

/// The arithmetic is given up after this many words of operands, which take about a tenth of a second.
const MAX_OPERATIONS: usize = 100_000;
const MAX_EXPONENT: f64 = 8.0;

#[derive(Clone, Debug, Default)]
struct Form {
    entries: BTreeMap<Col, BigRational>,
    constant: BigRational,
}

impl Form {
    fn constant(constant: BigRational) -> Self {
        Self { entries: BTreeMap::new(), constant }
    }

    fn as_constant(&self) -> Option<&BigRational> {
        self.entries.is_empty().then_some(&self.constant)
    }

    /// None once the operations is used up.
    fn add(&mut self, other: &Self, factor: &BigRational, operations: &mut usize) -> Option<()> {
        let words = |number: &BigRational| 1 + (number.numer().bits() + number.denom().bits()) as usize / 64;
        if factor.is_zero() {
            return Some(());
        }
        for (&col, coefficient) in &other.entries {
            let sum = self.entries.remove(&col).unwrap_or_default() + coefficient * factor;
            *operations += words(&sum).pow(2);
            self.entries.extend((!sum.is_zero()).then_some((col, sum)));
        }
        if !other.constant.is_zero() {
            self.constant += &other.constant * factor;
            *operations += words(&self.constant).pow(2);
        }
        (*operations <= MAX_OPERATIONS).then_some(())
    }
}

/// What follows exactly from some equations, at a point of a box where all functions are defined.
pub(super) struct Consequences<'a> {
    terms: &'a IdVec<Col, Term>,
    /// Of every column.
    ranges: &'a Bounds,
    forms: FxHashMap<Col, Form>,
    /// Forms that are zero, by their last atom.
    zeros: FxHashMap<Col, Form>,
    pub operations: usize,
}

impl<'a> Consequences<'a> {
    pub fn new(terms: &'a IdVec<Col, Term>, ranges: &'a Bounds) -> Self {
        Self { terms, ranges, forms: FxHashMap::default(), zeros: FxHashMap::default(), operations: 0 }
    }

    /// Records that `row = level`. None once the operations is used up.
    pub fn assume(&mut self, row: &Affine, level: f64) -> Option<()> {
        let mut form = self.expand(row)?;
        form.constant -= BigRational::from_float(level)?;
        let form = self.reduce(form)?;
        self.zeros.extend(form.entries.last_key_value().map(|entry| *entry.0).map(|last| (last, form)));
        Some(())
    }

    /// Whether the row is proved to lie within `sides`.
    pub fn implies(&mut self, row: &Affine, sides: Interval) -> bool {
        let form = self.expand(row).and_then(|form| self.reduce(form));
        form.as_ref().and_then(Form::as_constant).is_some_and(|value| {
            BigRational::from_float(sides.lo).is_none_or(|lo| lo <= *value)
                && BigRational::from_float(sides.hi).is_none_or(|hi| *value <= hi)
        })
    }

    /// Cancels the last atom for as long as an equation ends in it.
    fn reduce(&mut self, mut form: Form) -> Option<Form> {
        while let Some((last, coefficient)) = form.entries.last_key_value()
            && let Some(zero) = self.zeros.get(last)
        {
            let factor = -coefficient / &zero.entries[last];
            form.add(zero, &factor, &mut self.operations)?;
        }
        Some(form)
    }

    fn expand(&mut self, row: &Affine) -> Option<Form> {
        let mut pending: Vec<Col> = row.entries.iter().map(|entry| entry.0).collect();
        while let Some(&col) = pending.last() {
            let depth = pending.len();
            if !self.forms.contains_key(&col) && !self.ranges[col].is_point() {
                pending.extend(self.terms[col].arguments().filter(|argument| !self.forms.contains_key(argument)));
            }
            if pending.len() == depth {
                pending.pop();
                if !self.forms.contains_key(&col) {
                    let form = self.define(col)?;
                    self.forms.insert(col, form);
                }
            }
        }
        self.combine(row)
    }

    fn combine(&mut self, sum: &Affine) -> Option<Form> {
        let mut form = Form::constant(BigRational::from_float(sum.constant)?);
        for &(col, coefficient) in &sum.entries {
            form.add(&self.forms[&col], &BigRational::from_float(coefficient)?, &mut self.operations)?;
        }
        Some(form)
    }

    /// Needs the forms of the arguments, unless the column is fixed.
    fn define(&mut self, col: Col) -> Option<Form> {
        if self.ranges[col].is_point() {
            return BigRational::from_float(self.ranges[col].lo).map(Form::constant);
        }
        let constant = |col: Col| self.forms[&col].as_constant().cloned();
        let divisor = |col: Col| constant(col).filter(|value| !value.is_zero());
        let multiple = match self.terms[col] {
            Term::Linear(ref sum) => return self.combine(sum),
            Term::Binary(Binary::Product, a, b) => constant(a).map(|a| (b, a)).or_else(|| Some((a, constant(b)?))),
            Term::Binary(Binary::Quotient, a, b) => divisor(b).map(|b| (a, b.recip())),
            Term::Unary(Unary::Power(p), x) if is_integer(p) && p.abs() <= MAX_EXPONENT => {
                divisor(x).map(|value| (x, value.pow(p as i32 - 1)))
            }
            Term::Select { condition, then, otherwise } if self.ranges[condition].is_point() => {
                Some((if self.ranges[condition] == Interval::ONE { then } else { otherwise }, BigRational::one()))
            }
            _ => None,
        };
        let mut form = Form::default();
        match multiple {
            Some((of, factor)) => form.add(&self.forms[&of], &factor, &mut self.operations)?,
            None => form.entries.extend([(col, BigRational::one())]),
        }
        Some(form)
    }
}
