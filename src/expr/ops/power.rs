//! Powers of floats.

/// `x^p`, with the common exponents spared the general routine.
#[inline]
pub(super) fn power(x: f64, p: f64) -> f64 {
    match p {
        2.0 => x * x,
        1.0 => x,
        0.0 => 1.0,
        3.0 => x * x * x,
        4.0 => (x * x) * (x * x),
        0.5 => x.sqrt(),
        -0.5 => 1.0 / (x + 0.0).sqrt(),
        -1.0 => 1.0 / (x + 0.0),
        -2.0 => 1.0 / (x * x),
        -3.0 => 1.0 / (x * x * x + 0.0),
        _ => (x + 0.0).powf(p),
    }
}
