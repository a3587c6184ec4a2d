//! Numbers as AMPL prints them.

/// The shortest text that reads back as the same number.
pub(crate) fn exact(value: f64) -> String {
    match value {
        f64::INFINITY => "Infinity".into(),
        f64::NEG_INFINITY => "-Infinity".into(),
        _ if value == 0.0 || (1e-4..1e16).contains(&value.abs()) => (value + 0.0).to_string(),
        _ => format!("{value:e}"),
    }
}

/// Rounded to this many significant digits; 0 means all.
pub(crate) fn rounded(value: f64, digits: usize) -> String {
    match digits {
        1..=16 => exact(format!("{value:.0$e}", digits - 1).parse().unwrap_or(value)),
        _ => exact(value),
    }
}

/// A fraction in per cent, to three digits.
pub(crate) fn percent(fraction: f64) -> String {
    if fraction.is_finite() { format!("{}%", rounded(100.0 * fraction, 3)) } else { "infinite".into() }
}

/// "1 node", "2 nodes".
pub(crate) fn counted(count: impl ToString, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}
