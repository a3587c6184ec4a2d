//! One round of separation: the way from a combination of rows to a knapsack, and from its cut back.

use super::combination::{ColumnSums, Combination};
use super::knapsack::{Item, Knapsack, KnapsackCut, Source};
use super::numerics::{MIN_EFFICACY, NEGLIGIBLE, ROUNDING, TOLERANCE, floor, fractionality};
use super::proved_rounding::ProvedRounding;
use super::variable_bounds::{VariableBound, VariableBounds};
use super::{Context, IntegerCut, cover, mir};
use crate::expr::{Bounds, Point};
use crate::index::{Col, IdVec};
use crate::interval::{Interval, Rigour};
use crate::lp::{Lp, Row};
use crate::tolerance::reach;
use crate::work::{Work, cost};

/// A cut may have this many entries and a tenth of the columns more, about as in SCIP and HiGHS.
const BASE_LENGTH: usize = 50;

#[derive(Clone, Copy)]
pub(super) struct RowFacts {
    pub sides: Interval,
    pub activity: f64,
    /// How far the activity may pass the sides, through the error of the row.
    error: f64,
    /// The activity is a whole number.
    whole: bool,
    /// The distance of the point from the nearer side, over the largest coefficient.
    pub slack: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Methods {
    pub mir: bool,
    pub cover: bool,
}

pub(super) struct Round<'a> {
    pub integer: &'a IdVec<Col, bool>,
    pub point: Point,
    /// Rounded inward for integers.
    pub bounds: Bounds,
    pub rows: IdVec<Row, RowFacts>,
    variable_bounds: IdVec<Col, [Option<VariableBound>; 2]>,
    knapsack: Knapsack,
    cut: KnapsackCut,
    sums: ColumnSums,
    rigour: Rigour,
    pub work: Work,
}

fn whole_part(range: Interval) -> Interval {
    Interval::new(0.0 - floor(TOLERANCE - range.lo), floor(range.hi + TOLERANCE))
}

impl<'a> Round<'a> {
    pub fn new(lp: &Lp, integer: &'a IdVec<Col, bool>, links: &VariableBounds, context: &Context) -> Self {
        let bounds =
            context.bounds.enumerate().map(|(col, &range)| if integer[col] { whole_part(range) } else { range });
        let bounds: Bounds = bounds.collect();
        let mut work = cost::classify_columns(bounds.len(), links.len());
        let facts = |row| {
            let whole = lp.row(row).all(|(col, a)| integer[col] && a == floor(a));
            let (sides, error) = (lp.sides(row), lp.row_error(row, &bounds));
            let (sides, error) = if whole { (whole_part(sides.widen(error)), 0.0) } else { (sides, error) };
            let activity = lp.activity(row);
            let largest = lp.row(row).fold(f64::MIN_POSITIVE, |largest, (_, a)| a.abs().max(largest));
            work += cost::classify_row(lp.row(row).len());
            RowFacts {
                sides,
                activity,
                error,
                whole,
                slack: (activity - sides.lo).min(sides.hi - activity).max(0.0) / largest,
            }
        };
        Self {
            integer,
            point: lp.point().clone(),
            rows: lp.rows().map(facts).collect(),
            variable_bounds: links.tightest(lp.point(), &bounds),
            knapsack: Knapsack::default(),
            cut: KnapsackCut::default(),
            sums: ColumnSums::new(bounds.len()),
            rigour: context.rigour,
            bounds,
            work,
        }
    }

    pub fn max_length(&self) -> usize {
        BASE_LENGTH + self.point.len() / 10
    }

    /// The variable bounds that the point violates.
    pub fn separate_implied_bounds(&self, out: &mut Vec<IntegerCut>) {
        for (col, pair) in self.variable_bounds.enumerate() {
            for (bound, sign) in pair.iter().zip([-1.0, 1.0]) {
                if let Some(VariableBound { binary, slope, constant, distance }) = *bound
                    && -distance > MIN_EFFICACY * slope.abs().max(1.0)
                {
                    // The slope is one rounded difference, and the side one rounded sum.
                    let margin = f64::EPSILON * (slope.abs() + constant.abs());
                    out.push((vec![(col, sign), (binary, -sign * slope)], sign * constant + margin));
                }
            }
        }
    }

