//! The four operations and the square root with directed rounding. An exact result is returned unchanged.
//!
//! The sign of the rounding error comes from the error-free transformations: two-sum for a sum, and
//! a fused multiply-add for a product or quotient.

/// Below this size the residual of a product may underflow, so the result is widened untested.
pub(super) const RESIDUAL_UNDERFLOW: f64 = 1e-290;

/// `value` rounded down, given a number with the sign of `exact − value`. A NaN error, which comes
/// from an overflow or an infinite operand, counts as negative.
#[inline]
fn down(value: f64, error: f64) -> f64 {
    if error >= 0.0 { value } else { value.next_down() }
}

/// The exact `a + b` less the rounded one.
#[inline]
pub(crate) fn sum_error(a: f64, b: f64) -> f64 {
    let sum = a + b;
    let b_part = sum - a;
    (a - (sum - b_part)) + (b - b_part)
}

#[inline]
pub(crate) fn add_down(a: f64, b: f64) -> f64 {
    down(a + b, sum_error(a, b))
}

#[inline]
pub(crate) fn add_up(a: f64, b: f64) -> f64 {
    0.0 - add_down(-a, -b)
}

/// Takes 0 × ∞ as 0, since an infinite end point is not a member of its interval.
#[inline]
pub(crate) fn mul_down(a: f64, b: f64) -> f64 {
    let product = a * b;
    if product.abs() >= RESIDUAL_UNDERFLOW {
        down(product, a.mul_add(b, -product))
    } else if a == 0.0 || b == 0.0 {
        0.0
    } else {
        tiny_down(product)
    }
}

#[inline]
pub(crate) fn mul_up(a: f64, b: f64) -> f64 {
    0.0 - mul_down(-a, b)
}

/// Needs `b ≠ 0`, and not both infinite.
#[inline]
pub(crate) fn div_down(a: f64, b: f64) -> f64 {
    let quotient = a / b;
    if a == 0.0 || b.is_infinite() {
        0.0
    } else if quotient.abs() < RESIDUAL_UNDERFLOW || a.abs() < RESIDUAL_UNDERFLOW {
        tiny_down(quotient)
    } else {
        down(quotient, (-quotient).mul_add(b, a) * b.signum())
    }
}

#[inline]
pub(crate) fn div_up(a: f64, b: f64) -> f64 {
    0.0 - div_down(-a, b)
}

/// The root of `a ≥ 0`, rounded down and up.
#[inline]
pub(super) fn sqrt_down_up(a: f64) -> (f64, f64) {
    let root = a.sqrt();
    if a == 0.0 {
        (0.0, 0.0)
    } else if a < RESIDUAL_UNDERFLOW {
        (root.next_down(), root.next_up())
    } else {
        let error = (-root).mul_add(root, a);
        (down(root, error), -down(-root, -error))
    }
}

/// One step down, except that a positive result that underflowed stays at zero.
fn tiny_down(value: f64) -> f64 {
    if value == 0.0 && value.is_sign_positive() { 0.0 } else { value.next_down() }
}
