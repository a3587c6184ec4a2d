//! Builds a standard form, giving equal terms one column.
//!
//! Values are affine functions of the columns made so far. In rigorous mode no coefficient is ever rounded: where a
//! sum or product of two would be inexact, a new linear column keeps them apart.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::form::{Integrality, LinearRow, StandardForm};
use crate::expr::ops::{Binary, Unary, whole_if_near};
use crate::expr::{Affine, Bounds, Term};
use crate::index::{Col, Id, IdVec, Var};
use crate::interval::{Interval, Rigour};
use crate::technique::Inexact;

/// In tolerant mode, what is left of a sum of coefficients is zero below this share of its largest part.
const CANCELLATION: f64 = 4.0 * f64::EPSILON;
/// Entries that may be copied from sum to sum in all. Nested sums could otherwise take quadratic time and memory.
const COPY_BUDGET: usize = 20_000_000;
/// A sum this short is always passed on as it is.
const SHORT_SUM: usize = 8;

pub(super) struct Builder {
    pub terms: IdVec<Col, Term>,
    /// For a defined column, its range over the bounds of its arguments.
    pub bounds: Bounds,
    pub integrality: IdVec<Col, Integrality>,
    pub rows: Vec<LinearRow>,
    pub implied_rows: Vec<LinearRow>,
    pub inexact: Option<Inexact>,
    /// The width of the strip that is left out on the open side of a jump.
    pub margin: f64,
    rigour: Rigour,
    /// Columns by the hash of their term. A collision moves on to the next key.
    known: FxHashMap<u64, Col>,
    copied: usize,
}

impl Builder {
    pub fn new(rigour: Rigour) -> Self {
        Self {
            terms: IdVec::default(),
            bounds: IdVec::default(),
            integrality: IdVec::default(),
            rows: Vec::new(),
            implied_rows: Vec::new(),
            inexact: Inexact::under(rigour),
            margin: 0.0,
            rigour,
            known: FxHashMap::default(),
            copied: 0,
        }
    }

    /// A builder that already has the columns and rows of `form`, in their places.
    pub fn extending(form: &StandardForm) -> Self {
        let mut builder = Self::new(form.rigour);
        for (col, term) in form.terms.enumerate() {
            let key = builder.find(term).err();
            builder.push(term.clone(), form.bounds[col], form.integrality[col]);
            builder.known.extend(key.map(|key| (key, col)));
        }
        for term in &form.postsolve_terms {
            let key = builder.find(term).err();
            let col = builder.push(term.clone(), term.range(&builder.bounds), builder.integrality_of(term));
            builder.known.extend(key.map(|key| (key, col)));
        }
        builder.rows.clone_from(&form.rows);
        builder
    }

    /// All variables must be declared before any other column.
    pub fn variable(&mut self, var: Var, mut bounds: Interval, integrality: Integrality) -> Affine {
        if integrality != Integrality::Continuous {
            bounds = Interval::new(bounds.lo.ceil() + 0.0, bounds.hi.floor());
        }
        if bounds.is_empty() || bounds.lo == f64::INFINITY || bounds.hi == f64::NEG_INFINITY {
            self.require(Affine::default(), Interval::point(1.0));
            bounds = Interval::ZERO;
        }
        if bounds.is_point() {
            return Affine::constant(bounds.lo);
        }
        self.push(Term::Variable(var), bounds, integrality).into()
    }

    fn push(&mut self, term: Term, bounds: Interval, integrality: Integrality) -> Col {
        self.bounds.push(bounds);
        self.integrality.push(integrality);
        self.terms.push(term)
    }

    /// The column of `term`, or else the free key for it.
    fn find(&self, term: &Term) -> Result<Col, u64> {
        let mut key = hash(term);
        while let Some(&col) = self.known.get(&key) {
            if self.terms[col] == *term {
                return Ok(col);
            }
            key = key.wrapping_add(1);
        }
        Err(key)
    }

    /// The column of `term`, as it stands, with no simplification.
    pub fn define(&mut self, term: Term) -> Col {
        self.find(&term).unwrap_or_else(|key| {
            let mut range = term.range(&self.bounds);
            if range.is_empty() {
                self.require(Affine::default(), Interval::point(1.0));
                range = Interval::ZERO;
            }
            let integrality = self.integrality_of(&term);
            if integrality != Integrality::Continuous {
                range = Interval::new(range.lo.ceil() + 0.0, range.hi.floor());
            }
            let col = self.push(term, range, integrality);
            self.known.insert(key, col);
            col
        })
    }

