//! Whether an exact ray lies next to a computed one. Two rows can be parallel to the last digit and still meet.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::expr::{Affine, Point};
use crate::index::Col;
use crate::reformulate::StandardForm;

/// A smaller rate, as a share of the largest, is taken for 0.
const LEAST_RATE: f64 = 1e-14;
/// The exact ray may differ from the computed one by this share of each rate, which keeps all signs.
const MAX_CHANGE: f64 = 1e-3;
/// The limbs of the rational products that the test may form: some tenths of a second.
const MAX_EFFORT: u64 = 2_000_000;

type Sum = BTreeMap<Col, BigRational>;

/// Each row that `direction` leaves is made an equation and solved for one column, until none is left. Rows with
/// rounded coefficients take no part. `None` if the system is too large.
pub(super) fn is_near_exact_ray(form: &StandardForm, direction: &Point) -> Option<bool> {
    let least = LEAST_RATE * direction.iter().fold(0.0, |largest: f64, rate| largest.max(rate.abs()));
    let moving = direction.enumerate().filter(|(_, rate)| rate.abs() > least);
    let start: Sum = moving.map(|(col, &rate)| Some((col, BigRational::from_float(rate)?))).collect::<Option<_>>()?;
    let restricted = |body: &Affine| -> Sum {
        let entries = body.entries.iter().filter(|(col, _)| start.contains_key(col));
        entries.filter_map(|&(col, a)| Some((col, BigRational::from_float(a)?))).collect()
    };
    let rows = form.rows.iter().cloned().chain(form.definitions()).filter(|row| row.body.radius.relative == 0.0);
    let rows: Vec<_> = rows.map(|row| (restricted(&row.body), row.sides)).collect();
    let mut system = System { ray: start.clone(), pivots: Vec::new(), effort: 0 };
    loop {
        let known = system.pivots.len();
        for (row, sides) in &rows {
            let rate = system.rate_of(row)?;
            if (rate.is_positive() && sides.hi.is_finite()) || (rate.is_negative() && sides.lo.is_finite()) {
                system.add_equation(row.clone(), direction)?;
            }
        }
        if system.pivots.len() == known {
            break;
        }
        system.solve()?;
    }
    let is_near = |(col, rate): (&Col, &BigRational)| {
        rate.to_f64().is_some_and(|rate| (rate - direction[*col]).abs() <= MAX_CHANGE * direction[*col].abs())
    };
    Some(system.ray.iter().all(is_near) && system.rate_of(&restricted(&form.objective))?.is_negative())
}

struct System {
    ray: Sum,
    /// Each pivot column as a sum of columns that were not pivots before it.
    pivots: Vec<(Col, Sum)>,
    effort: u64,
}

impl System {
    fn rate_of(&mut self, sum: &Sum) -> Option<BigRational> {
        let rate: BigRational = sum.iter().map(|(col, a)| a * &self.ray[col]).sum();
        self.effort += sum.len() as u64 * limbs(&rate);
        (self.effort <= MAX_EFFORT).then_some(rate)
    }

    fn add_equation(&mut self, mut row: Sum, direction: &Point) -> Option<()> {
        for (pivot, value) in &self.pivots {
            let Some(factor) = row.remove(pivot) else { continue };
            value.iter().for_each(|(&col, a)| *row.entry(col).or_default() += a * &factor);
            self.effort += value.len() as u64 * limbs(&factor);
            (self.effort <= MAX_EFFORT).then_some(())?;
        }
        row.retain(|_, a| !a.is_zero());
        let size = |(&col, a): (&Col, &BigRational)| (col, (a.to_f64().unwrap_or(0.0) * direction[col]).abs());
        if let Some((pivot, _)) = row.iter().map(size).max_by(|a, b| a.1.total_cmp(&b.1)) {
            let divisor = -row.remove(&pivot)?;
            self.pivots.push((pivot, row.into_iter().map(|(col, a)| (col, a / &divisor)).collect()));
        }
        Some(())
    }

    fn solve(&mut self) -> Option<()> {
        let pivots = std::mem::take(&mut self.pivots);
        for (pivot, value) in pivots.iter().rev() {
            let rate = self.rate_of(value)?;
            self.ray.insert(*pivot, rate);
        }
        self.pivots = pivots;
        Some(())
    }
}

/// The square of the number of words in a fraction, which is about the cost of reducing it.
fn limbs(value: &BigRational) -> u64 {
    (1 + (value.numer().bits() + value.denom().bits()) / 64).pow(2)
}
