//! The functions of strings. A number stands for its shortest text.

use std::sync::Arc;

use super::evaluate::{Evaluator, mismatch};
use super::format::format;
use crate::formats::quote::excerpt;
use crate::language::functions::Text;
use crate::language::syntax::{Expr, Location, Result};
use crate::language::value::Value;
use crate::number::exact;

/// The longest start of a string in which `num0` looks for a number.
const LONGEST_NUMBER: usize = 400;

impl Evaluator<'_> {
    pub fn text(&mut self, expr: &Expr) -> Result<Arc<str>> {
        let text = match self.value(expr)? {
            Value::Text(text) => text,
            Value::Number(number) => exact(number).into(),
            other => return Err(mismatch("a string", &other, expr.at)),
        };
        self.spend(text.len() / 4, expr.at).map(|()| text)
    }

    pub fn text_function(&mut self, function: Text, arguments: &[Expr], at: Location) -> Result<Value> {
        let first = self.text(&arguments[0])?;
        let count = |text: &str| text.chars().count() as f64;
        let text = match function {
            Text::Length => return Ok(Value::Number(count(&first))),
            Text::Code => return Ok(Value::Number(first.chars().next().map_or(0, u32::from).into())),
            Text::Number => {
                let number =
                    finite(first.trim()).ok_or_else(|| at.error(format_args!("{} is not a number", excerpt(&first))));
                return number.map(Value::Number);
            }
            Text::LeadingNumber => {
                let mut starts = (1..=LONGEST_NUMBER).rev().filter_map(|len| first.trim().get(..len));
                return Ok(Value::Number(starts.find_map(finite).unwrap_or(0.0)));
            }
            Text::Find => {
                let found = first.find(&*self.literal(&arguments[1], PATTERN_SIGNS)?);
                return Ok(Value::Number(found.map_or(0.0, |start| count(&first[..start]) + 1.0)));
            }
            Text::Join => {
                arguments[1..].iter().try_fold(first.to_string(), |text, part| Ok(text + &self.text(part)?))?
            }
            Text::Format => format(&first, &self.spread(&arguments[1..])?).map_err(|cause| at.error(cause))?,
            Text::Character => {
                let letter = first.parse().ok().and_then(char::from_u32);
                letter.ok_or_else(|| at.error(format_args!("{} is the code of no character", excerpt(&first))))?.into()
            }
            Text::Substring => {
                let start = self.number(&arguments[1])? - 1.0;
                let end = start + arguments.get(2).map_or(Ok(f64::INFINITY), |len| self.number(len))?;
                first.chars().take(end as usize).skip(start as usize).collect()
            }
            Text::Replace { all } => {
                let (pattern, new) = (self.literal(&arguments[1], PATTERN_SIGNS)?, self.literal(&arguments[2], "&\\")?);
                let times = if all { first.matches(&*pattern).count() } else { 1 };
                self.spend(times.saturating_mul(new.len()), at)?;
                first.replacen(&*pattern, &new, times)
            }
        };
        self.spend(text.len() / 4, at).map(|()| Value::Text(text.into()))
    }

    /// A pattern or a replacement in which no character has a special meaning.
    fn literal(&mut self, expr: &Expr, special: &str) -> Result<Arc<str>> {
        let text = self.text(expr)?;
        if text.contains(|letter| special.contains(letter)) {
            return Err(expr.at.refuse(format_args!("the regular expression {}", excerpt(&text))));
        }
        Ok(text)
    }
}

const PATTERN_SIGNS: &str = "\\^$.[]|()*+?";

fn finite(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}
