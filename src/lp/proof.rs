//! Bounds that hold whatever errors the simplex made (Neumaier and Shcherbina).
//!
//! For any multipliers `y`, `c'x ≥ inf y'[sides] + inf (c − A'y)'[bounds]`. With `c = 0` a positive
//! right-hand side proves infeasibility. Scales are powers of two, so the scaled LP is the caller's.

use super::sparse::Entry;
use super::variable::Variable;
use super::{Lp, LpStatus, Proof, Row, Scratch};
use crate::index::{Col, Id};
use crate::interval::{Interval, Rigour};
use crate::work::cost;

/// A tolerant proof takes a reduced cost for zero on an infinite bound if it is within this share of its terms,
const NOISE: f64 = 1e-9;
/// or if errors of this share of the largest multiplier explain it.
const MULTIPLIER_NOISE: f64 = 1e-12;
/// The latter only if its term at the present point is below this share of the largest multiplier.
const HARMLESS: f64 = 1e-5;
/// Either way the bound then covers the points up to this many times further out than the present one.
const HORIZON: f64 = 1e3;
/// What is so excused may add up to this share of the bound at the present point. More is a slope that cancelling
/// terms hide, and no noise.
const MAX_EXCUSED: f64 = 1e-5;
/// On a finite bound it does so only beyond this scaled distance, and within this share of the terms.
const FAR: f64 = 1e5;
const FAR_NOISE: f64 = 1e-13;
/// A rigorous proof moves a reduced cost this far from zero, as a share of the largest terms, and
/// tries so this often.
const MARGIN: f64 = 1e-12;
const MARGIN_ROUNDS: usize = 3;
/// Covers every underflow in scaling and in the sums.
const UNDERFLOW: f64 = 1e-200;

/// A sum with a running bound on its rounding error.
#[derive(Default)]
struct SafeSum {
    sum: f64,
    size: f64,
}

impl SafeSum {
    /// `term` may itself be a rounded product.
    #[inline]
    fn add(&mut self, term: f64) {
        self.sum += term;
        self.size += term.abs() + self.sum.abs();
    }

    /// Each operation errs by at most half an epsilon of its result. The other half covers this line.
    fn lower_bound(&self) -> f64 {
        let bound = self.sum - f64::EPSILON * self.size;
        if bound.is_finite() { bound } else { f64::NEG_INFINITY }
    }
}

impl Lp {
    /// A lower bound on the objective from the last solve, however it ended: `+∞` if the LP is proved
    /// infeasible, and `−∞` if nothing is proved.
    pub fn prove_bound(&mut self, rigour: Rigour) -> f64 {
        if self.state.empty_ranges > 0 {
            return f64::INFINITY;
        }
        if let Some((_, bound)) = self.proof.known.filter(|&(known, _)| known == rigour) {
            return bound;
        }
        if self.state.status == LpStatus::Infeasible && self.proves_ray(rigour) {
            return f64::INFINITY;
        }
        let bound = self.prove_from_duals(rigour);
        let mendable = rigour == Rigour::Rigorous && self.state.status == LpStatus::Optimal;
        if bound == f64::NEG_INFINITY && mendable { self.prove_with_margins() } else { bound }
    }

    /// With `L` the last finite proved bound, `(col, d)` means `objective ≥ L + d (x − lower)` if `d > 0`,
    /// and `objective ≥ L + d (x − upper)` if `d < 0`. Fixed columns are left out.
    pub fn proved_reduced_costs(&self) -> &[(Col, f64)] {
        &self.proof.reduced_costs
    }

    /// The same for the rows and their sides, equations included.
    pub fn proved_duals(&self) -> &[(Row, f64)] {
        &self.proof.duals
    }

    /// After a proof of infeasibility: by how much the rows, weighted by [`Self::proved_duals`], miss their sides.
    pub fn proved_infeasibility(&self) -> f64 {
        if self.state.empty_ranges > 0 { f64::INFINITY } else { self.proof.infeasibility }
    }

    pub(super) fn proves_infeasibility(&mut self) -> bool {
        self.proves_ray(Rigour::Tolerant)
    }

