//! The thresholds on rounding that more than one step relies on, each with what it guards and why its size is safe.
//!
//! Those of reformulation only decide whether a rewrite is worth making. Its error is carried along whatever its size,
//! so no value of theirs can make a bound false.

use crate::interval::Interval;

/// The largest relative error of a coefficient. Beyond it a sum is kept in two parts. It leaves room for some
/// thousand roundings, and is far below every gap that a user can ask for.
pub(crate) const COEFFICIENT_ERROR: f64 = 1e-12;

/// The largest error that one rewrite may move into the sides of a row: a thousandth of the default `feastol`.
pub(crate) const SIDE_ERROR: f64 = 1e-9;

/// The same for a factorisation of a whole quadratic form, which is worth more: a tenth of the default `feastol`.
pub(crate) const FACTORISATION_ERROR: f64 = 1e-7;

/// Two coefficients are not added up if that rounds away more than this share of the smaller one, which may be all
/// that is left once the larger has cancelled against another term.
pub(crate) const ABSORBED_SHARE: f64 = 1e-6;

/// A rewrite into terms that cancel is made only if those are at most this many times larger than their sum. It then
/// costs four of the sixteen digits.
pub(crate) const CANCELLATION: f64 = 1e4;

/// The error of evaluating an expression, as a share of its largest summand. A row may be violated by that much beyond
/// `feastol`, since the nearest double to a solution is. It is 16 units in the last place.
pub(crate) const EVALUATION_ERROR: f64 = 16.0 * f64::EPSILON;

/// A bound beyond this stands for infinity wherever a rounding error has to be multiplied by it. There alone, a slope
/// within the rounding error of its own terms counts as zero. A point that this misses is better only by less than
/// the error of evaluating the model at it.
pub(crate) const FAR: f64 = 1e9;

/// What the rounding error of a column's coefficient is multiplied by: its whole range, unless that reaches beyond
/// [`FAR`], and then its `value` at hand.
#[inline]
pub(crate) fn reach(range: Interval, value: f64) -> f64 {
    let magnitude = range.magnitude();
    if magnitude <= FAR { magnitude } else { range.mignitude().max(value.abs()).max(1.0) }
}
