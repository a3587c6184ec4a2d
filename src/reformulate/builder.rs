//! Builds a standard form, giving equal terms one column.
//!
//! Values are affine functions of the columns made so far.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::form::{Integrality, LinearRow, StandardForm};
use crate::expr::ops::{Binary, Unary};
use crate::expr::{Affine, Bounds, Term};
use crate::index::{Col, Id, IdVec, Var};
use crate::interval::{Ball, Interval, Rigour};
use crate::technique::Inexact;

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
    /// Whether each column depends on integers alone.
    discrete: IdVec<Col, bool>,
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
            discrete: IdVec::default(),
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
        let inherits = !matches!(term, Term::Variable(_)) && term.arguments().all(|col| self.discrete[col]);
        self.discrete.push(inherits || integrality != Integrality::Continuous);
        self.bounds.push(bounds);
        self.integrality.push(integrality);
        self.terms.push(term)
    }

    /// The column of `term`, or else the free key for it.
    fn find(&self, term: &Term) -> Result<Col, u64> {
        let mut key = hash(term);
        while let Some(&col) = self.known.get(&key) {
            if is_same(&self.terms[col], term) {
                return Ok(col);
            }
            key = key.wrapping_add(1);
        }
        Err(key)
    }

    /// The column of `term`, as it stands, with no simplification.
    pub fn define(&mut self, term: Term) -> Col {
        let known = self.find(&term);
        if let (Ok(col), Term::Linear(sum)) = (known, &term) {
            self.cover(col, sum);
        }
        known.unwrap_or_else(|key| {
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

    /// Gives the linear column the errors of `twin` too.
    fn cover(&mut self, col: Col, twin: &Affine) {
        if let Term::Linear(sum) = &mut self.terms[col]
            && (twin.radius.relative > sum.radius.relative || twin.radius.absolute > sum.radius.absolute)
        {
            sum.radius.relative = sum.radius.relative.max(twin.radius.relative);
            sum.radius.absolute = sum.radius.absolute.max(twin.radius.absolute);
        }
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
        value.is_exact() && value.constant.fract() == 0.0 && value.entries.iter().all(is_integer)
    }

    /// Whether the value depends on integers alone, and so takes only isolated values.
    pub fn is_discrete(&self, value: &Affine) -> bool {
        value.entries.iter().all(|&(col, _)| self.discrete[col])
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
        value.as_column().unwrap_or_else(|| self.define(Term::Linear(value.clone())))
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

    /// In tolerant mode the constant moves into the sides, and leaves its error behind.
    pub fn row(&self, body: Affine, sides: Interval) -> LinearRow {
        if sides.lo == f64::INFINITY || sides.hi == f64::NEG_INFINITY {
            return LinearRow::new(Affine::default(), Interval::point(1.0));
        }
        let moved = |side: f64| if side.is_finite() { Ball::from(side) - body.offset() } else { side.into() };
        let [lo, hi] = [sides.lo, sides.hi].map(moved);
        let error = Ball { mid: 0.0, radius: lo.radius.max(hi.radius) };
        if self.inexact.is_none() || body.entries.is_empty() || !error.is_finite() {
            return LinearRow::new(body, sides);
        }
        LinearRow::new(body.with_offset(error), Interval::new(lo.mid, hi.mid))
    }

    /// The form, without the defined columns that nothing refers to.
    pub fn finish(mut self, mut objective: Affine, mut variables: IdVec<Var, Affine>) -> StandardForm {
        let mut uses = self.terms.map(|term| match *term {
            Term::Variable(_) => Use::Search,
            // No row can say that a negative base needs a whole exponent.
            Term::Binary(Binary::Power, base, _) if self.bounds[base].lo < 0.0 => Use::Search,
            _ => Use::None,
        });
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

/// Two rounded sums with the same numbers are one. They differ by less than the rounding error of evaluating either.
fn is_same(a: &Term, b: &Term) -> bool {
    let (Term::Linear(a), Term::Linear(b)) = (a, b) else { return a == b };
    a.entries == b.entries && a.constant == b.constant && a.is_exact() == b.is_exact()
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