    /// How far the point is from the nearest simple or variable bound of `col`.
    pub fn bound_distance(&self, col: Col) -> f64 {
        let simple = (self.point[col] - self.bounds[col].lo).min(self.bounds[col].hi - self.point[col]);
        self.variable_bounds[col].iter().flatten().fold(simple, |least, bound| least.min(bound.distance))
    }

    /// Appends the best cut from `combination`, read as an inequality in either direction, if there is one.
    pub fn cut_from(
        &mut self,
        lp: &Lp,
        combination: &Combination,
        methods: Methods,
        out: &mut Vec<IntegerCut>,
    ) -> bool {
        let mut best = None;
        let mut least_efficacy = MIN_EFFICACY;
        for sign in [1.0, -1.0] {
            self.work += cost::make_knapsack(combination.cols.len() + combination.rows.len());
            if self.load_knapsack(combination, sign).is_none()
                || self.knapsack.integers.iter().all(|item| fractionality(item.value) <= TOLERANCE)
            {
                continue;
            }
            self.work += cost::cut_knapsack(self.knapsack.integers.len());
            let cuts = match self.rigour {
                Rigour::Tolerant => [
                    (methods.cover && cover::lift(&self.knapsack, &mut self.cut)).then(|| self.cut_in_columns(lp)),
                    (methods.mir && mir::round(&self.knapsack, &mut self.cut)).then(|| self.cut_in_columns(lp)),
                ],
                Rigour::Rigorous => [None, methods.mir.then(|| self.proved_rounding(lp)).flatten()],
            };
            for cut in cuts.into_iter().flatten().filter(|(entries, _)| entries.len() <= self.max_length()) {
                let efficacy = self.efficacy(&cut);
                if efficacy.is_finite() && efficacy > least_efficacy {
                    (best, least_efficacy) = (Some(cut), efficacy * (1.0 + TOLERANCE));
                }
            }
        }
        let found = best.is_some();
        out.extend(best);
        found
    }

    /// The distance from the point to the cut.
    fn efficacy(&self, (entries, side): &IntegerCut) -> f64 {
        let activity: f64 = entries.iter().map(|&(col, a)| a * self.point[col]).sum();
        (activity - side) / entries.iter().map(|(_, a)| a * a).sum::<f64>().sqrt()
    }

    fn proved_rounding(&mut self, lp: &Lp) -> Option<IntegerCut> {
        let (_, divisor) = mir::choose(&self.knapsack, &mut self.cut.integers)?;
        ProvedRounding { lp, bounds: &self.bounds, sides: &|row| self.rows[row].sides, work: &mut self.work }.derive(
            &self.knapsack,
            &self.cut.integers,
            divisor,
        )
    }

    /// Rewrites `sign · (columns − rows) ≤ 0` in distances from bounds. Fails if something has no bound.
    fn load_knapsack(&mut self, combination: &Combination, sign: f64) -> Option<()> {
        self.knapsack.integers.clear();
        self.knapsack.continuous.clear();
        self.knapsack.left_out.clear();
        self.knapsack.capacity = 0.0;
        self.sums.clear();
        let mut size = 0.0;
        for &(row, multiplier) in &combination.rows {
            let RowFacts { sides, activity, whole, error, .. } = self.rows[row];
            self.knapsack.capacity += multiplier.abs() * error;
            size += self.pack(Item::from_nearer_end(Source::Row(row), sides, activity, -sign * multiplier)?, whole);
        }
        for (col, coefficient, terms) in combination.cols.iter() {
            size += terms * reach(self.bounds[col], self.point[col]);
            if self.integer[col] {
                self.sums.add(col, sign * coefficient);
            } else if coefficient != 0.0 {
                let item = self.continuous_item(col, sign * coefficient)?;
                if let Source::Linked(_, binary, slope) = item.source {
                    self.sums.add(binary, sign * coefficient * slope);
                }
                size += self.pack(item, false);
            }
        }
        let Knapsack { integers, capacity, .. } = &mut self.knapsack;
        for (col, coefficient, terms) in self.sums.iter() {
            size += terms;
            if coefficient != 0.0 {
                let item = Item::from_nearer_end(Source::Col(col), self.bounds[col], self.point[col], coefficient)?;
                *capacity -= coefficient * item.anchor;
                integers.extend((item.range > 0.0).then_some(item));
            }
        }
        *capacity += ROUNDING * size;
        Some(())
    }

