//! Bounds that hold whatever errors the simplex made (Neumaier and Shcherbina).
//!
//! For any multipliers `y`, `c'x ≥ inf y'[sides] + inf (c − A'y)'[bounds]`. With `c = 0` a positive
//! right-hand side proves infeasibility. Scales are powers of two, so the scaled LP is the caller's.

use nalgebra::DMatrix;

use super::sparse::Entry;
use super::{Lp, LpStatus, Proof, Row};
use crate::index::{Col, Id};
use crate::interval::{Interval, Rigour};
use crate::rank::{exceeds_rank, looks_exact};
use crate::tolerance::{EVALUATION_ERROR, FAR};
use crate::work::cost;

/// The reduced costs that count as zero beyond [`FAR`] may add up to this share of the bound at the present point.
/// More is a slope that cancelling terms hide, and no rounding.
const MAX_EXCUSED: f64 = 1e-5;
/// Up to this many rows and columns, a proof checks that such reduced costs can be zero. It then takes microseconds.
const MAX_CHECKED: usize = 12;
/// A reduced cost below this share of the largest multiplier may be an error of the simplex,
const SUSPECT: f64 = 1e-7;
/// and is worth mending if it takes more than this from the scaled bound.
const LEAK: f64 = 1e-8;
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
        let bound = match self.proof.known.filter(|&(known, _)| known == rigour) {
            Some((_, bound)) => bound,
            None if self.state.status == LpStatus::Infeasible && self.proves_ray(rigour) => f64::INFINITY,
            None => self.prove_from_duals(rigour),
        };
        if bound > f64::NEG_INFINITY || self.state.status != LpStatus::Optimal || self.proof.is_final {
            return bound;
        }
        let bound = self.prove_with_margins(rigour);
        self.proof.is_final = true;
        bound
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
        let mut bound = self.mended_lagrangian(false, rigour);
        if bound == f64::NEG_INFINITY && self.state.factorised {
            self.tilt_ray();
            bound = self.lagrangian(false, rigour);
        }
        self.proof.infeasibility = bound / self.cost_scale;
        self.proof.known = (bound > 0.0).then_some((rigour, f64::INFINITY));
        bound > 0.0
    }

    pub(super) fn prove_from_duals(&mut self, rigour: Rigour) -> f64 {
        let rows = self.variables[self.matrix.columns.len()..].iter().enumerate();
        self.proof.multipliers.clear();
        self.proof
            .multipliers
            .extend(rows.filter(|(_, row)| row.dual != 0.0).map(|(index, row)| Entry::new(index, row.dual)));
        let bound = self.mended_lagrangian(true, rigour) / self.cost_scale;
        (self.proof.known, self.proof.is_final) = (Some((rigour, bound)), false);
        bound
    }

    /// In tolerant mode, multipliers whose errors cost the bound much are cleaned and refined first.
    fn mended_lagrangian(&mut self, with_costs: bool, rigour: Rigour) -> f64 {
        let mut bound = self.lagrangian(with_costs, rigour);
        for drops in [true, false] {
            if !self.proof.leaks || rigour == Rigour::Rigorous {
                break;
            }
            if self.state.factorised {
                self.refine_multipliers();
            }
            if drops {
                self.drop_tiny_multipliers();
            }
            bound = self.lagrangian(with_costs, rigour);
        }
        bound
    }

    /// The scaled bound that `proof.multipliers` give, with the costs or with none.
    fn lagrangian(&mut self, with_costs: bool, rigour: Rigour) -> f64 {
        let mut total = SafeSum::default();
        let largest = self.combine_rows(with_costs, &mut total);
        self.proof.reduced_costs.clear();
        self.proof.excused.clear();
        self.proof.leaks = false;
        let (unit, mut excused) = (1.0 / self.cost_scale, 0.0);
        for col in 0..self.col_count() {
            let (sum, size) = self.proof.sums[col];
            if size == 0.0 {
                continue;
            }
            let variable = &self.variables[col];
            let terms = self.matrix.columns[col].len().min(self.proof.multipliers.len()) + 2;
            let error = (terms as f64 * f64::EPSILON + self.blur) * size;
            let bound = if sum > 0.0 { variable.lower } else { variable.upper };
            let certain = sum.abs() > error;
            let reach = if certain { bound.abs() } else { variable.lower.abs().max(variable.upper.abs()) };
            let is_far = reach > FAR * variable.scale && rigour == Rigour::Tolerant;
            if is_far && sum.abs() <= error + EVALUATION_ERROR * size {
                let loss = (sum.abs() + error) * variable.value.abs().max(1.0);
                total.add(-loss);
                excused += loss;
                self.proof.excused.push(col);
            } else if certain {
                let loss = sum * (variable.value - bound);
                self.proof.leaks |= loss > LEAK && sum.abs() < SUSPECT * largest.max(size);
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
        if self.excuses_a_true_slope(with_costs) {
            return self.lagrangian(with_costs, Rigour::Rigorous);
        }
        total.lower_bound() - if rigour == Rigour::Rigorous { UNDERFLOW } else { 0.0 }
    }

    /// Whether the rows and costs that seem to cancel in the excused columns are exact there, and independent. Then
    /// no multipliers make them cancel.
    fn excuses_a_true_slope(&self, with_costs: bool) -> bool {
        let Proof { multipliers, excused, .. } = &self.proof;
        if !(2..=MAX_CHECKED).contains(&excused.len()) || multipliers.len() > MAX_CHECKED {
            return false;
        }
        let used = multipliers.iter().filter(|multiplier| multiplier.value != 0.0);
        let rows = used.map(|multiplier| self.matrix.rows.get(multiplier.index()));
        let mut dense = [[0.0; MAX_CHECKED]; MAX_CHECKED + 1];
        for (row, entries) in dense.iter_mut().zip(rows.chain(with_costs.then_some(&self.costs[..]))) {
            for entry in entries {
                if let Ok(place) = excused.binary_search(&entry.index()) {
                    row[place] += entry.value;
                }
            }
        }
        let cols: Vec<usize> = (0..excused.len()).filter(|&j| dense.iter().all(|row| looks_exact(row[j]))).collect();
        let rows: Vec<_> = dense.iter().filter(|row| cols.iter().any(|&j| row[j] != 0.0)).collect();
        (1..=cols.len()).contains(&rows.len())
            && exceeds_rank(&DMatrix::from_fn(rows.len(), cols.len(), |i, j| rows[i][cols[j]]), rows.len() - 1)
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
            if let Some(radius) = self.radii.get(multiplier.index()).filter(|radius| radius.absolute > 0.0) {
                total.add(-multiplier.value.abs() * radius.absolute * row.scale);
            }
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
