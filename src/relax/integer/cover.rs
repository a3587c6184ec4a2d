//! Lifted covers of the knapsack `Σ a x ≤ b + s` with binary `x`, `a > 0` and `s ≥ 0` (Marchand and Wolsey).
//!
//! A cover `C` exceeds `b` by `λ > 0`, and gives `Σ_C min(a, λ) x + Σ_rest φ(a) x ≤ Σ_C min(a, λ) − λ + s`.
//! The lifting function `φ` is superadditive, so one pass lifts all the rest, and it is continuous, so
//! rounding errors stay small. A minimal cover with no `s` gives the usual `Σ_C x ≤ |C| − 1`, lifted.

use super::knapsack::{Item, Knapsack, KnapsackCut};
use super::numerics::TOLERANCE;

/// A smaller excess, as a share of the largest weight, may be a rounded zero.
const MIN_EXCESS: f64 = 1e-5;

/// Finds a lifted cover of `knapsack` that the point violates, and tells whether there is one.
pub(super) fn lift(knapsack: &Knapsack, cut: &mut KnapsackCut) -> bool {
    if knapsack.integers.iter().any(|item| item.range != 1.0) {
        return false;
    }
    let items = &mut cut.integers;
    items.clone_from(&knapsack.integers);
    let capacity =
        knapsack.capacity + items.iter_mut().filter(|item| item.weight < 0.0).map(Item::complement).sum::<f64>();
    let least_excess = MIN_EXCESS * items.iter().fold(capacity.abs(), |largest, item| item.weight.max(largest));
    items.sort_by(|a, b| b.value.total_cmp(&a.value).then(b.weight.total_cmp(&a.weight)));
    let (mut len, mut excess) = (0, -capacity);
    while excess <= least_excess {
        let Some(item) = items.get(len).filter(|item| item.value > TOLERANCE) else { return false };
        excess += item.weight;
        len += 1;
    }
    // Fractional members that the cover can spare only weaken it.
    for index in (0..len).rev() {
        if items[index].value < 1.0 - TOLERANCE && excess - items[index].weight > least_excess {
            excess -= items[index].weight;
            len -= 1;
            items.swap(index, len);
        }
    }

    let (cover, rest) = items.split_at_mut(len);
    cover.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    let heavy = &cover[..cover.partition_point(|item| item.weight > excess)];
    if heavy.is_empty() {
        return false;
    }
    for item in rest {
        item.weight = lifted(heavy, excess, item.weight);
    }
    for item in cover.iter_mut() {
        item.weight = (item.weight / excess).min(1.0);
    }
    cut.side = cover.iter().map(|item| item.weight).sum::<f64>() - 1.0;
    cut.continuous_factor = 1.0 / excess;
    let activity = items.iter().map(|item| item.weight * item.value).sum::<f64>();
    activity + knapsack.continuous_part().0 / excess > cut.side + 10.0 * TOLERANCE
}

/// `φ(weight) / λ`. It climbs by 1 over the last `λ` before each partial sum of the `heavy` weights,
/// which are the cover's above `λ` in falling order, and after the last it keeps climbing.
fn lifted(heavy: &[Item], excess: f64, weight: f64) -> f64 {
    let (mut steps, mut sum) = (0, heavy[0].weight);
    while weight > sum && steps + 1 < heavy.len() {
        steps += 1;
        sum += heavy[steps].weight;
    }
    steps as f64 + ((weight - sum) / excess + 1.0).max(0.0)
}
