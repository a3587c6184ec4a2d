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

/// Rounded up or down to 15 significant digits, as a decimal number.
pub(crate) fn rounded_outward(value: f64, is_up: bool) -> String {
    // No double has more digits than this, so the text is exact.
    let text = format!("{:.767e}", value.abs()).replace('.', "");
    let Some((digits, exponent)) = text.split_once('e') else { return exact(value) };
    let (kept, rest) = digits.split_at(15);
    let grows = is_up == (value > 0.0) && rest.bytes().any(|digit| digit != b'0');
    let (Ok(kept), Ok(exponent)) = (kept.parse::<u64>(), exponent.parse::<i32>()) else { return exact(value) };
    let text = format!("{}{}e{}", if value < 0.0 { "-" } else { "" }, kept + u64::from(grows), exponent - 14);
    // Fifteen digits survive a trip through a normal double.
    text.parse().ok().filter(|near: &f64| near.is_normal() || value == 0.0).map_or(text, exact)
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

#[cfg(test)]
mod tests {
    use super::rounded_outward;

    #[test]
    fn outward_rounding_goes_by_the_exact_value() {
        let cases = [
            (0.1, "0.1", "0.100000000000001"),
            (-0.3, "-0.3", "-0.299999999999999"),
            (400.0, "400", "400"),
            (0.0, "0", "0"),
            (5e-324, "494065645841246e-338", "494065645841247e-338"),
            (f64::NEG_INFINITY, "-Infinity", "-Infinity"),
        ];
        for (value, down, up) in cases {
            assert_eq!([false, true].map(|is_up| rounded_outward(value, is_up)), [down, up]);
        }
    }
}