    fn integrality_of(&self, term: &Term) -> Integrality {
        let keeps_integers = match term {
            Term::Unary(Unary::Floor { .. } | Unary::Step { .. }, _) => return Integrality::Required,
            Term::Linear(affine) => self.is_integer(affine),
            Term::Unary(Unary::Power(p) | Unary::SignedPower(p), _) => *p > 0.0 && p.fract() == 0.0,
            Term::Unary(Unary::Abs, _) | Term::Binary(Binary::Product, ..) | Term::Select { .. } => true,
            _ => false,
        };
        let is_integer = keeps_integers && term.arguments().all(|col| self.integrality[col] != Integrality::Continuous);
        if is_integer { Integrality::Implied } else { Integrality::Continuous }
    }

    pub fn is_integer(&self, value: &Affine) -> bool {
        let is_integer = |&(col, a): &(Col, f64)| a.fract() == 0.0 && self.integrality[col] != Integrality::Continuous;
        value.constant.fract() == 0.0 && value.entries.iter().all(is_integer)
    }

    pub fn is_binary(&self, col: Col) -> bool {
        self.integrality[col] != Integrality::Continuous && Interval::UNIT.encloses(self.bounds[col])
    }

    pub fn is_variable(&self, col: Col) -> bool {
        matches!(self.terms[col], Term::Variable(_))
    }

    pub fn range(&self, value: &Affine) -> Interval {
        value.range(&self.bounds)
    }

    /// One column that equals `value`.
    pub fn column(&mut self, value: &Affine) -> Col {
        match value.entries[..] {
            [(col, 1.0)] if value.constant == 0.0 => col,
            _ => self.define(Term::Linear(value.clone())),
        }
    }

    /// `value` for use in other expressions: as it is, or as one column once too much has been copied.
    pub fn reusable(&mut self, value: Affine) -> Affine {
        if value.entries.len() <= SHORT_SUM {
            return value;
        }
        self.copied += value.entries.len();
        if self.copied > COPY_BUDGET { self.column(&value).into() } else { value }
    }

    /// The inverse of [`Self::column`].
    pub fn inline(&self, col: Col) -> Affine {
        match &self.terms[col] {
            Term::Linear(affine) => affine.clone(),
            _ => col.into(),
        }
    }

    /// Adds the row `body ∈ sides`.
    pub fn require(&mut self, body: Affine, sides: Interval) {
        let row = self.row(body, sides);
        self.rows.push(row);
    }

    pub fn row(&self, mut body: Affine, mut sides: Interval) -> LinearRow {
        if sides.lo == f64::INFINITY || sides.hi == f64::NEG_INFINITY {
            return LinearRow::new(Affine::default(), Interval::point(1.0));
        }
        if self.inexact.is_some() && !body.entries.is_empty() {
            sides = Interval::new(sides.lo - body.constant, sides.hi - body.constant);
            body.constant = 0.0;
        }
        LinearRow::new(body, sides)
    }

    /// `a·b`, if it may stand as a coefficient.
    pub fn times(&self, a: f64, b: f64) -> Option<f64> {
        let product = a * b;
        let is_good = match self.inexact {
            Some(_) => product.is_normal() || a == 0.0 || b == 0.0,
            None => (Interval::point(a) * b).is_point(),
        };
        is_good.then_some(product)
    }

    /// `a + b`, if it may stand as a coefficient.
    pub fn plus(&self, a: f64, b: f64) -> Option<f64> {
        let sum = a + b;
        match self.inexact {
            Some(_) => sum.is_finite().then_some(sum),
            None => (Interval::point(a) + b.into()).is_point().then_some(sum),
        }
    }

    pub fn scale(&mut self, value: &Affine, factor: f64) -> Affine {
        if factor == 0.0 {
            return Affine::default();
        }
        let entries = value.entries.iter().map(|&(col, a)| Some((col, self.times(a, factor)?))).collect();
        match (entries, self.times(value.constant, factor)) {
            (Some(entries), Some(constant)) => Affine { entries, constant },
            _ => Affine::scaled(self.column(value), factor),
        }
    }

