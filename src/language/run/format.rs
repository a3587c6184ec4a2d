//! The formats of `printf`, which are those of C.

use std::iter::Peekable;
use std::str::Chars;

use crate::language::value::Value;
use crate::number::exact;

/// The largest width or precision.
const MAX_WIDTH: usize = 1000;
const MAX_BYTES: usize = 1 << 24;

/// The template is used again while values are left. Fails with the cause.
pub(super) fn format(template: &str, values: &[Value]) -> Result<String, String> {
    let (mut text, mut values) = (String::new(), values.iter());
    loop {
        let (mut letters, left_before) = (template.chars().peekable(), values.len());
        while let Some(letter) = letters.next() {
            match letter {
                '\\' => text.extend(letters.next().map(escaped)),
                '%' if letters.next_if_eq(&'%').is_some() => text.push('%'),
                '%' => {
                    let mut next = || values.next().ok_or("the format needs more values".to_owned());
                    text += &Conversion::read(&mut letters, &mut next)?.apply(next()?)?;
                }
                _ => text.push(letter),
            }
            if text.len() > MAX_BYTES {
                return Err(format!("one format may give at most {MAX_BYTES} bytes"));
            }
        }
        if values.len() == 0 || values.len() == left_before {
            return Ok(text);
        }
    }
}

fn escaped(letter: char) -> char {
    match letter {
        'n' => '\n',
        't' => '\t',
        'r' => '\r',
        other => other,
    }
}

/// What follows a `%`.
struct Conversion {
    flags: String,
    width: usize,
    precision: Option<usize>,
    letter: char,
}

impl Conversion {
    fn read<'v>(
        letters: &mut Peekable<Chars<'_>>,
        next_value: &mut dyn FnMut() -> Result<&'v Value, String>,
    ) -> Result<Self, String> {
        let take = |letters: &mut Peekable<Chars<'_>>, set: &str| {
            String::from_iter(std::iter::from_fn(|| letters.next_if(|&letter| set.contains(letter))))
        };
        let mut size = |letters: &mut Peekable<Chars<'_>>| {
            let size = match letters.next_if_eq(&'*') {
                Some(_) => number(next_value()?)?,
                None => take(letters, "0123456789").parse().unwrap_or(0.0),
            };
            let fits = size.abs() <= MAX_WIDTH as f64;
            if fits { Ok(size) } else { Err(format!("a width or precision may be at most {MAX_WIDTH}")) }
        };
        let (flags, width) = (take(letters, "-+ #0"), size(letters)?);
        let precision = letters.next_if_eq(&'.').map(|_| size(letters)).transpose()?.map(|size| size as usize);
        take(letters, "lh");
        let letter = letters.next().ok_or("the format ends within a conversion")?;
        Ok(Self { flags: flags + if width < 0.0 { "-" } else { "" }, width: width.abs() as usize, precision, letter })
    }

    fn apply(&self, value: &Value) -> Result<String, String> {
        let (sign, body) = match (self.letter, value) {
            ('s' | 'c' | 'q' | 'Q', Value::Number(number)) => ("", exact(*number)),
            ('s' | 'c', Value::Text(text)) => ("", text.chars().take(self.precision.unwrap_or(usize::MAX)).collect()),
            ('q', Value::Text(text)) if is_bare_in_data(text) => ("", text.to_string()),
            ('q' | 'Q', Value::Text(text)) => ("", format!("'{}'", text.replace('\'', "''"))),
            _ => self.signed(number(value)?)?,
        };
        let padding = self.width.saturating_sub(sign.len() + body.chars().count());
        Ok(if self.flags.contains('-') {
            format!("{sign}{body}{}", " ".repeat(padding))
        } else if self.flags.contains('0') && matches!(value, Value::Number(number) if number.is_finite()) {
            format!("{sign}{}{body}", "0".repeat(padding))
        } else {
            format!("{}{sign}{body}", " ".repeat(padding))
        })
    }

    fn signed(&self, value: f64) -> Result<(&'static str, String), String> {
        // Unlike C, AMPL rounds for the conversions of integers.
        let value = if "diuoxX".contains(self.letter) { value.round() } else { value };
        let (size, digits) = (value.abs(), self.precision.unwrap_or(6));
        let body = match self.letter.to_ascii_lowercase() {
            _ if size.is_infinite() => "Infinity".into(),
            'd' | 'i' | 'u' => format!("{size:0least$.0}", least = self.precision.unwrap_or(1)),
            'o' => format!("{:o}", size as u64),
            'x' => format!("{:x}", size as u64),
            'f' => format!("{size:.digits$}"),
            'e' => with_c_exponent(&format!("{size:.digits$e}")),
            // In AMPL no digits mean all that the number needs.
            'g' if digits == 0 => with_c_exponent(&exact(size)),
            'g' => general(size, digits, self.flags.contains('#')),
            _ => return Err(format!("%{} is no conversion that printf knows", self.letter)),
        };
        let sign =
            if value < 0.0 { "-" } else { ["+", " "].into_iter().find(|flag| self.flags.contains(flag)).unwrap_or("") };
        Ok((sign, if self.letter.is_uppercase() && size.is_finite() { body.to_uppercase() } else { body }))
    }
}

