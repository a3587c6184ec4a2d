//! Identities that make the relaxation tighter: products of sums multiplied out, and convex quadratics as squares.

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::DMatrix;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive};

use super::column::{Column, product};
use super::exact::{Form, rational};
use super::system::{Locks, System};
use crate::expr::Bounds;
use crate::expr::ops::Unary;
use crate::index::{Col, Id};
use crate::stop::Stop;

/// The most terms of a product that is multiplied out.
const MAX_EXPANSION: usize = 100;
/// The most columns of a quadratic that is written as squares. The identity has their cube as its work.
const MAX_BLOCK: usize = 60;
/// Up to this size a convex quadratic keeps the planes of its own products too.
const SMALL_BLOCK: usize = 12;
/// An eigenvalue below this share of the largest counts as zero.
const ZERO_EIGENVALUE: f64 = 1e-12;
/// So does an entry of a factor.
const NEGLIGIBLE: f64 = 1e-14;
/// The monomials that all identities may take a checker, well within the format's limit.
const MAX_MONOMIALS: usize = 1_000_000;

/// Adds the identities, and asks for the estimators that the rows need. `ranges` is the root's box.
pub(super) fn lift(system: &mut System, bodies: &[Form], ranges: &Bounds, stop: &Stop) {
    let Column::Sum(objective) = system.columns()[system.objective].clone() else { unreachable!("it is a sum") };
    let sides =
        bodies.iter().zip(&system.rows).map(|(body, row)| (body, [row.sides.hi.is_finite(), row.sides.lo.is_finite()]));
    let functions = Vec::from_iter(sides.chain([(&objective, [true, false])]));

    let mut lifter = Lifter { system, ranges, stop, expansions: BTreeMap::new(), counts: Vec::new(), monomials: 0 };
    lifter.expand_products();
    lifter.square_cliques();
    for (body, locks) in functions {
        let rest = lifter.convexify(body, locks);
        lifter.system.lock(&rest, locks, ranges);
    }
    for col in lifter.system.columns().ids().take(lifter.system.objective.index()).rev() {
        let locks = lifter.system.locks[col];
        if let Column::Sum(form) = lifter.system.columns()[col].clone() {
            lifter.convexify(&form, locks);
        } else if let Some(expansion) = lifter.expansions.get(&col) {
            lifter.system.lock(expansion, locks, ranges);
        }
    }
}

/// How many monomials a checker forms for a column, at most, given the `counts` of those before it.
fn monomial_count(column: &Column, counts: &[f64]) -> f64 {
    match (column, column.factors()) {
        (Column::Sum(form), _) => 1.0 + form.terms().map(|(col, _)| counts[col.index()]).sum::<f64>(),
        (_, Some((a, b))) => counts[a.index()] * counts[b.index()],
        (&Column::Unary(Unary::Power(p), x), _) if p > 1.0 && p.fract() == 0.0 => counts[x.index()].powf(p),
        _ => 1.0,
    }
}

struct Lifter<'a> {
    system: &'a mut System,
    ranges: &'a Bounds,
    stop: &'a Stop,
    /// The products that have been multiplied out.
    expansions: BTreeMap<Col, Form>,
    counts: Vec<f64>,
    monomials: usize,
}

