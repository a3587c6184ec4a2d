//! Complemented mixed-integer rounding, with the search of Marchand and Wolsey.
//!
//! From `Σ a x − s ≤ b` with whole `x ≥ 0`, `s ≥ 0` and `f = frac(b)` follows
//! `Σ (⌊a⌋ + max(0, frac(a) − f) / (1 − f)) x − s / (1 − f) ≤ ⌊b⌋`. The row is first divided by a number of our choice.

use super::knapsack::{Item, Knapsack, KnapsackCut};
use super::numerics::{TOLERANCE, floor};

/// Outside this range of `f` a cut is weak or magnifies errors.
const FRACTIONS: std::ops::RangeInclusive<f64> = 0.01..=0.995;
const MAX_DIVISORS: usize = 8;
const MAX_COMPLEMENTS: usize = 20;
/// A divided capacity or weight above this has too few digits left after the point.
const MAX_QUOTIENT: f64 = 1e7;

struct Rounding {
    inverse: f64,
    side: f64,
    /// `1 / (1 − f)`.
    slope: f64,
}

impl Rounding {
    fn new(capacity: f64, divisor: f64) -> Option<Self> {
        let inverse = 1.0 / divisor;
        let side = floor(capacity * inverse);
        let fraction = capacity * inverse - side;
        let sound = FRACTIONS.contains(&fraction) && side.abs() < MAX_QUOTIENT;
        sound.then(|| Self { inverse, side, slope: 1.0 / (1.0 - fraction) })
    }

    /// Measured from the whole number above, so that a tiny negative weight keeps its digits. Its item may be huge.
    #[inline]
    fn apply(&self, weight: f64) -> f64 {
        let quotient = weight * self.inverse;
        let above = floor(quotient) + 1.0;
        above - ((above - quotient) * self.slope).min(1.0)
    }
}

/// Finds a rounding of `knapsack` that the point violates, and tells whether there is one.
pub(super) fn round(knapsack: &Knapsack, cut: &mut KnapsackCut) -> bool {
    let chosen = choose(knapsack, &mut cut.integers);
    let Some(rounding) = chosen.and_then(|(capacity, divisor)| Rounding::new(capacity, divisor)) else { return false };
    for item in &mut cut.integers {
        item.weight = rounding.apply(item.weight);
    }
    cut.continuous_factor = rounding.inverse * rounding.slope;
    cut.side = rounding.side;
    true
}

/// The capacity and the divisor of a violated rounding, with the integer `items` complemented as it needs them.
pub(super) fn choose(knapsack: &Knapsack, items: &mut Vec<Item>) -> Option<(f64, f64)> {
    items.clone_from(&knapsack.integers);
    // Only the items off their bound bear on the violation, so they come first.
    let mut inside = 0;
    for index in 0..items.len() {
        if items[index].value > TOLERANCE {
            items.swap(inside, index);
            inside += 1;
        }
    }
    let mut capacity = knapsack.capacity;
    let search = Search { inside, continuous: knapsack.continuous_part() };
    let (divisor, mut best) = search.best_divisor(items, capacity)?;
    for index in 0..inside.min(MAX_COMPLEMENTS) {
        let original = items[index];
        if original.range * original.weight.abs() < MAX_QUOTIENT * divisor {
            let changed = capacity + items[index].complement();
            match search.efficacy(items, changed, divisor) {
                efficacy if efficacy > best * (1.0 + TOLERANCE) => (best, capacity) = (efficacy, changed),
                _ => items[index] = original,
            }
        }
    }
    Some((capacity, divisor))
}

struct Search {
    inside: usize,
    continuous: (f64, f64),
}

impl Search {
    /// Tries the weights of the items off their bounds, and then fractions of the best.
    fn best_divisor(&self, items: &[Item], capacity: f64) -> Option<(f64, f64)> {
        let largest = items.iter().fold(0.0, |largest, item| item.weight.abs().max(largest));
        let mut tried = [0.0; MAX_DIVISORS + 2];
        let (mut count, mut best) = (0, (0.0, 0.0));
        let consider = |best: &mut (f64, f64), divisor: f64| {
            let efficacy = if largest < MAX_QUOTIENT * divisor { self.efficacy(items, capacity, divisor) } else { 0.0 };
            if efficacy > best.1 * (1.0 + TOLERANCE) {
                *best = (divisor, efficacy);
            }
        };
        let weights = items[..self.inside].iter().map(|item| item.weight.abs());
        for divisor in [1.0, largest + 1.0].into_iter().chain(weights) {
            if count == tried.len() {
                break;
            }
            if tried[..count].iter().all(|&old| (divisor - old).abs() > TOLERANCE * divisor) {
                tried[count] = divisor;
                count += 1;
                consider(&mut best, divisor);
            }
        }
        let (divisor, efficacy) = best;
        if efficacy == 0.0 {
            return None;
        }
        for share in [0.5, 0.25, 0.125] {
            consider(&mut best, share * divisor);
        }
        Some(best)
    }

    /// The distance from the point to the cut, in the space of the items, or 0 if it is not violated.
    fn efficacy(&self, items: &[Item], capacity: f64, divisor: f64) -> f64 {
        let Some(rounding) = Rounding::new(capacity, divisor) else { return 0.0 };
        let factor = rounding.inverse * rounding.slope;
        let mut violation = factor * self.continuous.0 - rounding.side;
        let mut squares = factor * factor * self.continuous.1;
        for item in &items[..self.inside] {
            let weight = rounding.apply(item.weight);
            violation += weight * item.value;
            squares += weight * weight;
        }
        if violation <= 10.0 * TOLERANCE {
            return 0.0;
        }
        squares += items[self.inside..].iter().map(|item| rounding.apply(item.weight).powi(2)).sum::<f64>();
        violation / squares.sqrt()
    }
}