    /// `Σ weight · value`.
    pub fn sum<'a>(&mut self, parts: impl IntoIterator<Item = (f64, &'a Affine)>) -> Affine {
        let (mut entries, mut constants) = (Vec::new(), Vec::new());
        for (weight, value) in parts {
            let scaled;
            let value = if weight == 1.0 {
                value
            } else {
                scaled = self.scale(value, weight);
                &scaled
            };
            entries.extend_from_slice(&value.entries);
            constants.extend((value.constant != 0.0).then_some(value.constant));
        }
        entries.sort_by_key(|&(col, _)| col);
        let first = self.merge(&mut entries, &mut constants);
        if entries.is_empty() && constants.is_empty() {
            return first;
        }
        let mut pieces = vec![(self.column(&first), 1.0)];
        while !(entries.is_empty() && constants.is_empty()) {
            let piece = self.merge(&mut entries, &mut constants);
            pieces.push((self.column(&piece), 1.0));
        }
        // Equal pieces add up exactly, since each has the coefficient 1.
        pieces.sort_by_key(|&(col, _)| col);
        self.merge(&mut pieces, &mut constants)
    }

    /// Adds up what may be added, and leaves the rest in the two lists. `entries` is sorted.
    fn merge(&self, entries: &mut Vec<(Col, f64)>, constants: &mut Vec<f64>) -> Affine {
        let mut merged = Affine::default();
        let mut largest = 0.0_f64;
        entries.retain(|&(col, a)| {
            let Some((_, total)) = merged.entries.last_mut().filter(|(last, _)| *last == col) else {
                merged.entries.push((col, a));
                largest = a.abs();
                return false;
            };
            largest = largest.max(a.abs());
            let Some(sum) = self.plus(*total, a) else { return true };
            *total = if self.inexact.is_some() && sum.abs() <= CANCELLATION * largest { 0.0 } else { sum };
            false
        });
        merged.entries.retain(|&(_, a)| a != 0.0);
        let noise = CANCELLATION * constants.iter().fold(0.0, |largest, c| c.abs().max(largest));
        let is_rounded = self.inexact.is_some() && constants.len() > 1;
        constants.retain(|&c| self.plus(merged.constant, c).map(|sum| merged.constant = sum).is_none());
        // Whole numbers are where domains end and functions jump.
        if is_rounded && (merged.constant - merged.constant.round()).abs() <= noise {
            merged.constant = whole_if_near(merged.constant) + 0.0;
        }
        merged
    }

    pub fn add(&mut self, a: &Affine, b: &Affine) -> Affine {
        self.sum([(1.0, a), (1.0, b)])
    }

    pub fn subtract(&mut self, a: &Affine, b: &Affine) -> Affine {
        self.sum([(1.0, a), (-1.0, b)])
    }

    /// `value` with each column replaced by its image.
    pub fn substitute(&mut self, value: &Affine, images: &IdVec<Col, Affine>) -> Affine {
        let constant = Affine::constant(value.constant);
        self.sum(value.entries.iter().map(|&(col, a)| (a, &images[col])).chain([(1.0, &constant)]))
    }

    /// The form, without the defined columns that nothing refers to.
    pub fn finish(mut self, mut objective: Affine, mut variables: IdVec<Var, Affine>) -> StandardForm {
        let mut uses = self.terms.map(|term| if matches!(term, Term::Variable(_)) { Use::Search } else { Use::None });
        let bodies = self.rows.iter_mut().chain(&mut self.implied_rows).map(|row| &mut row.body);
        let searched = bodies.chain([&mut objective]).map(|root| (root, Use::Search));
        let roots: Vec<_> = variables.iter_mut().map(|root| (root, Use::Postsolve)).chain(searched).collect();
        roots.iter().for_each(|(root, how)| root.entries.iter().for_each(|&(col, _)| uses[col] = *how.max(&uses[col])));
        for (col, term) in self.terms.enumerate().rev() {
            term.arguments().for_each(|argument| uses[argument] = uses[argument].max(uses[col]));
        }
        let [kept, extra]: [Vec<Col>; 2] =
            [Use::Search, Use::Postsolve].map(|how| uses.ids().filter(|&col| uses[col] == how).collect());
        let mut renamed = IdVec::filled(uses.len(), Col::new(0));
        kept.iter().chain(&extra).enumerate().for_each(|(position, &col)| renamed[col] = Col::new(position));
        for (root, _) in roots {
            root.entries.iter_mut().for_each(|(col, _)| *col = renamed[*col]);
            root.entries.sort_by_key(|&(col, _)| col);
        }
        StandardForm {
            terms: kept.iter().map(|&col| self.terms[col].with_arguments(|argument| renamed[argument])).collect(),
            bounds: kept.iter().map(|&col| self.bounds[col]).collect(),
            integrality: kept.iter().map(|&col| self.integrality[col]).collect(),
            rows: self.rows,
            implied_rows: self.implied_rows,
            objective,
            variables,
            postsolve_terms: extra
                .iter()
                .map(|&col| self.terms[col].with_arguments(|argument| renamed[argument]))
                .collect(),
            rigour: self.rigour,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Use {
    None,
    Postsolve,
    Search,
}

fn hash(term: &Term) -> u64 {
    let mut hasher = FxHasher::default();
    match term {
        Term::Variable(var) => var.hash(&mut hasher),
        Term::Linear(affine) => {
            let numbers = affine.entries.iter().map(|&(_, a)| a).chain([affine.constant]);
            numbers.for_each(|number| (number + 0.0).to_bits().hash(&mut hasher));
        }
        Term::Unary(function, _) => function.hash(&mut hasher),
        Term::Binary(function, ..) => function.hash(&mut hasher),
        Term::Select { .. } => {}
    }
    term.arguments().for_each(|col| col.hash(&mut hasher));
    hasher.finish()
}
