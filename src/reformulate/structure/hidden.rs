//! A quadratic objective that is written as `x'y`, with rows `y = Qx`.

use super::quadratic::{complete_squares, factors_of};
use crate::index::Col;
use crate::reformulate::form::{LinearRow, StandardForm};
use crate::reformulate::presolve::solved_for;
use crate::reformulate::rebuild::{Changes, Fate, rebuild};

/// The products that the substitution may make.
const MAX_PRODUCTS: usize = 200_000;

/// The form with each such y replaced, as presolve would, if the objective then is a sum of squares with no product left.
pub(super) fn substitute_factors(form: &StandardForm) -> Option<StandardForm> {
    let mut is_factor = form.terms.map(|_| false);
    objective_products(form).for_each(|(x, y)| (is_factor[x], is_factor[y]) = (true, true));
    let mut row_counts = form.terms.map(|_| 0);
    form.rows.iter().flat_map(|row| &row.body.entries).for_each(|&(col, _)| row_counts[col] += 1);
    let (mut replaced, mut changes, mut size) = (None, Changes::default(), 0);
    for (index, row) in form.rows.iter().enumerate().filter(|(_, row)| row.sides.is_point() && !row.declared_convex) {
        // In no other row, so no replacement refers to it.
        let is_own = |&&(col, _): &&(Col, f64)| is_factor[col] && row_counts[col] == 1 && !form.is_integer(col);
        let is_linear = row.body.entries.iter().all(|&(col, _)| form.is_variable(col));
        let Some(&(y, a)) = row.body.entries.iter().find(is_own).filter(|_| is_linear) else { continue };
        changes.fates.insert(y, Fate::Replaced(solved_for(row, y, a, form.rigour)?));
        replaced.get_or_insert_with(|| form.clone()).rows[index] = LinearRow::new(y.into(), form.bounds[y]);
        size += row.body.entries.len();
    }
    let has_one_replaced = |(x, y): (Col, Col)| changes.fates.contains_key(&x) != changes.fates.contains_key(&y);
    (size <= MAX_PRODUCTS && objective_products(form).all(has_one_replaced)).then_some(())?;
    let squares = complete_squares(&rebuild(&replaced?, &changes))?;
    let is_done = objective_products(&squares).next().is_none();
    is_done.then_some(squares)
}

fn objective_products(form: &StandardForm) -> impl Iterator<Item = (Col, Col)> {
    form.objective.entries.iter().filter_map(|&(col, _)| factors_of(form, col)).filter(|(x, y)| x != y)
}