impl Lifter<'_> {
    fn expand_products(&mut self) {
        for col in self.system.columns().ids() {
            let Some((a, b)) = self.system.columns()[col].factors() else { continue };
            let (left, right) = (self.as_form(a), self.as_form(b));
            let size = left.terms().len() * right.terms().len();
            let is_plain = left.only_term().is_some() && right.only_term().is_some();
            let has_squares = || left.terms().all(|(x, _)| self.system.find(&product(x, x)).is_some());
            if is_plain
                || size > MAX_EXPANSION
                || (a == b && !(size <= 4 && has_squares()))
                || !self.afford(3, &[a], &[b])
            {
                continue;
            }
            let expansion = self.multiply(&left, &right);
            self.system.add_identity(&expansion.clone().minus(col.into()));
            self.expansions.insert(col, expansion);
        }
    }

    /// Where the squared differences of n columns are multiplied out, the square of their sum joins them. It bounds how far
    /// apart the columns can be: `Σ (x_i − x_j)² = n · Σ x_i² − (Σ x_i)²`.
    fn square_cliques(&mut self) {
        let entry = |col: Col| Some((col, self.system.columns()[col].factors()?, 0.0));
        let squares = self.expansions.iter().filter(|(col, _)| entry(**col).is_some_and(|(_, (a, b), _)| a == b));
        let products = BTreeSet::from_iter(squares.flat_map(|(_, expansion)| expansion.terms().map(|term| term.0)));
        for block in blocks(products.into_iter().filter_map(entry).collect()) {
            let members = members(&block);
            let size = members.len();
            if (3..=MAX_BLOCK).contains(&size)
                && 2 * block.len() == size * (size + 1)
                && self.afford(3, &members, &members)
            {
                self.add_squares(&members, &[vec![1.0; size]]);
            }
        }
    }

    /// Writes each convex block of the function's quadratic part as a sum of squares. Returns the terms that still
    /// need planes of their own.
    fn convexify(&mut self, function: &Form, locks: Locks) -> Form {
        let sign = match locks {
            [true, false] => 1.0,
            [false, true] => -1.0,
            _ => 0.0,
        };
        let mut expanded = Form::default();
        for (col, a) in function.terms() {
            let expansion =
                self.expansions.get(&col).filter(|_| self.system.columns()[col].factors().is_some_and(|(x, y)| x != y));
            expanded = expanded.plus(expansion.cloned().unwrap_or_else(|| col.into()).scaled(a));
        }
        let entry = |(col, a): (Col, &BigRational)| Some((col, self.system.columns()[col].factors()?, a.to_f64()?));
        let mut rest = function.clone();
        for block in blocks(expanded.terms().filter_map(entry).collect()) {
            let members = members(&block);
            let size = members.len();
            if !(2..=MAX_BLOCK).contains(&size) || locks == [false; 2] {
                continue;
            }
            let mut matrix = DMatrix::zeros(size, size);
            for &(_, (x, y), a) in &block {
                let [i, j] = [x, y].map(|col| members.partition_point(|&member| member < col));
                matrix[(i, j)] += 0.5 * a;
                matrix[(j, i)] += 0.5 * a;
            }
            // An equation is convex on one side at most.
            let sign = if sign == 0.0 { f64::signum(matrix.trace()) } else { sign };
            let Some(eigen) = (matrix * sign).try_symmetric_eigen(f64::EPSILON, 100 * size) else { continue };
            let zero = ZERO_EIGENVALUE * eigen.eigenvalues.max();
            if !(zero > 0.0 && eigen.eigenvalues.min() >= -zero && self.afford(size + 2, &members, &members)) {
                continue;
            }
            let pairs = eigen.eigenvalues.iter().zip(eigen.eigenvectors.column_iter()).filter(|pair| *pair.0 > zero);
            let factors = Vec::from_iter(
                pairs.map(|(value, vector)| Vec::from_iter(vector.iter().map(|entry| entry * value.sqrt()))),
            );
            self.add_squares(&members, &factors);
            if size > SMALL_BLOCK && locks != [true; 2] {
                let is_covered = |term: &(Col, &BigRational)| block.iter().any(|entry| entry.0 == term.0);
                function.terms().filter(is_covered).for_each(|(col, a)| rest.add_term(-a, col));
            }
        }
        rest
    }

    /// Defines `Σ_k (factors[k] · members)²`, and states what it is in the members' products. The factors are rounded to
    /// whole multiples of one power of two, so that those coefficients are exact in 128 bits.
    fn add_squares(&mut self, members: &[Col], factors: &[Vec<f64>]) {
        let largest = factors.iter().flatten().fold(f64::MIN_POSITIVE, |largest, entry| entry.abs().max(largest));
        let unit = largest.log2().ceil().exp2() * f64::EPSILON;
        let whole = |entry: &f64| if entry.abs() < NEGLIGIBLE * largest { 0 } else { (entry / unit).round() as i128 };
        let factors = Vec::from_iter(factors.iter().map(|factor| Vec::from_iter(factor.iter().map(whole))));
        let (mut squares, unit) = (Form::default(), rational(unit));
        for factor in &factors {
            let mut sum = Form::default();
            factor
                .iter()
                .zip(members)
                .for_each(|(&entry, &col)| sum.add_term(&unit * BigRational::from_integer(entry.into()), col));
            let sum = self.system.define(Column::Sum(sum));
            squares.add_term(BigRational::one(), self.system.define(product(sum, sum)));
        }
        let (mut identity, square_unit) = (squares.clone(), &unit * &unit);
        for (i, j) in (0..members.len()).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let total = factors.iter().map(|factor| factor[i] * factor[j]).sum::<i128>() * if i == j { 1 } else { 2 };
            if total != 0 {
                let col = self.system.define(product(members[i], members[j]));
                identity.add_term(&square_unit * BigRational::from_integer((-total).into()), col);
            }
        }
        self.system.add_identity(&identity);
        self.system.lock(&squares, [true, false], self.ranges);
    }

    fn multiply(&mut self, left: &Form, right: &Form) -> Form {
        let mut sum = left.clone().scaled(&right.constant).plus(right.clone().scaled(&left.constant));
        sum.constant = &left.constant * &right.constant;
        for (x, a) in left.terms() {
            right.terms().for_each(|(y, b)| sum.add_term(a * b, self.system.define(product(x, y))));
        }
        sum
    }

    fn as_form(&self, col: Col) -> Form {
        if let Column::Sum(form) = &self.system.columns()[col] { form.clone() } else { col.into() }
    }

    /// Whether there is time, and room for `times` products of the sums of these columns. If so, it is booked.
    fn afford(&mut self, times: usize, left: &[Col], right: &[Col]) -> bool {
        for column in self.system.columns().iter().skip(self.counts.len()) {
            self.counts.push(monomial_count(column, &self.counts));
        }
        let count = |cols: &[Col]| cols.iter().map(|col| self.counts[col.index()]).sum::<f64>();
        let monomials = times as f64 * count(left) * count(right);
        let is_affordable = monomials <= (MAX_MONOMIALS - self.monomials) as f64 && !self.stop.is_due();
        if is_affordable {
            self.monomials += monomials as usize;
        }
        is_affordable
    }
}

/// A product's column, its factors and its coefficient.
type Entry = (Col, (Col, Col), f64);

/// The factors of the entries, in order.
fn members(entries: &[Entry]) -> Vec<Col> {
    BTreeSet::from_iter(entries.iter().flat_map(|&(_, (x, y), _)| [x, y])).into_iter().collect()
}

/// The entries in groups that share no factor.
fn blocks(entries: Vec<Entry>) -> Vec<Vec<Entry>> {
    let mut touching = BTreeMap::<Col, Vec<usize>>::new();
    for (place, &(_, (x, y), _)) in entries.iter().enumerate() {
        [x, y].into_iter().for_each(|factor| touching.entry(factor).or_default().push(place));
    }
    let (mut blocks, mut is_taken) = (Vec::new(), vec![false; entries.len()]);
    while let Some((_, mut unvisited)) = touching.pop_first() {
        let mut block = Vec::new();
        while let Some(place) = unvisited.pop() {
            if !std::mem::replace(&mut is_taken[place], true) {
                let (x, y) = entries[place].1;
                unvisited.extend([x, y].iter().filter_map(|factor| touching.remove(factor)).flatten());
                block.push(entries[place]);
            }
        }
        blocks.push(block);
    }
    blocks
}
