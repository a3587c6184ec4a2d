//! Cuts on `Z = vv'` with each factor taken to a spin t in [−1, 1]: triangles, and linear rows times a bound.

use faer::{Mat, MatRef};

use super::images::{Image, Layout, rounded};
use crate::interval::Interval;
use crate::sdp::{Sdp, Slot};
use crate::work::{Work, cost};

/// The least distance of the matrix from a cut.
const MIN_VIOLATION: f64 = 0.01;
/// Maxima are taken in this many lanes, which the compiler turns into vector instructions.
const LANES: usize = 8;

#[derive(Clone, Copy, Debug)]
enum Cut {
    /// `a·b·t_i·t_j + a·t_i·t_k + b·t_j·t_k ≥ −1` for the signs a and b. The left side is multilinear, and at a corner of the
    /// box it is −1 or 3. With k = 0 these are McCormick's planes.
    ///
    /// Few of those found are taken, so the worst k among the `thirds` is left open. `sign` is `a·b`.
    Triangle { pair: [usize; 2], thirds: [usize; 2], sign: f64 },
    /// `g(v)·(1 + sign·t_j) ≥ 0` for a half space `g(v) ≥ 0`.
    Product { half_space: usize, factor: usize, sign: f64 },
}

/// Adds up to `count` of the most violated cuts. Returns the work done.
pub(super) fn separate(sdp: &mut Sdp, layout: &Layout, half_spaces: &[Image], count: usize) -> Work {
    let (shape, matrix) = (layout.shape(), sdp.matrix());
    let spins = in_spins(matrix, layout);
    let mut found = triangles(spins.as_ref());
    found.extend(
        half_spaces.iter().enumerate().filter_map(|(index, half_space)| product(matrix, layout, index, half_space)),
    );
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    found.truncate(count);
    for &(_, cut) in &found {
        match cut {
            Cut::Triangle { pair: [i, j], thirds: [first, end], sign } => {
                let sums = (first..end).map(|k| (k, spins[(k, i)] + sign * spins[(k, j)]));
                if let Some((k, sum)) = sums.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) {
                    add_triangle(sdp, layout, [i, j, k], [-sum.signum(), -sign * sum.signum()]);
                }
            }
            Cut::Product { half_space, factor, sign } => {
                let bound = layout.spin(factor).map(|(slot, a)| (slot, a * sign.into() + f64::from(slot == 0).into()));
                let (entries, rest) = rounded(&layout.multiply(&half_spaces[half_space], &bound));
                sdp.add_row(&entries, Interval::NON_NEGATIVE - rest);
            }
        }
    }
    cost::sdp_cuts(shape.order, half_spaces.iter().map(Vec::len).sum(), found.len())
}

/// The planes that hold each product of the objective from the side that its cost pushes it to.
pub(super) fn add_mccormick(sdp: &mut Sdp, layout: &Layout, objective: &[(Slot, f64)]) {
    let shape = layout.shape();
    for &(slot, cost) in objective {
        let (i, j) = (slot / shape.order, slot % shape.order);
        if 0 < i && i < j {
            [1.0, -1.0].into_iter().for_each(|a| add_triangle(sdp, layout, [i, j, 0], [a, a * cost.signum()]));
        }
    }
}

fn add_triangle(sdp: &mut Sdp, layout: &Layout, [i, j, k]: [usize; 3], [a, b]: [f64; 2]) {
    let side = |(x, y, sign): (usize, usize, f64)| {
        layout.multiply(&layout.spin(x), &layout.spin(y).map(|(slot, a)| (slot, a * sign.into())))
    };
    let (entries, rest) = rounded(&layout.merged([(i, j, a * b), (i, k, a), (j, k, b)].map(side).concat()));
    sdp.add_row(&entries, Interval::at_least(-1.0) - rest);
}

/// The matrix of the products of the spins.
fn in_spins(matrix: MatRef<f64>, layout: &Layout) -> Mat<f64> {
    let maps: Vec<(f64, f64)> = (0..matrix.nrows()).map(|place| layout.to_spin(place)).collect();
    Mat::from_fn(maps.len(), maps.len(), |i, j| {
        let ((a, b), (c, d)) = (maps[i], maps[j]);
        a * (c * matrix[(i, j)] + d * matrix[(i, 0)]) + b * (c * matrix[(0, j)] + d)
    })
}

fn column(matrix: MatRef<'_, f64>, index: usize) -> &[f64] {
    matrix.col(index).try_as_col_major().map_or(&[], |column| column.as_slice())
}

/// For each pair, its worst triangle with the constant and its worst with a later factor, each with its violation.
fn triangles(matrix: MatRef<f64>) -> Vec<(f64, Cut)> {
    let (mut found, order) = (Vec::new(), matrix.nrows());
    for (i, j) in (1..order).flat_map(|j| (1..j).map(move |i| (i, j))) {
        for third in [0..1, j + 1..order] {
            let (of_i, of_j) = (&column(matrix, i)[third.clone()], &column(matrix, j)[third.clone()]);
            let [plus, minus] =
                [1.0, -1.0].map(|sign| (largest_sum(of_i, sign, of_j) - sign * matrix[(i, j)] - 1.0, sign));
            let (violation, sign) = if plus.0 > minus.0 { plus } else { minus };
            if violation > MIN_VIOLATION * 3.0_f64.sqrt() {
                let cut = Cut::Triangle { pair: [i, j], thirds: [third.start, third.end], sign };
                found.push((violation / 3.0_f64.sqrt(), cut));
            }
        }
    }
    found
}

/// `max |a + sign·b|`, or 0.
fn largest_sum(a: &[f64], sign: f64, b: &[f64]) -> f64 {
    let larger = |largest: f64, (a, b): (&f64, &f64)| {
        if (a + sign * b).abs() > largest { (a + sign * b).abs() } else { largest }
    };
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut lanes = [0.0; LANES];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        lanes = std::array::from_fn(|lane| larger(lanes[lane], (&a[lane], &b[lane])));
    }
    a_rest.iter().zip(b_rest).fold(lanes.into_iter().fold(0.0, f64::max), larger)
}

/// The worst product of a half space with a bound, with its violation.
fn product(matrix: MatRef<f64>, layout: &Layout, index: usize, half_space: &Image) -> Option<(f64, Cut)> {
    let mut times_v = vec![0.0; matrix.nrows()];
    for &(slot, a) in half_space {
        times_v.iter_mut().zip(column(matrix, slot)).for_each(|(sum, entry)| *sum += a.mid * entry);
    }
    for place in 1..times_v.len() {
        let (slope, constant) = layout.to_spin(place);
        times_v[place] = slope * times_v[place] + constant * times_v[0];
    }
    let norm = (2.0 * half_space.iter().map(|(_, a)| a.mid * a.mid).sum::<f64>()).sqrt();
    let largest = largest_sum(&times_v[1..], 0.0, &times_v[1..]);
    let violation = Some((largest - times_v[0]) / norm).filter(|&violation| violation > MIN_VIOLATION)?;
    let factor = 1 + times_v[1..].iter().position(|value| value.abs() == largest)?;
    Some((violation, Cut::Product { half_space: index, factor, sign: -times_v[factor].signum() }))
}