    fn proves_ray(&mut self, rigour: Rigour) -> bool {
        self.proof.multipliers.clone_from(&self.certificate);
        let mut bound = self.lagrangian(false, rigour);
        if bound == f64::NEG_INFINITY && rigour == Rigour::Rigorous && self.state.factorised {
            self.tilt_ray();
            bound = self.lagrangian(false, rigour);
        }
        self.proof.infeasibility = bound / self.cost_scale;
        self.proof.known = (bound > 0.0).then_some((rigour, f64::INFINITY));
        bound > 0.0
    }

    /// After a proof has failed: changes of cost that would push the reduced costs of the columns with
    /// one infinite bound clear of zero.
    fn margins(&self) -> Vec<Entry> {
        let margin = MARGIN * self.proof.sums.iter().fold(0.0, |largest, &(_, size)| size.max(largest));
        let push = |(col, (variable, &(sum, size))): (usize, (&Variable, &(f64, f64)))| {
            let safe_sign = f64::from(variable.lower.is_finite()) - f64::from(variable.upper.is_finite());
            (safe_sign != 0.0 && size > 0.0 && sum * safe_sign < 0.5 * margin)
                .then(|| Entry::new(col, -safe_sign * margin))
        };
        self.variables.iter().zip(&self.proof.sums).enumerate().filter_map(push).collect()
    }

    /// Adds to the multipliers the duals of the margins.
    fn tilt_ray(&mut self) {
        let (cols, margins) = (self.col_count(), self.margins());
        let Scratch { solves, pivot_row, by_row, .. } = &mut self.scratch;
        solves.fine = true;
        self.factor.solve(&margins, solves, pivot_row);
        by_row.set_len(self.matrix.rows.len());
        by_row.add_multiple(&self.certificate, 1.0);
        for entry in pivot_row.iter().filter(|entry| entry.index() >= cols) {
            by_row.add(entry.index() - cols, entry.value);
        }
        self.proof.multipliers.clear();
        by_row.sweep_up(0.0, |_, row, multiplier| self.proof.multipliers.push(Entry::new(row, multiplier)));
    }

    /// Solves again with the margins in the costs, and proves a bound on the true costs from those duals.
    fn prove_with_margins(&mut self) -> f64 {
        let mut optimum = std::mem::take(&mut self.scratch.fallback);
        self.save(&mut optimum);
        let true_costs = self.costs.len();
        let (mut margins, mut bound) = (Vec::new(), f64::NEG_INFINITY);
        for _ in 0..MARGIN_ROUNDS {
            let known = margins.len();
            margins.extend(self.margins());
            self.costs.extend(&margins);
            self.state.priced = false;
            if margins.len() == known || !self.solve_strictly() {
                break;
            }
            self.costs.truncate(true_costs);
            bound = self.prove_from_duals(Rigour::Rigorous);
            if bound.is_finite() {
                break;
            }
        }
        self.restore(&optimum);
        self.scratch.fallback = optimum;
        self.proof.known = Some((Rigour::Rigorous, bound));
        bound
    }

    pub(super) fn prove_from_duals(&mut self, rigour: Rigour) -> f64 {
        let rows = self.variables[self.matrix.columns.len()..].iter().enumerate();
        self.proof.multipliers.clear();
        self.proof
            .multipliers
            .extend(rows.filter(|(_, row)| row.dual != 0.0).map(|(index, row)| Entry::new(index, row.dual)));
        let bound = self.lagrangian(true, rigour) / self.cost_scale;
        self.proof.known = Some((rigour, bound));
        bound
    }

    /// The scaled bound that `proof.multipliers` give, with the costs or with none.
    fn lagrangian(&mut self, with_costs: bool, rigour: Rigour) -> f64 {
        let mut total = SafeSum::default();
        let largest = self.combine_rows(with_costs, &mut total);
        self.proof.reduced_costs.clear();
        let (unit, mut excused) = (1.0 / self.cost_scale, 0.0);
        for col in 0..self.col_count() {
            let (sum, size) = self.proof.sums[col];
            if size == 0.0 {
                continue;
            }
            let variable = &self.variables[col];
            let terms = self.matrix.columns[col].len().min(self.proof.multipliers.len()) + 2;
            let error = terms as f64 * f64::EPSILON * size;
            let bound = if sum > 0.0 { variable.lower } else { variable.upper };
            let certain = sum.abs() > error;
            let reach = if certain { bound.abs() } else { variable.lower.abs().max(variable.upper.abs()) };
            if reach > FAR && rigour == Rigour::Tolerant && self.is_noise(col, reach, largest) {
                let (here, slope) = (variable.value.abs().max(1.0), (sum.abs() - error).max(0.0));
                total.add(-2.0 * error * here - slope * reach.min(HORIZON * here));
                excused += (sum.abs() + error) * here;
            } else if certain {
                total.add(sum * bound);
                total.add(-error * reach);
                if variable.lower < variable.upper {
                    let least = (sum.abs() - error).copysign(sum);
                    self.proof.reduced_costs.push((Col::new(col), least * variable.scale * unit));
                }
            } else if reach.is_finite() {
                total.add(-2.0 * error * reach);
            } else {
                let range = Interval::new(variable.lower, variable.upper);
                total.add((self.enclose_reduced_cost(col, with_costs) * range).lo);
            }
        }
        self.work += cost::proof_columns(self.col_count());
        if excused > MAX_EXCUSED * (total.sum.abs() + if with_costs { self.cost_scale } else { 0.0 }) {
            return f64::NEG_INFINITY;
        }
        total.lower_bound() - if rigour == Rigour::Rigorous { UNDERFLOW } else { 0.0 }
    }

