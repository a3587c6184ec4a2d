//! The columns that a solution must have integral.

use crate::expr::Point;
use crate::index::Col;
use crate::reformulate::StandardForm;

/// A value this near an integer is not branched on while there is anything else to do.
pub(crate) const INTEGRAL: f64 = 1e-6;

#[derive(Clone)]
pub(super) struct Integers(Vec<Col>);

impl Integers {
    pub fn of(form: &StandardForm) -> Self {
        Self(form.required_integers().collect())
    }

    pub fn columns(&self) -> &[Col] {
        &self.0
    }

    pub fn are_integral(&self, point: &Point) -> bool {
        self.0.iter().all(|&col| fractionality(point[col]) <= INTEGRAL)
    }
}

pub(crate) fn fractionality(value: f64) -> f64 {
    (value - value.round()).abs()
}
