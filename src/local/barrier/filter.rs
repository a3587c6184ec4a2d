//! The filter of Wächter and Biegler's line search, with Ipopt's constants.

/// How good a point is. Less is better in both.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Merit {
    pub violation: f64,
    pub objective: f64,
}

#[derive(Debug)]
pub(super) struct Filter {
    entries: Vec<Merit>,
    /// Below this violation a descent step must lower the objective.
    small_violation: f64,
    pub max_violation: f64,
}

impl Filter {
    pub fn new(first_violation: f64) -> Self {
        let size = first_violation.max(1.0);
        Self { entries: Vec::new(), small_violation: 1e-4 * size, max_violation: 1e4 * size }
    }

    pub fn clear(&mut self) {
        self.entries.clear();
    }

    /// Whether a step of this `length` may go from one point to the other. `slope` is the objective's along it.
    pub fn admits(&mut self, from: Merit, to: Merit, length: f64, slope: f64) -> bool {
        let objective = to.objective - 10.0 * f64::EPSILON * from.objective.abs();
        let improves_on = |entry: &Merit| to.violation < entry.violation || objective <= entry.objective;
        if !(to.violation <= self.max_violation && objective.is_finite() && self.entries.iter().all(improves_on)) {
            return false;
        }
        let is_descent = slope < 0.0 && length * (-slope).powf(2.3) > from.violation.powf(1.1);
        let descends = is_descent && objective <= from.objective + 1e-8 * length * slope;
        if is_descent && from.violation <= self.small_violation {
            return descends;
        }
        let corner =
            Merit { violation: (1.0 - 1e-5) * from.violation, objective: from.objective - 1e-8 * from.violation };
        let is_admitted = improves_on(&corner);
        if is_admitted && !descends {
            self.entries.push(corner);
        }
        is_admitted
    }
}