    /// Forms `c − A'y`, adds `inf y'[sides]` to `total`, and returns the largest multiplier. One whose
    /// sign meets an infinite side becomes zero.
    fn combine_rows(&mut self, with_costs: bool, total: &mut SafeSum) -> f64 {
        let cols = self.col_count();
        let Proof { multipliers, sums, duals, .. } = &mut self.proof;
        sums.clear();
        sums.resize(cols, (0.0, 0.0));
        duals.clear();
        for cost in self.costs.iter().filter(|_| with_costs) {
            let (sum, size) = &mut sums[cost.index()];
            *sum += cost.value;
            *size += cost.value.abs();
        }
        let (mut largest, unit) = (0.0_f64, 1.0 / self.cost_scale);
        for multiplier in multipliers {
            let row = &self.variables[cols + multiplier.index()];
            let side = if multiplier.value > 0.0 { row.lower } else { row.upper };
            if side.is_infinite() {
                multiplier.value = 0.0;
                continue;
            }
            total.add(multiplier.value * side);
            largest = largest.max(multiplier.value.abs());
            duals.push((Row::new(multiplier.index()), multiplier.value * row.scale * unit));
            let entries = self.matrix.rows.get(multiplier.index());
            for entry in entries {
                let (sum, size) = &mut sums[entry.index()];
                let term = multiplier.value * entry.value;
                *sum -= term;
                *size += term.abs();
            }
            self.work += cost::proof_row(entries.len());
        }
        largest
    }

    /// Whether the reduced cost of `col`, whose bound is `reach` from zero, is zero but for rounding.
    fn is_noise(&self, col: usize, reach: f64, largest_multiplier: f64) -> bool {
        let (sum, size) = self.proof.sums[col];
        if sum.abs() <= if reach.is_finite() { FAR_NOISE } else { NOISE } * size {
            return true;
        }
        let explained = |share: f64| {
            let rows = &self.variables[self.col_count()..];
            let active = self.matrix.columns[col].iter().filter(|entry| !rows[entry.index()].is_basic());
            sum.abs() <= share * largest_multiplier * active.map(|entry| entry.value.abs()).sum::<f64>()
        };
        // A slope such as that of log x at 1e13 is as small as noise, but its product with the value is not.
        let is_harmless = (sum * self.variables[col].value).abs() <= HARMLESS * largest_multiplier;
        is_harmless && explained(if reach.is_finite() { f64::EPSILON } else { MULTIPLIER_NOISE })
    }

    /// The reduced cost in interval arithmetic, which is a point if no operation rounds.
    fn enclose_reduced_cost(&mut self, col: usize, with_costs: bool) -> Interval {
        let multipliers = &mut self.proof.multipliers;
        if !multipliers.is_sorted_by_key(|entry| entry.index) {
            multipliers.sort_unstable_by_key(|entry| entry.index);
        }
        let costs = self.costs.iter().filter(|cost| with_costs && cost.index() == col);
        let mut sum = costs.fold(Interval::ZERO, |sum, cost| sum + cost.value.into());
        for entry in &self.matrix.columns[col] {
            if let Ok(place) = multipliers.binary_search_by_key(&entry.index, |multiplier| multiplier.index) {
                sum = sum - Interval::point(entry.value) * multipliers[place].value;
            }
        }
        sum
    }
}