    /// Adds `item` to the knapsack, and returns the size of the change in capacity.
    fn pack(&mut self, item: Item, whole: bool) -> f64 {
        let shift = item.weight * item.sign * item.anchor;
        self.knapsack.capacity -= shift;
        if item.range > 0.0 && whole {
            self.knapsack.integers.push(item);
        } else if item.range > 0.0 && item.weight < 0.0 {
            self.knapsack.continuous.push(item);
        } else if self.rigour == Rigour::Rigorous && !matches!(item.source, Source::Col(_)) {
            self.knapsack.left_out.push(item);
        }
        shift.abs()
    }

    /// Measures `col` from its nearest bound. Among equals a variable bound comes before a simple one,
    /// as it brings in a binary, and then a bound that lets the item drop out of the knapsack.
    fn continuous_item(&self, col: Col, coefficient: f64) -> Option<Item> {
        let (range, value) = (self.bounds[col], self.point[col]);
        if range.is_point() {
            return Item::from_nearer_end(Source::Col(col), range, value, coefficient);
        }
        let [lower, upper] = self.variable_bounds[col];
        let candidate = |sign: f64, anchor: f64, linked: Option<VariableBound>| {
            let simple = sign * (value - anchor);
            let (source, anchor, value, bonus) = match linked.filter(|bound| bound.distance <= simple + TOLERANCE) {
                Some(bound) => (Source::Linked(col, bound.binary, bound.slope), bound.constant, bound.distance, 2.0),
                None => (Source::Col(col), anchor, simple, 0.0),
            };
            let weight = sign * coefficient;
            let rank = value.max(0.0) - TOLERANCE * (bonus + f64::from(weight > 0.0));
            (rank, Item { source, sign, anchor, weight, value, range: f64::INFINITY })
        };
        let (below, above) = (candidate(1.0, range.lo, lower), candidate(-1.0, range.hi, upper));
        let item = if below.0 <= above.0 { below.1 } else { above.1 };
        item.anchor.is_finite().then_some(item)
    }

    /// The knapsack's cut in the LP's columns.
    fn cut_in_columns(&mut self, lp: &Lp) -> IntegerCut {
        self.sums.clear();
        let (mut side, mut size) = (self.cut.side, self.cut.side.abs());
        let integers = self.cut.integers.iter().map(|item| (item, item.weight));
        let continuous = self.knapsack.continuous.iter().map(|item| (item, item.weight * self.cut.continuous_factor));
        for (item, weight) in integers.chain(continuous).filter(|&(_, weight)| weight != 0.0) {
            let factor = weight * item.sign;
            side += factor * item.anchor;
            size += (factor * item.anchor).abs();
            match item.source {
                Source::Col(col) => self.sums.add(col, factor),
                Source::Row(row) => {
                    side += factor.abs() * self.rows[row].error;
                    lp.row(row).for_each(|(col, a)| self.sums.add(col, factor * a));
                }
                Source::Linked(col, binary, slope) => {
                    self.sums.add(col, factor);
                    self.sums.add(binary, -factor * slope);
                }
            }
        }
        self.work += cost::expand_cut(self.sums.len());

        let negligible = NEGLIGIBLE * self.sums.iter().fold(0.0, |largest, (_, a, _)| a.abs().max(largest));
        let mut entries = Vec::with_capacity(self.sums.len());
        for (col, coefficient, terms) in self.sums.iter() {
            let (range, value) = (self.bounds[col], self.point[col]);
            size += terms * reach(range, value);
            let least = coefficient * if coefficient > 0.0 { range.lo } else { range.hi };
            if range.is_point() || (coefficient.abs() < negligible && coefficient * value - least < TOLERANCE) {
                side -= least;
            } else if coefficient != 0.0 {
                entries.push((col, coefficient));
            }
        }
        (entries, side + ROUNDING * size)
    }
}
