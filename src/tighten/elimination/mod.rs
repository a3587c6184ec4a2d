//! Bucket elimination (Bertelè and Brioschi 1972; Dechter 1999): the exact minimum of a model in small integers, in
//! time that is exponential only in the treewidth.
//!
//! Each term of the objective and each row becomes a table over its variables. Eliminating a variable replaces the
//! tables that hold it by the minimum of their sum over its values.

mod factor;
mod order;
mod table;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use crate::expr::{Bounds, Point};
use crate::index::{Col, IdVec};
use crate::interval::round::{add_down, mul_down};
use crate::reformulate::{LinearRow, StandardForm};
use crate::stop::Stop;
use crate::work::{Work, cost};
use factor::{Factor, Source, table_size, value_count};
use order::MAX_TABLE;
use table::{Axis, Table};

/// The most values of a variable, so that a choice fits into a byte.
const MAX_VALUES: usize = 256;
/// The most entries of all tables together.
const MAX_ENTRIES: usize = 1 << 26;

#[derive(Clone, Debug)]
pub(crate) struct Elimination {
    bounds: Bounds,
    factors: Vec<Factor>,
    order: Vec<Col>,
    /// What it will take.
    pub work: Work,
}

pub(crate) struct Minimum {
    /// Proved for the points of the box that miss no row by more than the tolerance.
    pub bound: f64,
    pub point: Point,
}

impl Elimination {
    /// `None` unless the variables on `bounds` have few values each, and the tables fit into `memory` bytes.
    pub fn plan(form: &StandardForm, bounds: &Bounds, memory: f64) -> Option<Self> {
        let is_small = |col: Col| form.is_integer(col) && bounds[col].width() < MAX_VALUES as f64;
        form.variable_columns().all(|col| bounds[col].is_point() || is_small(col)).then_some(())?;
        let costs = form.objective.entries.iter().map(|&(col, cost)| Source::Cost(col, cost));
        let sources = costs.chain((0..form.rows.len()).map(Source::Row));
        let factors: Vec<Factor> = sources.map(|source| Factor::new(form, bounds, source)).collect::<Option<_>>()?;
        let buckets = order::smallest_first(form, bounds, &factors)?;

        let tabulated = factors.iter().map(|factor| table_size(bounds, &factor.scope));
        let entries = tabulated.sum::<usize>() + buckets.iter().map(|bucket| bucket.size).sum::<usize>();
        (entries <= MAX_ENTRIES && (size_of::<f64>() * entries) as f64 <= memory).then_some(())?;
        // Small tables are added up among themselves first, which leaves about the square root of their number.
        let adding = buckets.iter().map(|bucket| cost::add_tables(bucket.size, bucket.factors));
        let work = adding.chain(factors.iter().map(|factor| factor.work(form, bounds))).sum();
        Some(Self { bounds: bounds.clone(), factors, order: buckets.iter().map(|bucket| bucket.col).collect(), work })
    }

    /// `None` if it is stopped, or if some term has no lower bound.
    pub fn run(&self, form: &StandardForm, tolerance: f64, stop: &Stop) -> Option<Minimum> {
        let mut ranks = IdVec::filled(form.terms.len(), 0);
        self.order.iter().enumerate().for_each(|(rank, &col)| ranks[col] = rank);
        // The last bucket takes the tables with no variable left.
        let mut buckets = vec![Vec::new(); self.order.len() + 1];
        let file = |buckets: &mut [Vec<Table>], table: Table| {
            buckets[table.first_rank().unwrap_or(self.order.len())].push(table);
        };
        let (mut offset, mut ranges) = (form.objective.offset().enclosure().lo, self.bounds.clone());
        for factor in &self.factors {
            let axis = |&col: &Col| Axis { rank: ranks[col], len: value_count(&self.bounds, col) };
            let mut table = Table::from_fn(factor.scope.iter().map(axis).collect(), stop, |places| {
                places.for_each(|(rank, place)| ranges[self.order[rank]] = self.value(rank, place).into());
                factor.least_value(form, &mut ranges, tolerance)
            })?;
            offset = add_down(offset, table.lower_to_zero()?);
            file(&mut buckets, table);
        }

        let mut choices = Vec::new();
        for rank in 0..self.order.len() {
            let (rest, choice) = Table::sum(std::mem::take(&mut buckets[rank]), stop)?.eliminate();
            choices.push(choice);
            file(&mut buckets, rest);
        }
        let least = Table::sum(buckets.pop()?, stop)?.at(&[]);

        let (mut places, mut point) = (vec![0; self.order.len()], self.bounds.map(|range| range.lo));
        for (rank, choice) in choices.iter().enumerate().rev() {
            places[rank] = choice.at(&places).into();
            point[self.order[rank]] = self.value(rank, places[rank]);
        }
        // A sum of n terms that are not negative errs by less than the share nε.
        let shrink = 1.0 - self.factors.len() as f64 * f64::EPSILON;
        let bound = if least == f64::INFINITY { least } else { add_down(offset, mul_down(least, shrink)) };
        Some(Minimum { bound, point })
    }

    fn value(&self, rank: usize, place: usize) -> f64 {
        self.bounds[self.order[rank]].lo + place as f64
    }
}

impl Factor {
    /// `None` if its table would be too large.
    fn new(form: &StandardForm, bounds: &Bounds, source: Source) -> Option<Self> {
        let mut waiting: BTreeSet<Col> = match source {
            Source::Cost(col, _) => [col].into(),
            Source::Row(row) => form.rows[row].body.entries.iter().map(|&(col, _)| col).collect(),
        };
        let (mut scope, mut terms) = (Vec::new(), Vec::new());
        while let Some(col) = waiting.pop_last() {
            if !form.is_variable(col) {
                terms.push(col);
                waiting.extend(form.terms[col].arguments());
            } else if !bounds[col].is_point() {
                scope.push(col);
            }
        }
        terms.reverse();
        (table_size(bounds, &scope) <= MAX_TABLE).then_some(Self { source, scope, terms })
    }

    fn work(&self, form: &StandardForm, bounds: &Bounds) -> Work {
        let own = if let Source::Row(row) = self.source { form.rows[row].body.entries.len() } else { 1 };
        let arguments: usize = self.terms.iter().map(|&col| form.terms[col].arguments().count()).sum();
        cost::fill_table(table_size(bounds, &self.scope), own + arguments)
    }

    /// A lower bound where `ranges` has the variables fixed. It is infinite where a term is undefined or the row fails.
    fn least_value(&self, form: &StandardForm, ranges: &mut Bounds, tolerance: f64) -> f64 {
        for &col in &self.terms {
            ranges[col] = form.terms[col].range(ranges);
            if ranges[col].is_empty() {
                return f64::INFINITY;
            }
        }
        match self.source {
            Source::Cost(col, cost) => (ranges[col] * form.objective.radius.about(cost).enclosure()).lo,
            Source::Row(row) => {
                let LinearRow { body, sides, .. } = &form.rows[row];
                if body.range(ranges).intersect(sides.widen(tolerance)).is_empty() { f64::INFINITY } else { 0.0 }
            }
        }
    }
}
