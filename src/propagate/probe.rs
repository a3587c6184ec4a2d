//! Probing: fix a binary column each way, propagate, and keep what both sides agree on.

use super::{Domain, Empty};
use crate::index::{Col, IdVec};
use crate::interval::Interval;
use crate::stop::Stop;
use crate::work::Work;

/// Implications kept per probe. Past this they only slow the separators that read them.
const MAX_IMPLICATIONS: usize = 500;

/// Whenever `binary` has `value`, `col` lies in `bounds`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Implication {
    pub binary: Col,
    pub value: bool,
    pub col: Col,
    pub bounds: Interval,
}

#[derive(Debug, Default)]
pub(crate) struct Probed {
    pub implications: Vec<Implication>,
    /// `(col, binary, values)`: the column is `values[0]` where the binary is 0, and `values[1]` where it is 1.
    pub equivalences: Vec<(Col, Col, [f64; 2])>,
}

/// Probes the `candidates` that are still binary, until `work` is spent.
pub(crate) fn probe(
    domain: &mut Domain,
    candidates: impl Iterator<Item = Col>,
    work: Work,
    stop: &Stop,
) -> Result<Probed, Empty> {
    let end = domain.work() + work;
    let mut probed = Probed::default();
    let mut at_zero: IdVec<Col, Option<Interval>> = IdVec::filled(domain.bounds().len(), None);
    for binary in candidates {
        if domain.work() > end || stop.is_due() {
            break;
        }
        if domain.bounds()[binary] != Interval::UNIT {
            continue;
        }
        match [0.0, 1.0].map(|value| consequences(domain, binary, value)) {
            [Err(Empty), _] => domain.tighten(binary, Interval::point(1.0), "probing")?,
            [_, Err(Empty)] => domain.tighten(binary, Interval::ZERO, "probing")?,
            [Ok(zero), Ok(one)] => {
                zero.iter().for_each(|&(col, range)| at_zero[col] = Some(range));
                for &(col, range) in &one {
                    let Some(other) = at_zero[col] else { continue };
                    domain.tighten(col, range.hull(other), "probing")?;
                    if range.is_point() && other.is_point() && range != other {
                        probed.equivalences.push((col, binary, [other.lo, range.lo]));
                    }
                }
                zero.iter().for_each(|&(col, _)| at_zero[col] = None);
                for (value, found) in [(false, zero), (true, one)] {
                    let found = found.into_iter().take(MAX_IMPLICATIONS);
                    probed.implications.extend(found.map(|(col, bounds)| Implication { binary, value, col, bounds }));
                }
            }
        }
        domain.propagate()?;
    }
    let bounds = domain.bounds();
    probed.implications.retain(|found| !bounds[found.binary].is_point() && !found.bounds.encloses(bounds[found.col]));
    Ok(probed)
}

/// The other columns that shrink when `binary` is fixed, with their new ranges.
fn consequences(domain: &mut Domain, binary: Col, value: f64) -> Result<Vec<(Col, Interval)>, Empty> {
    let mark = domain.mark();
    let found = domain.assume(binary, Interval::point(value)).and_then(|()| domain.propagate()).map(|()| {
        let mut cols: Vec<Col> = domain.changes_since(mark)[1..].iter().map(|&(col, _)| col).collect();
        cols.sort_unstable();
        cols.dedup();
        cols.into_iter().map(|col| (col, domain.bounds()[col])).collect()
    });
    domain.undo(mark);
    found
}
