//! The files that options name: the strategy and the known solution.

use rustc_hash::FxHashMap;

use super::error::{Place, ReadError, Result};
use super::quote;
use super::{sol, text};
use crate::index::Id;
use crate::model::{Options, Problem};

/// Reads the files into `options`.
pub(crate) fn load(options: &mut Options, problem: &Problem) -> Result<()> {
    if let Some(path) = &options.strategy_file {
        options.strategy = Some(text::read(path)?);
    }
    if let Some(path) = &options.debug_solution_file {
        options.debug_solution = Some(known_point(&text::read(path)?, problem).map_err(|error| error.in_file(path))?);
    }
    Ok(())
}

fn known_point(text: &str, problem: &Problem) -> Result<Vec<f64>> {
    if !text.lines().any(|line| line.trim() == "Options") {
        return named_values(text, problem);
    }
    let size = problem.variables.len();
    let point = sol::primal_values(text).filter(|point| point.len() == size && point.iter().all(|x| x.is_finite()));
    point.ok_or_else(|| ReadError::new(Place::File, format_args!("expected a .sol file with {size} primal values")))
}

/// Lines of `name value` or `name = value`. A variable that is left out is 0.
fn named_values(text: &str, problem: &Problem) -> Result<Vec<f64>> {
    let by_name: FxHashMap<_, _> = problem.variables.ids().map(|var| (problem.variable_name(var), var)).collect();
    let mut point = vec![0.0; problem.variables.len()];
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        let error = |cause: String| ReadError::new(Place::Line(number), cause);
        let entry =
            line.rsplit_once(|letter: char| letter.is_whitespace() || letter == '=').and_then(|(name, value)| {
                Some((
                    name.trim_end().trim_end_matches('=').trim_end(),
                    value.parse::<f64>().ok().filter(|x| x.is_finite())?,
                ))
            });
        let (name, value) = entry.ok_or_else(|| error("expected a name and a number".into()))?;
        let var = by_name.get(name).ok_or_else(|| error(format!("there is no variable {}", quote::excerpt(name))))?;
        point[var.index()] = value;
    }
    Ok(point)
}
