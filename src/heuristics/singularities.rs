//! Points where the two arguments of a log mean meet. The form is smooth there, while the model's own formula is
//! undefined or gives rounding noise.

use std::sync::Arc;

use crate::expr::Term;
use crate::expr::ops::{Binary, Unary};
use crate::index::{Col, IdVec, Var};
use crate::model::Problem;
use crate::reformulate::StandardForm;

/// Arguments that agree to this share leave the logarithm of their ratio half its digits.
const NOISY: f64 = 1e-8;
/// A point leaves them by up to this share of each value, in one of so many random directions.
const NUDGE: f64 = 1e-7;
const NUDGES: u64 = 8;

#[derive(Clone, Debug)]
pub(super) struct Singularities {
    form: Arc<StandardForm>,
    pairs: Vec<(Col, Col)>,
}

impl Singularities {
    /// `form` is the model's own. `None` if it has no log mean.
    pub fn of(form: &StandardForm) -> Option<Self> {
        let pair = |term: &Term| {
            let Term::Unary(Unary::LogMean, ratio) = *term else { return None };
            if let Term::Binary(Binary::Quotient, a, b) = form.terms[ratio] { Some((a, b)) } else { None }
        };
        let pairs: Vec<_> = form.terms.iter().filter_map(pair).collect();
        (!pairs.is_empty()).then(|| Self { form: Arc::new(form.clone()), pairs })
    }

    /// Equal arguments are left to a model with conditions, which may have a case for them.
    pub fn is_noisy(&self, values: &IdVec<Var, f64>) -> bool {
        self.any_pair(values, |a, b| (a - b).abs() < NOISY * b.abs() && !(a == b && self.form.has_jumps()))
    }

    /// Whether some arguments differ, but by no more than `distance`.
    pub fn is_within(&self, distance: f64, values: &IdVec<Var, f64>) -> bool {
        self.any_pair(values, |a, b| a != b && (a - b).abs() <= distance)
    }

    fn any_pair(&self, values: &IdVec<Var, f64>, test: impl Fn(f64, f64) -> bool) -> bool {
        let point = self.form.lift(values);
        self.pairs.iter().any(|&(a, b)| test(point[a], point[b]))
    }
}

/// Points next to `values`, with the same integers.
pub(super) fn neighbours(problem: &Problem, values: &IdVec<Var, f64>) -> impl Iterator<Item = IdVec<Var, f64>> {
    (0..NUDGES).map(|seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut share = |var: Var| if problem.variables[var].integer { 0.0 } else { NUDGE * (random.f64() - 0.5) };
        values.enumerate().map(|(var, value)| value * (1.0 + share(var))).collect()
    })
}
