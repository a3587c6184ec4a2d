//! The moments `∫ s^k·x^s ds` over [0, 1]. The first, `(x − 1)/log x`, is the logarithmic mean of x and 1, and the
//! others give its derivatives.

use super::Interval;

/// The closed forms cancel below this `|log x|`. There the series is cut after so many terms, with less than that left.
const SERIES_RANGE: f64 = 1.0;
const TERMS: u32 = 20;
const REMAINDER: f64 = 1e-18;

/// At x > 0.
pub(crate) fn log_mean_moment(k: u32, x: f64) -> f64 {
    let t = x.ln();
    if t.abs() < SERIES_RANGE {
        (0..TERMS).rev().fold(0.0, |sum, n| f64::from(n + k + 1).recip() + sum * t / f64::from(n + 1))
    } else {
        (1..=k).fold((x - 1.0) / t, |lower, order| (x - f64::from(order) * lower) / t)
    }
}

impl Interval {
    /// Each moment rises with x.
    pub fn log_mean_moment(self, k: u32) -> Self {
        if self.is_empty() || self.hi <= 0.0 {
            return Self::EMPTY;
        }
        let low = if self.lo > 0.0 { moment_at(k, self.lo) } else { Self::ZERO };
        let high = if self.is_point() { low } else { moment_at(k, self.hi) };
        Self::new(low.lo.max(0.0), high.hi)
    }
}

fn moment_at(k: u32, x: f64) -> Interval {
    if x == f64::INFINITY {
        return Interval::NON_NEGATIVE;
    }
    let whole = |n: u32| Interval::point(f64::from(n));
    let (x, t) = (Interval::point(x), Interval::point(x).ln());
    if t.magnitude() < SERIES_RANGE {
        (0..TERMS)
            .rev()
            .fold(Interval::ZERO, |sum, n| whole(n + k + 1).recip() + sum * t / whole(n + 1))
            .widen(REMAINDER)
    } else {
        (1..=k).fold((x - Interval::ONE) / t, |lower, order| (x - whole(order) * lower) / t)
    }
}
