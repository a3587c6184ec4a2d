//! Rounding and truncating at a decimal place, as the AMPL Solver Library does it: on decimal strings.

/// The exact expansion of a double has at most 767 significant digits.
const ALL_DIGITS: usize = 770;

/// `±0.d₁d₂… · 10^point`.
struct Decimal {
    is_negative: bool,
    digits: Vec<u8>,
    point: i32,
}

impl Decimal {
    /// From the scientific notation of a finite value.
    fn parse(text: &str) -> Self {
        let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
        let digits = mantissa.bytes().filter(u8::is_ascii_digit).map(|digit| digit - b'0').collect();
        Self { is_negative: text.starts_with('-'), digits, point: exponent.parse().unwrap_or(0) + 1 }
    }

    fn exact(value: f64) -> Self {
        Self::parse(&format!("{value:.ALL_DIGITS$e}"))
    }

    /// The double nearest to the first `count` digits, with ties to even if they are `rounded`.
    fn keep(mut self, count: f64, rounded: bool) -> f64 {
        if count < 0.0 {
            return 0.0;
        }
        let rest = self.digits.split_off((count as usize).min(self.digits.len()));
        let is_odd = self.digits.last().is_some_and(|digit| digit % 2 == 1);
        let goes_up = match rest.split_first() {
            Some((5, further)) => is_odd || further.iter().any(|&digit| digit > 0),
            first => first.is_some_and(|(&digit, _)| digit > 5),
        };
        self.digits.insert(0, 0);
        for digit in self.digits.iter_mut().rev().filter(|_| rounded && goes_up) {
            *digit = (*digit + 1) % 10;
            if *digit > 0 {
                break;
            }
        }
        let digits: String = self.digits.iter().map(|&digit| char::from(b'0' + digit)).collect();
        format!("{}0.{digits}e{}", if self.is_negative { "-" } else { "" }, self.point + 1).parse().unwrap_or(f64::NAN)
    }

    fn at_places(self, places: f64, rounded: bool) -> f64 {
        let count = f64::from(self.point) + places.trunc();
        self.keep(count, rounded)
    }
}

/// Rounds the exact expansion, so 2.675, which is a little less as a double, gives 2.67.
pub(super) fn round(value: f64, places: f64) -> f64 {
    match places.trunc() {
        _ if !value.is_finite() => value,
        0.0 => value.round_ties_even(),
        _ => Decimal::exact(value).at_places(places, true),
    }
}

/// Cuts the shortest string that gives the value, so 0.29 stays 0.29 though it is a little less as a double.
pub(super) fn truncate(value: f64, places: f64) -> f64 {
    match places.trunc() {
        _ if !value.is_finite() => value,
        0.0 => value.trunc(),
        _ => Decimal::parse(&format!("{value:e}")).at_places(places, false),
    }
}

/// Rounds to significant digits. With none it gives the value itself.
pub(super) fn precision(value: f64, digits: f64) -> f64 {
    if value == 0.0 || digits < 1.0 || !value.is_finite() {
        value
    } else {
        Decimal::exact(value).keep(digits.trunc(), true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_are_those_of_decimal_strings() {
        let rounded =
            [(2.675, 2.0, 2.67), (0.45, 1.0, 0.5), (0.125, 2.0, 0.12), (0.375, 2.0, 0.38), (-9.996, 2.0, -10.0)];
        let to_the_left = [(1250.0, -2.0, 1200.0), (51.0, -2.0, 100.0), (50.0, -2.0, 0.0), (7.0, -400.0, 0.0)];
        for (value, places, result) in rounded.into_iter().chain(to_the_left).chain([(0.1, 1e9, 0.1)]) {
            assert_eq!(round(value, places), result, "round({value}, {places})");
        }
        for (value, places, result) in
            [(0.29, 2.0, 0.29), (1.15, 2.0, 1.15), (-1.279, 2.0, -1.27), (199.0, -2.0, 100.0)]
        {
            assert_eq!(truncate(value, places), result, "trunc({value}, {places})");
        }
        assert_eq!([precision(0.15, 1.0), precision(999.6, 3.0), precision(1e-300, 2.0)], [0.1, 1000.0, 1e-300]);
    }
}
