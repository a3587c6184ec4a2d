//! The primal simplex with Devex pricing and Harris's ratio test. It starts from a feasible point.

use super::solve::{Exit, MIN_PIVOT, STALL_LIMIT, TINY_PIVOT};
use super::sparse::Entry;
use super::{Lp, LpStatus, Position, Scratch};
use crate::work::cost;

/// Bounds that block a stalled vertex move out by this many tolerances, or up to twice that.
const WIDENING: f64 = 50.0;
/// Devex weights start again from 1 when one has grown to this.
const MAX_WEIGHT: f64 = 1e8;

impl Lp {
    /// Pivots until no variable is attractive. Nonbasic variables may be left slightly off their bounds.
    pub(super) fn run_primal(&mut self) -> Result<(), Exit> {
        let mut widened = false;
        let result = self.primal_pivots(&mut widened);
        if widened {
            for (index, (variable, &bounds)) in self.variables.iter_mut().zip(&self.bounds).enumerate() {
                variable.set_bounds(bounds);
                self.suspects.insert_if(index, variable.is_violated());
            }
        }
        result
    }

    fn primal_pivots(&mut self, widened: &mut bool) -> Result<(), Exit> {
        self.start_pricing();
        let mut stalled = 0;
        loop {
            if self.factor.is_worn() {
                self.renew_primal()?;
            }
            let Some(entering) = self.most_attractive() else { return Ok(()) };
            self.check_limits()?;
            let sign = -self.variables[entering].dual.signum();
            self.compute_edge(entering);
            let room = self.variables[entering].room(sign).max(0.0);
            let blocking = self.choose_leaving(sign, room);
            if let Some((leaving, step)) = blocking {
                stalled = if step <= self.variables[entering].tolerance { stalled + 1 } else { 0 };
                self.primal_pivot(leaving, entering, sign * step)?;
            } else if room.is_finite() {
                self.advance(sign * room);
                let variable = &mut self.variables[entering];
                variable.position = if sign > 0.0 { Position::Upper } else { Position::Lower };
                variable.value = variable.resting_value();
                self.iterations += 1;
            } else if self.sharpen() {
                self.renew_primal()?;
            } else {
                self.certificate.clear();
                self.certificate
                    .extend(self.scratch.direction.iter().map(|rate| Entry { value: sign * rate.value, ..*rate }));
                return Err(Exit::Done(LpStatus::Unbounded));
            }
            if stalled >= STALL_LIMIT {
                self.widen_tight_bounds();
                (*widened, stalled) = (true, 0);
            }
        }
    }

    fn renew_primal(&mut self) -> Result<(), Exit> {
        self.refactorise();
        for index in self.factor.nonbasic() {
            self.scratch.attractive.insert(index);
        }
        self.check_health()
    }

    fn start_pricing(&mut self) {
        let attractive = &mut self.scratch.attractive;
        attractive.grow(self.variables.len());
        attractive.clear();
        for index in self.factor.nonbasic() {
            self.variables[index].weight = 1.0;
            attractive.insert_if(index, self.variables[index].dual != 0.0);
        }
        self.work += cost::start_pricing(self.col_count());
    }

    fn most_attractive(&mut self) -> Option<usize> {
        let tolerance = self.run.dual_tolerance();
        let (mut best, mut best_score, mut seen) = (None, 0.0, 0);
        self.scratch.attractive.retain(|index| {
            let variable = &self.variables[index];
            let attractive = variable.is_attractive(tolerance);
            if attractive & (variable.dual * variable.dual > best_score * variable.weight) {
                (best, best_score) = (Some(index), variable.dual * variable.dual / variable.weight);
            }
            seen += 1;
            attractive
        });
        self.work += cost::pricing(seen, self.variables.len());
        best
    }

    /// The basic variable that blocks a step of less than `room` along `sign` times the edge, and that
    /// step. Among those that block within the tolerances it has the largest rate.
    fn choose_leaving(&mut self, sign: f64, room: f64) -> Option<(Entry, f64)> {
        let Scratch { rates, blockers, .. } = &mut self.scratch;
        self.work += cost::primal_ratio_test(rates.len());
        let largest =
            rates.iter().fold(0.0, |most, rate| if rate.value.abs() > most { rate.value.abs() } else { most });
        let noise = (TINY_PIVOT * largest).min(MIN_PIVOT);
        let mut limit = room;
        blockers.clear();
        for rate in rates.iter() {
            let (variable, size) = (&self.variables[rate.index()], rate.value.abs());
            let slack = variable.room(sign * rate.value);
            if (slack < limit * size) & (size > noise) {
                limit = limit.min((slack + 0.5 * variable.tolerance).max(0.1 * variable.tolerance) / size);
                blockers.push((Entry { value: sign * rate.value, ..*rate }, slack.max(0.0) / size));
            }
        }
        let in_time = blockers.iter().filter(|&&(_, step)| step <= limit && limit < room);
        in_time.max_by(|a, b| a.0.value.abs().total_cmp(&b.0.value.abs())).copied()
    }

    /// `leaving` carries its rate along the step.
    fn primal_pivot(&mut self, leaving: Entry, entering: usize, step: f64) -> Result<(), Exit> {
        let position = if leaving.value > 0.0 { Position::Upper } else { Position::Lower };
        let leaving = leaving.index();
        self.compute_pivot_row(leaving);
        let Some(pivot) = self.checked_pivot(leaving, entering) else {
            if self.sharpen() {
                return self.renew_primal();
            }
            // The edge cannot be trusted, so this variable is passed over.
            self.scratch.attractive.retain(|index| index != entering);
            self.run.repairs += 1;
            return self.check_health();
        };
        self.advance(step);
        self.variables[entering].value += step;
        if step != 0.0 {
            let variable = &mut self.variables[leaving];
            variable.value = if position == Position::Upper { variable.upper } else { variable.lower };
        }

        let inverse_square = 1.0 / (pivot * pivot);
        let dual_weight = self.dual_edge_weight(leaving) * inverse_square;
        let weight = self.variables[entering].weight * inverse_square;
        let Scratch { pivot_row, attractive, .. } = &mut self.scratch;
        for entry in pivot_row.iter() {
            let variable = &mut self.variables[entry.index()];
            variable.weight = variable.weight.max(entry.value * entry.value * weight);
            attractive.insert(entry.index());
        }
        self.variables[leaving].weight = weight.max(1.0);
        self.variables[entering].weight = dual_weight.max(f64::EPSILON);
        self.exchange(leaving, position, entering, pivot);
        self.iterations += 1;
        if weight > MAX_WEIGHT {
            self.start_pricing();
        }
        Ok(())
    }

    /// Breaks the ties among basic variables that sit on a bound.
    fn widen_tight_bounds(&mut self) {
        for variable in self.variables.iter_mut().filter(|variable| variable.is_basic()) {
            let margin = WIDENING * variable.tolerance;
            if variable.value - variable.lower < margin {
                variable.lower -= margin * (1.0 + self.random.f64());
            }
            if variable.upper - variable.value < margin {
                variable.upper += margin * (1.0 + self.random.f64());
            }
        }
        self.work += cost::perturb_bounds(self.variables.len());
    }
}
