//! Points that are to be far apart, as on a sphere. Each squared difference may be large alone, but not all at once:
//! over any distinct pairs of n numbers, `Σ (x_i − x_j)² ≤ n·Σ x_i² − (Σ x_i)² ≤ n·Σ x_i²`. The row has whole
//! coefficients, so it is exact.

use std::collections::BTreeMap;

use crate::expr::ops::Unary;
use crate::expr::{Affine, Term};
use crate::index::Col;
use crate::interval::Interval;
use crate::reformulate::builder::Builder;
use crate::reformulate::form::StandardForm;
use crate::reformulate::locks::all_locks;

/// On fewer points the row says little that the secants do not.
const MIN_POINTS: usize = 4;

/// Adds that row for each connected set of differences that has most of its pairs, and the squares of its variables.
pub(super) fn limit_spread(form: &StandardForm, builder: &mut Builder) {
    let locks = all_locks(form, &form.bounds);
    let (mut squares, mut pairs) = (BTreeMap::new(), BTreeMap::<Col, BTreeMap<Col, Col>>::new());
    for (col, term) in form.terms.enumerate() {
        let Term::Unary(Unary::Power(2.0), base) = *term else { continue };
        squares.insert(base, col);
        if let Term::Linear(sum) = &form.terms[base]
            && let [(x, 1.0), (y, -1.0)] | [(x, -1.0), (y, 1.0)] = sum.entries[..]
            && sum.is_exact()
            && sum.constant == 0.0
            && locks[col].down
        {
            pairs.entry(x).or_default().insert(y, col);
            pairs.entry(y).or_default().insert(x, col);
        }
    }
    while let Some(&first) = pairs.keys().next() {
        let (mut points, mut differences, mut pending) = (Vec::new(), Vec::new(), vec![first]);
        while let Some(x) = pending.pop() {
            let Some(partners) = pairs.remove(&x) else { continue };
            points.push(x);
            pending.extend(partners.keys());
            differences.extend(partners.range(x..).map(|(_, &square)| (square, 1.0)));
        }
        let n = points.len();
        let lengths: Option<Vec<_>> = points.iter().map(|x| Some((*squares.get(x)?, -(n as f64)))).collect();
        if let Some(lengths) = lengths.filter(|_| n >= MIN_POINTS && 3 * differences.len() >= n * (n - 1)) {
            let parts: Vec<_> = differences.into_iter().chain(lengths).map(|(col, a)| (a, Affine::from(col))).collect();
            let body = builder.sum(parts.iter().map(|(a, square)| (*a, square)));
            builder.implied_rows.push(builder.row(body, Interval::NON_POSITIVE));
        }
    }
}
