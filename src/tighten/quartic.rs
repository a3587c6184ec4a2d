//! A bound on a sum of products of four numbers in [−1, 1], as a quadratic form in the products of two.
//!
//! Each term is shared equally among its three ways of pairing. With v the products of the pairs, each times the root
//! of its row's size, the sum is `v'Gv ≥ −t·|v|²` for any t that makes `G + t·I` semidefinite. t = 1 always does, and
//! gives the sum of the terms' sizes. On a sum of squares that was multiplied out, t is far smaller.

use faer::Mat;
use rustc_hash::FxHashMap;

use crate::index::Col;
use crate::sdp::least_shift;
use crate::work::Work;

/// A factorisation of this order takes a tenth of a second.
const MAX_PAIRS: usize = 2000;
const FIRST_SHIFT: f64 = 0.2;
/// Covers the few roundings in each entry of G and in the sums, as a share of the terms' sizes.
const ROUNDING: f64 = 1e-9;

/// How far below zero the sum of the `terms` can be. Each has four different factors, and no two have the same.
pub(super) fn depth(terms: &[([Col; 4], f64)], work: &mut Work) -> f64 {
    let mut places = FxHashMap::default();
    let mut entries = Vec::with_capacity(3 * terms.len());
    for &([a, b, c, d], coefficient) in terms.iter().filter(|term| term.1 != 0.0) {
        for pairs in [[(a, b), (c, d)], [(a, c), (b, d)], [(a, d), (b, c)]] {
            let [i, j] = pairs.map(|pair| {
                let next = places.len();
                *places.entry(pair).or_insert(next)
            });
            entries.push((i.max(j), i.min(j), coefficient / 6.0));
        }
    }
    let mut sizes = vec![0.0; places.len()];
    entries.iter().for_each(|&(i, j, entry)| [i, j].into_iter().for_each(|row| sizes[row] += entry.abs()));
    let mut shift = 1.0;
    if (1..=MAX_PAIRS).contains(&sizes.len()) && sizes.iter().all(|size| size.is_normal()) {
        let mut matrix = Mat::zeros(sizes.len(), sizes.len());
        entries.iter().for_each(|&(i, j, entry)| matrix[(i, j)] += entry / sizes[i].sqrt() / sizes[j].sqrt());
        shift = least_shift(matrix.as_ref(), FIRST_SHIFT, work).min(shift);
    }
    (shift + ROUNDING) * terms.iter().map(|term| term.1.abs()).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::index::Id;

    #[test]
    fn no_vertex_is_deeper_and_the_sizes_are_beaten() {
        for seed in 0..50 {
            let mut random = fastrand::Rng::with_seed(seed);
            let least = [-1.0, 0.0][seed as usize % 2];
            let term = |bits: u32| {
                let factors: Vec<Col> = (0..8).filter(|k| bits >> k & 1 == 1).map(Col::new).collect();
                Some((factors.try_into().ok()?, least + 2.0 * random.f64()))
            };
            let terms: Vec<([Col; 4], f64)> = (0..256).filter_map(term).collect();
            let sign = |bits: u32, col: Col| if bits >> col.index() & 1 == 1 { 1.0 } else { -1.0 };
            let value =
                |bits| terms.iter().map(|(cols, a)| cols.iter().fold(*a, |a, &col| a * sign(bits, col))).sum::<f64>();
            let depth = depth(&terms, &mut Work::default());
            assert!((0..256).all(|bits| value(bits) >= -depth), "seed {seed}");
            assert!(depth < 0.8 * terms.iter().map(|term| term.1.abs()).sum::<f64>(), "seed {seed}");
        }
    }
}