fn number(value: &Value) -> Result<f64, String> {
    if let Value::Number(number) = *value {
        Ok(number)
    } else {
        Err(format!("the format needs a number, not {}", value.kind()))
    }
}

fn is_bare_in_data(text: &str) -> bool {
    text.starts_with(char::is_alphabetic)
        && text.chars().all(|letter| letter.is_alphanumeric() || "_+-.".contains(letter))
}

fn split_exponent(text: &str) -> (&str, Option<i32>) {
    text.split_once('e').map_or((text, None), |(digits, exponent)| (digits, exponent.parse().ok()))
}

/// `1e+05` for Rust's `1e5`.
fn with_c_exponent(text: &str) -> String {
    match split_exponent(text) {
        (digits, Some(exponent)) => format!("{digits}e{exponent:+03}"),
        (digits, None) => digits.into(),
    }
}

/// `%g`: this many significant digits, with an exponent only for a size that needs one.
fn general(size: f64, digits: usize, keeps_zeros: bool) -> String {
    let scientific = format!("{size:.0$e}", digits - 1);
    let exponent = split_exponent(&scientific).1.unwrap_or(0);
    let is_plain = (-4..digits as i32).contains(&exponent);
    let text = if is_plain {
        format!("{size:.0$}", (digits as i32 - 1 - exponent) as usize)
    } else {
        with_c_exponent(&scientific)
    };
    let (mantissa, rest) = text.split_at(text.find('e').unwrap_or(text.len()));
    let trims = mantissa.contains('.') && !keeps_zeros;
    format!("{}{rest}", if trims { mantissa.trim_end_matches('0').trim_end_matches('.') } else { mantissa })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_formatted_as_in_c() {
        let cases = [
            ("%6.2f|", -1.005, " -1.00|"),
            ("%-5d|", 2.6, "3    |"),
            ("%+05i", 42.0, "+0042"),
            ("%d", -0.2, "0"),
            ("%10.3e", 12345.678, " 1.235e+04"),
            ("%G", 1.5e-7, "1.5E-07"),
            ("%g", 100_000.0, "100000"),
            ("%g", 999_999.5, "1e+06"),
            ("%#.3g", 0.5, "0.500"),
            ("%.g", 0.1 + 0.2, "0.30000000000000004"),
            ("%x%%\\n", 255.0, "ff%\n"),
            ("%09f", f64::NEG_INFINITY, "-Infinity"),
        ];
        for (template, value, expected) in cases {
            assert_eq!(format(template, &[Value::Number(value)]).unwrap(), expected, "{template}");
        }
    }

    #[test]
    fn a_template_is_used_until_the_values_end() {
        let values = [Value::Text("it's".into()), Value::Number(2.0), Value::Text("b".into()), Value::Number(3.5)];
        assert_eq!(format("%q=%s ", &values).unwrap(), "'it''s'=2 b=3.5 ");
        assert_eq!(format("%*.1s", &values[1..3]).unwrap(), " b");
        assert!(format("%s %s %s", &values).unwrap_err().contains("more values"));
        assert!(format("%d", &values).unwrap_err().contains("needs a number"));
        assert!(format("%99999s", &values).unwrap_err().contains("at most 1000"));
    }
}
