//! The thresholds and the rounding that all integer cuts share.

/// A value this close to a whole number, or to a bound, counts as on it.
pub(super) const TOLERANCE: f64 = 1e-6;
/// The least distance from the point to a cut worth having, as in SCIP.
pub(super) const MIN_EFFICACY: f64 = 1e-4;
/// A coefficient below this share of the largest moves to the side if its column's bounds allow.
pub(super) const NEGLIGIBLE: f64 = 1e-7;
/// The share of its terms' size that covers the rounding error of any sum formed here.
pub(super) const ROUNDING: f64 = 1e-14;

/// The distance to the nearest whole number.
pub(super) fn fractionality(value: f64) -> f64 {
    let fraction = value - floor(value);
    fraction.min(1.0 - fraction)
}

/// `f64::floor`, which on baseline x86-64 is a call into the C library.
#[inline]
pub(super) fn floor(value: f64) -> f64 {
    const ALL_WHOLE: f64 = (1_u64 << 52) as f64;
    let truncated = if value.abs() < ALL_WHOLE { value as i64 as f64 } else { value };
    truncated - f64::from(truncated > value)
}
